"""Any Ah counter as a net, charge-positive one, checked against the current."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.formats.logs.channel import Channel, stride
from charkit.formats.tabular.headers import column_option
from charkit.formats.tabular.table import Places
from charkit.formats.tabular.units import is_about_one, unit_near, unit_option
from charkit.model.arrays import Bools, Floats, runs_of
from charkit.model.coulomb_count import (
    COUNTER_ROUNDING,
    COUNTER_TICKS,
    Intervals,
    counter_intervals,
    counter_resolution_ah,
    load_changes,
    previous,
    recharges,
    without_resets,
)

# How far a counter may be from the current, as a share of the charge that flowed.
_AGREEMENT, _CLOSE_AGREEMENT = 0.1, 0.01  # to be used at all; to need no other reading tried
_UNIT_RATIOS = (60.0, 1e3, 3600.0, 1e6)  # what a wrong unit of time, current or charge puts it off by
_MIN_STEPS = 5  # that show its scale
_BLOCK = 2**15  # rows


class Counter(NamedTuple):
    net_ah: Floats
    kind: str  # how the file counts, for people
    unit: str


class _Candidate(NamedTuple):
    kind: str
    net_ah: Floats
    resets: Bools


def read_counter(
    counters: Sequence[Channel],
    time: Channel,
    current: Channel,
    voltage_v: Floats | None,
    places: Places,
    notes: list[str],
) -> Counter | None:
    if len(counters) == 1 and (plain := _plainly_net(counters[0], time.values, current.values)):
        return plain
    known = np.logical_and.reduce([~np.isnan(counter.values) for counter in counters])
    if not counters or known.sum() < 2:
        return None
    counters = [replace(counter, values=counter.values[known]) for counter in counters]
    flow = counter_intervals(time.values, current.values, known)
    counters = _check_scale(counters, flow, time, current, notes)
    flow = flow._replace(resolution_ah=min(counter_resolution_ah(counter.values) for counter in counters))

    best = min(_candidates([c.values for c in counters], flow), key=lambda a: _rank(a, flow))
    if not _agrees(best.net_ah, flow):
        notes.append(f"the Ah counter in {_named(counters)} does not agree with the current and was ignored")
        return None
    places = places.only(known)
    if best.kind == "net" and voltage_v is not None:
        best = _keep_recharges(best, counters[0].values, flow, voltage_v[known], places, notes)
    notes.extend(_notes_on(best, flow, places))
    net_ah = np.full(len(known), np.nan)
    net_ah[known] = best.net_ah
    kind = best.kind + (f"; resets joined: {best.resets.sum()}" if best.resets.any() else "")
    return Counter(net_ah, kind, counters[0].unit.name)


def _plainly_net(counter: Channel, time_s: Floats, amps: Floats) -> Counter | None:
    """A long log's counter, if it follows the current closely. The full check takes much more memory."""
    if stride(len(amps)).step == 1 or np.isnan(size_ah := max(counter.values.max(), -counter.values.min())):
        return None
    noise_ah = COUNTER_ROUNDING * size_ah + COUNTER_TICKS * counter_resolution_ah(
        counter.values[stride(len(amps))]
    )
    for sign, kind in ((1.0, "net"), (-1.0, "net, discharge positive")):
        drift_ah = flowed_ah = 0.0
        for start in range(1, len(amps), _BLOCK):
            rows = slice(start - 1, start + _BLOCK)
            moved_ah = amps[rows][1:] * np.diff(time_s[rows]) * (sign / 3600.0)
            errors_ah, sizes_ah = np.diff(counter.values[rows]) - moved_ah, np.abs(moved_ah)
            drift_ah, flowed_ah = drift_ah + np.ptp(np.cumsum(errors_ah)), flowed_ah + sizes_ah.sum()
            jumps = np.abs(errors_ah).max() > 2 * sizes_ah.max() + noise_ah
            if jumps or drift_ah > _CLOSE_AGREEMENT * flowed_ah + 4 * noise_ah:
                break
        else:
            if drift_ah < _CLOSE_AGREEMENT * flowed_ah:
                return Counter(counter.values if sign > 0 else 0.0 - counter.values, kind, counter.unit.name)
    return None


def _named(counters: Sequence[Channel]) -> str:
    return " and ".join(repr(counter.header.text) for counter in counters)


