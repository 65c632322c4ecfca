"""Keithley's 2400, 2420 and 2440 SourceMeters."""

from functools import partial
from typing import ClassVar

from charkit.virtual.instruments.emulator import OVERFLOW
from charkit.virtual.instruments.scpi_syntax import ScpiError, between, boolean, choose, number, one_of, whole
from charkit.virtual.instruments.sourcemeter import FUNCTIONS, OTHER, QUANTITIES, Ratings, SourceMeter

_DECADES_A = (1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1.0)
_CLAMPS_V = {
    "2400": (20.0, 40.0, 60.0, 80.0, 100.0, 120.0, 160.0, 210.0),
    "2420": (6.0, 12.0, 18.0, 24.0, 30.0, 36.0, 48.0, 63.0),
    "2440": (4.0, 8.0, 12.0, 16.0, 20.0, 24.0, 32.0, 42.0),
}
_ELEMENTS = ("VOLTage", "CURRent", "RESistance", "TIME", "STATus")
_ORDER = ("VOLT", "CURR", "RES", "TIME", "STAT")
_NOT_MEASURED = 9.91e37
_OVER_RANGE, _COMPLIANCE, _RANGE_COMPLIANCE = 1, 1 << 3, 1 << 16


class Keithley2400(SourceMeter):
    _ratings_by_model: ClassVar = {
        "2400": Ratings(((21.0, 1.05), (210.0, 0.105)), (0.2, 2.0, 20.0, 200.0), (1e-6, *_DECADES_A)),
        "2420": Ratings(((21.0, 3.15), (63.0, 1.05)), (0.2, 2.0, 20.0, 60.0), (*_DECADES_A, 3.0)),
        "2440": Ratings(((10.5, 5.25), (42.0, 1.05)), (0.2, 2.0, 10.0, 40.0), (*_DECADES_A, 5.0)),
    }
    _normal_off_share = 0.005
    _power_error = 826
    _error_format = '{code:+d},"{text}"'
    _number_format = "+.6E"

    def _declare(self) -> None:
        super()._declare()
        self._reset_time()
        identity = f"KEITHLEY INSTRUMENTS INC.,MODEL {self.model},{self.server.port:07d}"
        self._command("*IDN?", lambda: f"{identity},C30   Mar 17 2006 09:29:29/A02  /K/J")
        self._command("SYSTem:ERRor:ALL?", self._all_errors)
        self._command("SYSTem:TIME:RESet", self._reset_time)
        self._setting("SYSTem:RSENse", "4-wire", False, lambda text: self._rewire("4-wire", boolean(text)))
        self._setting("OUTPut:SMODe", "off state", "NORM", self._parse_off_state)
        highest_v = _CLAMPS_V[self.model][-1]
        self._setting("SOURce:VOLTage:PROTection[:LEVel]", "clamp", highest_v, self._parse_clamp)
        for (q, name), default in zip(QUANTITIES.items(), (self._ratings.corners[0][0], 105e-6), strict=True):
            node = f"[SENSe]:{name}[:DC]:PROTection"
            self._setting(f"{node}[:LEVel]", f"{q} limit", default, partial(self._parse_limit, q))
            self._command(f"{node}:TRIPped?", partial(self._show_tripped, q))
            self._setting(f"SOURce:{name}:MODE", f"{q} mode", "FIX", one_of("FIXed", "LIST"))
        self._declare_meter()
        self._declare_inert()

    def _declare_meter(self) -> None:
        self._defaults |= {"measured": ("CURR",), "elements": _ORDER}
        self._setting("[SENSe]:FUNCtion:CONCurrent", "concurrent", True, self._parse_concurrent)
        self._command("[SENSe]:FUNCtion[:ON]", self._set_functions)
        self._command("[SENSe]:FUNCtion[:ON]?", self._show_functions)
        measure_all = {"concurrent": True, "measured": _ORDER[:3]}
        self._command("[SENSe]:FUNCtion[:ON]:ALL", lambda: self.settings.update(measure_all))
        self._command("FORMat:ELEMents[:SENSe]", self._set_elements)
        self._command("FORMat:ELEMents[:SENSe]?", lambda: ",".join(self.settings["elements"]))
        self._setting("TRIGger:COUNt", "triggers", 1, whole(1, 2500))
        self._setting("SOURce:DELay", "delay", 0.0, between(0.0, 999.9999))
        self._setting("SOURce:CLEar:AUTO", "auto off", False, boolean)
        self._command("READ?", self._read)
        self._command("MEASure?", self._measure)
        for function in FUNCTIONS:
            self._command(f"MEASure:{function}?", partial(self._measure_one, function.partition("[")[0]))

    def _declare_inert(self) -> None:
        """Settings that are kept, but change no reading."""
        for pattern, default, parse in (
            ("ARM:COUNt", 1, whole(1, 1)),
            ("DISPlay:ENABle", True, boolean),
            ("[SENSe]:AVERage[:STATe]", False, boolean),
            ("[SENSe]:AVERage:COUNt", 10, whole(1, 100)),
            ("[SENSe]:AVERage:TCONtrol", "REP", one_of("REPeat", "MOVing")),
            ("[SENSe]:RESistance:MODE", "MAN", one_of("MANual", "AUTO")),
            ("SOURce:DELay:AUTO", True, boolean),
            ("SYSTem:AZERo[:STATe]", True, lambda text: text.upper() != "ONCE" and boolean(text)),
            ("SYSTem:LFRequency", 50, whole(50, 60)),
            ("SYSTem:LFRequency:AUTO", True, boolean),
            ("TRIGger:DELay", 0.0, between(0.0, 999.9999)),
        ):
            self._setting(pattern, pattern, default, parse)

    def _parse_limit(self, q: str, text: str) -> float:
        maximum = self._ratings.maximum(q)
        return self._check_limit(q, abs(number(text, -maximum, maximum)))

    def _parse_clamp(self, text: str) -> float:
        steps_v = _CLAMPS_V[self.model]
        asked_v = steps_v[-1] if text.upper() == "NONE" else abs(number(text, -steps_v[-1], steps_v[-1]))
        return max((step_v for step_v in steps_v if step_v <= asked_v), default=steps_v[0])

    def _parse_concurrent(self, text: str) -> bool:
        if not boolean(text):
            self.settings["measured"] = ("VOLT",)
        return boolean(text)

    def _set_functions(self, first: str, *more: str) -> None:
        chosen = {self._function_named(text) for text in (first, *more)}
        if self.settings["concurrent"]:
            chosen.update(self.settings["measured"])
        elif more:
            raise ScpiError(-221)
        self.settings["measured"] = tuple(q for q in _ORDER if q in chosen)

    def _show_functions(self) -> str:
        return ",".join(map(self._show_function, self.settings["measured"]))

    def _set_elements(self, first: str, *more: str) -> None:
        """Replies keep their own order, whatever the order here."""
        chosen = {choose(text, *_ELEMENTS) for text in (first, *more)}
        self.settings["elements"] = tuple(element for element in _ORDER if element in chosen)

    def _reset_time(self) -> None:
        self._started_s = self.rig.time_s

    def _all_errors(self) -> str:
        return ",".join([self._next_error() for _ in range(len(self._errors) or 1)])

    def _limit(self, q: str) -> float:
        """A fixed measure range limits the source too."""
        limit, size = self.settings[f"{q} limit"], self.settings[f"{q} measure range"]
        return limit if size is None else min(limit, 1.05 * size)

    def _measure_one(self, function: str) -> str:
        self._set_functions(f'"{function}"')
        return self._measure()

    def _measure(self) -> str:
        self._switch(True)
        self.rig.settle()
        reply = self._read_points()
        if self.settings["auto off"]:
            self._switch(False)
            self.rig.settle()
        return reply

    def _read(self) -> str:
        if self.settings["auto off"]:
            return self._measure()
        if not self.output_on:
            raise ScpiError(803)
        return self._read_points()

    def _read_points(self) -> str:
        sweeping = self.settings[f"{self.settings['source']} mode"] == "LIST"
        points = self._sweep() if sweeping else [self._point() for _ in range(self.settings["triggers"])]
        return ",".join([f"{point[name]:+.6E}" for point in points for name in self.settings["elements"]])

    def _sweep(self) -> list[dict[str, float]]:
        """The source stays at the last level."""
        settings, points = self.settings, []
        if not (levels := settings[f"{settings['source']} list"]):
            raise ScpiError(-221)
        for n in range(settings["triggers"]):
            settings[f"{settings['source']} level"] = levels[n % len(levels)]
            self._pause(settings["delay"] + sum(map(self._integration_s, settings["measured"])))
            points.append(self._point())
        return points

    def _point(self) -> dict[str, float]:
        source = self.settings["source"]
        limited = OTHER[source]
        failed = self._fires("overflow") is not None
        point = {source: self.settings[f"{source} level"], limited: _NOT_MEASURED, "RES": _NOT_MEASURED}
        status = 0
        for q in self.settings["measured"]:
            point[q] = self._sense("VOLT") / self._sense("CURR") if q == "RES" else self._sense(q)
            if failed or (q != "RES" and self._beyond_range(q, point[q])):
                point[q], status = OVERFLOW, _OVER_RANGE
        if self._at_limit(limited):
            by_range = self._limit(limited) < self.settings[f"{limited} limit"]
            status |= _RANGE_COMPLIANCE if by_range else _COMPLIANCE
        return point | {"TIME": (self.rig.time_s - self._started_s) % 1e5, "STAT": status}
