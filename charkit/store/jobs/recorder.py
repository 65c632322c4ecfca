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
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import sqlalchemy as sa

from charkit.bench.errors import BenchError
from charkit.bench.executor.journal import Outcome, Record
from charkit.errors import InputError
from charkit.store.database.engines import cause_of, explained
from charkit.store.database.location import name_of, sqlite_file
from charkit.store.jobs import rows
from charkit.store.jobs.backlog import Backlog, Overtaken, path_of
from charkit.store.jobs.session import Session, is_transient

_HEARTBEAT_S = 10.0  # well within the silence after which a run counts as dead
_HUNG_S = 90.0  # longer than the database waits for another writer
_OUTAGE_S, _RETRY_S = 600.0, 1.0  # how long a run outlasts a transient failure, and how often it retries
_MOST_RECORDS = 200_000  # that wait meanwhile, since each retry writes them all to a file
_RESERVE_BYTES = 2**21  # enough for the last transaction

_Item = tuple[list[Record], dict[str, Any]] | Outcome
_Tell = Callable[[str, Literal["note", "warning"]], None]


class Recorder:
    """`start` is where a resumed job stands, or else adds the job along with its first samples.

    `tell` hears when the database fails and when it is back. It must return at once.
    """

    def __init__(self, session: Session, start: rows.Position | rows.Opener, tell: _Tell) -> None:
        self._session, self._label, self._tell = session, name_of(session.db), tell
        self._backlog, self._opener = Backlog(), start if callable(start) else None
        if isinstance(start, rows.Position):
            with explained(self._label), session.begin() as connection:
                self._backlog = Backlog(start, rows.mark_of(connection, start))
        self._queue: queue.Queue[_Item] = queue.Queue()
        self._tried = threading.Event()
        self._busy_since: float | None = None
        self._failing_since: float | None = None
        self._failure: str | None = None
        self._is_saved = self._is_given_up = False
        self._reserve: Path | None = None
        self._sealer = ThreadPoolExecutor(1)
        self._thread = threading.Thread(target=self._work, name="recorder", daemon=True)

    @property
    def position(self) -> rows.Position | None:
        return self._backlog.position

    def commit(self, records: list[Record], state: dict[str, Any]) -> None:
        self._queue.put((records, state))
        if self._thread.ident is None:
            self._thread.start()
            self._tried.wait(_HUNG_S)

    def check(self) -> None:
        if self._failure:
            raise BenchError(self._failure)
        if self._hangs():
            raise BenchError(f"{self._label} has not answered for {_HUNG_S:.0f} s")

    def close(self, outcome: Outcome) -> None:
        self._queue.put(outcome)
        while self._thread.is_alive() and not self._hangs():
            self._thread.join(min(1.0, _HUNG_S))
        if self._thread.is_alive():
            self._is_given_up = True  # from here on the thread begins no commit, and leaves the file alone
            rest = replace(self._backlog, records=list(self._backlog.records))
            self._take(rest, None)
            raise BenchError(f"{self._label} has not answered for {_HUNG_S:.0f} s; {self._keep_unsent(rest)}")
        self.check()

    def _hangs(self) -> bool:
        return time.monotonic() - (self._busy_since or math.inf) > _HUNG_S

    def _work(self) -> None:
        backlog = self._backlog
        while True:
            if self._failing_since:
                time.sleep(_RETRY_S)
            self._take(backlog, None if self._failing_since else _HEARTBEAT_S)
            if backlog.outcome:
                break
            if self._failure is None:
                self._keep_up()
                self._tried.set()
            if self._is_given_up:
                return
        if self._reserve:
            with suppress(OSError):
                self._reserve.unlink()
        # The second attempt is on a new connection.
        if self._store() and (error := self._store()):
            if not self._is_given_up:
                self._failure = f"{self._explain(error)}; {self._keep_unsent(backlog, error)}"
        else:
            self._failure = None
            self._seal()
        self._sealer.shutdown()

    def _take(self, backlog: Backlog, wait_s: float | None) -> None:
        with suppress(queue.Empty):
            items = [self._queue.get(wait_s is not None, wait_s)]
            for item in items + [self._queue.get_nowait() for _ in range(self._queue.qsize())]:
                if isinstance(item, Outcome):
                    backlog.outcome = item
                else:
                    backlog.records += item[0]
                    backlog.state = item[1]

    def _keep_up(self) -> None:
        """A run that has begun outlasts a failure that may pass, for as long as a file takes its records."""
        before = self.position
        error = self._store()
        if self._is_given_up:
            return
        if error is None:
            assert self.position
            self._keep_reserve(self.position.cell_id)
            if before is None or before.run_id != self.position.run_id:
                self._seal()
            if self._failing_since:
                self._tell(f"{self._label} can be written again, and nothing was lost", "note")
            self._failing_since = None
            return
        since = self._failing_since or time.monotonic()
        can_wait = time.monotonic() - since < _OUTAGE_S and len(self._backlog.records) < _MOST_RECORDS
        if not (can_wait and self._tried.is_set() and is_transient(error) and self._save(self._backlog)):
            self._failure = self._explain(error)
        elif not self._failing_since:
            self._failing_since = since
            goes_on = f"the run goes on for up to {_OUTAGE_S / 60:.0f} min"
            self._tell(
                f"{self._explain(error)}; {goes_on}, and keeps its records on this computer", "warning"
            )

    def _store(self) -> Exception | None:
        """One transaction. Returns why it failed, and then leaves all as it was, for another attempt."""
        self._busy_since = time.monotonic()
        try:
            with self._session.begin() as connection:
                self._backlog.write(connection, self._opener)
                if self._is_given_up:
                    raise TimeoutError
        except Exception as error:  # whatever it is, the runner must hear of it
            return error
        finally:
            self._busy_since = None
        self._backlog.confirm()
        if self._is_saved and not self._is_given_up:
            self._is_saved = False
            with suppress(OSError):
                path_of(self._session.db, self._session.cell).unlink()
        return None

    def _explain(self, error: Exception) -> str:
        if isinstance(error, InputError):
            return f"{self._label}: {error}" if isinstance(error, Overtaken) else str(error)
        cause = cause_of(error) if isinstance(error, sa.exc.DBAPIError | sqlite3.Error) else repr(error)
        ask = bool(sqlite_file(self._session.db)) and not is_transient(error)
        return f"{self._label} cannot be written ({cause})" + "; is the disk full?" * ask

    def _save(self, backlog: Backlog) -> bool:
        if backlog.position is None:
            return False
        try:
            backlog.save(path_of(self._session.db, self._session.cell))
        except (InputError, OSError, RuntimeError):  # the last for a user with no home
            return False
        self._is_saved = True
        return True

    def _keep_unsent(self, backlog: Backlog, error: Exception | None = None) -> str:
        rest = f"its last {len(backlog.records)} records and how it ended"
        if not (backlog.position and self._save(backlog)):
            return f"{rest} could not be stored"
        kept = f"{rest} are kept in {path_of(self._session.db, self._session.cell)}"
        if isinstance(error, Overtaken):
            return kept
        return f"{kept}, and `lab.resume({backlog.position.run_id})` on this computer stores them"

    def _seal(self) -> None:
        """Hashing a long run takes seconds, so no sample waits for it. An unsealed run still loads."""
        assert self.position
        self._sealer.submit(rows.seal_runs, self._session.db, self.position.job_id)

    def _keep_reserve(self, cell_id: int) -> None:
        """Space to give back when the disk is full, so that the last samples and the cause still fit."""
        if self._reserve is None and (file := sqlite_file(self._session.db)):
            self._reserve = file.with_name(f"{file.name}-reserve-{cell_id}")
            with suppress(OSError), self._reserve.open("wb") as reserve:
                reserve.write(secrets.token_bytes(_RESERVE_BYTES))  # which no file system can compress
                os.fsync(reserve.fileno())
