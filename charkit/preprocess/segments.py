"""Finding rests, pulses and full charges in a log, from its current and voltage alone."""

import math
from typing import NamedTuple

import numpy as np

from charkit.model.arrays import Floats, Ints, runs_of
from charkit.model.data.log import Log, once_per_log
from charkit.preprocess.sensor_noise import noise_level, scatter

# Rests
LONG_REST_S = 600.0  # after this, the voltage is near the OCV
_REST_SHARES = (0.002, 0.05)  # of the peak current: the least and the most that a rest may carry
_NOISE_SIGMAS, _CALM_NOISE_SIGMAS = 6.0, 9.0  # the calmest part of a log understates the noise
_NOISY_SHARE = 0.01  # of the peak current; more noise than this may really be a changing load
_CALM_ROWS, _MOST_PARTS = 100, 200  # how the log is cut up to find its calmest part

# Pulses
_LONGEST_PULSE_S = 300.0
_STEADY_SHARE = 0.1  # by which a steady current may deviate

# Charges to full
_SHORTEST_TAPER_S = 120.0
_FLAT_V, _FLAT_SHARE = 0.01, 0.9  # a constant-voltage phase stays within this, for this share of its rows
_TAPERED_SHARE = 0.2  # to which its current falls
_SAME_V = 0.03  # two charges that end this close are to the same level
_RELAXING_V = 0.1  # how far above its charging voltage a cell may be just after a pulse
_GLITCHES = 3  # false samples that a log may have


class Segment(NamedTuple):
    """Rows `start` to `stop` (exclusive). The kind is "rest", "pulse" or "load"."""

    kind: str
    start: int
    stop: int
    duration_s: float


@once_per_log
def rest_current_a(log: Log) -> float:
    """The largest current that is still the sensor's offset and noise, and not a load."""
    peak, noise_a = float(np.abs(log.current_a).max()), _NOISE_SIGMAS * noise_level(log.current_a)
    least_a, most_a = (share * peak for share in _REST_SHARES)
    if noise_a > _NOISY_SHARE * peak:
        parts = np.array_split(log.current_a, np.clip(len(log) // _CALM_ROWS, 1, _MOST_PARTS))
        noise_a = min(noise_a, _CALM_NOISE_SIGMAS * min(map(scatter, parts)))
    near_zero = log.current_a[np.abs(log.current_a) <= max(noise_a, least_a)]
    offset_a = abs(float(np.median(near_zero))) if len(near_zero) else 0.0
    return float(np.clip(offset_a + noise_a, least_a, most_a))


@once_per_log
def find_segments(log: Log) -> tuple[Segment, ...]:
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
        if rested and duration_s <= _LONGEST_PULSE_S and is_steady(log.current_a[start:stop]):
            kind = "pulse"
        segments.append(Segment(kind, start, stop, duration_s))
    return tuple(segments)


def find_full_charges(log: Log, least_v: float | None = None) -> Ints:
    """The last row of each CC-CV charge to full: the current tapers to a fifth at `least_v` or above."""
    least_v = least_full_v(log) if least_v is None else least_v
    return np.array([row for row, held_v in _tapers(log).items() if held_v >= least_v], dtype=np.int64)


def least_full_v(log: Log) -> float:
    """A charge that ends below this is not to full, since the log shows the cell fuller elsewhere.

    Voltages under a charging current do not count, because pulses overshoot the charging voltage.
    """
    if log.voltage_v is None:
        return math.inf
    uncharged_v = log.voltage_v[(log.current_a <= rest_current_a(log)) & ~np.isnan(log.voltage_v)]
    seen_v = np.sort(uncharged_v)[-_GLITCHES - 1 :][:1] - _RELAXING_V
    return float(max([*seen_v, *(held_v - _SAME_V for held_v in _tapers(log).values())], default=0.0))


def is_steady(current_a: Floats) -> bool:
    level = np.median(current_a)
    return bool(np.median(np.abs(current_a - level)) < _STEADY_SHARE * abs(level))


@once_per_log
def _tapers(log: Log) -> dict[int, float]:
    """The last row of each charge that ends at a constant voltage, and that voltage."""
    found: dict[int, float] = {}
    if log.voltage_v is None:
        return found
    for kind, start, stop, duration_s in find_segments(log):
        if kind != "load" or duration_s <= _SHORTEST_TAPER_S or log.current_a[start] < 0:
            continue
        voltage_v = log.voltage_v[start:stop]
        end_v = float(np.median(voltage_v[-5:]))
        held = np.abs(voltage_v - end_v) < _FLAT_V
        first, last = start + int(held.argmax()), stop - 1
        if (
            log.time_s[last] - log.time_s[first] > _SHORTEST_TAPER_S
            and held[first - start :].mean() > _FLAT_SHARE
            and log.current_a[last] < _TAPERED_SHARE * log.current_a[first]
        ):
            found[last] = end_v
    return found
