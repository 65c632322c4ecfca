"""Running jobs here or elsewhere. Jobs and results are plain values, so the place changes nothing."""

import itertools
import math
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any, TypeVar

from charkit import _compile_notice
from charkit.errors import InputError

_T = TypeVar("_T")
_R = TypeVar("_R")

_SERIAL_S = 3.0  # about what it takes to start a process and load the filters
_PARTS_EACH, _SMALLEST_PART = 4, 8  # several parts balance the load, but each has an overhead
_PROTOCOL = 5  # keeps read-only arrays so, and numba would compile again for writable ones
_ONE_JOB = threading.Lock()


class WorkerDiedError(Exception):
    """The process that ran a job ended without a result, more than once."""


class Workers:
    """The base class is one worker: this process."""

    size = 1
    is_remote = False  # and so cannot open our files

    def __init__(self) -> None:
        self._serial_s = 0.0

    @property
    def in_flight(self) -> int:
        """Jobs to have handed out, so that no worker waits while a result is stored."""
        return 2 * self.size if self.size > 1 or self.is_remote else 1

    def submit(self, function: Callable[..., _R], *arguments: Any) -> "Future[_R]":
        result: Future[_R] = Future()

        def unpack(sent: "Future[bytes]") -> None:
            try:
                result.set_result(pickle.loads(sent.result()))
            except BaseException as error:
                result.set_exception(self._explained(error))

        self._send(pickle.dumps((function, arguments), _PROTOCOL)).add_done_callback(unpack)
        return result

    def wait(self, pending: "Sequence[Future[Any]]") -> None:
        """Until one is done."""
        while not futures.wait(pending, 1.0, futures.FIRST_COMPLETED).done:
            self._poll()

    def map(self, function: Callable[[_T], _R], items: Sequence[_T]) -> Iterator[_R]:
        """The results in order. Local processes start only once the work has proved long."""
        first = 0
        while first < len(items) and (self.size == 1 or self._serial_s < _SERIAL_S) and not self.is_remote:
            began = time.perf_counter()
            found = function(items[first])
            self._serial_s += time.perf_counter() - began
            first += 1
            yield found
        # Large parts first and small ones last, so that the workers end together.
        parts = []
        while first < len(items):
            share = math.ceil((len(items) - first) / (_PARTS_EACH * self.size))
            count = max(share, min(_SMALLEST_PART, len(items) // self.size))
            parts.append(self.submit(_each, function, items[first : first + count]))
            first += count
        yield from itertools.chain.from_iterable(map(self._result, parts))

    def close(self) -> None:
        """Jobs that still run are given up."""

    def _result(self, part: "Future[_R]") -> _R:
        self.wait([part])
        try:
            return part.result()
        except WorkerDiedError as error:
            raise InputError(str(error)) from None

    def _send(self, job: bytes) -> "Future[bytes]":
        done: Future[bytes] = Future()
        try:
            done.set_result(run_job(job))
        except Exception as error:
            done.set_exception(error)
        return done

    def _poll(self) -> None:
        """Called each second of a wait."""

    def _explained(self, error: BaseException) -> BaseException:
        return error


class Processes(Workers):
    """Each has a pool of its own, so that one that is killed takes no other job with it."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self.size, self._closed = size, False
        self._threads, self._own = ThreadPoolExecutor(size), threading.local()
        self._numbers = itertools.count()
        self._others = set(multiprocessing.active_children())

    def close(self) -> None:
        self._closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for child in set(multiprocessing.active_children()) - self._others:
            child.kill()

    def _send(self, job: bytes) -> "Future[bytes]":
        return self._threads.submit(self._run, job)

    def _run(self, job: bytes) -> bytes:
        for _ in range(2):
            if self._closed:
                break
            if not hasattr(self._own, "pool"):
                context, number = multiprocessing.get_context("spawn"), next(self._numbers)
                self._own.pool = ProcessPoolExecutor(1, context, _start_worker, (number,))
            try:
                return self._own.pool.submit(run_job, job).result()
            except BrokenProcessPool:
                del self._own.pool
        raise WorkerDiedError("its process died twice, perhaps for lack of memory; try fewer `workers`")


@contextmanager
def worker_pool(
    count: int | None, scheduler: str | None, warn: Callable[[list[str]], None]
) -> Iterator[Workers]:
    """A cluster, or `count` local workers; by default one for each core."""
    if count not in (None, 1) and scheduler is not None:
        cause = "`workers` counts local processes, and `scheduler` uses a cluster's"
        raise InputError(cause, remedy="give one of them")
    if count is not None and count < 1:
        raise InputError(f"`workers` is {count}, but must be 1 or more")
    if scheduler is not None:
        from charkit.batch.cluster import Cluster

        workers: Workers = Cluster(scheduler, warn)
    else:
        count = count or _cores()
        workers = Processes(count) if count > 1 else Workers()
    try:
        yield workers
    finally:
        workers.close()


def run_job(job: bytes) -> bytes:
    """One at a time in a process, since the limit on BLAS threads and the swarm's generator are global."""
    from threadpoolctl import threadpool_limits

    function, arguments = pickle.loads(job)
    with _ONE_JOB, threadpool_limits(1):
        return pickle.dumps(function(*arguments), _PROTOCOL)


def _each(function: Callable[[_T], _R], items: Sequence[_T]) -> list[_R]:
    return [function(item) for item in items]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_worker(number: int) -> None:
    """Ctrl+C is the parent's to handle, and a worker does not outlive it."""
    if number:  # the first speaks for all
        _compile_notice.keep_quiet()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
