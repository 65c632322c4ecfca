"""What the two dialects of Keithley's SourceMeters share: the source, its ranges and its off states."""

from functools import partial
from typing import ClassVar, NamedTuple

from charkit.virtual.instruments.scpi import ScpiEmulator
from charkit.virtual.instruments.scpi_syntax import ScpiError, between, boolean, choose, number, unquote
from charkit.virtual.instruments.terminals import Source, current_source

QUANTITIES = {"VOLT": "VOLTage", "CURR": "CURRent"}
OTHER = {"VOLT": "CURR", "CURR": "VOLT"}
FUNCTIONS = ("VOLTage[:DC]", "CURRent[:DC]", "RESistance")
OVER_RANGE = 1.05 + 1e-9
_LIST_AT_ONCE, _MAX_LIST_LENGTH = 100, 2500
_MAINS_HZ = 50


class Ratings(NamedTuple):
    corners: tuple[tuple[float, float], ...]  # volts and amperes, by rising voltage
    ranges_v: tuple[float, ...]
    ranges_a: tuple[float, ...]

    def maximum(self, quantity: str) -> float:
        return self.corners[-1][0] if quantity == "VOLT" else self.corners[0][1]

    def range_for(self, quantity: str, value: float) -> float:
        for size in self.ranges_v if quantity == "VOLT" else self.ranges_a:
            if abs(value) <= OVER_RANGE * size:
                return size
        raise ScpiError(-222)


