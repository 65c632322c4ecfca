"""Connecting to a SQLite file or a PostgreSQL server, whatever it holds."""

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from charkit.errors import InputError
from charkit.store.database import postgresql
from charkit.store.database.location import Location, name_of, sqlite_file, url_of

WAIT_S = 60.0  # for another command that is writing

_MOST_VALUES = 999  # in one statement, for every build of SQLite
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


class NothingStored(InputError):
    """There is no database to read yet."""


@contextmanager
def connected(db: Location, write: bool = False, label: str = "") -> Iterator[sa.Connection]:
    """Commits at the end. Only writing creates a file, and only if something is committed to it.

    A `label` is its name in messages.
    """
    file, label = sqlite_file(db), label or name_of(db)
    try:
        if file and not write and not file.exists():
            remedy = "store a run or a file first, or choose one with `db`"
            raise NothingStored("there is no such database", remedy=remedy, source=label)
        if file and (file.is_dir() or not file.parent.is_dir()):
            remedy = "name another with `db`"
            raise InputError("a database must be a file in a folder that exists", remedy=remedy, source=label)
    except OSError as error:
        raise InputError(f"the database cannot be used ({error.strerror})", source=label) from None
    with ExitStack() as stack:
        if file and write:
            stack.enter_context(_creating(file))
        stack.enter_context(explained(label))
        connection = stack.enter_context(engine_of(db, write).connect())
        yield connection
        try:
            connection.commit()
        except sa.exc.DBAPIError as error:
            if not error.connection_invalidated:
                raise
            cause = f"the connection was lost at the very end ({cause_of(error)})"
            remedy = "either all was stored or nothing, and `lab.runs` or `lab.sets` shows which"
            raise InputError(cause, remedy=remedy, source=label) from None


@contextmanager
def explained(label: str) -> Iterator[None]:
    try:
        yield
    except sa.exc.DBAPIError as error:
        cause = f"the database cannot be used ({cause_of(error)}); nothing was changed"
        raise InputError(cause, source=label) from None


def cause_of(error: BaseException) -> str:
    """The driver's first line. SQLAlchemy's own text would quote the statement and its values."""
    lines = str(getattr(error, "orig", error)).strip().splitlines()
    return " ".join(lines[0].split()) if lines else type(error).__name__


def engine_of(db: Location, write: bool) -> sa.Engine:
    url, file = url_of(db), sqlite_file(db)
    try:
        return _engine(url, write, Path.cwd() if file and not file.is_absolute() else None)
    except ImportError:
        remedy = "give `db` a file"
        if not file:
            remedy = (
                'install it with `pip install "charkit[postgresql]"`, and begin the URL with postgresql://'
            )
        raise InputError(f"there is no driver for {url.drivername} databases", remedy=remedy) from None
    except (sa.exc.ArgumentError, ValueError):
        raise InputError("its driver or one of its parameters is not known", source=name_of(db)) from None


def insert_many(
    connection: sa.Connection, table: str, names: Sequence[str], rows: Sequence[tuple[Any, ...]]
) -> None:
    """Straight to the driver, since SQLAlchemy's handling of each row would take most of the time.

    The values must be `storable` already.
    """
    quote, dialect = connection.dialect.identifier_preparer.quote, connection.dialect
    target = f"{quote(table)} ({', '.join(map(quote, names))})"
    if dialect.driver == "psycopg":
        driver: Any = connection.connection.driver_connection
        try:
            with driver.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        except dialect.loaded_dbapi.Error as error:
            if driver.broken:
                connection.invalidate()
            raise sa.exc.DBAPIError.instance(None, None, error, dialect.loaded_dbapi.Error) from None
        return
    # Each statement gives up the interpreter's lock, and in a busy process waits long to get it back.
    marks = f"({', '.join('?' if dialect.paramstyle == 'qmark' else '%s' for _ in names)})"
    size = _MOST_VALUES // len(names)
    for first in range(0, len(rows), size):
        part = rows[first : first + size]
        statement = f"INSERT INTO {target} VALUES {', '.join([marks] * len(part))}"
        connection.exec_driver_sql(statement, tuple(chain.from_iterable(part)), {"is_storable": True})


def storable(value: Any) -> Any:
    """As both engines hold it alike.

    SQLite takes NaN for NULL, PostgreSQL refuses NUL in text, and both refuse the bytes of a file's name
    that are no Unicode.
    """
    if isinstance(value, str):
        return _UNSTORABLE.sub(lambda found: ascii(found[0])[1:-1], value)
    if isinstance(value, int) and not -(2**63) <= value < 2**63:
        raise InputError(f"{value} is too large to be stored; whole numbers go up to 2⁶³ − 1")
    return None if isinstance(value, float) and value != value else value


@lru_cache(maxsize=8)
def _engine(url: sa.URL, write: bool, _folder: Path | None) -> sa.Engine:
    """It keeps compiled statements, but no connection."""
    is_file = url.get_backend_name() == "sqlite"
    engine = _sqlite_engine(url, write) if is_file else postgresql.make_engine(url, write, WAIT_S)

    @sa.event.listens_for(engine, "before_cursor_execute", retval=True, named=True)
    def make_storable(statement: str, parameters: Any, context: Any, **_: Any) -> tuple[str, Any]:
        def row(values: Any) -> Any:
            if isinstance(values, dict):
                return {key: storable(value) for key, value in values.items()}
            return tuple(map(storable, values))

        if not parameters or (context and context.execution_options.get("is_storable")):
            return statement, parameters
        many = not isinstance(parameters, dict) and isinstance(parameters[0], dict | tuple | list)
        return statement, list(map(row, parameters)) if many else row(parameters)

    return engine


def _sqlite_engine(url: sa.URL, write: bool) -> sa.Engine:
    arguments = {"timeout": WAIT_S, "check_same_thread": False}
    engine = sa.create_engine(url, poolclass=sa.NullPool, connect_args=arguments)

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
def _creating(file: Path) -> Iterator[None]:
    """Removes a new file that stays empty. No other writer may have it open then, or it writes to nowhere."""
    from charkit.bench.safety import locks

    with ExitStack() as turn:
        turn.enter_context(locks.awaited(f"creating {file.resolve()}", str(file), WAIT_S))
        existed = file.exists()
        if existed and file.stat().st_size:
            turn.close()
        try:
            yield
        finally:
            if not existed and file.exists() and file.stat().st_size == 0:
                file.unlink()
