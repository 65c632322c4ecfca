"""The store's public face: one call, one transaction."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from charkit.errors import warn
from charkit.estimators.tuning import Tuning
from charkit.model.data.log import LogLike, as_logs
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.spectrum import Spectrum
from charkit.store.cells import ensure_cell
from charkit.store.database.transactions import Location, transaction
from charkit.store.runs import FIT, OTHER, save_run
from charkit.store.sets import add_set, find_set, read_set
from charkit.store.spectra import spectra_of_cell
from charkit.store.tunings import add_tuning, find_tuning, read_tuning

if TYPE_CHECKING:
    from charkit.estimators.validation.tune import Tuned


def save_set(
    params: ParameterSet,
    cell: str,
    db: Location = None,
    *,
    logs: "LogLike | Iterable[LogLike]" = (),
    rated_capacity_ah: float | None = None,
) -> int:
    """Store a set under a cell's name.

    Parameters
    ----------
    params : ParameterSet
    cell : str
        The cell's name. A new one is added.
    db : str or path, optional
        A file or a URL. The default is CHARKIT_DB, else charkit.db.
    logs : Log, DataFrame, or a list of them, optional
        The logs that it was fitted to.
    rated_capacity_ah : float, optional
        The capacity at SOH 1. The default is the cell's rating, else this set's capacity.

    Returns
    -------
    int
        The set's id.

    Raises
    ------
    InputError
        If the database cannot be written. Nothing is then stored.

    Examples
    --------
    >>> set_id = charkit.save_set(params, "A1", "lab.db", logs=[pulses])  # doctest: +SKIP
    """
    with transaction(db, write=True) as connection:
        cell_id = ensure_cell(connection, cell, rated_capacity_ah)["id"]
        for log in as_logs(logs):
            save_run(connection, cell_id, log, FIT)
        return add_set(connection, cell, params)


def load_set(cell: str | None = None, db: Location = None, *, set_id: int | None = None) -> ParameterSet:
    """A cell's newest set, or the one with `set_id`.

    Parameters
    ----------
    cell, db
        As for `save_set`.
    set_id : int, optional

    Returns
    -------
    ParameterSet

    Raises
    ------
    InputError
        If there is no such database, cell or set.

    Examples
    --------
    >>> params = charkit.load_set("A1", "lab.db")  # doctest: +SKIP
    """
    with transaction(db) as connection:
        return read_set(connection, find_set(connection, cell, set_id))


def load_spectra(cell: str, db: Location = None) -> list[Spectrum]:
    """A cell's stored spectra, oldest first. One that a bench broke off is left out, with a warning.

    Parameters
    ----------
    cell, db
        As for `save_set`.

    Returns
    -------
    list of Spectrum

    Raises
    ------
    InputError
        If the cell has no spectrum.

    Examples
    --------
    >>> spectra = charkit.load_spectra("A1", "lab.db")  # doctest: +SKIP
    """
    with transaction(db) as connection:
        found, notes = spectra_of_cell(connection, cell)
    for note in notes:
        warn(note)
    return list(found)


def save_tuning(
    tuning: "Tuning | Tuned",
    method: str,
    cell: str | None = None,
    db: Location = None,
    *,
    set_id: int | None = None,
    logs: "LogLike | Iterable[LogLike]" = (),
    seed: int | None = None,
) -> int:
    """Store a tuning with a set, for one method.

    Parameters
    ----------
    tuning : Tuning, or what `tune` returns
    method : str
        The estimator, such as "dekf".
    cell, db, set_id
        Choose the set, as for `load_set`.
    logs : Log, DataFrame, or a list of them, optional
        The logs that it was found on, so that a validation on one of them is marked.
    seed : int, optional
        The seed of the search.

    Returns
    -------
    int
        The tuning's id.

    Raises
    ------
    InputError
        If there is no such set, or the tuning does not suit it.

    Examples
    --------
    >>> charkit.save_tuning(charkit.Tuning(soc_noise=1e-5), "ekf", "A1", "lab.db")  # doctest: +SKIP
    """
    with transaction(db):
        pass  # writing would create a database that is not there
    with transaction(db, write=True) as connection:
        stored = find_set(connection, cell, set_id)
        run_ids = [save_run(connection, stored["cell_id"], log, OTHER)[0] for log in as_logs(logs)]
        return add_tuning(connection, stored, method, tuning, run_ids, seed)


def load_tuning(
    method: str, cell: str | None = None, db: Location = None, *, set_id: int | None = None
) -> Tuning:
    """A method's newest tuning, of a cell's newest set or of the one with `set_id`.

    Parameters
    ----------
    method : str
        The estimator, such as "dekf".
    cell, db, set_id
        Choose the set, as for `load_set`.

    Returns
    -------
    Tuning

    Raises
    ------
    InputError
        If the set has no tuning for that method.

    Examples
    --------
    >>> tuning = charkit.load_tuning("dekf", "A1", "lab.db")  # doctest: +SKIP
    """
    with transaction(db) as connection:
        return read_tuning(find_tuning(connection, find_set(connection, cell, set_id)["id"], method))
