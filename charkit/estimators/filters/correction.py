"""The Kalman gain: plain, with a recomputed Jacobian, and unscented."""

import math

from charkit.estimators.filters import thresholds
from charkit.estimators.filters.kalman import clip, innovation_variance, shrink, shrinks
from charkit.estimators.filters.prediction import linearise, read_voltages, voltage
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import Filter, Sample
from charkit.estimators.filters.state_vector import GAIN_ERROR, OCV_ERROR, RESISTANCE_ERROR, SOC
from charkit.model.compiled import part, step

_SPREAD = math.sqrt(3.0)  # of the sigma points, which then match a Gaussian's fourth moment
_MIN_VARIANCE = 1e-16  # keeps those points apart


@step
def innovate(settings: Settings, state: Filter, now: Sample, r: float) -> None:
    """The innovation, its variance and P·Hᵀ. For a large correction, the OCV is linearised at its end."""
    compare_voltage(state, now, r)
    if settings.guarded and abs(_corrected_soc(state) - state.x[SOC]) > thresholds.SETTLED_SOC:
        _iterate(settings, state, now, r)
    if _band_is_wide(settings, state):
        _relinearise_at_knee(settings, state, now, r)


@step
def _band_is_wide(settings: Settings, state: Filter) -> bool:
    """Whether the SOC's 2σ band reaches beyond the secant that gives the OCV's slope."""
    return bool(settings.guarded and 4.0 * state.p[SOC, SOC] > thresholds.SECANT_SOC**2)


@part
def _relinearise_at_knee(settings: Settings, state: Filter, now: Sample, r: float) -> None:
    """Take the flatter side's slope. The steep one would hold the SOC at the knee, with a wide band."""
    slope, soc = state.h[SOC], _corrected_soc(state)
    flatter = _flatter_slope(settings, state, now, soc)
    if slope > thresholds.KNEE_RATIO * flatter:
        state.h[SOC] = flatter
        state.scalars.base_v += (slope - flatter) * soc
        compare_voltage(state, now, r)


@part
def _flatter_slope(settings: Settings, state: Filter, now: Sample, soc: float) -> float:
    """The least of the OCV's own slope, and of its secants to the ends of the 2σ band."""
    knots, reach, flatter = settings.ocv.soc, 2.0 * math.sqrt(state.p[SOC, SOC]), state.h[SOC]
    soc, gain_error = clip(soc, knots[0], knots[-1]), state.x[GAIN_ERROR]
    for end in (max(soc - reach, knots[0]), min(soc + reach, knots[-1])):
        end_v = read_voltages(settings, state, end, gain_error, now)
        rise_v = end_v - read_voltages(settings, state, soc, gain_error, now)
        if abs(end - soc) >= thresholds.SECANT_SOC:
            flatter = min(flatter, rise_v / (end - soc))
    return float(flatter)


@step
def compare_voltage(state: Filter, now: Sample, r: float) -> None:
    state.scalars.innovation_v = now.voltage_v - voltage(state)
    state.scalars.innovation_variance = innovation_variance(state.p, state.h, r, state.ph)


@step
def _corrected_soc(state: Filter) -> float:
    change = state.ph[SOC] / state.scalars.innovation_variance * state.scalars.innovation_v
    return clip(state.x[SOC] + change, -thresholds.SOC_MARGIN, 1.0 + thresholds.SOC_MARGIN)


@part
def _iterate(settings: Settings, state: Filter, now: Sample, r: float) -> None:
    for _ in range(thresholds.MAX_ITERATIONS):
        soc = _corrected_soc(state)
        read_voltages(settings, state, soc, state.x[GAIN_ERROR], now)
        linearise(settings, state, soc, now)
        compare_voltage(state, now, r)
        if abs(_corrected_soc(state) - soc) < thresholds.SETTLED_SOC:
            break


@step
def normalised_innovation(settings: Settings, state: Filter, r: float, factor_variance: float) -> float:
    """The innovation's square over the variance of one voltage, which is below an R for correlated errors.

    `factor_variance` is the tracked factors' part of that variance.
    """
    scalars = state.scalars
    sample = scalars.sample_variance if math.isnan(settings.r) else r
    of_state = max(scalars.innovation_variance - r, 0.0)
    return float(scalars.innovation_v**2 / (of_state + sample + factor_variance))


@step
def guarded_variance(settings: Settings, state: Filter, r: float, factor_variance: float) -> float:
    """S, raised for an outlier."""
    excess = normalised_innovation(settings, state, r, factor_variance) / thresholds.OUTLIER_SIGMAS**2
    return float(state.scalars.innovation_variance * max(excess * settings.guarded, 1.0))


@step
def is_outlier(state: Filter, s: float) -> bool:
    """Whether `guarded_variance` has raised S."""
    return bool(s > state.scalars.innovation_variance)


