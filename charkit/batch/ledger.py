"""What a batch is asked for, and the account of what it has done."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from charkit.batch.plan import Checkup, Entry
from charkit.batch.sources import Source
from charkit.store.cells import Row
from charkit.store.database.transactions import Location


@dataclass(frozen=True, kw_only=True)
class Order:
    db: Location
    source_of: Callable[[Entry], Source]
    rc_pairs: int | None
    fitting: Mapping[str, Any]  # keywords for `fit`
    validating: Mapping[str, Any]  # and for `validate`
    pools: bool


class Failure(NamedTuple):
    file: str | None  # None for a check-up or a pool as a whole
    cell: str
    checkup: str
    cause: str


class Step(NamedTuple):
    kind: str
    cell: str
    checkup: str
    stored: Row
    is_new: bool


@dataclass
class Ledger:
    """`tell` takes a line on each step that ends."""

    tell: Callable[[str], None]
    steps: list[Step] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    notes: list[tuple[str, list[str]]] = field(default_factory=list)
    sets: dict[Checkup, int] = field(default_factory=dict)

    def done(self, kind: str, cell: str, checkup: str, stored: Row, what: str | None) -> None:
        """`what` is None for a step that was done before."""
        self.steps.append(Step(kind, cell, checkup, stored, what is not None))
        if what:
            self.tell(f"{Checkup(cell, checkup)}: {what}")

    def fail(self, checkup: Checkup, entry: Entry | None, cause: str) -> None:
        if entry:
            cause = cause.removeprefix(f"{entry.path}: ").removeprefix(f"{entry.path.name}: ")
        self.failures.append(Failure(entry.label if entry else None, checkup.cell, checkup.name, cause))
        self.tell(f"{entry.label if entry else checkup}: failed")

    def note(self, checkup: Checkup, notes: list[str]) -> None:
        self.notes.append((str(checkup), notes))
