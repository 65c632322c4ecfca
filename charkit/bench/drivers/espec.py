"""An ESPEC chamber. Every command gets one line in reply, settings included."""

from charkit.bench.drivers.instrument import Instrument
from charkit.bench.errors import BenchError

# Whether the chamber needs these pauses is unconfirmed.
_AFTER_QUESTION_S, _AFTER_SETTING_S = 0.2, 0.5
_READBACK_K = 0.06  # temperatures are sent with one decimal
_IDLE = ("STANDBY", "OFF")


class Espec(Instrument):
    controlled = False  # by this run; a chamber that is only monitored is left running
    _running = False
    _ready_at = 0.0

    @property
    def _prefix(self) -> str:
        return "" if self.device.address is None else f"{self.device.address},"

    @property
    def highest_c(self) -> float:
        return self._number((self.identity or "").rpartition(",")[2])

    def set_alarms(self, low_c: float, set_c: float, high_c: float) -> None:
        """The chamber itself then stops beyond these temperatures."""
        self.controlled = True
        self._set(f"TEMP, S{set_c:.1f} H{high_c:.1f} L{low_c:.1f}")
        self._require_temperatures(set_c, high_c, low_c)

    def hold(self, set_c: float) -> None:
        self.controlled = True
        self._set(f"TEMP, S{set_c:.1f}")
        self._require_temperatures(set_c)
        self._set("MODE,CONSTANT")
        self._require_mode("CONSTANT")
        self._running = True

    def temperature_c(self) -> float:
        reply = self._ask("MON?")
        if len(fields := reply.split(",")) != 4:
            raise self.link.garbled(reply)
        temperature_c, alarms = self._readings(f"{fields[0]},{fields[3]}", 2)
        if alarms:
            raise BenchError(f"{self.name} has raised an alarm, at {temperature_c:.1f} °C; see its panel")
        if self._running and fields[2].strip() != "CONSTANT":
            raise BenchError(f"{self.name} has left its set point, and is in mode {fields[2]!r:.20}")
        return temperature_c

    def switch_off(self) -> None:
        self._running = False
        if self.controlled and self._ask("MODE?").strip() not in _IDLE:
            self._set("MODE,STANDBY")
            self._require_mode(*_IDLE)

    def _require_temperatures(self, *wanted_c: float) -> None:
        found_c = self._readings(reply := self._ask("TEMP?"), 4)[1:]
        if any(abs(got - wanted) > _READBACK_K for got, wanted in zip(found_c, wanted_c, strict=False)):
            raise BenchError(f"{self.name} answers 'TEMP?' with {reply!r}, which is not what was set")

    def _require_mode(self, *modes: str) -> None:
        if (mode := self._ask("MODE?").strip()) not in modes:
            raise BenchError(f"{self.name} is in mode {mode!r:.20}, where {modes[0]} is expected")

    def _set(self, command: str) -> None:
        if not (reply := self._ask(command, _AFTER_SETTING_S)).startswith("OK:"):
            raise self.link.garbled(reply)

    def _ask(self, command: str, pause_s: float = _AFTER_QUESTION_S) -> str:
        self.clock.sleep(self._ready_at - self.clock.now())
        reply = self.link.ask(self._prefix + command)
        self._ready_at = self.clock.now() + pause_s
        if reply.startswith("NA:"):
            raise BenchError(f"{self.name} refuses {command!r}: {reply[3:]!r:.60}")
        return reply

    def _synchronise(self) -> str:
        self.clock.sleep(self._ready_at - self.clock.now())
        identity = self.link.synchronise(self._prefix + self.profile.identity.ask, self._pattern.search)
        self._ready_at = self.clock.now() + _AFTER_QUESTION_S
        return identity
