"""Hioki's BT4560 battery impedance meter. It has no error queue: a bad command just does nothing."""

import cmath
import math
from collections.abc import Iterable

from charkit.virtual.instruments.scpi import Handler, ScpiEmulator
from charkit.virtual.instruments.scpi_syntax import ScpiError, between, boolean, choose, number, one_of, whole

_CURRENTS_A = {0.003: 1.5, 0.01: 0.5, 0.1: 0.05}  # rms, by range in ohms
_PERIODS = {"FAST": 1, "MED": 2, "SLOW": 8}
_VOLTAGE_TIMES_S = {"FAST": 0.1, "MED": 0.4, "SLOW": 1.0}
_MAX_MESSAGE_LENGTH = 255
_MAX_V = 5.0
_MAX_DRIFT_V = 0.01
_OVER_RANGE, _DRIFTING, _OVER_VOLTAGE, _NO_CONTACT = 1e8, 2e8, 3e8, 1e9


def _frequency_hz(text: str) -> float:
    """Two significant digits, and steps of 10 Hz from 100 Hz up."""
    frequency_hz = number(text, 0.1, 1050.0)
    return round(frequency_hz, max(1 - math.floor(math.log10(frequency_hz)), -1))


def _range_ohm(text: str) -> float:
    asked_ohm = number(text, 0.0, max(_CURRENTS_A))
    return min(range_ohm for range_ohm in _CURRENTS_A if range_ohm >= asked_ohm)


class Bt4560(ScpiEmulator):
    _line_end = "\r\n"
    _number_format = "+.5E"

    def _declare(self) -> None:
        self._last: str | None = None
        self._command("*IDN?", lambda: f"HIOKI,{self.model},{self.server.port:09d},V1.00")
        for pattern in ("*CLS", "*WAI", "SYSTem:LOCal", "ADJust:CLEar"):
            self._command(pattern, lambda: None)
        for pattern, key, default, parse in (
            ("SYSTem:HEADer", "headers", True, boolean),
            ("FUNCtion", "function", "RV", one_of("RV", "ZV", "R", "Z", "V")),
            ("RANGe", "range", 0.003, _range_ohm),
            ("FREQuency", "frequency", 1000.0, _frequency_hz),
            ("SAMPle:DELay:MODE", "delay mode", "WAVE", one_of("WAVE")),
            ("SAMPle:DELay:WAVE", "settling", 0.0, between(0.0, 9.0)),
            ("CALCulate:AVERage", "averages", 1, whole(1, 99)),
            ("ADJust:SLOPe", "slope", True, boolean),
            ("ZERO:CROSs", "zero crossing", True, boolean),
            ("MEASure:VALid", "fields", 3, whole(1, 7)),
            ("INITiate:CONTinuous", "continuous", True, boolean),
            ("TRIGger:SOURce", "trigger", "EXT", one_of("IMMediate", "EXTernal")),
        ):
            self._setting(pattern, key, default, parse)
        self._defaults |= {"Z": "SLOW", "V": "SLOW"}
        self._command("SAMPle:RATE", self._set_rate)
        self._command("SAMPle:RATE?", lambda quantity: self.settings[choose(quantity, "Z", "V")])
        self._command("READ?", self._read)
        self._command("*TRG", self._trigger)
        self._command("FETCh?", self._fetch)

    def _split(self, line: str) -> Iterable[tuple[str, list[str]]]:
        if len(line) > _MAX_MESSAGE_LENGTH:
            raise ScpiError(-102)
        return super()._split(line)

    def _call(self, header: str, handler: Handler, parameters: list[str]) -> str | None:
        reply = handler(*parameters)
        if reply is None or not self.settings["headers"] or header.startswith(("*", "READ", "FETC")):
            return reply
        pattern = next(pattern for pattern, known in self._handlers.items() if known is handler)
        return f":{pattern.upper().removesuffix('?')} {reply}"

    def _show(self, value: object) -> str:
        return ("ON" if value else "OFF") if isinstance(value, bool) else super()._show(value)

    def _set_rate(self, quantity: str, rate: str) -> None:
        self.settings[choose(quantity, "Z", "V")] = choose(rate, "FAST", "MEDium", "SLOW")

    def _read(self) -> str:
        if self.settings["continuous"] or self.settings["trigger"] != "IMM":
            raise ScpiError(-200)
        return self._measure()

    def _trigger(self) -> None:
        if not self.settings["continuous"] or self.settings["trigger"] != "EXT":
            raise ScpiError(-200)
        self._measure()

    def _fetch(self) -> str:
        if self._last is None:
            raise ScpiError(-200)
        return self._last

    def _duration_s(self) -> float:
        settings = self.settings
        periods = settings["averages"] * _PERIODS[settings["Z"]] + settings["settling"]
        impedance_s = 0.0 if settings["function"] == "V" else periods / settings["frequency"] + 0.05
        return impedance_s + (_VOLTAGE_TIMES_S[settings["V"]] if "V" in settings["function"] else 0.0)

    def _measure(self) -> str:
        before_v = self.rig.terminal_v
        self.output_on = True
        self._pause(self._duration_s())
        self.output_on = False

        function, voltage_v = self.settings["function"], self.rig.terminal_v
        failure = _OVER_RANGE if self._fires("overflow") else 0.0
        if self.rig.wiring == "absent":
            failure = _NO_CONTACT
        elif abs(voltage_v) > _MAX_V:
            failure = _OVER_VOLTAGE
        values = [] if function == "V" else self._impedance(failure, abs(voltage_v - before_v))
        if "V" in function:
            values.append(failure or self._noisy(voltage_v, 1e-5))
        judgement = ",OFF" if self.settings["fields"] != 1 else ""
        self._last = ",".join(self._show_number(value) + judgement for value in values)
        return self._last

    def _impedance(self, failure: float, drift_v: float) -> list[float]:
        settings = self.settings
        true_ohm = self.rig.cell.impedance(settings["frequency"])
        if drift_v >= _MAX_DRIFT_V:
            failure = failure or _DRIFTING
        if failure or abs(true_ohm) > 1.2 * settings["range"]:
            return [failure or _OVER_RANGE] * 2
        periods = settings["averages"] * _PERIODS[settings["Z"]]
        sigma_ohm = (1e-6 / _CURRENTS_A[settings["range"]] + 5e-4 * abs(true_ohm)) / math.sqrt(periods)
        seen_ohm = complex(self._noisy(true_ohm.real, sigma_ohm), self._noisy(true_ohm.imag, sigma_ohm))
        if "R" in settings["function"]:
            return [seen_ohm.real, seen_ohm.imag]
        return [abs(seen_ohm), math.degrees(cmath.phase(seen_ohm))]
