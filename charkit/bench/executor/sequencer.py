"""Walking through a plan: loops, the chamber, the runs, and what is learnt of the cell on the way."""

from charkit.bench.errors import BenchError
from charkit.bench.executor.control import Control
from charkit.bench.executor.cycler_steps import BOUND, TAPERED, Load, charge_left_ah
from charkit.bench.executor.impedance_steps import sweep
from charkit.bench.executor.journal import Capacity, CheckupStart
from charkit.bench.executor.state import Loop
from charkit.bench.recipes.step_text import describe
from charkit.bench.recipes.steps import (
    Again,
    Begin,
    Cccv,
    Checkup,
    Climate,
    Eis,
    Op,
    Plan,
    Repeat,
    Sampled,
    Steady,
)

_SOAK_SAMPLE_S = 5.0
_PASSED = 0.02  # of the capacity


class Player:
    def __init__(self, control: Control, plan: Plan) -> None:
        self._control, self._state, self._journal = control, control.state, control.journal
        self._cell, self._ops = control.cell, plan.ops

    def skip_to_a_step(self) -> bool:
        """Pass all that takes no time. Returns whether there is a step left."""
        state = self._state
        while state.index < len(self._ops):
            step = self._ops[state.index].step
            if isinstance(step, Begin):
                state.run_name, state.run_purpose, state.run_s = self._named(step), step.purpose, None
            elif isinstance(step, Checkup):
                state.run_s = None
                self._journal.add(CheckupStart())
            elif isinstance(step, Repeat):
                state.loops.append(Loop(state.index, state.time_s, state.charge_ah))
            elif isinstance(step, Again):
                state.loops[-1].passes += 1
                if self._loop_is_over(state.loops[-1]):
                    state.loops.pop()
                else:
                    state.index = state.loops[-1].index
            else:
                return True
            state.index += 1
        return False

    def play(self) -> None:
        state = self._state
        self._restore_climate()
        self._control.paused = False
        while self.skip_to_a_step():
            op = self._ops[state.index]
            if state.run_s is None:
                self._journal.open_run(state.voltage_v)
            if state.step_s is None:
                state.step_s, state.step_ah = state.time_s, state.charge_ah
                self._journal.note("step", f"{op.place}: {describe(op, self._cell)}")
                self._note_if_passed(op)
            self._perform(op)
            state.index, state.step_s = state.index + 1, None
            self._control.tick()

    def _note_if_passed(self, op: Op) -> None:
        state, cell = self._state, self._cell
        if not isinstance(op.step, Steady):
            return
        left_ah = charge_left_ah(op.step.until, state, cell, state.charge_ah)
        if left_ah < -_PASSED * state.usable_ah(cell):
            self._journal.note(
                "note", f"{op.label} did nothing, as the SOC was already {state.soc(cell):.0%}"
            )

    def _perform(self, op: Op) -> None:
        step, state = op.step, self._state
        if isinstance(step, Sampled):
            self._learn(step, Load(self._control, op, step).play())
        elif isinstance(step, Eis):
            assert self._control.station.analyser
            sweep(self._control, self._control.station.analyser, step)
        elif isinstance(step, Climate):
            held = self._climate()
            if not (held and held.temperature_c == step.temperature_c and held.soak_s >= step.soak_s):
                state.climate = None
                self._soak(step)
                state.climate = state.index

    def _learn(self, step: Sampled, reason: str) -> None:
        state, cell = self._state, self._cell
        ended_v = state.bound_v if reason in (BOUND, TAPERED) else state.voltage_v or 0.0
        for loop in state.loops:
            loop.lowest_v = min(ended_v, loop.lowest_v or ended_v)
            loop.highest_v = max(ended_v, loop.highest_v or ended_v)
        if isinstance(step, Cccv) and reason == TAPERED and step.fills(cell):
            state.full_ah, state.counted = state.charge_ah, True
        if isinstance(step, Steady) and step.measures_capacity:
            depth_ah = state.depth_ah or 0.0
            if reason in (BOUND, TAPERED) and depth_ah > 0:
                state.capacity_ah = depth_ah
                self._journal.add(Capacity(state.capacity_ah))
            else:
                self._journal.note(
                    "note", "no capacity was measured: the charge from full to empty is not known"
                )

    def _loop_is_over(self, loop: Loop) -> bool:
        repeat, state = self._ops[loop.index].step, self._state
        assert isinstance(repeat, Repeat)
        until = repeat.until
        soh = state.usable_ah(self._cell) / self._cell.capacity_ah
        return bool(
            loop.passes >= repeat.times
            or (until.time_s is not None and state.time_s - loop.start_s >= until.time_s - 1e-6)
            or (until.voltage_below_v and loop.lowest_v and loop.lowest_v <= until.voltage_below_v)
            or (until.voltage_above_v and loop.highest_v and loop.highest_v >= until.voltage_above_v)
            or (until.soh_below and soh < until.soh_below)
            or charge_left_ah(until, state, self._cell, loop.start_ah) <= 0
        )

    def _climate(self) -> Climate | None:
        step = None if self._state.climate is None else self._ops[self._state.climate].step
        return step if isinstance(step, Climate) else None

    def _named(self, step: Begin) -> str:
        climate = self._climate()
        return (
            f"{step.name} at {climate.temperature_c:g} °C"
            if climate and step.purpose != "other"
            else step.name
        )

    def _restore_climate(self) -> None:
        """After a stop, the step waits until the cell is back at its temperature."""
        if (climate := self._climate()) is None or self._state.index >= len(self._ops):
            return
        chamber = self._control.station.chamber
        assert chamber
        if self._is_at(climate) and not self._state.soak_owed:
            chamber.hold(climate.temperature_c)
            return
        self._journal.note("gap", f"the cell rests until it has soaked at {climate.temperature_c:g} °C again")
        self._state.soak_owed = True
        self._soak(climate)
        self._state.soak_owed = False

    def _is_at(self, step: Climate) -> bool:
        measured_c = (self._control.air_c, self._state.temperature_c)
        return all(c is not None and abs(c - step.temperature_c) <= step.tolerance_k for c in measured_c)

    def _soak(self, step: Climate) -> None:
        control, state, chamber = self._control, self._state, self._control.station.chamber
        assert chamber
        control.drive(0.0)
        chamber.hold(step.temperature_c)
        start_s = outside_s = state.time_s
        while not self._is_at(step) or state.time_s - outside_s < step.soak_s:
            control.wait_until(control.now_s() + max(_SOAK_SAMPLE_S, control.least_sample_s))
            control.sample()
            if not self._is_at(step):
                outside_s = state.time_s
                if outside_s - start_s > step.timeout_s:
                    raise BenchError(
                        f"the temperature is {state.temperature_c:.1f} °C, and has not settled at "
                        f"{step.temperature_c:g} °C within timeout_s = {step.timeout_s:g}"
                    )