@step
def kalman_gain(settings: Settings, state: Filter, s: float) -> None:
    weight = 1.0 / s
    for a in range(len(state.x)):
        state.gain[a] = state.ph[a] * weight
    if not settings.learns_errors:  # they only widen the band, as in Schmidt's filter
        state.gain[OCV_ERROR] = state.gain[RESISTANCE_ERROR] = 0.0
    variance = state.p[GAIN_ERROR, GAIN_ERROR]
    if settings.joint and settings.only_observable and state.h[GAIN_ERROR] == 0.0 and variance > 0.0:
        by_gain = state.p[SOC, GAIN_ERROR] / variance
        other_variance = state.p[SOC, SOC] - by_gain**2 * variance
        state.gain[GAIN_ERROR] *= capacity_is_observable(state, by_gain, variance, other_variance)


@step
def capacity_is_observable(state: Filter, by_gain: float, variance: float, soc_variance: float) -> bool:
    """Whether enough SOC rests on counting, or the capacity's variance is the largest source of SOC error."""
    least, dominates = thresholds.MIN_SOC_TRAVEL, by_gain**2 * variance > soc_variance
    return bool(abs(by_gain) > least or (dominates and state.scalars.max_soc_travel > least))


@step
def correct(settings: Settings, state: Filter, now: Sample, r: float, s: float) -> None:
    """x ← x + K·e, and P to match, for any gain K."""
    for a in range(len(state.x)):
        state.x[a] += state.gain[a] * state.scalars.innovation_v
    if _band_is_wide(settings, state):
        s = _flatter_side_gain(settings, state, now, r, s)
    elif settings.recompute:
        s = _recomputed(settings, state, now, r, s)
    shrink(state.p, state.gain, state.ph, s)


@part
def _flatter_side_gain(settings: Settings, state: Filter, now: Sample, r: float, s: float) -> float:
    """While the band is wide, P shrinks only as its flatter side allows: a plateau's edge says little."""
    slope, flatter = state.h[SOC], _flatter_slope(settings, state, now, state.x[SOC])
    if flatter >= slope:
        return s
    state.h[SOC] = flatter
    s = innovation_variance(state.p, state.h, r + s - state.scalars.innovation_variance, state.ph)
    state.h[SOC] = slope
    for a in range(len(state.x)):
        state.gain[a] = state.ph[a] / s * (state.gain[a] != 0.0)
    return s


@part
def _recomputed(settings: Settings, state: Filter, now: Sample, r: float, s: float) -> float:
    """H at the corrected state, with the old gain, if that lowers P (Jiang et al. 2024, section II-A)."""
    read_voltages(settings, state, state.x[SOC], state.x[GAIN_ERROR], now)
    linearise(settings, state, state.x[SOC], now)
    new = innovation_variance(state.p, state.h, r + s - state.scalars.innovation_variance, state.ph)
    if shrinks(state.p, state.gain, state.ph, new):
        return new
    for a in range(len(state.x)):
        state.ph[a] = state.gain[a] * s
    return s


@step
def unscented(settings: Settings, state: Filter, now: Sample) -> float:
    """Put the sigma points' mean and slopes in place of the OCV's. Returns the variance that those miss.

    The voltage is linear in all states but SOC and capacity, so only those two need points.
    """
    x, p, h = state.x, state.p, state.h
    soc, gain_error = x[SOC], x[GAIN_ERROR]
    along = math.sqrt(max(p[SOC, SOC], _MIN_VARIANCE))  # the Cholesky factor of their covariance
    with_it = p[GAIN_ERROR, SOC] / along
    across = math.sqrt(max(p[GAIN_ERROR, GAIN_ERROR] - with_it**2, _MIN_VARIANCE))
    up_v = read_voltages(settings, state, soc + _SPREAD * along, gain_error + _SPREAD * with_it, now)
    down_v = read_voltages(settings, state, soc - _SPREAD * along, gain_error - _SPREAD * with_it, now)
    left_v = read_voltages(settings, state, soc, gain_error + _SPREAD * across, now)
    right_v = read_voltages(settings, state, soc, gain_error - _SPREAD * across, now)
    middle_v = read_voltages(settings, state, soc, gain_error, now)
    bends_v = (up_v + down_v) / 2.0 - middle_v, (left_v + right_v) / 2.0 - middle_v
    by_gain = (left_v - right_v) / (2.0 * _SPREAD * across)
    by_soc = ((up_v - down_v) / (2.0 * _SPREAD) - by_gain * with_it) / along
    shift_v = (bends_v[0] + bends_v[1]) / _SPREAD**2
    state.scalars.base_v += shift_v + (h[SOC] - by_soc) * soc + (h[GAIN_ERROR] - by_gain) * gain_error
    h[SOC], h[GAIN_ERROR] = by_soc, by_gain
    return (bends_v[0] ** 2 + bends_v[1] ** 2) / _SPREAD**2 - shift_v**2
