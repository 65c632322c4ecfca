"""What all emulated instruments share: a place on the rig, a record of their lines, noise and faults."""

import math
import random
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from typing import ClassVar

from charkit.errors import InputError
from charkit.virtual.faults import Fault, garble
from charkit.virtual.instruments.terminals import Source
from charkit.virtual.rig import Rig
from charkit.virtual.server import Connection, Server

OVERFLOW = 9.9e37
_SLICE_S = 0.02  # a measurement in real time is this quick to notice an abort


class Emulator(ABC):
    """A subclass sets itself up in `_power_up` and does its work in `_execute`, under the rig's lock."""

    _line_end: ClassVar[str] = "\n"
    _can_run_away: ClassVar[bool] = False

    def __init__(self, model: str, rig: Rig, server: Server, seed: str) -> None:
        self.model = model
        self.rig = rig
        self.server = server
        self.output_on = False
        self.lines = 0
        self.transcript: list[str] | None = None
        self.rejected: deque[str] = deque(maxlen=100)
        self._random = random.Random(seed)
        self._connection: Connection | None = None
        self._faults: list[tuple[Fault, int, float]] = []
        self._dead = self._stuck = self._runaway = False
        self._power_up()

    def inject(self, fault: Fault) -> Fault:
        if fault.kind == "runaway" and not self._can_run_away:
            raise InputError("the fault 'runaway' needs a chamber")
        with self.rig.lock:
            self._faults.append((fault, self.lines + fault.after_lines, self.rig.clock.now() + fault.after_s))
        return fault

    def revive(self) -> None:
        """End the permanent faults: dead, stuck and runaway."""
        with self.rig.lock:
            self.rig.advance()
            self._dead = self._stuck = self._runaway = False

    def receive(self, line: str, connection: Connection) -> None:
        self.lines += 1
        if self.transcript is not None:
            self.transcript.append(line)
        if self._dead:
            return
        while (fault := self._fires("call")) and fault.action:
            fault.action()
        with self.rig.lock:
            self._connection = connection
            self.rig.advance()
            if self._faults and not self._survives_faults(connection):
                return
            reply = self._execute(line)
        if reply is not None:
            self._send(reply)

    @property
    def engaged(self) -> bool:
        """Whether no other instrument should be using the cell."""
        return self.output_on

    def sources(self) -> tuple[Source, ...]:
        return ()

    def next_event_s(self, until_s: float) -> float:
        """When `update` must next be called, while the rig advances to `until_s`."""
        return math.inf

    def update(self, dt_s: float) -> None:  # noqa: B027
        """Do what needs no command, after `dt_s` have passed or something has changed."""

    @abstractmethod
    def _power_up(self) -> None: ...

    @abstractmethod
    def _execute(self, line: str) -> str | None:
        """Carry out a line, and return the reply if it has one."""

    def _switch(self, on: bool) -> None:
        if on or not self._stuck:
            self.output_on = on

    def _trip(self) -> None:
        self.output_on = False

    def _noisy(self, value: float, sigma: float, step: float = 0.0) -> float:
        value = self._random.gauss(value, sigma)
        return step * round(value / step) if step else value

    def _frame(self, reply: str) -> str:
        return reply + self._line_end

    def _send(self, reply: str) -> None:
        if self._connection is None or self._dead or self._fires("timeout"):
            return
        if self._fires("garbled"):
            reply = garble(reply)
        if late := self._fires("late"):
            self._connection.hold(late.delay_s)
        self._connection.send(self._frame(reply))

    def _pause(self, seconds: float, interrupted: Callable[[], bool] = lambda: False) -> None:
        """Let a measurement take its time. The caller holds the rig's lock, which is free meanwhile."""
        clock = self.rig.clock
        end_s = clock.now() + seconds
        slice_s = _SLICE_S if clock.is_real else seconds
        self.rig.settle()
        self.rig.lock.release()
        try:
            while (remaining_s := end_s - clock.now()) > 1e-6:
                if interrupted() or self.server.stopping.is_set():
                    break
                clock.sleep(min(remaining_s, slice_s))
        finally:
            self.rig.lock.acquire()
        self.rig.advance()

    def _fires(self, kind: str) -> Fault | None:
        """Take the first fault of this kind that is due."""
        if not self._faults:
            return None
        with self.rig.lock:
            for n, (fault, lines, time_s) in enumerate(self._faults):
                if fault.kind == kind and self.lines > lines and self.rig.clock.now() >= time_s:
                    del self._faults[n]
                    fault.fired = True
                    return fault
        return None

    def _survives_faults(self, connection: Connection) -> bool:
        """Fire the faults that any line suits, and tell whether the line still arrives."""
        self._stuck |= bool(self._fires("stuck"))
        self._runaway |= bool(self._fires("runaway"))
        if self._fires("trip"):
            self._trip()
            self.rig.settle()
        if self._fires("dead"):
            self._dead = True
            self.server.hang_up()
        elif self._fires("drop"):
            connection.hang_up()
        return connection.open
