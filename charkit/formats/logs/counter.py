"""Any Ah counter as a net, charge-positive one, checked against the current."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.formats.logs.channel import Channel, stride
from charkit.formats.tabular.table import Places
from charkit.formats.tabular.units import unit_near
from charkit.model.arrays import Bools, Floats, runs_of
from charkit.model.coulomb_count import counter_resolution_ah, long_steps

_AGREEMENT = 0.1  # of the charge that flowed
_BLOCK = 2**15
_UNIT_RATIOS = (60.0, 1e3, 3600.0, 1e6)


class Counter(NamedTuple):
    net_ah: Floats
    kind: str  # how the file counts, for people
    unit: str


class _Flow(NamedTuple):
    """The intervals that end at the rows where the counter has a value."""

    hours: Floats
    amps: Floats
    gaps: Bools
    resolution_ah: float


class _Attempt(NamedTuple):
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
    if len(counters) == 1 and (plain := _as_it_stands(counters[0], time.values, current.values)):
        return plain
    known = np.logical_and.reduce([~np.isnan(counter.values) for counter in counters])
    if not counters or known.sum() < 2:
        return None
    counters = [replace(counter, values=counter.values[known]) for counter in counters]
    flow = _flow(time.values, current.values, known)
    counters = _check_scale(counters, flow, time, current, notes)
    flow = flow._replace(resolution_ah=min(counter_resolution_ah(counter.values) for counter in counters))

    best = min(_attempts([c.values for c in counters], flow), key=lambda a: _rank(a, flow))
    if not _agrees(best.net_ah, flow):
        notes.append(f"the Ah counter in {_named(counters)} does not agree with the current and was ignored")
        return None
    places = places.only(known)
    if best.kind == "net" and voltage_v is not None:
        best = _keep_returns(best, counters[0].values, flow, voltage_v[known], places, notes)
    notes.extend(_doubts(best, flow, places))
    net_ah = np.full(len(known), np.nan)
    net_ah[known] = best.net_ah
    kind = best.kind + (f"; resets joined: {best.resets.sum()}" if best.resets.any() else "")
    return Counter(net_ah, kind, counters[0].unit.name)


def _as_it_stands(counter: Channel, time_s: Floats, amps: Floats) -> Counter | None:
    """A long log's counter, if it follows the current so closely that there is nothing to look into."""
    if stride(len(amps)).step == 1 or np.isnan(size_ah := max(counter.values.max(), -counter.values.min())):
        return None
    slack_ah = 1e-4 * size_ah + 1.5 * counter_resolution_ah(counter.values[stride(len(amps))])
    for sign, kind in ((1.0, "net"), (-1.0, "net, discharge positive")):
        drift_ah = flowed_ah = 0.0
        for start in range(1, len(amps), _BLOCK):
            rows = slice(start - 1, start + _BLOCK)
            moved_ah = amps[rows][1:] * np.diff(time_s[rows]) * (sign / 3600.0)
            errors_ah, sizes_ah = np.diff(counter.values[rows]) - moved_ah, np.abs(moved_ah)
            drift_ah, flowed_ah = drift_ah + np.ptp(np.cumsum(errors_ah)), flowed_ah + sizes_ah.sum()
            if (
                np.abs(errors_ah).max() > 2 * sizes_ah.max() + slack_ah
                or drift_ah > 0.01 * flowed_ah + 4 * slack_ah
            ):
                break
        else:
            if drift_ah < 0.01 * flowed_ah:
                return Counter(counter.values if sign > 0 else 0.0 - counter.values, kind, counter.unit.name)
    return None


def _named(counters: Sequence[Channel]) -> str:
    return " and ".join(repr(counter.header.text) for counter in counters)


def _previous(values: Floats) -> Floats:
    return np.concatenate([values[:1], values[:-1]])


