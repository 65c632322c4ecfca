"""What holds for all estimators."""

import json

import numpy as np
import pytest

import charkit
from charkit import Estimator, InputError, Log, Tuning, estimate
from charkit.estimators.estimator import METHODS
from tests import known, tabled

LISTENING = [method for method in METHODS if method != "coulomb"]
OUTPUTS = ("soc", "soc_sigma", "voltage_v", "capacity_ah", "capacity_sigma_ah", "r0_ohm", "diverged")
RICH = tabled.rich()


def rows(*runs):
    """As [output][row], for the outputs that the method has."""
    names = [name for name in OUTPUTS if getattr(runs[0], name) is not None]
    return np.array([np.hstack([getattr(run, name) for run in runs]) for name in names], dtype=float)


def simulated(params, profile, soc0=0.9):
    log = Log(*profile, temperature_c=np.linspace(5.0, 20.0, len(profile[0])))
    truth = charkit.simulate(params, log, soc0)
    noise_v = np.random.default_rng(0).normal(0, 1e-3, len(log))
    return known.changed(log, voltage_v=truth.voltage_v + noise_v), truth.soc


def with_pairs(count):
    pairs = {f"r{j}_ohm": 0.01 for j in range(1, count + 1)} | {
        f"tau{j}_s": 4.0**j for j in range(1, count + 1)
    }
    return charkit.ParameterSet({"capacity_ah": 2.5, "ocv_v": known.OCV, "r0_ohm": 0.03, **pairs})


@pytest.mark.parametrize("method", LISTENING)
def test_it_converges_inside_its_band_on_any_circuit(method):
    for params in (RICH, with_pairs(0), with_pairs(1), with_pairs(4)):
        log, soc = simulated(params, known.drive_profile())
        run = estimate(params, log, method, 0.5)
        error = abs(run.soc - soc)[300:]
        assert error.max() < 0.02, params
        assert np.mean(error < 2 * run.soc_sigma[300:]) > 0.9 and run.soc_sigma[-1] < 0.05, params
        assert not run.diverged.any()


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_steps_parts_and_a_saved_state_give_the_numbers_of_the_whole(method, textbook):
    """This is causality too: no part has seen the next."""
    log, _ = simulated(RICH, known.drive_profile(count=70))
    options = {"soc0": 0.7, "tuning": Tuning(textbook=textbook), "capacity0_ah": 2.4}
    estimator = Estimator(RICH, method, **options)
    columns = np.array([log.time_s, log.current_a, log.voltage_v, log.temperature_c]).T
    parts = [estimator.step(*row) for row in columns[:90]]
    parts.append(estimator.run(log[90:700]))
    estimator = Estimator.restore(RICH, json.loads(json.dumps(estimator.state(), allow_nan=False)))
    parts.append(estimator.run(log[700:]))
    np.testing.assert_array_equal(rows(*parts), rows(estimate(RICH, log, method, **options)))


def messy(seed):
    """Holes, outliers, repeated times, gaps, days of rest, and more charge than the cell holds."""
    random = np.random.default_rng(seed)
    dt_s = random.choice([0.0, 1e-3, 1.0, 10.0, 1e3, 1e6], 1500, p=[0.02, 0.05, 0.6, 0.3, 0.02, 0.01])
    current_a = np.repeat(random.choice([0.0, 0.0, -25.0, -2.5, 2.5, 10.0], 30), 50)
    voltage_v = np.repeat(random.uniform(2.5, 4.5, 10), 150) + 0.03 * current_a
    voltage_v[random.random(1500) < 0.1] = np.nan
    voltage_v[random.integers(0, 1500, 15)] = random.choice([0.0, -4.0, 65.535, 1e6], 15)
    temperature_c = np.where(random.random(1500) < 0.1, np.nan, random.uniform(-60, 120, 1500))
    return np.cumsum(dt_s), current_a, voltage_v, temperature_c


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_no_log_gives_nan_or_a_covariance_that_is_not_one(method, textbook):
    for seed, params in enumerate([RICH, with_pairs(0), tabled.plain(low=0.3)] * 2):
        estimator = Estimator(params, method, tuning=Tuning(textbook=textbook))
        found = rows(*(estimator.step(*row) for row in zip(*messy(seed), strict=True)))
        assert np.isfinite(found).all(), seed
        assert found[0].min() >= 0 and found[0].max() <= 1
        for name in "ps":
            p = np.array(estimator.state()[name])
            np.testing.assert_allclose(p, p.T, rtol=1e-9, atol=1e-300)
            assert np.linalg.eigvalsh(p)[0] > -1e-9 * p.max() - 1e-300, seed


