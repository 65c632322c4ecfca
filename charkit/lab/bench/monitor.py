"""The events of a running procedure. Another thread sends them, so that no listener can delay a sample."""

import queue
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from charkit.bench.clock import Clock
from charkit.bench.executor.journal import Outcome
from charkit.bench.executor.runner import Job
from charkit.bench.recipes.steps import describe
from charkit.bench.safety.signals import Stop
from charkit.lab.events import QUIET_S, Alarm, Event, Events, RunStatus
from charkit.lab.lab import Lab

_REFRESH_S = 0.25  # as often as a display is worth redrawing
_REPEAT_S = 600.0  # of the procedure's time, after which a long step's status is sent again
_LAST_EVENTS_S = 2.0  # how long a run that has ended waits for its listener
STOPS_LOCK = threading.RLock()  # so that no request is lost while a job changes its switch


class Monitor:
    """It only reads the job. A listener that is slow gets fewer statuses, and all other events late."""

    def __init__(self, events: Events, cell: str, job: Job, stop: Stop) -> None:
        self._events, self._cell, self._job, self._stop = events, cell, job, stop
        self._pending: queue.SimpleQueue[Event | None] = queue.SimpleQueue()
        self.expected_s: float | None = None
        self.outcome: Outcome | None = None

    def send(self, event: Event | None) -> None:
        """None ends the delivery."""
        self._pending.put(event)

    def alarm(self, causes: Sequence[str]) -> None:
        if causes:
            self.send(Alarm(tuple(causes)))

    def status(self) -> RunStatus:
        state, status = self._job.state, self.outcome.status if self.outcome else "running"
        sample = state.voltage_v, state.current_a, state.temperature_c, state.soc(self._job.cell)
        return RunStatus(
            self._cell, status, self._step(), state.time_s - state.paused_s, self.expected_s, *sample
        )

    def deliver(self, every_s: float) -> None:
        last = None
        while True:
            with suppress(Exception, SystemExit):  # whatever a listener does, an alarm must still reach it
                try:
                    if (event := self._pending.get(timeout=every_s)) is None:
                        return
                except queue.Empty:
                    event, state = self.status(), self._job.state
                    is_sampled = state.time_s > (state.step_s or 0.0)  # else the readings are the last step's
                    now = event.step, state.time_s // _REPEAT_S
                    if self.outcome or not (self._events.live or (is_sampled and now != last)):
                        continue
                    last = now
                self._events.send(event)

    def _step(self) -> str:
        job = self._job
        if self.outcome:
            return self.outcome.status
        if self._stop.cause:
            return "switching off"
        if not job.has_begun:
            return "checking the instruments and the cell"
        op, counts = job.op, ".".join(str(loop.passes + 1) for loop in job.state.loops[:])
        return f"{op.place}{f', pass {counts}' * bool(counts)}: {describe(op, job.cell)}"


@contextmanager
def stoppable(lab: Lab, cell: str, stop: Stop) -> Iterator[None]:
    """Meanwhile `lab.stop` sets `stop`, which takes over a request that reached the same job earlier."""
    with STOPS_LOCK:
        stop.cause = stop.cause or lab._stops.get(lab, (cell, stop))[1].cause
        lab._stops[lab] = cell, stop
    try:
        yield
    finally:
        lab._stops.pop(lab, None)


@contextmanager
def monitored(lab: Lab, cell: str, job: Job, stop: Stop, clock: Clock) -> Iterator[Monitor]:
    """Meanwhile `lab.stop` reaches the job. On a virtual clock, steps pass too quickly to tell of each."""
    monitor = Monitor(lab._events, cell, job, stop)
    every_s = _REFRESH_S if lab._events.live or clock.is_real else QUIET_S
    thread = threading.Thread(target=monitor.deliver, args=[every_s], name="events", daemon=True)
    monitor.send(monitor.status())
    thread.start()
    try:
        with stoppable(lab, cell, stop):
            yield monitor
    finally:
        if monitor.outcome:
            monitor.send(monitor.status())
        monitor.send(None)
        thread.join(_LAST_EVENTS_S)
