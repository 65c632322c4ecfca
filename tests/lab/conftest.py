import pytest

import charkit
from tests.cli.conftest import cli  # noqa: F401


@pytest.fixture
def events():
    return []


@pytest.fixture
def lab(tmp_path, monkeypatch, events):
    """A lab with no database yet, in an empty working directory."""
    monkeypatch.chdir(tmp_path)
    return charkit.Lab(tmp_path / "lab.db", on_event=events.append)
