import subprocess
import sys

import numpy as np
import pytest

from charkit import InputError, fit, fit_pulses
from charkit.fitting.solver import direct_search, least_squares
from charkit.optimize.result import Minimum
from tests import known
from tests.known import CAPACITY_AH, CIRCUIT, OCV

OPTIMIZERS = ("least-squares", "nelder-mead", "sa-pso")


@pytest.fixture(scope="module")
def log():
    return known.measure(known.pulse_profile(3))


def constant(log, **settings):
    return fit([log], CAPACITY_AH, **{"ocv": OCV, "soc0": 1.0, "rc_pairs": 2, "soc_points": 1} | settings)


def values(params, soc=0.8):
    return {name: params.at(soc)[name].value for name in CIRCUIT}


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_each_recovers_a_cell_with_its_sigma(log, optimizer):
    params = constant(log, optimizer=optimizer)
    assert values(params) == pytest.approx(CIRCUIT, rel=0.03)
    assert params.provenance.fitter == optimizer
    assert params.at()["tau2_s"].sigma == pytest.approx(constant(log).at()["tau2_s"].sigma, rel=0.2)


CIRCUITS = [
    {"r0_ohm": 0.03, "r1_ohm": 0.02, "tau1_s": 20.0},
    CIRCUIT,
    {**CIRCUIT, "tau1_s": 3.0, "tau2_s": 30.0, "r3_ohm": 0.02, "tau3_s": 250.0},
]
direct = pytest.mark.parametrize("optimizer", OPTIMIZERS[1:])
circuits = pytest.mark.parametrize(("pairs", "seed"), [(1, 0), (2, 0), (2, 1), (3, 2)])


def forbid_least_squares(monkeypatch):
    """The spread is left out: it compares the finished fit with tables, and moves no value or σ."""
    monkeypatch.setattr("charkit.fitting.result.parameter_set.relative_spreads", lambda _: {})
    monkeypatch.setattr(least_squares, "descend", lambda *_: pytest.fail("least squares was called"))


def numbers(point, names):
    return {name: point[name].value for name in names}


@direct
@circuits
def test_a_direct_search_fits_a_constant_circuit_by_itself(optimizer, pairs, seed, monkeypatch):
    circuit = CIRCUITS[pairs - 1]
    log = known.measure(known.pulse_profile(3), circuit=circuit, noise_v=3e-4, seed=seed)
    expected = numbers(constant(log, rc_pairs=pairs).at(), circuit)
    forbid_least_squares(monkeypatch)
    found = numbers(constant(log, rc_pairs=pairs, optimizer=optimizer, seed=seed).at(), circuit)
    assert found == pytest.approx(circuit, rel=0.03)
    assert found == pytest.approx(expected, rel=0.005)


@direct
@circuits
def test_a_direct_search_fits_a_pulse_by_itself(optimizer, pairs, seed, monkeypatch):
    profile, circuit = known.steps((0, 60), (-5, 120), (0, 1500)), CIRCUITS[pairs - 1]
    log = known.measure(profile, 0.8, circuit=circuit, noise_v=1e-4, seed=seed)
    expected = numbers(fit_pulses(log, pairs).pulses[0].parameters, circuit)
    forbid_least_squares(monkeypatch)
    found = numbers(fit_pulses(log, pairs, optimizer, seed).pulses[0].parameters, circuit)
    assert found == pytest.approx(circuit, rel=0.05)
    assert found == pytest.approx(expected, rel=0.005)


def test_a_direct_search_also_aligns_logs_and_finds_the_ocv_and_the_number_of_pairs(
    pulse_log, drive_log, monkeypatch
):
    forbid_least_squares(monkeypatch)
    params = fit([pulse_log, drive_log], CAPACITY_AH, soc_points=1, optimizer="nelder-mead")
    assert params.rc_pairs == 2
    assert values(params) == pytest.approx(CIRCUIT, rel=0.03)
    assert params.provenance.runs[1].soc0 == pytest.approx(0.9, abs=0.002)
    with pytest.raises(pytest.fail.Exception, match="least squares was called"):
        fit(pulse_log, CAPACITY_AH, optimizer="nelder-mead")  # tables do need it


def test_a_direct_search_also_finds_the_rate_of_hysteresis(monkeypatch):
    log = known.measure_rich(known.drive_profile(), 0.9, half_gap_v=lambda soc: 0.015)
    forbid_least_squares(monkeypatch)
    point = constant(log, soc0=0.9, hysteresis=True, optimizer="nelder-mead").at()
    truth = {**CIRCUIT, "hysteresis_v": 0.015, "hysteresis_rate": 40.0}
    assert numbers(point, truth) == pytest.approx(truth, rel=0.1)


def test_a_direct_search_also_takes_tables_and_an_unknown_ocv(pulse_log, fitted):
    params = fit([pulse_log], CAPACITY_AH, optimizer="nelder-mead")
    assert values(params) == pytest.approx(values(fitted), rel=0.005)
    assert values(params) != values(fitted)


def test_the_swarm_follows_its_seed_and_repeats_widen_sigma(log):
    first, again, other = (constant(log, optimizer="sa-pso", seed=seed, rc_pairs=1) for seed in (1, 1, 2))
    assert first.at() == again.at() != other.at()
    repeated = constant(log, optimizer="sa-pso", seed=1, rc_pairs=1, repeats=3)
    assert repeated.provenance.settings["repeats"] == 3
    assert repeated.at()["tau1_s"].value == pytest.approx(first.at()["tau1_s"].value, rel=0.02)


