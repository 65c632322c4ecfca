"""The sliding innovation gain, capacity and R0 from artificial measurements (Bustos et al. 2022).

The gain is their eq. 15 and 32 to 34, and the measurements are eq. 35 and 36.

Both equations divide by what may be next to nothing. So the capacity is measured over the whole stretch
since the current last turned, and R0 across a change of the current.

Each state is measured by solving the voltage equation for it, and moves sat(|innovation| / δ) of the way
there. The derived δ makes that the Kalman gain for an innovation up to 1σ, and more for a larger one.
"""

import math

from charkit.estimators.filters import thresholds
from charkit.estimators.filters.dual_ekf import is_observable, predict_factors, within_limits
from charkit.estimators.filters.guards import recent_weight
from charkit.estimators.filters.kalman import clip, dot, reset
from charkit.estimators.filters.noise import drift_variance
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import INV_CAPACITY, SERIES_R, Filter, Sample
from charkit.estimators.filters.state_vector import GAIN_ERROR, HYSTERESIS_V, RC, SOC
from charkit.model.compiled import step
from charkit.model.layout import R0
from charkit.model.packed import Cell

_REVERSAL_SOC = 0.05  # back from the furthest point, which a pulse of regeneration does not reach
_MIN_C_RATE = 0.02  # below it, both equations divide by noise
_MIN_CORRECTED_SHARE = 0.1  # as a divisor, a smaller one would magnify the SOC's error too much
_BETTER_ANCHOR = 0.5  # times the anchor's variance, to be worth dropping the stretch so far
_MIN_SLOPE = 1e-6  # the voltage cannot be solved for a state that it depends on less


@step
def sliding_share(innovation: float, sigma: float, kalman_share: float, delta: float) -> float:
    if math.isnan(delta):
        return clip(kalman_share * clip(abs(innovation) / sigma, 1.0, thresholds.OUTLIER_SIGMAS), 0.0, 1.0)
    return min(abs(innovation) / delta, 1.0)


@step
def sliding_gain(settings: Settings, state: Filter, r: float, s: float) -> None:
    """The measurements are all one voltage, so together they may not correct more than all of it."""
    h, scalars, total = state.h, state.scalars, 0.0
    sigma_v = math.sqrt(max(scalars.innovation_variance - r, 0.0) + scalars.sample_variance)
    for a in range(len(h)):
        state.gain[a] = 0.0
        if (a in (SOC, HYSTERESIS_V) or a >= RC) and h[a] > _MIN_SLOPE and state.p[a, a] > 0.0:
            delta = settings.soc_delta if a == SOC else settings.rc_delta_v
            share = sliding_share(scalars.innovation_v / h[a], sigma_v / h[a], h[a] * state.ph[a] / s, delta)
            state.gain[a], total = share / h[a], total + share
    for a in range(len(h)):
        state.gain[a] /= max(total, 1.0)


@step
def drift(settings: Settings, state: Filter, now: Sample) -> None:
    scalars = state.scalars
    wander = drift_variance(settings, INV_CAPACITY, now.dt_s, scalars.counted_soc)
    scalars.anchor_factor_variance += wander
    state.p[GAIN_ERROR, GAIN_ERROR] += wander
    predict_factors(settings, state, now)


@step
def measure_r0(cell: Cell, settings: Settings, state: Filter, now: Sample, r: float, sliding: bool) -> None:
    """Eq. 35. Taken on the changes of current and innovation, it is blind to errors of the SOC."""
    scalars, changes, before = state.scalars, settings.only_observable, state.factors[SERIES_R]
    current_a = now.current_a - changes * scalars.mean_a
    loaded = abs(current_a) > _MIN_C_RATE * cell.capacity_ah
    if loaded and is_observable(cell, settings, state, now, SERIES_R):
        ohmic_v = state.circuit[R0] * current_a
        # While the state is uncertain or biased, a change of the current shows its error besides R0's.
        unsettled = scalars.innovation_mean_v**2 + max(scalars.innovation_variance - r, 0.0)
        single = scalars.sample_variance + changes * (scalars.sample_variance + unsettled)
        noise = single * max(thresholds.MEAN_CURRENT_S / now.span_s, 1.0) if changes else r
        noise = noise if math.isnan(settings.factor_r) else settings.factor_r
        error = (scalars.innovation_v - changes * scalars.innovation_mean_v) / ohmic_v
        prior, usual = (state.factors[SERIES_R], state.factor_p[SERIES_R, SERIES_R]), single / ohmic_v**2
        _correct_factor(settings, state, SERIES_R, prior, error, noise / ohmic_v**2, usual, sliding)
    # The recent innovations, as they would have been with the state and R0 of now.
    weight = recent_weight(now)
    mean_v = state.circuit[R0] * (scalars.mean_a + weight * (now.current_a - scalars.mean_a))
    by_r0_v = mean_v * (state.factors[SERIES_R] / before - 1.0)
    corrected_v = dot(state.h, state.gain) * scalars.innovation_v + by_r0_v
    scalars.innovation_mean_v += weight * (scalars.innovation_v - scalars.innovation_mean_v) - corrected_v


