import json
import os

import numpy as np
import pytest

import charkit
from charkit.batch.sources import Source
from charkit.formats.logs.read import read_log
from charkit.store import batches
from tests import spectra, tabled
from tests.batch.labs import AGES, QUICK, drive, numbers, put, write_lab

HERE = (*QUICK, "--workers", 1, "--json")


def order_of(cli, cell):
    return [one["name"] for one in cli("history", "--cell", cell, "--json").json["checkups"]]


def test_a_lab_is_fitted_pooled_and_validated_once(cli, tmp_path):
    write_lab(tmp_path / "nmc")
    first = cli("batch", "nmc", *HERE).json
    assert [(one["cell"], one["checkup"]) for one in first["sets"]] == [(c, n) for c in "AB" for n in AGES]
    assert [one["soh"] for one in first["sets"]] == pytest.approx([1, 0.9, 0.8, 0.99, 0.89, 0.79], abs=0.002)
    assert [one["soh"] for one in first["pools"]] == pytest.approx([0.995, 0.895, 0.795], abs=0.002)
    assert [one["set_id"] for one in first["validations"]] == [one["id"] for one in first["sets"]]
    assert all(one["voltage_rmse_v"] < 0.005 and not one["fitted"] for one in first["validations"])
    assert charkit.load_set("nmc").soh == pytest.approx(0.795, abs=0.002)
    assert order_of(cli, "B") == list(AGES)

    stored = numbers("charkit.db")
    (tmp_path / "nmc").rename(tmp_path / "moved")
    again = cli("batch", "moved", "--pool", "nmc", *HERE).json
    assert (again["done"], again["skipped"]) == (0, first["done"])
    assert numbers("charkit.db") == stored
    assert "cycle 200" in cli("batch", "moved", "--pool", "nmc", *QUICK, "--report", "pages").out
    assert "cycle 200" in (tmp_path / "pages/B.html").read_text(encoding="utf-8")


def test_a_changed_file_replaces_its_checkup_and_a_late_one_takes_its_place(cli, tmp_path):
    write_lab(tmp_path / "lab", "A")
    assert cli("batch", "lab", *HERE).json["done"] == 6
    put(tmp_path / "lab/A/cycle 90/pulses.csv", tabled.checkup(0.92, 7))
    put(tmp_path / "lab/A/cycle 150/pulses.csv", tabled.checkup(0.85, 8))
    second = cli("batch", "lab", *HERE).json
    assert [one["new"] for one in second["sets"]] == [False, True, True, False]
    assert any("replaces set 2" in note for note in second["notes"])
    assert order_of(cli, "A") == ["fresh", "cycle 90", "cycle 150", "cycle 200"]
    assert charkit.load_set("A").soh == pytest.approx(0.8, abs=0.002)
    assert charkit.load_set(set_id=2).soh == pytest.approx(0.9, abs=0.002)


def test_checkups_are_known_again_in_a_moved_folder_but_not_in_another(cli, tmp_path):
    for name, soh in (("fresh", 1.0), ("aged", 0.9)):
        put(tmp_path / "lab/A" / name / "pulses.csv", tabled.checkup(soh, 1))
    cli("batch", "lab", *HERE)
    put((tmp_path / "lab").rename(tmp_path / "moved") / "A/fresh/pulses.csv", tabled.checkup(0.99, 2))
    cli("batch", "moved", *HERE)
    assert order_of(cli, "A") == ["fresh", "aged"]
    put(tmp_path / "later/A/aged/pulses.csv", tabled.checkup(0.8, 3))
    cli("batch", "later", *HERE)
    assert order_of(cli, "A") == ["fresh", "aged", "aged"]


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
def test_a_checkup_replaces_none_that_links_to_the_same_file(cli, tmp_path):
    shared = put(tmp_path / "shared.csv", drive(1.0, 1))
    for n, name in enumerate(("fresh", "aged")):
        put(tmp_path / "lab/A" / name / "pulses.csv", tabled.checkup(1.0, n))
        (tmp_path / "lab/A" / name / "more.csv").symlink_to(shared)
        cli("batch", "lab", *HERE)
    assert order_of(cli, "A") == ["fresh", "aged"]
    assert (
        cli("batch", "lab", "--dry-run", "-o", "m.csv").code == cli("batch", "m.csv", "--dry-run").code == 0
    )


def test_the_cell_stays_at_its_latest_checkup_when_the_last_fit_fails(cli, tmp_path):
    put(tmp_path / "lab/A/2/pulses.csv", tabled.checkup(0.9, 1))
    cli("batch", "lab", *HERE)
    put(tmp_path / "lab/A/1/pulses.csv", tabled.checkup(1.0, 2))
    put(tmp_path / "lab/A/3/pulses.csv", tabled.checkup(0.8, 3)).write_bytes(b"")
    assert cli("batch", "lab", *HERE).code == 1
    assert charkit.load_set("A").soh == pytest.approx(0.9, abs=0.002)


