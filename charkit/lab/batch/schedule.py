"""The order of a batch: choosing each type's RC pairs, then its cells' steps, and last the pools."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from statistics import median_low

from charkit.batch.plan import Cell, grouped
from charkit.batch.queue import Queue
from charkit.batch.tasks import Outcome
from charkit.batch.workers import Workers
from charkit.lab.batch.checkups import CellWork, Fit
from charkit.lab.batch.ledger import BatchOptions, Ledger
from charkit.lab.batch.pools import pool_type
from charkit.store import batches, cells, sets
from charkit.store.cells import Row
from charkit.store.database.transactions import NothingStored, transaction

_PILOTS = 3  # the first, the middle and the last check-up


def run_batch(
    planned: Sequence[Cell],
    options: BatchOptions,
    workers: Workers,
    ledger: Ledger,
    advance: Callable[[str], None],
) -> None:
    queue, types = Queue(workers, advance), grouped(planned, "type")
    steps: dict[str, dict[str, Row]] = {}
    newest: dict[str, list[Row]] = {}
    with suppress(NothingStored), transaction(options.db) as connection:
        for cell in planned:
            if cells.list_cells(connection, cell.name):
                steps[cell.name] = batches.steps_of(connection, cell.name)
                newest[cell.name] = sets.of_logs(connection, cell.name)[-1:]
    for members in types.values():
        work = []
        for cell in members:
            advance(f"looking at the files of {cell.name}")
            work.append(CellWork(cell, steps.get(cell.name, {}), options, queue, ledger))
        # Another folder may reuse the names for later check-ups; a moved one holds some unchanged.
        is_known = any(one.is_known for one in work)
        for one in work:
            one.recognise(by_name=is_known)
        known = [step for one in work for step in one.fitted_before if step["set_id"]] or [
            row for cell in members for row in newest.get(cell.name, ())
        ]
        earlier_pairs = max(known, key=lambda row: row["id"])["rc_pairs"] if known else None
        _RcPairChoice(work, queue).settle(options.rc_pairs, earlier_pairs)
    queue.drain()
    for name, members in types.items() if options.pools else ():
        advance(f"pooling {name}")
        pool_type(name, members, options.db, ledger)


class _RcPairChoice:
    """Sets pool and interpolate only with one number of RC pairs, so a type's fits wait for that choice.

    It is the median of what the first, the middle and the last check-up choose.
    """

    def __init__(self, work: Sequence[CellWork], queue: Queue) -> None:
        self._work, self._queue = work, queue
        fits = [(cell, fit) for cell in work for fit in cell.fits if fit.sources]
        first = dict.fromkeys([0, len(fits) // 2, len(fits) - 1, *range(len(fits))] if fits else [])
        self._untried = [fits[n] for n in first]
        self._pilots: list[Fit] = []

    def settle(self, given: int | None, known: int | None) -> None:
        if given is not None:
            self._start(given)
        elif known is None:
            self._try_more()
        else:
            for _, fit in self._untried[:_PILOTS]:
                fit.is_pilot = True
            self._start(known)

    def _try_more(self) -> None:
        chosen, self._untried = self._untried[:_PILOTS], self._untried[_PILOTS:]
        self._pilots = [fit for _, fit in chosen]
        for cell, fit in chosen:

            def then(outcome: Outcome, fit: Fit = fit) -> None:
                fit.outcome = outcome
                self._decide()

            fit.is_pilot = True
            self._queue.add(cell.task(fit, None)._replace(then=then))
        if not chosen:
            self._start(None)

    def _decide(self) -> None:
        outcomes = [fit.outcome for fit in self._pilots if fit.outcome]
        if len(outcomes) < len(self._pilots):
            return
        if counts := [outcome.params.rc_pairs for outcome in outcomes if outcome.params]:
            self._start(median_low(counts))
        else:
            self._try_more()

    def _start(self, pairs: int | None) -> None:
        for cell in self._work:
            cell.start(pairs)
