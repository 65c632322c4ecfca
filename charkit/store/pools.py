"""Storing one set for a type of cell."""

from collections.abc import Sequence
from statistics import fmean

import sqlalchemy as sa

from charkit.errors import InputError
from charkit.model.data.parameter_set import POOLED, ParameterSet
from charkit.model.derived.combine import pool
from charkit.store import cells, sets
from charkit.store.cells import Row


def add_pool(
    connection: sa.Connection, name: str, chosen: Sequence[Row], rated_ah: float | None
) -> tuple[Row, ParameterSet]:
    """A new type's rated capacity is by default the mean of the cells'."""
    owners = [one["cell"] for one in chosen]
    if twice := next((owner for owner in owners if owners.count(owner) > 1), None):
        raise InputError(
            f"cell {twice!r} comes twice, but a pool takes one set of each cell",
            remedy="`lab.history` with `combine=True` joins the sets of one cell",
        )
    target = cells.ensure_cell(connection, name, rated_ah)
    if name in owners or any(one["fitter"] != POOLED for one in sets.list_sets(connection, name)):
        raise InputError(
            f"cell {name!r} has sets of its own, which the pooled set would hide",
            remedy="give the type another name",
        )
    params = pool({f"{one['cell']}, set {one['id']}": sets.read_set(connection, one) for one in chosen})
    if target["rated_capacity_ah"] is None:
        ratings_ah = [cells.find_cell(connection, owner)["rated_capacity_ah"] for owner in owners]
        cells.ensure_cell(connection, name, fmean(ratings_ah))
    return sets.find_set(connection, name, sets.add_set(connection, name, params)), params
