"""A database in the first released format opens whole."""

import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.config import Config

import charkit
from charkit._resources import bundled
from charkit.store import runs
from charkit.store.database import revisions, transaction


def dump(db, tables):
    with closing(sqlite3.connect(db)) as connection:
        return {table: connection.execute(f"SELECT * FROM {table}").fetchall() for table in tables}


@pytest.fixture
def first(tmp_path, fitted, pulse_log):
    """Built by migration 0001 alone, and filled through the columns that it has."""
    new, old = tmp_path / "new.db", tmp_path / "old.db"
    charkit.save_set(fitted, "A1", new, logs=[pulse_log])
    with sa.create_engine(f"sqlite:///{old}", poolclass=sa.NullPool).begin() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(bundled("db")))
        command.upgrade(config, "0001")
        inspector = sa.inspect(connection)
        tables = {name: inspector.get_columns(name) for name in inspector.get_table_names()}
    del tables["alembic_version"]
    with closing(sqlite3.connect(old)) as connection, connection:
        connection.execute("ATTACH ? AS new", [str(new)])
        for table, columns in tables.items():
            names = ", ".join(column["name"] for column in columns)
            connection.execute(f"INSERT INTO {table} ({names}) SELECT {names} FROM new.{table}")
    return old, list(tables)


def test_reading_it_leaves_it_as_it_is(first, fitted, pulse_log):
    db, _ = first
    before = db.read_bytes()
    assert charkit.load_set("A1", db).at(0.4) == fitted.at(0.4)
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
    assert dump(db, ["alembic_version"]) == {"alembic_version": [(revisions()[-1],)]}
