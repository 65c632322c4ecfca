"""Validation scores in the database."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from charkit._version import __version__
from charkit.errors import InputError
from charkit.store.cells import LARGEST_ID, Row, fetch, find_cell, insert
from charkit.store.database.schema import cells, loop_runs, runs, validation_trials, validations
from charkit.store.tunings import overrides

if TYPE_CHECKING:
    from charkit.estimators.validation.validate import Validation

TRIAL_SCORES = tuple(column.name for column in validation_trials.c if not column.primary_key)
_OF_ALL_TRIALS = ("soc0", "capacity0_ah", "soc_rmse_sigma", "converged_share")
_OF_REFERENCE = ("basis", "soc0", "sigma", "capacity_ah")
_OF_LOG = ("fitted", "scored_from_s", "voltage_rmse_v", "voltage_max_error_v", "seed")


def add_validation(
    connection: sa.Connection,
    set_id: int,
    run_id: int,
    result: "Validation",
    tunings: Mapping[str, Row],
    life_entry: int | None = None,
) -> list[int]:
    """One row for each estimator. `tunings` holds the stored one of each method that ran with it."""
    from charkit.estimators.methods import method_of

    seen = [name for name, found in tunings.items() if any(run["id"] == run_id for run in found["runs"])]
    caution = "was tuned on this log, so its scores say nothing of how it does on others"
    notes, ids = [*result.notes, *(f"{name} {caution}" for name in seen)], []
    for method, score in result.scores.items():
        tuning = tunings.get(method)
        validation_id = insert(
            connection,
            validations,
            set_id=set_id,
            run_id=run_id,
            method=method_of(method),
            **{f"reference_{name}": getattr(result.reference, name) for name in _OF_REFERENCE},
            capacity_basis=result.reference.capacity_basis,
            **{name: getattr(result, name) for name in _OF_LOG},
            **{name: getattr(score, name) for name in (*TRIAL_SCORES, *_OF_ALL_TRIALS)},
            tuning_id=tuning["id"] if tuning else None,
            tuning=overrides(score.tuning),
            tuned=method in seen,
            trials=len(score.trials),
            errors=dict(result._errors),
            life_entry=life_entry,
            sensors=asdict(result.sensors),
            notes=notes,
            version=__version__,
        )
        ids.append(validation_id)
        trials = [{"entry": entry, **asdict(trial)} for entry, trial in enumerate(score.trials)]
        connection.execute(validation_trials.insert().values(validation_id=validation_id), trials)
    return ids


def list_trials(connection: sa.Connection, validation_id: int) -> list[Row]:
    query = sa.select(validation_trials).where(validation_trials.c.validation_id == validation_id)
    return fetch(connection, query.order_by(validation_trials.c.entry))


def find_validation(connection: sa.Connection, validation_id: int) -> Row:
    if 0 < validation_id <= LARGEST_ID:
        for row in fetch(connection, _query().where(validations.c.id == validation_id)):
            return row
    remedy = "`lab.validations` shows those that there are"
    raise InputError(f"there is no validation {validation_id}", remedy=remedy)


def list_validations(
    connection: sa.Connection, cell: str | None = None, set_id: int | None = None
) -> list[Row]:
    query = _query()
    if cell is not None:
        query = query.where(cells.c.id == find_cell(connection, cell)["id"])
    if set_id is not None:
        query = query.where(validations.c.set_id == set_id)
    return fetch(connection, query)


def _query() -> sa.Select[Any]:
    query = sa.select(validations, runs.c.name.label("file"), cells.c.name.label("cell"))
    query = query.add_columns(loop_runs.c.soh, loop_runs.c.settings.label("drive"))
    joined = validations.join(runs).join(cells).outerjoin(loop_runs, loop_runs.c.run_id == runs.c.id)
    return query.select_from(joined).order_by(validations.c.id)
