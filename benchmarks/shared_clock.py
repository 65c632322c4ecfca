"""A virtual clock for a bench whose runner and emulators are in different processes."""

import time
from multiprocessing.sharedctypes import RawValue

from charkit.bench.clock import VirtualClock


class SharedClock(VirtualClock):
    """One virtual time for a process and those that it starts. They must take turns to sleep."""

    def __init__(self) -> None:
        self._origin_s, self._shared = time.time(), RawValue("d", 0.0)

    def now(self) -> float:
        return self._shared.value

    def sleep(self, seconds: float) -> None:
        self._shared.value += max(seconds, 0.0)
