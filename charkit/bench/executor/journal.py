"""What a procedure records, gathered in batches for a sink."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from charkit.bench.drivers.analyser import Point
from charkit.bench.executor.state import State

_BATCH_S = 0.2  # of real time between commits: the most that a crash loses


class Sample(NamedTuple):
    """Time and charge count from the run's first row."""

    time_s: float
    current_a: float
    voltage_v: float | None
    temperature_c: float | None
    charge_ah: float


class RunStart(NamedTuple):
    """Ends the run before it."""

    name: str
    purpose: str
    start_s: float
    depth_ah: float | None  # below full


class Event(NamedTuple):
    time_s: float
    kind: str  # "step", "gap", "note" or "stop"
    text: str


class CheckupStart(NamedTuple):
    """The runs that begin from here on show the cell at a new state of health."""


class Capacity(NamedTuple):
    capacity_ah: float


class SpectrumStart(NamedTuple):
    """The points that follow belong to it."""

    time_s: float
    planned_points: int
    soc: float | None
    voltage_v: float
    temperature_c: float | None


Record = Sample | RunStart | Event | CheckupStart | Capacity | SpectrumStart | Point


class Outcome(NamedTuple):
    status: str  # "finished"; "stopped" on request; or "failed"
    cause: str | None
    unsafe: Sequence[str] = ()  # why an output is not confirmed off
    bug: BaseException | None = None


class Sink(Protocol):
    def commit(self, records: list[Record], state: dict[str, Any]) -> None:
        """Store these together or not at all. Only the first call waits, to show that storing works."""

    def check(self) -> None:
        """Raise BenchError if something could not be stored."""

    def close(self, outcome: Outcome) -> None:
        """Store what is left, and how the procedure ended. Raises BenchError if it cannot."""


class Journal:
    def __init__(self, sink: Sink, state: State) -> None:
        self._sink, self._state = sink, state
        self._pending: list[Record] = []
        self._sent_at = 0.0

    def row(self, time_s: float, wall_s: float, current_a: float, voltage_v: float | None) -> None:
        """Count the current since the last row, and add a row."""
        state = self._state
        moved_ah = current_a * (time_s - state.time_s) / 3600.0
        state.charge_ah += moved_ah
        state.throughput_ah += abs(moved_ah)
        state.time_s, state.wall_s, state.current_a = time_s, wall_s, current_a
        if voltage_v is not None:
            state.voltage_v = voltage_v
        if state.run_s is None:
            self.open_run(voltage_v)
        else:
            run_s, run_ah = time_s - state.run_s, state.charge_ah - state.run_ah
            self.add(Sample(run_s, current_a, voltage_v, state.temperature_c, run_ah))

    def open_run(self, voltage_v: float | None) -> None:
        """Begin the next run at the last row, which it shares with the run before."""
        state = self._state
        state.run_s, state.run_ah = state.time_s, state.charge_ah
        self.add(RunStart(state.run_name, state.run_purpose, state.time_s, state.depth_ah))
        self.add(Sample(0.0, state.current_a, voltage_v, state.temperature_c, 0.0))

    @property
    def run_time_s(self) -> float:
        return self._state.time_s - (self._state.run_s or 0.0)

    def note(self, kind: str, text: str) -> None:
        self.add(Event(self.run_time_s, kind, text))

    def add(self, record: Record) -> None:
        self._pending.append(record)

    def send_if_due(self) -> None:
        self._sink.check()
        if self._pending and time.monotonic() - self._sent_at >= _BATCH_S:
            self.send()

    def send(self) -> None:
        records, self._pending, self._sent_at = self._pending, [], time.monotonic()
        self._sink.commit(records, self._state.dump())
