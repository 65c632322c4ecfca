"""Logs in the database."""

from itertools import count, repeat

import numpy as np
import sqlalchemy as sa

from charkit.errors import InputError
from charkit.model.log import COLUMNS, Log, Source
from charkit.store.cells import Row, fetch, find_by_id, insert, with_cell_name
from charkit.store.schema import runs, samples

FIT, VALIDATION = "fit", "validation"
_CHUNK = 20_000


def save_run(connection: sa.Connection, cell_id: int, log: Log, purpose: str) -> tuple[int, bool]:
    """The run's id, and whether it is new. A cell holds the same samples once, whatever their file."""
    if (run_id := run_with_samples(connection, cell_id, log._digest)) is not None:
        if purpose == FIT:
            connection.execute(
                runs.update().where(runs.c.id == run_id, runs.c.purpose != FIT).values(purpose=FIT)
            )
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
    """Straight to the driver, since SQLAlchemy's handling of each row would take most of the time."""
    columns = log._columns()
    names = ("run_id", "row_index", *columns)
    marks = ", ".join("?" if connection.dialect.paramstyle == "qmark" else "%s" for _ in names)
    statement = f"INSERT INTO {samples.name} ({', '.join(names)}) VALUES ({marks})"
    for first in range(0, len(log), _CHUNK):
        chunk = [values[first : first + _CHUNK] for values in columns.values()]
        cells = [np.where(np.isnan(values), np.array(None), values).tolist() for values in chunk]
        connection.exec_driver_sql(statement, list(zip(repeat(run_id), count(first), *cells)))


def run_with_samples(connection: sa.Connection, cell_id: int, digest: str) -> int | None:
    query = sa.select(runs.c.id).where(runs.c.cell_id == cell_id, runs.c.samples_sha256 == digest)
    return connection.execute(query).scalar_one_or_none()


def find_run(connection: sa.Connection, run_id: int) -> Row:
    return find_by_id(connection, runs, "run", run_id)


def list_runs(connection: sa.Connection, cell: str | None = None) -> list[Row]:
    return fetch(connection, with_cell_name(connection, runs, cell))


def runs_to_fit(connection: sa.Connection, cell: str) -> list[Row]:
    """The cell's runs, less those kept for validation. Of a file that was read in two ways, the later."""
    meant = [run for run in list_runs(connection, cell) if run["purpose"] == FIT]
    return list({run["source_sha256"] or run["id"]: run for run in meant}.values())


def load_run(connection: sa.Connection, run_id: int) -> Log:
    run = find_run(connection, run_id)
    query = sa.select(*(samples.c[name] for name in COLUMNS)).where(samples.c.run_id == run_id)
    chunks = connection.execute(query.order_by(samples.c.row_index)).partitions(_CHUNK)
    parts = [np.array([tuple(row) for row in chunk], dtype=float) for chunk in chunks]
    source = Source(run["name"], run["source_sha256"], run["source_format"]) if run["source_sha256"] else None
    log = Log(*np.concatenate(parts).T, source=source, notes=run["notes"]) if parts else None
    if log is None or log._digest != run["samples_sha256"]:
        raise InputError(
            f"run {run_id} ({run['name']}): its samples were changed since they were stored; restore the "
            "database from a backup, or import the file under a new cell"
        )
    return log
