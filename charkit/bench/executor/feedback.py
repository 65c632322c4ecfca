"""Checking each reading against the current that was set, and limiting the next current."""

import math

from charkit.bench.drivers.cycler import Cycler, Reading
from charkit.bench.errors import BenchError
from charkit.bench.safety.limits import Cell

# The cell's resistance, for a cycler that holds no voltage. Those in Ω·Ah are for a cell of 4.2 V.
_INITIAL_OHM_AH = 0.5  # more than even a cold, old cell has; it serves until one is measured
_MIN_OHM_AH, _RESISTANCE_MARGIN = 0.05, 2.0  # too low a resistance would overshoot the voltage
_MIN_JUMP_C = 0.1  # a smaller change of current shows the resistance only as noise
# Allowances for noise: a fraction of the voltage window or of the set current, plus the cycler's accuracy.
_NEAR_VOLTAGE, _NEAR_ACCURACIES = 0.005, 2.0
_CURRENT_TOLERANCE, _TOLERANCE_ACCURACIES, _TOLERANCE_C = 0.1, 3.0, 0.002
_MAX_MISMATCHES = 3  # in a row, since one reading may straddle a switch
_TAPERING, _IDLE = 0.95, 0.02  # below these, the source holds its voltage, or passes nothing
_HALF = 0.5  # bounds both, for a current that is no larger than the accuracy
_OPEN_CIRCUIT_JUMP = 0.1  # of the voltage window: without a current, only a loose lead causes more


class Feedback:
    def __init__(self, cycler: Cycler, cell: Cell) -> None:
        self._cycler, self._cell = cycler, cell
        self.at_bound = False  # the step's voltage is reached
        self.mismatches = 0  # samples in a row whose current is not the one set
        self._last: Reading | None = None
        self._measured_ohm = 0.0

    def is_near(self, voltage_v: float, direction: float, bound_v: float) -> bool:
        accuracy_v = self._cycler.ratings(direction).voltage_accuracy_v
        tolerance_v = _NEAR_ACCURACIES * accuracy_v + _NEAR_VOLTAGE * self._cell.window_v
        return math.copysign(1.0, direction) * (bound_v - voltage_v) <= tolerance_v

    def allowed_a(self, demand_a: float, bound_v: float) -> float:
        """The demand within the cell's limit; 0 if it is less than the cycler resolves.

        Where the cycler holds no voltage, it is also cut to what takes the cell no further than the bound.
        Done at each sample, with a resistance above the true one, that holds the voltage as well.
        """
        cell, sign = self._cell, math.copysign(1.0, demand_a)
        size_a = min(abs(demand_a), cell.max_current_a(demand_a))
        if size_a and not self._cycler.holds_voltage(demand_a):
            assert self._last
            per_ah = cell.full_v / 4.2 / cell.capacity_ah
            floor_ohm = (_MIN_OHM_AH if self._measured_ohm else _INITIAL_OHM_AH) * per_ah
            ohm = max(_RESISTANCE_MARGIN * self._measured_ohm, floor_ohm)
            size_a = min(size_a, sign * (self._last.current_a + (bound_v - self._last.voltage_v) / ohm))
        return sign * size_a if size_a > 0 and size_a >= self._cycler.ratings(demand_a).min_current_a else 0.0

    def check(self, reading: Reading, demand_a: float, set_a: float, bound_v: float) -> None:
        (voltage_v, current_a), before, self._last = reading, self._last or reading, reading
        if abs(current_a - before.current_a) > _MIN_JUMP_C * self._cell.capacity_ah:
            self._measured_ohm = abs((voltage_v - before.voltage_v) / (current_a - before.current_a))
        sign, ratings = math.copysign(1.0, demand_a), self._cycler.ratings(demand_a)
        accuracy_a = ratings.current_accuracy_a
        near = bool(demand_a) and self.is_near(voltage_v, sign, bound_v)
        tapering = sign * current_a < max(_TAPERING * abs(demand_a) - accuracy_a, _HALF * abs(demand_a))
        throttled_off = not set_a and abs(demand_a) >= ratings.min_current_a and bool(demand_a)
        self.at_bound = throttled_off or (near and (tapering or sign * (voltage_v - bound_v) >= 0))

        idle = abs(current_a) < min(_IDLE * abs(set_a) + accuracy_a, _HALF * abs(set_a))
        jumped = abs(voltage_v - before.voltage_v) > _OPEN_CIRCUIT_JUMP * self._cell.window_v
        if near and idle and jumped and sign * before.current_a > -_NEAR_ACCURACIES * accuracy_a:
            symptom = f"the voltage jumped to {voltage_v:.3f} V and no current flows"
            raise BenchError(f"{symptom}, so the cell seems to be disconnected")
        tolerance_a = _CURRENT_TOLERANCE * abs(set_a) + _TOLERANCE_ACCURACIES * accuracy_a
        tolerance_a += _TOLERANCE_C * self._cell.capacity_ah
        # At its voltage a source may pass less than it was set to, but never more, nor the other way.
        low_a, high_a = sorted((0.0, set_a)) if near else (set_a, set_a)
        as_set = low_a - tolerance_a <= current_a <= high_a + tolerance_a
        self.mismatches = 0 if as_set else self.mismatches + 1
        if self.mismatches >= _MAX_MISMATCHES:
            symptom = f"the cycler passes {current_a:+.4g} A where {set_a:+.4g} A is set"
            raise BenchError(f"{symptom}, at {voltage_v:.3f} V; check its leads and its panel")
