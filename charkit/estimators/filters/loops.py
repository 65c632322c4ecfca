"""The filters, each put together from the shared parts. Each is compiled when it is first used."""

import math

from charkit.estimators.filters import adaptive_noise, artificial_measurements, dual_ekf
from charkit.estimators.filters.correction import (
    correct,
    expect,
    guarded_variance,
    innovate,
    is_wild,
    kalman_gain,
    unscented,
)
from charkit.estimators.filters.guards import advance, judge, record
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.sif import sliding_gain
from charkit.estimators.filters.state import GAIN_ERROR, Filter, Sample, Samples, Track
from charkit.model.compiled import kernel, step
from charkit.model.packed import Cell


@kernel
def extended(cell: Cell, settings: Settings, state: Filter, samples: Samples, out: Track) -> None:
    for k in range(len(samples.dt_s)):
        now, r = advance(cell, settings, state, samples, k)
        if not math.isnan(now.voltage_v):
            innovate(cell, settings, state, now, r)
            _kalman(cell, settings, state, now, r)
        record(cell, settings, state, now, out, k, 0.0)


@kernel
def sigma_points(cell: Cell, settings: Settings, state: Filter, samples: Samples, out: Track) -> None:
    for k in range(len(samples.dt_s)):
        now, r = advance(cell, settings, state, samples, k)
        if not math.isnan(now.voltage_v):
            r += unscented(cell, state, now)
            expect(state, now, r)
            _kalman(cell, settings, state, now, r)
        record(cell, settings, state, now, out, k, 0.0)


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
            innovate(cell, settings, state, now, r)
            doubt = dual_ekf.voltage_doubt(state, now)
            s = guarded_variance(settings, state, r, doubt)
            kalman_gain(settings, state, s)
            correct(cell, settings, state, now, r, s)
            dual_ekf.correct_factors(cell, settings, state, now, doubt, s)
            judge(settings, state, r, doubt)
            if adapts:
                adaptive_noise.adapt(settings, state, now, r)
        record(cell, settings, state, now, out, k, dual_ekf.soc_doubt(state) * settings.lasting)


@kernel
def measured(
    cell: Cell, settings: Settings, state: Filter, samples: Samples, out: Track, sliding: bool
) -> None:
    """On artificial measurements. The states' all repeat one voltage, so their Kalman gain is the EKF's."""
    for k in range(len(samples.dt_s)):
        now, r = advance(cell, settings, state, samples, k)
        if settings.tracks:
            artificial_measurements.drift(settings, state, now)
        if not math.isnan(now.voltage_v):
            innovate(cell, settings, state, now, r)
            s = guarded_variance(settings, state, r, 0.0)
            if sliding:
                sliding_gain(settings, state, r, s)
            else:
                kalman_gain(settings, state, s)
                state.gain[GAIN_ERROR] = 0.0
            correct(cell, settings, state, now, r, s)
            judge(settings, state, r, 0.0)
            if settings.tracks and not is_wild(state, s):
                artificial_measurements.measure_r0(cell, settings, state, now, r, sliding)
                artificial_measurements.measure_capacity(cell, settings, state, now, sliding)
        record(cell, settings, state, now, out, k, 0.0)


@step
def _kalman(cell: Cell, settings: Settings, state: Filter, now: Sample, r: float) -> None:
    s = guarded_variance(settings, state, r, 0.0)
    kalman_gain(settings, state, s)
    correct(cell, settings, state, now, r, s)
    judge(settings, state, r, 0.0)
