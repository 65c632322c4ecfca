import subprocess
import sys

import numpy as np
import pytest

from charkit import InputError, fit
from charkit.fitting.solver import direct_search
from charkit.optimize import levenberg_marquardt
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
    plain, factors = constant(log).at()["tau1_s"], iter([1.0, 1.1, 0.9])

    def scattered(levels, optimizer, random, shaken):
        point = levels.reached + np.log([next(factors), 1])
        return point, levels.cost(point)

    monkeypatch.setattr(direct_search, "_search_once", scattered)
    value, sigma, _ = constant(log, optimizer="sa-pso", repeats=3).at()["tau1_s"]
    assert (value, sigma / value) == pytest.approx((plain.value, 0.1), rel=0.02)


def test_the_swarm_leaves_no_file_and_no_mark_on_logging_or_random_state(tmp_path):
    script = """
import logging, os, numpy as np
from charkit.optimize.sa_pso import anneal_swarm
logging.basicConfig(level=logging.ERROR)
before = list(logging.root.handlers), logging.root.level, dict(os.environ)
np.random.seed(5)
box = np.array([[-3.0, -3.0], [3.0, 3.0]])
rastrigin = lambda x: 1 + 100 * float(np.sum(x**2 + 10 - 10 * np.cos(2 * np.pi * x)))
ends = [anneal_swarm(rastrigin, box, np.random.default_rng(seed), None) for seed in range(4)]
assert np.abs(min(ends, key=rastrigin)).max() < 0.01
assert (logging.root.handlers, logging.root.level, dict(os.environ)) == before
assert np.random.random() == np.random.RandomState(5).random()
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert not list(tmp_path.iterdir())


def test_a_search_that_does_not_converge_says_so(log, monkeypatch):
    monkeypatch.setattr(direct_search, "_simplex", lambda levels, point: point)
    with pytest.raises(InputError, match=r"nelder-mead did not converge: it ends \d+ in χ² above"):
        constant(log, optimizer="nelder-mead")
    monkeypatch.setattr(levenberg_marquardt, "_MOST_STEPS", 0)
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
    assert "add a steady load of" in flags["r2_ohm"].advice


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
