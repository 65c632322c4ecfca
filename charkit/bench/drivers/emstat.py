"""The PalmSens EmStat4, which runs a MethodSCRIPT and streams its results.

Every script is finite and ends with the cell off, so the instrument is safe without the computer.
"""

import math
import re
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from charkit.bench.drivers.analyser import Analyser, Point, Signal
from charkit.bench.drivers.instrument import OVERFLOW
from charkit.bench.drivers.link import Tick
from charkit.bench.errors import BenchError

_ERROR = re.compile(r"[a-zA-Z]?!([0-9A-Fa-f]{4}).*")
_FRAMING = re.compile(r"e?M[0-9A-F]{4}|[e*]")
_AFTER_ERROR_S = 0.06  # the instrument ignores input for 50 ms
_GALVANOSTATIC, _POTENTIOSTATIC = 6, 3
_OCP_S = 0.1  # between readings of the open-circuit potential
_FREQUENCY_TOLERANCE = 0.05  # a point further from its frequency is a different one
_CAUSES = {
    "000F": "the potential is out of range",
    "0014": "the cell is still on",
    "001F": "the technique is not licensed",
    "0032": "critical overload",
    "4205": "an argument is out of bounds",
}
OVERLOAD = 2  # a bit of a variable's status

_EXPONENTS = dict(zip("afpnum kMGTPE", range(-18, 19, 3), strict=True)) | {"i": 0}
_VARIABLE = re.compile(r"([a-z]{2})(?:([0-9A-F]{7})([afpnum kMGTPEi])| {5}nan)((?:,[0-9A-Fa-f]{2,})*)")
_ZERO = 0x8000000


class Variable(NamedTuple):
    kind: str
    value: float
    status: int | None
    range_index: int | None


def decode_package(line: str) -> list[Variable]:
    """Raises ValueError for a line that is not a whole package."""
    matches = [_VARIABLE.fullmatch(field) for field in line[1:].split(";")]
    variables = []
    for match in matches:
        if not match or line[0] != "P":
            raise ValueError(line)
        kind, digits, prefix, extras = match.groups()
        value = float(f"{int(digits, 16) - _ZERO}e{_EXPONENTS[prefix]}") if digits else math.nan
        metadata = {extra[0]: int(extra[1:], 16) for extra in extras.split(",")[1:]}
        variables.append(Variable(kind, value, metadata.get("1"), metadata.get("2")))
    return variables


def literal(value: float) -> str:
    """An integer with an SI prefix, since a script may hold no decimal point: 3.7 is 3700m."""
    if not value:
        return "0"
    exponent = max(3 * math.floor((math.log10(abs(value)) - 4) / 3), -18)
    digits = round(value / 10.0**exponent)
    while digits and digits % 1000 == 0 and exponent < 18:
        digits, exponent = digits // 1000, exponent + 3
    return f"{digits}{next(p for p, e in _EXPONENTS.items() if e == exponent)}".rstrip()


