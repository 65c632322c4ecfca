"""One cell's part of a batch: its sets, stored in the order of its check-ups, and what follows from each."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import sqlalchemy as sa

from charkit._version import __version__
from charkit.batch import tasks
from charkit.batch.plan import Cell, Checkup
from charkit.batch.queue import Queue, Task
from charkit.batch.sources import Source, digest
from charkit.batch.tasks import Outcome
from charkit.lab.batch import steps
from charkit.lab.batch.follow_ups import FollowUps
from charkit.lab.batch.ledger import BatchOptions, Ledger
from charkit.lab.fit import store_set
from charkit.store import batches
from charkit.store.cells import Row
from charkit.store.checkups import BEFORE, NAME, REPLACES, keep_latest_newest
from charkit.store.database.transactions import transaction


@dataclass(eq=False)
class Fit:
    """The fit of one check-up."""

    checkup: Checkup
    sources: list[Source]  # those that can be opened
    earlier: list[Row] = field(default_factory=list)  # the steps that have fitted this check-up before
    is_pilot: bool = False
    key: str = ""
    step: Row | None = None
    outcome: Outcome | None = field(default=None, repr=False)  # until it is stored

    @property
    def contents(self) -> list[str]:
        return sorted(one.sha256 for one in self.sources)

    @property
    def partial_key(self) -> str:
        """Of a fit that left files out, which another version may be able to use."""
        return digest(self.key, __version__)


class CellWork:
    def __init__(
        self, cell: Cell, earlier: Mapping[str, Row], options: BatchOptions, queue: Queue, ledger: Ledger
    ) -> None:
        self._cell, self._steps, self._options = cell, earlier, options
        self._queue, self._ledger = queue, ledger
        self._follow_ups = FollowUps(earlier, options, queue, ledger)
        self.fits = [Fit(one, self._follow_ups.sources(one, one.fitted)) for one in cell.checkups]
        self.fitted_before = [step for step in earlier.values() if step["kind"] == steps.FIT]
        self._due: deque[Fit] = deque()
        self._has_new_set = False

    @property
    def is_known(self) -> bool:
        """Whether an earlier batch has fitted any of these check-ups, wherever its files were."""
        return any(map(self._unchanged, self.fitted_before))

    def recognise(self, by_name: bool) -> None:
        """A check-up is known again by its files' contents, else by their paths or its name."""
        for step in self.fitted_before:
            paths, name = set(step["outcome"]["paths"]), step["outcome"].get("checkup")
            at_paths = [fit for fit in self.fits if paths.intersection(_paths(fit.checkup))]
            alike = [fit for fit in self.fits if fit in at_paths or (by_name and fit.checkup.name == name)]
            for fit in self._unchanged(step) or alike:
                fit.earlier.append(step)

    def _unchanged(self, step: Row) -> list[Fit]:
        return [fit for fit in self.fits if fit.contents == step["outcome"].get("contents")]

    def task(self, fit: Fit, pairs: int | None) -> Task:
        def then(outcome: Outcome) -> None:
            fit.outcome = outcome
            self._store_ready()

        settings = {**self._options.fitting, "capacity_ah": fit.checkup.capacity_ah}
        arguments = settings, pairs, fit.is_pilot and fit.outcome is None
        return Task(f"fitting {fit.checkup}", tasks.fit_checkup, fit.sources, arguments, then)

    def start(self, pairs: int | None) -> None:
        """Once the number of RC pairs is settled. It is None only if no check-up could be fitted."""
        keys: dict[str, Checkup] = {}
        for fit in self.fits:
            inputs = fit.contents, fit.checkup.capacity_ah, self._cell.rated_ah
            fit.key = digest(steps.FIT, self._cell.name, inputs, self._options.fitting, pairs)
            fit.step = self._steps.get(fit.key) or self._steps.get(fit.partial_key)
            if len(fit.sources) < len(fit.checkup.fitted) and fit.earlier and not fit.step:
                fit.step = fit.earlier[-1]
                self._ledger.note(fit.checkup, ["a file cannot be opened now, so its earlier fit stands"])
            if fit.sources and (same := keys.setdefault(fit.key, fit.checkup)) is not fit.checkup:
                self._ledger.fail(fit.checkup, None, f"its files are the same as those of {same}")
            elif fit.step:
                self._follow_up(fit, fit.step, is_new=False)
            elif fit.sources:
                self._due.append(fit)
            else:
                self._follow_ups.validate(fit.checkup, None)
        for fit in self._due:
            if not _pilot_stands(fit.outcome, pairs):
                self._queue.add(self.task(fit, pairs))
                fit.outcome = None
        self._store_ready()

    def _store_ready(self) -> None:
        while self._due and (outcome := self._due[0].outcome):
            fit = self._due.popleft()
            fit.outcome = None
            self._ledger.note(fit.checkup, outcome.notes)
            if outcome.cause or not (outcome.params or outcome.with_spectra):
                self._fail(fit, outcome)
                if self._has_new_set and not self._due:
                    with transaction(self._options.db, write=True) as connection:
                        self._ledger.note(fit.checkup, keep_latest_newest(connection, self._cell.name))
                continue
            write = partial(self._write, fit, outcome)
            key = fit.partial_key if outcome.failed else fit.key
            fit.step = steps.store_step(
                self._options.db, key, steps.FIT, self._cell.name, write, self._cell.rated_ah
            )
            self._follow_up(fit, fit.step, is_new=True)

    def _write(
        self, fit: Fit, outcome: Outcome, connection: sa.Connection, cell: Row
    ) -> tuple[int | None, dict[str, Any]]:
        later = (one.step["set_id"] for one in self.fits[self.fits.index(fit) + 1 :] if one.step)
        before = next(filter(None, later), None)
        replaced = [step["set_id"] for step in fit.earlier if step["set_id"]]
        marks = {NAME: fit.checkup.name, BEFORE: before, REPLACES: replaced}
        set_id, notes = None, list[str]()
        if outcome.params:
            batches.forget_steps(connection, fit.earlier)
            marks = {key: value for key, value in marks.items() if value}
            stored, notes = store_set(connection, cell["name"], outcome.params, outcome.logs, marks=marks)
            set_id = stored["id"]
        if set_id and replaced:
            notes.append(f"set {set_id} replaces set {replaced[-1]} of the same check-up")
        self._has_new_set |= bool(set_id)
        if self._has_new_set and not self._due:
            notes += keep_latest_newest(connection, cell["name"])
        self._ledger.note(fit.checkup, notes)
        known_by = {"contents": fit.contents, "paths": _paths(fit.checkup), "checkup": fit.checkup.name}
        return set_id, known_by | outcome.by_hash(fit.sources)

    def _fail(self, fit: Fit, outcome: Outcome) -> None:
        """Nothing is stored, so the next batch tries again."""
        self._follow_ups.list_failures(fit.checkup, fit.sources, outcome.by_hash(fit.sources))
        if outcome.cause:
            self._ledger.fail(fit.checkup, None, outcome.cause)
        self._follow_ups.validate(fit.checkup, None)
        self._follow_ups.fit_circuits(fit.checkup, [fit.sources[n] for n in outcome.with_spectra], None)

    def _follow_up(self, fit: Fit, step: Row, is_new: bool) -> None:
        checkup, set_id = fit.checkup, step["set_id"]
        if set_id:
            self._ledger.sets[checkup] = set_id
            self._ledger.done(steps.FIT, checkup, step, f"set {set_id}" if is_new else None)
        self._follow_ups.list_failures(checkup, fit.sources, step["outcome"])
        self._follow_ups.validate(checkup, set_id)
        self._follow_ups.fit_circuits(
            checkup, [one for one in fit.sources if one.sha256 in step["outcome"]["spectra"]], set_id
        )


def _paths(checkup: Checkup) -> list[str]:
    return [digest(str(entry.location), entry.sheet) for entry in checkup.fitted]


def _pilot_stands(pilot: Outcome | None, pairs: int | None) -> bool:
    """Whether the outcome of a pilot is also that for these RC pairs."""
    if pilot is None or pairs is None:
        return pilot is not None
    return pilot.params.rc_pairs == pairs if pilot.params else not pilot.cause
