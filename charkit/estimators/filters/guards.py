"""What every filter does around its correction: allow for gaps, detect divergence, and bound the state."""

import math

from charkit.estimators.filters import noise, state_vector, thresholds
from charkit.estimators.filters.correction import normalised_innovation
from charkit.estimators.filters.kalman import clip
from charkit.estimators.filters.prediction import capacity_share, count_gain, linearise, predict, voltage
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import INV_CAPACITY, NO_ANCHOR, SERIES_R, Filter, Sample, Samples, Track
from charkit.estimators.filters.state_vector import GAIN_ERROR, HYSTERESIS_V, OCV_ERROR, SOC
from charkit.model.compiled import step
from charkit.model.layout import HYSTERESIS, HYSTERESIS_SIGMA, R0
from charkit.model.packed import Cell


@step
def advance(cell: Cell, settings: Settings, state: Filter, samples: Samples, k: int) -> tuple[Sample, float]:
    """Predict the state and the voltage of row k. Returns the sample, and its voltage's variance R."""
    scalars, dt_s, current_a = state.scalars, samples.dt_s[k], samples.current_a[k]
    if not math.isnan(samples.temperature_c[k]):
        scalars.last_c = samples.temperature_c[k]
    span_s = max(dt_s, scalars.last_dt_s) or thresholds.FIRST_SPAN_S
    voltage_v = samples.voltage_v[k]
    if voltage_v < settings.lowest_v or voltage_v > settings.highest_v:
        voltage_v = math.nan
        scalars.outlier_rate += (1.0 - scalars.outlier_rate) / thresholds.OUTLIER_RATE_SAMPLES
    now = Sample(dt_s, current_a, voltage_v, scalars.last_c, current_a - scalars.last_a, span_s)
    if settings.tracks_capacity and settings.correlated_errors:
        _allow_for_ageing(settings, state)
    predict(cell, settings, state, now)
    if dt_s > thresholds.GAP_S and dt_s > thresholds.GAP_RATIO * scalars.last_nonzero_dt_s > 0.0:
        # In a hole in the log the cell may have been used: at up to 1C, or not at this row's current.
        hours = dt_s / 3600.0
        counted = abs(current_a) * hours / cell.capacity_ah
        state.p[SOC, SOC] += clip(counted, min(hours, thresholds.GAP_SOC_SIGMA), 1.0) ** 2
        scalars.anchor_soc_variance = NO_ANCHOR
    scalars.last_a, scalars.last_dt_s = current_a, dt_s
    scalars.last_nonzero_dt_s = dt_s or scalars.last_nonzero_dt_s
    linearise(settings, state, state.x[SOC], now)
    return now, noise.voltage_variance(settings, state, now)


@step
def _allow_for_ageing(settings: Settings, state: Filter) -> None:
    """A cell that has lost capacity has changed in other ways too, which the set does not hold."""
    lost = max(1.0 - capacity_share(state, state.x[GAIN_ERROR]), 0.0)
    lost = math.hypot(lost, min(math.sqrt(_capacity_variance(settings, state)), noise.MAX_UNSEEN_LOSS))
    depth = clip((1.0 - state.x[SOC]) / noise.OCV_AGEING_DEPTH, 0.0, 1.0)
    state.scalars.ageing_sigma_v = settings.ocv_ageing_v * lost * depth
    state.scalars.ageing_sigma = lost + noise.R0_CHANGE_WEIGHT * abs(1.0 - 1.0 / state.factors[SERIES_R])


@step
def _capacity_variance(settings: Settings, state: Filter) -> float:
    """As a share of the capacity."""
    joint = settings.joint * state.p[GAIN_ERROR, GAIN_ERROR] / count_gain(state.x[GAIN_ERROR]) ** 2
    return float(state.factor_p[INV_CAPACITY, INV_CAPACITY] + joint)


@step
def recent_weight(now: Sample) -> float:
    """The weight of this sample in the recent means of current and innovation."""
    memory_s = max(thresholds.MEAN_CURRENT_S, thresholds.MEAN_CURRENT_SAMPLES * now.span_s)
    return now.span_s / (now.span_s + memory_s)


