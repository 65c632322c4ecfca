"""Stepping through a plan: its loops, chamber steps and runs, and the SOC and capacity that they yield."""

from charkit.bench.errors import BenchError
from charkit.bench.executor.control import TIME_ROUNDING_S, Control
from charkit.bench.executor.cycler_steps import BOUND, TAPERED, CyclerStep, charge_to_end_ah
from charkit.bench.executor.impedance_steps import sweep
from charkit.bench.executor.journal import Capacity, CheckupStart
from charkit.bench.executor.state import Loop
from charkit.bench.recipes import steps
from charkit.bench.recipes.steps import Begin, Cccv, Climate, Op, Plan, Repeat, Sampled, Steady, describe

_SOAK_SAMPLE_S = 5.0  # a resting cell changes slowly
_SOC_PASSED = 0.02  # a step whose target SOC lies this far behind gets a note


class Sequencer:
    def __init__(self, control: Control, plan: Plan) -> None:
        self._control, self._state, self._journal = control, control.state, control.journal
        self._cell, self._ops = control.cell, plan.ops

    def skip_to_a_step(self) -> bool:
        """Carry out the entries that take no time. Returns whether there is a step left."""
        state = self._state
        while state.index < len(self._ops):
            step = self._ops[state.index].step
            if isinstance(step, Begin):
                state.run_name, state.run_purpose, state.run_s = self._run_name(step), step.purpose, None
            elif isinstance(step, steps.Checkup):
                state.run_s = None
                self._journal.add(CheckupStart())
            elif isinstance(step, Repeat):
                state.loops.append(Loop(state.index, state.time_s, state.charge_ah))
            elif isinstance(step, steps.Again):
                state.loops[-1].passes += 1
                if self._loop_is_over(state.loops[-1]):
                    state.loops.pop()
                else:
                    state.index = state.loops[-1].index
            else:
                return True
            state.index += 1
        return False

    def run(self) -> None:
        state = self._state
        self._restore_temperature()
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
        remaining_ah = charge_to_end_ah(op.step.until, state, cell, state.charge_ah)
        if remaining_ah < -_SOC_PASSED * state.usable_ah(cell):
            text = f"{op.label} did nothing, as the SOC was already {state.soc(cell):.0%}"
            self._journal.note("note", text)

    def _perform(self, op: Op) -> None:
        step, state = op.step, self._state
        if isinstance(step, Sampled):
            self._update_cell_state(step, CyclerStep(self._control, op, step).run())
        elif isinstance(step, steps.Eis):
            assert self._control.station.analyser
            sweep(self._control, self._control.station.analyser, step)
        elif isinstance(step, Climate):
            held = self._climate()
            if not (held and held.temperature_c == step.temperature_c and held.soak_s >= step.soak_s):
                state.climate = None
                self._soak(step)
                state.climate = state.index

    def _update_cell_state(self, step: Sampled, reason: str) -> None:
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
                text = "no capacity was measured: the charge from full to empty is not known"
                self._journal.note("note", text)

    def _loop_is_over(self, loop: Loop) -> bool:
        repeat, state = self._ops[loop.index].step, self._state
        assert isinstance(repeat, Repeat)
        until = repeat.until
        soh = state.usable_ah(self._cell) / self._cell.capacity_ah
        return bool(
            loop.passes >= repeat.times
            or (until.time_s is not None and state.time_s - loop.start_s >= until.time_s - TIME_ROUNDING_S)
            or (until.voltage_below_v and loop.lowest_v and loop.lowest_v <= until.voltage_below_v)
            or (until.voltage_above_v and loop.highest_v and loop.highest_v >= until.voltage_above_v)
            or (until.soh_below and soh < until.soh_below)
            or charge_to_end_ah(until, state, self._cell, loop.start_ah) <= 0
        )

    def _climate(self) -> Climate | None:
        step = None if self._state.climate is None else self._ops[self._state.climate].step
        return step if isinstance(step, Climate) else None

    def _run_name(self, step: Begin) -> str:
        climate = self._climate() if step.purpose != "other" else None
        return f"{step.name} at {climate.temperature_c:g} °C" if climate else step.name

    def _restore_temperature(self) -> None:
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
            control.wait_until(control.now_s() + max(_SOAK_SAMPLE_S, control.min_sample_s))
            control.sample()
            if not self._is_at(step):
                outside_s = state.time_s
                if outside_s - start_s > step.timeout_s:
                    raise BenchError(
                        f"the temperature is {state.temperature_c:.1f} °C, and has not settled at "
                        f"{step.temperature_c:g} °C within timeout_s = {step.timeout_s:g}"
                    )
