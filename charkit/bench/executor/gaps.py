"""Accounting for the charge that flowed while nothing was recorded, as after a crash."""

import math
from typing import NamedTuple

from charkit.bench.drivers.cycler import Reading, ScpiCycler
from charkit.bench.errors import BenchError
from charkit.bench.executor.control import Control
from charkit.bench.executor.state import State
from charkit.bench.recipes.steps import Plan, Rest

_CHARGE_TOLERANCE = 0.002  # of the capacity: a run whose charge is known this well goes on
_UNCOMMITTED_S = 1.0  # the most that a crash loses of the record
_VOLTAGE_DRIFT = 0.04  # of the voltage window: relaxation, self-discharge and temperature
_SIGNIFICANT_ACCURACIES = 3.0  # the sign of a smaller current is noise
_AT_DEMAND = 0.98  # of the demand: a source that passes this much has not begun to taper


class _Flow(NamedTuple):
    """A current that went on for the first part of the gap."""

    duration_s: float
    min_ah: float  # by magnitude; both have the current's sign
    max_ah: float
    description: str


def bridge_gap(control: Control, plan: Plan) -> None:
    """Ask the cycler what it has been doing, switch it off, and account for the gap in rows and a note."""
    state, cycler = control.state, control.cycler
    found, resting = None, False
    if isinstance(cycler, ScpiCycler) and not state.output_off:
        found = cycler.found_driving()
        resting = not found and cycler.found_resting()
    control.release()
    gap_s = control.clock.wall() - state.wall_s
    clock_ok, gap_s = gap_s >= 0, max(gap_s, 0.0)

    if found:
        flow = _still_driving(control, found, gap_s)
    elif state.output_off or resting or not state.demand_a:
        flow = _Flow(0.0, 0.0, 0.0, "no current flowed")
    else:
        flow = _found_off(control, gap_s)
    # If the wall clock was set back, the gap's length is unknown, and so is any charge that flowed in it.
    is_known = abs(flow.max_ah - flow.min_ah) / 2 <= _CHARGE_TOLERANCE * control.cell.capacity_ah
    is_known &= clock_ok or not (flow.duration_s or found)
    moved_ah = (flow.min_ah + flow.max_ah) / 2 if is_known else _estimate_ah(control, flow, bool(found))

    control.skip(gap_s)
    last_s = state.time_s
    text = f"nothing was recorded for {gap_s:.0f} s; {flow.description}"
    if state.run_s is None:
        control.journal.open_run(state.voltage_v)
    if is_known:
        control.journal.note("gap", text + f", and {moved_ah:+.4g} Ah are counted" * bool(moved_ah))
        if flow.duration_s:
            control.row(last_s + flow.duration_s, 3600.0 * moved_ah / flow.duration_s, None)
    else:
        # No fit may count across a guess, so the rows that follow are a run of their own.
        text += f"; the charge is only estimated ({moved_ah:+.4g} Ah), so the run ends"
        control.journal.note("gap", text)
        state.charge_ah += moved_ah
        state.throughput_ah += abs(moved_ah)
        state.counted, state.run_s = False, None
        if state.step_s is not None:
            state.step_s -= flow.duration_s
    control.paused = state.step_s is None or not isinstance(plan.ops[state.index].step, Rest)
    control.row(last_s + gap_s, 0.0, None)
    _widen_bracket(state, found, flow, is_known)
    state.demand_a, state.output_off = 0.0, True
    control.journal.send()


def require_same_cell(control: Control, voltage_v: float) -> None:
    state, drift_v = control.state, _VOLTAGE_DRIFT * control.cell.window_v
    if state.low_v and state.high_v and not state.low_v - drift_v <= voltage_v <= state.high_v + drift_v:
        raise BenchError(
            f"the cell is at {voltage_v:.3f} V, but was left between {state.low_v:.3f} and "
            f"{state.high_v:.3f} V, so it may be another one or have been used; if it is the right cell, "
            "resume with `same_cell=True`"
        )


def _still_driving(control: Control, found: Reading, gap_s: float) -> _Flow:
    state, cell, hours = control.state, control.cell, gap_s / 3600.0
    # The step may have changed in the last moment, which was not committed.
    accuracy_a = control.cycler.ratings(found.current_a).current_accuracy_a
    flowing = abs(found.current_a) > _SIGNIFICANT_ACCURACIES * accuracy_a
    sign = math.copysign(1.0, found.current_a if flowing else found.voltage_v - (state.voltage_v or 0.0))
    same_step = sign * state.demand_a > 0 or (not flowing and state.demand_a != 0)
    sign = math.copysign(1.0, state.demand_a) if same_step else sign
    bound_v = state.bound_v if same_step else cell.end_v(sign)
    as_set = abs(found.current_a) >= _AT_DEMAND * abs(state.demand_a) and same_step
    if as_set or (flowing and not control.feedback.is_near(found.voltage_v, sign, bound_v)):
        moved_ah = found.current_a * hours
        return _Flow(gap_s, moved_ah, moved_ah, f"the cycler went on at {found.current_a:+.4g} A")
    was_held = state.current_a and control.feedback.is_near(state.voltage_v or 0.0, sign, bound_v)
    max_a = abs(state.current_a if was_held else state.demand_a) if same_step else cell.max_current_a(sign)
    description = f"the cycler went on until it held the cell at {found.voltage_v:.3f} V"
    return _Flow(gap_s, found.current_a * hours, sign * max_a * hours, description)


def _found_off(control: Control, gap_s: float) -> _Flow:
    state = control.state
    current_a = state.current_a if state.current_a * state.demand_a > 0 else state.demand_a
    if watchdog_s := control.cycler.ratings(state.demand_a).watchdog_s:
        shortest_s, longest_s = min(watchdog_s, gap_s), min(watchdog_s + 2 * _UNCOMMITTED_S, gap_s)
        min_ah, max_ah = (current_a * seconds / 3600.0 for seconds in (shortest_s, longest_s))
        return _Flow((shortest_s + longest_s) / 2, min_ah, max_ah, "the cycler's watchdog switched it off")
    description = f"the cycler was at {current_a:+.4g} A, and went off at an unknown time"
    return _Flow(min(_UNCOMMITTED_S, gap_s), 0.0, current_a * gap_s / 3600.0, description)


def _estimate_ah(control: Control, flow: _Flow, still_on: bool) -> float:
    """An output that is found off most likely went off with the computer, in a power cut."""
    state, cell = control.state, control.cell
    if not still_on:
        return flow.min_ah
    soc = 0.5 if (known := state.soc(cell)) is None else known
    room_ah = ((1.0 if flow.max_ah > 0 else 0.0) - soc) * state.usable_ah(cell)
    return sorted((flow.min_ah, room_ah, flow.max_ah))[1]


def _widen_bracket(state: State, found: Reading | None, flow: _Flow, is_known: bool) -> None:
    """The voltage may since have gone as far as the cycler took it, or could have."""
    reached_v = found.voltage_v if found else None if is_known else state.bound_v
    if reached_v and state.low_v and state.high_v:
        state.low_v, state.high_v = min(state.low_v, reached_v), max(state.high_v, reached_v)
    if flow.duration_s:
        state.loaded_s = state.time_s
