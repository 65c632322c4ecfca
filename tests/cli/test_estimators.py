"""`estimate`, `tune` and `validate` with more than the default filter."""

import numpy as np
import pytest

import charkit
from charkit.estimators.estimator import METHODS
from tests import known


def run(cli, command):
    return cli(*command.split())


def columns(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def test_estimate_carries_what_it_tracks_from_file_to_file(cli, lab):
    options = "--cell A1 --method joint-ekf --soc0 0.7 --capacity0 2.8 -o out.csv"
    options += " --tuning capacity_start_sigma_ah=0.5"
    answer = cli("estimate", "drive.csv", "drive.csv", *options.split(), "--json").json
    log, out = charkit.read_log("drive.csv"), columns("out.csv")
    tuning = charkit.Tuning(capacity_start_sigma_ah=0.5)
    first = charkit.estimate(charkit.load_set("A1"), log, "joint-ekf", 0.7, capacity0_ah=2.8, tuning=tuning)
    assert out["capacity_ah"][: len(log)] == pytest.approx(first.capacity_ah)
    assert out["capacity_ah"][len(log)] == pytest.approx(known.CAPACITY_AH, abs=0.05)
    assert out.dtype.names[4:] == ("capacity_ah", "capacity_sigma_ah")
    assert (answer["last"]["capacity_ah"], answer["diverged_rows"]) == pytest.approx(
        (out[-1]["capacity_ah"], 0)
    )


def test_estimate_says_when_it_has_diverged(cli, lab, drive_log):
    known.write_csv(
        lab / "worn.csv", known.changed(drive_log, voltage_v=drive_log.voltage_v + 0.1 * drive_log.current_a)
    )
    outcome = cli("estimate", "worn.csv", "--cell", "A1", "-o", "out.csv", "--json")
    assert "warning: worn.csv: the filter has diverged" in outcome.err
    assert outcome.json["diverged_rows"] > 0


def test_a_stored_tuning_serves_estimate_and_validate(cli, lab, drive_log):
    known.write_csv(lab / "short.csv", drive_log[:1000])
    tuned = run(cli, "tune short.csv --cell A1 --method ekf --json").json
    tuning = charkit.load_tuning("ekf", "A1")
    assert tuning == charkit.Tuning(**tuned["tuning"]) and tuning.textbook
    assert cli("list", "tunings", "--json").json["tunings"] == [tuned]

    answer = run(cli, "estimate drive.csv --cell A1 --method ekf:tuned --soc0 0.7 -o out.csv --json").json
    expected = charkit.estimate(
        charkit.load_set("A1"), charkit.read_log("drive.csv"), soc0=0.7, tuning=tuning
    )
    assert columns("out.csv")["soc_sigma"] == pytest.approx(expected.soc_sigma)
    assert answer["tuning_id"] == tuned["id"]

    outcome = run(cli, "validate short.csv drive.csv --cell A1 --method ekf --method ekf:tuned --json")
    rows = outcome.json["validations"]
    assert [(row["tuning_id"], row["tuned"]) for row in rows] == [
        (None, False),
        (1, True),
        (None, False),
        (1, False),
    ]
    assert rows[2]["mean_sigma"] != rows[3]["mean_sigma"]
    assert outcome.err.count("was tuned on this log") == 1
    assert "ekf:tuned (on this log)" in cli("list", "validations").out


def test_a_tuning_from_the_loop_knows_its_drive(cli, lab):
    loop = "--cell A1 --drive mixed --soc0 0.3 --json"
    tuned = run(cli, f"tune {loop} --method ekf").json
    same, aged = run(cli, f"validate {loop} --soh 1 --soh 0.9 --method ekf:tuned").json["validations"]
    assert (tuned["run_ids"], same["tuned"], aged["tuned"]) == ([same["run_id"]], True, False)


def test_all_methods_side_by_side(cli, lab):
    outcome = run(cli, "validate drive.csv --cell A1 --method all")
    assert [line.split()[0] for line in outcome.out.splitlines()[4 : 4 + len(METHODS)]] == list(METHODS)
    rows = {row["method"]: row for row in cli("list", "validations", "--json").json["validations"]}
    assert rows.pop("coulomb")["converged_s"] is None
    assert all(row["soc_rmse"] < 0.02 and row["converged_s"] is not None for row in rows.values())
    assert rows["ekf"]["capacity_rmse_ah"] is None and rows["dekf"]["capacity_rmse_ah"] < 0.1


def test_a_long_life_is_summed_up(cli, lab, drive_log):
    known.write_csv(lab / "short.csv", drive_log[:700])
    files = ["drive.csv", *["short.csv"] * 15]
    out = cli("validate", *files, "--cell", "A1", "--life", "--capacity", 2.4, "--report", "r.html").out
    rows = cli("list", "validations", "--json").json["validations"]
    assert [(row["life_entry"], row["reference_capacity_ah"]) for row in rows] == [
        (n, 2.4) for n in range(16)
    ]
    assert out.splitlines()[4].split()[:2] == [
        "ekf",
        f"{100 * np.mean([row['soc_rmse'] for row in rows]):.2f}",
    ]
    assert "short.csv" not in out and "15 of them are plotted" in (lab / "r.html").read_text(encoding="utf-8")


def test_drives_are_stored_with_their_truth_and_their_trials(cli, lab):
    (lab / "trace.csv").write_text("time_s,speed\n0,0\n20,100\n200,100\n220,0\n")
    command = (
        "validate --cell A1 --drive trace.csv --unit speed=km/h --soh 0.9 --soh 0.8 --life --method joint-ekf"
    )
    options = "--vehicle mass_kg=1200 --trials 3 --seed 7 --current-error 0.01 --json"
    first, second = cli(*command.split(), *options.split()).json["validations"]
    assert [(row["soh"], row["life_entry"]) for row in (first, second)] == [(0.9, 0), (0.8, 1)]
    assert (first["capacity0_ah"], second["capacity0_ah"]) == pytest.approx((2.5, 2.25), abs=0.08)
    assert (second["drive"]["vehicle"]["mass_kg"], second["seed"]) == (1200, 7)

    trials = cli("show", "validation", second["id"], "--json").json["trial_scores"]
    errors = [trial["soc_rmse"] for trial in trials]
    assert len(set(errors)) == 3 and np.mean(errors) == pytest.approx(second["soc_rmse"])
    assert "The current reads 10 mA high" in cli("show", "validation", second["id"]).out

    (again,) = cli("validate", "--cell", "A1", "--run", second["run_id"], "--json").json["validations"]
    assert (again["reference_soc0"], again["reference_capacity_ah"]) == pytest.approx((1.0, 2.0))
    assert [run["name"] for run in cli("fit", "--cell", "A1", "--rc", 1, "--json").json["runs"]] == [
        "pulses.csv"
    ]
