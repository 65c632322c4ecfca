"""Writes a small database of each recorded schema, version 1 among them, and an export of version 1.

Usage: python -m tests.store.released.write FOLDER

It uses no code of charkit's. The databases are as that version left them, and NNNN.json is what it showed.
"""

import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

HERE = Path(__file__).parent
SCHEMAS = sorted(path.stem for path in HERE.glob("*.sql"))


def write_database(schema, path):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript((HERE / f"{schema}.sql").read_text(encoding="utf-8"))
    return path


def write_export(path):
    return shutil.copy(HERE.parents[1] / "export" / "version-1.json", path)


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    for schema in SCHEMAS:
        print(write_database(schema, folder / f"schema-{schema}.db"))
    print(write_export(folder / "version-1.json"))
