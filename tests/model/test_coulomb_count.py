import numpy as np
import pytest
from numpy.testing import assert_allclose

from charkit.model.coulomb_count import count_charge, find_gaps
from charkit.model.data.log import Log


def test_current_flows_over_the_interval_that_ends_at_its_row():
    count = count_charge(Log([0, 3600, 3600, 5400], [9, 1, 9, -2]))
    assert_allclose(count.total_ah, [0, 1, 1, 0])


def test_the_counter_bridges_a_gap_that_ends_at_rest():
    log = Log([0, 1, 2, 3602, 3603], [0] * 5, charge_ah=[1.7, 1.7, 1.7, 1.2, 1.2])
    count = count_charge(log)
    assert_allclose(count.step_ah, [0, 0, 0, -0.5, 0])
    assert not count.held_a.any()
    assert list(count.bridged) == list(find_gaps(log)) == [False, False, False, True, False]


def test_a_gap_that_ends_under_load_in_a_coarse_log():
    time_s = np.cumsum([0, 300, 300, 300, 1200, 60, 300, 300])
    log = Log(time_s, [0, 0, 0, 0, -6, -6, 0, 0], charge_ah=[0, 0, 0, 0, -0.1, -0.2, -0.2, -0.2])
    count = count_charge(log)
    assert count.total_ah[-1] == pytest.approx(-0.2)
    assert count.held_a[4] == pytest.approx(-0.3)


def test_blanks_in_the_counter_beside_a_gap():
    log = Log([0, 1, 2, 3602, 3603], [0] * 5, charge_ah=[0, 0, np.nan, np.nan, -0.5])
    assert_allclose(count_charge(log).step_ah, [0, 0, 0, -0.5, 0])


def test_rounding_in_the_counter_bridges_nothing():
    time_s = np.cumsum([0, *[1, 1, 1, 60] * 10])
    log = Log(time_s, np.ones(41), charge_ah=np.floor(time_s / 36) / 100)
    assert not count_charge(log).bridged.any()