@step
def measure_capacity(cell: Cell, settings: Settings, state: Filter, now: Sample, sliding: bool) -> None:
    """Eq. 36 on the stretch so far. It replaces the last step's measurement, and does not add to it."""
    scalars, soc, variance = state.scalars, state.x[SOC], state.p[SOC, SOC]
    travel = scalars.soc_travel * state.factors[INV_CAPACITY]
    by_capacity_v = dot(state.h, state.by_factor[:, INV_CAPACITY])
    for a in range(len(state.x)):
        state.by_factor[a, INV_CAPACITY] -= state.gain[a] * by_capacity_v
    # A start that has since become better known is the better anchor.
    prior = anchor_factor, anchor_variance = scalars.anchor_factor, scalars.anchor_factor_variance
    early = variance + anchor_variance * travel**2 < _BETTER_ANCHOR * scalars.anchor_soc_variance
    if scalars.outlier_rate > thresholds.DIVERGED_RATE:  # drop what the stretch has shown
        state.factors[INV_CAPACITY], state.factor_p[INV_CAPACITY, INV_CAPACITY] = prior
        anchor(settings, state)
    elif early or abs(scalars.soc_travel) < scalars.max_soc_travel - _REVERSAL_SOC:
        anchor(settings, state)
    elif abs(travel) > thresholds.MIN_SOC_TRAVEL and abs(now.current_a) > _MIN_C_RATE * cell.capacity_ah:
        # The filter has moved the SOC only this share of the way from the count to the voltage's.
        share = clip(1.0 - state.by_factor[SOC, INV_CAPACITY] / travel, _MIN_CORRECTED_SHARE, 1.0)
        before = state.factors[INV_CAPACITY]
        error = before * (1.0 + ((soc - scalars.anchor_soc) / travel - 1.0) / share) / anchor_factor - 1.0
        noise = (variance / share + scalars.anchor_soc_variance) / travel**2
        _correct_factor(settings, state, INV_CAPACITY, prior, error, noise, noise, sliding)
        _recount(state, state.factors[INV_CAPACITY] / before)


@step
def _recount(state: Filter, ratio: float) -> None:
    """Move the state to where it would be, had the whole stretch been counted with the new capacity."""
    for a in range(len(state.x)):
        state.x[a] += state.by_factor[a, INV_CAPACITY] * (ratio - 1.0)
        state.by_factor[a, INV_CAPACITY] *= ratio


@step
def anchor(settings: Settings, state: Filter) -> None:
    """Begin a new stretch. The state filter allows for the capacity's error, and leaves it alone."""
    scalars = state.scalars
    scalars.anchor_soc, scalars.anchor_soc_variance = state.x[SOC], state.p[SOC, SOC]
    scalars.anchor_factor = state.factors[INV_CAPACITY]
    scalars.anchor_factor_variance = state.factor_p[INV_CAPACITY, INV_CAPACITY]
    scalars.soc_travel = scalars.max_soc_travel = 0.0
    for a in range(len(state.x)):
        state.by_factor[a, INV_CAPACITY] = 0.0
    reset(state.p, GAIN_ERROR, scalars.anchor_factor_variance + settings.gain_sigma**2)


@step
def _correct_factor(
    settings: Settings,
    state: Filter,
    factor: int,
    prior: tuple[float, float],
    error: float,
    noise: float,
    usual: float,
    sliding: bool,
) -> None:
    """From its `prior` value and variance, by a measurement that is off by the share `error`.

    `usual` is the variance of one such error, and `noise` allows for its neighbours being alike.
    """
    value, variance = prior
    share = variance / (variance + noise)
    if sliding:
        delta = settings.capacity_delta if factor == INV_CAPACITY else settings.r0_delta
        share = sliding_share(error, math.sqrt(variance + usual), share, delta)
    state.factors[factor] = within_limits(factor, value * (1.0 + share * error))
    state.factor_p[factor, factor] = (1.0 - share) ** 2 * variance + share**2 * noise
