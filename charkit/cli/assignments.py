"""Options of the form NAME=VALUE, and the tuning that each method gets."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from charkit.errors import InputError
from charkit.estimators.tuning import Tuning
from charkit.store.cells import Row
from charkit.store.database.transactions import Location, transaction
from charkit.store.tunings import find_tuning, read_tuning

_TUNED = "tuned"
_WORDS = {"true": True, "false": False}


def assigned(option: str, texts: Sequence[str] | None) -> dict[str, Any]:
    """Each value is true, false, a number, or for `rc_noise_v` a list of numbers."""
    values: dict[str, Any] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals or name in values:
            raise InputError(f"{option} {text!r}: write NAME=VALUE, once for each name")
        try:
            if name == "rc_noise_v" and "," in value and not re.fullmatch(r"\d+,\d+", value):
                values[name] = [float(one) for one in value.split(",")]
            else:
                values[name] = _WORDS[value.lower()] if value.lower() in _WORDS else float(value)
        except ValueError:
            raise InputError(
                f"{option} {text!r}: the value must be a number with a decimal point, or true or false"
            ) from None
    return values


def choose_tunings(
    db: Location, set_id: int, methods: Sequence[str], texts: Sequence[str] | None
) -> tuple[dict[str, Tuning], dict[str, Row]]:
    """Each method's tuning with the overrides on top, and the stored rows of those named METHOD:tuned."""
    overrides, stored = assigned("--tuning", texts), {}
    for name in methods:
        method, colon, label = name.partition(":")
        if colon and label != _TUNED:
            raise InputError(f"unknown method {name!r}; for the stored tuning, write {method}:{_TUNED}")
        if colon:
            with transaction(db) as connection:
                stored[name] = find_tuning(connection, set_id, method)
    bases = {name: asdict(read_tuning(stored[name])) if name in stored else {} for name in methods}
    return {name: Tuning.of(base | overrides) for name, base in bases.items()}, stored
