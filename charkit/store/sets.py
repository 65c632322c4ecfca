"""Parameter sets in the database. They are added and read, and never changed."""

from collections.abc import Mapping
from dataclasses import asdict
from itertools import groupby, product
from typing import Any

import numpy as np
import sqlalchemy as sa

from charkit.errors import InputError
from charkit.model.data.parameter_set import DERIVED, FROM_SPECTRA, ParameterSet
from charkit.model.data.provenance import Covariance, ModelError, Sensors, provenance_of
from charkit.model.data.table import AXES, Table
from charkit.store.cells import Row, ensure_cell, fetch, find_by_id, insert, with_cell_name
from charkit.store.database.schema import (
    covariances,
    parameter_sets,
    parameter_values,
    set_runs,
    tuning_runs,
    tunings,
)
from charkit.store.runs import run_with_samples

TUNED_ON = "tuned_on"  # in an imported tuning's settings: its logs, which this database may lack


def add_set(
    connection: sa.Connection,
    cell_name: str,
    params: ParameterSet,
    *,
    soh: float | None = None,
    created_at: str | None = None,
) -> int:
    """Store the set at its SOH. A cell without a rated capacity takes it from its first set.

    A set from another database brings its `soh` and its time along.
    """
    cell = ensure_cell(connection, cell_name)
    if cell["rated_capacity_ah"] is None:
        cell = ensure_cell(connection, cell_name, params.capacity_ah / (params.soh or 1.0))
    origin = params.provenance
    # A set with tables over SOH is read at its own SOH, so that must not change.
    own_soh = params.soh if any("soh" in table.axes for table in params.tables.values()) else soh
    set_id = insert(
        connection,
        parameter_sets,
        cell_id=cell["id"],
        soh=params.capacity_ah / cell["rated_capacity_ah"] if own_soh is None else own_soh,
        capacity_ah=params.capacity_ah,
        temperature_c=params.temperature_c,
        rc_pairs=params.rc_pairs,
        error_rest_v=params.model_error.rest_v,
        error_relative=params.model_error.relative,
        measured=dict(params.measured),
        sensors=asdict(params.sensors),
        fitter=origin.fitter if origin else None,
        version=origin.version if origin else None,
        seed=origin.seed if origin else None,
        settings=dict(origin.settings) if origin else {},
        held_out_v=dict(origin.held_out_v) if origin else {},
        notes=list(origin.notes) if origin else [],
        flags=[asdict(flag) for flag in origin.flags] if origin else [],
        left_out=[asdict(log) for log in origin.left_out] if origin else [],
        verdict=asdict(origin.verdict) if origin and origin.verdict else None,
        **({"created_at": created_at} if created_at else {}),
    )
    values = [row for name, table in params.tables.items() for row in table_rows(name, table)]
    connection.execute(parameter_values.insert().values(set_id=set_id), values)
    if params.covariance:
        labels, matrix = params.covariance.labels, params.covariance.matrix.astype("<f8").tobytes()
        connection.execute(covariances.insert().values(set_id=set_id, labels=labels, matrix=matrix))
    for entry, run in enumerate(origin.runs if origin else ()):
        run_id = run_with_samples(connection, cell["id"], run.samples_sha256)
        connection.execute(set_runs.insert().values(set_id=set_id, entry=entry, run_id=run_id, **asdict(run)))
    return set_id


def copy_tuning(connection: sa.Connection, stored: Row, tuning: Mapping[str, Any]) -> None:
    """One from another database, as it was there. It is linked to those of its `runs` that the cell has."""
    values = {key: value for key, value in tuning.items() if key != "runs" and value is not None}
    values["settings"] = {**tuning["settings"], TUNED_ON: tuning["runs"]}
    tuning_id = insert(connection, tunings, set_id=stored["id"], **values)
    for entry, run in enumerate(tuning["runs"]):
        if run_id := run_with_samples(connection, stored["cell_id"], run["samples_sha256"]):
            connection.execute(tuning_runs.insert().values(tuning_id=tuning_id, entry=entry, run_id=run_id))


def table_rows(name: str, table: Table) -> list[Row]:
    """One row for each entry of the flattened table, with None on the axes that it lacks."""
    positions = product(*(table.axes[axis].tolist() if axis in table.axes else [None] for axis in AXES))
    numbers = zip(table.value.flat, table.sigma.flat, table.spread.flat, strict=True)
    keys = (*AXES, "value", "sigma", "spread")
    return [
        {"name": name, "entry": entry, **dict(zip(keys, (*position, *map(float, number)), strict=True))}
        for entry, (position, number) in enumerate(zip(positions, numbers, strict=True))
    ]


