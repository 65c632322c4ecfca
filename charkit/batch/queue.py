"""Handing tasks to the workers a few at a time, so that memory stays small and results are stored early."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any, NamedTuple

from charkit.batch.sources import Source
from charkit.batch.tasks import Outcome
from charkit.batch.workers import WorkerDiedError, Workers
from charkit.errors import InputError


class Task(NamedTuple):
    title: str
    function: Callable[..., Outcome]
    sources: Sequence[Source]
    arguments: tuple[Any, ...]
    then: Callable[[Outcome], None]  # may add further tasks


class Queue:
    def __init__(self, workers: Workers, advance: Callable[[str], None]) -> None:
        self._workers, self._advance = workers, advance
        self._waiting: deque[Task] = deque()
        self._running: dict[Future[Outcome], Task] = {}

    def add(self, task: Task) -> None:
        self._waiting.append(task)

    def drain(self) -> None:
        while self._waiting or self._running:
            while self._waiting and len(self._running) < self._workers.in_flight:
                self._start(self._waiting.popleft())
            if self._running:
                self._advance(next(iter(self._running.values())).title)
                self._workers.wait(list(self._running))
            for future in [future for future in self._running if future.done()]:
                self._running.pop(future).then(_outcome(future))

    def _start(self, task: Task) -> None:
        if not self._running:
            self._advance(task.title)
        try:
            sources = [one.packed() for one in task.sources] if self._workers.is_remote else task.sources
        except InputError as error:
            task.then(Outcome(str(error)))
            return
        self._running[self._workers.submit(task.function, sources, *task.arguments)] = task


def _outcome(future: "Future[Outcome]") -> Outcome:
    """Tasks catch bad input themselves, so an InputError is about the workers, and ends the batch."""
    try:
        return future.result()
    except InputError:
        raise
    except WorkerDiedError as error:
        return Outcome(str(error))
    except MemoryError:
        return Outcome("there was not enough memory; try fewer `workers`")
    except Exception as error:
        return Outcome(f"charkit has a fault here, please report it ({type(error).__name__}: {error})")
