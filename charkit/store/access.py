"""The store's public face: one call, one transaction."""

import warnings
from collections.abc import Iterable

from charkit.errors import InputWarning
from charkit.estimators.tuning import Tuning
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.spectrum import Spectrum
from charkit.store.cells import ensure_cell
from charkit.store.database.transactions import Location, transaction
from charkit.store.runs import FIT, OTHER, save_run
from charkit.store.sets import add_set, find_set, read_set
from charkit.store.spectra import spectra_of_cell
from charkit.store.tunings import Searched, add_tuning, find_tuning, read_tuning


def save_set(
    params: ParameterSet,
    cell: str,
    db: Location = None,
    *,
    logs: Iterable[Log] = (),
    rated_capacity_ah: float | None = None,
) -> int:
    """Store a set, and the `logs` that it was fitted to, under a cell's name. Returns the set's id.

    `db` is a path or a SQLAlchemy URL; by default CHARKIT_DB, else charkit.db. The set's SOH is its
    capacity over the cell's rated capacity, which is that of the cell's first set unless it is given.
    """
    with transaction(db, write=True) as connection:
        cell_id = ensure_cell(connection, cell, rated_capacity_ah)["id"]
        for log in logs:
            save_run(connection, cell_id, log, FIT)
        return add_set(connection, cell, params)


def load_set(cell: str | None = None, db: Location = None, *, set_id: int | None = None) -> ParameterSet:
    """A cell's newest set, or the one with `set_id`."""
    with transaction(db) as connection:
        return read_set(connection, find_set(connection, cell, set_id))


def load_spectra(cell: str, db: Location = None) -> list[Spectrum]:
    """A cell's stored spectra, oldest first. One that a bench broke off is left out, with a warning."""
    with transaction(db) as connection:
        found, notes = spectra_of_cell(connection, cell)
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    return list(found)


def save_tuning(
    tuning: Tuning | Searched,
    method: str,
    cell: str | None = None,
    db: Location = None,
    *,
    set_id: int | None = None,
    logs: Iterable[Log] = (),
    seed: int | None = None,
) -> int:
    """Store a `Tuning`, or what `tune` found on `logs`, with a set and for one method. Returns its id."""
    with transaction(db):
        pass  # writing would create a database that is not there
    with transaction(db, write=True) as connection:
        stored = find_set(connection, cell, set_id)
        run_ids = [save_run(connection, stored["cell_id"], log, OTHER)[0] for log in logs]
        return add_tuning(connection, stored, method, tuning, run_ids, seed)


def load_tuning(
    method: str, cell: str | None = None, db: Location = None, *, set_id: int | None = None
) -> Tuning:
    """A method's newest tuning, of a cell's newest set or of the one with `set_id`."""
    with transaction(db) as connection:
        return read_tuning(find_tuning(connection, find_set(connection, cell, set_id)["id"], method))
