"""Holes in a log across which the charge is unknown."""

import math
from itertools import pairwise

import numpy as np

from charkit.model.arrays import Bools
from charkit.model.coulomb_count import count_charge
from charkit.model.data.log import Log
from charkit.preprocess.segments import LONG_REST_S, rest_current_a
from charkit.preprocess.sensor_faults.fault import CLEAR_V, FLAT_V, Fault, Scales, changed

_SHORTEST_HOLE_S = 120.0
_LEAST_CHARGE = 0.005  # of the span: a smaller doubt is not worth a split
_SAME_LOAD = 0.05  # of the larger current
_SIDE_ROWS = 5  # that show the load on each side
_STEP_S = 60.0  # a load that is steady for this long is a step of a procedure
_FEWEST_ROWS = 20  # of a part that can be fitted


def split_at_holes(log: Log, scales: Scales, resets: Bools) -> tuple[list[Log], list[Fault]]:
    rows = np.flatnonzero(scales.gaps & (log._dt_s > _SHORTEST_HOLE_S)).tolist()
    if not rows:
        return [log], []
    counted = np.zeros(len(log), dtype=bool)
    if log.charge_ah is not None:
        first, last = np.flatnonzero(~np.isnan(log.charge_ah))[[0, -1]]
        counted[first + 1 : last + 1] = True
    # What a counter held when it reset inside a hole is lost.
    contradicted = resets & count_charge(log).bridged
    counted &= ~resets
    cuts, faults = [], []
    for row in rows:
        if cause := _why_unknown(log, scales, row, counted[row], contradicted[row]):
            start_s, stop_s = log.time_s[row - 1 : row + 1].tolist()
            text = (
                f"nothing was logged from {start_s:.0f} to {stop_s:.0f} s and {cause}, but no Ah counter "
                "gives the charge; the log was split there, and each part gets its own starting SOC"
            )
            cuts.append(row)
            faults.append(Fault("hole", start_s, stop_s, None, text))
    if not cuts:
        return [log], []
    parts = [
        changed(log, **{name: x[a:b] for name, x in log._columns().items()})
        for a, b in pairwise([0, *cuts, len(log)])
    ]
    kept = [part for part in parts if _can_be_fitted(part, rest_current_a(log))] or [max(parts, key=len)]
    for part in parts:
        if part not in kept:
            start_s, stop_s = part.time_s[[0, -1]].tolist()
            text = (
                f"the part from {start_s:.0f} to {stop_s:.0f} s has too few rows or no load, and was left out"
            )
            faults.append(Fault("short_part", start_s, stop_s, None, text))
    return kept, faults


def _can_be_fitted(part: Log, rest_a: float) -> bool:
    rows = 0 if part.voltage_v is None else np.count_nonzero(~np.isnan(part.voltage_v))
    return bool(rows >= _FEWEST_ROWS and np.abs(part.current_a).max() > rest_a)


def _why_unknown(log: Log, scales: Scales, row: int, counted: bool, contradicted: bool) -> str | None:
    load_a = np.abs(log.current_a[row - 1 : row + 1]).max()
    least_ah = _LEAST_CHARGE * scales.span_ah
    if load_a > rest_current_a(log) and load_a * log._dt_s[row] / 3600.0 > least_ah:
        known = counted or (not contradicted and _load_went_on(log, row))
        return None if known else "the cell was under load"
    moved_v = _beyond_relaxation_v(log, row, scales.resistance_ohm)
    if counted and moved_v * (scales.charge_ah[row] - scales.charge_ah[row - 1]) > 0:
        return None
    return "the voltage shows that the cell was used" if abs(moved_v) > CLEAR_V else None


def _load_went_on(log: Log, row: int) -> bool:
    """Whether the current of the row after the hole flowed all through it, as a log's rows promise."""
    if log.voltage_v is None:
        return False
    before, after = slice(max(row - _SIDE_ROWS, 0), row), slice(row + 1, row + 1 + _SIDE_ROWS)
    if np.abs(log.current_a[row : after.stop][:3]).min() > rest_current_a(log):  # as it is in a drive
        after = slice(row + 1, max(after.stop, np.searchsorted(log.time_s, log.time_s[row] + _STEP_S)))
    amps, moved_v = log.current_a[row], log.voltage_v[row] - log.voltage_v[row - 1]
    same_a = _SAME_LOAD * np.abs(log.current_a[before.start : after.stop]).max()
    sides_a = [log.current_a[before], log.current_a[after][log.time_s[after] > log.time_s[row]]]
    if any(len(side) and np.ptp(side) > same_a for side in sides_a):
        return False
    differs = [bool((np.abs(side - amps) > same_a).all()) for side in sides_a]
    if differs[1]:  # the row is the last of a step, and the only one that the cycler logged
        return bool(moved_v * (amps - sides_a[0][-1] if differs[0] else amps) > 0)
    if differs[0]:
        return False
    # A steady load: the voltage must have gone on at about the rate that it has on either side.
    hole_s, moves_v = log._dt_s[row], []
    far = np.searchsorted(log.time_s, [log.time_s[row - 1] - hole_s / 4, log.time_s[row] + hole_s / 4])
    for edge, way, end in ((row - 1, -1, far[0]), (row, 1, min(far[1], len(log) - 1))):
        rows = np.arange(edge, end + way, way)
        rows = rows[np.logical_and.accumulate(np.abs(log.current_a[rows] - amps) <= same_a)]
        if len(rows) and (side_s := log.time_s[rows[-1]] - log.time_s[edge]):
            moves_v.append(abs((log.voltage_v[rows[-1]] - log.voltage_v[edge]) / side_s) * hole_s)
    return bool(
        moves_v and min(moves_v) / 1.5 - FLAT_V < moved_v * np.sign(amps) < 1.5 * max(moves_v) + FLAT_V
    )


def _beyond_relaxation_v(log: Log, row: int, resistance_ohm: float) -> float:
    """The part of the voltage's change across a hole in a rest that relaxation does not explain."""
    if log.voltage_v is None:
        return 0.0
    loaded = np.abs(log.current_a[:row][::-1]) > rest_current_a(log)
    last_load = row - 1 - int(loaded.argmax()) if loaded.any() else 0
    age_s = max(log.time_s[row - 1] - log.time_s[last_load], 1.0)
    # Relaxation gains about as much each time that the age of the rest doubles.
    half = min(int(np.searchsorted(log.time_s, log.time_s[row - 1] - age_s / 2)), max(row - 2, 0))
    slow_v = 1.5 * (log.voltage_v[row - 1] - log.voltage_v[half]) * math.log2(1 + log._dt_s[row] / age_s)
    fast_v = -2 * resistance_ohm * log.current_a[last_load] * (age_s < LONG_REST_S)
    moved_v = log.voltage_v[row] - log.voltage_v[row - 1]
    return float(moved_v - np.clip(moved_v, min(0.0, slow_v, fast_v), max(0.0, slow_v, fast_v)))
