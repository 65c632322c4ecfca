"""A cell's report."""

import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

import charkit
from charkit.cli import main
from charkit.report.pages.cell import file_name, write_cell_report
from charkit.report.selection import within_budget
from charkit.report.stored import sets
from charkit.report.stored import validations as stored_validations
from charkit.report.stored.replay import lives_of, replay
from charkit.report.text import TextTable
from charkit.store import runs, validations
from charkit.store.database.transactions import transaction
from tests import known, spectra, tabled
from tests.report.conftest import load, requests_of
from tests.store.plain import sql

CELL = "<script>"
FILE = "<img src=x onerror=alert(1)>.csv" if os.name != "nt" else "&lt;.csv"


@pytest.fixture(scope="module")
def lab(tmp_path_factory, fitted, pulse_log, drive_log):
    """Two check-ups, three spectra of which one has no circuit, and validations of every kind."""
    folder = tmp_path_factory.mktemp("cell")
    db, drive, trace = folder / "a.db", known.write_csv(folder / FILE, drive_log[:900]), folder / "trace.csv"
    trace.write_text("time_s,speed_km_per_h\n0,0\n20,110\n200,110\n220,0\n")

    def run(*command):
        with pytest.raises(SystemExit, match="0"):
            main([*map(str, command), "--cell", CELL, "--db", str(db)])

    charkit.save_set(fitted, CELL, db, logs=[pulse_log])
    both = "--method=ekf", "--method=joint-ekf"
    run(
        "validate",
        "--drive",
        trace,
        "--soh=1",
        "--soh=0.8",
        "--soc0=0.3",
        "--life",
        "--trials=2",
        "--seed=3",
        *both,
    )
    run(
        "validate",
        drive,
        "--soc0=0.9",
        "--current-error=0.05",
        "--voltage-step=0.01",
        "--tuning=soc_noise=1e-4",
    )
    run("validate", drive, "--soc0=0.9", "--capacity-error=0.1", *both)
    charkit.save_set(tabled.plain(0.8), CELL, db)
    series = [spectra.of_known_cell(soc) for soc in (0.8, 0.4, 0.6)]
    run("eis", "fit", spectra.write_table(folder / "z.csv", series, "soc"), "--circuit=R0-K1-K2-K3-C4")
    sql(db, "DELETE FROM circuit_values WHERE fit_id = 3")
    sql(db, "DELETE FROM circuit_fits WHERE id = 3")
    return SimpleNamespace(db=db, series=series)


@pytest.fixture
def db(lab, tmp_path):
    return Path(shutil.copy(lab.db, tmp_path / "charkit.db"))


def test_it_gathers_all_and_draws_it_with_no_error_and_no_request(lab, chrome, tmp_path, pulse_log):
    def js(code):
        return chrome.execute_script(f"const all = s => [...document.querySelectorAll(s)]; return {code}")

    def figures(part):
        """Each with the points that are on the screen."""
        WebDriverWait(chrome, 60, 0.1).until(lambda _: js(f"all('{part} .figure').every(f => f.data)"))
        assert js(f"all('{part} .figure').every(f => f.querySelector('.js-line, .point'))")
        return js(f"all('{part} .figure').map(f => [f.layout.yaxis.title.text, f.data.map(t => t.y)])")

    def choose(part, index):
        Select(chrome.find_element("css selector", f"{part} .picker")).select_by_index(index)
        return figures(f"{part} .picked")

    before, path = lab.db.read_bytes(), tmp_path / "cell.html"
    written = write_cell_report(
        path, CELL, lab.db, tables=[TextTable("<b>Mine", (), [("<i>", "</template>")])]
    )
    assert written == (2, {"checkups": 2, "sets": 2, "spectra": 3, "validations": 7, "runs": 4}, [])
    assert lab.db.read_bytes() == before
    load(chrome, path)
    assert js("all('nav a').map(a => !!document.querySelector(a.hash))") == [True] * 5
    assert (chrome.title, js("all('h1')[0].firstChild.data")) == (f"{CELL} · charkit", f"{CELL} ")

    title, lines = figures("#ageing")[0]
    assert (title, lines[-1]) == ("Capacity / Ah", pytest.approx([2.5, 2.0]))
    assert figures("#validation > .curves")[1][1][-1] == pytest.approx([2.5, 2.0])
    assert js("all('#validation option').map(o => o.selected)") == [False, False, False, True]
    assert FILE in js("all('#validation .picked')[0].innerText")
    assert [title for title, _ in choose("#validation", 0)][:3] == ["SOC / %", "Voltage / V", "Capacity / Ah"]
    assert "Voltage / V" not in dict(figures("#sets"))
    assert max(dict(choose("#sets", 0))["Voltage / V"][0]) == pytest.approx(
        pulse_log.voltage_v.max(), abs=1e-4
    )
    for n, count in ((1, 3), (2, 1)):  # the measured points, the circuit, and the set from logs
        measured, *others = choose("#impedance", n)[0][1]
        assert measured == pytest.approx(-1e3 * lab.series[n].impedance_ohm.imag[::-1], rel=1e-4)
        assert [line[0] for line in others] == pytest.approx(measured[:1] * (count - 1), rel=0.03)
    assert len(figures("#trends")) >= 8

    assert js("[all('img, b, i').length, all('body > script').length]") == [0, 2]
    assert chrome.get_log("browser") == []
    assert requests_of(chrome, path) == [path.as_uri()]


