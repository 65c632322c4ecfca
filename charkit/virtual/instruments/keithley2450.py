"""Keithley's 2450, 2460 and 2461 SourceMeters in their native SCPI."""

import math
import time
from functools import partial
from typing import ClassVar, NamedTuple

from charkit.virtual.instruments.buffers import DEFAULT, Buffers, Reading, parse_elements
from charkit.virtual.instruments.emulator import OVERFLOW
from charkit.virtual.instruments.scpi_syntax import ScpiError, between, boolean, choose, number, one_of, whole
from charkit.virtual.instruments.sourcemeter import FUNCTIONS, OTHER, QUANTITIES, Ratings, SourceMeter

_DECADES_A = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1.0)
_RANGES_2450_V = (0.02, 0.2, 2.0, 20.0, 200.0)
_RANGES_V, _RANGES_A = (0.2, 2.0, 7.0, 10.0, 20.0, 100.0), (*_DECADES_A, 4.0, 5.0, 7.0)
_CLAMPS = {f"PROT{v}": float(v) for v in (2, 5, 10, 20, 40, 60, 80)} | {"NONE": math.inf}
_UNITS = {"VOLT": "Volt DC", "CURR": "Amp DC", "RES": "Ohm"}


class _Sweep(NamedTuple):
    source: str
    levels: tuple[float, ...]
    delay_s: float
    points: float  # infinite for an endless sweep
    aborts_at_limit: bool
    buffer: str


