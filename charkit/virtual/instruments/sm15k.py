"""Delta Elektronika's SM500-CP-90, a bidirectional supply with a watchdog."""

import math
from collections.abc import Iterator
from functools import partial

from charkit.virtual.instruments.emulator import OVERFLOW
from charkit.virtual.instruments.scpi import Handler, ScpiEmulator
from charkit.virtual.instruments.scpi_syntax import ScpiError, boolean, choose, number, short_form
from charkit.virtual.instruments.terminals import Source

_BOUNDS = {
    "VOLtage": 500.0,
    "CURrent": 90.0,
    "CURrent:NEGative": -90.0,
    "POWer": 15000.0,
    "POWer:NEGative": -15000.0,
}
_STEP_V, _STEP_A = 500.0 / 2**16, 90.0 / 2**16
_LOOPS = {"VOL": "CV", "CUR": "CC", "POW": "CP"}
_LIMIT_BITS = {"VOL": 8, "CUR": 16, "POW": 32}


def _decimal(text: str, bound: float, other_bound: float = 0.0) -> float:
    if "e" in text.lower():
        raise ScpiError(-104)
    return number(text, *sorted((bound, other_bound)))


class Sm15k(ScpiEmulator):
    _no_error = "0,None"
    _error_format = "{code},{text}"
    _number_format = ".4f"

    def _declare(self) -> None:
        self._limits = {name: (bound, False) for name, bound in _BOUNDS.items()}
        self._sink_obeys = {"OUTPUT": False, "RSD": False, "INTERLOCK": False}
        self._period_s, self._expiry_s, self._expired = 0.0, math.inf, False
        self._counting, self._counted_ah = False, {"POS": 0.0, "NEG": 0.0}
        self._aim_v = self._source_a = self._sink_a = 0.0

        identity = f"DELTA ELEKTRONIKA BV,{self.model},{self.server.port:012d},H0_P0150,0"
        self._command("*IDN?", lambda: identity)
        self._command("*CLS", lambda: self._errors.clear())
        self._command("SYSTem:ERRor?", self._next_error)
        self._command("SYSTem:WARning?", lambda: self._no_error)
        self._command("OUTPut", lambda text: self._switch(boolean(text)))
        self._command("OUTPut?", lambda: self._show(self.output_on))
        self._setting("SYSTem:RSD[:STAtus]", "shutdown", False, boolean)
        for loop in _LOOPS.values():
            self._setting(f"SYSTem:REMote:{loop}[:STAtus]", loop, "Remote", self._parse_control)
        for name, bound in _BOUNDS.items():
            self._setting(f"SOURce:{name}", name, 0.0, partial(self._parse_set_point, name))
            self._command(f"SOURce:{name}:MAXimum?", partial(self._show, round(bound)))
            self._command(f"SYSTem:LIMits:{name}", partial(self._set_limit, name))
            self._command(f"SYSTem:LIMits:{name}?", partial(self._show_limit, name))
        self._command("SOURce:VOLtage:STEpsize?", lambda: f"{_STEP_V:.15e}")
        self._command("SOURce:CURrent:STEpsize?", lambda: f"{_STEP_A:.15e}")
        self._command("SYSTem:POWersink", self._set_sink)
        self._command("SYSTem:POWersink?", lambda cause: self._show(self._sink_obeys[self._cause(cause)]))
        self._command("MEASure:VOLtage?", lambda: self._reading(self._voltage_v(), 4))
        self._command("MEASure:CURrent?", lambda: self._reading(self._current_a(), 4))
        self._command("MEASure:POWer?", lambda: self._reading(self._voltage_v() * self._current_a(), 2))
        self._command("MEASure:INStrument", self._set_counter)
        self._command("MEASure:INStrument?", self._show_counter)
        self._command("STATus:REGister:A?", self._register_a)
        self._command("STATus:REGister:B?", self._register_b)
        self._command("SYSTem:COMmunicate:WATchdog", self._set_watchdog)
        self._command("SYSTem:COMmunicate:WATchdog?", self._show_watchdog)

    def _reset(self) -> None:
        """The output stays as it is."""
        self.settings.update(self._defaults)

    def _split(self, line: str) -> Iterator[tuple[str, list[str]]]:
        """One command to a line. A query's mark comes last, even after parameters."""
        if ";" in line:
            raise ScpiError(-102)
        line = line.strip()
        if line:
            header, _, rest = line.removesuffix("?").partition(" ")
            mark = "?" if line.endswith("?") else ""
            parameters = [text.strip() for text in rest.split(",")] if rest else []
            yield header.upper().removeprefix(":") + mark, parameters

    @staticmethod
    def _spells(word: str, mnemonic: str) -> bool:
        """Anything from the short form to the long one."""
        return word.startswith(short_form(mnemonic)) and mnemonic.upper().startswith(word)

    def _call(self, header: str, handler: Handler, parameters: list[str]) -> str | None:
        reply = handler(*parameters)
        if self._period_s:
            self._expiry_s = self.rig.time_s + self._period_s
        return reply

    def _parse_control(self, text: str) -> str:
        return choose(text, "REMOTE", "FRONT").capitalize()

    def _parse_set_point(self, name: str, text: str) -> float:
        if self.settings[_LOOPS[name[:3]]] != "Remote":
            raise ScpiError(-221)
        return _decimal(text, _BOUNDS[name])

    def _set_limit(self, name: str, value: str, state: str) -> None:
        self._limits[name] = (_decimal(value, _BOUNDS[name]), boolean(state))

    def _show_limit(self, name: str) -> str:
        limit, active = self._limits[name]
        return f"{limit:.4f},{'ON' if active else 'OFF'}"

    def _limited(self, name: str) -> float:
        """A set point's magnitude, after its limit."""
        limit, active = self._limits[name]
        return min(abs(self.settings[name]), abs(limit)) if active else abs(self.settings[name])

    def _cause(self, text: str) -> str:
        return choose(text, *self._sink_obeys)

    def _set_sink(self, cause: str, state: str) -> None:
        self._sink_obeys[self._cause(cause)] = boolean(state)

    def _set_watchdog(self, action: str, period_ms: str | None = None) -> None:
        action = choose(action, "SET", "STOP", "TEST")
        if (action == "SET") != (period_ms is not None):
            raise ScpiError(-109 if period_ms is None else -108)
        if period_ms is not None:
            self._period_s = _decimal(period_ms, 20.0, 10000.0) / 1000.0
        else:
            self._period_s = 0.0025 if action == "TEST" else 0.0
        self._expiry_s, self._expired = math.inf, False

    def _show_watchdog(self, what: str | None = None) -> str:
        if what is not None:
            choose(what, "SET")
            return str(round(1000.0 * self._period_s) or -1)
        if self._period_s:
            return str(max(round(1000.0 * (self._expiry_s - self.rig.time_s)), 1))
        expired, self._expired = self._expired, False
        return "0" if expired else "-1"

    def _set_counter(self, unit: str, what: str, state: str) -> None:
        choose(unit, "AH")
        choose(what, "STATE")
        self._counting = boolean(state)
        if self._counting:
            self._counted_ah = dict.fromkeys(self._counted_ah, 0.0)

    def _show_counter(self, unit: str, what: str, total: str = "") -> str:
        choose(unit, "AH")
        if not total and choose(what, "STATE"):
            return self._show(self._counting)
        choose(total, "TOTAL")
        return f"{self._counted_ah[choose(what, 'POS', 'NEG')]:.6f}"

    def _voltage_v(self) -> float:
        return self._noisy(self.rig.terminal_v, 0.3 * _STEP_V, _STEP_V)

    def _current_a(self) -> float:
        return self._noisy(self.rig.current_from(self), _STEP_A, _STEP_A)

    def _reading(self, value: float, decimals: int) -> str:
        return f"{OVERFLOW:.1e}" if self._fires("overflow") else f"{value:.{decimals}f}"

    def _register_a(self) -> str:
        bits = 4096 * self.settings["shutdown"] | 8192 * self.output_on
        for name in _BOUNDS:
            bits |= _LIMIT_BITS[name[:3]] * (self._limited(name) < abs(self.settings[name]))
        if self.engaged and abs(self.rig.terminal_v - self._aim_v) < 1e-6:
            bits |= 1
        elif self.engaged:
            name = "CURrent" if self.rig.terminal_v < self._aim_v else "CURrent:NEGative"
            by_power = abs(self.rig.current_from(self)) < self._limited(name) - _STEP_A
            bits |= 64 | (4 if by_power else 2)
        return str(bits)

    def _register_b(self) -> str:
        return str(sum(1 << n for n, loop in enumerate(_LOOPS.values()) if self.settings[loop] == "Remote"))

    def _bound_a(self, suffix: str) -> float:
        by_power_a = self._limited(f"POWer{suffix}") / max(abs(self.rig.terminal_v), 0.1)
        return _STEP_A * round(min(self._limited(f"CURrent{suffix}"), by_power_a) / _STEP_A)

    @property
    def engaged(self) -> bool:
        return self.output_on or (self._sink_a > 0.0 and self.rig.terminal_v > self._aim_v - 1e-6)

    def sources(self) -> tuple[Source, ...]:
        return (Source(self._aim_v, -self._sink_a, self._source_a),)

    def next_event_s(self, until_s: float) -> float:
        return self._expiry_s

    def update(self, dt_s: float) -> None:
        if self._counting and dt_s:
            charge_ah = self.rig.current_from(self) * dt_s / 3600.0
            self._counted_ah["POS" if charge_ah > 0.0 else "NEG"] += charge_ah
        if self.rig.time_s >= self._expiry_s:
            self._period_s, self._expiry_s, self._expired = 0.0, math.inf, True
            self.output_on = False
        off, shut_down = not self.output_on, self.settings["shutdown"]
        sink_off = (off and self._sink_obeys["OUTPUT"]) or (shut_down and self._sink_obeys["RSD"])
        self._aim_v = _STEP_V * round(self._limited("VOLtage") / _STEP_V)
        self._source_a = 0.0 if off or shut_down else self._bound_a("")
        self._sink_a = 0.0 if sink_off else self._bound_a(":NEGative")
