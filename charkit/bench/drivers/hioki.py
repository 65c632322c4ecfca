"""The Hioki BT4560, which measures one frequency for each request."""

import math
from collections.abc import Iterator, Sequence

from charkit.bench.drivers.analyser import Analyser, Point, Signal
from charkit.bench.drivers.instrument import decimal
from charkit.bench.drivers.link import Tick
from charkit.bench.errors import BenchError

# The range decides the measuring current.
_RANGES = {"100 mohm": ("100E-3", 0.05), "10 mohm": ("10E-3", 0.5), "3 mohm": ("3.0E-03", 1.5)}
_FREQUENCY_TOLERANCE = 0.01  # less than one step of its frequency setting
_SETUP = (
    *(":SYST:HEAD OFF", ":INIT:CONT OFF", ":TRIG:SOUR IMM", ":MEAS:VAL 1"),
    *(":SAMP:RATE Z,SLOW", ":SAMP:RATE V,SLOW", ":SAMP:DEL:MODE WAVE", ":SAMP:DEL:WAVE 1"),
    *(":CALC:AVER 1", ":ADJ:SLOP ON", ":ZERO:CROS ON"),
)


class Hioki(Analyser):
    sweeps = False

    @property
    def fixed_amplitude_a(self) -> float:
        return self._range[1]

    @property
    def _range(self) -> tuple[str, float]:
        if (found := _RANGES.get(self.device.options.get("range", ""))) is None:
            raise BenchError(f"{self.name}: its option range must be one of: {', '.join(_RANGES)}")
        return found

    def settable_hz(self, frequencies_hz: list[float]) -> list[float]:
        """Two significant digits, and steps of 10 Hz from 100 Hz up."""
        return list(dict.fromkeys(round(f, max(1 - math.floor(math.log10(f)), -1)) for f in frequencies_hz))

    def set_up(self) -> None:
        """With no reset, which would start measuring, and no error queue, so the range is read back."""
        for command in (*_SETUP, f":RANG {self._range[0]}"):
            self.link.write(command)
        if not math.isclose(found := self._number(self.link.ask(":RANG?")), float(self._range[0])):
            raise BenchError(f"{self.name} is in its {found:g} Ω range, not in {self._range[0]} Ω as set")
        self.switch_off()

    def voltage_v(self, tick: Tick) -> float:
        self._select("V")
        return self._read(1.0, 1, tick)[0]

    def measure(self, frequencies_hz: Sequence[float], signal: Signal, tick: Tick) -> Iterator[Point]:
        self._select("RV")
        for wanted_hz in frequencies_hz:
            self.link.write(f":FREQ {decimal(wanted_hz)}")
            frequency_hz = self._number(self.link.ask(":FREQ?"))
            if not math.isclose(frequency_hz, wanted_hz, rel_tol=_FREQUENCY_TOLERANCE):
                raise BenchError(f"{self.name} was set to {wanted_hz:g} Hz, but is at {frequency_hz:g} Hz")
            real_ohm, imaginary_ohm, _ = self._read(frequency_hz, 3, tick)
            yield Point(frequency_hz, complex(real_ohm, imaginary_ohm))

    def switch_off(self) -> None:
        """It has no output switch. It is idle once it has answered, if it does not measure by itself."""
        self.link.write(":SYST:HEAD OFF")
        self.link.write(":INIT:CONT OFF")
        self._number(self.link.ask(":FREQ?"))

    def _select(self, function: str) -> None:
        self.link.write(f":FUNC {function}")
        if (reply := self.link.ask(":FUNC?")).strip().upper() != function:
            raise self.link.garbled(reply)

    def _read(self, frequency_hz: float, count: int, tick: Tick) -> list[float]:
        reply = self.link.ask(":READ?", self.expect_point(frequency_hz), tick)
        self._busy_until = 0.0
        return self._readings(reply, count)

    def _synchronise(self) -> str:
        """A point cannot be aborted, so this waits for its end."""
        identity = self.link.synchronise(self.profile.identity.ask, self._pattern.search, self._remaining_s())
        self._busy_until = 0.0
        return identity
