"""A database in each schema between the recorded ones opens whole."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.config import Config

import charkit
from charkit._resources import bundled
from charkit.store import runs
from charkit.store.database.transactions import revisions, transaction


def dump(db, tables):
    with closing(sqlite3.connect(db)) as connection:
        return {
            table: connection.execute(f"SELECT {names} FROM {table}").fetchall()
            for table, names in tables.items()
        }


@pytest.fixture(params=["0002", "0003", "0004"])
def first(request, tmp_path, fitted, pulse_log):
    """Built by the migrations up to one release, and filled through the columns that it has."""
    new, old = tmp_path / "new.db", tmp_path / "old.db"
    charkit.save_set(fitted, "A1", new, logs=[pulse_log])
    with sa.create_engine(f"sqlite:///{old}", poolclass=sa.NullPool).begin() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(bundled("db")))
        command.upgrade(config, request.param)
        inspector = sa.inspect(connection)
        tables = {
            name: ", ".join(column["name"] for column in inspector.get_columns(name))
            for name in inspector.get_table_names()
        }
    del tables["alembic_version"]
    with closing(sqlite3.connect(old)) as connection, connection:
        connection.execute("ATTACH ? AS new", [str(new)])
        for table, names in tables.items():
            connection.execute(f"INSERT INTO {table} ({names}) SELECT {names} FROM new.{table}")
    return old, tables


def test_reading_it_leaves_it_as_it_is(first, fitted, pulse_log):
    db, _ = first
    before = db.read_bytes()
    assert charkit.load_set("A1", db).at(0.4) == fitted.at(0.4)
    later = {"kind": "", "role": "", "errors": {}, "unseen_rmse_v": None}  # from schema 0007 on
    assert charkit.load_set("A1", db).provenance.runs == (replace(fitted.provenance.runs[0], **later),)
    with transaction(db) as connection:
        assert runs.list_runs(connection)[0]["status"] == "finished"
        assert runs.load_run(connection, 1)._digest == pulse_log._digest
    assert db.read_bytes() == before


def test_writing_upgrades_it_and_loses_nothing(first):
    db, tables = first
    before = dump(db, tables)
    with transaction(db, write=True):
        pass
    assert dump(db, tables) == before
    assert dump(db, {"alembic_version": "*"}) == {"alembic_version": [(revisions()[-1],)]}
