"""Storing what a task found, in one transaction with the note that its step is done."""

from collections.abc import Callable, Mapping
from typing import Any

import sqlalchemy as sa

from charkit.batch.tasks import Outcome
from charkit.store import batches, cells, runs, validations
from charkit.store.cells import Row
from charkit.store.circuits import add_fit
from charkit.store.database.transactions import Location, transaction
from charkit.store.spectra import save_spectrum

FIT, VALIDATION, SPECTRA, POOL = "fit", "validation", "spectra", "pool"

# Takes the cell, and gives the step's set and what else is to be remembered.
Writer = Callable[[sa.Connection, Row], tuple[int | None, Mapping[str, Any]]]


def store_step(
    db: Location, key: str, kind: str, cell: str, write: Writer, rated_ah: float | None = None
) -> Row:
    """If another batch has done the same step meanwhile, its results stand."""
    with transaction(db, write=True) as connection:
        found = cells.ensure_cell(connection, cell, rated_ah)
        if step := batches.find_step(connection, key):
            return step
        return batches.add_step(connection, key, kind, found["id"], *write(connection, found))


def add_results(connection: sa.Connection, cell: Row, set_id: int | None, outcome: Outcome) -> list[int]:
    """The ids of the validations, or of the circuit fits."""
    ids = [
        add_fit(connection, save_spectrum(connection, cell["id"], spectrum), row)
        for spectrum, row in outcome.circuits
    ]
    for log, result in zip(outcome.logs, outcome.validations, strict=True):
        assert set_id
        run_id, _ = runs.save_run(connection, cell["id"], log, runs.VALIDATION)
        ids += validations.add_validation(connection, set_id, run_id, result, {})
    return ids
