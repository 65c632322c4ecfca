"""Finding rests, pulses and full charges in a log, from its current and voltage alone."""

from typing import NamedTuple

import numpy as np

from charkit.model.arrays import Floats, Ints, runs_of
from charkit.model.log import Log
from charkit.model.noise import noise_level

LONG_REST_S = 600.0
_LONGEST_PULSE_S = 300.0
_SHORTEST_TAPER_S = 120.0
_FLAT_V = 0.01  # a constant-voltage phase stays within this


class Segment(NamedTuple):
    """Rows `start` to `stop` (exclusive). The kind is "rest", "pulse" or "load"."""

    kind: str
    start: int
    stop: int
    duration_s: float


def rest_current_a(log: Log) -> float:
    """The largest current that is still the sensor's offset and noise, and not a load."""
    peak, noise_a = float(np.abs(log.current_a).max()), 6.0 * noise_level(log.current_a)
    near_zero = log.current_a[np.abs(log.current_a) <= max(noise_a, 0.002 * peak)]
    offset_a = abs(float(np.median(near_zero))) if len(near_zero) else 0.0
    return float(np.clip(offset_a + noise_a, 0.002 * peak, 0.05 * peak))


def find_segments(log: Log) -> list[Segment]:
    """Cut the log wherever the current starts, stops or changes its sign.

    A pulse is a short steady load that follows a longer rest. Nothing is assumed of its length,
    so one that a voltage limit cut short counts like any other.
    """
    direction = np.sign(log.current_a) * (np.abs(log.current_a) > rest_current_a(log))
    segments: list[Segment] = []
    for start, stop in zip(*(ends.tolist() for ends in runs_of(direction)), strict=True):
        duration_s = float(log.time_s[stop - 1] - log.time_s[max(start - 1, 0)])
        kind = "load" if direction[start] else "rest"
        rested = segments and segments[-1].kind == "rest" and segments[-1].duration_s >= duration_s
        if rested and duration_s <= _LONGEST_PULSE_S and _is_steady(log.current_a[start:stop]):
            kind = "pulse"
        segments.append(Segment(kind, start, stop, duration_s))
    return segments


def find_full_charges(log: Log) -> Ints:
    """The last row of each CC-CV charge: the current tapers to a fifth at the log's top voltage."""
    if log.voltage_v is None:
        return np.zeros(0, dtype=np.int64)
    top_v = np.nanmax(log.voltage_v) - 0.1  # pulses may overshoot the charging voltage
    rows = [
        segment.stop - 1
        for segment in find_segments(log)
        if segment.kind == "load"
        and segment.duration_s > _SHORTEST_TAPER_S
        and log.current_a[segment.start] > 0
        and _tapers(log, log.voltage_v, slice(segment.start, segment.stop), top_v)
    ]
    return np.array(rows, dtype=np.int64)


def _is_steady(current_a: Floats) -> bool:
    level = np.median(current_a)
    return bool(np.median(np.abs(current_a - level)) < 0.1 * abs(level))


def _tapers(log: Log, voltage_v: Floats, rows: slice, top_v: float) -> bool:
    time_s, current_a, voltage_v = log.time_s[rows], log.current_a[rows], voltage_v[rows]
    end_v = np.median(voltage_v[-5:])
    held = np.abs(voltage_v - end_v) < _FLAT_V
    if not end_v > top_v or not held.any():
        return False
    first = int(held.argmax())
    long_enough = time_s[-1] - time_s[first] > _SHORTEST_TAPER_S and held[first:].mean() > 0.9
    return bool(long_enough and current_a[-1] < 0.2 * current_a[first])
