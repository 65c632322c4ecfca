import sqlite3
from contextlib import closing

import pytest

ROWS = "".join(f"{k},0,3.7\n" for k in range(100))
FILES = {
    "empty.csv": "",
    "no-current.csv": "time_s,voltage_v\n0,3.7\n1,3.7\n",
    "rest.csv": "time_s,current_a,voltage_v\n" + ROWS,
    "backwards.csv": "time_s,current_a,voltage_v\n" + ROWS + ROWS,
}


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("fit empty.csv --cell A1", ["empty.csv", "empty"]),
        ("fit pulses.csv no-current.csv --cell B1", ["no-current.csv", "--column current="]),
        ("fit rest.csv --cell B1 --db new.db", ["rest.csv", "no excitation", "pulses"]),
        ("fit backwards.csv --cell A1", ["backwards.csv", "backwards", "line 102"]),
        ("fit absent.csv --cell A1", ["absent.csv"]),
        ("fit --cell A2", ["unknown cell 'A2'", "'A1'"]),
        ("fit --cell A1 --run 7", ["no run 7"]),
        ("fit pulses.csv --cell A1 --optimizer newton", ["least-squares"]),
        ("fit pulses.csv --cell A1 --capacity nan", ["positive"]),
        ("fit pulses.csv --cell A1 --rated 0", ["rated"]),
        ("fit pulses.csv --cell A1 --column current", ["QUANTITY=VALUE"]),
        ("fit pulses.csv --cell A1 --db nowhere/a.db", ["folder that exists"]),
        ("fit pulses.csv --cell A1 --db drive.csv", ["drive.csv", "not a database"]),
        ("fit pulses.csv --cell A1 --db nosuch://x", ["no driver"]),
        ("fit pulses.csv --cell A1 --db new.db --report new.db", ["would be overwritten"]),
        ("import drive.csv empty.csv --cell B1", ["empty.csv"]),
        ("validate drive.csv --cell A2 --report r.html", ["unknown cell 'A2'", "charkit list cells"]),
        ("validate drive.csv backwards.csv --cell A1", ["backwards.csv"]),
        ("validate drive.csv --cell A1 --method magic", ["choose from: ekf"]),
        ("validate drive.csv --cell A1 --soc0 1 --soc0 1", ["once per file"]),
        ("validate drive.csv --cell A1 --report nowhere/r.html", ["folder that exists"]),
        ("validate drive.csv --cell A1 --report charkit.db", ["would be overwritten"]),
        ("validate drive.csv --cell A1 --voltage-sigma -1", ["voltage_sigma_v"]),
        ("validate drive.csv --cell A1 --method dekf:tuned", ["no tuning for dekf", "charkit tune"]),
        ("validate drive.csv --cell A1 --method dekf:best", ["dekf:tuned"]),
        ("validate drive.csv --cell A1 --method all:tuned", ["single method"]),
        ("validate drive.csv --cell A1 --tuning soc_nois=1", ["unknown tuning", "soc_noise"]),
        ("validate drive.csv --cell A1 --tuning rc_noise_v=0,001", ["decimal point"]),
        ("validate drive.csv --cell A1 --trials 0", ["number of trials"]),
        ("validate drive.csv --cell A1 --capacity 2500", ["drive.csv", "true capacity"]),
        ("validate drive.csv --cell A1 --capacity-error 10", ["10 % high is 0.1"]),
        ("validate drive.csv --cell A1 --current-error nan", ["current_error_a"]),
        ("validate drive.csv --cell A1 --soh 0.8", ["--soh applies to --drive"]),
        ("validate drive.csv --cell A1 --drive urban", ["does not go with --drive"]),
        ("validate --cell A1 --drive town", ["steady, urban, mixed"]),
        ("validate --cell A1 --drive drive.csv", ["drive.csv", "no speed column"]),
        ("validate --cell A1 --drive urban --soh 80", ["80 % is 0.8"]),
        ("validate --cell A1 --drive urban --vehicle mass=1", ["mass_kg"]),
        ("tune --cell A1", ["nothing to tune on"]),
        ("tune drive.csv --cell A1 --method ukf", ["ekf, dekf"]),
        ("estimate drive.csv --cell A1 --capacity0 2500 -o out.csv", ["starting capacity"]),
        ("show validation 1", ["no validation 1"]),
        ("validate drive.csv", ["--cell", "--set"]),
        ("simulate drive.csv --cell A1 -o drive.csv", ["would be overwritten"]),
        ("simulate drive.csv --cell A1 --soc0 90 -o out.csv", ["fraction"]),
        ("estimate drive.csv --set 99999999999999999999 -o out.csv", ["no set"]),
        ("estimate drive.csv --set 1 --cell A2 -o out.csv", ["belongs to cell 'A1'"]),
        ("list cells --db absent.db", ["no such database"]),
        ("compare sets 1", ["at least two"]),
        ("demo --out drive.csv", ["cannot be made"]),
    ],
)
def test_one_message_exit_2_and_nothing_changed(cli, lab, command, words):
    for name, text in FILES.items():
        (lab / name).write_text(text)
    before = snapshot(lab)
    code, out, err = cli(*command.split(), "--json")
    assert (code, out) == (2, "")
    assert err.startswith("error: ")
    assert err.count("\n") == 1
    assert all(word in err for word in words), err
    assert snapshot(lab) == before


@pytest.mark.parametrize("command", ["fit pulses.csv --cell A1", "validate drive.csv --cell A1", "list sets"])
def test_a_newer_database_is_refused_untouched(cli, lab, command):
    with closing(sqlite3.connect(lab / "charkit.db")) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = 'later'")
    before = snapshot(lab)
    code, _, err = cli(*command.split())
    assert code == 2
    assert "upgrade charkit" in err
    assert snapshot(lab) == before


def test_a_report_that_fails_takes_its_scores_with_it(cli, lab, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("charkit.report.pages.results.render_page", full_disk)
    (lab / "r.html").write_text("the earlier report")
    before = snapshot(lab)
    code, _, err = cli("validate", "drive.csv", "--cell", "A1", "--report", "r.html")
    assert code == 2
    assert "r.html: it cannot be written (No space left" in err
    assert snapshot(lab) == before


def test_a_files_name_cannot_steer_the_terminal(cli):
    assert "\x1b" not in cli("inspect", "a\x1b[2J.csv").err
