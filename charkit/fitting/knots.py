"""Where the tables get their breakpoints: where there is data, and nowhere else."""

import math

import numpy as np

from charkit.model.arrays import Floats

_OCV_STEP = 0.025
_CIRCUIT_STEP = 0.1
_KNEE = 0.1  # the share of the SOC range, at its low end, that gets knots twice as dense
_SMALLEST_HOLE = 0.01


def covered(socs: list[Floats]) -> Floats:
    """The SOC intervals that the logs visit, as rows of (low, high)."""
    visited = np.unique(np.concatenate(socs))
    steps = np.concatenate([np.abs(np.diff(soc)) for soc in socs])
    moving = steps[steps > 1e-6]
    usual = float(np.quantile(moving, 0.9)) if len(moving) else 0.0
    holes = np.flatnonzero(np.diff(visited) > max(_SMALLEST_HOLE, 2.0 * usual))
    return np.column_stack([visited[np.r_[0, holes + 1]], visited[np.r_[holes, -1]]])


def ocv_knots(intervals: Floats) -> Floats:
    """Both ends of each interval, and even steps between them."""
    low, high = intervals[0, 0], max(intervals[-1, 1], intervals[0, 0] + 1e-6)
    knots = np.concatenate([_spread(*interval, _OCV_STEP, low) for interval in intervals])
    return _thinned(np.r_[knots, high], _OCV_STEP / 4)


def circuit_knots(intervals: Floats, count: int | None) -> Floats:
    """`count` even steps, or else one knot amid each group of pulses and even steps along longer stretches."""
    low, high = intervals[0, 0], intervals[-1, 1]
    if count == 1 or high - low < 1e-6:
        return np.array([(low + high) / 2])
    if count is not None:
        return np.linspace(low, high, count)
    pieces = [
        _spread(start, stop, _CIRCUIT_STEP, low)
        if stop - start > 0.6 * _CIRCUIT_STEP
        else [(start + stop) / 2]
        for start, stop in intervals
    ]
    return _thinned(np.concatenate(pieces), _CIRCUIT_STEP / 4)


def _spread(start: float, stop: float, step: float, lowest: float) -> Floats:
    """Points from start to stop that are at most about `step` apart, and half that in the knee."""
    soc = np.array([lowest, lowest + _KNEE, lowest + 10.0])
    stretched = np.array([0.0, 2.0 * _KNEE, 10.0 + _KNEE])
    first, last = np.interp([start, stop], soc, stretched)
    points = np.interp(np.linspace(first, last, math.ceil((last - first) / step - 0.1) + 1), stretched, soc)
    return np.r_[start, points[1:-1], stop]


def _thinned(knots: Floats, closest: float) -> Floats:
    """Without the inner knots that crowd their neighbours."""
    knots = np.unique(knots)
    kept = [knots[0]]
    for knot in knots[1:-1]:
        if knot - kept[-1] >= closest and knots[-1] - knot >= closest:
            kept.append(knot)
    return np.unique([*kept, knots[-1]])
