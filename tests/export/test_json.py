import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest

import charkit
from charkit.export.json.schema import SCHEMA_FILE, json_schema
from tests import known, tabled
from tests.export.kinds import AWKWARD, assert_same

SCHEMA = json.loads(SCHEMA_FILE.read_text(encoding="utf-8"))
FIRST = Path(__file__).with_name("version-1.json")  # as it was released; never write it anew


def rows(db, table, *without):
    with closing(sqlite3.connect(db)) as connection:
        connection.row_factory = sqlite3.Row
        found = [dict(row) for row in connection.execute(f"SELECT * FROM {table}")]
    return [{key: value for key, value in row.items() if key not in without} for row in found]


def test_the_shipped_schema_is_that_of_the_reader():
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    assert jsonschema.Draft202012Validator(json_schema()).is_valid(json.loads(FIRST.read_bytes()))
    assert set(SCHEMA["$defs"]) == set(json_schema()["$defs"])
    for name, part in json_schema()["$defs"].items():
        assert list(SCHEMA["$defs"][name]["properties"]) == list(part["properties"])


def test_every_kind_of_set_reads_back_the_same(sets, tmp_path):
    every = list(sets.values())
    charkit.export_set(every, tmp_path / "all.json", cell=AWKWARD)
    jsonschema.validate(json.loads((tmp_path / "all.json").read_bytes()), SCHEMA)
    for one, back in zip(every, charkit.read_sets(tmp_path / "all.json"), strict=True):
        assert_same(one, back)


def test_another_database_gets_all_of_a_set_and_gets_it_once(cli, stored, drive_log):
    charkit.save_tuning(charkit.Tuning(textbook=True, rc_noise_v=[1e-4, 2e-4]), "ekf", "A1", logs=[drive_log])
    cli("export", "--cell", "A1", "--format", "json", "-o", "set.txt")
    first, second = (cli("import", "set.txt", "--db", "b.db", "--json").json["sets"] for _ in range(2))
    assert [(one["new"], one["new_tunings"]) for one in first + second] == [(True, 1), (False, 0)]
    own = {"cells": "created_at", "set_runs": "run_id", "tunings": "settings"}
    for table in (*own, "parameter_sets", "parameter_values", "covariances"):
        assert rows("b.db", table, own.get(table)) == rows("charkit.db", table, own.get(table)) != []
    cli("export", "--cell", "A1", "-o", "again.json", "--db", "b.db")
    assert Path("again.json").read_bytes() == Path("set.txt").read_bytes()
    assert not cli("import", "again.json", "--json").json["sets"][0]["new"]

    charkit.save_tuning(charkit.Tuning(soc_noise=1e-6), "dekf", "A1")
    cli("export", "--cell", "A1", "-o", "later.json")
    assert cli("import", "later.json", "--db", "b.db", "--json").json["sets"][0]["new_tunings"] == 1
    assert charkit.load_tuning("dekf", "A1", "b.db").soc_noise == 1e-6


def test_the_stages_of_a_cell_keep_their_order_and_soh(cli):
    for soh, rated_ah in ((1.0, 2.5), (0.9, None), (0.8, 2.4)):
        charkit.save_set(tabled.plain(soh), AWKWARD, rated_capacity_ah=rated_ah)
    cli("history", "--cell", AWKWARD, "--combine")
    assert cli("export", "--cell", AWKWARD, "--all-soh", "-o", "life.json", "--json").json["set_ids"] == [
        1,
        2,
        3,
    ]
    imported = cli("import", "life.json", "--db", "b.db", "--json").json["sets"]
    assert [one["soh"] for one in imported] == pytest.approx([1.0, 0.9, 2.0 / 2.4])
    assert len(cli("history", "--cell", AWKWARD, "--db", "b.db", "--json").json["checkups"]) == 3

    charkit.save_set(tabled.plain(), "B", "b.db", rated_capacity_ah=3.0)
    assert "keeps its rated capacity of 3 Ah" in cli("import", "life.json", "--cell", "B", "--db", "b.db").err
    rerated = cli("import", "life.json", "--cell", "C", "--rated", 5, "--db", "b.db", "--json").json
    assert [one["soh"] for one in rerated["sets"]] == pytest.approx([0.5, 0.45, 0.4])


def test_the_ids_of_other_sets_stay_behind(cli, fitted):
    params = tabled.plain()
    params.provenance = replace(
        fitted.provenance, settings={"checkup": "c1", "before_set": 7, "replaces_sets": [1]}
    )
    charkit.save_set(params, "A1")
    cli("export", "--cell", "A1", "-o", "a.json")
    assert charkit.read_sets("a.json")[0].provenance.settings == {"checkup": "c1"}
    assert not cli("import", "a.json", "--json").json["sets"][0]["new"]
    charkit.export_set(params, "b.json")
    cli("import", "b.json", "--cell", "B")
    assert charkit.load_set("B").provenance.settings == {"checkup": "c1"}


