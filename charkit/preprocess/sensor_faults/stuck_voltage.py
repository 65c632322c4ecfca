"""Stretches in which the voltage does not answer the current, as it does in the rest of the log."""

from collections.abc import Iterator

import numpy as np

from charkit.model.arrays import Bools, Floats, forward_filled, runs_of
from charkit.model.data.log import Log
from charkit.preprocess.sensor_faults.fault import CLEAR_V, FLAT_V, Fault, Scales, changed

_DEAD_V, _LIVE_V = 0.05, 1.0  # no cell gets from one to the other between two rows
_BLOCK = 6  # rows; a flat stretch has two blocks or more
_LAG_ROWS, _LAG_S = 2, 3.0  # by which a sound voltage may lead or lag the current
_LEAST_CHARGE = 0.02  # of the span: less tells nothing under a steady load
_STEADY = 0.02  # a current that changes by less is not tapering


def blank_stuck_voltage(log: Log, scales: Scales) -> tuple[Log, list[Fault]]:
    if log.voltage_v is None:
        return log, []
    voltage_v = forward_filled(log.voltage_v, log.voltage_v[np.isnan(log.voltage_v).argmin()])
    stuck, faults = _dead_rows(voltage_v), []
    if stuck.any():
        first_s, last_s = log.time_s[stuck][[0, -1]].tolist()
        when = f"in {stuck.sum()} rows between {first_s:.0f} and" if stuck.sum() > 1 else "at"
        text = f"the voltage reads 0 V {when} {last_s:.0f} s; those readings were left out"
        faults.append(Fault("stuck_voltage", first_s, last_s, 0.0, text))
    steps_v = np.abs(np.diff(voltage_v))
    digit_v = min(float(steps_v.min(where=steps_v > 0, initial=np.inf)), CLEAR_V)
    band_v = max(FLAT_V, 2.2 * digit_v)
    for start, stop in _flat_stretches(log, voltage_v, band_v, scales):
        if stuck[(start + stop) // 2]:
            continue
        rows = _unanswered_steps(log, start, stop, scales.resistance_ohm, 4 * band_v)
        if not (rows := rows or _unanswered_charge(log, voltage_v, start, stop, scales.gaps, band_v)):
            continue
        # The fault reaches as far as the voltage keeps the values that it has where it is surely stuck.
        seen_v = voltage_v[max(rows.start - _BLOCK, start) : min(rows.stop + _BLOCK, stop)]
        low_v, high_v = seen_v.min() - 1.1 * digit_v, seen_v.max() + 1.1 * digit_v
        moved = np.flatnonzero((voltage_v < low_v) | (voltage_v > high_v))
        before, after = np.r_[-1, moved, len(log)][np.searchsorted(moved, rows.start) + np.array([0, 1])]
        stuck[before + 1 : after] = True
        first_s, last_s = log.time_s[[before + 1, after - 1]].tolist()
        level_v = float(np.median(seen_v))
        text = (
            f"the voltage is stuck at {level_v:.3f} V from {first_s:.0f} to {last_s:.0f} s, where it does "
            "not answer the current; those readings were left out"
        )
        faults.append(Fault("stuck_voltage", first_s, last_s, level_v, text))
    return changed(log, voltage_v=np.where(stuck, np.nan, log.voltage_v)) if faults else log, faults


def _dead_rows(voltage_v: Floats) -> Bools:
    """Readings of 0 V that the voltage jumps to. A half cell gets there gradually."""
    dead = np.abs(voltage_v) < _DEAD_V
    starts, stops = runs_of(dead)
    padded = np.r_[np.inf, voltage_v, np.inf]
    jumps = np.minimum(padded[starts], padded[stops + 1]) > _LIVE_V
    return dead & np.repeat(jumps, stops - starts)


def _flat_stretches(log: Log, voltage_v: Floats, band_v: float, scales: Scales) -> Iterator[tuple[int, int]]:
    """Stretches that stay within the band although the current or the charge changes enough to matter."""
    blocks = [voltage_v[row : len(log) // _BLOCK * _BLOCK : _BLOCK] for row in range(_BLOCK)]
    starts, low, high = [], np.inf, -np.inf
    lows, highs = np.minimum.reduce(blocks).tolist(), np.maximum.reduce(blocks).tolist()
    for block, (least, most) in enumerate(zip(lows, highs, strict=True)):
        low, high = least if least < low else low, most if most > high else high
        if high - low > band_v or not block:
            starts.append(block * _BLOCK)
            low, high = least, most
    if not starts:
        return
    edges = np.r_[starts, len(lows) * _BLOCK]
    swing_a, swing_ah = (
        np.maximum.reduceat(x, starts) - np.minimum.reduceat(x, starts)
        for x in (log.current_a, scales.charge_ah)
    )
    matters = (swing_a * scales.resistance_ohm > CLEAR_V) | (swing_ah > _LEAST_CHARGE * scales.span_ah)
    for k in np.flatnonzero(matters & (np.diff(edges) > _BLOCK)):
        yield int(edges[k]), int(edges[k + 1])


def _unanswered_steps(log: Log, start: int, stop: int, resistance_ohm: float, clear_v: float) -> range:
    """Rows where the current starts, stops or reverses. Where the cycler holds the voltage, it tapers."""
    inner = np.searchsorted(log.time_s, [log.time_s[start] + _LAG_S, log.time_s[stop - 1] - _LAG_S])
    start, stop = max(start + _LAG_ROWS, inner[0]), min(stop - _LAG_ROWS, inner[1])
    drop_v = log.current_a[start:stop] * resistance_ohm
    unanswered = np.zeros(len(drop_v), dtype=bool)
    for signed_v in (drop_v, -drop_v):
        least_v = np.minimum.accumulate(signed_v)
        unanswered |= (signed_v - least_v.clip(min=0.0) > clear_v) & (least_v < 0.25 * signed_v)
    # One row alone may be a spike of the current, so a stop needs two rows of load before it.
    loaded_v = np.minimum(np.abs(drop_v[:-2]), np.abs(drop_v[1:-1]))
    stops = (loaded_v > clear_v) & (np.abs(drop_v[2:]) < _STEADY * loaded_v)
    unanswered[1:-1] |= stops
    unanswered[2:] |= stops
    rows = start + np.flatnonzero(unanswered)
    return range(rows[0], rows[-1] + 1) if len(rows) > 1 else range(0)


def _unanswered_charge(
    log: Log, voltage_v: Floats, start: int, stop: int, gaps: Bools, band_v: float
) -> range:
    """Rows whose voltage has no trend, and either ends in a jump or had a clear slope under the same load.

    A plateau creeps through the band, and the voltage bends into it and out of it.
    """

    def steady(first: int, last: int) -> bool:
        load_a = log.current_a[first:last]
        means_a = [x.mean() for x in np.array_split(load_a, min(len(load_a), 16))]
        return bool(np.ptp(means_a) <= _STEADY * abs(load_a.mean())) and not gaps[first:last].any()

    quarter = (stop - start) // 4
    rows = range(start + 2 * quarter, stop)
    if (
        abs(voltage_v[start + quarter : rows.start].mean() - voltage_v[stop - quarter : stop].mean())
        > 0.2 * band_v
    ):
        return range(0)
    steps_v = np.sort(np.abs(np.diff(voltage_v[stop - 1 : stop + _BLOCK + 1])))
    jumps = len(steps_v) > 1 and steps_v[-1] > 4 * band_v + 2 * steps_v[-2]
    if jumps and steady(stop - 1 - _LAG_ROWS, stop + _BLOCK + 1 + _LAG_ROWS):
        return rows
    # The slope is the least over five pieces before the stretch, each a tenth as long as its first load.
    load_a = log.current_a[start:stop]
    stop = start + int(np.r_[np.abs(load_a - load_a[0]) > 0.5 * abs(load_a[0]), True].argmax())
    times_s = log.time_s[start] - (log.time_s[stop - 1] - log.time_s[start]) * np.linspace(0.5, 0.0, 6)
    edges = np.searchsorted(log.time_s, times_s)
    rise_v = 10 * np.min(np.diff(voltage_v[edges]) * np.sign(load_a[0]))
    return rows if rise_v > 20 * band_v and steady(edges[0], stop) else range(0)