class Keithley2450(SourceMeter):
    _ratings_by_model: ClassVar = {
        "2450": Ratings(((21.0, 1.05), (210.0, 0.105)), _RANGES_2450_V, (1e-8, 1e-7, *_DECADES_A)),
        "2460": Ratings(((10.5, 7.0), (21.0, 4.2), (100.0, 1.0)), _RANGES_V, _RANGES_A),
        "2461": Ratings(((10.5, 7.35), (21.0, 5.0), (105.0, 1.05)), _RANGES_V, (*_RANGES_A, 10.0)),
    }
    _normal_off_share = 0.1
    _power_error = -221
    _queue_length = 1000
    _no_error = '0,"No error;0,0,0"'

    def _declare(self) -> None:
        super()._declare()
        self._warnings: list[str] = []
        serial = f"{self.server.port:08d}"
        self._command("*IDN?", lambda: f"KEITHLEY INSTRUMENTS,MODEL {self.model},{serial},1.7.12b")
        self._setting("*LANG", "language", "SCPI", one_of("SCPI"))
        self._command("SYSTem:EVENtlog:NEXT?", self._next_event)
        self._command("SYSTem:LFRequency?", lambda: "50")
        self._setting("SYSTem:POSetup", "power-up", "RST", one_of("RST", *(f"SAV{n}" for n in range(5))))
        self._setting("FORMat:ASCii:PRECision", "digits", 0, whole(0, 16))
        self._command("READ?", self._read)
        self._command("MEASure?", self._read)
        self._declare_source()
        self._declare_meter()
        self._declare_sweeps()

    def _declare_source(self) -> None:
        limits = {"CURR": ("ILIMit", 105e-6), "VOLT": ("VLIMit", 21.0 if self.model == "2450" else 7.35)}
        for q, name in QUANTITIES.items():
            limited = OTHER[q]
            node, default = limits[limited]
            pattern = f"SOURce:{name}:{node}[:LEVel]"
            self._setting(pattern, f"{limited} limit", default, partial(self._parse_limit, limited))
            self._command(f"{pattern}:TRIPped?", partial(self._show_tripped, limited))
            self._setting(f"SOURce:{name}:READ:BACK", f"{q} readback", True, boolean)
            self._setting(f"SOURce:{name}:DELay", f"{q} delay", 0.0, between(0.0, 1e4))
            self._setting(f"SOURce:{name}:DELay:AUTO", f"{q} auto delay", True, boolean)
            self._setting(f"OUTPut:{name}:SMODe", f"{q} off state", "NORM", self._parse_off_state)
        self._command("OUTPut:SMODe", self._set_off_state)
        self._command("OUTPut:SMODe?", self._off_state)
        clamp = "SOURce:VOLTage:PROTection"
        self._setting(f"{clamp}[:LEVel]", "clamp", math.inf, lambda text: _CLAMPS[choose(text, *_CLAMPS)])
        names = {level_v: name for name, level_v in _CLAMPS.items()}
        self._command(f"{clamp}[:LEVel]?", lambda: names[self.settings["clamp"]])
        self._command(
            f"{clamp}:TRIPped?",
            lambda: self._show(self.output_on and abs(self.rig.terminal_v) > self.settings["clamp"] - 1e-6),
        )

    def _declare_meter(self) -> None:
        self._setting("[SENSe]:FUNCtion[:ON]", "measure", "CURR", self._parse_function)
        self._command("[SENSe]:FUNCtion[:ON]?", lambda: self._show_function(self.settings["measure"]))
        for q, function in zip(_UNITS, FUNCTIONS, strict=True):
            node = f"[SENSe]:{function}"
            self._setting(f"{node}:RSENse", f"{q} 4-wire", False, partial(self._parse_sense, q))
            self._setting(f"{node}:AVERage[:STATe]", f"{q} filter", False, boolean)
            self._setting(f"{node}:AVERage:COUNt", f"{q} filter count", 10, whole(1, 100))
            self._setting(f"{node}:AVERage:TCONtrol", f"{q} filter type", "REP", one_of("REPeat", "MOVing"))

    def _declare_sweeps(self) -> None:
        self._buffers = buffers = Buffers(self._show_number)
        self._command("TRACe:DATA?", buffers.data)
        self._command("TRACe:MAKE", buffers.make)
        self._command("TRACe:POINts", buffers.resize)
        self._command("TRACe:POINts?", lambda name=DEFAULT: str(buffers.find(name).maxlen))
        self._command("TRACe:ACTual?", lambda name=DEFAULT: str(len(buffers.find(name))))
        self._command("TRACe:CLEar", lambda name=DEFAULT: buffers.find(name).clear())
        for q, name in QUANTITIES.items():
            self._command(f"SOURce:SWEep:{name}:LIST", partial(self._plan_sweep, q))
        self._command("INITiate[:IMMediate]", self._start_sweep)
        self._command("ABORt", self._end_sweep)
        self._command("*WAI", self._await_sweep)

    def _reset(self) -> None:
        super()._reset()
        self._buffers.reset()
        self._sweep: _Sweep | None = None
        self._point, self._point_due_s = 0, math.inf

    def _parse_function(self, text: str) -> str:
        q = self._function_named(text)
        self._rewire(f"{self.settings['measure']} 4-wire", self.settings[f"{q} 4-wire"])
        return q

    def _parse_sense(self, q: str, text: str) -> object:
        return self._rewire(f"{q} 4-wire", boolean(text)) if q == self.settings["measure"] else boolean(text)

    def _parse_limit(self, q: str, text: str) -> float:
        minimum = {"CURR": 1e-9, "VOLT": 0.02} if self.model == "2450" else {"CURR": 1e-6, "VOLT": 0.2}
        return self._fit_limit(q, self._check_limit(q, number(text, minimum[q], self._ratings.maximum(q))))

    def _range_changed(self, q: str) -> None:
        self.settings[f"{q} limit"] = self._fit_limit(q, self.settings[f"{q} limit"])

    def _fit_limit(self, q: str, limit: float) -> float:
        """A fixed measure range drags the limit along, and says so only in the event log."""
        size = self.settings[f"{q} measure range"]
        if size is None:
            return limit
        fitted = min(max(limit, size * (0.001 if self.model == "2450" else 0.106)), 1.05 * size)
        if not math.isclose(fitted, limit):
            self._warnings = [*self._warnings[-999:], f'5076,"Limit changed to suit range;2;{self._stamp()}"']
        return fitted

    def _off_state(self) -> str:
        return self.settings[f"{self.settings['source']} off state"]

    def _set_off_state(self, text: str) -> None:
        self.settings[f"{self.settings['source']} off state"] = self._parse_off_state(text)

    def _show_number(self, value: float) -> str:
        return f"{value:.{(self.settings['digits'] or 7) - 1}E}"

    def _show_error(self, error: ScpiError) -> str:
        return f'{error.code},"{error.text};1;{self._stamp()}"'

    def _stamp(self) -> str:
        wall_s = self.rig.clock.wall()
        return time.strftime("%Y/%m/%d %H:%M:%S", time.gmtime(wall_s)) + f".{int(wall_s % 1 * 1000):03d}"

    def _next_event(self) -> str:
        return self._warnings.pop(0) if self._warnings and not self._errors else self._next_error()

    def _clear(self) -> None:
        super()._clear()
        self._warnings.clear()

    def _read(self, buffer: str = DEFAULT, *names: str) -> str:
        elements = parse_elements(names)
        return self._buffers.show(buffer, self._take_reading(buffer), elements)

    def _take_reading(self, buffer: str) -> Reading:
        source, measure, clock = self.settings["source"], self.settings["measure"], self.rig.clock
        measured = OVERFLOW if self._fires("overflow") else self._measure(measure)
        reads_back = self.settings[f"{source} readback"]
        sourced = self._measure(source) if reads_back else self.settings[f"{source} level"]
        reading = Reading(measured, sourced, _UNITS[measure], clock.wall() - (clock.now() - self.rig.time_s))
        self._buffers.store(buffer, reading)
        return reading

    def _measure(self, q: str) -> float:
        if q == "RES":
            return self._sense("VOLT") / self._sense("CURR")
        value = self._sense(q)
        return OVERFLOW if self._beyond_range(q, value) else value

    def _plan_sweep(
        self, q: str, start: str, delay: str = "0", count: str = "1", abort: str = "ON", buffer: str = DEFAULT
    ) -> None:
        levels = self.settings[f"{q} list"]
        levels = levels[whole(1, len(levels))(start) - 1 :]
        points = len(levels) * (whole(0, 2**28)(count) or math.inf)
        self._buffers.find(buffer)
        self._sweep = _Sweep(q, levels, number(delay, 0.0, 1e4), points, boolean(abort), buffer)
        self._end_sweep()

    def _start_sweep(self) -> None:
        if self._sweep is None or self._sweep.source != self.settings["source"]:
            raise ScpiError(-221)
        self._buffers.find(self._sweep.buffer).clear()
        self._switch(True)
        self._begin_point(self._sweep, 0)

    def _begin_point(self, sweep: _Sweep, point: int) -> None:
        self.settings[f"{sweep.source} level"] = sweep.levels[point % len(sweep.levels)]
        delay_s = sweep.delay_s + self.settings[f"{sweep.source} delay"]
        self._point = point
        self._point_due_s = self.rig.time_s + delay_s + self._integration_s(self.settings["measure"])

    def _end_sweep(self) -> None:
        """The output stays on, at the last level."""
        self._point_due_s = math.inf

    def _await_sweep(self) -> None:
        while self._sweep and self._point_due_s < math.inf and not self.server.stopping.is_set():
            if self._sweep.points == math.inf:
                raise ScpiError(-221)
            self._pause(max(self._point_due_s - self.rig.time_s, 1e-5))

    def next_event_s(self, until_s: float) -> float:
        return self._point_due_s

    def update(self, dt_s: float) -> None:
        if (sweep := self._sweep) and self.rig.time_s >= self._point_due_s:
            self._take_reading(sweep.buffer)
            limited = sweep.aborts_at_limit and self._at_limit(OTHER[sweep.source])
            if limited or not self.output_on or self._point + 1 >= sweep.points:
                self._end_sweep()
            else:
                self._begin_point(sweep, self._point + 1)
