"""What charkit raises and warns with."""

from collections.abc import Collection


class InputError(ValueError):
    """Input that charkit cannot use. The message names the place, the cause and the remedy."""


class InputWarning(UserWarning):
    """Input that charkit repaired, or about which it had to assume something."""


def require_choice(what: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"unknown {what} {value!r}; choose from: {', '.join(choices)}")


def _require_number(what: str, value: object) -> None:
    if not hasattr(value, "__float__"):
        raise InputError(f"{what} is {value!r}, but must be a number")


def require_fraction(what: str, value: float) -> None:
    _require_number(what, value)
    if not 0.0 <= value <= 1.0:
        raise InputError(f"{what} is {value:g}, but must be a fraction from 0 to 1 (80 % is 0.8)")


def require_positive(what: str, value: float) -> None:
    _require_number(what, value)
    if not 0.0 < value < float("inf"):
        raise InputError(f"{what} is {value:g}, but must be a positive number")


def require_type(what: str, value: object, kind: type, remedy: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{what} must be a charkit.{kind.__name__}, not {type(value).__name__}; {remedy}")
