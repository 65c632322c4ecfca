"""Logs in the database."""

from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import count, repeat
from typing import TYPE_CHECKING, Any

import numpy as np
import sqlalchemy as sa

from charkit.errors import InputError
from charkit.model.data.log import COLUMNS, Log, Source
from charkit.store.cells import Row, fetch, find_by_id, find_cell, insert, lock_cell, with_cell_name
from charkit.store.database.engines import insert_many
from charkit.store.database.schema import (
    bench_jobs,
    bench_progress,
    bench_runs,
    cells,
    loop_runs,
    runs,
    samples,
)

if TYPE_CHECKING:
    from charkit.virtual.drive_cycle.drive import Drive

FIT, VALIDATION, OTHER, SIMULATED = "fit", "validation", "other", "simulated"
BENCH = "bench"  # as a source's format
OPEN = "open:"  # stands for the hash of a run that may still grow, before a random token
_CHUNK = 20_000  # samples that are converted at a time
_SILENT_S = 60.0  # a run that has not been heard of for this long has died


def save_run(connection: sa.Connection, cell_id: int, log: Log, purpose: str) -> tuple[int, bool]:
    """The run's id, and whether it is new. A cell holds the same samples once, whatever their file."""
    lock_cell(connection, cell_id)
    if (run_id := run_with_samples(connection, cell_id, log._digest)) is not None:
        if purpose == FIT:
            from_file = runs.c.source_format.is_distinct_from(BENCH)  # a recipe's purpose stands
            other = runs.update().where(runs.c.id == run_id, runs.c.purpose != FIT, from_file)
            connection.execute(other.values(purpose=FIT))
        return run_id, False
    run_id = insert(
        connection,
        runs,
        cell_id=cell_id,
        name=log.name,
        purpose=purpose,
        source_format=log.source.format if log.source else None,
        source_sha256=log.source.sha256 if log.source else None,
        samples_sha256=log._digest,
        row_count=len(log),
        duration_s=log.duration_s,
        temperature_c=None if log.temperature_c is None else float(np.nanmedian(log.temperature_c)),
        notes=list(log.notes),
    )
    _insert_samples(connection, run_id, log)
    return run_id, True


def _insert_samples(connection: sa.Connection, run_id: int, log: Log) -> None:
    columns = log._columns()
    for first in range(0, len(log), _CHUNK):
        chunk = [values[first : first + _CHUNK] for values in columns.values()]
        lists = [np.where(np.isnan(values), np.array(None), values).tolist() for values in chunk]
        insert_rows(connection, tuple(columns), list(zip(repeat(run_id), count(first), *lists)))


def insert_rows(connection: sa.Connection, columns: Sequence[str], rows: list[tuple[Any, ...]]) -> None:
    insert_many(connection, samples.name, ("run_id", "row_index", *columns), rows)


def run_with_samples(connection: sa.Connection, cell_id: int, digest: str) -> int | None:
    query = sa.select(runs.c.id).where(runs.c.cell_id == cell_id, runs.c.samples_sha256 == digest)
    return connection.execute(query).scalar_one_or_none()


def find_run(connection: sa.Connection, run_id: int) -> Row:
    found = find_by_id(connection, runs, "run", run_id)
    return _with_bench(connection, [found], runs.c.id == found["id"])[0]


def list_runs(connection: sa.Connection, cell: str | None = None) -> list[Row]:
    found = fetch(connection, with_cell_name(connection, runs, cell))
    own = runs.c.cell_id == found[0]["cell_id"] if cell and found else sa.true()
    return _with_bench(connection, found, own)


def runs_of_cell(connection: sa.Connection, cell: str, run_ids: Sequence[int]) -> list[Row]:
    find_cell(connection, cell)
    chosen = [find_run(connection, run_id) for run_id in run_ids]
    for run in chosen:
        if run["cell"] != cell:
            remedy = "see `lab.runs`"
            raise InputError(f"run {run['id']} belongs to cell {run['cell']!r}, not {cell!r}", remedy=remedy)
    return chosen


def _with_bench(connection: sa.Connection, found: list[Row], where: sa.ColumnElement[bool]) -> list[Row]:
    """With what the bench knows of each run, which for a file's is nothing."""
    columns = (
        *bench_runs.c,
        *bench_jobs.c["procedure_name", "sensors"],
        *bench_progress.c["status", "cause", "updated_at"],
        cells.c.rated_capacity_ah.label("rated_ah"),
    )
    joined = runs.join(cells).join(bench_runs).join(bench_jobs, bench_jobs.c.id == bench_runs.c.job_id)
    query = sa.select(*columns).select_from(joined.join(bench_progress))
    known = {row["run_id"]: row for row in fetch(connection, query.where(where))}
    merged = [run | known.get(run["id"], dict.fromkeys(column.name for column in columns)) for run in found]
    for run in merged:
        if run["finished"] is not False:
            run |= {"status": "finished", "cause": None}
        elif run["status"] == "running":
            silent_s = (datetime.now(UTC) - datetime.fromisoformat(str(run["updated_at"]))).total_seconds()
            if silent_s > _SILENT_S:
                run.update(status="interrupted", cause="its process died, or could not write to the database")
    return merged


def runs_to_fit(connection: sa.Connection, cell: str) -> list[Row]:
    """The cell's runs that are meant for a fit. Of a file that was read in two ways, the later.

    Left out too are the copies that a fit keeps of bench runs that had not finished.
    """
    meant = [
        run
        for run in list_runs(connection, cell)
        if run["purpose"] == FIT and (run["job_id"] or run["source_format"] != BENCH)
    ]
    return list({run["source_sha256"] or run["id"]: run for run in meant}.values())


def load_run(connection: sa.Connection, run_id: int) -> Log:
    run = find_run(connection, run_id)
    query = sa.select(*(samples.c[name] for name in COLUMNS)).where(samples.c.run_id == run["id"])
    query = query.order_by(samples.c.row_index).execution_options(yield_per=_CHUNK)
    chunks = connection.execute(query).partitions()
    parts = [np.array([tuple(row) for row in chunk], dtype=float) for chunk in chunks]
    source = Source(run["name"], run["source_sha256"], run["source_format"]) if run["source_sha256"] else None
    log = Log(*np.concatenate(parts).T, source=source, notes=run["notes"]) if parts else None
    if log is None or not (run["samples_sha256"].startswith(OPEN) or log._digest == run["samples_sha256"]):
        cause = f"run {run_id} ({run['name']}): its samples were changed since they were stored"
        remedy = "restore the database from a backup, or import the file under a new cell"
        raise InputError(cause, remedy=remedy)
    if run["source_format"] == BENCH:
        log.source = Source(run["name"], log._digest, BENCH)
    return log


def save_drive(connection: sa.Connection, stored_set: Row, drive: "Drive") -> int:
    run_id, _ = save_run(connection, stored_set["cell_id"], drive.log, SIMULATED)
    if find_drive(connection, run_id) is None:
        truth = {"soh": drive.soh, "capacity_ah": drive.capacity_ah, "soc0": float(drive.soc[0])}
        values = {"run_id": run_id, "set_id": stored_set["id"], "settings": dict(drive._settings), **truth}
        connection.execute(loop_runs.insert().values(values))
    return run_id


def find_drive(connection: sa.Connection, run_id: int) -> Row | None:
    """None for a run that was measured."""
    return next(iter(fetch(connection, sa.select(loop_runs).where(loop_runs.c.run_id == run_id))), None)
