import zipfile

import numpy as np
import pytest

import charkit
from tests import known, tabled

QUICK = ("--cell", "A", "--soc-points", 1)


@pytest.fixture
def life(tmp_path):
    """Check-ups as two files and a sub-folder, between which one is unreadable and one has no current."""
    folder = tmp_path / "life"
    (folder / "c10").mkdir(parents=True)
    known.write_csv(folder / "c1.csv", tabled.checkup(1.0))
    known.write_csv(folder / "c2.csv", tabled.checkup(0.9, 1))
    (folder / "c3.csv").write_text("nothing\n")
    known.write_csv(folder / "c4.csv", charkit.Log(np.arange(99.0), np.zeros(99), np.full(99, 3.7)))
    known.write_csv(folder / "c10" / "pulses.csv", tabled.checkup(0.8, 2))
    return folder


def names(outcome):
    return [one["name"] for one in outcome.json["checkups"]]


def test_a_history_is_fitted_once_and_a_mended_checkup_takes_its_place(cli, life):
    first = cli("history", life, *QUICK, "--rated", 2.5, "--json")
    assert names(first) == ["c1.csv", "c2.csv", "c10"]
    assert [one["soh"] for one in first.json["checkups"]] == pytest.approx([1.0, 0.9, 0.8], abs=0.002)
    assert [one["name"] for one in first.json["failed"]] == ["c3.csv", "c4.csv"]
    assert "no set: c4.csv" in first.err
    assert len(cli("list", "runs", "--json").json["runs"]) == 3

    again = cli("history", life, *QUICK, "--json").json
    assert (again["fitted"], again["skipped"]) == (0, 3)

    known.write_csv(life / "c3.csv", tabled.checkup(0.85, 3))
    assert cli("history", life, *QUICK, "--json").json["fitted"] == 1
    assert names(cli("history", "--cell", "A", "--json")) == ["c1.csv", "c2.csv", "c3.csv", "c10"]
    assert charkit.load_set("A").soh == pytest.approx(0.8, abs=0.002)


def test_each_log_in_a_zip_is_a_checkup_and_derived_sets_are_none(cli, life, tmp_path):
    with zipfile.ZipFile(tmp_path / "life.zip", "w") as archive:
        for name in ("c2.csv", "c1.csv", "c3.csv"):
            archive.write(life / name, name)
    made = cli("history", "life.zip", *QUICK, "--rc", 1, "--combine", "--json").json
    assert [one["name"] for one in made["failed"]] == ["c3.csv"]
    assert "Over SOH" in cli("show", "set", made["set_id"]).out
    assert "--cell now means this set" in cli("history", "--cell", "A", "--at-soh", 0.95).out
    assert charkit.load_set("A").capacity_ah == pytest.approx(0.95 * 2.5, rel=0.002)
    assert names(cli("history", "--cell", "A", "--json")) == ["c1.csv", "c2.csv"]
    scored = cli("validate", life / "c2.csv", "--set", made["set_id"], "--soc0", 1, "--json").json
    assert scored["validations"][0]["fitted"] and scored["validations"][0]["voltage_rmse_v"] < 0.002


def test_sets_from_fit_are_checkups_and_can_be_brought_to_one_circuit(cli, life):
    for name, pairs, capacity in (("c1.csv", 0, 2.5), ("c2.csv", 1, 2.3)):
        assert cli("fit", life / name, *QUICK, "--rc", pairs, "--capacity", capacity).code == 0
    refused = cli("history", "--cell", "A", "--combine")
    assert refused.code == 2 and "--rc 1" in refused.err
    done = cli("history", "--cell", "A", "--rc", 1, "--combine", "--json").json
    assert [(one["rc_pairs"], one["capacity_ah"]) for one in done["checkups"]] == [(1, 2.5), (1, 2.3)]
    assert charkit.load_set("A").measured["soh"] == pytest.approx((0.92, 1.0))


