"""Running the steps that the cycler performs: rests, currents, powers and waveforms."""

import math
from bisect import bisect_right

from charkit.bench.drivers.cycler import slowest_sample_s
from charkit.bench.errors import BenchError
from charkit.bench.executor.control import JUMP, TIME_ROUNDING_S, Control
from charkit.bench.executor.state import State
from charkit.bench.recipes.steps import Cccv, Current, Op, Power, Rest, Sampled, Until
from charkit.bench.safety.limits import Cell

BOUND, TAPERED = "voltage", "current"  # two of the reasons for which a step ends
_DEFAULT_SAMPLE_S = 1.0
_SAMPLES_PER_E_FOLD = 4.0  # of the time since the current last jumped, to resolve each time constant
_BRIEF_SAMPLES = 2.0  # a waveform's level that lasts no more samples than this is not sampled densely
_MIN_LEAD = 0.25  # of the sample period: a deadline that is nearer counts as missed
_CHARGE_OVERRUN_S = 0.01  # so that the sample which is aimed at an end on charge falls just after it
_CHARGE_ROUNDING = 1e-6  # of the capacity
_MAX_STEP_CHARGE = 1.5  # of the rated capacity: no sound cell takes more in one step
_REVERSE_CURRENT = 0.02  # of the demand: more than noise, in a voltage hold with no end current


def charge_to_end_ah(until: Until, state: State, cell: Cell, since_ah: float) -> float:
    """How far the nearest end on charge or SOC is. Zero or less once one is met."""
    usable_ah, soc = state.usable_ah(cell), state.soc(cell)
    remaining_ah = [math.inf]
    if wanted_ah := until.charge_ah or (until.charge_fraction or 0.0) * usable_ah:
        remaining_ah.append(wanted_ah - abs(state.charge_ah - since_ah))
    if soc is not None and until.soc_below is not None:
        remaining_ah.append((soc - until.soc_below) * usable_ah)
    if soc is not None and until.soc_above is not None:
        remaining_ah.append((until.soc_above - soc) * usable_ah)
    return min(remaining_ah) - _CHARGE_ROUNDING * usable_ah


