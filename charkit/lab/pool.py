"""Storing one set for a type of cell."""

from collections.abc import Iterable

from charkit.errors import InputError
from charkit.lab.events import Listener, Stored
from charkit.lab.inputs import PathLike, as_list
from charkit.lab.lab import Lab
from charkit.lab.outputs import output_path, storing
from charkit.lab.report import set_page
from charkit.model.data.parameter_set import ParameterSet
from charkit.store import cells, sets
from charkit.store.database.transactions import transaction
from charkit.store.pools import add_pool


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
