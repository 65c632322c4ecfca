"""Any Ah counter as a net, charge-positive one, checked against the current."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.formats.logs.channel import LOAD_STEP, Channel, stride
from charkit.formats.tabular.headers import column_option
from charkit.formats.tabular.table import Places
from charkit.formats.tabular.units import is_about_one, unit_near, unit_option
from charkit.model.arrays import Bools, Floats, runs_of
from charkit.model.coulomb_count import counter_resolution_ah, long_steps

# How far a counter may be from the current, as a share of the charge that flowed.
_AGREEMENT, _CLOSE_AGREEMENT = 0.1, 0.01  # to be used at all; to need no other reading tried
_TICKS, _ROUNDING = 1.5, 1e-4  # its noise: steps of its last digit, and a share of its largest value
_UNIT_RATIOS = (60.0, 1e3, 3600.0, 1e6)  # what a wrong unit of time, current or charge puts it off by
_MIN_STEPS = 5  # that show its scale
_CLEARLY_BETTER = 0.1  # the error of a count from 0, over that of the old count, where it restarts
# A cell was recharged across a gap if its voltage had left the start by this, and is back to this share.
_DISCHARGED_V, _BACK_SHARE = 0.5, 0.25
_BLOCK = 2**15  # rows


class Counter(NamedTuple):
    net_ah: Floats
    kind: str  # how the file counts, for people
    unit: str


class _Intervals(NamedTuple):
    """The intervals that end at the rows where the counter has a value."""

    hours: Floats
    amps: Floats
    gaps: Bools
    resolution_ah: float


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
    flow = _intervals(time.values, current.values, known)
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
    noise_ah = _ROUNDING * size_ah + _TICKS * counter_resolution_ah(counter.values[stride(len(amps))])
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


def _previous(values: Floats) -> Floats:
    return np.concatenate([values[:1], values[:-1]])


def _intervals(time_s: Floats, current_a: Floats, known: Bools) -> _Intervals:
    dt_s = time_s - _previous(time_s)
    gaps, amps = long_steps(dt_s), current_a[known]
    if not known.all():
        moved = np.cumsum(current_a * dt_s)[known]
        gaps = np.diff(np.cumsum(gaps)[known], prepend=0) > 0
        dt_s = time_s[known] - _previous(time_s[known])
        np.divide(moved - _previous(moved), dt_s, out=amps, where=dt_s > 0)
    return _Intervals(dt_s / 3600.0, amps, gaps, 0.0)


def _check_scale(
    counters: Sequence[Channel], flow: _Intervals, time: Channel, current: Channel, notes: list[str]
) -> Sequence[Channel]:
    """A counter that is off by just the ratio of two units shows that some unit is wrong."""
    rows = (flow.amps * _previous(flow.amps) > 0) & ~flow.gaps
    for counter in counters:
        rows &= np.abs(counter.values) >= 0.5 * np.abs(_previous(counter.values))
    steps = sum(np.abs(counter.values - _previous(counter.values))[rows] for counter in counters)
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


def _candidates(columns: Sequence[Floats], flow: _Intervals) -> Iterator[_Candidate]:
    if len(columns) == 2:
        charged, some = _without_resets(np.abs(columns[0]), np.maximum(flow.amps, 0.0), flow)
        discharged, others = _without_resets(np.abs(columns[1]), np.maximum(-flow.amps, 0.0), flow)
        yield _Candidate("charge and discharge", charged - discharged, some | others)
        return
    net = _Candidate("net", *_without_resets(columns[0], flow.amps, flow))
    yield net
    flowed_ah = np.abs(flow.amps) @ np.where(flow.gaps, 0.0, flow.hours)
    if _errors(net.net_ah, flow).sum() < _CLOSE_AGREEMENT * flowed_ah:
        return
    yield _Candidate("net, discharge positive", *_without_resets(0.0 - columns[0], flow.amps, flow))
    if columns[0].min() >= 0:
        total, resets = _without_resets(columns[0], np.abs(flow.amps), flow)
        last_load = np.maximum.accumulate(np.where(flow.amps != 0, np.arange(len(total)), 0))
        steps = (total - _previous(total)) * np.sign(flow.amps[last_load])
        yield _Candidate("unsigned", np.cumsum(steps), resets)


def _without_resets(counter: Floats, amps: Floats, flow: _Intervals) -> tuple[Floats, Bools]:
    """The counter without its resets: jumps to about zero that the current does not explain."""
    before, moved = _previous(counter), amps * flow.hours
    step, tolerance_ah = counter - before, _TICKS * flow.resolution_ah + _ROUNDING * np.abs(counter).max()
    unexplained = step > 2 * _largest_gain(amps, flow.hours) + tolerance_ah
    unexplained |= step < -2 * _largest_gain(-amps, flow.hours) - tolerance_ah
    if not unexplained.any():
        return counter, unexplained
    sampling_h = np.where(flow.gaps, np.minimum(flow.hours, np.roll(flow.hours, -1)), flow.hours)
    reach = 2 * np.maximum(np.abs(amps), np.abs(_previous(amps))) * sampling_h + tolerance_ah
    has_counted = np.abs(before) > tolerance_ah
    resets = unexplained & (np.abs(counter) <= reach) & has_counted
    # Where a step begins, a fresh count may also show by fitting the current far better than the old one.
    fresh = (np.abs(counter - moved) < _CLEARLY_BETTER * np.abs(step - moved)) & has_counted
    resets |= fresh & (unexplained | (_load_changes(flow.amps) & (resets & ~flow.gaps).any()))
    return counter + np.cumsum(np.where(resets, before, 0.0)), resets


def _largest_gain(amps: Floats, hours: Floats) -> Floats:
    """The most that a counter can gain in each interval, even if it lags by a row."""
    return np.maximum(np.maximum(amps, _previous(amps)) * hours, _previous(amps * hours)).clip(min=0.0)


def _load_changes(amps: Floats) -> Bools:
    return np.abs(amps - _previous(amps)) > LOAD_STEP * np.abs(amps)


def _errors(net_ah: Floats, flow: _Intervals) -> Floats:
    """How far the counter is from the current over each stretch of one sign, gaps aside."""
    errors = np.where(flow.gaps, 0.0, net_ah - _previous(net_ah) - flow.amps * flow.hours)
    return np.abs(np.add.reduceat(errors, runs_of(np.sign(flow.amps))[0]))


def _rank(candidate: _Candidate, flow: _Intervals) -> float:
    """An unsigned counter loses the direction of a gap's charge, so it must fit clearly better."""
    error = float(_errors(candidate.net_ah, flow).sum())
    return 2 * error + flow.resolution_ah + 1e-12 if candidate.kind == "unsigned" else error


