import math
import re
from dataclasses import replace

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from charkit import InputError, Log, ParameterSet, Table, load_set, save_set
from charkit._resources import bundled
from charkit.model.data.log import Source
from charkit.store import runs
from charkit.store.cells import ensure_cell, list_cells
from charkit.store.database.schema import metadata
from charkit.store.database.transactions import revisions, transaction
from tests.conftest import ROOT
from tests.known import OCV, known_set
from tests.store.plain import snapshot, sql


def assert_same_tables(one, other):
    assert list(one.tables) == list(other.tables)
    for name, table in one.tables.items():
        for part in ("value", "sigma", "spread"):
            assert np.array_equal(getattr(table, part), getattr(other.tables[name], part))
        assert {k: list(v) for k, v in table.axes.items()} == {
            k: list(v) for k, v in other.tables[name].axes.items()
        }


def test_a_fitted_set_comes_back_whole(db, fitted, pulse_log):
    loaded = load_set(db=db, set_id=save_set(fitted, "A1", db, logs=[pulse_log]))
    assert_same_tables(fitted, loaded)
    assert loaded.covariance.labels == fitted.covariance.labels
    assert np.array_equal(loaded.covariance.matrix, fitted.covariance.matrix)
    for part in ("provenance", "model_error", "sensors", "measured", "temperature_c"):
        assert getattr(loaded, part) == getattr(fitted, part)


def test_a_database_is_one_file(file):
    save_set(known_set(), "A1", file)
    assert list(snapshot(file)) == [file.name]


def test_a_set_over_all_four_axes_comes_back_whole(db):
    axes = {"soh": [0.8, 1], "temperature_c": [0, 20, 40], "current_a": [-5, 5], "soc": [0.5]}
    r0 = Table(*np.random.default_rng(0).uniform(0.01, 0.05, (3, 2, 3, 2, 1)), **axes)
    tables = {"capacity_ah": 2, "ocv_v": OCV, "r0_ohm": r0, "hysteresis_v": 0.01, "hysteresis_rate": 9}
    params = ParameterSet(tables, temperature_c=25, soh=0.9)
    save_set(params, "A1", db)
    assert_same_tables(params, load_set("A1", db))
    assert load_set("A1", db).at() == params.at()


def test_values_and_sigma_can_be_read_with_plain_sql(db, fitted):
    save_set(fitted, "A1", db)
    table = fitted.tables["r0_ohm"]
    rows = sql(db, "SELECT soc, value, sigma FROM parameter_values WHERE name = 'r0_ohm' ORDER BY soc")
    assert rows == list(zip(table.axes["soc"], table.value, table.sigma, strict=True))


def test_each_set_is_tagged_with_its_soh_and_the_newest_is_the_default(db):
    for capacity_ah in (2.5, 2.0):
        save_set(known_set(capacity_ah=capacity_ah), "A1", db)
    save_set(known_set(), "B1", db, rated_capacity_ah=2.0)
    assert [load_set(db=db, set_id=1).soh, load_set("A1", db).soh, load_set("B1", db).soh] == [1.0, 0.8, 1.25]


def test_samples_are_stored_once_and_come_back_bit_for_bit(db):
    log = Log(
        [0, 0.1, 0.1, 1e9], [-0.0, 1 / 3, 2, 0], [3, np.nan, 3.1, 3.2], charge_ah=[0, 0, np.nan, 1e-300]
    )
    with transaction(db, write=True) as connection:
        cell_id = ensure_cell(connection, "A1")["id"]
        saved = [runs.save_run(connection, cell_id, log, purpose) for purpose in (runs.VALIDATION, runs.FIT)]
        loaded = runs.load_run(connection, 1)
    assert saved == [(1, True), (1, False)]
    assert sql(db, "SELECT count(*), count(voltage_v), max(purpose) FROM samples, runs") == [(4, 3, "fit")]
    for name, values in log._columns().items():
        assert np.array_equal(getattr(loaded, name), values, equal_nan=True)
    assert loaded.temperature_c is None


def test_changed_samples_and_values_are_noticed(db, fitted, pulse_log):
    save_set(fitted, "A1", db, logs=[pulse_log])
    sql(db, "UPDATE samples SET voltage_v = 3 WHERE row_index = 9")
    sql(db, "DELETE FROM parameter_values WHERE name = 'tau1_s'")
    with pytest.raises(InputError, match="samples were changed"), transaction(db) as connection:
        runs.load_run(connection, 1)
    with pytest.raises(InputError, match="set 1 was damaged"):
        load_set("A1", db)


