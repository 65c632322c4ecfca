"""The filters' parts against finite differences, a printed example and another library."""

import numpy as np
import pytest

from charkit import Estimator, Tuning, estimate, over_soh
from charkit.estimators.filters import dual_ekf, prediction
from charkit.estimators.filters.kalman import innovation_variance, shrink, shrinks
from charkit.estimators.filters.state import FACTORS, PAIR_C, PAIR_R, Sample
from charkit.estimators.filters.state_vector import GAIN_ERROR, HYSTERESIS_V, RC, SOC
from charkit.model.layout import R0
from tests import known, tabled
from tests.estimators import independent

NOW = Sample(2.0, -3.0, np.nan, 25.0, 0.0, 2.0)
TEXTBOOK = Tuning(textbook=True)
STEP = 1e-6


def test_the_textbook_ekf_is_filterpys(drive_log):
    soc0 = 0.7013  # between two points of the OCV, where its slope is one number
    ours = estimate(
        known.known_set(), drive_log, soc0=soc0, soc0_sigma=independent.SOC0_SIGMA, tuning=independent.TUNING
    )
    soc, sigma = independent.filterpy_ekf(drive_log, soc0)
    assert abs(soc[-1] - known.true_soc(drive_log.time_s, drive_log.current_a, 0.9)[-1]) < 0.005
    np.testing.assert_allclose(ours.soc, soc, rtol=0, atol=1e-9)
    np.testing.assert_allclose(ours.soc_sigma, sigma, rtol=1e-7)


def test_the_recomputed_jacobian_gives_jiangs_example():
    """Section II-A: x₁² + x₂ is measured all but exactly, and still leaves one direction open."""
    x, r, ph = np.array([1.0, 0.99]), 1e-8, np.zeros(2)
    s = innovation_variance(np.eye(2), np.array([2 * x[0], 1.0]), r, ph)
    gain = ph / s
    corrected = x + gain * (2.0 - x[0] ** 2 - x[1])

    def measured_twice(h):
        """The variances after this update, and after the same measurement at the corrected state."""
        p = np.eye(2)
        s = innovation_variance(p, h, r, ph)
        assert shrinks(p, gain, ph, s)
        shrink(p, gain, ph, s)
        s = innovation_variance(p, np.array([2 * corrected[0], 1.0]), r, ph)
        shrink(p, ph / s, ph, s)
        return p

    plain, recomputed = (measured_twice(np.array([2 * at[0], 1.0])) for at in (x, corrected))
    np.testing.assert_allclose(plain, [[0.0003, -0.0006], [-0.0006, 0.0013]], atol=1e-4)
    np.testing.assert_allclose(recomputed, [[0.2, -0.4], [-0.4, 0.8]], atol=5e-3)


def prepared(params, method, x=None, factors=None):
    estimator = Estimator(params, method, 0.6037, tuning=TEXTBOOK)
    state = estimator._filter
    state.x[[HYSTERESIS_V, GAIN_ERROR, RC, RC + 1]] = 0.004, -0.06 * (method == "joint-ekf"), -0.01, 0.02
    state.x[:] += 0.0 if x is None else x
    state.factors[:] *= 1.0 if factors is None else np.exp(factors)
    return estimator._cell, estimator._settings, state


def central(function, size):
    return np.stack([(function(d) - function(-d)) / (2 * STEP) for d in STEP * np.eye(size)], axis=-1)


def test_the_covariance_moves_by_the_derivative_of_the_step():
    params = known.known_set(hysteresis_v=0.01, hysteresis_rate=30.0)

    def stepped(change, p=0.0):
        cell, settings, state = prepared(params, "ekf", change)
        state.p[:] = p
        prediction.predict(cell, settings, state, NOW)
        return state

    size = RC + 2
    f = central(lambda change: stepped(change).x, size)
    f[HYSTERESIS_V, GAIN_ERROR] = 0.0  # the filter leaves out that a gain error hurries the hysteresis
    root = np.random.default_rng(0).normal(size=(size, size))
    p = root @ root.T
    np.testing.assert_allclose(stepped(None, p).p - stepped(None).p, f @ p @ f.T, atol=1e-7)
    assert f[SOC, GAIN_ERROR] == pytest.approx(-6 / 3600 / known.CAPACITY_AH)


def test_h_is_the_derivative_of_the_voltage_by_soc_and_capacity():
    params = over_soh([tabled.plain(soh) for soh in (1.0, 0.9, 0.8)])  # it stands at 0.8

    def linearised(change):
        _, settings, state = prepared(params, "joint-ekf", change)
        state.circuit[R0] = 0.03
        prediction.read_voltages(settings, state, state.x[SOC], state.x[GAIN_ERROR], NOW)
        prediction.linearise(settings, state, state.x[SOC], NOW)
        return state

    h = linearised(None).h
    np.testing.assert_allclose(h, central(lambda d: prediction.voltage(linearised(d)), len(h)), atol=1e-7)
    assert h[GAIN_ERROR] < -0.05 and h[SOC] > 0.9


def test_the_total_derivative_follows_each_parameter_through_many_steps():
    params = known.known_set()

    def followed(change):
        cell, settings, state = prepared(params, "adaptive-ekf", factors=change)
        for k in range(40):
            now = NOW._replace(current_a=-3.0 + 0.1 * k)
            prediction.predict(cell, settings, state, now)
            dual_ekf.predict_factors(settings, state, now)
        prediction.linearise(settings, state, state.x[SOC], now)
        dual_ekf.added_voltage_variance(state, now)
        return state

    c = followed(None).factor_h
    np.testing.assert_allclose(c, central(lambda d: prediction.voltage(followed(d)), FACTORS), atol=1e-8)
    assert (abs(c) > 1e-4).all() and c[PAIR_R] != c[PAIR_C]