def test_the_plotted_runs_are_the_stored_first_trials(lab):
    params = charkit.load_set(db=lab.db, set_id=1)
    with transaction(lab.db) as connection:
        lives = lives_of(validations.list_validations(connection))
        assert [list(map(len, life)) for life in lives] == [[2, 2], [1], [2]]
        for life in lives:
            results = replay(params, life, [runs.load_run(connection, rows[0]["run_id"]) for rows in life])
            stored = [validations.list_trials(connection, row["id"])[0] for rows in life for row in rows]
            again = [score.soc_rmse for result in results for score in result.scores.values()]
            assert again == pytest.approx([trial["soc_rmse"] for trial in stored], rel=1e-6)


def test_a_plot_that_no_longer_matches_its_scores_says_so(cli, db):
    assert "validate again" not in Path(cli("report", "--cell", CELL, "--json").json["output"]).read_text(
        "utf-8"
    )
    sql(db, "UPDATE validation_trials SET soc_rmse = 0.5 WHERE validation_id = 5")
    cli("report", "--cell", CELL, "--all", "-o", "b.html")
    assert Path("b.html").read_text("utf-8").count("stored 50.00; validate again") == 1


def test_what_is_damaged_is_named_and_the_rest_is_shown(cli, db):
    sql(db, "UPDATE samples SET voltage_v = 3 WHERE row_index = 9 AND run_id IN (1, 4)")
    sql(db, "DELETE FROM parameter_values WHERE name = 'tau1_s' AND set_id = 2")
    done = cli("report", "--cell", CELL, "--json")
    beginnings = "set 2 was damaged", "set 1 is shown without", "validation 5 is not", "validation 6 is not"
    assert all(note.startswith(start) for note, start in zip(done.json["notes"], beginnings, strict=True))
    assert done.err.count("warning: ") == 4
    assert "trace.csv at SOH 80 %, with set 1" in Path(done.json["output"]).read_text("utf-8")


def test_of_too_many_an_even_choice_is_plotted_and_the_page_says_so(db, tmp_path, monkeypatch):
    monkeypatch.setattr(sets, "_MAX_SAMPLES", 100)
    monkeypatch.setattr(stored_validations, "_MAX_LOGS", 2)
    write_cell_report(tmp_path / "a.html", CELL, db)
    text = (tmp_path / "a.html").read_text("utf-8")
    assert all(part in text for part in ("1 of the 2 sets", "2 of the 4 logs", "All scores (7)"))
    assert [within_budget([1] * 9, 5, budget) for budget in (9, 3, 0)] == [[0, 2, 4, 6, 8], [0, 4, 8], [8]]


def test_with_an_output_and_without_all_it_is_the_page_of_one_set(cli, db):
    assert cli("report", "--cell", CELL, "-o", "a.html", "--json").json == {"set_id": 2, "output": "a.html"}
    assert cli("report", "--set=2", "--json").json == {"set_id": 2, "output": "set-2.html"}
    assert Path("a.html").read_bytes() == Path("set-2.html").read_bytes()
    for wrong in (["--all"], ["--all", "--set=1"], ["--cell=other"], ["--cell", CELL, "--all", "-o", db]):
        assert cli("report", *wrong).code == 2
    assert len(list(db.parent.iterdir())) == 3


def test_a_cell_with_no_set_has_a_report(cli, drive_log):
    cli("import", known.write_csv("a.csv", drive_log[:99]), "--cell=A1")
    written = cli("report", "--cell=A1", "--json").json
    assert (written["set_id"], written["output"], written["counts"]["runs"]) == (None, "A1.html", 1)


def test_each_cell_has_a_file_of_its_own_in_this_folder():
    names = [
        file_name(cell) for cell in ("A/1", "A_1", "A 1", "../A_1", "..", "<>", "nul", "電" * 99, "電" * 98)
    ]
    assert len(set(names)) == len(names)
    assert all(Path(name).name == name and name[0] != "." and len(name.encode()) < 255 for name in names)
    assert "nul.html" not in names
