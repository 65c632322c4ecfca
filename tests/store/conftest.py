import os
import secrets

import pytest

from tests.cli.conftest import cli  # noqa: F401
from tests.store import server
from tests.store.plain import sql


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("CHARKIT_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def postgresql(program):
    """The URL of a server on which databases may be made."""
    if url := os.environ.get(server.VARIABLE):
        yield url
        return
    with server.serving(program("initdb", server.FOLDERS)) as url:
        yield url


@pytest.fixture
def new_server_db(postgresql):
    def make(options=""):
        sql(postgresql, f"CREATE DATABASE {(name := 'lab_' + secrets.token_hex(4))} {options}")
        made.append(name)
        return f"{postgresql.rpartition('/')[0]}/{name}"

    made = []
    yield make
    for name in made:
        sql(postgresql, f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def url(new_server_db):
    return new_server_db()


@pytest.fixture
def file(tmp_path):
    return tmp_path / "lab 100% ü#.db"


@pytest.fixture(params=["file", "url"], ids=["sqlite", "postgresql"])
def db(request):
    """A database with no tables, on each engine."""
    return request.getfixturevalue(request.param)
