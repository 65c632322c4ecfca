import numpy as np
import pytest

from charkit import InputError, Log, estimate, simulate, validate
from tests import known


def test_the_scores_are_those_of_an_estimate_from_a_wrong_start(fitted, drive_log):
    result = validate(fitted, drive_log, soc0=0.9)
    score = result.scores["ekf"]
    alone = estimate(fitted, drive_log, soc0=0.7)
    error = (alone.soc - known.true_soc(drive_log.time_s, drive_log.current_a, 0.9))[300:]
    assert (score.soc0, result.scored_from_s) == pytest.approx((0.7, 300))
    assert (score.soc_rmse, score.soc_max_error) == pytest.approx(
        (np.sqrt(np.mean(error**2)), np.abs(error).max())
    )
    assert result.voltage_rmse_v == pytest.approx(0.001, rel=0.3)
    assert (score.coverage, result.reference.basis, result.fitted) == (1.0, "given", False)


def test_a_wrong_reference_shows_in_every_score(fitted, drive_log):
    result = validate(fitted, drive_log, soc0=0.85)
    assert result.scores["ekf"].soc_rmse == pytest.approx(0.05, abs=0.003)
    assert result.scores["ekf"].coverage == 0
    assert result.voltage_rmse_v > 0.04
    assert "inside its 2σ band in only 0%" in result.notes[-1]


def test_the_reference_comes_from_an_opening_rest(fitted, drive_log):
    reference = validate(fitted, drive_log).reference
    assert reference.soc0 == pytest.approx(0.9, abs=0.002)
    assert "opening rest" in reference.basis


def test_a_full_charge_comes_before_any_rest(fitted):
    reference = validate(fitted, known.cc_cv(then=[(0, 900), (-2, 600)])).reference
    assert reference.soc0 == pytest.approx(0.554, abs=0.002)
    assert "CC-CV" in reference.basis


def test_a_full_cell_is_known_even_under_load(fitted):
    reference = validate(fitted, known.measure((np.arange(900.0), np.full(900, -2.0)))).reference
    assert reference.soc0 == 1.0
    assert "first sample" in reference.basis


def test_without_a_known_state_it_asks(fitted):
    with pytest.raises(InputError, match="give the true starting SOC"):
        validate(fitted, known.measure((np.arange(900.0), np.full(900, -4.0)), soc0=0.7))


def test_a_fitted_log_is_marked(fitted, pulse_log):
    result = validate(fitted, pulse_log)
    assert result.fitted
    assert "say nothing of how it predicts" in result.notes[-1]


def test_near_empty_the_estimator_starts_high_and_a_short_log_is_scored_from_its_middle(fitted):
    result = validate(fitted, known.measure(known.steps((0, 50), (2, 150)), soc0=0.19), soc0=0.19)
    assert (result.scores["ekf"].soc0, result.scored_from_s) == pytest.approx((0.39, 100))


@pytest.mark.parametrize(
    ("settings", "message"), [({"skip_s": 1e6}, "nothing is left to score"), ({"soc0_error": -20}, "is -0.2")]
)
def test_bad_settings_are_refused(fitted, drive_log, settings, message):
    with pytest.raises(InputError, match=message):
        validate(fitted, drive_log, **settings)


def test_a_log_of_another_capacity_is_noted_and_so_is_a_capacity_outside_its_band():
    aged = known.known_set(capacity_ah=0.7 * known.CAPACITY_AH)
    log = Log(*known.steps((0, 600), (-2.5, 2500)))
    log = known.changed(log, voltage_v=simulate(aged, log).voltage_v)
    notes = "\n".join(validate(known.known_set(), log, "dual-sif", 1.0, seed=3).notes)
    assert "the log gives 1.74 Ah" in notes and "σ from the reference's" in notes and "seed" in notes
