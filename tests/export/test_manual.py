"""The examples of docs/export.md run, and give charkit's own numbers."""

import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

import charkit
from charkit.estimators.estimator import samples_of
from tests import known
from tests.export.compiled import STRICT, run
from tests.export.kinds import assert_same
from tests.test_docs import blocks

LINES = [shlex.split(line) for block in blocks("export.md", "sh") for line in block.splitlines()]


@pytest.fixture
def params(cli, demo, tmp_path, monkeypatch):
    """The demo's set, in a folder in which the page's charkit commands have run."""
    for name in ("demo.db", "demo-drive.csv"):
        shutil.copy(demo.folder / name, tmp_path)
    for command, *arguments in LINES:
        assert command != "charkit" or cli(*arguments).code == 0
    monkeypatch.syspath_prepend(tmp_path)
    return charkit.load_set("virtual", "demo.db")


def after_ten_minutes(params, current_a):
    return charkit.simulate(params, charkit.Log(*known.steps((current_a, 600))), 0.9).voltage_v[-1]


def test_the_python_examples(params):
    names = {}
    for code in blocks("export.md", "python"):
        exec(code, names)
    assert_same(names["same"], params)
    assert_same(charkit.load_set("virtual", "other.db"), params)
    assert names["r0"]["value"].tolist() == pytest.approx(params.tables["r0_ohm"].value.ravel())
    for tool, form in (("pybamm_v", "pybamm"), ("thevenin_v", "thevenin")):
        lost_v = max((one.max_v for one in charkit.export_set(params, "said/", form).dropped), default=0.0)
        assert names[tool] == pytest.approx(after_ten_minutes(params, -3.0), abs=1e-3 + lost_v)
    ours = charkit.estimate(params, names["drive"], soc0=0.8)
    assert names["x"][0] == pytest.approx(ours.soc[-1], abs=0.003)


def test_the_matlab_example(params, program):
    printed = run(program("octave-cli"), "--norc", "--eval", *blocks("export.md", "matlab"))
    assert float(printed) == pytest.approx(after_ten_minutes(params, -params.capacity_ah), abs=1e-4)


def test_the_c_examples(params, program):
    gcc, log = program("gcc"), charkit.read_log("demo-drive.csv")
    *_, printed = (run(*line) for line in LINES if line[0] != "charkit")
    assert printed.startswith(b"0 of ")
    Path("main.c").write_text(*blocks("export.md", "c"))
    run(gcc, *STRICT, "main.c", "cell.c", "-lm", "-o", "main")
    rows = "\n".join(" ".join(map(str, row)) for row in np.column_stack(samples_of(log)).tolist())
    found = np.loadtxt(run("./main", input=rows.encode()).splitlines())
    assert found[:, 0] == pytest.approx(charkit.estimate(params, log, "dekf", 0.8).soc, abs=1e-9)
