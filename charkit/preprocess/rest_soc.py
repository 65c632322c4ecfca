"""Reading a log's starting SOC off the OCV curve, from the voltage at which it rests."""

import math
from typing import NamedTuple

import numpy as np

from charkit.model.arrays import Floats, runs_of
from charkit.model.coulomb_count import count_charge
from charkit.model.data.log import Log
from charkit.model.data.ocv import OcvCurve
from charkit.preprocess.segments import LONG_REST_S, rest_current_a
from charkit.preprocess.sensor_noise import noise_level

_QUIET_C_RATE = 1.0 / 30.0  # a smaller current leaves the voltage near the OCV
_RELAXATION_S = 100.0  # how long a drift usually goes on
_SETTLED_V = 0.002  # σ of a voltage that has stopped moving, against the OCV
_UNSEEN_DRIFT_V = 0.01  # σ of what a rest is too short to show
_GOOD_SOC_SIGMA = 0.015  # an opening rest that is this precise wins, as no charge is counted from it
_END_SLOPE_SOC = 0.02  # the span from which the slope at each end of the curve is taken


class RestedStart(NamedTuple):
    soc0: float
    sigma: float
    opening: bool  # the rest that it was read from opens the log
    time_s: float
    voltage_v: float


def start_from_rests(
    log: Log, ocv: OcvCurve, capacity_ah: float, hysteresis_v: float = 0.0
) -> RestedStart | None:
    """From the opening rest if that is precise enough, or else from the most precise long rest."""
    voltage_v = log._voltage("find the starting SOC")
    quiet = np.abs(log.current_a) <= max(rest_current_a(log), _QUIET_C_RATE * capacity_ah)
    moved = count_charge(log).total_ah / capacity_ah
    noise_v = noise_level(voltage_v)
    found = []
    for start, stop in zip(*runs_of(quiet), strict=True):
        if not quiet[start] or (start > 0 and log.time_s[stop - 1] - log.time_s[start] < LONG_REST_S):
            continue
        rows = start + np.flatnonzero(~np.isnan(voltage_v[start:stop]))
        if not len(rows):
            continue
        rows = rows[log.time_s[rows] >= log.time_s[rows[[0, -1]]].mean()]
        level_v, sigma_v = _settled(log.time_s[rows], voltage_v[rows], noise_v)
        sigma_v = math.hypot(sigma_v, hysteresis_v)
        soc, sigma = soc_between(ocv, level_v - sigma_v, level_v + sigma_v)
        soc0 = soc - float(moved[rows].mean())
        found.append(RestedStart(soc0, sigma, bool(start == 0), float(log.time_s[rows[-1]]), level_v))
    if found and found[0].opening and found[0].sigma < _GOOD_SOC_SIGMA:
        return found[0]
    return min(found, key=lambda rested: rested.sigma, default=None)


def soc_between(ocv: OcvCurve, low_v: float, high_v: float) -> tuple[float, float]:
    """The SOC midway between two voltages, and its σ, which grows where the curve is extrapolated."""
    reach = min(_END_SLOPE_SOC, float(np.ptp(ocv.soc)))
    rise_v = np.maximum(np.abs(ocv(ocv.soc[[0, -1]] + [reach, -reach]) - ocv.voltage_v[[0, -1]]), 1e-9)
    voltage_v = np.r_[
        ocv.voltage_v[0] - rise_v[0] / reach, ocv.voltage_v, ocv.voltage_v[-1] + rise_v[1] / reach
    ]
    soc = np.r_[ocv.soc[0] - 1.0, ocv.soc, ocv.soc[-1] + 1.0]
    low, middle, high = np.interp([low_v, (low_v + high_v) / 2, high_v], voltage_v, soc)
    beyond = abs(middle - np.clip(middle, ocv.soc[0], ocv.soc[-1]))
    return float(middle), float(np.hypot((high - low) / 2, beyond / 2))


def _settled(time_s: Floats, voltage_v: Floats, noise_v: float) -> tuple[float, float]:
    """The mean voltage, and how far from the OCV it may be."""
    span_s = float(np.ptp(time_s))
    rate = np.polyfit(time_s - time_s[0], voltage_v, 1)[0] if len(time_s) >= 3 and span_s > 0 else 0.0
    seen_v = rate * np.clip(_RELAXATION_S, 2.0 * span_s, 10.0 * span_s)
    unseen_v = _UNSEEN_DRIFT_V * max(1.0 - 4.0 * span_s / _RELAXATION_S, 0.0)
    sigma_v = math.hypot(_SETTLED_V, seen_v, unseen_v, noise_v / math.sqrt(len(time_s)))
    return float(voltage_v.mean()), sigma_v
