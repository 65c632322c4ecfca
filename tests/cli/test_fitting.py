import numpy as np
import pytest

import charkit
from charkit.optimize import levenberg_marquardt
from tests import known

QUICK = ("--capacity", 2.5, "--rc", 2, "--soc-points", 1)


def test_an_ocv_table_bounds_and_fixed_values_reach_the_stored_set(cli, lab):
    table = np.column_stack([100 * known.SOC, known.ocv_v(known.SOC)])
    np.savetxt(lab / "ocv.csv", table, "%.6g", ";", header="SOC (%);OCV (V)", comments="")
    limits = ("--fix", "tau1_s=8", "--bound", "r2_ohm=:0.019", "--start", "r0_ohm=0.05")
    fitted = cli("fit", "pulses.csv", "--cell", "B", *QUICK, "--ocv", "ocv.csv", *limits, "--json").json
    assert (fitted["settings"]["ocv"], fitted["parameters"]["tau1_s"]["value"]) == ("given", 8)
    assert [(flag["parameter"], flag["cause"]) for flag in fitted["flags"]] == [("r2_ohm", "on a bound")]
    assert charkit.load_set("B").provenance.flags[0].parameter == "r2_ohm"
    assert "would be overwritten" in cli("fit", "--cell", "B", "--ocv", "ocv.csv", "--report", "ocv.csv").err


@pytest.mark.parametrize("option", [("--fix", "tau1_s"), ("--bound", "r0_ohm=1"), ("--start", "r0_ohm=x")])
def test_a_malformed_limit_is_refused(cli, lab, option):
    outcome = cli("fit", "pulses.csv", "--cell", "B", *option)
    assert (outcome.code, f"{option[0]} '{option[1]}': write NAME=" in outcome.err) == (2, True)


def test_a_fit_that_does_not_converge_stores_nothing(cli, lab, monkeypatch):
    before = (lab / "charkit.db").read_bytes()
    monkeypatch.setattr(levenberg_marquardt, "_MAX_STEPS", 0)
    outcome = cli("fit", "drive.csv", "--cell", "B", *QUICK)
    assert (outcome.code, "did not converge" in outcome.err) == (2, True)
    assert (lab / "charkit.db").read_bytes() == before


def test_files_without_a_temperature_make_one_set_over_those_that_are_given(cli, tmp_path):
    for celsius in (0, 25):
        log = known.measure_rich(known.pulse_profile(2, 2.0), celsius=celsius)
        known.write_csv(tmp_path / f"{celsius}.csv", known.changed(log, temperature_c=None))
    given = ("--temperature", 0, "--temperature", 25)
    assert cli("fit", "0.csv", "25.csv", "--cell", "B", *QUICK, *given, "--report", "b.html").code == 0
    assert charkit.load_set("B").at(0.9, 10)["r0_ohm"].value == pytest.approx(
        0.03 * known.arrhenius(10), rel=0.02
    )


def test_after_a_history_fit_takes_the_latest_checkup_alone(cli, tmp_path):
    for name, levels in (("new", 8), ("old", 7)):
        known.write_csv(tmp_path / f"{name}.csv", known.measure(known.pulse_profile(levels, 2.0)))
    assert cli("history", "new.csv", "old.csv", "--cell", "B", "--rc", 2, "--soc-points", 1).code == 0
    assert [run["name"] for run in cli("fit", "--cell", "B", "--rc", 1, "--json").json["runs"]] == ["old.csv"]


def test_pulses_are_shown_and_written(cli, tmp_path):
    known.write_csv(tmp_path / "p.csv", known.measure(known.steps((0, 60), *[(-5, 90), (0, 600)] * 2), 0.8))
    place = ("--capacity", 2.5, "--soc0", 0.8)
    found = cli("pulses", "p.csv", *place, "-o", "out.csv", "--json").json["pulses"]
    table = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True)
    assert table["soc"] == pytest.approx([0.75, 0.7])
    assert table["r0_sigma_ohm"] == pytest.approx([one["r0_sigma_ohm"] for one in found])
    assert table["r0_ohm"] == pytest.approx(0.03, rel=0.02)
    assert "Pulses ± σ" in cli("pulses", "p.csv", "--relaxation").out
    assert "both --capacity and --soc0" in cli("pulses", "p.csv", "--capacity", 2.5).err
    assert not (tmp_path / "charkit.db").exists()
