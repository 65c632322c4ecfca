"""Where the tables get their breakpoints: where there is data, and nowhere else."""

import math
from itertools import pairwise

import numpy as np

from charkit.model.arrays import Floats, Ints
from charkit.model.data.ocv import OcvCurve

_OCV_STEP, _CIRCUIT_STEP = 0.025, 0.1  # between knots: the OCV has stages, while R and τ change slowly
_GROUP = 0.06  # an interval narrower than this is one group of pulses
_KNEE = 0.1  # at the low end, where knots are twice as dense
_MIN_HOLE = 0.01  # a narrower gap in a log's SOC is only its sampling
_MAX_RISE, _MIN_STEP = (
    0.015,
    0.004,
)  # knots are added until the OCV rises by this share, or they are this close
_COARSER = 3  # hysteresis is known less well than the OCV, so it gets every third knot
_CURRENT_HALVINGS = 5  # below that the kinetics are linear


def covered(soc: Floats, rested: Floats) -> Floats:
    """The SOC intervals that a log visits, as rows of (low, high).

    Intervals are cut at the SOCs at which the cell `rested`, since the steps that show R0 are there.
    """
    visited, steps = np.unique(soc), np.abs(np.diff(soc))
    moving = steps[steps > 1e-6]
    usual = float(np.quantile(moving, 0.9)) if len(moving) else 0.0
    holes = np.flatnonzero(np.diff(visited) > max(_MIN_HOLE, 2.0 * usual))
    intervals: list[tuple[float, float]] = []
    for low, high in zip(visited[np.r_[0, holes + 1]], visited[np.r_[holes, -1]], strict=True):
        inner = np.unique(rested[(rested > low + _GROUP / 3) & (rested < high - _GROUP / 3)])
        cuts = _merged([inner[:1], inner], _GROUP) if high - low >= _GROUP else inner[:0]
        intervals += pairwise([low, *cuts, high])
    return np.array(intervals)


def ocv_knots(intervals: Floats, rough: OcvCurve | None = None) -> Floats:
    """Both ends of each interval, even steps between them, and more where the rough curve is steep."""
    low, high = intervals.min(), max(intervals.max(), intervals.min() + 1e-6)
    pieces = [_spread(interval, _OCV_STEP, low) for interval in _narrowest_first(intervals)]
    even = _merged([np.array([low, high]), *pieces], _OCV_STEP / 3)
    if rough is None:
        return even
    middle = (even[1:] + even[:-1])[:, None] / 2
    visited = ((middle > intervals[:, 0]) & (middle < intervals[:, 1])).any(axis=1)
    parts = np.minimum(
        np.diff(rough(even)) / (_MAX_RISE * rough.voltage_v[-1]) + 1, np.diff(even) / _MIN_STEP
    )
    counts = np.where(visited, np.maximum(parts.astype(int), 1), 1)
    pieces = [np.linspace(a, b, n + 1) for (a, b), n in zip(pairwise(even), counts, strict=True)]
    return np.unique(np.concatenate(pieces))


def circuit_knots(intervals: Floats, count: int | None) -> Floats:
    """`count` even steps, or else a knot amid each group of pulses and even steps along longer stretches."""
    low, high = intervals.min(), intervals.max()
    if count == 1 or high - low < 1e-6:
        return np.array([(low + high) / 2])
    if count is not None:
        return np.linspace(low, high, count)
    pieces = [_circuit_piece(ends, low) for ends in _narrowest_first(intervals)]
    return _merged(pieces, _CIRCUIT_STEP / 3)


def _circuit_piece(ends: Floats, lowest: float) -> Floats:
    width = ends[1] - ends[0]
    if width < _GROUP:
        return ends.mean(keepdims=True)
    return ends if width < 1.5 * _CIRCUIT_STEP else _spread(ends, _CIRCUIT_STEP, lowest)


def _narrowest_first(intervals: Floats) -> Floats:
    return intervals[np.argsort(np.ptp(intervals, axis=1))]


def _spread(ends: Floats, step: float, lowest: float) -> Floats:
    """Points from end to end that are about `step` apart, and half that in the knee."""
    soc = np.array([lowest, lowest + _KNEE, lowest + 10.0])
    stretched = np.array([0.0, 2.0 * _KNEE, 10.0 + _KNEE])
    first, last = np.interp(ends, soc, stretched)
    points = np.interp(np.linspace(first, last, math.ceil((last - first) / step - 0.3) + 1), stretched, soc)
    return np.r_[ends[0], points[1:-1], ends[1]]


def _merged(pieces: list[Floats], closest: float) -> Floats:
    """All of the first piece, and those knots of the later ones that crowd no earlier knot."""
    kept = pieces[0]
    for knot in np.concatenate(pieces):
        if np.abs(kept - knot).min() >= closest:
            kept = np.append(kept, knot)
    return np.unique(kept)


def filled(knots: Floats, more: Floats) -> Floats:
    """With those of `more` that lie beyond or in a gap: well apart for their own spacing."""
    spacing = np.gradient(more)
    apart = np.abs(more[:, None] - knots).min(axis=1) > 0.6 * spacing
    return np.union1d(knots, more[apart])


def coarse_knots(fine: Floats) -> Floats:
    """Every few of the OCV's knots, with both ends."""
    kept = np.linspace(0, len(fine) - 1, math.ceil(len(fine) / _COARSER) + 1)
    return fine[np.unique(np.round(kept)).astype(int)]


def current_knots(current_a: Floats) -> Floats:
    """Halvings of the largest current, in both directions."""
    sizes = float(f"{1.005 * np.abs(current_a).max():.3g}") / 2.0 ** np.arange(_CURRENT_HALVINGS)
    return np.r_[-sizes, 0.0, sizes[::-1]]


def neighbours(points: Floats, positions: Floats) -> tuple[Ints, Floats]:
    """The two breakpoints around each position and their weights, clamped to the table."""
    if len(points) < 2:
        return np.zeros((len(positions), 2), dtype=np.int64), np.tile([1.0, 0.0], (len(positions), 1))
    position = np.interp(positions, points, np.arange(len(points)))
    low = np.minimum(position.astype(np.int64), len(points) - 2)
    return np.column_stack([low, low + 1]), np.column_stack([1.0 - (position - low), position - low])