@pytest.mark.parametrize("method", LISTENING)
def test_outliers_and_holes_do_not_throw_it(method, drive_log):
    voltage_v = drive_log.voltage_v.copy()
    voltage_v[500::200], voltage_v[1010:1090] = 2.5, np.nan
    clean, hit = (
        estimate(known.known_set(), log, method, 0.7)
        for log in (drive_log, known.changed(drive_log, voltage_v=voltage_v))
    )
    assert abs(hit.soc - clean.soc).max() < 0.005 and not hit.diverged.any()


@pytest.mark.parametrize("method", LISTENING)
def test_a_voltage_that_no_state_explains_is_reported(method, drive_log):
    stray_v = np.random.default_rng(0).normal(0, 0.2, len(drive_log)) * (drive_log.time_s > 1000)
    run = estimate(
        known.known_set(), known.changed(drive_log, voltage_v=drive_log.voltage_v + stray_v), method
    )
    assert not run.diverged[:1000].any() and run.diverged[1200:1500].all()
    assert "has diverged" in run.notes[-1]


@pytest.mark.parametrize("method", LISTENING)
def test_a_voltage_that_is_not_this_cells_is_left_out_and_reported(method, drive_log):
    dead = (drive_log.time_s > 800) & (drive_log.time_s < 1400)
    zeros, holes = (
        estimate(RICH, known.changed(drive_log, voltage_v=np.where(dead, stuck, drive_log.voltage_v)), method)
        for stuck in (0.0, np.nan)
    )
    assert zeros.diverged[900:1400].all() and not holes.diverged[900:1400].any()
    np.testing.assert_allclose(zeros.soc, holes.soc, atol=0.01)


def test_a_part_of_a_log_may_be_too_short_to_check(drive_log):
    estimator = Estimator(known.known_set())
    estimator.run(Log([0, 1], [0, 0], [np.nan] * 2))
    as_if_reversed = Log(np.arange(2, 10), np.repeat([0, -1], 4), np.repeat([4.0, 4.05], 4))
    assert len(estimator.run(as_if_reversed).soc) == 8
    with pytest.raises(InputError, match="sign is reversed"):
        estimate(known.known_set(), as_if_reversed)


def test_counting_without_a_guess_waits_for_a_voltage(drive_log):
    late = known.changed(drive_log, voltage_v=np.where(drive_log.time_s < 5, np.nan, drive_log.voltage_v))
    run = estimate(known.known_set(), late, "coulomb", soc0_sigma=0.001)
    assert run.soc_sigma[0] == 0.3 and run.soc[5] == pytest.approx(0.9, abs=0.02)
    estimator = Estimator(known.known_set(), "coulomb", soc0_sigma=0.001)
    np.testing.assert_array_equal(rows(estimator.run(late[:3]), estimator.run(late[3:])), rows(run))


def test_an_override_that_changes_nothing_is_noted(drive_log):
    tuning = Tuning(soc_delta=0.1, r0_noise_ohm=1e-5)
    notes = {m: estimate(known.known_set(), drive_log, m, tuning=tuning).notes for m in ("ekf", "dual-sif")}
    assert notes["ekf"][-1].endswith("nothing: r0_noise_ohm, soc_delta") and not notes["dual-sif"]


def test_counting_never_hears_the_voltage(drive_log):
    run = estimate(known.known_set(), drive_log, "coulomb", 0.8, soc0_sigma=0.01)
    np.testing.assert_allclose(
        run.soc, known.true_soc(drive_log.time_s, drive_log.current_a, 0.8), atol=1e-12
    )
    assert 0.01 < run.soc_sigma[-1] < 0.011


def test_after_an_interruption_the_soc_is_found_anew(drive_log):
    estimator = Estimator(known.known_set())
    estimator.run(drive_log)
    with pytest.raises(InputError, match=r"call interrupt\(\)"):
        estimator.run(drive_log)
    estimator.interrupt()
    assert estimator.run(drive_log[:60]).soc[-1] == pytest.approx(0.9, abs=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 99}, "newer charkit"),
        ({"set": "0"}, "another parameter set"),
        ({"x": [0.5]}, "its x is damaged"),
        ({"p": None}, "its p is damaged"),
        ({"method": "kalman"}, "method"),
        ({"tuning": {"speed": 1}}, "speed"),
    ],
)
def test_a_damaged_state_is_refused(change, message):
    with pytest.raises(InputError, match=f"cannot be restored: .*{message}"):
        Estimator.restore(RICH, Estimator(RICH).state() | change)


@pytest.mark.parametrize(
    "sample",
    [(np.nan, 0, 3.7), (1, None, 3.7), (1, 0, "high"), (1, -6553.5, 3.7), (1, 0, 3.7, -300), (-1, 0)],
)
def test_a_bad_sample_is_refused_and_changes_nothing(sample):
    estimator = Estimator(RICH)
    estimator.step(0.0, 0.0, 3.7)
    before = estimator.state()
    with pytest.raises(InputError):
        estimator.step(*sample)
    assert estimator.state() == before
