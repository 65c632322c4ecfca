"""Perfect instruments wired straight to a virtual cell: a dry run, with no sockets and no noise."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from charkit.bench.bench_file import Bench
from charkit.bench.clock import VirtualClock
from charkit.bench.drivers.analyser import Analyser, Point, Signal
from charkit.bench.drivers.cycler import Cycler, Reading, Switch
from charkit.bench.drivers.espec import Espec
from charkit.bench.drivers.instrument import Instrument
from charkit.bench.drivers.link import Tick
from charkit.bench.drivers.profile import Ratings
from charkit.bench.executor.journal import Event, Outcome, Record, RunStart, Sample, SpectrumStart
from charkit.bench.executor.runner import Job, execute
from charkit.bench.safety.limits import Cell
from charkit.bench.safety.signals import Stop
from charkit.bench.station import Station
from charkit.virtual.cell import VirtualCell

_CHAMBER_K_PER_S = 1.0 / 60.0  # a typical ramp
_PERIODS_PER_POINT = 3.0  # as a typical analyser takes


def cell_like(cell: Cell) -> VirtualCell:
    """Half charged, with the given cell's capacity and voltage window."""
    return VirtualCell(capacity_ah=cell.capacity_ah, soc=0.5, empty_v=cell.empty_v, full_v=cell.full_v)


@dataclass
class Rehearsal:
    """A sink that keeps the rows, with time and charge counted from the start."""

    rows: list[Sample] = field(default_factory=list)
    runs: list[RunStart] = field(default_factory=list)
    notes: dict[str, None] = field(default_factory=dict)
    spectra: int = 0
    throughput_ah: float = 0.0
    outcome: Outcome | None = None
    _run_ah: float = 0.0

    @property
    def duration_s(self) -> float:
        return self.rows[-1].time_s if self.rows else 0.0

    def commit(self, records: list[Record], state: dict[str, Any]) -> None:
        for record in records:
            if isinstance(record, Sample):
                time_s, charge_ah = record.time_s + self.runs[-1].start_s, record.charge_ah + self._run_ah
                self.rows.append(Sample(time_s, *record[1:4], charge_ah))
            elif isinstance(record, RunStart):
                self.runs.append(record)
                self._run_ah = self.rows[-1].charge_ah if self.rows else 0.0
            elif isinstance(record, Event) and record.kind == "note":
                self.notes[record.text] = None
            self.spectra += isinstance(record, SpectrumStart)
        self.throughput_ah = state["throughput_ah"]

    def check(self) -> None:
        """Nothing can fail in memory."""

    def close(self, outcome: Outcome) -> None:
        """`rehearse` stores the outcome."""


def rehearse(job: Job, bench: Bench, stop: Stop) -> Rehearsal:
    rehearsal = Rehearsal()
    rehearsal.outcome = execute(job, _IdealStation(bench, cell_like(job.cell)), rehearsal, stop)
    return rehearsal


class _IdealStation(Station):
    """With the real instruments' ratings, so that the runner decides as it would on the bench."""

    def __init__(self, bench: Bench, cell: VirtualCell) -> None:
        super().__init__(bench, VirtualClock())
        self.cycler = cycler = _Cycler(self.cycler, cell, self)
        self.thermometer = None
        if self.analyser:
            self.analyser = _Analyser(self.analyser, cycler)
        if self.chamber:
            self.chamber = _Chamber(self.chamber, cycler)

    def connect(self, instruments: Sequence[Instrument]) -> None:
        """There is no link to open."""

    def set_up(self, cell: Cell | None, set_points_c: Sequence[float] = ()) -> None:
        """Ideal instruments need no settings."""


class _Cycler(Cycler):
    def __init__(self, real: Cycler, cell: VirtualCell, station: Station) -> None:
        self.cell, self.set_c = cell, cell.ambient_c
        self._real, self._clock = real, station.clock
        self._source = (0.0, 0.0, 0.0)
        self._time_s = 0.0

    def ratings(self, direction: float) -> Ratings:
        return self._real.ratings(direction)

    def drive(self, current_a: float, voltage_v: float) -> list[Switch]:
        if self._clock.now() > self._time_s:
            self.read()
        self._source = (voltage_v, max(current_a, 0.0), max(-current_a, 0.0))
        return [Switch(self._time_s, current_a)]

    def read(self) -> Reading:
        cell, dt_s, self._time_s = self.cell, self._clock.now() - self._time_s, self._clock.now()
        reach_k = _CHAMBER_K_PER_S * dt_s
        cell.ambient_c += min(max(self.set_c - cell.ambient_c, -reach_k), reach_k)
        current_a, voltage_v = cell.regulate(*self._source, dt_s)
        return Reading(voltage_v, current_a)

    def switch_off(self) -> None:
        self.drive(0.0, 0.0)


class _Analyser(Analyser):
    def __init__(self, real: Analyser, cycler: _Cycler) -> None:
        super().__init__(real.device, "", real.clock)
        self._real, self._cycler = real, cycler

    @property
    def fixed_amplitude_a(self) -> float | None:
        return self._real.fixed_amplitude_a

    def voltage_v(self, tick: Tick) -> float:
        return self._cycler.read().voltage_v

    def measure(self, frequencies_hz: Sequence[float], signal: Signal, tick: Tick) -> Iterator[Point]:
        for frequency_hz in frequencies_hz:
            self.clock.sleep(1.0 + _PERIODS_PER_POINT / frequency_hz)
            yield Point(frequency_hz, self._cycler.cell.impedance(frequency_hz))

    def switch_off(self) -> None:
        """It never passes a DC current."""


class _Chamber(Espec):
    def __init__(self, real: Espec, cycler: _Cycler) -> None:
        super().__init__(real.device, "", real.clock)
        self._cycler = cycler

    def hold(self, set_c: float) -> None:
        self._cycler.set_c = set_c

    def temperature_c(self) -> float:
        return self._cycler.cell.ambient_c
