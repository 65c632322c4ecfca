"""Counting charge: integrated current, with the cycler's counter across gaps in the log."""

from typing import NamedTuple

import numpy as np

from charkit.model.arrays import Bools, Floats
from charkit.model.log import Log

_LONG_STEP = 5.0  # times the log's median step
_COUNTER_TOLERANCE = 0.001  # of the counter's span: more than its rounding, less than matters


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

    counted = np.diff(log.charge_ah, prepend=log.charge_ah[0])
    at_previous_current = np.r_[0.0, log.current_a[:-1]] * dt_h
    tolerance = _COUNTER_TOLERANCE * (np.nanmax(log.charge_ah) - np.nanmin(log.charge_ah))
    unexplained = (counted < np.minimum(integrated, at_previous_current) - tolerance) | (
        counted > np.maximum(integrated, at_previous_current) + tolerance
    )
    # Any mix of the two currents explains a short step; over a true gap the mix itself matters.
    unexplained |= find_gaps(log) & (np.abs(counted - integrated) > tolerance)
    bridged = unexplained & (log._dt_s > _LONG_STEP * median_step_s(log._dt_s))

    held = log.current_a.copy()
    mean = counted[bridged] / dt_h[bridged]
    held[bridged] = np.clip(mean, np.minimum(held[bridged], 0.0), np.maximum(held[bridged], 0.0))
    return Count(np.where(bridged, counted, integrated), held, bridged)


def find_gaps(log: Log) -> Bools:
    """Rows that follow a hole in the log: a step of over 10 s that dwarfs the steps on both sides."""
    rows = np.flatnonzero(log._dt_s > 0)
    steps = log._dt_s[rows]
    gaps = np.zeros(len(log), dtype=bool)
    if len(steps) > 2:
        neighbour = np.maximum(np.r_[0.0, steps[:-1]], np.r_[steps[1:], 0.0])
        gaps[rows] = (steps > 10.0) & (steps > 10.0 * neighbour)
    return gaps
