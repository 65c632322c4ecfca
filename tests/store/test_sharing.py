"""Several commands at once."""

import json
import multiprocessing
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import charkit
from charkit.bench.executor import journal
from charkit.bench.safety import locks
from charkit.cli import main
from charkit.store import runs
from charkit.store.database.location import url_of
from charkit.store.database.transactions import NothingStored, transaction
from charkit.store.jobs.recorder import Recorder
from tests import known
from tests.store.plain import contents, sql
from tests.virtual_lab import CYCLERS, write_bench, write_recipe

BENCHES = 8
HUNG_S = 900  # only ends a test that has failed
PULSES = (
    '{ do = "repeat", times = 3, steps = [{ do = "current", current_c = -1, until.time_s = 100 }, '
    '{ do = "rest", until.time_s = 100 }] }'
)


def bench(folder, cell, db, start, go_on):
    """`charkit run`, which halts after its first commits until the fit is under way."""
    commit, batches = Recorder.commit, []

    def commit_and_halt(recorder, records, state):
        with (folder / f"{cell}.sent").open("a") as sent:
            sent.writelines(f"{x.time_s} {x.voltage_v}\n" for x in records if isinstance(x, journal.Sample))
        commit(recorder, records, state)
        batches.append(None)
        if len(batches) == 2:
            go_on.wait(HUNG_S)

    Recorder.commit, journal._BATCH_S = commit_and_halt, 0.01
    path = Path(write_bench(folder / f"{cell}.toml", CYCLERS["2450"]))
    path.write_text(path.read_text().replace("cells.A1", f"cells.{cell}"))
    with (folder / f"{cell}.json").open("w") as sys.stdout, (folder / f"{cell}.err").open("w") as sys.stderr:
        start.wait(HUNG_S)
        main(["run", str(folder / "r.toml"), "--bench", str(path), "--cell", cell, "--db", str(db), "--json"])


def test_eight_benches_begin_a_database_and_write_while_a_fit_reads(cli, db, tmp_path, fitted, pulse_log):
    write_recipe(tmp_path / "r.toml", PULSES)
    forks = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if forks else "spawn")
    context.set_forkserver_preload(
        ["charkit.lab.bench.procedure", "charkit.cli.views", "alembic.command", "psycopg"]
    )
    start, go_on, cells = context.Barrier(BENCHES), context.Event(), [f"B{n}" for n in range(BENCHES)]
    processes = [context.Process(target=bench, args=(tmp_path, cell, db, start, go_on)) for cell in cells]
    for process in processes:
        process.start()
    try:
        listed = []
        while len(listed) < BENCHES and all(process.is_alive() for process in processes):
            time.sleep(0.1)
            with suppress(NothingStored), transaction(db) as connection:
                listed = runs.list_runs(connection)
        charkit.save_set(fitted, "A1", db, logs=[pulse_log])
        with transaction(db) as connection:  # a reader that stays for as long as the benches write
            held = runs.list_runs(connection)
            go_on.set()
            fit = cli(
                "fit", "--cell", "A1", "--rc=1", "--soc-points=1", "--capacity=2.5", "--db", db, "--json"
            )
            for process in processes:
                process.join(HUNG_S)
            assert [run["row_count"] for run in runs.list_runs(connection)] == [r["row_count"] for r in held]
    finally:
        for process in processes:
            process.kill()
    errors = [(tmp_path / f"{cell}.err").read_text() for cell in cells]
    assert [process.exitcode for process in processes] == [0] * BENCHES, errors
    assert not any("lock" in text for text in errors)
    assert fit.json["id"] == 2
    with transaction(db) as connection:
        for cell in cells:
            (run,) = json.loads((tmp_path / f"{cell}.json").read_text())["runs"]
            log = runs.load_run(connection, run["id"])
            assert (run["cell"], log.duration_s, run["source_sha256"]) == (cell, 600, log._digest)
            assert np.array_equal(np.loadtxt(tmp_path / f"{cell}.sent").T, [log.time_s, log.voltage_v])
            assert log.charge_ah[-1] == pytest.approx(-0.5 * 300 / 3600, rel=0.01)


def at_once(count, work):
    barrier = threading.Barrier(count)
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(lambda n: (barrier.wait(), work(n))[1], range(count)))


def test_first_writers_make_one_schema_one_cell_one_rating_and_one_run(db):
    log, sets = charkit.Log([0, 1], [0, 1]), [known.known_set(capacity_ah=2 + n) for n in range(4)]
    for cell in ("A1", "B1"):
        at_once(4, lambda n, cell=cell: charkit.save_set(sets[n], cell, db, logs=[log]))
    assert sql(db, "SELECT count(*) FROM runs") == sql(db, "SELECT count(*) FROM cells") == [(2,)]
    query = "SELECT capacity_ah / soh, rated_capacity_ah FROM parameter_sets s JOIN cells c ON c.id = cell_id"
    used, rated = zip(*sql(db, query), strict=True)
    assert (len(used), used) == (8, pytest.approx(rated))


def test_a_first_writer_that_gives_up_takes_no_other_with_it(file, monkeypatch):
    awaited, has_come = locks.awaited, threading.Event()
    with ThreadPoolExecutor(1) as pool:
        with transaction(file, write=True) as connection:
            monkeypatch.setattr(locks, "awaited", lambda *given: has_come.set() or awaited(*given))
            other = pool.submit(charkit.save_set, known.known_set(), "A1", file)
            assert has_come.wait(HUNG_S)
            connection.rollback()
        assert other.result() == charkit.load_set("A1", file).soh == 1


def test_the_hints_of_a_run_hold_no_password(cli, url, tmp_path):
    steps = '{ do = "begin", name = "a", purpose = "fit" }', '{ do = "rest", until.time_s = 5 }'
    recipe = write_recipe(tmp_path / "r.toml", *steps)
    done = cli("run", recipe, "--bench=virtual", "--cell=A1", "--db", url)
    password = url_of(url).password
    assert f"charkit fit --cell A1 --db {url.replace(':' + password, '')}\nAdd the password" in done.out
    assert password not in done.out + done.err + repr(contents(url))
