"""Several estimators, with errors that are added, over trials and through a life."""

import numpy as np
import pytest

from charkit import Estimator, InputError, Sensors, Tuning, drive, estimate, validate
from charkit.estimators.validation.scores import time_to_converge
from tests import known


@pytest.fixture(scope="module")
def params():
    return known.known_set()


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([(5, 100), (1, 900)], 100),
        ([(5, 100), (1, 200), (3, 100), (1, 600)], 400),
        ([(5, 800), (1, 200)], None),
        ([(1, 900), (5, 100)], None),
        ([(1, 1000)], 0),
    ],
)
def test_an_error_has_converged_once_it_stays_small(points, expected):
    error = 0.01 * np.repeat(*zip(*points, strict=True))
    assert time_to_converge(50.0 + np.arange(1000), error, 0.02) == expected


def test_added_errors_reach_the_estimators_and_not_the_reference(params, drive_log):
    plain = validate(params, drive_log, "coulomb", 0.9, soc0_error=0)
    offset = validate(params, drive_log, "coulomb", 0.9, soc0_error=0, current_error_a=0.1)
    small = validate(params, drive_log, "coulomb", 0.9, soc0_error=0, capacity_error=-0.2)
    assert plain.scores["coulomb"].soc_max_error < 1e-9
    assert offset.scores["coulomb"].soc_max_error == pytest.approx(0.1 * drive_log.duration_s / 3600 / 2.5)
    assert small.scores["coulomb"].soc_max_error == pytest.approx(0.25 * (0.9 - plain.simulation.soc.min()))
    assert (offset.simulation.soc == plain.simulation.soc).all() and offset.seed is None


def test_the_truth_does_not_reach_an_estimator(params, drive_log):
    counted = known.changed(
        drive_log, charge_ah=0.9 * 2.5 * known.true_soc(drive_log.time_s, drive_log.current_a, 0)
    )
    result = validate(params, counted, "joint-ekf", 0.9, capacity_ah=2.0)
    alone = estimate(params, drive_log, "joint-ekf", 0.9 - 0.2)
    assert (result.scores["joint-ekf"].estimate.soc == alone.soc).all()
    assert result.scores["joint-ekf"].capacity_error_ah == alone.capacity_ah[-1] - 2.0


def test_trials_follow_the_seed_and_spread_as_the_sensors_do(params, drive_log):
    def run(methods="coulomb", **settings):
        sensors = Sensors(current_offset_a=0.05, current_gain=0)
        return validate(params, drive_log, methods, 0.9, soc0_error=0, sensors=sensors, **settings).scores[
            "coulomb"
        ]

    many = run(trials=200)
    worst = np.array([trial.soc_max_error for trial in many.trials])
    assert np.sqrt(np.mean(worst**2)) == pytest.approx(0.05 * drive_log.duration_s / 3600 / 2.5, rel=0.15)
    assert many.soc_max_error == worst.max()
    assert many.soc_rmse == pytest.approx(np.mean([trial.soc_rmse for trial in many.trials]))
    assert (
        run(["ekf", "coulomb"], trials=1).soc_rmse
        == many.trials[0].soc_rmse
        != run(trials=1, seed=1).soc_rmse
    )


def test_in_the_loop_only_a_tracker_follows_an_aged_cell(params):
    result = validate(params, drive(params, "mixed", 0.85), ["coulomb", "joint-ekf"], soc0_error=0, trials=3)
    plain, tracker = result.scores.values()
    assert result.reference.capacity_ah == pytest.approx(0.85 * 2.5)
    assert plain.soc_max_error == pytest.approx(0.15 * 0.9, abs=0.01)
    assert tracker.soc_rmse < plain.soc_rmse / 2
    assert abs(tracker.capacity_error_ah) < 0.1 and plain.capacity_error_ah is None


def test_a_life_carries_each_estimator_on_and_measures_the_capacity(params):
    def discharge(soh):
        time_s, current_a = known.steps((0, 60), (-2.5, 3600), dt_s=4.0)
        return known.changed(known.measure((time_s, current_a)), current_a=soh * current_a)

    logs = [discharge(0.95), discharge(0.9), discharge(0.9)[:400]]
    life = validate(params, logs, "joint-ekf", 1.0)
    assert [one.reference.capacity_ah for one in life] == pytest.approx([2.375, 2.25, 2.25])
    assert [one.reference.capacity_basis.split()[0] for one in life] == ["measured", "measured", "as"]
    alone = Estimator(params, "joint-ekf", 0.8)
    for log, result in zip(logs, life, strict=True):
        assert (alone.run(log).capacity_ah == result.scores["joint-ekf"].estimate.capacity_ah).all()
        alone.interrupt()


def test_a_label_gives_a_method_a_second_tuning(params, drive_log):
    deaf = Tuning(textbook=True, voltage_noise_v=1e3)
    scores = validate(params, drive_log, ["ekf", "ekf:deaf"], 0.9, tuning={"ekf:deaf": deaf}).scores
    assert scores["ekf"].converged_s < 60 and scores["ekf:deaf"].converged_s is None
    with pytest.raises(InputError, match="no tuning of its own"):
        validate(params, drive_log, "ekf:deaf")
    with pytest.raises(InputError, match="not among the methods"):
        validate(params, drive_log, tuning={"dekf": deaf})
