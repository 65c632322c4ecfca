"""An ESPEC chamber with a P300 controller. Its air is the cell's ambient temperature."""

import math
import re

from charkit.virtual.instruments.emulator import OVERFLOW, Emulator

_LOWEST_C, _HIGHEST_C = -45.0, 105.0
_LAG_S = 240.0
_IDLE_LAG_S = 1800.0
_FASTEST_K_PER_S = 3.0 / 60.0
_HOTTEST_RUNAWAY_C = 200.0
_HUMIDITY = 50
_TOO_HOT, _TOO_COLD, _TRIPPED = 1, 2, 9
_ADDRESS = re.compile(r"(\d{1,2}),(.*)")
_TEMPERATURE = re.compile(r"([SHL])(-?\d+(?:\.\d)?)", re.ASCII)


class _Refusal(Exception):
    pass


class EspecChamber(Emulator):
    """`alarms` holds the active codes. Only the panel clears them: empty the list."""

    _line_end = "\r\n"
    _can_run_away = True

    def _power_up(self) -> None:
        self.alarms: list[int] = []
        self._room_c = self.rig.cell.ambient_c
        self._idle_mode = "STANDBY"
        self._temperatures_c = {"S": 23.0, "H": _HIGHEST_C, "L": 0.0}

    def _execute(self, line: str) -> str | None:
        command = line.strip()
        if not command:
            return None
        try:
            if addressed := _ADDRESS.fullmatch(command):
                if int(addressed[1]) != 1:
                    raise _Refusal("ADDR ERR")
                command = addressed[2].strip()
            name, comma, parameters = command.replace(" ", "").upper().partition(",")
            if not comma:
                return self._answer(name)
            if self._fires("refuse"):
                return "NA:PROTECT ON"
            self._set(name, parameters)
        except _Refusal as refusal:
            self.rejected.append(line)
            return f"NA:{refusal}"
        self.rig.settle()
        return f"OK:{command}"

    def _answer(self, query: str) -> str:
        mode = "CONSTANT" if self.output_on else self._idle_mode
        match query:
            case "MON?":
                return f"{self._measure()},{_HUMIDITY},{mode},{len(self.alarms)}"
            case "TEMP?":
                return ",".join([self._measure(), *(f"{t:.1f}" for t in self._temperatures_c.values())])
            case "MODE?":
                return mode
            case "ALARM?":
                return ",".join(map(str, [len(self.alarms), *self.alarms]))
            case "TYPE?":
                return f"T,T,{self.model},{_HIGHEST_C:.1f}"
            case "ROM?":
                return f"P3ARCCN 30.00STD {self.server.port}"
        raise _Refusal("CMD ERR")

    def _measure(self) -> str:
        if self._fires("overflow"):
            return f"{OVERFLOW:.1E}"
        return f"{self._noisy(self.rig.cell.ambient_c, 0.03, 0.1):.1f}"

    def _set(self, name: str, parameters: str) -> None:
        if name == "TEMP":
            self._set_temperatures(parameters)
        elif name != "MODE":
            raise _Refusal("CMD ERR")
        elif parameters in ("STANDBY", "OFF"):
            self._idle_mode = parameters
            self._switch(False)
        elif parameters != "CONSTANT":
            raise _Refusal("PARA ERR")
        elif self.alarms:
            raise _Refusal("CHB NOT READY")
        else:
            self._switch(True)

    def _set_temperatures(self, parameters: str) -> None:
        if not parameters or _TEMPERATURE.sub("", parameters):
            raise _Refusal("PARA ERR")
        asked_c = self._temperatures_c | {key: float(text) for key, text in _TEMPERATURE.findall(parameters)}
        if not _LOWEST_C <= asked_c["L"] <= asked_c["S"] <= asked_c["H"] <= _HIGHEST_C:
            raise _Refusal("DATA OUT OF RANGE")
        self._temperatures_c = asked_c

    def _trip(self, alarm: int = _TRIPPED) -> None:
        self.alarms.append(alarm)
        self.output_on, self._idle_mode = False, "STANDBY"

    @property
    def engaged(self) -> bool:
        return False

    def update(self, dt_s: float) -> None:
        cell = self.rig.cell
        aim_c, lag_s = self._room_c, _IDLE_LAG_S
        if self.output_on:
            aim_c, lag_s = _HOTTEST_RUNAWAY_C if self._runaway else self._temperatures_c["S"], _LAG_S
        change_k = (cell.ambient_c - aim_c) * math.expm1(-dt_s / lag_s)
        cell.ambient_c += min(max(change_k, -_FASTEST_K_PER_S * dt_s), _FASTEST_K_PER_S * dt_s)
        if self.output_on and not self._temperatures_c["L"] <= cell.ambient_c <= self._temperatures_c["H"]:
            self._trip(_TOO_HOT if cell.ambient_c > self._temperatures_c["H"] else _TOO_COLD)
