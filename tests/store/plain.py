"""Databases as their drivers show them, with no code of charkit's in between."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg


def connect(db):
    if isinstance(db, Path):
        return closing(sqlite3.connect(db, isolation_level=None))
    return psycopg.connect(db, autocommit=True)


def sql(db, statement):
    with connect(db) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else []


def columns(db):
    """Each table's columns with their types."""
    query = "SELECT table_name, column_name, data_type FROM information_schema.columns "
    query += "WHERE table_schema = 'public' ORDER BY ordinal_position"
    if isinstance(db, Path):
        query = "SELECT t.name, c.name, c.type FROM sqlite_master t, pragma_table_info(t.name) c "
        query += "WHERE t.type = 'table' ORDER BY c.cid"
    found = {}
    for table, name, kind in sql(db, query):
        found.setdefault(table, {})[name] = kind.lower()
    return found


def contents(db, tables=None):
    """All rows, alike for both engines; of the `columns` of another database, if those are given."""
    found = {}
    with connect(db) as connection:
        for table, kinds in (tables or columns(db)).items():
            names = [f"CAST({name} AS TEXT)" if kind == "json" else name for name, kind in kinds.items()]
            rows = connection.execute(f"SELECT {', '.join(names)} FROM {table}")
            found[table] = sorted((list(map(_alike, row, kinds.values())) for row in rows), key=repr)
    return found


def snapshot(db):
    """All that a command could have changed."""
    if isinstance(db, Path):
        return {path.name: path.read_bytes() for path in db.parent.iterdir() if path.is_file()}
    return contents(db)


def _alike(value, kind):
    if value is None or kind not in ("json", "boolean"):
        return value + 0.0 if isinstance(value, float) else value
    return json.dumps(json.loads(value)) if kind == "json" else bool(value)