class CyclerStep:
    """One step, from its start or from where the state says that it was interrupted."""

    def __init__(self, control: Control, op: Op, step: Sampled) -> None:
        self._control, self._state, self._cell = control, control.state, control.cell
        self._step, self._until, self._waveform = step, step.until, op.waveform
        ends_s = [step.until.time_s, op.waveform.ends_s[-1] if op.waveform else None]
        self._end_s = min((end for end in ends_s if end is not None), default=math.inf)
        self._settling = _Settling(step) if isinstance(step, Rest) and step.until.settled_v else None
        self._jump_s = self._due_s = self._elapsed_s()

    def run(self) -> str:
        """Returns why the step ended."""
        control, state = self._control, self._state
        reason = self._time_or_charge_end()
        while not reason:
            demand_a, until_s = self._demand()
            bound_v = self._bound_v(demand_a)
            if self._is_beyond(demand_a, bound_v):
                if demand_a * state.demand_a > 0:  # it may be so only under the last step's load
                    control.rest_for_a_reading()
                    control.sample()
                    reason = self._time_or_charge_end()
                    continue
                if self._ends_at_bound(demand_a):
                    state.bound_v, reason = bound_v, TAPERED if isinstance(self._step, Cccv) else BOUND
                    continue
                demand_a = bound_v = 0.0
            if abs(demand_a - state.demand_a) > JUMP * abs(demand_a):
                self._jump_s = self._elapsed_s()
            control.drive(demand_a, bound_v)
            control.wait_until((state.step_s or 0.0) + self._next_deadline_s(demand_a, until_s))
            control.sample()
            reason = self._end_after_sample()
        # An output that has tripped looks just like a current that has tapered.
        control.confirm()
        return reason

    def _elapsed_s(self) -> float:
        return self._state.time_s - (self._state.step_s or 0.0)

    def _demand(self) -> tuple[float, float]:
        """The current for now, and until when it holds."""
        step, waveform, voltage_v = self._step, self._waveform, self._state.voltage_v or self._cell.full_v
        if waveform:
            row = bisect_right(waveform.ends_s, self._elapsed_s() + TIME_ROUNDING_S)
            per_unit = 1.0 if waveform.unit == "A" else 1.0 / max(voltage_v, self._cell.empty_v)
            return waveform.values[row] * per_unit, min(waveform.ends_s[row], self._end_s)
        if isinstance(step, Power):
            return step.watts(self._cell) / max(voltage_v, self._cell.empty_v), self._end_s
        return step.amperes(self._cell) if isinstance(step, Current | Cccv) else 0.0, self._end_s

    def _bound_v(self, direction: float) -> float:
        own_v = self._step.voltage_v if isinstance(self._step, Cccv) else self._until.voltage_v(direction)
        return (own_v or self._cell.end_v(direction)) if direction else 0.0

    def _next_deadline_s(self, demand_a: float, until_s: float) -> float:
        """Dense after a jump of the current, then even. A deadline that was missed is skipped."""
        cycler, elapsed_s = self._control.cycler, self._elapsed_s()
        fastest_s = cycler.ratings(demand_a).fastest_sample_s
        even_s = min(self._step.sample_s or _DEFAULT_SAMPLE_S, slowest_sample_s(cycler, demand_a))
        min_s = max(fastest_s, self._control.min_sample_s)
        even_s = max(even_s, min_s)
        brief = self._waveform is not None and until_s - self._jump_s <= _BRIEF_SAMPLES * even_s
        dense_s = max((elapsed_s - self._jump_s) / _SAMPLES_PER_E_FOLD, min_s)
        period_s = even_s if brief else min(dense_s, even_s)

        now_s = self._control.now_s() - (self._state.step_s or 0.0)
        self._due_s += period_s * max(math.ceil((now_s - self._due_s) / period_s + _MIN_LEAD), 1)
        if flowing_a := abs(self._control.flowing_a if demand_a else 0.0):
            remaining_s = 3600.0 * self._remaining_ah() / flowing_a + _CHARGE_OVERRUN_S
            until_s = min(until_s, elapsed_s + max(remaining_s, fastest_s))
        if self._due_s > until_s - fastest_s / 2:
            self._due_s = until_s
        return self._due_s

    def _is_beyond(self, demand_a: float, bound_v: float) -> bool:
        """A voltage source set on the wrong side of the cell would drive the opposite current."""
        state = self._state
        held_there = demand_a * state.demand_a > 0 and bound_v == state.bound_v
        return bool(demand_a) and not held_there and demand_a * ((state.voltage_v or 0.0) - bound_v) >= 0

    def _ends_at_bound(self, demand_a: float) -> bool:
        """A waveform goes on through a charge that the full cell does not take."""
        return not (self._waveform and demand_a > 0 and self._until.voltage_above_v is None)

    def _time_or_charge_end(self) -> str | None:
        if self._elapsed_s() >= self._end_s - TIME_ROUNDING_S:
            return "time"
        return "charge" if self._remaining_ah() <= 0 else None

    def _remaining_ah(self) -> float:
        return charge_to_end_ah(self._until, self._state, self._cell, self._state.step_ah)

    def _end_after_sample(self) -> str | None:
        state, until, demand_a = self._state, self._until, self._state.demand_a
        voltage_v, moved_ah = state.voltage_v or 0.0, abs(state.charge_ah - state.step_ah)
        if moved_ah > _MAX_STEP_CHARGE * self._cell.capacity_ah:
            raise BenchError(
                f"the step has moved {moved_ah:.4g} Ah, far more than the cell's {self._cell.capacity_ah:g} "
                "Ah: the cell may have an internal short, or capacity_ah is wrong"
            )
        if self._control.feedback.at_bound:
            forward_a = math.copysign(1.0, demand_a) * state.current_a
            if not isinstance(self._step, Cccv):
                if self._ends_at_bound(demand_a):
                    return BOUND
            # Against its direction, the source would undo the step.
            elif forward_a < (until.current_a(self._cell) or -_REVERSE_CURRENT * abs(demand_a)):
                return TAPERED
        low_v, high_v = until.voltage_below_v or 0.0, until.voltage_above_v or math.inf
        if not demand_a and not low_v < voltage_v < high_v:
            state.bound_v = voltage_v
            return BOUND
        if self._settling and self._settling.settled(state.time_s, voltage_v):
            return "settled"
        return self._time_or_charge_end()


class _Settling:
    """Compares the mean voltages of successive windows, so that noise cannot end a rest early."""

    def __init__(self, step: Rest) -> None:
        self._window_s, self._within_v = step.settle_s, step.until.settled_v or 0.0
        self._start_s: float | None = None
        self._sum_v, self._count, self._before_v = 0.0, 0, math.inf

    def settled(self, time_s: float, voltage_v: float) -> bool:
        self._start_s = time_s if self._start_s is None else self._start_s
        self._sum_v, self._count = self._sum_v + voltage_v, self._count + 1
        if time_s - self._start_s < self._window_s:
            return False
        mean_v, before_v = self._sum_v / self._count, self._before_v
        self._start_s, self._sum_v, self._count, self._before_v = time_s, 0.0, 0, mean_v
        return abs(mean_v - before_v) < self._within_v
