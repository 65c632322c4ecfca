"""A filter's covariance when it is made, at the first sample of a log, and after an interruption."""

import math

import numpy as np

from charkit.estimators.filters import noise, state_vector, thresholds
from charkit.estimators.filters.settings import Settings, counting_sigma, pair_resistances, share
from charkit.estimators.filters.state import FACTORS, INV_CAPACITY, NO_ANCHOR, SERIES_R, Filter, Samples
from charkit.estimators.filters.state_vector import GAIN_ERROR, HYSTERESIS_V, OFFSET_ERROR, RC, SOC
from charkit.estimators.tuning import Tuning
from charkit.model.data.parameter_set import ParameterSet

_RESISTANCE_SIGMA = 0.3  # how far the resistances of a tracked cell may be from the set's, as a share
_UNTRACKED_CAPACITY_SIGMA = 0.1  # where only the resistances are tracked, the cell may still have aged


def start_parameters(
    state: Filter, tracked: tuple[int, ...], params: ParameterSet, settings: Settings, tuning: Tuning
) -> None:
    """The variances of what is kept from one log to the next: the `tracked` factors and the sensor errors."""
    given = dict.fromkeys(range(FACTORS), share(tuning.polarization_start_sigma))
    capacity_ah = params.capacity_ah / state.factors[INV_CAPACITY]
    given[INV_CAPACITY] = share(tuning.capacity_start_sigma_ah, capacity_ah)
    given[SERIES_R] = share(tuning.r0_start_sigma_ohm, params.at()["r0_ohm"].value)
    aged = noise.CAPACITY_SIGMA if settings.tracks_capacity else _UNTRACKED_CAPACITY_SIGMA * bool(tracked)
    usual = {INV_CAPACITY: max(counting_sigma(params), aged)}
    sigmas = {n: usual.get(n, _RESISTANCE_SIGMA) if math.isnan(x) else x for n, x in given.items()}
    for factor in tracked:
        state.factor_p[factor, factor] = max(sigmas[factor] ** 2, thresholds.MIN_FACTOR_VARIANCE)
    if settings.joint:
        state.p[GAIN_ERROR, GAIN_ERROR] = sigmas[INV_CAPACITY] ** 2
    elif settings.correlated_errors:
        untracked = 0.0 if settings.tracks_capacity else sigmas[INV_CAPACITY]
        state.p[GAIN_ERROR, GAIN_ERROR] = settings.gain_sigma**2 + untracked**2
    state.p[OFFSET_ERROR, OFFSET_ERROR] = settings.correlated_errors


def allow_for_unseen_use(
    state: Filter, tracked: tuple[int, ...], params: ParameterSet, settings: Settings, tuning: Tuning
) -> None:
    """A capacity that has moved in the last log may move as much again, or still be catching up."""
    per_count = 1.0 + state.x[GAIN_ERROR] * settings.joint
    capacity = 1.0 / (state.factors[INV_CAPACITY] * per_count)
    moved = min(abs(math.log(capacity / (state.scalars.last_capacity or capacity))), noise.CAPACITY_SIGMA)
    state.scalars.last_capacity = capacity
    given = share(tuning.unseen_capacity_sigma_ah, capacity * params.capacity_ah)
    variance = noise.UNSEEN_CAPACITY_SIGMA**2 + moved**2 if math.isnan(given) else given**2
    for n in tracked:
        state.factor_p[n, n] += variance if n == INV_CAPACITY else noise.UNSEEN_RESISTANCE_SIGMA**2
    state.p[GAIN_ERROR, GAIN_ERROR] += settings.joint * variance * per_count**2


def start_states(
    state: Filter, params: ParameterSet, settings: Settings, sigma: float, first: Samples
) -> None:
    """From the SOC's σ, and from bounds on the other states (Rzepka et al. 2021, eq. 35 to 37)."""
    # A cell that is found at rest may have been stopped only a moment ago.
    capacity_ah, given_v, current_a = params.capacity_ah, settings.start_rc_v, float(first.current_a[0])
    at_rest = abs(current_a) < thresholds.REST_C_RATE * capacity_ah
    earlier_a = thresholds.EARLIER_C_RATE * capacity_ah if at_rest else max(abs(current_a), capacity_ah)
    celsius = None if math.isnan(first.temperature_c[0]) else first.temperature_c[0]
    point = params._at(max(state.x[SOC], min(sigma, thresholds.MAX_LOOKUP_SOC)), celsius, current_a)
    rc_sigmas_v = [r * earlier_a if math.isnan(given_v) else given_v for r in pair_resistances(params, point)]
    errors = (state_vector.OCV_ERROR, state_vector.RESISTANCE_ERROR)
    zeroed = {HYSTERESIS_V: settings.start_hysteresis_v} | dict(enumerate(rc_sigmas_v, RC))
    zeroed |= dict.fromkeys(errors, float(settings.correlated_errors))
    fresh, scalars = [SOC, *zeroed], state.scalars
    state.p[fresh], state.p[:, fresh], state.by_factor[fresh], state.x[list(zeroed)] = 0.0, 0.0, 0.0, 0.0
    state.p[fresh, fresh] = np.square([sigma, *zeroed.values()])
    scalars.last_dt_s = scalars.last_nonzero_dt_s = scalars.consistent_samples = 0.0
    scalars.innovation_mean_v = scalars.soc_travel = scalars.max_soc_travel = 0.0
    scalars.last_a = scalars.mean_a = current_a
    scalars.start_variance, scalars.anchor_soc_variance = sigma**2, NO_ANCHOR
    if settings.joint and not settings.correlated_errors:
        # The guess is one of the charge, so the capacity's error adds to it (Jiang et al. 2024, eq. 17).
        by_gain = state.x[SOC] / (1.0 + state.x[GAIN_ERROR])
        state.p[SOC] += by_gain * state.p[GAIN_ERROR]
        state.p[:, SOC] += by_gain * state.p[:, GAIN_ERROR]
