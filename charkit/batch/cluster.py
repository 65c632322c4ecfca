"""Workers on a Dask cluster. The scheduler gives the jobs of a worker that dies to the others."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from importlib import metadata
from typing import Any

from charkit._version import __version__
from charkit.batch.workers import WorkerDiedError, Workers, run_job
from charkit.errors import InputError

_CONNECT_S = 10.0  # for the scheduler to answer
_COUNT_S = 5.0  # between counts of the workers, which may come and go


class Cluster(Workers):
    is_remote = True

    def __init__(self, address: str, warn: Callable[[list[str]], None]) -> None:
        super().__init__()
        try:
            import distributed
        except ImportError:
            remedy = 'install it with `pip install "charkit[cluster]"`'
            raise InputError("`scheduler` needs Dask", remedy=remedy) from None
        self._address, self._warn, self._counted = address, warn, time.monotonic()
        self._idle = False
        self._dask: Any = distributed
        # Dask logs a traceback for each attempt to connect, where we give one message.
        self._log = logging.getLogger("distributed")
        self._level = self._log.level
        self._log.setLevel(logging.CRITICAL)
        try:
            if not address.strip():  # Dask would start a cluster of its own
                raise ValueError("the address is empty")
            self._client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            self._log.setLevel(self._level)
            cause = f"no Dask scheduler answers there ({error})"
            remedy = "give the address that `dask scheduler` prints, such as tcp://host:8786"
            raise InputError(cause, source=f"scheduler {address}", remedy=remedy) from None
        self._executor = self._client.get_executor(pure=False)
        try:
            self._check_versions()
            if max(self._count(), default=1) > 1:
                warn(["a worker runs one job at a time; use `dask worker --nworkers N --nthreads 1`"])
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=_COUNT_S)
        self._log.setLevel(self._level)

    def _send(self, job: bytes) -> "Future[bytes]":
        if self._client.status != "running":
            raise self._lost()
        return self._executor.submit(_run_as, __version__, job)

    def _poll(self) -> None:
        if self._client.status != "running":
            raise self._lost()
        if time.monotonic() - self._counted > _COUNT_S:
            self._count()

    def _count(self) -> list[int]:
        """The threads of each worker. Workers may come and go."""
        try:
            threads = list(self._client.nthreads().values())
        except OSError:
            raise self._lost() from None
        if not threads and not self._idle:
            self._warn([f"the cluster has no workers; waiting for one (`dask worker {self._address}`)"])
        self.size, self._idle, self._counted = max(len(threads), 1), not threads, time.monotonic()
        return threads

    def _check_versions(self) -> None:
        found = self._client.run(metadata.version, "charkit", on_error="return")
        try:
            found["the scheduler"] = self._client.run_on_scheduler(metadata.version, "charkit")
        except metadata.PackageNotFoundError as error:
            found["the scheduler"] = error
        for place, version in found.items():
            if isinstance(version, metadata.PackageNotFoundError):
                remedy = f"install version {__version__} there"
                raise InputError(f"charkit is not installed on {place}", remedy=remedy)

    def _explained(self, error: BaseException) -> BaseException:
        if isinstance(error, self._dask.KilledWorker):
            return WorkerDiedError("each worker that ran it died, perhaps for lack of memory")
        return self._lost() if isinstance(error, CancelledError | self._dask.client.CancelledError) else error

    def _lost(self) -> InputError:
        return InputError(f"the connection to the scheduler at {self._address} was lost")


def _run_as(version: str, job: bytes) -> bytes:
    """Checked with each job, since a worker may join at any time."""
    if version != __version__:
        remedy = "install the same"
        raise InputError(f"a worker has charkit {__version__}, and this computer {version}", remedy=remedy)
    return run_job(job)