@pytest.mark.parametrize("exists", [False, True])
def test_an_interruption_leaves_nothing_behind(db, fitted, pulse_log, exists):
    def logs():
        yield pulse_log
        raise KeyboardInterrupt

    if exists:
        save_set(fitted, "A1", db)
    before = snapshot(db)
    with pytest.raises(KeyboardInterrupt):
        save_set(fitted, "B1", db, logs=logs())
    assert snapshot(db) == before


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        ("UPDATE alembic_version SET version_num = '9999'", "a newer charkit wrote"),
        ("DROP TABLE alembic_version", "another program's database"),
    ],
)
def test_a_database_that_is_not_ours_to_change_is_left_untouched(db, spoil, message):
    save_set(known_set(), "A1", db)
    sql(db, spoil)
    before = snapshot(db)
    for use in (lambda: save_set(known_set(), "A1", db), lambda: load_set("A1", db)):
        with pytest.raises(InputError, match=message):
            use()
    assert snapshot(db) == before


def test_a_file_that_is_no_database_is_left_untouched(file):
    file.write_text("time,current\n" * 99)
    with pytest.raises(InputError, match="not a database"):
        save_set(known_set(), "A1", file)
    assert file.read_text() == "time,current\n" * 99


def test_reading_creates_no_database(db):
    with pytest.raises(InputError, match=r"no such database|is empty"):
        load_set("A1", db)
    assert not snapshot(db)


def test_the_database_may_be_a_url_or_come_from_the_environment(tmp_path, monkeypatch):
    save_set(known_set(), "A1", f"sqlite:///{tmp_path / 'a.db'}")
    monkeypatch.setenv("CHARKIT_DB", str(tmp_path / "a.db"))
    assert load_set("A1").rc_pairs == 2


def test_names_are_text(db):
    name = "x'); DROP TABLE cells; -- %s 電池"
    save_set(known_set(), name, db)
    assert sql(db, "SELECT name FROM cells") == [(name,)]
    for bad in ("", " a", "a\nb"):
        with pytest.raises(InputError, match="cannot name a cell"):
            save_set(known_set(), bad, db)


def test_the_migrations_build_the_schema_that_the_code_uses(db):
    with transaction(db, write=True) as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    scripts = ScriptDirectory(str(bundled("db"))).walk_revisions()
    assert [script.revision for script in scripts][::-1] == revisions()


def test_the_manual_describes_every_table():
    text = (ROOT / "docs" / "database.md").read_text(encoding="utf-8").partition("## Tables")[2]
    assert set(re.findall(r"^\| `(\w+)` \|", text, re.MULTILINE)) == set(metadata.tables)


def test_a_loaded_set_takes_its_soh_from_the_cell_that_it_is_saved_under(db):
    save_set(known_set(), "A1", db)
    save_set(load_set("A1", db), "B1", db, rated_capacity_ah=4.0)
    assert load_set("B1", db).soh == 2.5 / 4.0


def test_values_that_an_engine_has_no_word_for_come_back(db, fitted):
    odd = {"nan": math.nan, "ends": [-math.inf, math.inf], "big": 10**30, "text": 'NaN "Infinity" \0\udcff'}
    params = known_set()
    params.provenance = replace(fitted.provenance, settings=odd, seed=2**63 - 1, runs=())
    log = Log([0, 1], [5e-324, 1.7e308], source=Source("a\0b\udcff.csv", "0" * 64, "csv"), notes=["\0"])
    save_set(params, "A1", db, logs=[log])
    origin = load_set("A1", db).provenance
    assert (repr(dict(origin.settings)), origin.seed) == (repr(odd), 2**63 - 1)
    with transaction(db) as connection:
        loaded = runs.load_run(connection, 1)
    assert (loaded.name, loaded.notes, loaded._digest) == (r"a\x00b\udcff.csv", ("\0",), log._digest)
    params.provenance = replace(params.provenance, seed=2**63)
    with pytest.raises(InputError, match="too large"):
        save_set(params, "A1", db)
    with pytest.raises(InputError, match="there is no set"):
        load_set(db=db, set_id=2**70)


def test_the_order_does_not_depend_on_the_servers_language(url, fitted):
    save_set(fitted, "b", url)
    if not sql(url, "SELECT 1 FROM pg_collation WHERE collname = 'en-x-icu'"):
        pytest.skip("this server knows no languages")
    for table in ("cells", "parameter_values"):
        sql(url, f'ALTER TABLE {table} ALTER name TYPE text COLLATE "en-x-icu"')
    for name in ("a", "_", "C", "é"):
        save_set(known_set(), name, url)
    with transaction(url) as connection:
        assert [cell["name"] for cell in list_cells(connection)] == ["C", "_", "a", "b", "é"]
    assert_same_tables(fitted, load_set("b", url))


def test_a_server_that_cannot_hold_all_text_is_refused(new_server_db):
    with pytest.raises(InputError, match="its encoding is LATIN1"):
        save_set(known_set(), "A1", new_server_db("ENCODING LATIN1 TEMPLATE template0"))
