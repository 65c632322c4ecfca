"""What the readings say of the current that was set, and what current may be set next."""

import math

from charkit.bench.drivers.cycler import Cycler, Reading
from charkit.bench.errors import BenchError
from charkit.bench.safety.limits import Cell

_STRIKES = 3
# Per 4.2 V. The first is more than even a cold, old cell has, and serves until a jump has shown the truth.
_CAUTIOUS_OHM_AH, _LEAST_OHM_AH = 0.5, 0.05
_TELLING_C = 0.1


class Feedback:
    def __init__(self, cycler: Cycler, cell: Cell) -> None:
        self._cycler, self._cell = cycler, cell
        self.at_bound = False  # the step's voltage is reached
        self.strikes = 0  # samples in a row whose current is not the one set
        self._last: Reading | None = None
        self._seen_ohm = 0.0

    def is_near(self, voltage_v: float, direction: float, bound_v: float) -> bool:
        leeway_v = 2.0 * self._cycler.ratings(direction).voltage_accuracy_v + 0.005 * self._cell.window_v
        return math.copysign(1.0, direction) * (bound_v - voltage_v) <= leeway_v

    def allowed_a(self, demand_a: float, bound_v: float) -> float:
        """The demand within the cell's limit; 0 if it is less than the cycler resolves.

        Where the cycler holds no voltage, it is also cut to what takes the cell no further than the bound.
        Done at each sample, with a resistance above the true one, that holds the voltage as well.
        """
        cell, sign = self._cell, math.copysign(1.0, demand_a)
        size_a = min(abs(demand_a), cell.most_a(demand_a))
        if size_a and not self._cycler.holds_voltage(demand_a):
            assert self._last
            per_ah = cell.full_v / 4.2 / cell.capacity_ah
            ohm = (
                max(2.0 * self._seen_ohm, _LEAST_OHM_AH * per_ah)
                if self._seen_ohm
                else _CAUTIOUS_OHM_AH * per_ah
            )
            size_a = min(size_a, sign * (self._last.current_a + (bound_v - self._last.voltage_v) / ohm))
        return sign * size_a if size_a > 0 and size_a >= self._cycler.ratings(demand_a).min_current_a else 0.0

    def judge(self, reading: Reading, demand_a: float, set_a: float, bound_v: float) -> None:
        (voltage_v, current_a), before, self._last = reading, self._last or reading, reading
        if abs(current_a - before.current_a) > _TELLING_C * self._cell.capacity_ah:
            self._seen_ohm = abs((voltage_v - before.voltage_v) / (current_a - before.current_a))
        sign, ratings = math.copysign(1.0, demand_a), self._cycler.ratings(demand_a)
        accuracy_a, near = (
            ratings.current_accuracy_a,
            bool(demand_a) and self.is_near(voltage_v, sign, bound_v),
        )
        held_back = sign * current_a < max(0.95 * abs(demand_a) - accuracy_a, 0.5 * abs(demand_a))
        throttled_off = not set_a and abs(demand_a) >= ratings.min_current_a and bool(demand_a)
        self.at_bound = throttled_off or (near and (held_back or sign * (voltage_v - bound_v) >= 0))

        idle = abs(current_a) < min(0.02 * abs(set_a) + accuracy_a, 0.5 * abs(set_a))
        jumped = abs(voltage_v - before.voltage_v) > 0.1 * self._cell.window_v
        if near and idle and jumped and sign * before.current_a > -2 * accuracy_a:
            raise BenchError(
                f"the voltage jumped to {voltage_v:.3f} V and no current flows, so the cell seems to be "
                "disconnected"
            )
        leeway_a = 0.1 * abs(set_a) + 3.0 * accuracy_a + 0.002 * self._cell.capacity_ah
        # At its voltage a source may pass less than it was set to, but never more, nor the other way.
        least_a, most_a = sorted((0.0, set_a)) if near else (set_a, set_a)
        self.strikes = 0 if least_a - leeway_a <= current_a <= most_a + leeway_a else self.strikes + 1
        if self.strikes >= _STRIKES:
            raise BenchError(
                f"the cycler passes {current_a:+.4g} A where {set_a:+.4g} A is set, at {voltage_v:.3f} V; "
                "check its leads and its panel"
            )
