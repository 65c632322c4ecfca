"""The notes on many named things, as few messages."""

import re
from collections.abc import Iterable, Sequence

_FEW = 3
_NUMBERS = re.compile(r"(?<![A-Za-z_\d])\d[\d.e+-]*(, \d[\d.e+-]*)*")


def summarised(notes: Iterable[tuple[str, Sequence[str]]]) -> list[str]:
    """A note that several share is given once, and so is one that many have with other numbers in it."""
    kinds: dict[str, dict[str, list[str]]] = {}
    for name, own in notes:
        for note in own:
            kinds.setdefault(_NUMBERS.sub("", note), {}).setdefault(note, []).append(name)
    messages = []
    for wordings in kinds.values():
        if len(wordings) > _FEW:
            (note, names), count = next(iter(wordings.items())), sum(map(len, wordings.values()))
            messages.append(f"{names[0]}, and likewise {count - 1} more: {note}")
            continue
        for note, names in wordings.items():
            messages.append(f"{names[0]}{f' and {len(names) - 1} more' * (len(names) > 1)}: {note}")
    return messages
