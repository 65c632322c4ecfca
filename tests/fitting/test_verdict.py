import numpy as np
import pytest

from charkit import fit, simulate
from charkit.fitting.result.verdict import Concern, Note, _findings
from charkit.model.data.provenance import Flag
from tests import known
from tests.known import CAPACITY_AH, CIRCUIT, OCV


def constant(logs, **options):
    return fit(logs, CAPACITY_AH, **{"ocv": OCV, "rc_pairs": 2, "soc_points": 1} | options)


def test_a_sound_pulse_test_gets_no_complaint(fitted, pulse_log):
    verdict = fitted.provenance.verdict
    assert fitted.provenance.notes  # what was assumed
    assert (verdict.findings, verdict.tests) == ((), ())
    assert constant(pulse_log).provenance.verdict.rmse_v < 0.002
    assert verdict.rmse_v < 0.005  # here the OCV of each stretch that is left out is unknown too
    assert "pulses only" in verdict.method


def test_the_error_is_like_that_on_another_drive_and_leaves_out_a_knee_that_one_fold_holds():
    def drive(seed):
        time_s, current_a = known.drive_profile(seed, count=450)
        kept = np.minimum.accumulate(known.true_soc(time_s, current_a, 1.0)) > 0.0
        return known.measure_rich((time_s[kept], current_a[kept]), kinetic=True, curve=known.staged_v)

    params = fit(drive(0), CAPACITY_AH, soc0=1.0, rc_pairs=1, current_dependence=False, hysteresis=False)
    verdict, run = params.provenance.verdict, simulate(params, other := drive(1), 1.0)
    inside = (run.soc > verdict.soc[0]) & (run.soc < verdict.soc[1])
    true_v = np.sqrt(np.mean((run.voltage_v - other.voltage_v)[inside] ** 2))
    assert true_v / 2 < verdict.rmse_v < 2 * true_v
    assert verdict.rmse_v > params.provenance.runs[0].rmse_v
    assert 0.02 < verdict.soc[0] < 0.2
    assert "only" not in verdict.method
    assert verdict.tests == ()


def test_a_large_sigma_is_a_finding_only_if_it_moves_the_voltage():
    coarse = fit(known.measure(known.pulse_profile(dt_s=10)), CAPACITY_AH, rc_pairs=2).provenance
    assert coarse.flags
    assert coarse.verdict.findings == ()

    pulses = known.measure(known.steps((0, 30), *[(-2, 4), (0, 40)] * 3), soc0=0.6)
    verdict = constant(pulses, soc0=0.6, bounds={"tau2_s": (60, 900)}).provenance.verdict
    assert any(finding.startswith("R2 is poorly identified (±") for finding in verdict.findings)
    assert verdict.tests == ("a drive cycle or a 1C discharge with a 1 h rest, from full to empty",)


def test_a_log_with_other_leads_is_named(pulse_log, drive_log):
    leads = known.measure(known.drive_profile(2), soc0=0.9, circuit=CIRCUIT | {"r0_ohm": 0.045})
    origin = constant([pulse_log, drive_log, leads], soc0=[1.0, 0.9, 0.9]).provenance
    assert "mΩ more resistance" in origin.verdict.findings[0]
    assert set(origin.verdict.findings) <= set(origin.notes)
    assert constant([pulse_log, drive_log], soc0=[1.0, 0.9]).provenance.verdict.findings == ()


def test_a_wrong_capacity_comes_first(pulse_log):
    verdict = fit(pulse_log, 10 * CAPACITY_AH, rc_pairs=2).provenance.verdict
    assert "check the capacity" in verdict.findings[0]


def test_many_notes_of_one_concern_do_not_crowd_out_another():
    faults = [Note(f"fault {n}", Concern.FAULTY_SENSOR) for n in range(4)]
    assert _findings([*faults, Note("aged", Concern.LEFT_OUT)]) == ("fault 0", "fault 1", "aged")


@pytest.mark.parametrize(
    "parts", [[(0, 10), (-2, 10), (0, 20)], [(0, 30), (-2, 1), (0, 30)], [(0, 20), (-2, 40)]]
)
@pytest.mark.parametrize("noise_v", [0.0, 0.001])
def test_a_tiny_fit_has_a_verdict(parts, noise_v):
    log = known.measure(known.steps(*parts), soc0=0.6, noise_v=noise_v)
    verdict = constant(log, soc0=0.6, rc_pairs=1).provenance.verdict
    assert np.isfinite([verdict.rmse_v, *verdict.soc, *verdict.current_a]).all()


def test_a_flag_reads_as_plain_sentences():
    advice = "a 10 min discharge with a 1 h rest there would fix it"
    flag = Flag(parameter="r3_ohm", cause="unpinned", where="below 5 % SOC (±60 %)", advice=advice)
    assert str(flag) == (
        "R3 is poorly identified below 5 % SOC (±60 %). "
        "A 10 min discharge with a 1 h rest there would fix it."
    )
    flag = Flag(parameter="W1", cause="on a bound", where="", advice="widen its bounds")
    assert str(flag) == "W1 is at the limit of its range. Widen its bounds."
