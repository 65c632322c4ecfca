"""The runner's sink. It commits from a thread of its own, so that a slow disk cannot delay a sample."""

import math
import os
import queue
import secrets
import sqlite3
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from charkit.bench.errors import BenchError
from charkit.bench.journal import Outcome, Record, RunStart
from charkit.errors import InputError
from charkit.store import jobs
from charkit.store.database import Location, lasting_connection, name_of, sqlite_file

_HEARTBEAT_S = 10.0
_HUNG_S = 90.0  # longer than the database waits for another writer
_RESERVE_BYTES = 2**21

_Batch = tuple[list[Record], dict[str, Any]]
Opener = Callable[[sa.Connection], jobs.Position]


class Recorder:
    """`start` is where a resumed job stands, or else adds the job along with its first samples."""

    def __init__(self, db: Location, start: jobs.Position | Opener) -> None:
        self.position = start if isinstance(start, jobs.Position) else None
        self._db, self._start = db, start
        self._queue: queue.Queue[_Batch | Outcome] = queue.Queue()
        self._tried = threading.Event()
        self._busy_since: float | None = None
        self._failure: str | None = None
        self._unstored: list[_Batch] = []
        self._connection: sa.Connection | None = None
        self._reserve: Path | None = None
        self._open = ExitStack()
        self._sealer = ThreadPoolExecutor(1)
        self._thread = threading.Thread(target=self._work, name="recorder", daemon=True)

    def commit(self, records: list[Record], state: dict[str, Any]) -> None:
        self._queue.put((records, state))
        if self._thread.ident is None:
            self._thread.start()
            self._tried.wait(_HUNG_S)

    def check(self) -> None:
        if self._failure:
            raise BenchError(self._failure)
        if time.monotonic() - (self._busy_since or math.inf) > _HUNG_S:
            raise BenchError(f"{name_of(self._db)} has not answered for {_HUNG_S:.0f} s")

    def close(self, outcome: Outcome) -> None:
        self._queue.put(outcome)
        while self._thread.is_alive() and time.monotonic() - (self._busy_since or math.inf) <= _HUNG_S:
            self._thread.join(1.0)
        self.check()

    def _work(self) -> None:
        outcome = None
        while outcome is None:
            with suppress(queue.Empty):
                items = [self._queue.get(timeout=_HEARTBEAT_S)]
                items += [self._queue.get() for _ in range(self._queue.qsize())]
                self._unstored += [item for item in items if not isinstance(item, Outcome)]
                outcome = items[-1] if isinstance(items[-1], Outcome) else None
            if outcome is None and self._failure is None:
                self._failure = self._store(None)
                self._tried.set()
        if self._reserve:
            with suppress(OSError):
                self._reserve.unlink()
        if failure := self._store(outcome):
            lost = sum(len(records) for records, _ in self._unstored)
            self._failure = f"{failure}; its last {lost} records and how it ended could not be stored"
        else:
            self._failure = None
            self._seal()
        self._sealer.shutdown()
        with suppress(Exception):
            self._open.close()

    def _store(self, outcome: Outcome | None) -> str | None:
        """One transaction. Returns why it failed, and then leaves all as it was, for another attempt."""
        self._busy_since = time.monotonic()
        try:
            if self._connection is None:
                self._connection = self._open.enter_context(lasting_connection(self._db))
            with self._connection.begin():
                at = self._position_in(self._connection)
                for records, state in self._unstored:
                    jobs.append(self._connection, at, records, state)
                if outcome:
                    jobs.end_job(self._connection, at, outcome)
                elif not self._unstored:
                    jobs.set_progress(self._connection, at)
        except Exception as error:  # whatever it is, the runner must hear of it
            if isinstance(error, InputError):
                return str(error)
            cause = getattr(error, "orig", error if isinstance(error, sqlite3.Error) else repr(error))
            return f"{name_of(self._db)} cannot be written ({cause}); is the disk full?"
        finally:
            self._busy_since = None
        stored, self._unstored, self.position = self._unstored, [], at
        if not outcome:
            self._keep_reserve(at.cell_id)
            if any(isinstance(record, RunStart) for records, _ in stored for record in records):
                self._seal()
        return None

    def _position_in(self, connection: sa.Connection) -> jobs.Position:
        if self.position:
            return replace(self.position)
        assert callable(self._start)
        return self._start(connection)

    def _seal(self) -> None:
        """Hashing a long run takes seconds, so no sample waits for it. An unsealed run still loads."""
        assert self.position
        self._sealer.submit(jobs.seal_runs, self._db, self.position.job_id)

    def _keep_reserve(self, cell_id: int) -> None:
        """Space to give back when the disk is full, so that the last samples and the cause still fit."""
        if self._reserve is None and (file := sqlite_file(self._db)):
            self._reserve = file.with_name(f"{file.name}-reserve-{cell_id}")
            with suppress(OSError), self._reserve.open("wb") as reserve:
                reserve.write(secrets.token_bytes(_RESERVE_BYTES))  # which no file system can compress
                os.fsync(reserve.fileno())
