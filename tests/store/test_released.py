"""What a release has stored opens whole, on both engines. `released` holds it as that release wrote it."""

import json
from pathlib import Path

import pytest

from charkit.bench.bench_file import Bench
from charkit.bench.executor.state import State
from charkit.bench.recipes.steps import Plan
from charkit.store import runs
from charkit.store.database.engines import connected
from charkit.store.database.migrations import migrate
from charkit.store.database.transactions import revisions, transaction
from charkit.store.database.transfer import tables_of, transfer
from charkit.store.jobs import rows
from tests.store.plain import columns, contents, snapshot, sql
from tests.store.released.write import HERE, SCHEMAS, write_database, write_export


def put(schema, db, scratch):
    if isinstance(db, Path):
        return write_database(schema, db)
    with connected(write_database(schema, scratch / "old.db")) as source, connected(db, True) as target:
        migrate(target, schema)
        transfer(source, "old", target, tables_of(target), lambda *_: None)
    return db


@pytest.fixture(params=SCHEMAS)
def schema(request, db, tmp_path_factory):
    put(request.param, db, tmp_path_factory.mktemp("old"))
    return request.param


def assert_within(old, new, place=""):
    """Keys may have been added since."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_within(value, new[key], f"{place}.{key}")
    elif isinstance(old, list):
        for n, pair in enumerate(zip(old, new, strict=True)):
            assert_within(*pair, f"{place}[{n}]")
    else:
        assert new == (pytest.approx(old, rel=1e-12) if isinstance(old, float) else old), place


def test_each_released_schema_is_recorded():
    assert {"0001", "0005", "0006"} <= set(SCHEMAS)


def test_it_shows_all_that_its_release_showed_and_stays_as_it_is(cli, db, schema):
    before = snapshot(db)
    for command, shown in json.loads((HERE / f"{schema}.json").read_text(encoding="utf-8")).items():
        assert_within(shown, cli(*command.split(), "--db", db, "--json").json, command)
    with transaction(db) as connection:
        for run in runs.list_runs(connection):
            assert len(runs.load_run(connection, run["id"])) == run["row_count"]  # which checks its hash
            if run["job_id"]:
                job = rows.find_job(connection, run["id"])[0]
                assert Plan.model_validate(job["plan"]).ops and Bench.model_validate(job["bench"]).devices
                assert State.load(job["state"]).time_s == run["duration_s"]
    assert snapshot(db) == before


def test_the_first_write_backs_an_older_schema_up_and_loses_nothing(cli, db, schema, tmp_path, home, caplog):
    tables = columns(db)
    before = contents(db, tables)
    with transaction(db, write=True):
        pass
    backups = [*tmp_path.glob("*.bak"), *home.rglob("*.bak")]
    assert len(backups) == (schema != revisions()[-1])
    for backup in backups:
        assert f"backed up to {backup}" in caplog.text
        assert contents(backup, tables) == before
    assert contents(db, tables) == before | {"alembic_version": [[revisions()[-1]]]}
    assert (
        cli("import", write_export("new.json"), "--cell=B1", "--db", db, "--json").json["sets"][0]["id"] > 1
    )
    assert [*tmp_path.glob("*.bak"), *home.rglob("*.bak")] == backups


def test_without_a_backup_there_is_no_upgrade(cli, db, tmp_path, tmp_path_factory):
    before = snapshot(put("0001", db, tmp_path_factory.mktemp("old")))
    code, _, err = cli("db", "upgrade", "--backup", tmp_path / "absent" / "a.bak", "--db", db)
    assert (code, "keeps its older schema 0001" in err, snapshot(db)) == (2, True, before)
    done = cli("db", "upgrade", "--backup", "a.bak", "--db", db, "--json").json
    assert (done["schema_before"], done["schema"], done["backup"]) == ("0001", revisions()[-1], "a.bak")
    assert cli("db", "upgrade", "--db", db, "--json").json["backup"] is None


def test_a_command_that_fails_leaves_the_older_schema_and_no_backup(db, tmp_path, home, tmp_path_factory):
    before = snapshot(put("0001", db, tmp_path_factory.mktemp("old")))
    with pytest.raises(KeyboardInterrupt), transaction(db, write=True) as connection:
        connection.exec_driver_sql("UPDATE cells SET rated_capacity_ah = 1")
        raise KeyboardInterrupt
    assert (snapshot(db), list(home.rglob("*.bak"))) == (before, [])


@pytest.mark.parametrize("schema", SCHEMAS)
def test_its_cell_has_a_report(cli, file, schema):
    written = cli("report", "--cell=A1", "--db", write_database(schema, file), "--json").json
    assert (written["notes"], written["counts"]["validations"]) == (
        [],
        *sql(file, "SELECT count(*) FROM validations WHERE set_id IN (1, 2)")[0],  # those of A1
    )


def test_the_first_export_comes_out_of_the_store_as_it_went_in(cli, db):
    first = json.loads(Path(write_export("first.json")).read_bytes())
    assert cli("import", "first.json", "--db", db).code == 0
    assert cli("export", "--cell=A1", "-o", "again.json", "--db", db).code == 0
    again = json.loads(Path("again.json").read_bytes())
    for part in ("cell", "sets"):
        assert_within(first[part], again[part], part)