def _check_scale(
    counters: Sequence[Channel], flow: Intervals, time: Channel, current: Channel, notes: list[str]
) -> Sequence[Channel]:
    """A counter that is off by just the ratio of two units shows that some unit is wrong."""
    rows = (flow.amps * previous(flow.amps) > 0) & ~flow.gaps
    for counter in counters:
        rows &= np.abs(counter.values) >= 0.5 * np.abs(previous(counter.values))
    steps = sum(np.abs(counter.values - previous(counter.values))[rows] for counter in counters)
    counted, moved = float(np.sum(steps)), float(np.abs(flow.amps * flow.hours)[rows].sum())
    if np.count_nonzero(steps) < _MIN_STEPS or min(moved, counted) < 1e-30:
        return counters
    ratio = counted / moved
    if not any(is_about_one(max(ratio, 1 / ratio) / unit_ratio) for unit_ratio in _UNIT_RATIOS):
        return counters
    unit = unit_near("charge", counters[0].unit.scale / ratio)
    if unit and counters[0].basis == "assumed" and "assumed" not in (time.basis, current.basis):
        notes.append(f"{_named(counters)} has no unit; the current shows that it is {unit.name}")
        return [replace(counter, values=unit.convert(counter.values), unit=unit) for counter in counters]
    suspects = [(c.unit, ratio) for c in (time, current) if c.basis != "confirmed"]
    options = [
        unit_option(used.quantity, other.name)
        for used, factor in [*suspects, (counters[0].unit, 1 / ratio)]
        if (other := unit_near(used.quantity, used.scale * factor))
    ]
    raise InputError(
        f"the Ah counter in {_named(counters)} moves {ratio:.3g} times as far as the current and the time "
        "give, so a unit is wrong",
        remedy=f"settle it with {' or '.join([*options, column_option('charge', 'none')])}",
    )


def _candidates(columns: Sequence[Floats], flow: Intervals) -> Iterator[_Candidate]:
    if len(columns) == 2:
        charged, some = without_resets(np.abs(columns[0]), np.maximum(flow.amps, 0.0), flow)
        discharged, others = without_resets(np.abs(columns[1]), np.maximum(-flow.amps, 0.0), flow)
        yield _Candidate("charge and discharge", charged - discharged, some | others)
        return
    net = _Candidate("net", *without_resets(columns[0], flow.amps, flow))
    yield net
    flowed_ah = np.abs(flow.amps) @ np.where(flow.gaps, 0.0, flow.hours)
    if _errors(net.net_ah, flow).sum() < _CLOSE_AGREEMENT * flowed_ah:
        return
    yield _Candidate("net, discharge positive", *without_resets(0.0 - columns[0], flow.amps, flow))
    if columns[0].min() >= 0:
        total, resets = without_resets(columns[0], np.abs(flow.amps), flow)
        last_load = np.maximum.accumulate(np.where(flow.amps != 0, np.arange(len(total)), 0))
        steps = (total - previous(total)) * np.sign(flow.amps[last_load])
        yield _Candidate("unsigned", np.cumsum(steps), resets)


def _errors(net_ah: Floats, flow: Intervals) -> Floats:
    """How far the counter is from the current over each stretch of one sign, gaps aside."""
    errors = np.where(flow.gaps, 0.0, net_ah - previous(net_ah) - flow.amps * flow.hours)
    return np.abs(np.add.reduceat(errors, runs_of(np.sign(flow.amps))[0]))


def _rank(candidate: _Candidate, flow: Intervals) -> float:
    """An unsigned counter loses the direction of a gap's charge, so it must fit clearly better."""
    error = float(_errors(candidate.net_ah, flow).sum())
    return 2 * error + flow.resolution_ah + 1e-12 if candidate.kind == "unsigned" else error


def _agrees(net_ah: Floats, flow: Intervals) -> bool:
    hours = np.where(flow.gaps, 0.0, flow.hours)
    # When the current changed within an interval is unknown.
    unknown = np.abs(flow.amps - previous(flow.amps)) * hours
    tolerance_ah = np.add.reduceat(unknown, runs_of(np.sign(flow.amps))[0]) + flow.resolution_ah
    excess = np.maximum(_errors(net_ah, flow) - tolerance_ah, 0.0).sum()
    return bool(excess <= _AGREEMENT * (np.abs(flow.amps) @ hours))


def _keep_recharges(
    candidate: _Candidate,
    counter: Floats,
    flow: Intervals,
    voltage_v: Floats,
    places: Places,
    notes: list[str],
) -> _Candidate:
    """Believe a return to zero across a gap if the voltage is back too: the cell was recharged unlogged."""
    returns = recharges(counter, candidate.resets, flow, voltage_v)
    if not returns.any():
        return candidate
    notes.append(
        f"the Ah counter restarts across the gap before {places.of(returns)}, where the voltage is back "
        "at its start too; the cell was taken to be back at its first state of charge"
    )
    resets = candidate.resets & ~returns
    return _Candidate(candidate.kind, counter + np.cumsum(np.where(resets, previous(counter), 0.0)), resets)


def _notes_on(candidate: _Candidate, flow: Intervals, places: Places) -> Iterator[str]:
    """Resets at changes of step are a cycler's way of counting, and lose nothing. Others may."""
    changes = load_changes(flow.amps)
    routine = candidate.resets & ~flow.gaps & (changes | np.roll(changes, 1) | np.roll(changes, -1))
    if candidate.resets.any() and not routine.any():
        yield f"the Ah counter resets at {places.of(candidate.resets)}; it was continued from its last value"
    step_ah = np.abs(candidate.net_ah - previous(candidate.net_ah))
    undirected = flow.gaps & (flow.amps == 0) & (step_ah > _CLOSE_AGREEMENT * np.ptp(candidate.net_ah))
    if candidate.kind == "unsigned" and undirected.any():
        yield (
            f"the Ah counter has no sign and moves in the gap before {places.of(undirected)}; "
            "that charge was given the direction of the last current"
        )
