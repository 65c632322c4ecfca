"""A run's own connection, for many small transactions. On a server it also reserves the cell."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import sqlalchemy as sa

from charkit.errors import InputError
from charkit.store.database import postgresql
from charkit.store.database.engines import WAIT_S, engine_of, explained
from charkit.store.database.location import Location, name_of, sqlite_file
from charkit.store.database.transactions import transaction

_OWN_BACKEND = "SELECT pid, backend_start FROM pg_stat_activity WHERE pid = pg_backend_pid()"
_END_BACKEND = (
    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
    "WHERE pid = :pid AND backend_start = :backend_start"
)
_RELEASE_S = 5.0  # for the server to free the locks of a connection that it has ended
_POLL_S = 0.02  # between attempts at a lock that cannot be waited for


class Session:
    """After any failure the next transaction connects anew, and reserves the cell again."""

    def __init__(self, db: Location, cell: str) -> None:
        self.db, self.cell = db, cell
        self._connection: sa.Connection | None = None
        self._backend: dict[str, Any] | None = None
        self._has_tables = False
        self._busy = threading.Lock()

    def __enter__(self) -> "Session":
        if not sqlite_file(self.db):
            with explained(name_of(self.db)):
                self._connection = self._connect()
        return self

    def __exit__(self, *_: object) -> None:
        if self._busy.acquire(blocking=False):  # else its transaction hangs, and so would this
            self._disconnect()
            self._busy.release()

    @contextmanager
    def begin(self) -> Iterator[sa.Connection]:
        with self._busy:
            if not self._has_tables:
                with transaction(self.db, write=True):
                    self._has_tables = True
            try:
                self._connection = self._connection or self._connect()
                with self._connection.begin():
                    yield self._connection
            except BaseException:
                if not sqlite_file(self.db):
                    self._disconnect()
                raise

    def _connect(self) -> sa.Connection:
        connection = engine_of(self.db, write=True).connect()
        try:
            if postgresql.is_server(connection):
                self._reserve(connection)
            else:
                _use_wal(connection.connection.driver_connection)
        except BaseException:
            connection.close()
            raise
        return connection

    def _reserve(self, connection: sa.Connection) -> None:
        """The server may not have noticed that this run's last connection is lost, so that is ended first."""
        deadline = time.monotonic()
        if self._backend and connection.scalar(sa.text(_END_BACKEND), self._backend):
            deadline += _RELEASE_S
        key = postgresql.lock_key(connection, f"cell {self.cell}")
        while not connection.scalar(sa.select(sa.func.pg_try_advisory_lock(key))):
            if time.monotonic() >= deadline:
                raise InputError(
                    f"cell {self.cell!r} is in use by another run on {name_of(self.db)}",
                    remedy="wait for it, or stop it first. If its computer has died, "
                    "the server frees the cell within a minute",
                )
            time.sleep(_POLL_S)
        self._backend = dict(connection.execute(sa.text(_OWN_BACKEND)).mappings().one())
        connection.commit()

    def _disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection is None:
            return
        with suppress(sa.exc.SQLAlchemyError, sqlite3.Error), connection:
            if postgresql.is_server(connection):
                connection.execute(sa.select(sa.func.pg_advisory_unlock_all()))  # sooner than closing does
            else:
                raw: Any = connection.connection.driver_connection
                raw.execute("PRAGMA busy_timeout = 0")
                raw.execute("PRAGMA journal_mode = DELETE")  # fails while another command has it open


def is_transient(error: BaseException) -> bool:
    """Whether waiting may help: a lost or refused connection, a server in trouble, or another's lock."""
    cause = getattr(error, "orig", error)
    if isinstance(cause, sqlite3.Error):
        return getattr(cause, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_PROTOCOL)
    lost = getattr(error, "connection_invalidated", False)
    return lost or isinstance(error, sa.exc.OperationalError | sa.exc.InterfaceError)


def _use_wal(raw: Any) -> None:
    """With a write-ahead log no reader can delay a commit. SQLite does not wait for a writer to switch."""
    deadline = time.monotonic() + WAIT_S
    while True:
        try:
            raw.execute("PRAGMA journal_mode = WAL")
            raw.execute("PRAGMA schema_version").fetchall()  # opens the log, so that nobody switches back
            return
        except sqlite3.OperationalError as error:
            if not is_transient(error) or time.monotonic() > deadline:
                raise
            time.sleep(_POLL_S)
