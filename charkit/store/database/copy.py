"""Copying a database into an empty one, on either engine."""

from typing import NamedTuple

import sqlalchemy as sa

from charkit.errors import InputError
from charkit.store.database import schema
from charkit.store.database.engines import connected
from charkit.store.database.location import Location, name_of
from charkit.store.database.migrations import VERSION_TABLE, migrate, revision_to_change
from charkit.store.database.postgresql import is_server
from charkit.store.database.transactions import transaction
from charkit.store.database.transfer import Progress, count_rows, tables_of, transfer


class Copied(NamedTuple):
    rows: dict[str, int]  # by table
    left_out: list[str]  # the user's own tables, views and columns


def copy_database(
    source: Location, target: Location, progress: Progress = lambda stage, done: None
) -> Copied:
    """All or nothing, as the source was at one moment, and in the newest schema. The source is only read."""
    label = name_of(target)
    with transaction(source) as old:
        left_out = _of_the_user(old)
        with connected(target, write=True) as new:
            if revision_to_change(new, label):
                _require_empty(new, label)
            migrate(new)
            tables = [table for table in tables_of(new) if table.name in schema.metadata.tables]
            return Copied(transfer(old, name_of(source), new, tables, progress), left_out)


def _require_empty(connection: sa.Connection, label: str) -> None:
    tables = tables_of(connection)

    def check() -> None:
        if any(count_rows(connection, [table])[table.name] for table in tables):
            remedy = "copy into a new or empty database"
            raise InputError("it holds data, and was left as it is", remedy=remedy, source=label)

    check()
    if is_server(connection):  # and it must stay empty
        names = map(connection.dialect.identifier_preparer.format_table, tables)
        connection.exec_driver_sql(f"LOCK TABLE {', '.join(names)} IN EXCLUSIVE MODE")
        check()


def _of_the_user(connection: sa.Connection) -> list[str]:
    inspector, ours = sa.inspect(connection), schema.metadata.tables
    found = inspector.get_view_names()
    for name in inspector.get_table_names():
        if name in ours:
            columns = (column["name"] for column in inspector.get_columns(name))
            found += [f"{name}.{column}" for column in columns if column not in ours[name].c]
        elif name != VERSION_TABLE:
            found.append(name)
    return sorted(found)
