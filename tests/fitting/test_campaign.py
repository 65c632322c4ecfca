"""Several tests of one simulated cell, each with small errors of its own."""

from functools import partial

import numpy as np
import pytest

from charkit import InputError, Log, fit, read_log, simulate
from charkit.fitting.replay import replay
from charkit.model.arrays import rms
from charkit.preprocess.log_kind import classify
from tests import known
from tests.known import CAPACITY_AH

CONSTANT = {"soc_points": 1}
SLOW = known.steps((0, 600), (-0.125, 68_000), (0, 3600), (0.125, 67_000), dt_s=60.0)
PULSES = known.pulse_profile(9, dt_s=2.0)
DRIVE = known.drive_profile(count=260)
measure = partial(known.measure_rich, curve=known.staged_v, half_gap_v=lambda soc: 0.01 * (1 - soc**20))


def with_errors(profile, capacity=1.0, offset_a=0.0, series_ohm=0.0, **cell):
    """A cell of another capacity is one on which time runs at another pace, as far as its SOC goes."""
    time_s, current_a = profile
    true = measure((time_s, current_a / capacity), **cell)
    voltage_v = true.voltage_v + (series_ohm + 0.03 * (1 - 1 / capacity)) * current_a
    return Log(time_s, current_a + offset_a * (current_a != 0), voltage_v)


@pytest.fixture(scope="module")
def logs():
    return [measure(PULSES), with_errors(SLOW, capacity=1.03, offset_a=0.004, series_ohm=0.01, seed=1)]


@pytest.fixture(scope="module")
def params(logs):
    return fit(logs, CAPACITY_AH, **CONSTANT)


def drive_error_v(params):
    drive = measure(DRIVE, seed=5)
    return rms(simulate(params, drive).voltage_v - drive.voltage_v)


def test_each_kind_of_test_is_recognised():
    steady = known.steps((0, 60), (-2.5, 3000), (0, 600), dt_s=10.0)
    both = np.r_[SLOW[0], SLOW[0][-1] + 2 + PULSES[0]], np.r_[SLOW[1], PULSES[1]]
    found = [classify(Log(*one), CAPACITY_AH) for one in (SLOW, steady, PULSES, DRIVE, both)]
    assert [one.kinds for one in found] == [
        ("slow",),
        ("steady",),
        ("pulses",),
        ("drive",),
        ("slow", "pulses"),
    ]
    assert found[-1].slow[20:1100].all()
    assert not found[-1].slow[len(SLOW[0]) :].any()


def test_a_slow_tests_own_errors_are_found_and_reported(params):
    pulses, slow = params.provenance.runs
    assert [(run.kind, run.role) for run in (pulses, slow)] == [("pulses", "both"), ("slow", "ocv")]
    for name, truth, tolerance in [("capacity_ah", 1.03 * CAPACITY_AH, 0.015), ("offset_a", 0.004, 0.0007)]:
        assert slow.errors[name][0] == pytest.approx(truth, abs=tolerance)
    assert pulses.errors["capacity_ah"][0] == pytest.approx(CAPACITY_AH, rel=1e-3)


def test_they_do_not_leak_into_the_set(params):
    point = params.at(0.5)
    assert params.rc_pairs == 2
    assert {name: point[name].value for name in known.CIRCUIT} == pytest.approx(known.CIRCUIT, rel=0.04)
    assert point["hysteresis_v"].value == pytest.approx(0.01, abs=0.002)
    assert point.get("coulombic_efficiency", [1.0])[0] > 0.995


def test_the_slow_test_lowers_the_error_on_a_drive(logs, params):
    assert drive_error_v(params) < min(0.002, drive_error_v(fit(logs[:1], CAPACITY_AH, **CONSTANT)))


def test_a_replay_is_the_log_as_the_fit_saw_it(logs, params):
    for log, run in zip(logs, params.provenance.runs, strict=True):
        assert rms(replay(params, log, run).voltage_v - log.voltage_v) == pytest.approx(run.rmse_v, rel=1e-3)
        assert run.rmse_v < 0.003


def test_the_user_may_overrule_a_role_and_a_weight():
    first, second = measure(PULSES), measure(PULSES, seed=1)
    high = known.changed(second, voltage_v=second.voltage_v + 0.01)

    def ocv_v(**options):
        params = fit(
            [first, high], CAPACITY_AH, soc0=1.0, rc_pairs=2, hysteresis=False, **CONSTANT, **options
        )
        return params.ocv(0.9), params.provenance.runs[1]

    (alone_v, run), (mean_v, _), (heavy_v, weighted) = (
        ocv_v(roles=[None, "dynamics"]),
        ocv_v(),
        ocv_v(weights=[None, 20]),
    )
    assert (run.role, weighted.weight) == ("dynamics", 20)
    assert 0.0025 < mean_v - alone_v < 0.0075 < heavy_v - alone_v < 0.011


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"roles": "slow"}, "choose from: ocv, dynamics, both"),
        ({"roles": ["ocv"]}, "1 roles for 2 logs"),
        ({"weights": [1, 0]}, "weight is 0"),
        ({"weights": "high"}, "weight is 'high'"),
    ],
)
def test_a_wrong_role_or_weight_is_refused(logs, options, message):
    with pytest.raises(InputError, match=message):
        fit(logs, **options)


def test_a_log_of_another_age_is_left_out():
    aged = with_errors(known.steps((0, 60), (-1.25, 5900), (0, 600), dt_s=10.0), capacity=0.86)
    params = fit([measure(PULSES), aged], CAPACITY_AH, rc_pairs=2, **CONSTANT)
    (left,) = params.provenance.left_out
    assert len(params.provenance.runs) == 1
    assert left.capacity_ah == pytest.approx(0.86 * CAPACITY_AH, rel=0.03)
    assert "another age" in left.reason


def test_a_mere_span_of_charge_is_a_less_certain_capacity_than_a_discharge_to_the_knee():
    def relative_sigma(levels):
        log = measure(known.pulse_profile(levels, dt_s=2.0), half_gap_v=None)
        capacity = fit([log], rc_pairs=2, **CONSTANT).at()["capacity_ah"]
        return capacity.sigma / capacity.value

    assert relative_sigma(5) > 0.1 > 3 * relative_sigma(10) > 0.003


def test_a_log_with_a_hole_is_fitted_in_two_parts():
    whole = measure(PULSES, half_gap_v=None)
    kept = (whole.time_s < 3900) | (whole.time_s > 5100)
    log = Log(*(column[kept] for column in (whole.time_s, whole.current_a, whole.voltage_v)))
    params = fit([log], CAPACITY_AH, soc0=1.0, rc_pairs=2, **CONSTANT)
    _, second = params.provenance.runs
    assert second.soc0 == pytest.approx(known.true_soc(*PULSES, 1.0)[2551], abs=0.005)
    assert np.isnan(replay(params, log, second).voltage_v).sum() == (log.time_s < 3900).sum()


def test_an_offset_that_shows_at_rest_does_not_shorten_the_capacity(shared):
    params = fit(read_log(shared / "cases/current_offset.csv.gz"), rc_pairs=2, **CONSTANT)
    assert params.capacity_ah == pytest.approx(2.940, abs=0.005)
    assert any("offset" in note for note in params.provenance.notes)


def test_a_stuck_voltage_does_not_pass_for_a_low_resistance(shared):
    params = fit(read_log(shared / "cases/frozen_voltage.csv.gz"), 3.0)
    assert params.at(0.5)["r0_ohm"].value == pytest.approx(0.02, rel=0.05)
    assert params.provenance.runs[0].faults
