"""Where the tables get their breakpoints: where there is data, and nowhere else."""

import math

import numpy as np

from charkit.model.arrays import Floats

_OCV_STEP = 0.025
_CIRCUIT_STEP = 0.1
_KNEE = 0.1  # the share of the SOC range, at its low end, that gets knots twice as dense
_SMALLEST_HOLE = 0.01


def covered(soc: Floats) -> Floats:
    """The SOC intervals that a log visits, as rows of (low, high)."""
    visited, steps = np.unique(soc), np.abs(np.diff(soc))
    moving = steps[steps > 1e-6]
    usual = float(np.quantile(moving, 0.9)) if len(moving) else 0.0
    holes = np.flatnonzero(np.diff(visited) > max(_SMALLEST_HOLE, 2.0 * usual))
    return np.column_stack([visited[np.r_[0, holes + 1]], visited[np.r_[holes, -1]]])


def ocv_knots(intervals: Floats) -> Floats:
    """Both ends of each interval, and even steps between them."""
    low, high = intervals.min(), max(intervals.max(), intervals.min() + 1e-6)
    pieces = [_spread(interval, _OCV_STEP, low) for interval in _narrowest_first(intervals)]
    return _merged([np.array([low, high]), *pieces], _OCV_STEP / 3)


def circuit_knots(intervals: Floats, count: int | None) -> Floats:
    """`count` even steps, or else a knot amid each group of pulses and even steps along longer stretches."""
    low, high = intervals.min(), intervals.max()
    if count == 1 or high - low < 1e-6:
        return np.array([(low + high) / 2])
    if count is not None:
        return np.linspace(low, high, count)
    pieces = [
        _spread(ends, _CIRCUIT_STEP, low) if np.ptp(ends) > 0.6 * _CIRCUIT_STEP else ends.mean(keepdims=True)
        for ends in _narrowest_first(intervals)
    ]
    return _merged(pieces, _CIRCUIT_STEP / 3)


def _narrowest_first(intervals: Floats) -> Floats:
    return intervals[np.argsort(np.ptp(intervals, axis=1))]


def _spread(ends: Floats, step: float, lowest: float) -> Floats:
    """Points from end to end that are at most about `step` apart, and half that in the knee."""
    soc = np.array([lowest, lowest + _KNEE, lowest + 10.0])
    stretched = np.array([0.0, 2.0 * _KNEE, 10.0 + _KNEE])
    first, last = np.interp(ends, soc, stretched)
    points = np.interp(np.linspace(first, last, math.ceil((last - first) / step - 0.1) + 1), stretched, soc)
    return np.r_[ends[0], points[1:-1], ends[1]]


def _merged(pieces: list[Floats], closest: float) -> Floats:
    """All of the first piece, and those knots of the later ones that crowd no earlier knot."""
    kept = pieces[0]
    for knot in np.concatenate(pieces):
        if np.abs(kept - knot).min() >= closest:
            kept = np.append(kept, knot)
    return np.unique(kept)
