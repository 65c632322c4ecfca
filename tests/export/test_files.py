"""Which files are written, and that none is harmed. And the csv format."""

import errno
import io
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import charkit
from charkit.model.data.table import AXES
from tests import tabled
from tests.export.kinds import AWKWARD

NUMBERS = (*AXES, "value", "sigma", "spread")


def listing(folder="."):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def test_csv_reads_back_equal(sets, tmp_path):
    charkit.export_set(sets.values(), tmp_path / "a.csv", cell=AWKWARD)
    frame = pd.read_csv(tmp_path / "a.csv", converters=dict.fromkeys(NUMBERS, lambda x: float(x or "nan")))
    assert set(frame["cell"]) == {"'" + AWKWARD}
    for params, (_, stage) in zip(sets.values(), frame.groupby("stage"), strict=True):
        assert list(stage["parameter"].unique()) == list(params.tables)
        for name, rows in stage.groupby("parameter"):
            table, axes = params.tables[name], rows[list(AXES)].dropna(axis=1)
            assert list(axes) == list(table.axes)
            for axis, points in zip(axes, np.meshgrid(*table.axes.values(), indexing="ij"), strict=True):
                np.testing.assert_equal(axes[axis].to_numpy(), points.ravel())
            for key in ("value", "sigma", "spread"):
                np.testing.assert_equal(rows[key].to_numpy(), getattr(table, key).ravel())


@pytest.mark.parametrize(("cell", "shown"), [("A1", "A1"), (" @x", "' @x"), ("-1", "'-1"), ("a;=1", "a;=1")])
def test_a_name_is_no_formula_whatever_splits_the_row(cell, shown, tmp_path):
    charkit.export_set(tabled.plain(), tmp_path / "a.csv", cell=cell)
    row = (tmp_path / "a.csv").read_text().splitlines()[1]
    assert pd.read_csv(io.StringIO(row), header=None)[0][0] == shown
    assert row.startswith(f'"{shown}"')


@pytest.mark.parametrize(
    ("form", "names"),
    [
        ("csv", ["A1.csv"]),
        ("pybamm", ["A1_1_soh100.json", "A1_2_soh80.json"]),
        ("thevenin", ["A1_1_soh100.py", "A1_2_soh80.py"]),
        ("mat", ["A1_1_soh100.mat", "A1_1_soh100_example.m", "A1_2_soh80.mat", "A1_2_soh80_example.m"]),
        ("c", ["A1.c", "A1.h", "A1_tables.h", "A1_test.c"]),
    ],
)
def test_all_stages_are_written_and_replaced_only_when_asked(cli, form, names):
    for soh in (1.0, 0.8):
        charkit.save_set(tabled.plain(soh), "A1")
    command = ("export", "--cell", "A1", "--all-soh", "--format", form, "-o", "out/", "--json")
    done = cli(*command).json
    assert (done["set_ids"], [Path(file).name for file in done["files"]]) == ([1, 2], names)
    for name in names[:-1]:
        Path("out", name).unlink()
    Path("out", names[-1]).write_bytes(b"mine")
    refused = cli(*command)
    assert (refused.code, listing("out")) == (2, {names[-1]: b"mine"})
    assert "--force" in refused.err
    assert cli(*command, "--force").code == 0
    assert sorted(listing("out")) == sorted(names)
    assert b"mine" not in listing("out").values()


def test_a_set_over_soh_is_split_where_the_target_holds_one_stage(cli, sets):
    charkit.save_set(sets["over_soh"], "A1")
    assert "as it is at SOH 0.900" in cli("export", "--cell", "A1", "-o", "a.py").err
    done = cli("export", "--cell", "A1", "--all-soh", "-o", "a.py", "--json").json
    assert (done["files"], done["notes"]) == (["a_1_soh100.py", "a_2_soh90.py", "a_3_soh80.py"], [])


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failure_at_the_second_file_leaves_all_as_it_was(step, tmp_path, monkeypatch):
    charkit.export_set(tabled.plain(), tmp_path / "a.mat")
    before, calls, real = listing(tmp_path), [], getattr(os, step)

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == {"fsync": 2, "replace": 4}[step]:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(*arguments)

    monkeypatch.setattr(os, step, failing)
    with pytest.raises(charkit.InputError, match=r"a_example.m: it cannot be written \(No space"):
        charkit.export_set(tabled.plain(0.8), tmp_path / "a.mat", force=True)
    assert listing(tmp_path) == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "a.txt"], "its name tells no format"),
        (["-o", "a", "--format", "xml"], "unknown format 'xml'; choose from: json, csv, mat"),
        (["-o", "a.csv", "--format", "mat"], ".csv is the suffix of another format"),
        (["-o", "no/a.csv"], "the folder no does not exist"),
        (["-o", "it's.mat"], "leave out quotes"),
        (["-o", "charkit.db", "--format", "csv", "--force"], "would be overwritten"),
        (["-o", "a.csv", "--tuned"], "the csv format holds no filter"),
        (["-o", "a.py", "--voltage-sigma", "0.01"], "the thevenin format holds no filter"),
        (["-o", "a.c", "--tuned"], "set 1 has no tuning for ekf or dekf"),
        (["-o", "a.c", "--tuning", "rc_noise_v=1,2,3"], "rc_noise_v has 3 values"),
        (["-o", "a.csv", "--all-soh", "--set", "1"], "and no --set"),
    ],
)
def test_a_bad_request_writes_nothing(cli, arguments, message):
    charkit.save_set(tabled.plain(), "A1")
    before = listing()
    outcome = cli("export", "--cell", "A1", *arguments)
    assert (outcome.code, outcome.err.count("\n"), listing()) == (2, 1, before)
    assert message in outcome.err


def test_a_stored_tuning_reaches_its_own_filter(cli):
    charkit.save_set(tabled.plain(), "A1")
    charkit.save_tuning(charkit.Tuning(voltage_noise_v=0.5), "dekf", "A1")
    assert "no tuning for ekf, which keeps" in cli("export", "--cell", "A1", "-o", "a.c", "--tuned").err
    ekf, dekf = Path("a_tables.h").read_text().split("dekf_models")
    assert (".r = DERIVED" in ekf, ".r = K(0.25)" in dekf) == (True, True)


def test_a_file_does_not_hide_a_module(tmp_path):
    assert (
        charkit.export_set(tabled.plain(), tmp_path, "thevenin", cell="numpy").files[0].name
        == "cell_numpy.py"
    )
    assert "may hide it" in charkit.export_set(tabled.plain(), tmp_path / "thevenin.py").notes[0]


def test_a_link_to_itself_and_a_wrong_argument_get_a_message(tmp_path):
    (tmp_path / "a.csv").symlink_to("a.csv")
    with pytest.raises(charkit.InputError, match="it cannot be written"):
        charkit.export_set(tabled.plain(), tmp_path / "a.csv")
    with pytest.raises(charkit.InputError, match="sensors must be"):
        charkit.export_set(tabled.plain(), tmp_path / "a.json", sensors={"voltage_sigma_v": 0.01})
