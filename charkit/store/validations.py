"""Validation scores in the database."""

from dataclasses import asdict
from typing import TYPE_CHECKING

import sqlalchemy as sa

from charkit._version import __version__
from charkit.store.cells import Row, fetch, find_cell, insert
from charkit.store.schema import cells, runs, validations

if TYPE_CHECKING:
    from charkit.estimators.validation import Validation


def add_validation(connection: sa.Connection, set_id: int, run_id: int, result: "Validation") -> list[int]:
    """One row for each estimator."""
    return [
        insert(
            connection,
            validations,
            set_id=set_id,
            run_id=run_id,
            method=method,
            fitted=result.fitted,
            reference_basis=result.reference.basis,
            reference_soc0=result.reference.soc0,
            reference_sigma=result.reference.sigma,
            soc0=score.soc0,
            scored_from_s=result.scored_from_s,
            voltage_rmse_v=result.voltage_rmse_v,
            voltage_max_error_v=result.voltage_max_error_v,
            soc_rmse=score.soc_rmse,
            soc_max_error=score.soc_max_error,
            coverage=score.coverage,
            mean_sigma=score.mean_sigma,
            sensors=asdict(result.sensors),
            notes=list(result.notes),
            version=__version__,
        )
        for method, score in result.scores.items()
    ]


def list_validations(
    connection: sa.Connection, cell: str | None = None, set_id: int | None = None
) -> list[Row]:
    query = sa.select(validations, runs.c.name.label("file"), cells.c.name.label("cell"))
    query = query.select_from(validations.join(runs).join(cells)).order_by(validations.c.id)
    if cell is not None:
        query = query.where(cells.c.id == find_cell(connection, cell)["id"])
    if set_id is not None:
        query = query.where(validations.c.set_id == set_id)
    return fetch(connection, query)