def test_the_options_of_fit_reach_each_checkup_and_a_change_of_them_refits(cli, life):
    def fitted(*options, shift_v=0.0):
        table = np.column_stack([known.SOC, known.ocv_v(known.SOC) + shift_v])
        np.savetxt("ocv.csv", table, "%.6g", ",", header="soc,ocv_v", comments="")
        given = ("--rc", 1, "--ocv", "ocv.csv", "--no-hysteresis", "--bound", "r1_ohm=0.001:", "--seed", 7)
        return cli("history", life / "c1.csv", life / "c2.csv", *QUICK, *given, *options, "--json").json[
            "fitted"
        ]

    assert [fitted(), fitted("--repeats", 1), fitted(shift_v=0.001)] == [2, 0, 2]
    assert [fitted("--fix", "tau1_s=40", shift_v=0.001) for _ in range(2)] == [2, 0]
    assert cli("history", "--cell", "A", "--rc", 2, "--json").json["fitted"] == 2
    params = charkit.load_set("A")
    used = params.provenance.settings
    assert (used["ocv"], used["hysteresis"], used["bounds"]) == ("given", False, {"r1_ohm": [0.001, None]})
    assert (params.at()["tau1_s"].value, params.provenance.seed) == (pytest.approx(40), 7)


def test_sets_for_another_temperature_are_kept_apart(cli):
    for soh, temperature_c in ((1.0, 0.0), (1.0, 25.0), (0.9, 0.0), (0.9, 26.0)):
        charkit.save_set(tabled.plain(soh, temperature_c=temperature_c), "A")
    outcome = cli("history", "--cell", "A", "--combine")
    assert "2 of 4 sets are for other temperatures" in outcome.err
    assert charkit.load_set("A").temperature_c == 25.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("life/c3.csv life/c4.csv", "no check-up could be fitted"),
        ("life missing.csv", "missing.csv"),
        ("life --at-soh 90", "fraction"),
        ("life --at-soh 0.9 --combine", "one at a time"),
        ("life --capacity 2.5", "for each of its 4"),
        ("life --sign up", "unknown sign"),
        ("life --report life/c1.csv", "overwritten"),
        ("life --optimizer best", "error: unknown optimizer"),
        ("life --repeats 3", "error: least squares"),
        ("life --fix r0=1", "error: unknown parameter"),
        ("life --no-hysteresis --fix hysteresis_rate=30", "error: hysteresis_rate"),
        ("life --ocv life/c3.csv --report life/c3.csv", "overwritten"),
        ("--soc-points 3", "apply to files"),
        ("--no-hysteresis", "apply to files"),
        ("", "no such database"),
    ],
)
def test_a_bad_history_is_one_message_and_stores_nothing(cli, life, tmp_path, arguments, message):
    outcome = cli("history", "--cell", "A", *arguments.split())
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err
    assert not (tmp_path / "charkit.db").exists()


def test_cells_are_pooled_under_the_name_of_their_type(cli):
    for name, r0_ohm in (("A", 0.03), ("B", 0.034), ("C", 0.038)):
        charkit.save_set(tabled.plain(r0_ohm=r0_ohm), name)
    made = cli("pool", "A", "B", "--set", 3, "--cell", "T", "--json").json
    assert [one["name"] for one in made["settings"]["sources"]] == ["A, set 1", "B, set 2", "C, set 3"]
    assert charkit.load_set("T").at()["r0_ohm"] == pytest.approx((0.034, 0.0, 0.004))
    assert all(
        text in cli("show", "set", made["id"]).out for text in ("Spread", "3 cells, pooled", "B, set 2")
    )
    assert "spread" in cli("compare", "cells", "A", "T").out
    for arguments, message in (("A --cell T", "two"), ("A A --cell T", "twice"), ("A B --cell C", "hide")):
        assert message in cli("pool", *arguments.split()).err
    assert len(cli("list", "sets", "--json").json["sets"]) == 4


def test_a_set_over_the_operating_range_is_shown_and_compared(cli):
    charkit.save_set(tabled.rich(), "A")
    charkit.save_set(tabled.plain(temperature_c=0.0), "B")
    out = cli("show", "set", 1, "--polynomial", 3).out
    expected = (
        "40.0 (extrapolated)",
        "over current",
        "Hysteresis rate γ",
        "Coulombic",
        "Spread",
        "Power of SOC",
    )
    assert [text for text in expected if text not in out] == []
    curve = cli("show", "set", 1, "--polynomial", 2, "--json").json["ocv_polynomial"]
    assert curve["coefficients"] == pytest.approx([0.3, 0.6, 3.3], abs=1e-3)
    cold = cli("compare", "sets", 1, 2, "--temperature", 0, "--soc", 0.5, "--json").json["sets"]
    assert cold[0]["at"][0]["r0_ohm"]["value"] == pytest.approx(0.03 * tabled.arrhenius(0.0))
    assert "set 2 says nothing of 25 °C" in cli("compare", "sets", 1, 2, "--temperature", 25).err
