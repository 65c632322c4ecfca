"""Cells, by name."""

import difflib
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from numbers import Integral
from typing import Any

import sqlalchemy as sa

from charkit.errors import InputError, require_positive
from charkit.store.database.schema import cells, parameter_sets, runs

Row = dict[str, Any]

LARGEST_ID = 2**31 - 1


def check_name(name: str) -> None:
    if not isinstance(name, str):
        raise InputError(f"a cell's name must be text, not {type(name).__name__}")
    if not name or name != name.strip() or any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
        raise InputError(f"{name!r} cannot name a cell", remedy="use printable text with no spaces around it")


def find_cell(connection: sa.Connection, name: str) -> Row:
    check_name(name)
    if found := list_cells(connection, name):
        return found[0]
    names = sorted(connection.scalars(sa.select(cells.c.name)))
    near = difflib.get_close_matches(name, names, n=5) or names[:5]
    raise InputError(
        f"unknown cell {name!r}; the database has {', '.join(map(repr, near)) or 'none'}"
        f"{' and more' * (len(names) > len(near))} (`lab.cells`)",
        remedy="`lab.fit` of a file adds one",
    )


def ensure_cell(connection: sa.Connection, name: str, rated_capacity_ah: float | None = None) -> Row:
    """The cell, created if it is new, and locked. A rated capacity that is given replaces the stored one."""
    check_name(name)
    own = sa.select(cells.c.id).where(cells.c.name == name)
    if connection.scalar(own) is None:
        with suppress(sa.exc.IntegrityError), connection.begin_nested():  # another command may be first
            connection.execute(cells.insert().values(name=name))
    lock_cell(connection, connection.execute(own).scalar_one())
    if rated_capacity_ah is not None:
        require_positive("the rated capacity", rated_capacity_ah)
        connection.execute(
            cells.update().where(cells.c.name == name).values(rated_capacity_ah=rated_capacity_ah)
        )
    return find_cell(connection, name)


def lock_cell(connection: sa.Connection, cell_id: int) -> None:
    """On a server, commands that add to one cell take turns. The samples of its bench do not wait."""
    connection.execute(sa.select(cells.c.id).where(cells.c.id == cell_id).with_for_update(key_share=True))


def list_cells(connection: sa.Connection, name: str | None = None) -> list[Row]:
    """By name, in one order whatever a server's language."""

    def count(table: sa.Table) -> sa.ScalarSelect[int]:
        return sa.select(sa.func.count()).where(table.c.cell_id == cells.c.id).scalar_subquery()

    newest = sa.select(parameter_sets.c.soh).where(parameter_sets.c.cell_id == cells.c.id)
    soh = newest.order_by(parameter_sets.c.id.desc()).limit(1).scalar_subquery()
    query = sa.select(cells, count(runs).label("runs"), count(parameter_sets).label("sets"), soh.label("soh"))
    found = fetch(connection, query if name is None else query.where(cells.c.name == name))
    return sorted(found, key=lambda cell: cell["name"])


def with_cell_name(connection: sa.Connection, table: sa.Table, cell: str | None) -> sa.Select[Any]:
    """A table's rows, oldest first, with the name of their cell; of one cell if that is given."""
    query = sa.select(table, cells.c.name.label("cell")).join(cells).order_by(table.c.id)
    return query if cell is None else query.where(cells.c.id == find_cell(connection, cell)["id"])


def list_briefly(
    connection: sa.Connection, table: sa.Table, cell: str | None, keys: Sequence[str]
) -> list[Row]:
    """Only these columns, and the cell's name. Decoding the others' JSON would take most of the time."""
    query = with_cell_name(connection, table, cell)
    return fetch(connection, query.with_only_columns(*query.selected_columns[tuple(keys)]))


def find_by_id(connection: sa.Connection, table: sa.Table, what: str, number: int) -> Row:
    number = as_id(what, number)
    query = with_cell_name(connection, table, None).where(table.c.id == number)
    if not 0 < number <= LARGEST_ID or not (found := fetch(connection, query)):
        plural = "spectra" if what == "spectrum" else f"{what}s"
        raise InputError(f"there is no {what} {number}", remedy=f"`lab.{plural}` shows those that there are")
    return found[0]


def as_id(what: str, number: int) -> int:
    """An id out of a DataFrame is numpy's, which the drivers do not take for a number."""
    if not isinstance(number, Integral):
        raise InputError(f"the id of a {what} must be a whole number, not {number!r}")
    return int(number)


def fetch(connection: sa.Connection, query: sa.Select[Any]) -> list[Row]:
    result = connection.execute(query)
    keys = list(result.keys())
    return [dict(zip(keys, row, strict=True)) for row in result.all()]


def insert(connection: sa.Connection, table: sa.Table, **values: Any) -> int:
    return int(connection.execute(table.insert().values(values).returning(table.c.id)).scalar_one())
