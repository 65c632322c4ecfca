import hashlib
import shutil
import subprocess
import sys

import numpy as np
import pytest

import charkit
from tests import known

QUICK = ("--capacity", 2.5, "--rc", 2, "--soc-points", 1)


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def test_help_imports_no_numerics():
    command = [sys.executable, "-X", "importtime", "-m", "charkit", "--help"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "pandas", "numba", "sqlalchemy", "plotly", "h5py"}
    assert "validate" in done.stdout


def test_the_demo_runs_the_whole_chain_at_three_ages(cli, demo):
    stages = demo.json["stages"]
    assert [one["soh"] for one in stages] == pytest.approx([0.99, 0.89, 0.79], abs=0.01)
    assert all(demo.json[key] == stages[-1][key] for key in ("set_id", "validations", "truth"))
    for stage in stages:
        assert [score["method"] for score in stage["validations"]] == ["ekf", "dekf", "sif"]
        assert len(stage["circuit_fit_ids"]) == 3
        for score in stage["validations"]:
            assert score["voltage_rmse_v"] < 0.008
            assert score["soc_rmse"] < 0.005
            assert not score["fitted"]
            # The bench samples slowly before a step and fast after it, which is no skew.
            assert not [note for note in score["notes"] if "answers a step" in note]
        for row in stage["truth"]:
            slow = row["pulse_s"] == 100
            within = {"capacity_ah": 0.003, "ocv_v": 0.002, "pulse_ohm": 0.12 if slow else 0.03}
            assert row["fitted"] == pytest.approx(row["true"], rel=within[row["name"]]), row
    assert len(cli("import", demo.folder / "demo-sets.json", "--json").json["sets"]) == 3
    assert "_dekf_step" in (demo.folder / "demo_filter.h").read_text(encoding="utf-8")


def test_the_demo_can_run_again(cli, demo, tmp_path, monkeypatch):
    monkeypatch.setattr("charkit.cli.commands.demo._CYCLES_BEFORE", (0,))
    shutil.copytree(demo.folder, tmp_path / "a/b")
    again = cli("demo", "--out", "a/b")
    assert again.code == 0 and "demo.html" in again.out and "the virtual cell's truth" in again.out
    assert all(line.startswith("demo: ") for line in again.err.splitlines())
    assert {path.suffix for path in (tmp_path / "a/b").iterdir()} == {
        ".db",
        ".html",
        ".csv",
        ".json",
        ".c",
        ".h",
    }
    runs = cli("list", "runs", "--db", "a/b/demo.db", "--json").json["runs"]
    assert [run["checkup"] for run in runs if run["purpose"] == "fit"] == [1, 2, 3, 4]


def test_inspect_tells_how_a_file_is_read_and_stores_nothing(cli, tmp_path, pulse_log):
    known.write_csv(tmp_path / "p.csv", pulse_log)
    found = cli("inspect", "p.csv", "--json").json
    assert (found["kind"], found["rows"], found["duration_s"]) == (
        "log",
        len(pulse_log),
        pulse_log.duration_s,
    )
    assert (found["current_min_a"], found["current_max_a"], found["pulses"]) == (-5, 2.5, 16)
    assert found["columns"]["voltage"] == {"header": "voltage_v", "unit": "V"}
    assert "-5 to 2.5 A" in cli("inspect", "p.csv").out
    assert cli("inspect", "p.csv", "--unit", "current=mA", "--json").json["current_min_a"] == -0.005
    assert not (tmp_path / "charkit.db").exists()


def test_fit_stores_a_set_that_names_its_file(cli, lab):
    outcome = cli(
        "fit", "pulses.csv", "--cell", "B1", *QUICK, "--rated", 3.125, "--json", "--report", "r.html"
    )
    stored = outcome.json
    assert (stored["id"], stored["soh"], stored["rc_pairs"]) == (2, 0.8, 2)
    assert stored["runs"][0]["source_sha256"] == hashlib.sha256((lab / "pulses.csv").read_bytes()).hexdigest()
    assert stored["parameters"]["r0_ohm"]["value"] == charkit.load_set("B1").at()["r0_ohm"].value
    assert any("taken as SOC 1" in note for note in stored["notes"]) and not outcome.err
    assert cli("show", "set", 2, "--json").json == stored
    assert "Fit and residual" in (lab / "r.html").read_text(encoding="utf-8")


def test_fit_prints_a_table_with_units(cli, lab):
    words = cli("fit", "pulses.csv", "--cell", "A1", *QUICK).out.split()
    assert {"R0", "τ2", "mΩ", "±", "pulses.csv"} <= set(words)


def test_a_file_is_stored_once_whatever_its_name(cli, lab):
    (lab / "copy.csv").write_bytes((lab / "pulses.csv").read_bytes())
    runs = cli("import", "copy.csv", "drive.csv", "drive.csv", "--cell", "A1", "--json").json["runs"]
    assert [(run["id"], run["new"]) for run in runs] == [(1, False), (2, True), (2, False)]
    twice = cli("fit", "pulses.csv", "copy.csv", "--cell", "A1", *QUICK, "--json")
    assert len(twice.json["runs"]) == 1
    assert any("fitted once" in note for note in twice.json["notes"])


def test_stored_runs_are_fitted_but_not_those_kept_for_validation(cli, lab):
    cli("validate", "drive.csv", "--cell", "A1")
    (lab / "pulses.csv").unlink()
    for choice, names in (([], ["pulses.csv"]), (["--run", 2, "--soc0", 0.9], ["drive.csv"])):
        assert [
            run["name"] for run in cli("fit", "--cell", "A1", *QUICK, *choice, "--json").json["runs"]
        ] == names