def test_the_scatter_of_repeats_is_added_to_sigma(log, monkeypatch):
    plain = constant(log).at()
    best = np.log([plain["tau1_s"].value, plain["tau2_s"].value])
    ends = [Minimum(best + np.log([factor, 1]), 0.0, True) for factor in (1.0, 1.1, 0.9)]
    monkeypatch.setattr(direct_search, "direct_search", lambda *_: ends)
    value, sigma, _ = constant(log, optimizer="sa-pso", repeats=3).at()["tau1_s"]
    assert (value, sigma / value) == pytest.approx((plain["tau1_s"].value, 0.1), rel=0.02)


def test_the_swarm_leaves_no_file_and_no_mark_on_logging_or_random_state(tmp_path):
    script = """
import logging, os, numpy as np
from charkit.optimize.sa_pso import sa_pso
logging.basicConfig(level=logging.ERROR)
before = list(logging.root.handlers), logging.root.level, dict(os.environ)
np.random.seed(5)
box = np.array([[-3.0, -3.0], [3.0, 3.0]])
rastrigin = lambda x: 1 + 100 * float(np.sum(x**2 + 10 - 10 * np.cos(2 * np.pi * x)))
ends = [sa_pso(rastrigin, box[1] - 1, box, np.random.default_rng(seed)) for seed in range(4)]
assert np.abs(min(ends, key=rastrigin)).max() < 0.01
assert (logging.root.handlers, logging.root.level, dict(os.environ)) == before
assert np.random.random() == np.random.RandomState(5).random()
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert not list(tmp_path.iterdir())


def test_a_search_that_does_not_converge_says_so(log, monkeypatch):
    monkeypatch.setattr("charkit.optimize.direct_search.nelder_mead", lambda _, x, *__: Minimum(x, 0.0, True))
    with pytest.raises(InputError, match="the nelder-mead fit of 2 RC pairs did not converge"):
        constant(log, optimizer="nelder-mead")
    monkeypatch.setattr(least_squares, "descend", lambda _, point, *__: Minimum(point, 0.0, False))
    with pytest.raises(InputError, match="2 RC pairs did not converge"):
        constant(log)


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_fixed_values_and_bounds_hold(log, optimizer):
    params = constant(log, optimizer=optimizer, fixed={"tau1_s": 7.0}, bounds={"r2_ohm": (None, 0.018)})
    assert params.at()["tau1_s"] == (7.0, 0.0, 0.0)
    assert 0.0178 < params.at()["r2_ohm"].value <= 0.018
    (flag,) = params.provenance.flags
    assert (flag.parameter, flag.cause) == ("r2_ohm", "on a bound")
    assert "past the bounds that were given" in flag.advice
    assert params.provenance.settings["bounds"] == {"r2_ohm": [0.0, 0.018]}


def test_they_hold_over_a_whole_table_and_set_the_least_number_of_pairs(pulse_log):
    params = fit([pulse_log], CAPACITY_AH, fixed={"tau3_s": 900}, bounds={"r0_ohm": (0.031, 1)})
    assert (params.rc_pairs, params.tables["tau3_s"].value) == (3, 900)
    assert params.tables["r0_ohm"].value.min() >= 0.031


def test_everything_may_be_fixed(log):
    assert values(constant(log, fixed=CIRCUIT, optimizer="nelder-mead")) == CIRCUIT


@pytest.mark.parametrize("optimizer", OPTIMIZERS[:2])
@pytest.mark.parametrize(
    "start",
    [
        {"r0_ohm": 0.3, "r1_ohm": 0.001, "tau1_s": 40, "tau2_s": 600},
        {"r0_ohm": 3e4},
        {"r1_ohm": 1e-9},
        {"tau1_s": 500, "tau2_s": 2},
    ],
)
def test_poor_starting_values_do_no_harm(log, optimizer, start):
    found = constant(log, start=start, optimizer=optimizer)
    assert values(found) == pytest.approx(values(constant(log)), rel=0.005)


def test_a_pair_that_the_test_hardly_charges_is_flagged_with_the_test_that_would():
    log = known.measure(known.steps((0, 30), *[(-2, 4), (0, 40)] * 3), soc0=0.6)
    flags = {f.parameter: f for f in constant(log, soc0=0.6, bounds={"tau2_s": (60, 900)}).provenance.flags}
    assert "r0_ohm" not in flags
    assert flags["r2_ohm"].cause == "unpinned"
    assert "rest would fix it" in flags["r2_ohm"].advice


def test_a_time_constant_that_is_held_beyond_the_tests_range_leaves_no_room_for_another(log):
    for fixed in ({"tau1_s": 1e4}, {"tau2_s": 0.1}):
        with pytest.raises(InputError, match="no room for tau1_s to be below tau2_s"):
            constant(log, fixed=fixed)
    assert constant(log, fixed={"tau1_s": 1e4}, rc_pairs=None).rc_pairs == 1


def test_bounds_on_the_efficiency_hold_and_are_flagged(log):
    params = constant(log, bounds={"coulombic_efficiency": (0.9, 0.95)})
    assert params.at()["coulombic_efficiency"].value == pytest.approx(0.95)
    assert ("coulombic_efficiency", "on a bound") in [(f.parameter, f.cause) for f in params.provenance.flags]
    with pytest.raises(InputError, match="a fraction of at most 1"):
        constant(log, fixed={"coulombic_efficiency": 99.5})
