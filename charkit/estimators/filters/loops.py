"""The filters, each put together from the shared parts. Each is compiled when it is first used."""

import math

from charkit.estimators.filters import adaptive_noise, artificial_measurements, correction, dual_ekf
from charkit.estimators.filters.artificial_measurements import sliding_gain
from charkit.estimators.filters.correction import correct, guarded_variance, innovate, is_outlier, kalman_gain
from charkit.estimators.filters.guards import advance, bound_and_record, check_divergence
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import Filter, Sample, Samples, Track
from charkit.estimators.filters.state_vector import GAIN_ERROR
from charkit.model.compiled import kernel, step
from charkit.model.packed import Cell


@kernel
def extended(cell: Cell, settings: Settings, state: Filter, samples: Samples, out: Track) -> None:
    for k in range(len(samples.dt_s)):
        now, r = advance(cell, settings, state, samples, k)
        if not math.isnan(now.voltage_v):
            innovate(settings, state, now, r)
            _kalman(settings, state, now, r)
        bound_and_record(cell, settings, state, now, out, k, 0.0)


@kernel
def sigma_points(cell: Cell, settings: Settings, state: Filter, samples: Samples, out: Track) -> None:
    for k in range(len(samples.dt_s)):
        now, r = advance(cell, settings, state, samples, k)
        if not math.isnan(now.voltage_v):
            r += correction.unscented(settings, state, now)
            correction.compare_voltage(state, now, r)
            _kalman(settings, state, now, r)
        bound_and_record(cell, settings, state, now, out, k, 0.0)


@kernel
def two_stage(
    cell: Cell, settings: Settings, state: Filter, samples: Samples, out: Track, adapts: bool
) -> None:
    for k in range(len(samples.dt_s)):
        now, r = advance(cell, settings, state, samples, k)
        dual_ekf.predict_factors(settings, state, now)
        if adapts:
            adaptive_noise.fade(settings, state, now)
            r = adaptive_noise.adapted_r(state, r)
        if not math.isnan(now.voltage_v):
            innovate(settings, state, now, r)
            factor_variance = dual_ekf.added_voltage_variance(state, now)
            s = guarded_variance(settings, state, r, factor_variance)
            kalman_gain(settings, state, s)
            correct(settings, state, now, r, s)
            dual_ekf.correct_factors(cell, settings, state, now, factor_variance, s)
            check_divergence(settings, state, r, factor_variance)
            if adapts:
                adaptive_noise.adapt(settings, state, now, r)
        soc_variance = dual_ekf.added_soc_variance(state) * settings.correlated_errors
        bound_and_record(cell, settings, state, now, out, k, soc_variance)


@kernel
def artificial(
    cell: Cell, settings: Settings, state: Filter, samples: Samples, out: Track, sliding: bool
) -> None:
    """On artificial measurements. Those of the states repeat one voltage, so the gain is the EKF's."""
    for k in range(len(samples.dt_s)):
        now, r = advance(cell, settings, state, samples, k)
        if settings.tracks_capacity:
            artificial_measurements.drift(settings, state, now)
        if not math.isnan(now.voltage_v):
            innovate(settings, state, now, r)
            s = guarded_variance(settings, state, r, 0.0)
            if sliding:
                sliding_gain(settings, state, r, s)
            else:
                kalman_gain(settings, state, s)
                state.gain[GAIN_ERROR] = 0.0
            correct(settings, state, now, r, s)
            check_divergence(settings, state, r, 0.0)
            if settings.tracks_capacity and not is_outlier(state, s):
                artificial_measurements.measure_r0(cell, settings, state, now, r, sliding)
                artificial_measurements.measure_capacity(cell, settings, state, now, sliding)
        bound_and_record(cell, settings, state, now, out, k, 0.0)


@step
def _kalman(settings: Settings, state: Filter, now: Sample, r: float) -> None:
    s = guarded_variance(settings, state, r, 0.0)
    kalman_gain(settings, state, s)
    correct(settings, state, now, r, s)
    check_divergence(settings, state, r, 0.0)
