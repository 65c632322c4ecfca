import csv
import json
import sqlite3
from contextlib import closing

import pytest

import charkit
from tests import known
from tests.spectra import CIRCUIT, FREQUENCY_HZ, TRUTH, impedance, measured, of_known_cell, write_table
from tests.virtual_lab import CYCLERS, FILL, write_bench, write_recipe

SOCS = (1.0, 0.75, 0.5, 0.25, 0.0)


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_inspect_finds_what_each_sample_file_holds(cli, shared):
    entries = json.loads((shared / "formats/expected.json").read_text(encoding="utf-8"))
    entries = [one for one in entries if one["kind"] == "spectrum"]
    assert len(entries) == 15
    for entry in entries:
        found = cli("inspect", shared / "formats" / entry["file"], "--json").json
        wanted = {key: x for key, x in entry.items() if not isinstance(x, str)}
        assert (found["kind"], found["vendor"], len(wanted)) == ("spectrum", entry["vendor"], 6)
        assert {key: found[key] for key in wanted} == pytest.approx(wanted, rel=1e-5), entry["file"]


def test_a_batch_goes_on_past_a_bad_file_and_stores_nothing_unasked(cli, tmp_path):
    write_table(tmp_path / "a.csv", [measured()])
    write_table(tmp_path / "b.csv", [charkit.Spectrum(FREQUENCY_HZ[:3], impedance()[:3])])
    (tmp_path / "c.csv").write_text("hello")
    outcome = cli("eis", "fit", "a.csv", "b.csv", "c.csv", "--circuit", CIRCUIT, "-o", "out.csv", "--json")
    (fit,), skipped = outcome.json["fits"], outcome.json["skipped"]
    assert {name: one["value"] for name, one in fit["parameters"].items()} == pytest.approx(TRUTH, rel=0.1)
    assert [cause[:5] for cause in skipped] == ["c.csv", "b.csv"]
    assert "b.csv: too few points" in outcome.err
    with (tmp_path / "out.csv").open(encoding="utf-8") as file:
        (row,) = csv.DictReader(file)
    assert float(row["R0_sigma"]) == fit["parameters"]["R0"]["sigma"]
    assert not (tmp_path / "charkit.db").exists()
    assert "semi-infinite diffusion" in cli("eis", "fit", "a.csv").out


def test_spectra_are_stored_once_and_their_fits_come_back(cli, tmp_path):
    write_table(tmp_path / "a.csv", [measured(0), measured(1)])
    command = "eis", "fit", "--cell", "A'1", "--circuit", CIRCUIT, "--bound", "R0=0.01:inf", "--json"
    first = cli(*command, "a.csv", "--soc", 0.2, "--soc", 0.7).json["fits"]
    again = cli(*command, "a.csv").json["fits"]
    assert [fit["spectrum_id"] for fit in first + again] == [1, 2, 1, 2]
    stored = cli(*command).json["fits"][1]
    assert (stored["soc"], stored["parameters"]) == (0.7, first[1]["parameters"])
    shown = cli("show", "spectrum", 2, "--json").json["fit"]
    assert all(shown[key] == stored[key] for key in shown.keys() - {"version", "created_at"})
    assert "τ of R2" in cli("show", "spectrum", 2).out

    cli(*command, "a.csv", "--unit", "impedance=mohm")
    spectra = charkit.load_spectra("A'1")
    assert [one.soc for one in spectra] == [0.2, 0.7]
    assert spectra[0].impedance_ohm == pytest.approx(measured(0).impedance_ohm / 1e3)
    assert len(cli("list", "spectra", "--json").json["spectra"]) == 4
    with closing(sqlite3.connect("charkit.db")) as connection, connection:
        connection.execute("UPDATE spectrum_points SET real_ohm = 1 WHERE spectrum_id = 4 AND entry = 0")
    assert "its points were changed" in cli(*command).json["skipped"][0]


def test_the_cells_of_one_table_are_stored_apart(cli, tmp_path):
    write_table(tmp_path / "a.csv", [of_known_cell(0.5, cell=name) for name in "xy"], "cell", "soc")
    (tmp_path / "ocv.csv").write_text("soc,ocv_v\n0,3.3\n1,4.2\n")
    made = cli("eis", "reduce", "a.csv", "--cell", "T", "--capacity", 2.5, "--ocv", "ocv.csv", "--json").json
    assert [one["cell"] for one in made["sets"]] == ["T/x", "T/y"]


def test_reduced_sets_make_a_history_and_run_the_estimator(cli, tmp_path, drive_log):
    spectra = [of_known_cell(soc, 1 / soh, soh=soh) for soh in (0.8, 1.0) for soc in SOCS]
    write_table(tmp_path / "z.csv", spectra, "soh", "soc", "voltage_v")
    known.write_csv(tmp_path / "drive.csv", drive_log)
    made = cli("eis", "reduce", "z.csv", "--cell", "B", "--capacity", 2.5, "--json").json
    assert [(one["soh"], one["fitter"]) for one in made["sets"]] == [(1.0, "spectra"), (0.8, "spectra")]
    (score,) = cli("validate", "drive.csv", "--set", 1, "--soc0", 0.9, "--json").json["validations"]
    assert score["voltage_rmse_v"] < 0.003
    assert cli("eis", "reduce", "--cell", "B", "--rc", 3).code == 0
    assert [one["set_id"] for one in cli("history", "--cell", "B", "--json").json["checkups"]] == [3, 4]


