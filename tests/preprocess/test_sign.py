import numpy as np
import pytest

from charkit.errors import InputError
from charkit.model.data.log import Log
from charkit.preprocess.sign import flows_both_ways, polarity, require_charge_positive

TIME = np.arange(600.0)
PULSES = -3.0 * (TIME % 100 > 80)
MIXED = PULSES + 2.0 * (abs(TIME % 100 - 40) < 8)
RANDOM = np.random.default_rng(0).normal(0, 2, 600)


def respond(current_a, late=0):
    voltage_v = 3.7 + 0.02 * current_a + np.cumsum(current_a) / 3600
    return np.r_[voltage_v[:late], voltage_v[: 600 - late]] + np.random.default_rng(1).normal(0, 1e-3, 600)


@pytest.mark.parametrize(
    ("current_a", "late"), [(PULSES, 0), (PULSES, 1), (MIXED, 1), (RANDOM, 0), (np.full(600, -3.0), 0)]
)
def test_the_sign_is_found_both_ways_round(current_a, late):
    voltage_v = respond(current_a, late)
    voltage_v[7] = np.nan
    assert polarity(TIME, current_a, voltage_v) == 1
    assert polarity(TIME, -current_a, voltage_v) == -1


def test_noise_and_relaxation_tell_nothing():
    assert polarity(TIME, RANDOM / 1000, respond(0 * TIME)) == 0
    assert polarity(TIME, np.full(600, -0.01), 3.7 - 0.1 * np.exp(-TIME / 60)) == 0


def test_a_coarse_constant_voltage_taper_is_not_taken_for_a_step():
    current_a = np.array([3, 3, 3, 3, 3, 1.5, 1, 0.7, 0.5])
    voltage_v = np.array([3.5, 3.7, 3.85, 4.0, 4.12, 4.2, 4.2, 4.2, 4.2])
    assert polarity(np.arange(9) * 600.0, current_a, voltage_v) >= 0


def test_a_magnitude_is_told_from_a_one_way_current():
    assert flows_both_ways(TIME, np.abs(MIXED), respond(MIXED))
    assert flows_both_ways(TIME, np.full(600, 9.0), respond(np.where(TIME < 300, 9.0, -9.0)))
    assert not flows_both_ways(TIME, np.abs(PULSES), respond(PULSES))


def test_a_reversed_log_is_refused():
    require_charge_positive(Log(TIME, PULSES, respond(PULSES)))
    with pytest.raises(InputError, match="sign is reversed"):
        require_charge_positive(Log(TIME, -PULSES, respond(PULSES)))
