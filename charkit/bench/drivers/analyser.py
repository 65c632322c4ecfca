"""What the runner needs of an impedance analyser."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from charkit.bench.drivers.cycler import Cycler, Reading, Switch
from charkit.bench.drivers.instrument import Instrument
from charkit.bench.drivers.link import Tick
from charkit.bench.drivers.profile import Ratings
from charkit.bench.safety.limits import Cell

_MAX_PERIODS, _MAX_START_S = 20.0, 10.0  # a point that takes longer has timed out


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
    _busy_until = 0.0  # on the clock, with the point that it is measuring

    @property
    def fixed_amplitude_a(self) -> float | None:
        """The rms current of an analyser that does not let it be chosen."""
        return None

    def max_amplitude_a(self, cell: Cell) -> float:
        """The largest rms current whose peaks both the cell and the analyser allow."""
        peak_a = min(cell.max_charge_a, cell.max_discharge_a, self.ratings.max_current_a or math.inf)
        return peak_a / math.sqrt(2)

    def settable_hz(self, frequencies_hz: list[float]) -> list[float]:
        return frequencies_hz

    def set_up(self) -> None:
        self.switch_off()

    @abstractmethod
    def voltage_v(self, tick: Tick) -> float: ...

    @abstractmethod
    def measure(self, frequencies_hz: Sequence[float], signal: Signal, tick: Tick) -> Iterator[Point]:
        """The frequencies are evenly spaced on a log scale. The cell is disconnected afterwards."""

    def expect_point(self, frequency_hz: float) -> float:
        """Allow for a point that is being measured. Returns how many real seconds it may take."""
        self._busy_until = self.clock.now() + _MAX_START_S + _MAX_PERIODS / frequency_hz
        return self._remaining_s()

    def _remaining_s(self) -> float:
        return max(self._busy_until - self.clock.now(), 0.0) if self.clock.is_real else 0.0


class Voltmeter(Cycler):
    """An analyser in the place of the cycler, on a bench that has none. It can only watch a rest."""

    def __init__(self, analyser: Analyser) -> None:
        self._analyser = analyser

    def ratings(self, direction: float) -> Ratings:
        return self._analyser.ratings

    def drive(self, current_a: float, voltage_v: float) -> list[Switch]:
        assert not current_a
        return []

    def read(self) -> Reading:
        return Reading(self._analyser.voltage_v(lambda: None), 0.0)