class EmStat(Analyser):
    _was_on = True  # or may have been, since it was last confirmed off

    def voltage_v(self, tick: Tick) -> float:
        found = [self._values(package, ("ab",)) for package in self._open_circuit(tick)]
        if not found:
            raise self.link.failure("ended a script without the voltage that it was to measure")
        return found[-1][0]

    def _open_circuit(self, tick: Tick | None) -> list[list[Variable]]:
        """The instrument refuses this while the cell is on."""
        max_v = literal(self.ratings.max_voltage_v or 0.0)
        script = ["var p", "set_pgstat_chan 0", f"set_pgstat_mode {_POTENTIOSTATIC}"]
        script += [f"set_range ab {max_v}", f"set_autoranging ab {max_v} {max_v}", "cell_off"]
        script += [f"meas_loop_ocp p {literal(_OCP_S)} {literal(2 * _OCP_S)}", *_package("p")]
        return list(self._execute(script, [1.0], tick))

    def measure(self, frequencies_hz: Sequence[float], signal: Signal, tick: Tick) -> Iterator[Point]:
        count, self._was_on = 0, True
        for package in self._execute(self._script(frequencies_hz, signal), frequencies_hz, tick):
            frequency_hz, real_ohm, imaginary_ohm = self._values(package, ("dc", "cc", "cd"))
            due_hz = frequencies_hz[count] if count < len(frequencies_hz) else math.nan
            if not math.isclose(frequency_hz, due_hz, rel_tol=_FREQUENCY_TOLERANCE):
                raise self.link.failure(f"sent a point at {frequency_hz:g} Hz, which is not the one due")
            count += 1
            yield Point(frequency_hz, complex(real_ohm, imaginary_ohm))
        if count < len(frequencies_hz):
            raise self.link.failure(f"ended a sweep after {count} of {len(frequencies_hz)} points")

    def switch_off(self) -> None:
        """A script that failed has skipped its last lines, so this is sent even when none is running."""
        for _ in self._execute(["cell_off"], [], None):
            raise self.link.failure("sent data while the cell was being switched off")
        if self._was_on:
            self._open_circuit(None)
            self._was_on = False

    def _script(self, frequencies_hz: Sequence[float], signal: Signal) -> list[str]:
        max_v, max_a = literal(self.ratings.max_voltage_v or 0.0), (self.ratings.max_current_a or 0.0) / 2
        sweep = f"{literal(frequencies_hz[0])} {literal(frequencies_hz[-1])} {len(frequencies_hz)}"
        voltage_ranges = [f"set_range ab {max_v}", f"set_autoranging ab 1m {max_v}"]
        if signal.amplitude_a is not None:
            peak = literal(math.sqrt(2.0) * signal.amplitude_a)
            mode, loop = _GALVANOSTATIC, f"meas_loop_geis f zr zi {literal(signal.amplitude_a)} {sweep} 0"
            ranges = [f"set_range db {peak}", f"set_autoranging db {peak} {peak}", *voltage_ranges, "set_i 0"]
        else:
            # The level is absolute: anything but the cell's own voltage would be close to a short circuit.
            assert signal.amplitude_v is not None and signal.level_v > 0
            level, rms = literal(signal.level_v), literal(signal.amplitude_v)
            peak_v = math.sqrt(2.0) * signal.amplitude_v
            mode, loop = _POTENTIOSTATIC, f"meas_loop_eis f zr zi {rms} {sweep} {level}"
            ranges = [
                f"set_range_minmax da {literal(signal.level_v - peak_v)} {literal(signal.level_v + peak_v)}",
                *voltage_ranges,
                f"set_range ba {literal(max_a)}",
                f"set_autoranging ba 1m {literal(max_a)}",
                f"set_e {level}",
            ]
        return [
            *("var f", "var zr", "var zi", "set_pgstat_chan 0", f"set_pgstat_mode {mode}"),
            *("set_max_bandwidth 1M", *ranges, "cell_on", loop, *_package("f", "zr", "zi")),
            *("on_finished:", "cell_off"),
        ]

    def _execute(
        self, script: list[str], frequencies_hz: Sequence[float], tick: Tick | None
    ) -> Iterator[list[Variable]]:
        """Run a script and yield its packages. The frequencies tell how long each may take."""
        self.link.write("\n".join(["e", *script, ""]))
        count, echoed = 0, False
        while True:
            due = frequencies_hz[count : count + 1]
            line = self.link.read(self.expect_point(due[0]) if due else 0.0, tick)
            if error := _ERROR.fullmatch(line):
                time.sleep(_AFTER_ERROR_S)
                cause = _CAUSES.get(error[1].upper(), "see the MethodSCRIPT manual")
                raise BenchError(f"{self.name} reports the error {line!r:.60} ({cause})")
            if not echoed and not line.startswith("e"):
                raise self.link.garbled(line)
            echoed = True
            if not line:
                self._busy_until = 0.0
                return
            if not _FRAMING.fullmatch(line):
                try:
                    package = decode_package(line)
                except ValueError:
                    raise self.link.garbled(line) from None
                count += 1
                yield package

    def _values(self, package: list[Variable], kinds: tuple[str, ...]) -> list[float]:
        if tuple(variable.kind for variable in package) != kinds:
            raise self.link.failure(f"sent other quantities than {', '.join(kinds)}, so its reply is garbled")
        if any((v.status or 0) & OVERLOAD or not abs(v.value) < OVERFLOW for v in package):
            raise BenchError(f"{self.name} reports an overflow or an overload; lower the amplitude")
        return [variable.value for variable in package]

    def _synchronise(self) -> str:
        """End any script that is half sent or running, then ask for the type."""
        self.link.write("")
        time.sleep(_AFTER_ERROR_S)
        reply = self.link.synchronise("Z", lambda line: line.startswith("Z"), self._remaining_s())
        while reply and "!" not in reply:
            reply = self.link.read(self._remaining_s())
        self._busy_until = 0.0
        time.sleep(_AFTER_ERROR_S)
        identity = self.link.synchronise(self.profile.identity.ask, lambda line: line.startswith("t"))
        if not identity.endswith("*"):
            self.link.read()
        return identity


def _package(*names: str) -> list[str]:
    return ["pck_start", *(f"pck_add {name}" for name in names), "pck_end", "endloop"]