def _agrees(net_ah: Floats, flow: _Intervals) -> bool:
    hours = np.where(flow.gaps, 0.0, flow.hours)
    # When the current changed within an interval is unknown.
    unknown = np.abs(flow.amps - _previous(flow.amps)) * hours
    tolerance_ah = np.add.reduceat(unknown, runs_of(np.sign(flow.amps))[0]) + flow.resolution_ah
    excess = np.maximum(_errors(net_ah, flow) - tolerance_ah, 0.0).sum()
    return bool(excess <= _AGREEMENT * (np.abs(flow.amps) @ hours))


def _keep_recharges(
    candidate: _Candidate,
    counter: Floats,
    flow: _Intervals,
    voltage_v: Floats,
    places: Places,
    notes: list[str],
) -> _Candidate:
    """Believe a return to zero across a gap if the voltage is back too: the cell was recharged unlogged."""
    if not candidate.resets.any() or (candidate.resets & ~flow.gaps).any():
        return candidate
    start_v = voltage_v[np.abs(counter[: candidate.resets.argmax()]).argmin()]
    away = np.abs(_previous(voltage_v) - start_v)
    returns = candidate.resets & (away > _DISCHARGED_V) & (np.abs(voltage_v - start_v) < _BACK_SHARE * away)
    if returns.any():
        notes.append(
            f"the Ah counter restarts across the gap before {places.of(returns)}, where the voltage is back "
            "at its start too; the cell was taken to be back at its first state of charge"
        )
    resets = candidate.resets & ~returns
    return _Candidate(candidate.kind, counter + np.cumsum(np.where(resets, _previous(counter), 0.0)), resets)


def _notes_on(candidate: _Candidate, flow: _Intervals, places: Places) -> Iterator[str]:
    """Resets at changes of step are a cycler's way of counting, and lose nothing. Others may."""
    changes = _load_changes(flow.amps)
    routine = candidate.resets & ~flow.gaps & (changes | np.roll(changes, 1) | np.roll(changes, -1))
    if candidate.resets.any() and not routine.any():
        yield f"the Ah counter resets at {places.of(candidate.resets)}; it was continued from its last value"
    step_ah = np.abs(candidate.net_ah - _previous(candidate.net_ah))
    undirected = flow.gaps & (flow.amps == 0) & (step_ah > _CLOSE_AGREEMENT * np.ptp(candidate.net_ah))
    if candidate.kind == "unsigned" and undirected.any():
        yield (
            f"the Ah counter has no sign and moves in the gap before {places.of(undirected)}; "
            "that charge was given the direction of the last current"
        )