def test_files_that_fail_are_listed_each_time_and_stop_no_other(cli, tmp_path):
    lab = write_lab(tmp_path / "lab", "A")
    (lab / "A/fresh/notes.txt").write_text("the chamber's door was open\n", encoding="utf-8")
    put(lab / "A/fresh/rest/pulses.csv", charkit.Log(np.arange(99.0), np.zeros(99), np.full(99, 3.7)))
    (lab / "A/cycle 90/pulses.csv").write_bytes(b"")
    for _ in range(2):
        done = cli("batch", "lab", *HERE)
        data = json.loads(done.out)
        assert done.code == 1 and [one["checkup"] for one in data["sets"]] == ["fresh", "cycle 200"]
        failed = {one["file"]: one["cause"] for one in data["failed"]}
        assert set(failed) == {
            *("A/fresh/notes.txt", "A/fresh/rest/pulses.csv", "A/cycle 90/pulses.csv", "A/cycle 90/drive.csv")
        }
        assert "no current flows" in failed["A/fresh/rest/pulses.csv"]
        assert "failed: A/cycle 90/drive.csv: its check-up has no set" in done.err
    put(lab / "A/cycle 90/pulses.csv", tabled.checkup(0.9, 1))
    assert json.loads(cli("batch", "lab", *HERE).out)["done"] == 2
    assert order_of(cli, "A") == list(AGES)


def test_a_later_version_tries_a_file_again_that_was_left_out(cli, tmp_path, monkeypatch):
    for name in "ab":
        put(tmp_path / f"lab/A/{name}.csv", tabled.checkup(1.0, ord(name)))
    logs = Source.logs
    with monkeypatch.context() as older:
        older.setattr("charkit.lab.batch.checkups.__version__", "0.0.1")
        older.setattr(Source, "logs", lambda one: logs(one) if "a" in one.entry.path.stem else read_log("x"))
        assert cli("batch", "lab", *HERE).code == 1
    assert cli("batch", "lab", *HERE).code == 0
    assert len(charkit.load_set("A").provenance.runs) == 2 and len(order_of(cli, "A")) == 1


def test_a_batch_in_which_nothing_works_stores_nothing(cli, tmp_path):
    (tmp_path / "m.csv").write_text("file,cell\ngone.csv,A\n", encoding="utf-8")
    done = cli("batch", "m.csv", *HERE)
    assert done.code == 2 and "failed: gone.csv" in done.err
    assert not cli("list", "cells", "--json").out.count('"A"')


@pytest.mark.parametrize("stored_before", [1, 4])
def test_an_interrupted_batch_ends_as_a_whole_one_does(cli, tmp_path, monkeypatch, stored_before):
    write_lab(tmp_path / "lab", ages={"fresh": 1.0, "aged": 0.9})
    whole = cli("batch", "lab", *HERE, "--db", "whole.db").json
    calls, add_step = iter(range(99)), batches.add_step

    def interrupted(*arguments):
        if next(calls) == stored_before:
            raise KeyboardInterrupt  # inside the transaction, after its results were written
        return add_step(*arguments)

    monkeypatch.setattr(batches, "add_step", interrupted)
    stopped = cli("batch", "lab", *HERE)
    assert stopped.code == 130 and "the same command goes on" in stopped.err
    rest = cli("batch", "lab", *HERE).json
    assert (rest["skipped"], rest["done"]) == (stored_before, whole["done"] - stored_before)
    assert numbers("charkit.db") == numbers("whole.db")


def test_a_manifest_gives_what_files_do_not_tell(cli, tmp_path):
    write_lab(tmp_path / "lab", "ABC", {"x": 1.0})
    spectra.write_table(tmp_path / "lab/eis.csv", [spectra.of_known_cell(0.5)], "voltage_v")
    rows = [f"{cell}/x/pulses.csv,{cell},,{kind},10,,2.6" for cell, kind in zip("ABC", "ppq", strict=True)]
    rows += ["A/x/drive.csv,A,validation,,10,0.7,", "eis.csv,A,,,10,,"]
    header = "file,cell,purpose,type,temperature_c,soc0,capacity_ah"
    (tmp_path / "lab/m.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    done = cli("batch", "lab/m.csv", *HERE, "--method", "ekf", "--method", "sif").json
    assert [(one["temperature_c"], one["capacity_ah"]) for one in done["sets"]] == [(10, 2.6)] * 3
    assert [one["cell"] for one in done["pools"]] == ["p"]
    assert [one["method"] for one in done["validations"]] == ["ekf", "sif"]
    assert done["validations"][0]["soc_rmse"] == pytest.approx(0.2, abs=0.02)  # that soc0 is wrong by so much
    assert len(done["spectra"][0]["fit_ids"]) == 1
    (spectrum,) = cli("list", "spectra", "--json").json["spectra"]
    assert (spectrum["temperature_c"], spectrum["soc"]) == pytest.approx((10, 0.52), abs=0.02)
