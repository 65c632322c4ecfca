import numpy as np
import pytest

from charkit import Log
from charkit.preprocess.skew import Skew, find_skew, realigned
from tests import known


@pytest.mark.parametrize("rows", [-2, -1, 0, 1, 3])
def test_whole_samples_are_found_and_undone(drive_log, rows):
    log = known.changed(drive_log, voltage_v=np.roll(drive_log.voltage_v, rows))
    assert find_skew(log) == (rows, 0, rows)
    assert realigned(log, find_skew(log))[5:-5] == pytest.approx(drive_log.voltage_v[5:-5])


def test_a_part_of_a_sample_blanks_the_row_that_holds_some_of_the_step(drive_log):
    log = known.changed(
        drive_log, voltage_v=0.4 * drive_log.voltage_v + 0.6 * np.roll(drive_log.voltage_v, 1)
    )
    skew = find_skew(log)
    assert skew == pytest.approx((1, 1, 0.6), abs=0.03)
    assert np.nanmax(np.abs(realigned(log, skew) - drive_log.voltage_v)[5:]) < 0.006


def test_a_fast_pair_uneven_sampling_and_a_smooth_current_are_no_skew(pulse_log):
    fast = known.measure(known.drive_profile(), circuit={"r0_ohm": 0.001, "r1_ohm": 0.05, "tau1_s": 3.0})
    steps = np.flatnonzero(np.diff(pulse_log.current_a)) + 1
    rows = np.unique(np.r_[steps - 1, steps, : len(pulse_log) : 30])
    uneven = Log(pulse_log.time_s[rows], pulse_log.current_a[rows], pulse_log.voltage_v[rows])
    time_s = np.arange(3000.0)
    smooth = known.measure((time_s, 3 * np.sin(time_s / 20)), soc0=0.5)
    assert [find_skew(log) for log in (fast, uneven, smooth, pulse_log[:30])] == [Skew()] * 4