def list_sets(connection: sa.Connection, cell: str | None = None) -> list[Row]:
    return fetch(connection, with_cell_name(connection, parameter_sets, cell))


def of_logs(connection: sa.Connection, cell: str) -> list[Row]:
    """The cell's sets that were fitted to logs."""
    return [row for row in list_sets(connection, cell) if row["fitter"] not in (None, FROM_SPECTRA, *DERIVED)]


def counterpart(connection: sa.Connection, stored: Row) -> Row | None:
    """For a set from spectra the cell's set from logs that is nearest in age, and the other way round."""
    fitted = of_logs(connection, stored["cell"])
    if stored["fitter"] == FROM_SPECTRA:
        others = fitted
    elif any(row["id"] == stored["id"] for row in fitted):
        others = [row for row in list_sets(connection, stored["cell"]) if row["fitter"] == FROM_SPECTRA]
    else:
        return None
    return min(
        reversed(others), key=lambda row: abs(row["capacity_ah"] - stored["capacity_ah"]), default=None
    )


def find_set(connection: sa.Connection, cell: str | None, set_id: int | None) -> Row:
    """The set with that id, or else the cell's newest."""
    if set_id is not None:
        found = find_by_id(connection, parameter_sets, "set", set_id)
        if cell not in (None, found["cell"]):
            raise InputError(
                f"set {set_id} belongs to cell {found['cell']!r}, not {cell!r}",
                remedy="name only one of them",
            )
        return found
    if cell is None:
        raise InputError("say which parameter set: a cell's newest (`cell`), or a given one (`set_id`)")
    if not (sets := list_sets(connection, cell)):
        raise InputError(f"cell {cell!r} has no parameter set yet", remedy="`lab.fit` fits its runs")
    return sets[-1]


def source_runs(connection: sa.Connection, set_id: int) -> list[Row]:
    return fetch(
        connection, sa.select(set_runs).where(set_runs.c.set_id == set_id).order_by(set_runs.c.entry)
    )


def last_of_same_logs(connection: sa.Connection, stored: Row) -> Row | None:
    """The cell's last set before this one that shares a log with it."""
    own = [run["samples_sha256"] for run in source_runs(connection, stored["id"])]
    query = sa.select(parameter_sets).join(set_runs).where(set_runs.c.samples_sha256.in_(own))
    query = query.where(parameter_sets.c.cell_id == stored["cell_id"], parameter_sets.c.id < stored["id"])
    return next(iter(fetch(connection, query.order_by(parameter_sets.c.id.desc()).limit(1))), None)


def read_set(connection: sa.Connection, found: Row) -> ParameterSet:
    query = sa.select(parameter_values).where(parameter_values.c.set_id == found["id"])
    values = fetch(connection, query.order_by(parameter_values.c.name, parameter_values.c.entry))
    stored = fetch(connection, sa.select(covariances).where(covariances.c.set_id == found["id"]))
    origin = {**found, "runs": source_runs(connection, found["id"])}
    try:
        return ParameterSet(
            {name: _table(list(rows)) for name, rows in groupby(values, lambda row: str(row["name"]))},
            temperature_c=found["temperature_c"],
            soh=found["soh"],
            measured={axis: (low, high) for axis, (low, high) in found["measured"].items()},
            model_error=ModelError(rest_v=found["error_rest_v"], relative=found["error_relative"]),
            sensors=Sensors(**found["sensors"]),
            covariance=_covariance(stored[0]) if stored else None,
            provenance=provenance_of(origin) if found["fitter"] else None,
        )
    except ValueError as error:
        raise InputError(
            f"set {found['id']} was damaged since it was stored ({error})", remedy="fit the cell again"
        ) from None


def _table(rows: list[Row]) -> Table:
    axes = {axis: sorted({row[axis] for row in rows}) for axis in AXES if rows[0][axis] is not None}
    shape = [len(points) for points in axes.values()]
    value, sigma, spread = (
        np.reshape([row[key] for row in rows], shape) for key in ("value", "sigma", "spread")
    )
    return Table(value, sigma, spread, **axes)


def _covariance(row: Row) -> Covariance:
    labels = tuple((name, entry) for name, entry in row["labels"])
    return Covariance(labels, np.frombuffer(row["matrix"], "<f8").reshape(len(labels), len(labels)))