@step
def check_divergence(settings: Settings, state: Filter, r: float, factor_variance: float) -> None:
    """After a correction. `factor_variance` is the tracked factors' part of the innovation's variance."""
    scalars, square = state.scalars, normalised_innovation(settings, state, r, factor_variance)
    capacity, least = capacity_share(state, state.x[GAIN_ERROR]), thresholds.PLAUSIBLE_CAPACITY
    unexplained = square > thresholds.UNEXPLAINED_SIGMAS**2 or not least < capacity < 1.0 / least
    unexplained |= abs(state.x[OCV_ERROR]) > thresholds.MAX_ERROR_SIGMAS
    scalars.outlier_rate += (unexplained - scalars.outlier_rate) / thresholds.OUTLIER_RATE_SAMPLES
    scalars.consistent_samples += 1.0
    starting = scalars.consistent_samples <= thresholds.START_SAMPLES
    if settings.guarded and starting and square > thresholds.OUTLIER_SIGMAS**2:
        # The outlier may have been the sample that the filter started from.
        state.p[SOC, SOC] += scalars.start_variance
        scalars.consistent_samples = 0.0
    elif settings.guarded and unexplained and scalars.outlier_rate > thresholds.DIVERGED_RATE:
        # The SOC or the capacity may be what is wrong, so their bands widen until the voltage is explained.
        state.p[SOC, SOC] += min(thresholds.INFLATION * state.p[SOC, SOC], thresholds.MAX_SOC_INFLATION)
        if settings.tracks_capacity:
            _inflate_capacity(settings, state)


@step
def _inflate_capacity(settings: Settings, state: Filter) -> None:
    variance = _capacity_variance(settings, state)
    more = clip(noise.CAPACITY_SIGMA**2 - variance, 0.0, thresholds.INFLATION * variance)
    if settings.joint:
        state.p[GAIN_ERROR, GAIN_ERROR] += more * (1.0 + state.x[GAIN_ERROR]) ** 2
    else:
        state.factor_p[INV_CAPACITY, INV_CAPACITY] += more
        state.scalars.anchor_factor_variance += more


@step
def _project_on_bound(state: Filter, beyond: float) -> None:
    """The voltage that a SOC at its bound cannot explain goes to the states that are correlated with it."""
    variance = state.p[SOC, SOC]
    if 0.0 < beyond**2 < thresholds.OUTLIER_SIGMAS**2 * variance:
        for n in range(len(state.x)):
            state.x[n] -= state.p[n, SOC] / variance * beyond * (n != SOC and state.h[n] != 0.0)


@step
def bound_and_record(
    cell: Cell, settings: Settings, state: Filter, now: Sample, out: Track, k: int, soc_variance: float
) -> None:
    """`soc_variance` is what the tracked factors add to that in P."""
    x, scalars, most = state.x, state.scalars, thresholds.MAX_ERROR_SIGMAS
    lowest, highest = min(0.0, settings.ocv.soc[0]), max(1.0, settings.ocv.soc[-1])
    margin = thresholds.SOC_MARGIN if settings.tracks_capacity or not settings.guarded else 0.0
    soc, ratio = clip(x[SOC], lowest - margin, highest + margin), thresholds.MAX_CAPACITY_RATIO
    if settings.guarded:
        _project_on_bound(state, x[SOC] - soc)
        widest_v = state.voltages[HYSTERESIS] + most * state.voltages[HYSTERESIS_SIGMA]
        x[HYSTERESIS_V] = clip(x[HYSTERESIS_V], -widest_v, widest_v)
        for n in (OCV_ERROR, state_vector.RESISTANCE_ERROR, state_vector.OFFSET_ERROR):
            x[n] = clip(x[n], -most, most)
    x[SOC], x[GAIN_ERROR] = soc, clip(x[GAIN_ERROR], (1.0 - ratio) / ratio, ratio - 1.0)
    out.soc[k], out.soc_sigma[k] = clip(soc, lowest, highest), math.sqrt(state.p[SOC, SOC] + soc_variance)
    out.voltage_v[k], out.outlier_rate[k] = voltage(state), scalars.outlier_rate
    if len(out.r0_ohm):
        scalars.mean_a += recent_weight(now) * (now.current_a - scalars.mean_a)
        variance = _capacity_variance(settings, state) + settings.gain_sigma**2
        capacity_ah = cell.capacity_ah * capacity_share(state, x[GAIN_ERROR] * settings.joint)
        out.capacity_ah[k], out.capacity_sigma_ah[k] = capacity_ah, capacity_ah * math.sqrt(variance)
        out.r0_ohm[k] = state.circuit[R0]
