"""Counting charge: integrated current, with the cycler's counter across gaps in the log."""

from typing import NamedTuple

import numpy as np

from charkit.model.arrays import Bools, Floats
from charkit.model.data.log import Log

_LONG_STEP = 5.0  # times the usual step
_GAP_RATIO = 10.0  # times the steps on both sides
_SHORTEST_GAP_S = 10.0  # in a shorter step, too little can happen unseen
_REPORTED_GAP_S = 120.0  # a longer gap without a counter gets a note
_COUNTER_TOLERANCE = 0.001  # of the counter's span: more than its rounding, less than matters

# Resets. A counter's noise is some steps of its last digit, and a share of its largest value.
COUNTER_TICKS, COUNTER_ROUNDING = 1.5, 1e-4
_NEW_STEP = 0.2  # a current that changes by this share may have restarted the counter
_CLEARLY_BETTER = 0.1  # the error of a count from 0, over that of the old count, where it restarts
# A cell was recharged across a gap if its voltage had left the start by this, and is back to this share.
_DISCHARGED_V, _BACK_SHARE = 0.5, 0.25


class Count(NamedTuple):
    step_ah: Floats  # the charge that flowed in the interval ending at each row
    held_a: Floats  # the current that the RC pairs saw in that interval
    bridged: Bools  # intervals whose charge comes from the counter

    @property
    def total_ah(self) -> Floats:
        return np.cumsum(self.step_ah)


def median_step_s(dt_s: Floats) -> float:
    positive = dt_s[dt_s > 0]
    return float(np.median(positive)) if len(positive) else 0.0


def count_charge(log: Log) -> Count:
    """Integrate the current, except over long steps in which the counter saw what the current did not.

    When the charge flowed inside such a gap is unknown. The RC pairs get the smaller of the row's
    current and the gap's mean current, so a cell that is found at rest after a gap has relaxed.
    """
    dt_h = log._dt_s / 3600.0
    integrated = log.current_a * dt_h
    if log.charge_ah is None:
        return Count(integrated, log.current_a.copy(), np.zeros(len(log), dtype=bool))

    long = long_steps(log._dt_s)
    missed = _missed_ah(log.charge_ah, integrated, log._dt_s, long)
    span = np.nanmax(log.charge_ah) - np.nanmin(log.charge_ah)
    bridged = np.abs(missed) > max(_COUNTER_TOLERANCE * span, 1.5 * counter_resolution_ah(log.charge_ah))
    counted = integrated + missed

    held = log.current_a.copy()
    mean = counted[bridged] / dt_h[bridged]
    held[bridged] = np.clip(mean, np.minimum(held[bridged], 0.0), np.maximum(held[bridged], 0.0))
    return Count(np.where(bridged, counted, integrated), held, bridged)


def _missed_ah(counter: Floats, integrated: Floats, dt_s: Floats, long: Bools) -> Floats:
    """What the counter saw beyond the current in each long step.

    Where the counter has blanks, what it saw between two values goes to the longest step between them.
    """
    known = np.flatnonzero(~np.isnan(counter))
    ahead = (counter - np.cumsum(integrated))[known]
    rows = np.flatnonzero(long)
    rows = rows[(rows > known[0]) & (rows <= known[-1])]
    rows = rows[np.argsort(-dt_s[rows], kind="stable")]
    spans, longest = np.unique(np.searchsorted(known, rows), return_index=True)
    missed = np.zeros(len(counter))
    missed[rows[longest]] = ahead[spans] - ahead[spans - 1]
    return missed


def counter_resolution_ah(counter: Floats) -> float:
    """The decimal place that a counter is rounded to, 0.01 Ah at most; 0 if it is not rounded."""
    values = counter[~np.isnan(counter)]
    for resolution in 10.0 ** -np.arange(2, 8):
        ticks = values / resolution
        if (np.abs(ticks - np.round(ticks)) < 1e-3).all() and np.abs(ticks).max() > 0.5:
            return float(resolution)
    return 0.0


def long_steps(dt_s: Floats) -> Bools:
    """Steps that may hide something: over 10 s, and long for the log or beside a neighbouring step."""
    rows = np.flatnonzero(dt_s > 0)
    steps = dt_s[rows]
    usual = np.minimum(np.r_[np.inf, steps[:-1]], np.r_[steps[1:], np.inf]).clip(max=median_step_s(dt_s))
    long = np.zeros(len(dt_s), dtype=bool)
    long[rows] = (steps > _SHORTEST_GAP_S) & (steps > _LONG_STEP * usual)
    return long


