"""The tutorials' commands run, and the manual names all that the product has."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import typer

import charkit
from charkit.cli import _app, display, terminal
from tests.test_docs import DOCS, blocks


def follow(cli, page):
    """What each line prints."""
    printed = []
    for command, *arguments in (shlex.split(x) for block in blocks(page, "sh") for x in block.splitlines()):
        if command == "charkit":
            done = cli(*arguments)
            assert done.code == 0, done.err
            printed.append(done.out)
        else:
            printed.append(subprocess.run([command, *arguments], check=True, capture_output=True).stdout)
    return printed


def scores(cli, *where):
    return cli("list", "validations", "--json", *where).json["validations"]


def test_run_a_bench(cli):
    assert "3 spectra" in follow(cli, "tutorial-bench.md")[-1]
    (score,) = scores(cli)
    assert score["soc_rmse"] < 0.005 and not score["fitted"] and Path("A1.html").exists()


def test_fit_logs(cli, demo, tmp_path):
    shutil.copytree(demo.folder, tmp_path, dirs_exist_ok=True)
    follow(cli, "tutorial-fit.md")
    assert [(one["soc_rmse"] < 0.005, one["coverage"] > 0.95) for one in scores(cli)] == [(True, True)] * 2
    assert all(map(Path.exists, map(Path, ("B1-drive.html", "voltage.csv", "soc.csv"))))


def test_export_to_an_estimator(cli, demo, tmp_path, program):
    program("cc")
    shutil.copytree(demo.folder, tmp_path, dirs_exist_ok=True)
    assert follow(cli, "tutorial-export.md")[4].startswith(b"0 of ")
    assert {"bms_dekf_init", "bms_dekf_step", "BMS_FLOAT"} <= set(
        re.findall(r"\w+", Path("bms.h").read_text())
    )
    assert scores(cli, "--db", "demo.db")[-1]["trials"] == 20


def test_the_reference_names_every_command_and_public_name(cli):
    commands, python = ((DOCS / page).read_text(encoding="utf-8") for page in ("commands.md", "python.md"))
    assert not [name for name in typer.main.get_command(_app).commands if f"\n| `{name} " not in commands]
    assert not [name for name in charkit.__all__ if f"`{name}" not in python]
    assert not [
        name for name in dir(charkit.Lab) if name[0] != "_" and not re.search(rf"[`.]{name}\b", python)
    ]
    assert "..." not in cli("--help").out.partition("Commands:")[2]


def test_every_link_leads_somewhere_and_every_page_is_listed():
    pages = {
        path: path.read_text(encoding="utf-8") for path in (DOCS.parent / "README.md", *DOCS.glob("*.md"))
    }
    broken = []
    for path, text in pages.items():
        for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", text):
            target = (path.parent / file).resolve() if file else path
            titles = re.findall(r"(?m)^#+ (.*)", pages.get(target, ""))
            anchors = {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}
            broken += [(path.name, file, anchor)] * (not target.exists() or anchor not in {"", *anchors})
    assert not broken
    assert not [page.name for page in DOCS.glob("*.md") if page.name not in pages[DOCS.parent / "README.md"]]


def test_a_long_wait_is_not_silent_in_a_log_file(capsys, monkeypatch):
    listener = display.Display()
    listener(charkit.Progress("quick", 0.1))
    monkeypatch.setattr(terminal, "_SILENT_S", -1.0)
    listener(charkit.Progress("slow", 0.5))
    assert capsys.readouterr().err == "progress: 50 %, slow\n"
