"""A password in a URL is never printed or stored."""

import socket
import sys
from urllib.parse import quote

import pytest

from charkit import InputError
from charkit.store.database import engines
from charkit.store.database.location import name_of, url_of
from tests.store.plain import sql

ODD = ["zq1@zq2", "zq1/zq2?zq3=zq4", "zq1:zq2#zq3", "zq1&zq2=zq3;zq4+", "12/zq1", "zq1 ü'\"\\100%"]


@pytest.fixture(scope="module")
def port():
    """One that refuses connections."""
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        yield bound.getsockname()[1]


@pytest.mark.parametrize("password", ODD)
def test_odd_characters_need_no_escaping(password):
    for spelt in (password, quote(password, safe="")):
        inside = f"postgres://me@lab:{spelt}@127.0.0.1:5433/lab?sslmode=require"
        after = f"postgresql://me%40lab@127.0.0.1:5433/lab?password={spelt}&sslmode=require"
        assert url_of(inside).password == url_of(after).query["password"] == password
        assert name_of(inside) == name_of(after) == "postgresql://me%40lab@127.0.0.1:5433/lab?sslmode=require"


@pytest.mark.parametrize(
    "text",
    [
        "postgresql://lab:zq1@HOST/lab",
        "postgresql://lab:zq1@zq2/zq3@HOST/lab",
        "postgresql://HOST/lab?sslpassword=zq1@zq2&PASSWORD=zq3",
        "postgresql://HOST/lab?colour=red&password=zq1@zq2",
        "postgresql://HOST/lab&password=zq1",
        "postgresql://HOST/lab?user=lab;pwd=zq1",
        "postgresql://lab:zq1HOST/lab",
        "postgresql://lab:zq1%00@HOST/lab",
        "postgresql://lab:zq1@HOSTx/lab",
        "postgresql+nothing://lab:zq1@HOST/lab",
        "postgresql:/lab:zq1@HOST",
        "postgresql//lab:zq1@HOST/lab",
        "'postgresql://lab:zq1@HOST/lab'",
        "jdbc:postgresql://HOST/lab?password=zq1",
        "postgersql://lab:zq1@HOST/lab",
        "sqlite://lab:zq1@HOST/lab",
        "lab:zq1@HOST",
        "host=127.0.0.1 password=zq1 dbname=lab",
    ],
)
def test_no_error_shows_it(cli, tmp_path, monkeypatch, port, text):
    text = text.replace("HOST", f"127.0.0.1:{port}")
    outcomes = [cli("db", "upgrade", "--db", text), cli("db", "copy", text, "b.db")]
    outcomes += [
        cli("db", "backup", "-o", text),
        cli("run", "dst", "--bench=virtual", "--cell=A", "--db", text),
    ]
    monkeypatch.setenv("CHARKIT_DB", text)
    for code, out, err in (*outcomes, cli("list", "sets")):
        assert (code, out, err.count("\n")) == (2, "", 1)
        assert "zq" not in err
    assert not list(tmp_path.iterdir())


def test_a_url_in_the_place_of_a_file_is_not_shown(cli):
    for text in ("postgresql://lab:zq1@zq2@127.0.0.1/lab", "postgres://127.0.0.1/lab?password=zq1"):
        for command in ("inspect", "list sets", "show set", "", "db", "report --set"):
            code, _, err = cli(*command.split(), text)
            assert code == 2
            assert "zq" not in err


def test_it_reaches_the_server_and_a_wrong_one_is_not_shown(cli, url):
    place, password = url.rpartition("@")[2], "zq1@zq2#zq3?+ü"
    role = place.rpartition("/")[2]
    assert cli("db", "upgrade", "--db", url).code == 0
    sql(url, f"CREATE ROLE {role} LOGIN PASSWORD '{password}' IN ROLE pg_read_all_data")
    for text in (f"postgres://{role}:{password}@{place}", f"postgresql://{role}@{place}?password={password}"):
        assert cli("list", "cells", "--db", text, "--json").json == {"cells": []}
        wrong = cli("list", "cells", "--db", text.replace("zq3", "zq4"))
        assert "password authentication failed" in wrong.err
        early = cli("fit", "absent.csv", "--cell", "A1", "--db", text)
        assert "permission denied" in early.err
        assert "zq" not in wrong.err + early.err


def test_a_missing_extra_is_named(monkeypatch, port):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(InputError, match=r'pip install "charkit\[postgresql\]"'):
        engines.engine_of(f"postgresql://lab:zq@127.0.0.1:{port}/another", write=False)


def test_paths_stay_paths(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in (
        "C:/Users/me@lab/a.db",
        "me@lab.db",
        "postgres.db",
        "postgresql/a.db",
        "12:30.db",
        "pass.db",
    ):
        assert name_of(path) == path
