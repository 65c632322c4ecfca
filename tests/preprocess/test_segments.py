import numpy as np
import pytest

from charkit import Log
from charkit.preprocess.rest_soc import start_from_rests
from charkit.preprocess.segments import find_full_charges, find_segments
from tests import known


def test_rests_and_pulses_are_found_through_noise_and_offset(pulse_log):
    noise_a = np.random.default_rng(0).normal(0.003, 0.002, len(pulse_log))
    kinds = [s.kind for s in find_segments(known.changed(pulse_log, current_a=pulse_log.current_a + noise_a))]
    assert kinds == ["rest", *["pulse", "rest", "pulse", "rest", "load", "rest"] * 8]


def test_a_pulse_that_was_cut_short_is_a_pulse():
    segments = find_segments(Log(*known.steps((0, 60), (-5, 10), (0, 60), (-9, 2), (0, 60))))
    assert [s.duration_s for s in segments if s.kind == "pulse"] == [10, 2]


def test_a_charge_is_full_only_after_its_current_has_tapered():
    log = known.cc_cv()
    assert log.current_a[find_full_charges(log) + np.arange(2)] == pytest.approx([0.05, 0], abs=1e-3)
    assert not len(find_full_charges(log[:1100]))


def test_a_settled_opening_rest_gives_the_start(drive_log):
    start = start_from_rests(drive_log, known.OCV, known.CAPACITY_AH)
    assert start.opening
    assert abs(start.soc0 - 0.9) < 2 * start.sigma < 0.02


@pytest.mark.parametrize("first", [71, 400, 681, 790])
def test_the_sigma_allows_for_a_log_that_opens_unsettled(pulse_log, first):
    start = start_from_rests(pulse_log[first:3000], known.OCV, known.CAPACITY_AH)
    truth = known.true_soc(pulse_log.time_s, pulse_log.current_a, 1.0)[first]
    assert abs(start.soc0 - truth) < 2 * start.sigma < 0.03


def test_pulses_that_overshoot_and_a_false_sample_do_not_hide_a_full_charge():
    log = known.cc_cv(then=[(0, 600), (-2.5, 60), (7.5, 10), (0, 60)])
    assert log.voltage_v.max() > 4.35
    glitched = known.changed(log, voltage_v=np.r_[log.voltage_v[:-1], 8.4])
    assert len(find_full_charges(log)) == len(find_full_charges(glitched)) == 1


def test_a_charge_is_not_to_full_if_the_cell_is_fuller_later():
    assert not len(find_full_charges(known.cc_cv([(0, 600), (2.5, 1200), (0, 600)], held_v=3.8, soc0=0.3)))
