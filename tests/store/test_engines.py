"""Every command that uses the store gives the same answer on a server as on a file."""

import contextlib
import re
import shutil
from pathlib import Path

from charkit.store.database.location import url_of
from tests.store.plain import contents
from tests.store.released.record import FIT, STORING, write_inputs

COMMANDS = [
    *(command for _, command in STORING if not command.startswith("run")),
    f"history pulses.csv --cell=A2 {FIT} --rated=2.6 --report=life.html",
    "pool A1 A2 --cell=type",
    "batch lab --capacity=2.5 --rc=1 --soc-points=1 --workers=1",
    "batch lab --capacity=2.5 --rc=1 --soc-points=1 --workers=1",
    "simulate drive.csv --cell=A1 --soc0=0.9 -o simulated.csv",
    "estimate drive.csv --set=1 --method=ekf:tuned -o estimated.csv",
    "export --cell=A1 -o set.json",
    "import set.json --cell=A3",
    "report --cell=A1",
    "report --set=1",
    *(f"list {what}" for what in ("cells", "runs", "spectra", "sets", "tunings", "validations")),
    *(f"show {what}" for what in ("cell A1", "run 1", "spectrum 1", "set 1", "validation 1")),
    *(f"compare {what}" for what in ("cells A1 A2", "runs 1 2", "sets 1 2")),
]
_VARYING = re.compile(r'"(\w+_at|db|run_time_s|elapsed_s|seconds)": ("[^"]*"|[\d.e-]+)')


def answers(cli, folder, db):
    (folder / "lab" / "B1").mkdir(parents=True)
    write_inputs(folder)
    shutil.copy(folder / "pulses.csv", folder / "lab" / "B1")
    with contextlib.chdir(folder):
        return [cli(*command.split(), "--db", db, "--json") for command in COMMANDS]


def test_every_command_answers_alike_and_shows_no_password(cli, file, url, tmp_path):
    of_file, of_server = answers(cli, tmp_path / "a", file), answers(cli, tmp_path / "b", url)
    for command, one, other in zip(COMMANDS, of_file, of_server, strict=True):
        assert (one.code, other.code) == (0, 0), (command, one.err, other.err)
        assert _VARYING.sub("", one.out) == _VARYING.sub("", other.out), command
    written = [path.read_bytes() for path in Path(tmp_path / "b").rglob("*") if path.is_file()]
    assert url_of(url).password not in repr([of_server, contents(url), written])
