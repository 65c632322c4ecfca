"""Opening the database: one transaction, at the schema of this version."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from charkit._resources import bundled
from charkit._version import __version__
from charkit.errors import InputError

Location = str | os.PathLike[str] | None

_WAIT_S = 60.0  # for another command that is writing


@contextmanager
def transaction(db: Location, *, write: bool = False) -> Iterator[sa.Connection]:
    """Commit all that was done, or on any error nothing. Only writing creates a database."""
    url, file, label = _url(db), sqlite_file(db), name_of(db)
    existed = file is None or file.exists()
    if file and not existed and not write:
        raise InputError(
            f"{label}: there is no such database; store a run or a file first, or choose one with --db"
        )
    if file and (file.is_dir() or not file.parent.is_dir()):
        raise InputError(
            f"{label}: a database must be a file in a folder that exists; name another with --db"
        )
    try:
        with _engine(url, write).begin() as connection, _up_to_date(connection, label, write) as usable:
            yield usable
    except sa.exc.DBAPIError as error:
        raise InputError(
            f"{label}: the database cannot be used ({error.orig}); nothing was changed"
        ) from None
    finally:
        if file and not existed and file.exists() and file.stat().st_size == 0:
            file.unlink()


@contextmanager
def lasting_connection(db: Location) -> Iterator[sa.Connection]:
    """For many small transactions. Meanwhile SQLite keeps a write-ahead log, so no reader can delay them."""
    with transaction(db, write=True):
        pass
    with _engine(_url(db), write=True).connect() as connection:
        raw: Any = connection.connection.driver_connection if sqlite_file(db) else None
        if raw:
            raw.execute("PRAGMA journal_mode = WAL")
        try:
            yield connection
        finally:
            if raw:
                with suppress(sqlite3.Error):  # while another command has it open
                    raw.execute("PRAGMA busy_timeout = 0")
                    raw.execute("PRAGMA journal_mode = DELETE")


def name_of(db: Location) -> str:
    return str(sqlite_file(db) or _url(db).render_as_string(hide_password=True))


def check_writable(db: Location) -> None:
    """Fail before long work, not after it, if the result could not be stored."""
    file = sqlite_file(db)
    if file and file.parent.is_dir() and (not file.exists() or (file.is_file() and file.stat().st_size == 0)):
        return
    with transaction(db, write=True) as connection:
        connection.rollback()


def sqlite_file(db: Location) -> Path | None:
    url = _url(db)
    return Path(url.database or "") if url.get_backend_name() == "sqlite" else None


def revisions() -> list[str]:
    """The migrations, oldest first. Their file names tell, which spares importing Alembic."""
    return sorted(path.name.split("_")[0] for path in (bundled("db") / "versions").glob("[0-9]*.py"))


def _url(db: Location) -> sa.URL:
    text = os.fspath(db or os.environ.get("CHARKIT_DB") or "charkit.db")
    try:
        url = (
            sa.make_url(text)
            if "://" in text
            else sa.URL.create("sqlite", database=str(Path(text).expanduser()))
        )
    except (sa.exc.ArgumentError, ValueError):
        raise InputError("the database is neither a path nor a URL such as sqlite:///lab.db") from None
    if url.get_backend_name() == "sqlite" and url.database in (None, "", ":memory:"):
        raise InputError("a database in memory would keep nothing; give --db a file name")
    return url


def _engine(url: sa.URL, write: bool) -> sa.Engine:
    sqlite = url.get_backend_name() == "sqlite"
    try:
        engine = sa.create_engine(
            url, poolclass=sa.NullPool, connect_args={"timeout": _WAIT_S} if sqlite else {}
        )
    except (ImportError, sa.exc.ArgumentError) as error:
        raise InputError(
            f"there is no driver for {url.drivername} databases ({error}); give --db a file"
        ) from None
    if sqlite:
        # Python's sqlite3 would otherwise commit before each CREATE TABLE, and begin late.
        @sa.event.listens_for(engine, "connect")
        def take_over_transactions(connection: Any, _: Any) -> None:
            connection.isolation_level = None
            connection.execute("PRAGMA foreign_keys = ON")

        @sa.event.listens_for(engine, "begin")
        def begin(connection: sa.Connection) -> None:
            connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")

    return engine


@contextmanager
def _up_to_date(connection: sa.Connection, label: str, write: bool) -> Iterator[sa.Connection]:
    """Only writing migrates a file. Reading works on a read-only one too, and leaves it to older versions."""
    if _is_current(connection, label, write):
        yield connection
    elif write or connection.dialect.name != "sqlite":
        _migrate(connection)
        yield connection
    else:
        # A database with no name is a temporary file, which SQLite removes itself.
        engine = sa.create_engine("sqlite://", creator=lambda: _copy_of(connection), poolclass=sa.NullPool)
        with engine.begin() as copy:
            _migrate(copy)
            yield copy


def _copy_of(connection: sa.Connection) -> sqlite3.Connection:
    original: Any = connection.connection.driver_connection
    original.backup(copy := sqlite3.connect(""))
    return copy


def _is_current(connection: sa.Connection, label: str, write: bool) -> bool:
    tables = set(sa.inspect(connection).get_table_names())
    if not tables and not write:
        raise InputError(f"{label}: the database is empty; `charkit fit` stores a first set")
    if tables and not {"alembic_version", "parameter_sets"} <= tables:
        raise InputError(
            f"{label}: this is another program's database, and was left as it is; name another with --db"
        )
    found = connection.scalar(sa.text("SELECT version_num FROM alembic_version")) if tables else None
    known = revisions()
    if tables and found not in known:
        raise InputError(
            f"{label}: a newer charkit wrote this database (schema {found}; version {__version__} knows "
            f"up to {known[-1]}), and it was left as it is; upgrade charkit"
        )
    return found == known[-1]


def _migrate(connection: sa.Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(bundled("db")).replace("%", "%%"))
    command.upgrade(config, "head")
