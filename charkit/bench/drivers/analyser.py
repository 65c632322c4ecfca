"""What the runner needs of an impedance analyser."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from charkit.bench.bench_file import Device
from charkit.bench.clock import Clock
from charkit.bench.drivers.cycler import Reading, Switch
from charkit.bench.drivers.instrument import Instrument
from charkit.bench.drivers.link import Tick
from charkit.bench.drivers.profile import Ratings
from charkit.bench.safety.limits import Cell

_SLOWEST_PERIODS, _SLOWEST_START_S = 20.0, 10.0


class Point(NamedTuple):
    frequency_hz: float
    impedance_ohm: complex


class Signal(NamedTuple):
    """An rms current, or else an rms voltage around the cell's own."""

    amplitude_a: float | None
    amplitude_v: float | None = None
    level_v: float = 0.0


class Analyser(Instrument):
    sweeps = True  # several frequencies in one request

    def __init__(self, device: Device, library: str, clock: Clock) -> None:
        super().__init__(device, library, clock)
        self._busy_until = 0.0

    @property
    def fixed_amplitude_a(self) -> float | None:
        """The rms current of an analyser that does not let it be chosen."""
        return None

    def most_amplitude_a(self, cell: Cell) -> float:
        """The largest rms current whose peaks both the cell and the analyser allow."""
        return min(
            cell.max_charge_a, cell.max_discharge_a, self.ratings.max_current_a or math.inf
        ) / math.sqrt(2)

    def settable_hz(self, frequencies_hz: list[float]) -> list[float]:
        return frequencies_hz

    def set_up(self) -> None:
        self.switch_off()

    @abstractmethod
    def voltage_v(self, tick: Tick) -> float: ...

    @abstractmethod
    def measure(self, frequencies_hz: Sequence[float], signal: Signal, tick: Tick) -> Iterator[Point]:
        """The frequencies are evenly spaced on a log scale. The cell is disconnected afterwards."""

    def expect(self, frequency_hz: float) -> None:
        """A run that died may have left a point in hand, which must end before the analyser answers."""
        self._begin_point(frequency_hz)

    def _begin_point(self, frequency_hz: float) -> float:
        """How many real seconds the point may take."""
        self._busy_until = self.clock.now() + _SLOWEST_START_S + _SLOWEST_PERIODS / frequency_hz
        return self._patience_s()

    def _patience_s(self) -> float:
        return max(self._busy_until - self.clock.now(), 0.0) if self.clock.is_real else 0.0


class Voltmeter:
    """An analyser in the place of the cycler, on a bench that has none. It can only watch a rest."""

    def __init__(self, analyser: Analyser) -> None:
        self._analyser = analyser

    def ratings(self, direction: float) -> Ratings:
        return self._analyser.ratings

    def holds_voltage(self, direction: float) -> bool:
        return True

    def drive(self, current_a: float, voltage_v: float) -> list[Switch]:
        assert not current_a
        return []

    def read(self) -> Reading:
        return Reading(self._analyser.voltage_v(lambda: None), 0.0)

    def confirm(self) -> None:
        pass

    def switch_off(self) -> None:
        pass
