"""What happened to the cell while no run was watching it."""

import math
from typing import NamedTuple

from charkit.bench.drivers.cycler import Reading, ScpiCycler
from charkit.bench.errors import BenchError
from charkit.bench.executor.control import Control
from charkit.bench.executor.state import State
from charkit.bench.recipes.steps import Plan, Rest

_TOLERANCE = 0.002  # of the capacity: a count that is known this well goes on
_UNCOMMITTED_S = 1.0
_DRIFT = 0.04  # of the voltage window: relaxation, self-discharge and temperature


class _Flow(NamedTuple):
    """A current that went on for the first part of the gap."""

    duration_s: float
    least_ah: float  # both with the current's sign
    most_ah: float
    story: str


def bridge_gap(control: Control, plan: Plan) -> None:
    """Ask the cycler what it has been doing, switch it off, and account for the gap in rows and a note."""
    state, cycler = control.state, control.cycler
    found, resting = None, False
    if isinstance(cycler, ScpiCycler) and not state.output_off:
        found = cycler.found_driving()
        resting = not found and cycler.found_resting()
    control.release()
    gap_s = control.clock.wall() - state.wall_s
    timed, gap_s = gap_s >= 0, max(gap_s, 0.0)

    if found:
        flow = _still_driving(control, found, gap_s)
    elif state.output_off or resting or not state.demand_a:
        flow = _Flow(0.0, 0.0, 0.0, "no current flowed")
    else:
        flow = _found_off(control, gap_s)
    doubt_ah = abs(flow.most_ah - flow.least_ah) / 2
    sure = doubt_ah <= _TOLERANCE * control.cell.capacity_ah and (
        timed or (not flow.duration_s and not found)
    )
    moved_ah = (flow.least_ah + flow.most_ah) / 2 if sure else _estimate_ah(control, flow, found is not None)

    control.skip(gap_s)
    last_s = state.time_s
    text = f"nothing was recorded for {gap_s:.0f} s; {flow.story}"
    if state.run_s is None:
        control.journal.open_run(state.voltage_v)
    if sure:
        control.journal.note("gap", text + f", and {moved_ah:+.4g} Ah are counted" * bool(moved_ah))
        if flow.duration_s:
            control.row(last_s + flow.duration_s, 3600.0 * moved_ah / flow.duration_s, None)
    else:
        # No fit may count across a guess, so the rows that follow are a run of their own.
        control.journal.note(
            "gap", f"{text}; the charge is only estimated ({moved_ah:+.4g} Ah), so the run ends"
        )
        state.charge_ah += moved_ah
        state.throughput_ah += abs(moved_ah)
        state.counted, state.run_s = False, None
        if state.step_s is not None:
            state.step_s -= flow.duration_s
    control.paused = state.step_s is None or not isinstance(plan.ops[state.index].step, Rest)
    control.row(last_s + gap_s, 0.0, None)
    _widen_bracket(state, found, flow, sure)
    state.demand_a, state.output_off = 0.0, True
    control.journal.send()


def require_same_cell(control: Control, voltage_v: float) -> None:
    state, leeway_v = control.state, _DRIFT * control.cell.window_v
    if state.low_v and state.high_v and not state.low_v - leeway_v <= voltage_v <= state.high_v + leeway_v:
        raise BenchError(
            f"the cell is at {voltage_v:.3f} V, but was left between {state.low_v:.3f} and "
            f"{state.high_v:.3f} V, so it may be another one or have been used; if it is the right cell, "
            "resume with --same-cell"
        )


def _still_driving(control: Control, found: Reading, gap_s: float) -> _Flow:
    state, cell, hours = control.state, control.cell, gap_s / 3600.0
    # The step may have changed in the last moment, which was not committed.
    telling = abs(found.current_a) > 3.0 * control.cycler.ratings(found.current_a).current_accuracy_a
    sign = math.copysign(1.0, found.current_a if telling else found.voltage_v - (state.voltage_v or 0.0))
    same_step = sign * state.demand_a > 0 or (not telling and state.demand_a != 0)
    sign = math.copysign(1.0, state.demand_a) if same_step else sign
    bound_v = state.bound_v if same_step else cell.end_v(sign)
    as_set = abs(found.current_a) >= 0.98 * abs(state.demand_a) and same_step
    if as_set or (telling and not control.feedback.is_near(found.voltage_v, sign, bound_v)):
        moved_ah = found.current_a * hours
        return _Flow(gap_s, moved_ah, moved_ah, f"the cycler went on at {found.current_a:+.4g} A")
    was_held = (
        same_step and control.feedback.is_near(state.voltage_v or 0.0, sign, bound_v) and state.current_a
    )
    most_a = abs(state.current_a if was_held else state.demand_a) if same_step else cell.most_a(sign)
    story = f"the cycler went on until it held the cell at {found.voltage_v:.3f} V"
    return _Flow(gap_s, found.current_a * hours, sign * most_a * hours, story)


def _found_off(control: Control, gap_s: float) -> _Flow:
    state = control.state
    current_a = state.current_a if state.current_a * state.demand_a > 0 else state.demand_a
    if watchdog_s := control.cycler.ratings(state.demand_a).watchdog_s:
        shortest_s, longest_s = min(watchdog_s, gap_s), min(watchdog_s + 2 * _UNCOMMITTED_S, gap_s)
        least_ah, most_ah = (current_a * seconds / 3600.0 for seconds in (shortest_s, longest_s))
        return _Flow((shortest_s + longest_s) / 2, least_ah, most_ah, "the cycler's watchdog switched it off")
    story = f"the cycler was at {current_a:+.4g} A, and went off at an unknown time"
    return _Flow(min(_UNCOMMITTED_S, gap_s), 0.0, current_a * gap_s / 3600.0, story)


def _estimate_ah(control: Control, flow: _Flow, still_on: bool) -> float:
    """An output that is found off most likely went off with the computer, in a power cut."""
    state, cell = control.state, control.cell
    if not still_on:
        return flow.least_ah
    soc = 0.5 if (known := state.soc(cell)) is None else known
    room_ah = ((1.0 if flow.most_ah > 0 else 0.0) - soc) * state.usable_ah(cell)
    return sorted((flow.least_ah, room_ah, flow.most_ah))[1]


def _widen_bracket(state: State, found: Reading | None, flow: _Flow, sure: bool) -> None:
    """The voltage may since have gone as far as the cycler took it, or could have."""
    reached_v = found.voltage_v if found else None if sure else state.bound_v
    if reached_v and state.low_v and state.high_v:
        state.low_v, state.high_v = min(state.low_v, reached_v), max(state.high_v, reached_v)
    if flow.duration_s:
        state.loaded_s = state.time_s
