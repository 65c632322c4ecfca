"""Moving all rows between two databases of one schema, whichever that is and whatever their engines."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

import sqlalchemy as sa

from charkit.errors import InputError
from charkit.store.database import postgresql
from charkit.store.database.engines import explained, insert_many, storable
from charkit.store.database.migrations import VERSION_TABLE

Progress = Callable[[str, float], None]

_CHUNK = 5_000  # rows that are held at a time
_NO_NUMBER = re.compile(r"NaN|Infinity|\$float|1e999")


def tables_of(connection: sa.Connection) -> list[sa.Table]:
    """Each after those that it refers to."""
    (found := sa.MetaData()).reflect(connection)
    return [table for table in found.sorted_tables if table.name != VERSION_TABLE]


def count_rows(connection: sa.Connection, tables: list[sa.Table]) -> dict[str, int]:
    counts = {table.name: sa.select(sa.func.count()).select_from(table) for table in tables}
    return {name: connection.execute(query).scalar_one() for name, query in counts.items()}


def transfer(
    source: sa.Connection, label: str, target: sa.Connection, tables: list[sa.Table], progress: Progress
) -> dict[str, int]:
    """Fill the target's empty `tables`, ids and all. Returns the rows of each. `label` names the source."""
    with explained(label):
        counts = count_rows(source, tables)
    done, to_server = 0, postgresql.is_server(target)
    for table in tables:
        for rows in _rows(source, label, table, to_server):
            progress(f"copying {table.name}", done / sum(counts.values()))
            insert_many(target, table.name, table.c.keys(), rows)
            done += len(rows)
        if to_server and (key := table.autoincrement_column) is not None:
            sequence = sa.func.pg_get_serial_sequence(table.name, key.name)
            target.execute(sa.select(sa.func.setval(sequence, sa.func.max(key))))
    if count_rows(target, tables) != counts:
        raise InputError("its copy came to another number of rows, and was discarded", source=label)
    return counts


def _rows(source: sa.Connection, label: str, table: sa.Table, to_server: bool) -> Iterator[list[Any]]:
    """JSON goes as its text, so that NULL and null stay apart."""
    dumps = postgresql.to_json if to_server else json.dumps

    def respelt(text: str | None) -> str | None:
        return dumps(postgresql.from_json(text)) if text and _NO_NUMBER.search(text) else text

    columns: list[Any] = []
    changes: dict[int, Callable[[Any], Any]] = {}
    for n, column in enumerate(table.c):
        is_json = isinstance(column.type, sa.JSON)
        plain = sa.column(column.name, column.type.as_generic() if _is_typed(column) else None)
        columns.append(sa.cast(plain, sa.Text) if is_json else plain)
        if is_json or (to_server and isinstance(column.type, sa.String)):
            changes[n] = respelt if is_json else storable
    keys: list[Any] = [sa.column(column.name) for column in table.primary_key]
    query = sa.select(*columns).select_from(sa.table(table.name)).order_by(*keys)
    with explained(label), source.execute(query.execution_options(yield_per=_CHUNK)) as result:
        for part in result.partitions():
            if changes:
                yield [tuple(changes[n](x) if n in changes else x for n, x in enumerate(row)) for row in part]
            else:
                yield list(map(tuple, part))


def _is_typed(column: sa.Column[Any]) -> bool:
    """Whether the drivers differ in how they give its values."""
    return isinstance(column.type, sa.Boolean | sa.LargeBinary)