def _flow(time_s: Floats, current_a: Floats, known: Bools) -> _Flow:
    dt_s = time_s - _previous(time_s)
    gaps, amps = long_steps(dt_s), current_a[known]
    if not known.all():
        moved = np.cumsum(current_a * dt_s)[known]
        gaps = np.diff(np.cumsum(gaps)[known], prepend=0) > 0
        dt_s = time_s[known] - _previous(time_s[known])
        np.divide(moved - _previous(moved), dt_s, out=amps, where=dt_s > 0)
    return _Flow(dt_s / 3600.0, amps, gaps, 0.0)


def _check_scale(
    counters: Sequence[Channel], flow: _Flow, time: Channel, current: Channel, notes: list[str]
) -> Sequence[Channel]:
    """A counter that is off by just the ratio of two units shows that some unit is wrong."""
    rows = (flow.amps * _previous(flow.amps) > 0) & ~flow.gaps
    for counter in counters:
        rows &= np.abs(counter.values) >= 0.5 * np.abs(_previous(counter.values))
    steps = sum(np.abs(counter.values - _previous(counter.values))[rows] for counter in counters)
    counted, moved = float(np.sum(steps)), float(np.abs(flow.amps * flow.hours)[rows].sum())
    if np.count_nonzero(steps) < 5 or min(moved, counted) < 1e-30:
        return counters
    ratio = counted / moved
    if not any(0.85 < max(ratio, 1 / ratio) / unit_ratio < 1.18 for unit_ratio in _UNIT_RATIOS):
        return counters
    unit = unit_near("charge", counters[0].unit.scale / ratio)
    if unit and counters[0].basis == "assumed" and "assumed" not in (time.basis, current.basis):
        notes.append(f"{_named(counters)} has no unit; the current shows that it is {unit.name}")
        return [replace(counter, values=unit.convert(counter.values), unit=unit) for counter in counters]
    suspects = [(c.unit, ratio) for c in (time, current) if c.basis != "confirmed"]
    options = [
        f"--unit {used.quantity}={other.name}"
        for used, factor in [*suspects, (counters[0].unit, 1 / ratio)]
        if (other := unit_near(used.quantity, used.scale * factor))
    ]
    raise InputError(
        f"the Ah counter in {_named(counters)} moves {ratio:.3g} times as far as the current and the time "
        f"give, so a unit is wrong; settle it with {' or '.join([*options, '--column charge=none'])}"
    )


def _attempts(columns: Sequence[Floats], flow: _Flow) -> Iterator[_Attempt]:
    if len(columns) == 2:
        charged, some = _join(np.abs(columns[0]), np.maximum(flow.amps, 0.0), flow)
        discharged, others = _join(np.abs(columns[1]), np.maximum(-flow.amps, 0.0), flow)
        yield _Attempt("charge and discharge", charged - discharged, some | others)
        return
    net = _Attempt("net", *_join(columns[0], flow.amps, flow))
    yield net
    if _errors(net.net_ah, flow).sum() < 0.01 * (np.abs(flow.amps) @ np.where(flow.gaps, 0.0, flow.hours)):
        return
    yield _Attempt("net, discharge positive", *_join(0.0 - columns[0], flow.amps, flow))
    if columns[0].min() >= 0:
        total, resets = _join(columns[0], np.abs(flow.amps), flow)
        last_load = np.maximum.accumulate(np.where(flow.amps != 0, np.arange(len(total)), 0))
        steps = (total - _previous(total)) * np.sign(flow.amps[last_load])
        yield _Attempt("unsigned", np.cumsum(steps), resets)


def _join(counter: Floats, amps: Floats, flow: _Flow) -> tuple[Floats, Bools]:
    """The counter without its resets: jumps to about zero that the current does not explain."""
    before, moved = _previous(counter), amps * flow.hours
    step, slack = counter - before, 1.5 * flow.resolution_ah + 1e-4 * np.abs(counter).max()
    unexplained = step > 2 * _most(amps, flow.hours) + slack
    unexplained |= step < -2 * _most(-amps, flow.hours) - slack
    if not unexplained.any():
        return counter, unexplained
    sampling_h = np.where(flow.gaps, np.minimum(flow.hours, np.roll(flow.hours, -1)), flow.hours)
    reach = 2 * np.maximum(np.abs(amps), np.abs(_previous(amps))) * sampling_h + slack
    resets = unexplained & (np.abs(counter) <= reach) & (np.abs(before) > slack)
    # Where a step begins, a fresh count may also show by fitting the current far better than the old one.
    fresh = (np.abs(counter - moved) < 0.1 * np.abs(step - moved)) & (np.abs(before) > slack)
    resets |= fresh & (unexplained | (_changes(flow.amps) & (resets & ~flow.gaps).any()))
    return counter + np.cumsum(np.where(resets, before, 0.0)), resets