class SourceMeter(ScpiEmulator):
    """Keys such as `CURR limit` name the quantity that is limited, not the one that is sourced."""

    _ratings_by_model: ClassVar[dict[str, Ratings]]
    _normal_off_share: ClassVar[float]  # of the current range
    _power_error: ClassVar[int]

    def _declare(self) -> None:
        self._ratings = self._ratings_by_model[self.model]
        self._command("*CLS", self._clear)
        self._command("*OPC?", lambda: "1")
        self._command("*OPT?", lambda: "0")
        self._command("*STB?", lambda: "4" if self._errors else "0")
        for pattern in ("*WAI", "ABORt", "STATus:PRESet"):
            self._command(pattern, lambda: None)
        self._command("SYSTem:BEEPer[:IMMediate]", lambda frequency, duration: None)
        self._command("SYSTem:CLEar", self._clear)
        self._command("SYSTem:ERRor[:NEXT]?", self._next_error)
        self._command("SYSTem:ERRor:COUNt?", lambda: str(len(self._errors)))
        self._command("OUTPut[:STATe]", lambda text: self._switch(boolean(text)))
        self._command("OUTPut[:STATe]?", lambda: self._show(self.output_on))
        self._setting("SOURce:FUNCtion[:MODE]", "source", "VOLT", self._parse_source)
        self._setting("ROUTe:TERMinals", "terminals", "FRON", self._parse_terminals)
        for q, name in QUANTITIES.items():
            level = f"SOURce:{name}[:LEVel][:IMMediate][:AMPLitude]"
            self._setting(level, f"{q} level", 0.0, partial(self._parse_level, q))
            self._declare_list(f"SOURce:LIST:{name}", q)
            self._declare_range(f"SOURce:{name}:RANGe", q, "source")
            self._declare_range(f"[SENSe]:{name}[:DC]:RANGe", q, "measure")
        for q, function in zip((*QUANTITIES, "RES"), FUNCTIONS, strict=True):
            self._setting(f"[SENSe]:{function}:NPLCycles", f"{q} nplc", 1.0, between(0.01, 10.0))
        self._setting("[SENSe]:RESistance:RANGe[:UPPer]", "RES range", 2e5, between(0.0, 2.1e8))
        self._setting("[SENSe]:RESistance:RANGe:AUTO", "RES auto", True, boolean)

    def _declare_list(self, pattern: str, q: str) -> None:
        key = f"{q} list"
        self._defaults[key] = ()

        def extend(kept: tuple[float, ...], *texts: str) -> None:
            if len(texts) > _LIST_AT_ONCE or len(kept) + len(texts) > _MAX_LIST_LENGTH:
                raise ScpiError(-108)
            self.settings[key] = (*kept, *(self._parse_level(q, text) for text in texts))

        self._command(pattern, lambda first, *more: extend((), first, *more))
        self._command(f"{pattern}?", lambda: ",".join(map(self._show, self.settings[key])))
        self._command(f"{pattern}:APPend", lambda first, *more: extend(self.settings[key], first, *more))
        self._command(f"{pattern}:POINts?", lambda: str(len(self.settings[key])))

    def _declare_range(self, pattern: str, q: str, side: str) -> None:
        """A fixed range is kept as its size, and autorange as None."""
        key = f"{q} {side} range"
        self._defaults[key] = None

        def fix(size: float | None) -> None:
            self.settings[key] = size
            if size is not None and side == "source":
                level = self.settings[f"{q} level"]
                self.settings[f"{q} level"] = min(max(level, -1.05 * size), 1.05 * size)
            self._range_changed(q)

        size = partial(self._ratings.range_for, q)
        self._command(f"{pattern}[:UPPer]", lambda text: fix(size(number(text, -1e9, 1e9))))
        self._command(f"{pattern}[:UPPer]?", lambda: self._show(self._range(q, side)))
        self._command(f"{pattern}:AUTO", lambda text: fix(None if boolean(text) else self._range(q, side)))
        self._command(f"{pattern}:AUTO?", lambda: self._show(self.settings[key] is None))

    def _range(self, q: str, side: str) -> float:
        needed = self.settings[f"{q} level" if side == "source" else f"{q} limit"]
        return self.settings[f"{q} {side} range"] or self._ratings.range_for(q, needed)

    def _range_changed(self, q: str) -> None:
        """Called after a range of that quantity was set."""

    def _clear(self) -> None:
        self._errors.clear()

    def _rewire(self, key: str, value: object) -> object:
        """Changing how the source is connected turns it off."""
        if value != self.settings[key]:
            self._switch(False)
        return value

    def _parse_source(self, text: str) -> object:
        return self._rewire("source", choose(text, *QUANTITIES.values()))

    def _parse_off_state(self, text: str) -> str:
        return choose(text, "NORMal", "HIMPedance", "ZERO", "GUARd")

    def _function_named(self, text: str) -> str:
        return choose(unquote(text), *FUNCTIONS)

    def _show_function(self, q: str) -> str:
        return '"RES"' if q == "RES" else f'"{q}:DC"'

    def _parse_terminals(self, text: str) -> object:
        return self._rewire("terminals", choose(text, "FRONt", "REAR"))

    def _parse_level(self, q: str, text: str) -> float:
        maximum = self._ratings.maximum(q)
        if fixed := self.settings[f"{q} source range"]:
            maximum = min(maximum, OVER_RANGE * fixed)
        level = number(text, -maximum, maximum)
        self._check_power({q: level, OTHER[q]: self.settings[f"{OTHER[q]} limit"]})
        return level

    def _check_limit(self, q: str, limit: float) -> float:
        self._check_power({q: limit, OTHER[q]: self.settings[f"{OTHER[q]} level"]})
        return limit

    def _check_power(self, pair: dict[str, float]) -> None:
        if not any(abs(pair["VOLT"]) <= v and abs(pair["CURR"]) <= a for v, a in self._ratings.corners):
            raise ScpiError(self._power_error)

    def _limit(self, q: str) -> float:
        return self.settings[f"{q} limit"]

    def _integration_s(self, q: str) -> float:
        return self.settings[f"{q} nplc"] / _MAINS_HZ

    def _off_state(self) -> str:
        return self.settings["off state"]

    def sources(self) -> tuple[Source, ...]:
        settings = self.settings
        if not self.output_on:
            if (state := self._off_state()) == "HIMP":
                return ()
            range_a = self._range("CURR", "source" if settings["source"] == "CURR" else "measure")
            limit_a = range_a * (1.0 if state == "ZERO" else self._normal_off_share)
            return (Source(0.0, -limit_a, limit_a),)
        clamp_v = settings["clamp"]
        if settings["source"] == "CURR":
            limit_v = min(self._limit("VOLT"), clamp_v)
            return current_source(settings["CURR level"], limit_v, self._ratings.maximum("CURR"))
        limit_a = self._limit("CURR")
        return (Source(min(max(settings["VOLT level"], -clamp_v), clamp_v), -limit_a, limit_a),)

    def _at_limit(self, q: str) -> bool:
        if not self.output_on or self.settings["source"] == q:
            return False
        value = self.rig.terminal_v if q == "VOLT" else self.rig.current_from(self)
        return abs(value) >= self._limit(q) * (1.0 - 1e-6)

    def _show_tripped(self, q: str) -> str:
        return self._show(self._at_limit(q))

    def _sense(self, q: str) -> float:
        """Behind an open relay there is nothing to measure."""
        connected = self.output_on or self._off_state() != "HIMP"
        if q == "VOLT":
            voltage_v = self.rig.terminal_v if connected else 0.0
            return self._noisy(voltage_v, 2e-5 + 1e-5 * abs(voltage_v))
        current_a = self.rig.current_from(self)
        return self._noisy(current_a, 1e-7 + 3e-5 * abs(current_a))

    def _beyond_range(self, q: str, value: float) -> bool:
        fixed = self.settings[f"{q} source range" if q == self.settings["source"] else f"{q} measure range"]
        return fixed is not None and abs(value) > 1.055 * fixed
