"""The steps of batches that are done, by the hash of their inputs. Each is stored with its results."""

from collections.abc import Iterable, Mapping
from typing import Any

import sqlalchemy as sa

from charkit.store.cells import Row, fetch, insert
from charkit.store.database.schema import batch_steps, cells, parameter_sets


def steps_of(connection: sa.Connection, cell: str) -> dict[str, Row]:
    """Oldest first, each with the number of RC pairs of its set."""
    joined = batch_steps.join(cells, cells.c.id == batch_steps.c.cell_id).outerjoin(
        parameter_sets, parameter_sets.c.id == batch_steps.c.set_id
    )
    query = sa.select(batch_steps, parameter_sets.c.rc_pairs).select_from(joined).where(cells.c.name == cell)
    return {row["inputs_sha256"]: row for row in fetch(connection, query.order_by(batch_steps.c.id))}


def find_step(connection: sa.Connection, inputs_sha256: str) -> Row | None:
    query = sa.select(batch_steps).where(batch_steps.c.inputs_sha256 == inputs_sha256)
    return next(iter(fetch(connection, query)), None)


def add_step(
    connection: sa.Connection,
    inputs_sha256: str,
    kind: str,
    cell_id: int,
    set_id: int | None,
    outcome: Mapping[str, Any],
) -> Row:
    row = {"inputs_sha256": inputs_sha256, "kind": kind, "cell_id": cell_id, "set_id": set_id}
    return row | {"id": insert(connection, batch_steps, **row, outcome=dict(outcome)), "outcome": outcome}


def forget_steps(connection: sa.Connection, steps: Iterable[Row]) -> None:
    """For those that were replaced: their sets stay, but the same inputs would have to be fitted again."""
    connection.execute(batch_steps.delete().where(batch_steps.c.id.in_([step["id"] for step in steps])))
