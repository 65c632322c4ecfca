"""What a batch is asked for, and the account of what it has done."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from charkit.batch.plan import Cell, Checkup, Entry
from charkit.batch.sources import Source
from charkit.lab.events import Events, Note, Stored
from charkit.store.cells import Row
from charkit.store.database.transactions import Location


@dataclass(frozen=True)
class BatchOptions:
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
    events: Events
    steps: list[Step] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    notes: list[tuple[str, list[str]]] = field(default_factory=list)
    sets: dict[Checkup, int] = field(default_factory=dict)

    def done(self, kind: str, checkup: Checkup, stored: Row, what: str | None) -> None:
        """`what` is None for a step that was done before."""
        self.steps.append(Step(kind, checkup.cell, checkup.name, stored, what is not None))
        if what:
            self.events.send(Stored(f"{checkup}: {what}", stored["set_id"]))

    def fail(self, checkup: Checkup, entry: Entry | None, cause: str) -> None:
        self.failures.append(Failure(entry.label if entry else None, checkup.cell, checkup.name, cause))
        self.events.send(Note(cause, entry.label if entry else str(checkup), "failure"))

    def note(self, checkup: Checkup, notes: list[str]) -> None:
        self.notes.append((str(checkup), notes))

    def sort(self, planned: Sequence[Cell]) -> None:
        """Into the order of the plan, whichever worker was first."""
        checkups = (checkup for cell in planned for checkup in cell.checkups)
        places = {(one.cell, one.name): n for n, one in enumerate(checkups)}
        self.steps.sort(key=lambda step: places.get((step.cell, step.checkup), len(places)))
        self.failures.sort(
            key=lambda one: (places.get((one.cell, one.checkup), len(places)), one.file or "~")
        )