def test_the_first_version_opens(cli):
    (imported,) = cli("import", FIRST, "--json").json["sets"]
    params = charkit.load_set(imported["cell"])
    assert (imported["cell"], params.soh, params.at()["r1_ohm"]) == ("A1", 0.96, (0.015, 0.001, 0.003))
    assert params.at(0.5, 0.0)["r0_ohm"].value == pytest.approx(0.05)
    assert params.covariance.labels == (("r0_ohm", 1), ("r1_ohm", 0))
    assert (params.provenance.runs[0].name, params.provenance.flags[0].parameter) == ("hppc.csv", "tau1_s")
    assert charkit.load_tuning("ekf", "A1").soc_noise == 1e-5
    assert cli("report", "--cell", "A1", "-o", "a.html").code == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 3, "news": 0', "version: a newer charkit wrote this file (format 3"),
        ('"charkit-sets"', '"other"', 'format: it should be "charkit-sets"'),
        ("charge-positive", "discharge-positive", "current_sign: it should be 'charge-positive'"),
        ('"name": "A1"', '"name": null', "cell.name: the file names no cell"),
        ('"name": "A1"', '"name": "A\\n1"', "cell.name: 'A\\n1' cannot name a cell"),
        ('"name": "hppc.csv"', '"name": "\\ud800"', "sets[0].provenance.runs[0].name: it should be"),
        ('"soh": 0.96', '"soh": "0.96"', 'sets[0].soh: it should be a valid number, but is "0.96"'),
        ('"soh": 0.96', '"soh": 0.96, "soh": 1', "'soh' comes twice"),
        ('"soh": 0.96', '"soh": 1e999', "sets[0].soh: it should be a valid number"),
        ('"soh": 0.96', '"soh": 0.96,', "this is not whole JSON"),
        ('"value": 2.4', '"valeu": 2.4', "sets[0].parameters.capacity_ah.valeu: there is no such field"),
        ('"value": 2.4', '"value": NaN', "parameters.capacity_ah.value: it must hold finite numbers only"),
        ('"value": 2.4', '"value": -2.4', "sets[0].parameters: capacity_ah must be positive"),
        ('"unit": "Ah"', '"unit": "mAh"', "parameters.capacity_ah: its unit is 'mAh', but must be 'Ah'"),
        (
            "[0.05, 0.02]",
            "[0.05, true]",
            "r0_ohm.value: it must hold finite numbers only, but has true at [1]",
        ),
        ("[0.05, 0.02]", "[0.05]", "parameters.r0_ohm: a table's value has shape (1,)"),
        ("[0.05, 0.02]", "[[0.05], 0.02]", "r0_ohm.value: it must have rows of equal length"),
        ('["r0_ohm", 1]', '["r0_ohm", 2]', "sets[0].covariance.labels[0]: the set has no entry 2"),
        ("[4e-06, -1e-06]", "[4e-06, 1e-06]", "sets[0].covariance.matrix: it is not symmetric"),
        ("[4e-06, -1e-06]", "[4e-06]", "sets[0].covariance.matrix: it must have 2 rows of 2"),
        ('"rc_pairs": 1', '"sources": [{}]', "provenance.settings.sources[0].name: it is missing"),
        ('"soc_noise"', '"soc_nois"', "sets[0].tunings[0].tuning: unknown tuning 'soc_nois'"),
    ],
)
def test_a_faulty_file_is_refused_by_field_and_stores_nothing(cli, old, new, message):
    text = FIRST.read_text(encoding="utf-8")
    assert old in text
    Path("bad.json").write_text(text.replace(old, new, 1), encoding="utf-8")
    outcome = cli("import", FIRST, "bad.json")
    assert (outcome.code, outcome.err.count("\n")) == (2, 1)
    assert outcome.err.startswith("error: bad.json: ")
    assert message in outcome.err
    assert not Path("charkit.db").exists()


def test_a_file_that_another_program_wrote_again_opens(cli):
    data = json.loads(FIRST.read_bytes(), parse_int=float)
    data["sets"][0]["created_at"] = "2026-03-01 01:00:00.5+05:30"
    Path("a.json").write_text(json.dumps(data), encoding="utf-16")
    assert cli("import", "a.json", "--json").json["sets"][0]["created_at"] == "2026-02-28T19:30:00Z"
    Path("b.json").write_text(json.dumps(data).replace("+05:30", ""))
    assert "sets[0].created_at: it must be a time with its zone" in cli("import", "b.json").err
    Path("c.json").write_text("// mine\n" + json.dumps(data))
    assert "c.json: line 1, column 1" in cli("import", "c.json").err


def test_logs_need_a_cell_and_come_along_with_sets(cli, drive_log):
    known.write_csv(Path("drive.csv"), drive_log)
    assert "--cell" in cli("import", "drive.csv").err
    assert "apply to logs" in cli("import", FIRST, "--sign", "discharge-positive").err
    both = cli("import", "drive.csv", FIRST, "--cell", "B", "--json").json
    assert [one["cell"] for one in both["runs"] + both["sets"]] == ["B", "B"]
