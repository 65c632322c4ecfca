"""Reading what is stored: lists as DataFrames, single things as their values, and rows for a front end."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from charkit.lab.lab import Lab
from charkit.lab.results import KEYS, frame
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.spectrum import Spectrum
from charkit.store.cells import Row, find_cell, list_briefly, list_cells
from charkit.store.circuits import newest_fit
from charkit.store.database.location import sqlite_file
from charkit.store.database.schema import parameter_sets
from charkit.store.database.transactions import NothingStored, transaction
from charkit.store.runs import BENCH, find_run, list_runs, load_run
from charkit.store.sets import find_set, read_set, source_runs
from charkit.store.spectra import find_spectrum, list_spectra, spectra_of_cell
from charkit.store.tunings import list_tunings
from charkit.store.validations import find_validation, list_trials, list_validations

if TYPE_CHECKING:
    import pandas as pd

_LISTS: dict[str, Callable[[sa.Connection, Any], list[Row]]] = {
    "cells": lambda db, cell: list_cells(db) if cell is None else [find_cell(db, cell)],
    "runs": list_runs,
    "sets": lambda connection, cell: list_briefly(connection, parameter_sets, cell, KEYS["sets"]),
    "spectra": list_spectra,
    "tunings": list_tunings,
    "validations": list_validations,
}


def cells(lab: Lab) -> "pd.DataFrame":
    """A row for each cell: `name`, `rated_capacity_ah`, its newest set's `soh`, `runs` and `sets`."""
    return _frame(lab, "cells", None)


def runs(lab: Lab, cell: str | None = None) -> "pd.DataFrame":
    """A row for each stored log, oldest first. `log` takes its `id`.

    Parameters
    ----------
    cell : str, optional
        The default is all cells.
    """
    return _frame(lab, "runs", cell)


def sets(lab: Lab, cell: str | None = None) -> "pd.DataFrame":
    """A row for each parameter set, oldest first. `params` takes its `id`.

    Parameters
    ----------
    cell : str, optional
        The default is all cells.
    """
    return _frame(lab, "sets", cell)


def spectra(lab: Lab, cell: str | None = None) -> "pd.DataFrame":
    """A row for each impedance spectrum, oldest first. `spectrum` takes its `id`.

    Parameters
    ----------
    cell : str, optional
        The default is all cells.
    """
    return _frame(lab, "spectra", cell)


def validations(lab: Lab, cell: str | None = None) -> "pd.DataFrame":
    """A row of scores for each estimator on each log, oldest first.

    Parameters
    ----------
    cell : str, optional
        The default is all cells.
    """
    return _frame(lab, "validations", cell)


def tunings(lab: Lab, cell: str | None = None) -> "pd.DataFrame":
    """A row for each stored tuning, oldest first.

    Parameters
    ----------
    cell : str, optional
        The default is all cells.
    """
    return _frame(lab, "tunings", cell)


def log(lab: Lab, run_id: int) -> Log:
    """The samples of a stored run, or of a running one so far. Raises `InputError` for an unknown id.

    Parameters
    ----------
    run_id : int
        An `id` of `runs`.

    Returns
    -------
    Log

    Examples
    --------
    >>> lab.log(1).plot()  # doctest: +SKIP
    """
    with transaction(lab.db) as connection:
        return load_run(connection, run_id)


def params(lab: Lab, cell: str | None = None, *, set_id: int | None = None) -> ParameterSet:
    """A cell's newest parameter set, or the one with `set_id`. Raises `InputError` if there is none.

    Parameters
    ----------
    cell : str, optional
    set_id : int, optional
        An `id` of `sets`.

    Returns
    -------
    ParameterSet

    Examples
    --------
    >>> lab.params("A1").at(soc=0.5)  # doctest: +SKIP
    """
    return stored_set(lab, cell, set_id)[1]


def spectrum(lab: Lab, spectrum_id: int) -> Spectrum:
    """A stored impedance spectrum. Raises `InputError` for an unknown id.

    Parameters
    ----------
    spectrum_id : int
        An `id` of `spectra`.

    Returns
    -------
    Spectrum

    Examples
    --------
    >>> lab.spectrum(1).plot()  # doctest: +SKIP
    """
    with transaction(lab.db) as connection:
        row = find_spectrum(connection, spectrum_id)
        return next(iter(spectra_of_cell(connection, row["cell"], [row["id"]])[0]))


def rows(lab: Lab, cell: str | None, *kinds: str) -> list[list[Row]]:
    """The rows of each kind, as they were at one moment."""
    with transaction(lab.db) as connection:
        return [_LISTS[kind](connection, cell) for kind in kinds]


def stored_set(lab: Lab, cell: str | None, set_id: int | None) -> tuple[Row, ParameterSet]:
    with transaction(lab.db) as connection:
        stored = find_set(connection, cell, set_id)
        return stored, read_set(connection, stored)


def is_from_bench(lab: Lab, set_ids: Sequence[Any]) -> bool:
    """Whether any of these sets was fitted to a bench's run."""
    with transaction(lab.db) as connection:
        run_ids = [run["run_id"] for set_id in set_ids for run in source_runs(connection, set_id)]
        return any(find_run(connection, n)["source_format"] == BENCH for n in run_ids if n)


def stored_run(lab: Lab, run_id: int) -> tuple[Row, Log, list[Row]]:
    """With its steps, gaps and stops, if it was made on a bench."""
    from charkit.store.jobs.rows import list_events

    with transaction(lab.db) as connection:
        run = find_run(connection, run_id)
        return run, load_run(connection, run_id), list_events(connection, run["id"])


def stored_spectrum(lab: Lab, spectrum_id: int) -> tuple[Row, Row | None]:
    """With the circuit that was last fitted to it."""
    with transaction(lab.db) as connection:
        return find_spectrum(connection, spectrum_id), newest_fit(connection, spectrum_id)


def stored_validation(lab: Lab, validation_id: int) -> tuple[Row, list[Row]]:
    """With its trials."""
    with transaction(lab.db) as connection:
        return find_validation(connection, validation_id), list_trials(connection, validation_id)


def _frame(lab: Lab, kind: str, cell: str | None) -> "pd.DataFrame":
    try:
        with transaction(lab.db) as connection:
            found = _LISTS[kind](connection, cell) if cell is None or list_cells(connection) else []
    except NothingStored:
        if (file := sqlite_file(lab.db)) and not file.parent.is_dir():  # no job could make it there
            raise
        found = []
    return frame(kind, found)
