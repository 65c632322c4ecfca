"""A set's verdict, and what it knows of its logs, is stored, exported and shown."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import charkit
from charkit.model.data.provenance import FittedRun, LeftOut, Provenance, Verdict
from tests import known

FINDING = "<b>the knee</b> is poorly known; give `capacity_ah=2.5`"


@pytest.fixture
def judged(drive_log):
    """Of a log in two parts."""
    first = FittedRun(
        name="drive.csv",
        source_sha256=None,
        samples_sha256=drive_log._digest,
        soc0=0.9,
        soc0_basis="given",
        rc0_v=(0.0, 0.0),
        rmse_v=0.001,
        kind="drive",
        role="dynamics",
        weight=0.5,
        window_s=(0.0, 50.0),
        errors={"offset_a": (0.004, 0.001)},
        faults=("its voltage stuck for 20 s",),
        unseen_rmse_v=0.002,
    )
    params = known.known_set()
    params.provenance = Provenance(
        fitter="least-squares",
        version=charkit.__version__,
        seed=0,
        runs=(first, replace(first, window_s=(51.0, float(drive_log.time_s[-1])), errors={}, faults=())),
        notes=("a detail", "another detail"),
        left_out=(
            LeftOut("aged.csv", "ab", "it is of another age", 2.1),
            LeftOut("rest.csv", "cd", "no load"),
        ),
        verdict=Verdict(
            rmse_v=0.0123,
            method="each log left out in turn",
            soc=(0.05, 1.0),
            temperature_c=None,
            current_a=(-5.0, 2.0),
            capacity="2.5 Ah, as given",
            findings=(FINDING,),
            tests=("a C/20 discharge",),
        ),
    )
    return params


def test_it_comes_back_from_either_engine_and_from_an_export(cli, db, judged):
    charkit.save_set(judged, "A1", db)
    assert charkit.load_set("A1", db).provenance == judged.provenance
    assert cli("export", "--cell=A1", "-o", "a.json", "--db", db).code == 0
    assert json.loads(Path("a.json").read_bytes())["version"] == 2
    assert charkit.read_sets("a.json")[0].provenance == judged.provenance
    assert not cli("import", "a.json", "--db", db, "--json").json["sets"][0]["new"]
    assert cli("import", "a.json", "--cell=B2", "--db", db).code == 0
    assert charkit.load_set("B2", db).provenance == judged.provenance


def test_the_terminal_says_the_verdict_first_and_counts_the_notes(cli, judged):
    charkit.save_set(judged, "A1", "charkit.db")
    out = cli("show", "set", 1).out
    order = (
        "12.3 mV",
        "5 to 100 % SOC",
        "--capacity 2.5",
        "C/20",
        "dynamics × 0.5",
        "4.0 ± 1.0",
        "stuck",
        "Set 1",
    )
    places = [out.index(text) for text in order]
    assert out.startswith("Verdict") and places == sorted(places)
    assert "2 more notes" in out and "a detail" not in out and "left out: no load" in out
    shown = cli("show", "set", 1, "--json").json
    assert shown["verdict"]["findings"][0].endswith("--capacity 2.5") and len(shown["notes"]) == 2
    assert shown["runs"][0]["errors"] == {"offset_a": [0.004, 0.001]}
    assert [log["capacity_ah"] for log in shown["left_out"]] == [2.1, None]


@pytest.mark.parametrize("which", ["--set=1", "--cell=A1"])
def test_pages_open_with_the_verdict_and_keep_the_notes(cli, judged, drive_log, which):
    charkit.save_set(judged, "A1", "charkit.db", logs=[drive_log])
    assert cli("report", which, "-o", "a.html").code == 0
    for page in (Path("a.html").read_text(encoding="utf-8"), judged._repr_html_()):
        assert page.index("12.3 mV") < page.index("Model error") and "a detail" in page
        assert "&lt;b&gt;the knee" in page and "<b>the knee" not in page
