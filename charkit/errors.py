"""What charkit raises and warns with.

A message names an argument as Python spells it, in backticks: `rc_pairs=2`, `soc0`, `lab.resume(3)`. The
command line shows its own flags and commands in their place.
"""

import sys
import warnings
from collections.abc import Collection, Mapping
from numbers import Integral
from typing import Any


class InputError(ValueError):
    """Input that charkit cannot use. It reads "source: cause; remedy".

    Attributes
    ----------
    source : str or None
        The file, log, spectrum or database at fault, if the fault lies with one.
    cause : str
        What is wrong, and where in the source.
    remedy : str or None
        What to do about it.

    Examples
    --------
    >>> print(charkit.InputError("line 7 has no time", source="a.csv", remedy="delete that line"))
    a.csv: line 7 has no time; delete that line
    """

    def __init__(self, cause: object = "", *, source: object = None, remedy: str | None = None) -> None:
        self.cause, self.remedy = str(cause), remedy
        self.source = None if source is None else str(source)
        super().__init__(
            f"{self.source}: " * (source is not None) + self.cause + f"; {remedy}" * bool(remedy)
        )

    def within(self, source: object) -> "InputError":
        """The same error, as a fault of `source`. A source that it had becomes the place in that."""
        place = f"{self.source}: " * (self.source is not None)
        return InputError(place + self.cause, source=source, remedy=self.remedy)


class InputWarning(UserWarning):
    """Input that charkit repaired, or about which it had to assume something."""


def warn(text: str) -> None:
    """The warning points at the first line outside charkit, since Python shows one only once for a line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("charkit.", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, InputWarning, stacklevel=level)


def require_choice(what: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"unknown {what} {value!r}", remedy=f"choose from: {', '.join(choices)}")


def require_number(what: str, value: object) -> None:
    if not hasattr(value, "__float__"):
        raise InputError(f"{what} is {value!r}, but must be a number")


def as_whole(what: str, value: object) -> int:
    if not isinstance(value, Integral):
        raise InputError(f"{what} is {value!r}, but must be a whole number")
    return int(value)


def as_dict(name: str, value: object, example: str) -> dict[Any, Any]:
    """None is an empty one."""
    if value is not None and not isinstance(value, Mapping):
        raise InputError(
            f"`{name}` must be a dict, not {type(value).__name__}", remedy=f"write it as {example}"
        )
    return dict(value or {})


def require_fraction(what: str, value: float) -> None:
    require_number(what, value)
    if not 0.0 <= value <= 1.0:
        raise InputError(f"{what} is {value:g}, but must be a fraction from 0 to 1 (80 % is 0.8)")


def require_positive(what: str, value: float) -> None:
    require_number(what, value)
    if not 0.0 < value < float("inf"):
        raise InputError(f"{what} is {value:g}, but must be a positive number")


def require_type(what: str, value: object, kind: type, remedy: str) -> None:
    if not isinstance(value, kind):
        raise InputError(
            f"{what} must be a charkit.{kind.__name__}, not {type(value).__name__}", remedy=remedy
        )
