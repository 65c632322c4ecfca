"""A second EKF for the parameters, with the total derivative (Wassiliadis et al. 2018, eq. 9 and 10).

Its measurement noise is the state filter's innovation variance, and the state follows each change of a
parameter. The pair is then Friedland's two-stage filter, and has nothing to tune. The textbook form does
without the second step, and leaves the parameters' uncertainty out of the band.
"""

import math

from charkit.estimators.filters import thresholds
from charkit.estimators.filters.correction import capacity_is_observable, is_outlier
from charkit.estimators.filters.kalman import clip, innovation_variance, shrink
from charkit.estimators.filters.noise import drift_variance
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import FACTORS, INV_CAPACITY, PAIR_C, PAIR_R, SERIES_R, Filter, Sample
from charkit.estimators.filters.state_vector import GAIN_ERROR, OFFSET_ERROR, RC, SOC
from charkit.model.compiled import step
from charkit.model.layout import R0
from charkit.model.packed import Cell


@step
def is_observable(cell: Cell, settings: Settings, state: Filter, now: Sample, factor: int) -> bool:
    if not settings.only_observable:
        return True
    if factor == INV_CAPACITY:
        by_gain, variance = state.by_factor[SOC, factor], state.factor_p[factor, factor]
        return capacity_is_observable(state, by_gain, variance, state.p[SOC, SOC])
    return bool(abs(now.current_a - state.scalars.mean_a) > thresholds.MIN_STEP_C_RATE * cell.capacity_ah)


@step
def within_limits(factor: int, value: float) -> float:
    most = thresholds.MAX_CAPACITY_RATIO if factor == INV_CAPACITY else thresholds.MAX_RESISTANCE_RATIO
    return clip(value, 1.0 / most, most)


@step
def predict_factors(settings: Settings, state: Filter, now: Sample) -> None:
    """S ← S + Q, and dx/dθ ← ∂f/∂θ + F·dx/dθ (eq. 9c). A factor with no variance is not tracked."""
    d, scalars = state.by_factor, state.scalars
    by_gain = scalars.counted_soc * state.factors[INV_CAPACITY]
    for f in range(FACTORS):
        if state.factor_p[f, f] > 0.0:
            state.factor_p[f, f] += drift_variance(settings, f, now.dt_s, by_gain)
        d[SOC, f] += by_gain * d[GAIN_ERROR, f] + scalars.soc_by_offset * d[OFFSET_ERROR, f]
        for a in range(len(d)):
            d[a, f] *= state.decay[a]
    d[SOC, INV_CAPACITY] += by_gain * (1.0 + state.x[GAIN_ERROR])
    for n in range(RC, len(d)):
        d[n, PAIR_R] += state.by_r[n] + state.by_tau[n]
        d[n, PAIR_C] += state.by_tau[n]


@step
def added_voltage_variance(state: Filter, now: Sample) -> float:
    """C·S·Cᵀ, with the total derivative C = ∂g/∂θ + H·dx/dθ (eq. 9b), left in `state.factor_h`."""
    for f in range(FACTORS):
        total = 0.0
        for a in range(len(state.h)):
            total += state.h[a] * state.by_factor[a, f]
        state.factor_h[f] = total
    state.factor_h[INV_CAPACITY] += state.scalars.v_by_inv_capacity
    state.factor_h[SERIES_R] += state.circuit[R0] * now.current_a
    return innovation_variance(state.factor_p, state.factor_h, 0.0, state.factor_ph)


@step
def correct_factors(
    cell: Cell, settings: Settings, state: Filter, now: Sample, factor_variance: float, r: float
) -> None:
    """After the state's correction. `factor_variance` is from `added_voltage_variance`."""
    d, s = state.by_factor, factor_variance + (r if math.isnan(settings.factor_r) else settings.factor_r)
    most = thresholds.MAX_LOG_STEP
    for f in range(FACTORS):
        corrects = not is_outlier(state, r) and is_observable(cell, settings, state, now, f)
        state.factor_gain[f] = state.factor_ph[f] / s if corrects else 0.0
    for f in range(FACTORS):
        change = clip(state.factor_gain[f] * state.scalars.innovation_v, -most, most)
        before = state.factors[f]
        state.factors[f] = within_limits(f, before * (1.0 + change if change > 0.0 else 1.0 / (1.0 - change)))
        change *= settings.correlated_errors and state.factors[f] != before
        for a in range(len(d)):
            d[a, f] -= state.gain[a] * state.factor_h[f]  # eq. 9d
            state.x[a] += d[a, f] * change
    shrink(state.factor_p, state.factor_gain, state.factor_ph, s)


@step
def added_soc_variance(state: Filter) -> float:
    """What the parameters' errors add to the variance of the SOC."""
    return innovation_variance(state.factor_p, state.by_factor[SOC], 0.0, state.factor_ph)
