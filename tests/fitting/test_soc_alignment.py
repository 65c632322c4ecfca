from functools import partial

import numpy as np
import pytest

from charkit import InputError, OcvCurve, fit
from tests import known
from tests.known import CAPACITY_AH, OCV

QUICK = {"rc_pairs": 2, "soc_points": 1}
ONE_PULSE = known.steps((0, 30), (-2.5, 60), (0, 600))


def starts(params):
    return [run.soc0 for run in params.provenance.runs]


def test_without_a_known_state_the_fullest_point_is_full_and_the_set_says_so(fitted):
    assert starts(fitted) == [1.0]
    assert "fullest point (OCV 4.200 V) is taken as SOC 1" in fitted.provenance.notes[0]


def test_a_log_that_opens_with_a_charge_is_full_where_that_ends():
    params = fit([known.cc_cv(then=[(0, 600), (-2.5, 900), (0, 600)])], CAPACITY_AH, **QUICK)
    assert starts(params) == pytest.approx([0.554], abs=0.002)
    assert "CC-CV" in params.provenance.runs[0].soc0_basis
    assert not params.provenance.notes


def test_without_a_capacity_the_logs_span_is_taken_and_the_set_says_so(pulse_log):
    params = fit([pulse_log], **QUICK)
    span_ah = CAPACITY_AH * np.ptp(known.true_soc(pulse_log.time_s, pulse_log.current_a, 1.0))
    assert params.capacity_ah == pytest.approx(span_ah)
    assert params.at()["capacity_ah"].sigma > 0
    assert any("charge that the logs span" in note for note in params.provenance.notes)


def test_a_known_ocv_gives_the_capacity_and_the_start():
    params = fit([known.measure(known.pulse_profile(5), soc0=0.85)], ocv=OCV, **QUICK)
    value, sigma, _ = params.at()["capacity_ah"]
    assert abs(value - CAPACITY_AH) < 2 * sigma < 0.02
    assert starts(params) == pytest.approx([0.85], abs=0.001)


@pytest.mark.parametrize("ocv", [None, OCV])
def test_one_pulse_cannot_measure_a_capacity(ocv):
    with pytest.raises(InputError, match="too little to measure the capacity"):
        fit([known.measure(ONE_PULSE, 0.6)], ocv=ocv)


@pytest.mark.parametrize("capacity_ah", [CAPACITY_AH, None])
def test_overlapping_logs_find_their_places(capacity_ah):
    logs = [known.measure(known.pulse_profile(6), 0.62, seed=1), known.measure(known.pulse_profile(5), 1.0)]
    params = fit(logs, capacity_ah, **QUICK)
    assert starts(params) == pytest.approx([0.62, 1.0], abs=0.003)
    assert params.capacity_ah == pytest.approx(CAPACITY_AH, rel=0.005)


def test_logs_that_do_not_overlap_need_their_starts():
    logs = [known.measure(ONE_PULSE, soc0) for soc0 in (0.9, 0.3)]
    with pytest.raises(InputError, match="does not overlap"):
        fit(logs, CAPACITY_AH)
    params = fit(logs, CAPACITY_AH, soc0=[0.9, 0.3])
    assert params.ocv(0.3) == pytest.approx(known.ocv_v(0.3), abs=0.002)
    assert "no data from SOC 0.30 to 0.88" in params.provenance.notes[0]


def test_a_log_of_another_cell_counts_for_little(pulse_log):
    other = known.measure(known.pulse_profile(2), circuit=known.CIRCUIT | {"r0_ohm": 0.06})
    params = fit([pulse_log, other], CAPACITY_AH, soc0=1.0, **QUICK)
    assert params.at()["r0_ohm"].value == pytest.approx(0.03, rel=0.02)
    assert params.provenance.runs[1].errors["series_ohm"][0] == pytest.approx(0.03, rel=0.02)


@pytest.mark.parametrize("capacity_ah", [CAPACITY_AH, None])
def test_a_test_in_three_files_is_put_together_again(capacity_ah):
    whole = known.measure(known.pulse_profile(9))
    firsts = [0, 2400, 6360]  # amid long rests; the last part is the longest
    params = fit([whole[a:b] for a, b in zip(firsts, [2700, 6660, None], strict=True)], capacity_ah, **QUICK)
    soc = known.true_soc(whole.time_s, whole.current_a, 1.0)
    span = 1.0 if capacity_ah else np.ptp(soc)
    assert starts(params) == pytest.approx(1 - (1 - soc[firsts]) / span, abs=0.003)
    assert params.capacity_ah == pytest.approx(CAPACITY_AH * span, rel=0.003)


def test_a_charge_to_a_storage_level_is_doubted_or_overruled(pulse_log):
    stored = known.cc_cv([(0, 600), (-2.5, 900), (0, 600)], held_v=3.8, soc0=0.3)
    alone = fit([stored], CAPACITY_AH, **QUICK)
    assert "to 3.80 V is taken as SOC 1, but looks like one to a storage level" in alone.provenance.notes[0]
    assert starts(fit([stored, pulse_log], CAPACITY_AH, **QUICK)) == pytest.approx([0.3, 1.0], abs=0.005)


def test_a_log_that_rests_at_the_voltage_of_a_full_charge_is_full_despite_hysteresis(pulse_log):
    charge = known.cc_cv()
    raised = known.changed(
        charge, voltage_v=np.minimum(charge.voltage_v + 0.05 * (charge.current_a > 1), 4.2)
    )
    params = fit([pulse_log, raised], CAPACITY_AH, **QUICK)
    charged = params.provenance.runs[1]
    assert starts(params)[0] == pytest.approx(1.0, abs=0.002)
    assert "CC-CV" in charged.soc0_basis
    stored_ah = (1 - charged.soc0) * charged.errors["capacity_ah"][0]
    efficiency = params.at()["coulombic_efficiency"].value
    assert stored_ah / efficiency == pytest.approx(0.446 * CAPACITY_AH, abs=0.005)


def plateau_v(soc):
    ends_v = 0.2 * np.exp(60 * (soc - 1)) - 0.7 * np.exp(-25 * soc)
    return 3.25 + 0.06 * soc + 0.02 * np.tanh(25 * (soc - 0.65)) + ends_v


def test_a_drive_that_starts_on_a_plateau_is_placed_by_its_shape():
    measure = partial(known.measure_rich, curve=plateau_v, half_gap_v=lambda soc: 0.015)
    slow = known.steps((0, 600), (-0.125, 70_000), (0, 3600), (0.125, 70_000), dt_s=60.0)
    drive = measure(known.drive_profile(count=200), 0.9)
    assert starts(fit([measure(slow), drive], CAPACITY_AH, **QUICK)) == pytest.approx([1.0, 0.9], abs=0.01)
    alone = fit([drive], ocv=OcvCurve(known.SOC, plateau_v(known.SOC)), **QUICK)
    assert (starts(alone)[0], alone.capacity_ah) == pytest.approx((0.9, CAPACITY_AH), rel=0.03)
