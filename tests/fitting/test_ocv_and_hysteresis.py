from functools import partial

import numpy as np
import pytest

from charkit import fit, simulate
from charkit.model.arrays import rms
from tests import known
from tests.known import CAPACITY_AH, OCV

DOWN, UP = [(-1.25, 640), (0, 600)] * 10, [(1.25, 640), (0, 600)] * 10
PULSE_OCV = known.steps((0, 60), *DOWN, *UP, *DOWN[:4], dt_s=2.0)
SLOW = known.steps((0, 600), (-0.125, 65_000), (0, 3600), (0.125, 65_000), (0, 3600), dt_s=30.0)
measure = partial(known.measure_rich, curve=known.staged_v)


def half_gap_v(soc):
    return 0.02 - 0.012 * soc


@pytest.fixture(scope="module")
def both_ways():
    return fit([measure(PULSE_OCV, half_gap_v=half_gap_v, efficiency=0.98)], CAPACITY_AH, soc0=1.0)


def test_both_directions_give_hysteresis_its_rate_and_the_efficiency(both_ways):
    for soc in (0.25, 0.5, 0.75):
        point = both_ways.at(soc)
        for name, truth in (("hysteresis_v", half_gap_v(soc)), ("ocv_v", known.staged_v(soc))):
            assert abs(point[name].value - truth) < 3 * point[name].sigma + 2e-4 < 0.002
    assert point["hysteresis_rate"].value == pytest.approx(40, rel=0.15)
    value, sigma, _ = point["coulombic_efficiency"]
    assert abs(value - 0.98) < 3 * sigma + 3e-4 < 0.003


def test_hysteresis_lowers_the_error_on_a_drive(both_ways):
    drive = measure(known.drive_profile(), 0.9, half_gap_v=half_gap_v, efficiency=0.98)
    without = fit([measure(PULSE_OCV, half_gap_v=half_gap_v)], CAPACITY_AH, hysteresis=False)
    errors_v = [
        rms(simulate(params, drive, 0.9).voltage_v - drive.voltage_v) for params in (both_ways, without)
    ]
    assert "hysteresis_v" not in without.tables
    assert errors_v[0] < 0.003 < errors_v[1]


def test_a_simulation_can_start_on_either_branch(both_ways):
    rest = known.measure(known.steps((0, 5)))
    down_v, up_v = (simulate(both_ways, rest, 0.5, branch0=branch).voltage_v[-1] for branch in (-1, 1))
    assert up_v - down_v == pytest.approx(2 * both_ways.at(0.5)["hysteresis_v"].value)


def test_a_cell_without_hysteresis_gets_none():
    params = fit([measure(PULSE_OCV)], CAPACITY_AH)
    assert "hysteresis_v" not in params.tables
    assert params.at()["coulombic_efficiency"].value == pytest.approx(1.0, abs=0.001)


def test_a_slow_cycle_gives_the_capacity_the_ocv_and_hysteresis():
    params = fit([measure(SLOW, half_gap_v=half_gap_v)])
    span = 0.125 * 65_000 / 3600 / CAPACITY_AH
    assert params.capacity_ah == pytest.approx(span * CAPACITY_AH, rel=0.005)
    assert params.at(0.5)["ocv_v"].value == pytest.approx(known.staged_v(1 - span / 2), abs=0.003)
    assert params.at(0.5)["hysteresis_v"].value == pytest.approx(half_gap_v(1 - span / 2), abs=0.003)


def test_branches_that_do_not_close_are_blamed_on_the_sensor():
    true = measure(SLOW, half_gap_v=half_gap_v)
    params = fit([known.changed(true, current_a=np.where(true.current_a > 0, 0.88, 1) * true.current_a)])
    assert "coulombic_efficiency" not in params.tables
    assert params.provenance.runs[0].charge_gain == pytest.approx(1 / 0.88, rel=0.02)
    assert any("current sensor has an offset" in one for one in params.provenance.verdict.findings)


def test_with_a_given_ocv_a_drive_shows_the_hysteresis():
    drive = known.measure_rich(known.drive_profile(count=200), 0.9, half_gap_v=lambda soc: 0.015)
    point = fit([drive], CAPACITY_AH, OCV, 0.9, rc_pairs=2, soc_points=1).at()
    assert (point["hysteresis_v"].value, point["hysteresis_rate"].value) == pytest.approx(
        (0.015, 40), rel=0.1
    )


def test_given_values_of_hysteresis_and_efficiency_are_kept(pulse_log):
    fixed = {"hysteresis_v": 0.004, "hysteresis_rate": 25.0, "coulombic_efficiency": 0.995}
    point = fit([pulse_log], CAPACITY_AH, rc_pairs=2, fixed=fixed).at()
    assert {name: point[name][:2] for name in fixed} == {
        name: pytest.approx((x, 0)) for name, x in fixed.items()
    }


def test_rests_that_end_long_before_the_cell_has_relaxed_are_extrapolated():
    profile = known.steps((0, 60), *[(-5, 150), (0, 150)] * 9)
    log = known.measure(profile, noise_v=3e-4)
    soc = known.true_soc(*profile, 1.0)[1560]
    assert known.ocv_v(soc) - log.voltage_v[1560] > 0.02
    assert fit([log], CAPACITY_AH).ocv(soc) == pytest.approx(known.ocv_v(soc), abs=0.002)


def test_one_constant_current_discharge_gives_ocv_and_circuit_together():
    params = fit([known.measure(known.steps((0, 40), (-2.5, 3200), (0, 400), dt_s=10))], CAPACITY_AH)
    value, sigma, _ = params.at(0.5)["ocv_v"]
    assert abs(value - known.ocv_v(0.5)) < min(2 * sigma, 0.03)
    assert sigma > 0.01  # no step in between shows the resistance


def test_an_efficiency_that_hysteresis_can_stand_in_for_has_a_sigma_to_match():
    def knee_v(soc):
        return known.ocv_v(soc) - 0.45 * np.exp(-18 * (soc - 0.08))

    profile = known.steps((0, 60), *DOWN, *UP, (1.25, 200), (0, 600), dt_s=2.0)
    log = measure(profile, 0.97, half_gap_v=half_gap_v, efficiency=0.985, curve=knee_v)
    value, sigma, _ = fit([log], CAPACITY_AH, rc_pairs=2).at()["coulombic_efficiency"]
    assert abs(value - 0.985) < 3 * sigma


def test_a_cycle_that_ends_where_it_began_starts_full():
    log = measure(known.steps((0, 60), *DOWN, *UP, (1.25, 2), dt_s=2.0), efficiency=0.99)
    assert fit([log], CAPACITY_AH, rc_pairs=2).provenance.runs[0].soc0 == pytest.approx(1.0, abs=2e-4)
