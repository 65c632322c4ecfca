"""The steps that need a check-up's set: validating it, and fitting circuits to the check-up's spectra."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from charkit.batch import tasks
from charkit.batch.plan import Checkup, Entry
from charkit.batch.queue import Queue, Task
from charkit.batch.sources import Source, digest
from charkit.batch.tasks import Outcome
from charkit.errors import InputError
from charkit.lab.batch import steps
from charkit.lab.batch.ledger import BatchOptions, Ledger
from charkit.store.access import load_set
from charkit.store.cells import Row


@dataclass(frozen=True)
class FollowUps:
    earlier: Mapping[str, Row]  # the steps of one cell that earlier batches have done
    options: BatchOptions
    queue: Queue
    ledger: Ledger

    def sources(self, checkup: Checkup, entries: Sequence[Entry]) -> list[Source]:
        """Those that can be opened. The others have failed."""
        found = []
        for entry in entries:
            source = self.options.source_of(entry)
            try:
                found.append(source.hashed())
            except InputError as error:
                self.ledger.fail(checkup, entry, source.cause_of(error))
        return found

    def list_failures(
        self, checkup: Checkup, sources: Sequence[Source], remembered: Mapping[str, Any]
    ) -> None:
        for source in sources:
            for sha256, cause in remembered["failed"]:
                if sha256 == source.sha256:
                    # Those that charkit 0.1.0 stored begin with the file's name.
                    self.ledger.fail(checkup, source.entry, cause.removeprefix(f"{source.entry.path.name}: "))

    def validate(self, checkup: Checkup, set_id: int | None) -> None:
        if set_id is None:
            for entry in checkup.validated:
                self.ledger.fail(checkup, entry, "its check-up has no set to validate")
            return
        for source in self.sources(checkup, checkup.validated):
            self._add(steps.VALIDATION, checkup, set_id, [source])

    def fit_circuits(self, checkup: Checkup, sources: list[Source], set_id: int | None) -> None:
        if sources:
            self._add(steps.SPECTRA, checkup, set_id, sources)

    def _add(self, kind: str, checkup: Checkup, set_id: int | None, sources: list[Source]) -> None:
        is_log, first = kind == steps.VALIDATION, sources[0].entry
        settings = self.options.validating if is_log else {"seed": self.options.fitting["seed"]}
        key = digest(kind, checkup.cell, set_id, [one.sha256 for one in sources], settings)

        def account(step: Row, what: str | None) -> None:
            self.ledger.done(kind, checkup, step, what)
            self.list_failures(checkup, sources, step["outcome"])

        def then(outcome: Outcome) -> None:
            def write(connection: sa.Connection, cell: Row) -> tuple[int | None, dict[str, Any]]:
                ids = steps.add_results(connection, cell, set_id, outcome)
                return set_id, {"ids": ids, **outcome.by_hash(sources)}

            self.ledger.note(checkup, outcome.notes)
            if outcome.cause:
                self.ledger.fail(checkup, first if len(sources) == 1 else None, outcome.cause)
                return
            count = len(outcome.circuits)
            what = f"validated on {first.path.name}" if is_log else f"{count} circuit fit{'s' * (count != 1)}"
            account(steps.store_step(self.options.db, key, kind, checkup.cell, write), what)

        if step := self.earlier.get(key):
            account(step, None)
            return
        title = f"validating on {first.label}" if is_log else f"fitting the spectra of {checkup}"
        params = load_set(db=self.options.db, set_id=set_id) if set_id else None
        function = tasks.validate_file if is_log else tasks.fit_circuits
        self.queue.add(Task(title, function, sources, (params, settings), then))
