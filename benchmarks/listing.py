"""Listing many stored sets, beside listing one and beside pandas reading the same table.

Usage: python -m benchmarks.listing [SETS]
"""

import io
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing, redirect_stdout, suppress
from functools import partial
from pathlib import Path

import pandas as pd

import charkit
from charkit.cli import main
from tests import known

SETS_PER_CELL = 20
REPEATS = 5


def fill(path: Path, sets: int) -> None:
    """Copies of one set, with its values and with settings and notes of a fitted set's size."""
    charkit.save_set(known.known_set(), "cell 0", path)
    with closing(sqlite3.connect(path)) as connection, connection:
        settings = "{" + ", ".join(f'"setting {n}": [1.5, null]' for n in range(20)) + "}"
        notes = "[" + ", ".join(['"' + "a note " * 15 + '"'] * 3) + "]"
        connection.execute("UPDATE parameter_sets SET settings = ?, notes = ?", (settings, notes))
        cells = [(f"cell {n}",) for n in range(1, -(-sets // SETS_PER_CELL))]
        connection.executemany("INSERT INTO cells SELECT NULL, ?, 2.5, created_at FROM cells LIMIT 1", cells)
        for table, own, key in (("parameter_sets", 2, "id"), ("parameter_values", 1, "set_id")):
            names = [row[1] for row in connection.execute(f"PRAGMA table_info({table})")]
            values = ", ".join(["?"] * own + names[own:])
            connection.executemany(
                f"INSERT INTO {table} SELECT {values} FROM {table} WHERE {key} = 1",
                [(n + 1, n // SETS_PER_CELL + 1)[:own] for n in range(1, sets)],
            )


def listed(db: Path, *options: str) -> str:
    with redirect_stdout(io.StringIO()) as out, suppress(SystemExit):
        main(["list", "sets", "--db", str(db), *options])
    return out.getvalue()


def by_pandas(db: Path) -> str:
    query = "SELECT s.id, name, soh, capacity_ah, temperature_c, rc_pairs, s.created_at "
    query += "FROM parameter_sets s JOIN cells c ON c.id = cell_id"
    with closing(sqlite3.connect(db)) as connection:
        return pd.read_sql(query, connection).to_string()


def as_command(db: Path) -> None:
    subprocess.run(
        [sys.executable, "-m", "charkit", "list", "sets", "--db", db], check=True, capture_output=True
    )


def measure(sets: int = 10_000) -> dict[str, float]:
    """The least seconds of several turns.

    `table_s`, `json_s` and `pandas_s` are CPU time in a process that has started. `command_s` is the whole
    command on the clock, and `command_of_one_s` the same with a single set.
    """
    with tempfile.TemporaryDirectory() as folder:
        many, one = Path(folder, "many.db"), Path(folder, "one.db")
        fill(many, sets)
        fill(one, 1)
        assert listed(many).count(" UTC") == sets
        jobs: dict[str, tuple[Callable[[], object], Callable[[], float]]] = {
            "table_s": (partial(listed, many), time.process_time),
            "json_s": (partial(listed, many, "--json"), time.process_time),
            "pandas_s": (partial(by_pandas, many), time.process_time),
            "command_s": (partial(as_command, many), time.perf_counter),
            "command_of_one_s": (partial(as_command, one), time.perf_counter),
        }
        least = dict.fromkeys(jobs, float("inf"))
        for _ in range(REPEATS):
            for name, (job, clock) in jobs.items():
                began = clock()
                job()
                least[name] = min(least[name], clock() - began)
    return least


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 10_000
    found = measure(count)
    print(f"{count:,} sets as a table: {found['table_s']:.3f} s, and as JSON: {found['json_s']:.3f} s")
    ratio = found["pandas_s"] / found["table_s"]
    print(f"pandas, as a table: {found['pandas_s']:.3f} s, or {ratio:.1f} times that")
    ratio = found["command_s"] / found["command_of_one_s"]
    print(f"the whole command: {found['command_s']:.2f} s, or {ratio:.2f} times that for one set")
