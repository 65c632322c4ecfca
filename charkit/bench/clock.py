"""Time, real or virtual."""

import threading
import time

_BOOT_TIME = getattr(time, "CLOCK_BOOTTIME", None)


class RealClock:
    is_real = True

    def now(self) -> float:
        """Seconds that never run backwards, from any origin."""
        # Linux's monotonic clock stands still while the computer is suspended, but the cell does not.
        return time.perf_counter() if _BOOT_TIME is None else time.clock_gettime(_BOOT_TIME)

    def wall(self) -> float:
        """Seconds since 1970, which another process can compare with."""
        return time.time()

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds, 0.0))


class VirtualClock:
    """Time passes only when somebody sleeps, and then at once."""

    is_real = False

    def __init__(self, wall_s: float | None = None) -> None:
        self._origin_s = time.time() if wall_s is None else wall_s
        self._now_s = 0.0
        self._lock = threading.Lock()

    def now(self) -> float:
        return self._now_s

    def wall(self) -> float:
        return self._origin_s + self.now()

    def sleep(self, seconds: float) -> None:
        with self._lock:
            self._now_s += max(seconds, 0.0)


Clock = RealClock | VirtualClock
