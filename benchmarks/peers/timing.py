"""Measuring one contestant in a process of its own, so that its peak memory is its own too."""

import multiprocessing
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

from benchmarks.memory import peak_mb

SCALES = (1, 10)
_ENOUGH_S, _LEAST_TURNS = 1.5, 2


class Cost(NamedTuple):
    seconds: float
    peak_mb: float  # of the whole process, with its libraries
    result: Any = None


class Race(NamedTuple):
    work: str
    size: str
    peer: str
    ours: Cost
    theirs: Cost

    def __str__(self) -> str:
        ratio = self.theirs.seconds / self.ours.seconds
        cells = (
            *(self.work, self.size, _time(self.ours.seconds), self.peer, _time(self.theirs.seconds)),
            f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.2f}",
            f"{self.ours.peak_mb:,.0f} / {self.theirs.peak_mb:,.0f}",
        )
        return f"| {' | '.join(cells)} |"


def apart(prepare: Callable[..., Callable[[], Any]], *arguments: object) -> Cost:
    """`prepare` sets up, and returns the work. Its best turn counts, so imports and compiling do not."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_measure, prepare, arguments).result()


def require(condition: bool, otherwise: str) -> None:
    """A race counts only if both sides did the work."""
    if not condition:
        sys.exit(otherwise)


def _measure(prepare: Callable[..., Callable[[], Any]], arguments: tuple[object, ...]) -> Cost:
    work, turns = prepare(*arguments), list[float]()
    while len(turns) < _LEAST_TURNS or sum(turns[1:]) < _ENOUGH_S:
        began = time.perf_counter()
        result = work()
        turns.append(time.perf_counter() - began)
    return Cost(min(turns), peak_mb(), result)


def _time(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1e3 * seconds:.3g} ms"
