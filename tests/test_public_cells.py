"""The product's accuracy on real cells."""

import numpy as np
import pytest

import charkit
from charkit.formats.logs.read import read_collection
from charkit.preprocess.segments import find_segments

CYCLES = ("Cycle_1", "US06", "HWFTa", "LA92")


@pytest.fixture(scope="module")
def panasonic(shared):
    folder = shared / "data/panasonic-18650pf/25degC"
    logs = {name: charkit.read_log(next(folder.glob(f"*{name}*.mat"))) for name in ("HPPC", *CYCLES)}
    return charkit.fit([logs.pop("HPPC")], capacity_ah=2.9), logs


def test_a_pulse_test_predicts_the_drive_cycles(panasonic):
    params, logs = panasonic
    errors_v = [charkit.simulate(params, log, 1.0).voltage_v - log.voltage_v for log in logs.values()]
    assert np.mean([np.sqrt(np.mean(error_v**2)) for error_v in errors_v]) <= 0.018


@pytest.mark.parametrize("cycle", CYCLES)
def test_the_ekf_follows_the_cyclers_counter_from_20_points_low(panasonic, cycle):
    params, log = panasonic[0], panasonic[1][cycle]
    result, scored = charkit.estimate(params, log, soc0=0.8), log.time_s >= 300
    error = (result.soc - 1 - (log.charge_ah - log.charge_ah[0]) / 2.9)[scored]
    assert np.sqrt(np.mean(error**2)) <= 0.01
    assert np.mean(np.abs(error) < 2 * result.soc_sigma[scored]) > 0.9
    assert charkit.validate(params, log).reference.soc0 == pytest.approx(1.0, abs=0.002)


def test_a_discharge_at_the_end_of_life_is_left_out_and_a_fresh_one_is_not(shared):
    folder = shared / "data/panasonic-18650pf/25degC"
    logs = [
        charkit.read_log(next(folder.glob(f"*{name}*"))) for name in ("HPPC", "3349_Dis1C_1", "4020_Dis1C_1")
    ]
    (left,) = charkit.fit(logs, rc_pairs=2, current_dependence=False).provenance.left_out
    assert "4020" in left.name
    assert left.capacity_ah == pytest.approx(2.434, rel=0.03)


def test_a_steady_discharge_and_a_drive_both_start_full(shared):
    folder = shared / "data/panasonic-18650pf/25degC"
    logs = [charkit.read_log(next(folder.glob(f"*{name}*"))) for name in ("3349_Dis1C_1", "Cycle_1")]
    runs = charkit.fit(logs, rc_pairs=1, soc_points=1).provenance.runs
    assert [run.soc0 for run in runs] == pytest.approx([1.0, 1.0], abs=0.01)


def test_a_large_cell_whose_log_opens_with_a_charge(shared):
    log = charkit.read_log(shared / "formats/cycler/bitrode_hppc.csv")
    params = charkit.fit([log], capacity_ah=33)
    run = params.provenance.runs[0]
    soc = charkit.simulate(params, log, run.soc0).soc
    rested = [s.stop - 1 for s in find_segments(log) if s.kind == "rest" and s.duration_s > 3000]
    assert soc[rested[0]] == pytest.approx(1.0, abs=0.001)
    assert params.ocv(soc[rested]) == pytest.approx(log.voltage_v[rested], abs=0.008)
    for point in map(params.at, (0.3, 0.6, 0.9)):
        assert 0.0012 < point["r0_ohm"].value < 0.002  # the first sample of a 30 A pulse drops by about 50 mV
    assert run.rmse_v < 0.005


def test_hysteresis_lowers_an_lfp_cells_error_on_the_half_that_was_hidden(shared):
    folder = shared / "data/a123-lfp-plett"
    slow = [charkit.read_log(folder / f"A123_OCV_P25_S{n}.csv.gz") for n in (1, 3)]
    log = charkit.read_log(folder / "A123_DYN_50_P25_s1.csv.gz", sign="discharge-positive")
    hidden = np.arange(len(log)) >= len(log) // 2
    blind = charkit.Log(log.time_s, log.current_a, np.where(hidden, np.nan, log.voltage_v))
    errors_v = []
    for hysteresis in (None, False):
        params = charkit.fit([*slow, blind], hysteresis=hysteresis)
        assert params.capacity_ah == pytest.approx(2.06, abs=0.01)  # the slow discharge's
        errors_v.append(np.abs(charkit.simulate(params, log, 1.0).voltage_v - log.voltage_v)[hidden].mean())
    assert errors_v[0] < 0.9 * errors_v[1]


def test_the_ekf_leaves_the_knee_of_a_cell_that_is_charged_from_empty(shared):
    folder = shared / "data/calce-inr18650-20r/25degC"
    with pytest.warns(charkit.InputWarning):
        ocv, dst, us06 = (charkit.read_log(next(folder.glob(n))) for n in ("*OCV*", "*DST_80*", "*US06*"))
    result = charkit.validate(charkit.fit([ocv, dst]), us06)
    assert result.voltage_rmse_v < 0.03
    assert result.scores["ekf"].soc_rmse < 0.04


def test_a_discharge_that_pins_little_still_converges(shared):
    logs = charkit.read_logs(shared / "data/nasa-pcoe-b0005/B0005_discharge.zip")
    (log,) = (log for log in logs if log.name == "05597.csv")
    params = charkit.fit([log], rc_pairs=3)
    assert params.provenance.runs[0].rmse_v < 0.005
    assert {"r1_ohm", "r2_ohm", "r3_ohm"} <= {flag.parameter for flag in params.provenance.flags}
    assert params.at(0.3)["r0_ohm"].sigma > 10 * params.at(1.0)["r0_ohm"].sigma  # the only step is at full


def test_a_charge_does_not_silence_the_discharge_before_it(shared):
    folder = shared / "data/nasa-pcoe-b0005"
    logs = [
        next(r.log for r in read_collection(folder / f"B0005_{kind}.zip").readings if r.log.name == name)
        for kind, name in (("discharge", "05122.csv"), ("charge", "05123.csv"))
    ]
    assert max(run.rmse_v for run in charkit.fit(logs).provenance.runs) < 0.015
