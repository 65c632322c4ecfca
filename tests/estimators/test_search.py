"""The search for a textbook filter's covariances."""

import numpy as np
import pytest

from charkit import InputError, Tuning, tune, validate
from tests import known

SET = known.known_set()


def log_of(seed):
    """Of a cell whose resistance has a shape that the set lacks."""
    profile = known.drive_profile(seed, count=100, dt_s=3.0)
    return known.measure(profile, soc0=0.9, seed=seed, r0_factor=lambda soc: 1 + 0.3 * np.sin(40 * soc))


@pytest.mark.parametrize("method", ["ekf", "dekf"])
def test_a_tuning_does_better_than_none_on_another_log(method):
    tuned = tune(SET, log_of(0), method, 0.9).tuning
    found, plain = (
        validate(SET, log_of(1), method, 0.9, tuning=tuning).scores[method].soc_rmse
        for tuning in (tuned, Tuning(textbook=True))
    )
    assert tuned.textbook and (tuned.capacity_noise_ah is None) == (method == "ekf")
    assert found < 0.01 and found < plain


def test_the_search_follows_its_seed():
    first, again, other = (tune(SET, log_of(0)[:400], "ekf", 0.9, seed=seed).tuning for seed in (1, 1, 2))
    assert first == again != other


def test_each_log_needs_its_start():
    with pytest.raises(InputError, match="for all or for each"):
        tune(SET, [log_of(0), log_of(1)], "ekf", [0.9])
