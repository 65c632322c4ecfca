"""Writing a page on a cell or on one set."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import sqlalchemy as sa

from charkit.lab.events import Listener
from charkit.lab.inputs import PathLike
from charkit.lab.lab import Lab
from charkit.lab.outputs import output_path, writing
from charkit.lab.records import stored_set
from charkit.model.data.parameter_set import ParameterSet
from charkit.store.cells import Row
from charkit.store.database.transactions import transaction
from charkit.store.validations import list_validations

if TYPE_CHECKING:
    from charkit.report.figures.validations import Validated


class Report(NamedTuple):
    """The page's `path`, the set that it opens on, `counts` of what it shows, and `notes`."""

    path: Path
    set_id: int | None
    counts: Mapping[str, int]
    notes: tuple[str, ...] = ()


def report(
    lab: Lab, cell: str | None, path: PathLike, *, set_id: int | None = None, on_event: Listener | None = None
) -> Report:
    """Write one HTML page, which works offline, on all that is stored of a cell.

    Parameters
    ----------
    cell : str or None
        The cell's name. It may be None with `set_id`.
    path : str or path
        The page. It replaces another page, but no other file.
    set_id : int, optional
        Show only this set and its validations.

    Returns
    -------
    Report
        With `path`, `set_id`, `counts` and `notes`.

    Raises
    ------
    InputError
        If the cell or set is unknown, or the page cannot be written.

    Examples
    --------
    >>> lab.report("A1", "A1.html")  # doctest: +SKIP
    """
    from charkit.report.pages.cell import write_cell_report

    events, page = lab._for_job(on_event)._events, Path(path)
    output_path(lab.db, page)
    if cell is not None and set_id is None:
        written = write_cell_report(page, cell, lab.db, progress=events.progress)
        events.warn(written.notes)
        return Report(page, written.set_id, written.counts, tuple(written.notes))
    stored, params = stored_set(lab, cell, set_id)
    events.progress("drawing", 0.2)
    with writing([page]) as write, transaction(lab.db) as connection:
        scores = list_validations(connection, set_id=stored["id"])
        write(page, set_page(connection, stored, params, scores))
    return Report(page, stored["id"], {"sets": 1, "validations": len(scores)})


def set_page(
    connection: sa.Connection,
    stored: Row,
    params: ParameterSet,
    scores: Sequence[Row] = (),
    validated: "Sequence[Validated]" = (),
) -> str:
    from charkit.report.pages.results import render_page
    from charkit.report.stored.sets import sources_of

    logs, spectra, beside = sources_of(connection, stored, params)
    return render_page(stored, params, logs, scores, validated, spectra, beside)
