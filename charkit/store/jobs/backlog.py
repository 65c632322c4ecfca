"""What a run has recorded and the database does not hold yet. While that fails, it is kept in a file."""

import hashlib
import json
import secrets
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, get_args

import sqlalchemy as sa

from charkit._output import staged
from charkit.bench.drivers.analyser import Point
from charkit.bench.executor.journal import Outcome, Record
from charkit.errors import InputError
from charkit.store.database.engines import explained
from charkit.store.database.location import Location, name_of, own_folder, sqlite_file
from charkit.store.jobs import rows
from charkit.store.jobs.session import Session

_FORMAT = 1
_KINDS = {kind.__name__: kind for kind in get_args(Record)}


class Overtaken(InputError):
    """The job is not as this run left it."""


@dataclass(frozen=True)
class Attempt:
    """A transaction that got as far as its commit."""

    position: rows.Position
    mark: str
    records: int


@dataclass
class Backlog:
    """`position` and `mark` are the job's after the last commit that is known to have arrived."""

    position: rows.Position | None = None
    mark: str | None = None
    records: list[Record] = field(default_factory=list)
    state: dict[str, Any] | None = None
    outcome: Outcome | None = None
    attempt: Attempt | None = None

    def write(self, connection: sa.Connection, opener: rows.Opener | None = None) -> None:
        """Call `confirm` after the commit. If that failed, write again: nothing is stored twice."""
        if self.attempt and rows.mark_of(connection, self.attempt.position) == self.attempt.mark:
            self.confirm()  # only the answer to its commit was lost
        if self.position is None:
            assert opener
            at = opener(connection)
        elif rows.mark_of(connection, self.position) == self.mark:
            at = replace(self.position)
        else:
            raise Overtaken("another run has taken the cell meanwhile, or the database was restored")
        if self.state is None:
            rows.set_progress(connection, at)
        else:
            rows.append(connection, at, self.records, self.state)
        if self.outcome:
            rows.end_job(connection, at, self.outcome)
        self.attempt = Attempt(at, rows.mark_of(connection, at), len(self.records))

    def confirm(self) -> None:
        assert self.attempt
        self.position, self.mark = self.attempt.position, self.attempt.mark
        self.records, self.attempt = self.records[self.attempt.records :], None

    def save(self, path: Path) -> None:
        content = {
            "format": _FORMAT,
            "position": self.position and asdict(self.position),
            "mark": self.mark,
            "attempt": self.attempt and asdict(self.attempt),
            "state": self.state,
            "outcome": self.outcome and self.outcome[:2],
            "records": [[type(record).__name__, *record] for record in self.records],
        }
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        with staged(path) as file:
            file.write(json.dumps(content, default=lambda z: [z.real, z.imag]))

    @classmethod
    def load(cls, path: Path) -> "Backlog":
        try:
            found = json.loads(path.read_text(encoding="utf-8"))
            if found["format"] != _FORMAT:
                raise ValueError("a newer charkit wrote it")
            tried = found["attempt"]
            return cls(
                rows.Position(**found["position"]),
                found["mark"],
                [_record(*values) for values in found["records"]],
                found["state"],
                found["outcome"] and Outcome(*found["outcome"]),
                tried and Attempt(**tried | {"position": rows.Position(**tried["position"])}),
            )
        except (OSError, ValueError, LookupError, TypeError) as error:
            cause = f"it holds the last records of this cell's run, but cannot be read ({error})"
            raise InputError(cause, remedy="move it away to go on without them", source=path) from None


def deliver(session: Session) -> tuple[Backlog | None, list[str]]:
    """Store what the cell's last run on this computer had to leave in a file. Returns that, and notes."""
    try:
        if not (path := path_of(session.db, session.cell)).exists():
            return None, []
    except (OSError, RuntimeError):  # then no run could write one either
        return None, []
    backlog = Backlog.load(path)
    assert backlog.position
    what = f"the last records of run {backlog.position.run_id}"
    try:
        with explained(name_of(session.db)), session.begin() as connection:
            backlog.write(connection)
    except Overtaken as error:
        aside = path.rename(path.with_suffix(f".{secrets.token_hex(4)}.json"))
        return None, [f"{what} cannot be stored, since {error}; they stay in {aside}"]
    path.unlink()
    rows.seal_runs(session.db, backlog.position.job_id)
    return backlog, [f"{what}, which the database could not take at the time, are stored now"]


def path_of(db: Location, cell: str) -> Path:
    digest = hashlib.sha256(key_of(db, cell).encode(errors="replace")).hexdigest()
    return own_folder("unsent") / f"{digest[:32]}.json"


def key_of(db: Location, cell: str) -> str:
    file = sqlite_file(db)
    return f"{file.resolve() if file else name_of(db)} {cell}"


def _record(kind: str, *values: Any) -> Record:
    return Point(values[0], complex(*values[1])) if kind == "Point" else _KINDS[kind](*values)
