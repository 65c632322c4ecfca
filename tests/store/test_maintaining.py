"""`charkit db`: copies and backups."""

from pathlib import Path

import pytest

import charkit
from charkit.store.database import transfer
from charkit.store.database.schema import batch_steps, metadata
from charkit.store.database.transactions import transaction, upgrade
from tests.known import known_set
from tests.store.plain import contents, snapshot, sql
from tests.store.released.write import write_database


@pytest.fixture
def full(tmp_path_factory):
    """A file with rows in every table."""
    upgrade(path := write_database("0005", tmp_path_factory.mktemp("full") / "full.db"))
    with transaction(path, write=True) as connection:
        odd = {"nan": float("nan"), "end": float("-inf"), "text": "NaN ü\t\\N"}
        connection.execute(batch_steps.insert().values(inputs_sha256="0", kind="fit", cell_id=1, outcome=odd))
    return path


def test_a_copy_to_a_server_and_back_is_the_same(cli, full, url, file):
    before = snapshot(full)
    there = cli("db", "copy", full, url, "--json").json
    assert set(there["rows"]) == set(metadata.tables) and all(there["rows"].values())
    assert cli("db", "copy", file, "--db", url, "--json").json["rows"] == there["rows"]
    assert (contents(file), snapshot(full)) == (contents(full), before)
    assert [charkit.save_set(known_set(), "new", db) for db in (url, file)] == [3, 3]


def test_an_older_database_is_copied_in_the_newest_schema(cli, db, tmp_path_factory):
    old = write_database("0001", tmp_path_factory.mktemp("old") / "old.db")
    sql(old, "CREATE TABLE mine (x)")
    before, copied = snapshot(old), cli("db", "copy", old, db, "--json")
    assert (copied.json["left_out"], "mine is not charkit's" in copied.err) == (["mine"], True)
    assert cli("show", "set", 1, "--db", db) == cli("show", "set", 1, "--db", old)
    assert snapshot(old) == before


def test_a_copy_never_goes_over_data(cli, full, db):
    charkit.save_set(known_set(), "B1", db)
    before = snapshot(db)
    for source in (full, db):
        code, _, err = cli("db", "copy", source, db)
        assert (code, "it holds data" in err, snapshot(db)) == (2, True, before)


def test_a_copy_that_breaks_off_leaves_nothing(cli, full, db, monkeypatch):
    def insert_until_samples(connection, table, *rest):
        if table == "samples":
            raise KeyboardInterrupt
        insert(connection, table, *rest)

    insert = transfer.insert_many
    monkeypatch.setattr(transfer, "insert_many", insert_until_samples)
    assert cli("db", "copy", full, db).code != 0
    assert not snapshot(db)


def test_a_backup_holds_what_is_committed_and_replaces_nothing(cli, full, db):
    assert cli("db", "copy", full, db).code == 0
    with transaction(db, write=True) as connection:
        connection.exec_driver_sql("UPDATE cells SET rated_capacity_ah = 1")
        backup = Path(cli("db", "backup", "--db", db, "--json").json["backup"])
    assert contents(backup) == contents(full)
    code, _, err = cli("db", "backup", "-o", backup, "--db", db)
    assert (code, "must be a new file" in err, contents(backup)) == (2, True, contents(full))


def test_a_backup_is_never_named_as_a_file_that_sqlite_deletes(cli, full):
    code, _, err = cli("db", "backup", "-o", f"{full}-journal", "--db", full)
    assert (code, "delete it" in err) == (2, True)
