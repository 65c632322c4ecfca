"""A procedure on the bench, as rows: the job, its runs with their samples and events, and its progress."""

import hashlib
import secrets
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import sqlalchemy as sa

from charkit._version import __version__
from charkit.bench.drivers.analyser import Point
from charkit.bench.executor import journal
from charkit.bench.executor.journal import Outcome, Record, RunStart, Sample
from charkit.errors import InputError
from charkit.model.arrays import Floats
from charkit.model.data.log import COLUMNS, digest_of
from charkit.store.cells import Row, ensure_cell, fetch, insert, list_cells, lock_cell
from charkit.store.database import schema
from charkit.store.database.postgresql import is_server
from charkit.store.database.schema import bench_events, bench_jobs, bench_progress, bench_runs, runs, samples
from charkit.store.database.transactions import Location, transaction
from charkit.store.runs import BENCH, OPEN, find_run, insert_rows, run_with_samples

_CHUNK = 5_000  # samples that are held at a time
_NOTE = "{kind} at {time_s:.0f} s: {text}"


@dataclass
class Position:
    """Where the next record goes."""

    cell_id: int
    job_id: int
    checkup: int | None
    run_id: int | None = None
    rows: int = 0
    spectrum_id: int = 0
    points: int = 0


Opener = Callable[[sa.Connection], Position]


def add_job(connection: sa.Connection, cell: str, rated_ah: float, **values: Any) -> Position:
    """The bench file's capacity is the cell's rated one, unless it has one already."""
    stored = ensure_cell(connection, cell)
    if stored["rated_capacity_ah"] is None:
        ensure_cell(connection, cell, rated_ah)
    job_id = insert(connection, bench_jobs, cell_id=stored["id"], version=__version__, **values)
    connection.execute(bench_progress.insert().values(job_id=job_id, status="running", state={}))
    return Position(stored["id"], job_id, _last_checkup(connection, stored["id"]))


def find_job(connection: sa.Connection, run_id: int) -> tuple[Row, Position]:
    """The job that a run belongs to, and where it stands."""
    run = find_run(connection, run_id)
    if run["job_id"] is None:
        raise InputError(f"run {run_id} ({run['name']}) was read from a file, not made on a bench")
    query = sa.select(bench_jobs, bench_progress).join(bench_progress)
    (job,) = fetch(connection, query.where(bench_jobs.c.id == run["job_id"]))
    last = find_run(connection, run_ids(connection, job["id"])[-1])
    newest = connection.scalar(_newest_job(job["cell_id"]))
    position = Position(job["cell_id"], job["id"], last["checkup"], last["id"], last["row_count"])
    return job | {"cell": run["cell"], "is_newest": newest == job["id"]}, position


def run_ids(connection: sa.Connection, job_id: int) -> list[int]:
    query = sa.select(bench_runs.c.run_id).where(bench_runs.c.job_id == job_id)
    return list(connection.scalars(query.order_by(bench_runs.c.run_id)))


def list_events(connection: sa.Connection, run_id: int) -> list[Row]:
    query = sa.select(*bench_events.c["time_s", "kind", "text"]).where(bench_events.c.run_id == run_id)
    return fetch(connection, query.order_by(bench_events.c.id))


def remarks(connection: sa.Connection, run_id: int) -> list[str]:
    """The run's notes, but for those that say why it stopped."""
    return [_NOTE.format(**x) for x in list_events(connection, run_id) if x["kind"] not in ("step", "stop")]


def require_one_kind(connection: sa.Connection, cell: str, is_virtual: bool) -> None:
    """Made-up samples must never be fitted with measured ones."""
    for stored in list_cells(connection, cell):
        query = sa.select(sa.func.count()).where(
            bench_jobs.c.cell_id == stored["id"], bench_jobs.c.is_virtual
        )
        was_virtual = bool(connection.scalar(query))
        if (stored["runs"] or stored["sets"]) and was_virtual != is_virtual:
            has, gets = ("virtual", "real") if was_virtual else ("real", "virtual")
            remedy = "use another name or `db`"
            raise InputError(f"cell {cell!r} has {has} data, and this bench is {gets}", remedy=remedy)


def append(connection: sa.Connection, at: Position, records: list[Record], state: dict[str, Any]) -> None:
    for are_samples, group in groupby(records, lambda record: isinstance(record, Sample)):
        if are_samples:
            _add_samples(connection, at, list(group))
        else:
            for record in group:
                _add(connection, at, record)
    set_progress(connection, at, state=state, status="running", cause=None)


def end_job(connection: sa.Connection, at: Position, outcome: Outcome) -> None:
    set_progress(connection, at, status=outcome.status, cause=outcome.cause)
    if outcome.status == "finished":
        _update_run(connection, at, finished=True)


def set_progress(connection: sa.Connection, at: Position, **values: Any) -> None:
    """With no values, this only shows that the job is alive."""
    update = bench_progress.update().where(bench_progress.c.job_id == at.job_id)
    connection.execute(update.values(job_id=at.job_id, **values))


