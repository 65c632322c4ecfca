"""Storing one set for a type of cell."""

from collections.abc import Iterable, Sequence
from statistics import fmean

import sqlalchemy as sa

from charkit.errors import InputError
from charkit.lab.events import Listener, Stored
from charkit.lab.inputs import PathLike, as_list
from charkit.lab.lab import Lab
from charkit.lab.outputs import output_path, storing
from charkit.lab.report import set_page
from charkit.model.data.parameter_set import POOLED, ParameterSet
from charkit.model.derived import combine
from charkit.store import cells, sets
from charkit.store.cells import Row
from charkit.store.database.transactions import transaction


def pool(
    lab: Lab,
    name: str,
    members: Iterable[str | int],
    *,
    rated_capacity_ah: float | None = None,
    report: PathLike | None = None,
    on_event: Listener | None = None,
) -> ParameterSet:
    """Pool several cells of a type into one set with their spread, and store it.

    Parameters
    ----------
    name : str
        The type's name. Other jobs take it as they take a cell's.
    members : list of str or int
        Names of cells, which stand for their newest sets, or ids of sets.
    rated_capacity_ah : float, optional
        The type's rating. The default is the mean of the cells'.
    report : str or path, optional
        Also write a page on the set.

    Returns
    -------
    ParameterSet
        The set as it is stored.

    Raises
    ------
    InputError
        If there are fewer than two cells, or their circuits differ.

    Examples
    --------
    >>> lab.pool("18650PF", ["A1", "A2", "A3"])  # doctest: +SKIP
    """
    events = lab._for_job(on_event)._events
    cells.check_name(name)
    page = output_path(lab.db, report)
    choices = [(one, None) if isinstance(one, str) else (None, one) for one in as_list(members)]
    if len(choices) < 2:
        raise InputError("pooling takes at least two cells or sets")
    with transaction(lab.db) as connection:
        chosen = [sets.find_set(connection, *choice) for choice in choices]
    with storing(lab.db, page) as (connection, write):
        stored, params = add_pool(connection, name, chosen, rated_capacity_ah)
        if page:
            write(page, set_page(connection, stored, params))
        params = sets.read_set(connection, stored)
    events.send(Stored(f"{name}: set {stored['id']}, pooled of {len(chosen)} cells", stored["id"]))
    events.warn(stored["notes"])
    return params


def add_pool(
    connection: sa.Connection, name: str, chosen: Sequence[Row], rated_ah: float | None
) -> tuple[Row, ParameterSet]:
    """A new type's rated capacity is by default the mean of the cells'."""
    owners = [one["cell"] for one in chosen]
    if twice := next((owner for owner in owners if owners.count(owner) > 1), None):
        remedy = "`lab.history` with `combine=True` joins the sets of one cell"
        raise InputError(f"cell {twice!r} comes twice, but a pool takes one set of each cell", remedy=remedy)
    target = cells.ensure_cell(connection, name, rated_ah)
    if name in owners or any(one["fitter"] != POOLED for one in sets.list_sets(connection, name)):
        remedy = "give the type another name"
        raise InputError(f"cell {name!r} has sets of its own, which the pooled set would hide", remedy=remedy)
    params = combine.pool(
        {f"{one['cell']}, set {one['id']}": sets.read_set(connection, one) for one in chosen}
    )
    if target["rated_capacity_ah"] is None:
        ratings_ah = [cells.find_cell(connection, owner)["rated_capacity_ah"] for owner in owners]
        cells.ensure_cell(connection, name, fmean(ratings_ah))
    return sets.find_set(connection, name, sets.add_set(connection, name, params)), params
