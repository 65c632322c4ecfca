"""A column's header, split into a name and a unit; and finding a column by its header."""

import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from charkit.formats.tabular.units import Unit, find_unit

_MAX_LISTED = 50  # headers in a message
_BRACKETED = re.compile(r"(.*?)[(\[{]([^(\[{]*)[)\]}]")
_DIVIDED = re.compile(r"(.+?)[/,](.+)")
_HASHED = re.compile(r"(.+)#(.+)")
# What MATLAB and databases leave of `Current (mA)`. The m belongs to the unit, though not in `StromA`.
_RUN_TOGETHER = re.compile(
    r"(.*(?i:curr?(?:ent)?|strom|courant|volt?(?:age)?|spannung|potential|cap(?:acity)?|charge)|[IUQ]|E(?:we|cell))"
    r"([muμ](?:Ah?|V))"
)


@dataclass(frozen=True)
class Header:
    index: int
    text: str  # as the file has it
    name: str  # letters and digits only, in lower case
    unit_text: str  # empty if the file states none
    unit: Unit | None  # None also if the stated unit is unknown

    def in_unit(self, unit_text: str) -> Self:
        return replace(self, unit_text=unit_text, unit=find_unit(unit_text))


def parse_header(index: int, text: str, unit_below: str = "") -> Header:
    """Understands `time_s`, `Time (s)`, `I [A]`, `Current/mA`, `Voltage#V`, `Amp-hr`, and a row of units."""
    text = text.strip()
    name, unit_text = _split(unicodedata.normalize("NFKC", text).lstrip("~#%").strip())
    if not unit_text.strip("?\ufffd- "):
        unit_text = unit_below.strip(" ()[]-")
    # A lone T is a temperature, where a lone t is a time.
    key = name.strip() if name.strip() == "T" else re.sub(r"[\W_]", "", name.lower())
    return Header(index, text, key, unit_text.strip(), find_unit(unit_text))


def parse_headers(names: Sequence[str], units: Sequence[str] = ()) -> list[Header]:
    padded = [*units, *[""] * len(names)]
    return [parse_header(index, name[:200], padded[index][:50]) for index, name in enumerate(names)]


def best_matches(
    headers: Sequence[Header],
    patterns: Iterable[str],
    name_of: Callable[[Header], str] = lambda header: header.name,
) -> list[Header]:
    """The headers whose names match the first of the patterns that any matches."""
    matches = ([h for h in headers if re.fullmatch(pattern, name_of(h))] for pattern in patterns)
    return next(filter(None, matches), [])


def find_named(headers: Sequence[Header], name: str) -> list[Header]:
    """The columns that a caller means: by their header, in any case, or by position from 1."""
    name = name.strip()
    return (
        [header for header in headers if name and header.text == name]
        or [header for header in headers if name and header.text.lower() == name.lower()]
        or [header for header in headers if str(header.index + 1) == name]
    )


def listed(headers: Sequence[Header]) -> str:
    texts = [repr(header.text[:60]) for header in headers if header.text]
    more = len(texts) - _MAX_LISTED
    return ", ".join(texts[:_MAX_LISTED]) + f" and {more} more" * (more > 0)


def column_option(quantity: str, name: str | int = "NAME") -> str:
    """The argument that chooses a column, for a message."""
    return f'`columns={{"{quantity}": {json.dumps(name, ensure_ascii=False)}}}`'


def _split(text: str) -> tuple[str, str]:
    if find_unit(text):
        # A lone letter such as C or K names too many other things.
        return ("", text) if len(text) > 1 or text in "AaVv" else (text, "")
    marked = _BRACKETED.fullmatch(text) or _DIVIDED.fullmatch(text) or _HASHED.fullmatch(text)
    marked = marked or _RUN_TOGETHER.fullmatch(text)
    # Most often # means a number, as in `Temp #1`.
    if marked and (marked.re is not _HASHED or find_unit(marked[2])):
        return marked[1], marked[2]
    words = re.split(r"[\s_.-]+|(?<=[a-z]{2})(?=[A-Z])", text)
    for start in range(1, len(words)):
        if find_unit(tail := " ".join(words[start:])):
            return " ".join(word for word in words[:start] if word != "in"), tail
    return text, ""
