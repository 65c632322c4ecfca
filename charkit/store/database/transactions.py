"""Opening the database: one transaction, at the schema of this version."""

import logging
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa

from charkit.errors import InputError
from charkit.store.database import backups
from charkit.store.database.engines import NothingStored, cause_of, connected
from charkit.store.database.location import Location, name_of, sqlite_file
from charkit.store.database.migrations import (
    migrate,
    revision_of,
    revision_to_change,
    revision_to_read,
    revisions,
)
from charkit.store.database.postgresql import is_server

__all__ = ["Location", "NothingStored", "check_writable", "sqlite_file", "transaction", "upgrade"]


class Upgrade(NamedTuple):
    """`before` is None for a database that had no tables, and `backup` unless it had an older schema."""

    before: str | None
    after: str
    backup: Path | None

    def describe(self, label: str) -> str:
        return (
            f"{label} was upgraded from schema {self.before} to {self.after}, which older versions of "
            f"charkit cannot open. It was first backed up to {self.backup}"
        )


@contextmanager
def transaction(db: Location, *, write: bool = False) -> Iterator[sa.Connection]:
    """Commit all that was done, or on any error nothing. Only writing creates or upgrades a database."""
    if not write:
        with connected(db) as connection, _as_if_upgraded(connection, name_of(db)) as usable:
            yield usable
        return
    with _writing(db) as (connection, done):
        yield connection
    if done.backup and done.backup.exists():
        logging.getLogger("charkit").warning("note: %s", done.describe(name_of(db)))


def upgrade(db: Location, backup: Path | None = None) -> Upgrade:
    with _writing(db, backup) as (_, done):
        return done


def check_writable(db: Location) -> str | None:
    """Fail before long work, not after it, if the result could not be stored. Returns the schema."""
    file = sqlite_file(db)
    if file and file.parent.is_dir() and (not file.exists() or (file.is_file() and file.stat().st_size == 0)):
        return None
    with connected(db, write=True) as connection:
        if found := revision_of(connection, name_of(db)):
            connection.exec_driver_sql("INSERT INTO cells SELECT * FROM cells WHERE 1 = 0")
        elif revision_to_change(connection, name_of(db)) is None:
            migrate(connection, revisions()[0])
        connection.rollback()
    return found


@contextmanager
def _writing(db: Location, backup: Path | None = None) -> Iterator[tuple[sa.Connection, Upgrade]]:
    """A migration is part of the transaction. If that is rolled back, its backup is of no use and goes."""
    newest, made, kept = revisions()[-1], None, False
    try:
        with connected(db, write=True) as connection:
            found = revision_to_change(connection, name_of(db))
            if found != newest:
                if found:
                    made = backups.before_upgrade(db, found, backup)
                migrate(connection)
            began = connection.get_transaction()
            yield connection, Upgrade(found, newest, made)
            kept = connection.get_transaction() is began
    finally:
        if made and not kept:
            made.unlink(missing_ok=True)


@contextmanager
def _as_if_upgraded(connection: sa.Connection, label: str) -> Iterator[sa.Connection]:
    """Reading leaves a database to older versions, and works on a read-only file too."""
    if (found := revision_to_read(connection, label)) == revisions()[-1]:
        yield connection
    elif is_server(connection):
        revision_to_change(connection, label)
        try:
            migrate(connection)
        except sa.exc.ProgrammingError as error:
            raise InputError(
                f"it has the older schema {found}, which only its owner can read with this charkit "
                f"({cause_of(error)})",
                remedy="have them run `lab.upgrade`",
                source=label,
            ) from None
        yield connection
        connection.rollback()
    else:
        # A database with no name is a temporary file, which SQLite removes itself.
        engine = sa.create_engine("sqlite://", creator=lambda: _copy_of(connection), poolclass=sa.NullPool)
        with engine.begin() as copy:
            migrate(copy)
            yield copy


def _copy_of(connection: sa.Connection) -> sqlite3.Connection:
    original: Any = connection.connection.driver_connection
    original.backup(copy := sqlite3.connect(""))
    return copy