def find_gaps(log: Log) -> Bools:
    """Rows that follow a hole in the log: a step of over 10 s that dwarfs the steps on both sides."""
    rows = np.flatnonzero(log._dt_s > 0)
    steps = log._dt_s[rows]
    gaps = np.zeros(len(log), dtype=bool)
    if len(steps) > 2:
        neighbour = np.maximum(np.r_[0.0, steps[:-1]], np.r_[steps[1:], 0.0])
        gaps[rows] = (steps > _SHORTEST_GAP_S) & (steps > _GAP_RATIO * neighbour)
    return gaps


def uncounted_gaps(log: Log) -> list[str]:
    """A sentence if the log has long holes across which no counter carries the charge."""
    long = log._dt_s > _REPORTED_GAP_S
    if log.charge_ah is not None or not long.any() or not len(gaps := np.flatnonzero(find_gaps(log) & long)):
        return []
    return [
        f"the log has {len(gaps)} long gap{'s' * (len(gaps) > 1)}, the first after "
        f"{log.time_s[gaps[0] - 1]:.0f} s, and no Ah counter; if the cell was used in a gap, "
        "its SOC is wrong from there on"
    ]


class Intervals(NamedTuple):
    """The intervals that end at the rows where the counter has a value."""

    hours: Floats
    amps: Floats
    gaps: Bools
    resolution_ah: float


def previous(values: Floats) -> Floats:
    return np.concatenate([values[:1], values[:-1]])


def counter_intervals(time_s: Floats, current_a: Floats, known: Bools) -> Intervals:
    dt_s = time_s - previous(time_s)
    gaps, amps = long_steps(dt_s), current_a[known]
    if not known.all():
        moved = np.cumsum(current_a * dt_s)[known]
        gaps = np.diff(np.cumsum(gaps)[known], prepend=0) > 0
        dt_s = time_s[known] - previous(time_s[known])
        np.divide(moved - previous(moved), dt_s, out=amps, where=dt_s > 0)
    return Intervals(dt_s / 3600.0, amps, gaps, 0.0)


def without_resets(counter: Floats, amps: Floats, flow: Intervals) -> tuple[Floats, Bools]:
    """The counter without its resets: jumps to about zero that the current does not explain."""
    before, moved = previous(counter), amps * flow.hours
    step, tolerance_ah = (
        counter - before,
        COUNTER_TICKS * flow.resolution_ah + COUNTER_ROUNDING * np.abs(counter).max(),
    )
    unexplained = step > 2 * _largest_gain(amps, flow.hours) + tolerance_ah
    unexplained |= step < -2 * _largest_gain(-amps, flow.hours) - tolerance_ah
    if not unexplained.any():
        return counter, unexplained
    sampling_h = np.where(flow.gaps, np.minimum(flow.hours, np.roll(flow.hours, -1)), flow.hours)
    reach = 2 * np.maximum(np.abs(amps), np.abs(previous(amps))) * sampling_h + tolerance_ah
    resets = unexplained & (np.abs(counter) <= reach) & (np.abs(before) > tolerance_ah)
    # Where a step begins, a fresh count may also show by fitting the current far better than the old one.
    fresh = (np.abs(counter - moved) < _CLEARLY_BETTER * np.abs(step - moved)) & (
        np.abs(before) > tolerance_ah
    )
    resets |= fresh & (unexplained | (load_changes(flow.amps) & (resets & ~flow.gaps).any()))
    return counter + np.cumsum(np.where(resets, before, 0.0)), resets


def _largest_gain(amps: Floats, hours: Floats) -> Floats:
    """The most that a counter can gain in each interval, even if it lags by a row."""
    most: Floats = np.maximum(np.maximum(amps, previous(amps)) * hours, previous(amps * hours))
    return most.clip(min=0.0)


def load_changes(amps: Floats) -> Bools:
    changed: Bools = np.abs(amps - previous(amps)) > _NEW_STEP * np.abs(amps)
    return changed


def recharges(counter: Floats, resets: Bools, flow: Intervals, voltage_v: Floats) -> Bools:
    """Returns to zero across a gap that are no resets, since the voltage is back at its start too."""
    if not resets.any() or (resets & ~flow.gaps).any():
        return np.zeros_like(resets)
    start_v = voltage_v[np.abs(counter[: resets.argmax()]).argmin()]
    away = np.abs(previous(voltage_v) - start_v)
    returns: Bools = resets & (away > _DISCHARGED_V) & (np.abs(voltage_v - start_v) < _BACK_SHARE * away)
    return returns
