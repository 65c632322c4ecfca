"""The manual's examples run."""

import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_python_and_sql_examples(demo, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(demo.folder, tmp_path / "demo"))
    names = follow("python.md")
    assert abs(names["tracked"].soc[-1] - names["run"].soc[-1]) < 0.01
    assert "hysteresis_v" in names["params"].tables
    with closing(sqlite3.connect("lab.db")) as connection:
        assert len(connection.execute(*blocks("database.md", "sql")).fetchall()) > 5


def follow(page):
    names = {}
    for code in blocks(page, "python"):
        exec(code, names)
    return names


def test_the_tutorial_from_a_bench_to_a_report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = follow("tutorial-python-bench.md")
    assert 2.9 < names["params"].capacity_ah < 3.1 and len(names["circuits"].fits) == 1
    assert names["scores"]["soc_rmse"].max() < 0.005 and not names["scores"]["fitted"].any()
    assert {"lab.db", "A1.html", "bms.c", "bms.h"} <= {path.name for path in tmp_path.iterdir()}
    assert "] finished" in capsys.readouterr().out


def test_the_tutorial_from_files_to_a_validation(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("25degC").symlink_to(shared / "data/panasonic-18650pf/25degC")
    scores = follow("tutorial-python-fit.md")["scores"]
    assert len(scores) == 2 and not scores["fitted"].any()
    assert scores["soc_rmse"].max() < 0.01 and scores["coverage"].min() > 0.9


def test_the_validation_example(demo, monkeypatch):
    monkeypatch.chdir(demo.folder)
    exec(*blocks("validation.md", "python"), names := {})
    assert [len(result.scores["ekf:plain"].trials) for result in names["life"]] == [5, 5]


def test_the_estimation_example(demo, monkeypatch):
    monkeypatch.chdir(demo.folder)
    exec(*blocks("estimation.md", "python"), names := {})
    assert names["last"].soc == names["whole"].soc[-1]


def test_the_impedance_example(tmp_path, monkeypatch):
    from tests import spectra

    monkeypatch.chdir(tmp_path)
    series = [spectra.of_known_cell(soc) for soc in (1.0, 0.7, 0.4, 0.1)]
    spectra.write_table(tmp_path / "sweeps.csv", series, "soc", "voltage_v")
    exec(*blocks("impedance.md", "python"), names := {})
    assert max(fit.residual for fit in names["batch"].fits) < 0.002
    assert names["params"].rc_pairs == 2