def _most(amps: Floats, hours: Floats) -> Floats:
    """The most that a counter can gain in each interval, even if it lags by a row."""
    most: Floats = np.maximum(np.maximum(amps, _previous(amps)) * hours, _previous(amps * hours))
    return most.clip(min=0.0)


def _changes(amps: Floats) -> Bools:
    changed: Bools = np.abs(amps - _previous(amps)) > 0.2 * np.abs(amps)
    return changed


def _errors(net_ah: Floats, flow: _Flow) -> Floats:
    """How far the counter is from the current over each stretch of one sign, gaps aside."""
    errors = np.where(flow.gaps, 0.0, net_ah - _previous(net_ah) - flow.amps * flow.hours)
    return np.abs(np.add.reduceat(errors, runs_of(np.sign(flow.amps))[0]))


def _rank(attempt: _Attempt, flow: _Flow) -> float:
    """An unsigned counter loses the direction of a gap's charge, so it must fit clearly better."""
    error = float(_errors(attempt.net_ah, flow).sum())
    return 2 * error + flow.resolution_ah + 1e-12 if attempt.kind == "unsigned" else error


def _agrees(net_ah: Floats, flow: _Flow) -> bool:
    hours = np.where(flow.gaps, 0.0, flow.hours)
    # When the current changed within an interval is unknown.
    unknown = np.abs(flow.amps - _previous(flow.amps)) * hours
    slack = np.add.reduceat(unknown, runs_of(np.sign(flow.amps))[0]) + flow.resolution_ah
    excess = np.maximum(_errors(net_ah, flow) - slack, 0.0).sum()
    return bool(excess <= _AGREEMENT * (np.abs(flow.amps) @ hours))


def _keep_returns(
    attempt: _Attempt, counter: Floats, flow: _Flow, voltage_v: Floats, places: Places, notes: list[str]
) -> _Attempt:
    """Believe a return to zero across a gap if the voltage is back too: the cell was recharged unlogged."""
    if not attempt.resets.any() or (attempt.resets & ~flow.gaps).any():
        return attempt
    start_v = voltage_v[np.abs(counter[: attempt.resets.argmax()]).argmin()]
    away = np.abs(_previous(voltage_v) - start_v)
    returns = attempt.resets & (away > 0.5) & (np.abs(voltage_v - start_v) < 0.25 * away)
    if returns.any():
        notes.append(
            f"the Ah counter restarts across the gap before {places.of(returns)}, where the voltage is back "
            "at its start too; the cell was taken to be back at its first state of charge"
        )
    resets = attempt.resets & ~returns
    return _Attempt(attempt.kind, counter + np.cumsum(np.where(resets, _previous(counter), 0.0)), resets)


def _doubts(attempt: _Attempt, flow: _Flow, places: Places) -> Iterator[str]:
    """Resets at changes of step are a cycler's way of counting, and lose nothing. Others may."""
    changes = _changes(flow.amps)
    routine = attempt.resets & ~flow.gaps & (changes | np.roll(changes, 1) | np.roll(changes, -1))
    if attempt.resets.any() and not routine.any():
        yield f"the Ah counter resets at {places.of(attempt.resets)}; it was continued from its last value"
    step_ah = np.abs(attempt.net_ah - _previous(attempt.net_ah))
    blind = flow.gaps & (flow.amps == 0) & (step_ah > 0.01 * np.ptp(attempt.net_ah))
    if attempt.kind == "unsigned" and blind.any():
        yield (
            f"the Ah counter has no sign and moves in the gap before {places.of(blind)}; "
            "that charge was given the direction of the last current"
        )
