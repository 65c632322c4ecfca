"""Rigol's DL3000 electronic loads. On the wire, positive current discharges."""

import math
from functools import partial

from charkit.virtual.instruments.emulator import OVERFLOW
from charkit.virtual.instruments.scpi import ScpiEmulator
from charkit.virtual.instruments.scpi_syntax import ScpiError, between, boolean, number, one_of
from charkit.virtual.instruments.terminals import Source

_RATINGS = {"DL3021": (40.0, 200.0), "DL3031": (60.0, 350.0)}  # amperes and watts
_MAX_V = 150.0
_SHORTED_OHM = 1.3 / 60.0
_IDLE_OHM = 350e3
_OFFSET_A = 0.012
_STRAY_SHARE = 0.02
_SHORT_KEY = 33
_MODES = {"CURR": "CC", "VOLT": "CV", "RES": "CR", "POW": "CP"}
_VOLTAGE_FAULT, _OVER_CURRENT, _OVER_POWER, _REVERSED = 1, 2, 8, 512 | 2048
_UNREGULATED, _OVER_VOLTAGE, _SHUTDOWN, _ABOVE_VON = 1024, 4096, 8192, 16384


class Dl3000(ScpiEmulator):
    _number_format = ".6f"

    def _declare(self) -> None:
        self._max_a, self._max_w = _RATINGS[self.model]
        self._sampled_s = -math.inf
        self._sample = {"VOLTage": 0.0, "CURRent": 0.0, "POWer": 0.0}
        self._started = self._stray = False
        identity = f"RIGOL TECHNOLOGIES,{self.model},DL3A{self.server.port:09d},00.01.00.04.05"
        self._command("*IDN?", lambda: identity)
        self._command("SYSTem:ERRor?", self._next_error)
        self._command("SYSTem:KEY", self._press)
        self._command("STATus:QUEStionable:CONDition?", self._condition)
        self._command("[SOURce]:INPut[:STATe]", self._set_input)
        self._command("[SOURce]:INPut[:STATe]?", lambda: self._show(self.output_on))
        for name in self._sample:
            self._command(f"MEASure:{name}[:DC]?", partial(self._measure, name))

        volts, amperes = between(0.0, _MAX_V), between(0.0, self._max_a)
        for node, key, default, parse in (
            ("FUNCtion", "function", "CURR", one_of("CURRent", "VOLTage", "RESistance", "POWer")),
            ("FUNCtion:MODE", "mode", "FIX", one_of("FIXed", "BATTery")),
            ("SENSe", "4-wire", False, boolean),
            ("CURRent:SLEW[:BOTH]", "slew", 0.1, between(0.001, 5.0)),
            ("CURRent:VON", "start", 0.0, volts),
            ("CURRent:VLIMt", "CURR max volts", _MAX_V, volts),
            ("CURRent:ILIMt", "CURR max amperes", self._max_a, amperes),
            ("VOLTage[:LEVel][:IMMediate]", "voltage", 0.0, volts),
            ("VOLTage:ILIMt", "VOLT max amperes", self._max_a, amperes),
            ("BATTery:VSTop", "stop", 0.0, volts),
            ("BATTery:VENabstop", "stops", False, boolean),
            ("BATTery:TENabstop", "timed", False, boolean),
        ):
            self._setting(f"[SOURce]:{node}", key, default, parse)
        self._command("[SOURce]:FUNCtion?", lambda: _MODES[self.settings["function"]])
        for node, mode in (("[SOURce]:CURRent", "FIX"), ("[SOURce]:BATTery", "BATT")):
            parse_range, parse_level = partial(self._parse_range, mode), partial(self._parse_level, mode)
            self._setting(f"{node}:RANGe", f"{mode} range", self._max_a / 10, parse_range)
            self._setting(f"{node}[:LEVel][:IMMediate]", f"{mode} level", 0.0, parse_level)

    def _reset(self) -> None:
        super()._reset()
        self._shorted, self._tripped = False, 0

    def _parse_range(self, mode: str, text: str) -> float:
        if self.output_on:
            raise ScpiError(-221)
        range_a = self._max_a if number(text, 0.0, self._max_a) > self._max_a / 10 else self._max_a / 10
        self.settings[f"{mode} level"] = min(self.settings[f"{mode} level"], range_a)
        return range_a

    def _parse_level(self, mode: str, text: str) -> float:
        return number(text, 0.0, self.settings[f"{mode} range"])

    def _set_input(self, text: str) -> None:
        self._switch(boolean(text))
        if self.output_on:
            self._tripped = 0

    def _press(self, key: str) -> None:
        self._shorted ^= number(key, 0, 99) == _SHORT_KEY

    def _measure(self, name: str) -> str:
        self._stray = self.model == "DL3021" and self._random.random() < _STRAY_SHARE
        return f"{OVERFLOW:.1E}" if self._fires("overflow") else f"{self._sample[name]:.6f}"

    def _frame(self, reply: str) -> str:
        stray, self._stray = self._stray, False
        return f"{reply}\n0" if stray else f"{reply}\n"

    def _condition(self) -> str:
        voltage_v = self.rig.terminal_v
        shortfall_a = self._wanted_a() + self.rig.current_from(self)
        is_reversed = (_REVERSED | _VOLTAGE_FAULT) * (voltage_v < -0.1)
        unregulated = _UNREGULATED * (self.output_on and shortfall_a > 1e-6)
        above_von = _ABOVE_VON * (voltage_v > self.settings["start"])
        return str(self._tripped | is_reversed | unregulated | above_von)

    def _function(self) -> str:
        return "CURR" if self.settings["mode"] == "BATT" else self.settings["function"]

    def _wanted_a(self) -> float:
        return self.settings[f"{self.settings['mode']} level"] if self._function() == "CURR" else 0.0

    def sources(self) -> tuple[Source, ...]:
        if not self._started:
            leak_a = max(round(self.rig.terminal_v), 0) / _IDLE_OHM
            return (Source(0.0, -leak_a, 0.0),)
        if self._function() == "VOLT" and not self._shorted:
            return (Source(self.settings["voltage"], -self._max_a, 0.0),)
        current_a = self._max_a if self._shorted else self._wanted_a()
        return (Source(current_a * _SHORTED_OHM, -current_a, 0.0),)

    def next_event_s(self, until_s: float) -> float:
        """Only the last refresh of the readings can be seen, but a cut-off needs every one."""
        cutting_off = self.output_on and self.settings["mode"] == "BATT" and self.settings["stops"]
        near = cutting_off and self.rig.terminal_v < 1.05 * self.settings["stop"]
        return math.floor(self.rig.time_s + 1.0 if near else until_s)

    def update(self, dt_s: float) -> None:
        voltage_v = self.rig.terminal_v
        if self.rig.time_s >= self._sampled_s + 1.0:
            drawn_a = -self.rig.current_from(self)
            self._sampled_s = math.floor(self.rig.time_s)
            seen_v, seen_a = self._noisy(voltage_v, 3e-4), self._noisy(drawn_a + _OFFSET_A, 5e-4)
            self._sample = {"VOLTage": seen_v, "CURRent": seen_a, "POWer": seen_v * seen_a}
        if self.output_on and self._started:
            self._protect(voltage_v, -self.rig.current_from(self))
        # The Von latch: once the load has started, it carries on at any voltage.
        self._started = self.output_on and (self._started or voltage_v > self.settings["start"])

    def _protect(self, voltage_v: float, drawn_a: float) -> None:
        settings, function = self.settings, self._function()
        causes = (
            (_OVER_VOLTAGE | _VOLTAGE_FAULT) * (voltage_v > settings.get(f"{function} max volts", _MAX_V))
            | _OVER_CURRENT * (drawn_a > settings.get(f"{function} max amperes", self._max_a))
            | _OVER_POWER * (voltage_v * drawn_a > self._max_w)
        )
        if causes:
            self._tripped = causes | _SHUTDOWN
        if causes or (settings["mode"] == "BATT" and settings["stops"] and voltage_v <= settings["stop"]):
            self._trip()