def test_a_cell_with_pulses_lends_its_ocv_and_both_reports_compare_them(cli, lab):
    write_table(lab / "z.csv", [of_known_cell(soc) for soc in SOCS[:4]], "soc")
    outcome = cli("eis", "reduce", "z.csv", "--cell", "A1", "--report", "z.html", "--json")
    assert outcome.json["capacity_ah"] == known.CAPACITY_AH
    assert "the OCV is that of set 1" in outcome.err
    cli("report", "--set", 1, "-o", "p.html")
    for name in ("z.html", "p.html"):
        page = (lab / name).read_text(encoding="utf-8")
        assert "set 2, from spectra" in page and "set 1, from logs (fitted to it)" in page
    assert [one["set_id"] for one in cli("history", "--cell", "A1", "--json").json["checkups"]] == [1]


def test_spectra_from_the_bench_come_in_through_the_store(cli, tmp_path):
    write_bench(tmp_path / "bench.toml", CYCLERS["2450"] | {"impedance": "palmsens-emstat4"})
    rest = '{ do = "rest", sample_s = 10, until.time_s = 900 }'
    sweep = '{ do = "eis", highest_hz = 1000, lowest_hz = 0.02, points_per_decade = 4 }'
    down = '{ do = "current", current_c = -1, sample_s = 10, until.charge_ah = 0.1 }'
    write_recipe(tmp_path / "r.toml", FILL, rest, sweep, *(down, rest, sweep) * 4)
    assert cli("run", "r.toml", "--cell", "A1").code == 0
    with closing(sqlite3.connect("charkit.db")) as connection, connection:
        connection.execute("DELETE FROM spectrum_points WHERE spectrum_id = 5 AND entry > 10")
    found = cli("eis", "fit", "--cell", "A1", "--json").json
    assert [fit["soc"] for fit in found["fits"]] == pytest.approx([1, 0.8, 0.6, 0.4], abs=0.01)
    assert max(fit["residual"] for fit in found["fits"]) < 0.02
    assert "--spectrum 5 takes it" in found["skipped"][0]
    made = cli("eis", "reduce", "--cell", "A1", "--json").json
    assert (made["capacity_ah"], len(made["settings"]["spectra"])) == (0.5, 4)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("fit z.csv --circuit R0-p(R1,C1", "a ')' is missing"),
        ("fit z.csv --circuit R0-R0 --cell A1", "duplicate element name 'R0'"),
        ("fit z.csv --fix R0=1", "name the circuit too"),
        ("fit z.csv --fmin 1e9 --cell A1", "too few points"),
        ("fit z.csv --soc 50", "must be a fraction"),
        ("fit z.csv --soc 0.1 --soc 0.2", "given 2 times for 1 spectrum"),
        ("fit z.csv --soc0 1", "give --capacity"),
        ("fit z.csv nothing.csv", "no such file"),
        ("fit z.csv -o z.csv", "would be overwritten"),
        ("fit z.csv -o out --report out", "name another output"),
        ("fit pulses.csv", "no frequency with an impedance"),
        ("fit pulses.csv drive.csv", "none of the 2 files"),
        ("fit", "name files"),
        ("fit --cell A1", "has no spectra"),
        ("fit --cell A1 --unit impedance=mohm", "do not change stored spectra"),
        ("fit --cell A1 --spectrum 9", "there is no spectrum 9"),
        ("reduce z.csv --cell A1", "its SOC is not known"),
        ("reduce z.csv --cell New --soc 0.5", "give --capacity"),
        ("reduce z.csv --cell New --soc 0.5 --capacity 2", "give --ocv"),
        ("reduce z.csv --cell A1 --soc 0.5 --capacity -2", "positive number"),
    ],
)
def test_one_message_exit_2_and_nothing_changed(cli, lab, command, cause):
    write_table(lab / "z.csv", [measured()])
    before = snapshot(lab)
    code, out, err = cli("eis", *command.split(), "--json")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert snapshot(lab) == before


def test_an_output_that_fails_takes_the_fits_with_it(cli, lab, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("charkit.lab.eis.fit._table_text", full_disk)
    write_table(lab / "z.csv", [measured()])
    before = snapshot(lab)
    code, _, err = cli(
        "eis", "fit", "z.csv", "--cell", "A1", "--circuit", CIRCUIT, "-o", "o", "--report", "r"
    )
    assert (code, snapshot(lab)) == (2, before)
    assert "No space left" in err


def test_a_batch_that_is_too_short_to_check_says_so(cli, tmp_path):
    write_table(tmp_path / "a.csv", [measured(0), measured(1)])
    outcome = cli("eis", "fit", "a.csv", "--circuit", "R0-p(R1,C1)", "--fmin", 100, "--fmax", 500)
    assert "too few points to check" in outcome.out
