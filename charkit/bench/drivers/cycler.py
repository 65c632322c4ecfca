"""A cycler, made of one instrument or of a supply and a load.

Current always comes from a voltage source with a current limit: the voltage is where the step must end,
and the limit is the step's current. So the instrument itself keeps the cell inside its window.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from charkit.bench.bench_file import MODES_OF
from charkit.bench.drivers.profile import Ratings, mode_name
from charkit.bench.drivers.scpi import ScpiInstrument

_SAMPLES_PER_WATCHDOG = 3  # so that one late sample does not let the watchdog expire


class Reading(NamedTuple):
    voltage_v: float
    current_a: float


class Switch(NamedTuple):
    clock_s: float
    current_a: float  # from then on


class Cycler(Protocol):
    """A subclass with no instrument to confirm or to switch off inherits methods that do nothing."""

    def ratings(self, direction: float) -> Ratings:
        """Of the instrument that charges (above 0), discharges (below 0) or watches a rest (0)."""

    def holds_voltage(self, direction: float) -> bool:
        return True

    def drive(self, current_a: float, voltage_v: float) -> list[Switch]:
        """Pass a current, but not beyond a voltage; 0 A is a rest. Returns the changes that this took."""

    def read(self) -> Reading: ...

    def confirm(self) -> None:
        """Raise unless the instruments are still as they were set."""
        return

    def switch_off(self) -> None:
        return


def slowest_sample_s(cycler: Cycler, direction: float) -> float:
    """Samples feed the watchdog, and are all that guards a cell whose cycler holds no voltage."""
    ratings = cycler.ratings(direction)
    if direction and not cycler.holds_voltage(direction):
        return ratings.fastest_sample_s
    return ratings.watchdog_s / _SAMPLES_PER_WATCHDOG if direction and ratings.watchdog_s else float("inf")


class ScpiCycler:
    def __init__(self, units: Sequence[ScpiInstrument]) -> None:
        self._units = units
        self._unit_of = {mode: unit for unit in units for mode in MODES_OF[unit.device.role]}
        self._modes = {name: unit.profile.modes[name] for name, unit in self._unit_of.items()}
        self._mode: str | None = None

    def ratings(self, direction: float) -> Ratings:
        return self._unit_of[mode_name(direction)].ratings

    def holds_voltage(self, direction: float) -> bool:
        return self._modes[mode_name(direction)].holds_voltage

    def drive(self, current_a: float, voltage_v: float) -> list[Switch]:
        name, before = mode_name(current_a), self._mode
        unit, mode = self._unit_of[name], self._modes[name]
        switches = self._leave(unit) if name != before else []
        unit.values |= {"voltage_v": voltage_v, "current_a": abs(current_a)}
        unit.run(mode.set)
        unit.run(mode.verify)
        if name != before:
            unit.require_no_error()
            unit.run(mode.enter)
            unit.run(mode.verify)  # a change of range can alter a limit with no error
            unit.run(mode.confirm)
            unit.require_no_error()
            self._mode = name
        return switches if switches and not current_a else [*switches, Switch(unit.sent_at, current_a)]

    def read(self) -> Reading:
        assert self._mode
        return self._read(self._mode)

    def confirm(self) -> None:
        if self._mode:
            unit, mode = self._unit_of[self._mode], self._modes[self._mode]
            unit.run(mode.confirm)
            unit.run(mode.verify)
            unit.require_no_error()
            for other in self._others(unit):
                other.confirm_off()

    def switch_off(self) -> None:
        self._mode = None
        for unit in self._units:
            unit.switch_off()

    def found_driving(self) -> Reading | None:
        """The reading of an output that a crashed run left driving the cell. Changes nothing."""
        for name in ("charge", "discharge"):
            if self._unit_of[name].passes(self._modes[name].confirm):
                return self._read(name)
        return None

    def found_resting(self) -> bool:
        """Whether an output is on at 0 A, which unlike an output that is off tells what it has been doing."""
        unit = self._unit_of["rest"]
        off_checks = unit.profile.commands.confirm_off or ()
        return unit.passes(self._modes["rest"].confirm) and not unit.passes(off_checks)

    def _leave(self, following: ScpiInstrument) -> list[Switch]:
        before, self._mode = self._mode, None
        if before:
            self._unit_of[before].run(self._modes[before].leave)
        for other in self._others(following):
            other.switch_off()
        if before is None or before == "rest":
            return []
        unit = self._unit_of[before]
        if unit is not following:
            unit.clock.sleep(unit.ratings.off_delay_s)
        return [Switch(unit.sent_at, 0.0)] if unit is not following or self._modes[before].leave else []

    def _read(self, name: str) -> Reading:
        found = self._unit_of[name].read(self._modes[name].read)
        return Reading(found["voltage"], found.get("current", 0.0) - found.get("negated-current", 0.0))

    def _others(self, unit: ScpiInstrument) -> list[ScpiInstrument]:
        return [other for other in self._units if other is not unit]