def test_a_reversed_sign_is_repaired_and_reported(cli, lab, pulse_log):
    known.write_csv(lab / "reversed.csv", known.changed(pulse_log, current_a=-pulse_log.current_a))
    outcome = cli("fit", "reversed.csv", "--cell", "B1", *QUICK, "--json")
    assert outcome.json["parameters"]["r0_ohm"]["value"] == pytest.approx(0.03, rel=0.01)
    assert "warning: reversed.csv" in outcome.err
    assert "sign" in outcome.err


def test_simulate_and_estimate_write_what_the_functions_return(cli, lab, drive_log):
    params = charkit.load_set("A1")
    known.write_csv(lab / "profile.csv", charkit.Log(drive_log.time_s, drive_log.current_a))
    assert cli("simulate", "profile.csv", "--cell", "A1", "--soc0", 0.9, "-o", "s.csv").code == 0
    assert (
        cli("estimate", "drive.csv", "--set", 1, "--soc0", 0.5, "--voltage-sigma", 0.02, "-o", "e.csv").code
        == 0
    )
    sensors = charkit.Sensors(voltage_sigma_v=0.02)
    for name, result, columns in (
        ("s.csv", charkit.simulate(params, drive_log, 0.9), ("time_s", "voltage_v", "soc")),
        (
            "e.csv",
            charkit.estimate(params, drive_log, soc0=0.5, sensors=sensors),
            ("time_s", "soc", "soc_sigma", "voltage_v"),
        ),
    ):
        assert table(name).dtype.names == columns
        for column in columns:
            assert table(name)[column] == pytest.approx(getattr(result, column), rel=1e-6)


def test_several_files_are_estimated_one_after_the_other(cli, lab, drive_log, pulse_log):
    assert cli("estimate", "drive.csv", "pulses.csv", "--cell", "A1", "-o", "e.csv", "--json").json[
        "rows"
    ] == len(drive_log) + len(pulse_log)
    written = table("e.csv")
    assert (np.diff(written["time_s"]) >= 0).all()
    assert written["soc"][len(drive_log) + 50] == pytest.approx(1.0, abs=0.01)


def test_validate_stores_its_scores_and_says_which_state_it_took(cli, lab):
    outcome = cli("validate", "drive.csv", "pulses.csv", "--cell", "A1", "--report", "r.html")
    assert "drive.csv: The reference counts charge from SOC 90.0" in outcome.out
    assert "opening rest" in outcome.out
    assert "pulses.csv (fitted)" in outcome.out
    given = cli("validate", "drive.csv", "--cell", "A1", "--soc0", 0.9, "--soc0-error", 0.05, "--json").json
    assert (given["validations"][0]["reference_basis"], given["validations"][0]["soc0"]) == (
        "given",
        pytest.approx(0.95),
    )
    assert cli("list", "validations", "--json").json["validations"][2:] == given["validations"]
    assert cli("report", "--set", 1, "-o", "later.html").code == 0
    assert (lab / "later.html").read_text(encoding="utf-8").count("drive.csv") == 2


def test_what_is_stored_can_be_listed_shown_and_compared(cli, lab):
    charkit.save_set(known.known_set(r0_ohm=0.06), "[bold]B1")
    cli("import", "drive.csv", "--cell", "[bold]B1")
    assert [(c["name"], c["runs"], c["sets"]) for c in cli("list", "cells", "--json").json["cells"]] == [
        ("A1", 1, 1),
        ("[bold]B1", 1, 1),
    ]
    assert [stored["id"] for stored in cli("list", "sets", "--cell", "[bold]B1", "--json").json["sets"]] == [
        2
    ]
    compared = cli("compare", "cells", "A1", "[bold]B1", "--soc", 0.4, "--json").json
    assert [one["at"][0]["r0_ohm"]["value"] for one in compared["sets"]] == pytest.approx(
        [0.03, 0.06], rel=0.03
    )
    for command, expected in [
        ("list cells", "[bold]B1"),
        ("list runs", "drive.csv"),
        ("list sets", "100.0"),
        ("list validations", "none"),
        ("show cell A1", "pulses.csv"),
        ("show run 1", "10,621"),
        ("show set 1", "least-squares"),
        ("show set 2", "R0 and 2 RC pairs"),
        ("compare runs 1 2", "drive.csv"),
        ("compare sets 1 2", "10 s resistance at 50 %"),
    ]:
        assert expected in cli(*command.split()).out, command
        assert cli(*command.split(), "--json").json


def test_a_wide_table_continues_below_on_a_narrow_terminal(cli, lab, monkeypatch):
    monkeypatch.setattr("charkit.cli.terminal._PIPE_WIDTH", 50)
    out = cli("show", "set", 1).out
    parameters = out[out.index("Parameters") : out.index("\n", out.rindex("τ2"))]
    assert max(map(len, parameters.splitlines())) <= 50
    assert parameters.count("SOC") > 1
    assert "τ2" in parameters


def test_a_refit_says_when_its_soh_cannot_be_compared(cli, lab):
    quick = "fit", "--cell", "A1", "--rc", 1, "--soc-points", 1
    assert "set 1 was fitted to the same data with --capacity 2.5" in cli(*quick).err
    assert "--rated" not in cli(*quick, "--capacity", 2.5).err
    assert "SOH is 10%, of a rated capacity of 25 Ah" in cli(*quick, "--capacity", 2.5, "--rated", 25).err