def mark_of(connection: sa.Connection, at: Position) -> str:
    """Changes whenever the job is written to, or its cell begins another.

    On a server it holds the id of the last transaction that did, so it tells whether a commit has arrived.
    """
    newest = _newest_job(at.cell_id)
    own: list[Any] = [*bench_progress.c["status", "updated_at"], sa.cast(bench_progress.c.state, sa.Text)]
    if is_server(connection):
        own = [sa.cast(sa.column("xmin"), sa.Text)]
    query = sa.select(*own, newest.scalar_subquery()).where(bench_progress.c.job_id == at.job_id)
    rows = [tuple(row) for row in connection.execute(query.select_from(bench_progress))]
    return hashlib.sha256(ascii(rows).encode()).hexdigest()


def seal_runs(db: Location, job_id: int) -> None:
    """Give each finished run its hash and usual temperature. Its samples are read a piece at a time."""
    with transaction(db) as connection:
        query = sa.select(runs).join(bench_runs).where(bench_runs.c.job_id == job_id, bench_runs.c.finished)
        unsealed = fetch(connection, query.where(runs.c.source_sha256.is_(None)))
        facts = [_facts(connection, run["id"]) for run in unsealed]
    for run, values in zip(unsealed, facts, strict=True):
        with transaction(db, write=True) as connection:
            lock_cell(connection, run["cell_id"])
            # A virtual bench can repeat itself exactly, and a cell holds a hash once.
            if run_with_samples(connection, run["cell_id"], values["source_sha256"]) is None:
                values["samples_sha256"] = values["source_sha256"]
            connection.execute(runs.update().where(runs.c.id == run["id"]).values(values))


def _newest_job(cell_id: int) -> sa.Select[Any]:
    return sa.select(sa.func.max(bench_jobs.c.id)).where(bench_jobs.c.cell_id == cell_id)


def _facts(connection: sa.Connection, run_id: int) -> Row:
    own = samples.c.run_id == run_id

    def pieces(name: str) -> Iterator[Floats]:
        query = sa.select(samples.c[name]).where(own).order_by(samples.c.row_index)
        column = connection.scalars(query.execution_options(yield_per=_CHUNK))
        yield from (np.array(piece, dtype=float) for piece in column.partitions())

    counts = connection.execute(
        sa.select(*(sa.func.count(samples.c[name]) for name in COLUMNS)).where(own)
    ).one()
    digest = digest_of({name: pieces(name) for name, count in zip(COLUMNS, counts, strict=True) if count})
    mean_c = connection.scalar(sa.select(sa.func.avg(samples.c.temperature_c)).where(own))
    return {"source_sha256": digest, "temperature_c": mean_c}


def _add_samples(connection: sa.Connection, at: Position, group: list[Any]) -> None:
    rows = [(at.run_id, n, *(x if x == x else None for x in one)) for n, one in enumerate(group, at.rows)]
    insert_rows(connection, COLUMNS, rows)
    at.rows += len(group)
    values = {"row_count": at.rows, "duration_s": group[-1].time_s, "temperature_c": group[-1].temperature_c}
    connection.execute(runs.update().where(runs.c.id == at.run_id).values(values))


def _add(connection: sa.Connection, at: Position, record: Record) -> None:
    match record:
        case RunStart():
            _begin_run(connection, at, record)
        case journal.CheckupStart():
            at.checkup = (_last_checkup(connection, at.cell_id) or 0) + 1
        case journal.Capacity():
            _update_run(connection, at, capacity_ah=record.capacity_ah)
        case journal.Event():
            insert(connection, bench_events, run_id=at.run_id, **record._asdict())
            if record.kind != "step":
                notes = connection.execute(sa.select(runs.c.notes).where(runs.c.id == at.run_id)).scalar_one()
                notes = [*notes, _NOTE.format(**record._asdict())]
                connection.execute(runs.update().where(runs.c.id == at.run_id).values(notes=notes))
        case journal.SpectrumStart():
            at.points = 0
            at.spectrum_id = insert(
                connection, schema.spectra, cell_id=at.cell_id, run_id=at.run_id, **record._asdict()
            )
        case Point(frequency_hz, impedance_ohm):
            row = (at.spectrum_id, at.points, frequency_hz, impedance_ohm.real, impedance_ohm.imag)
            connection.execute(schema.spectrum_points.insert().values(row))
            at.points += 1


def _begin_run(connection: sa.Connection, at: Position, start: RunStart) -> None:
    _update_run(connection, at, finished=True)
    at.rows = 0
    at.run_id = insert(
        connection,
        runs,
        cell_id=at.cell_id,
        name=start.name,
        purpose=start.purpose,
        source_format=BENCH,
        samples_sha256=OPEN + secrets.token_hex(8),
        row_count=0,
        duration_s=0.0,
        notes=[],
    )
    values = {"checkup": at.checkup, "finished": False, "start_s": start.start_s, "depth_ah": start.depth_ah}
    connection.execute(bench_runs.insert().values(run_id=at.run_id, job_id=at.job_id, **values))


def _update_run(connection: sa.Connection, at: Position, **values: Any) -> None:
    connection.execute(bench_runs.update().where(bench_runs.c.run_id == at.run_id).values(values))


def _last_checkup(connection: sa.Connection, cell_id: int) -> int | None:
    query = sa.select(sa.func.max(bench_runs.c.checkup)).join(bench_jobs)
    return connection.scalar(query.where(bench_jobs.c.cell_id == cell_id))
