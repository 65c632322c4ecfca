import json
import shutil
from typing import NamedTuple

import pytest

import charkit
from charkit.cli import main
from tests import known


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CHARKIT_DB", raising=False)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def _lab(tmp_path_factory, pulse_log, drive_log):
    folder = tmp_path_factory.mktemp("lab")
    known.write_csv(folder / "drive.csv", drive_log)
    pulses = charkit.read_log(known.write_csv(folder / "pulses.csv", pulse_log))
    charkit.save_set(charkit.fit([pulses], known.CAPACITY_AH), "A1", folder / "charkit.db", logs=[pulses])
    return folder


@pytest.fixture
def lab(_lab, tmp_path):
    """The folder with pulses.csv, drive.csv, and a database in which cell A1 is fitted to the pulses."""
    shutil.copytree(_lab, tmp_path, dirs_exist_ok=True)
    return tmp_path
