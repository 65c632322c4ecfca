"""The tuning that each method gets."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from charkit.errors import InputError
from charkit.estimators.tuning import Tuning
from charkit.store.cells import Row
from charkit.store.database.transactions import Location, transaction
from charkit.store.tunings import find_tuning, overrides, read_tuning

_TUNED = "tuned"


def choose_tunings(
    db: Location, set_id: int, methods: Sequence[str], tuning: Tuning | Mapping[str, Any] | None
) -> tuple[dict[str, Tuning], dict[str, Row]]:
    """Each method's tuning with the overrides on top, and the stored rows of those named METHOD:tuned."""
    stored = {}
    for name in methods:
        method, colon, label = name.partition(":")
        if colon and label != _TUNED:
            remedy = f"for the stored tuning, write {method}:{_TUNED}"
            raise InputError(f"unknown method {name!r}", remedy=remedy)
        if colon:
            with transaction(db) as connection:
                stored[name] = find_tuning(connection, set_id, method)
    bases = {name: asdict(read_tuning(stored[name])) if name in stored else {} for name in methods}
    return {name: Tuning.of(base | overrides(tuning)) for name, base in bases.items()}, stored
