"""Storing logs to be fitted later, and sets that another database has exported."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from charkit.errors import InputError
from charkit.export.content import Content
from charkit.export.json.read import holds_json, read_content
from charkit.export.json.write import described
from charkit.lab.arguments import require_known
from charkit.lab.events import Listener
from charkit.lab.export import portable, portable_tunings
from charkit.lab.inputs import ReadOptions, as_list, is_path, read_logs
from charkit.lab.lab import Lab
from charkit.lab.results import Result
from charkit.model.data.parameter_set import ParameterSet
from charkit.store import cells, runs, sets
from charkit.store.cells import Row
from charkit.store.database.transactions import transaction

if TYPE_CHECKING:
    from charkit.lab.inputs import Files

_SAME_CAPACITY = 1e-9  # relative: no more than the rounding of an export


@dataclass(frozen=True, eq=False, kw_only=True)
class Added(Result):
    """The `run_ids` of the logs and the `set_ids` of the exported sets, new or not, and `notes`."""

    _KIND, _MORE = "runs", ("new",)
    run_ids: tuple[int, ...]
    set_ids: tuple[int, ...]
    notes: tuple[str, ...]
    _sets: Sequence[Row] = field(repr=False)


def add(
    lab: Lab,
    files: "Files",
    cell: str | None = None,
    *,
    rated_capacity_ah: float | None = None,
    on_event: Listener | None = None,
    **options: Any,
) -> Added:
    """Store logs to be fitted later, or sets that were exported as JSON. Each is stored once.

    Parameters
    ----------
    files : path, Log, DataFrame, or a list of them
        A path may be a zip or a folder.
    cell : str
        The cell's name. A new one is added. For an exported set the default is the name in its file.
    rated_capacity_ah : float, optional
        The cell's capacity at SOH 1.
    **options
        The keywords of `charkit.read_log`. `temperature_c` may be a list with one value for each file.

    Returns
    -------
    Added
        With `run_ids`, `set_ids` and `notes`. Its table has a row for each run, and says whether it is `new`.

    Raises
    ------
    InputError
        If any file cannot be read. Nothing is then stored.

    Examples
    --------
    >>> lab.add("drive.csv", cell="A1", units={"current": "mA"}).run_ids  # doctest: +SKIP
    """
    require_known("add", options)
    events, reading, exported, others = lab._for_job(on_event)._events, ReadOptions(**options), [], []
    for source in as_list(files):
        path = Path(source) if is_path(source) else None
        if path and (holds_json(path) or (cell is None and path.suffix.lower() == ".json")):
            exported.append((path, read_content(path)))
        elif cell is None:
            cause = "this is no exported set, and a log needs its cell"
            raise InputError(cause, source=path, remedy="give `cell`")
        else:
            others.append(source)
    if not others and reading.given():
        raise InputError("the options for reading apply to logs, and only exported sets are named")
    logs = read_logs(others, reading, events)
    run_rows, set_rows, notes = [], [], []
    with transaction(lab.db, write=True) as connection:
        for n, log in enumerate(logs):
            events.progress(f"storing {log.name}", n / len(logs))
            cell_id = cells.ensure_cell(connection, cell or "", rated_capacity_ah)["id"]
            run_id, new = runs.save_run(connection, cell_id, log, runs.FIT)
            run_rows.append(runs.find_run(connection, run_id) | {"new": new})
        for path, content in exported:
            rows, warnings = _add_sets(connection, path, content, cell, rated_capacity_ah)
            set_rows += rows
            notes += warnings
    events.warn(notes)
    run_ids, set_ids = (tuple(row["id"] for row in rows) for rows in (run_rows, set_rows))
    return Added(run_ids=run_ids, set_ids=set_ids, notes=tuple(notes), _rows=run_rows, _sets=set_rows)


def _add_sets(
    connection: sa.Connection, path: Path, content: Content, cell: str | None, rated_ah: float | None
) -> tuple[list[Row], list[str]]:
    """The sets' rows, each with whether it is `new` and its number of `new_tunings`; and warnings."""
    if (name := content.cell if cell is None else cell) is None:
        raise InputError("cell.name: the file names no cell", source=path, remedy="give one with `cell`")
    try:
        cells.check_name(name)
    except InputError as error:
        raise error if cell is not None else error.within("cell.name").within(path) from None
    own_ah = cells.ensure_cell(connection, name, rated_ah)["rated_capacity_ah"]
    file_ah, notes = content.rated_capacity_ah, []
    if own_ah is None:
        cells.ensure_cell(connection, name, file_ah)
    elif rated_ah is None and file_ah not in (None, own_ah):
        notes.append(
            f"cell {name!r} keeps its rated capacity of {own_ah:.5g} Ah, but the SOH in {path.name} "
            f"refers to {file_ah:.5g} Ah"
        )
    rows = []
    for stage in content.stages:
        params = portable(stage.params)
        known, soh = _find_copy(connection, name, params), params.soh if rated_ah is None else None
        set_id = known or sets.add_set(connection, name, params, soh=soh, created_at=stage.created_at)
        stored = sets.find_set(connection, name, set_id)
        rows.append(
            stored | {"new": not known, "new_tunings": _add_tunings(connection, stored, stage.tunings)}
        )
    if (newest := sets.find_set(connection, name, None)["id"]) != rows[-1]["id"]:
        notes.append(f"`cell` means set {newest}; the last set in {path.name} is `set_id={rows[-1]['id']}`")
    return rows, notes


def _find_copy(connection: sa.Connection, cell: str, params: ParameterSet) -> int | None:
    """The SOH is left out, since it depends on the cell's rating."""
    wanted = described(params) | {"soh": None}
    for row in reversed(sets.list_sets(connection, cell)):
        if abs(row["capacity_ah"] / params.capacity_ah - 1.0) > _SAME_CAPACITY:
            continue
        if described(portable(sets.read_set(connection, row))) | {"soh": None} == wanted:
            return int(row["id"])
    return None


def _add_tunings(connection: sa.Connection, stored: Row, given: Sequence[Mapping[str, Any]]) -> int:
    known, added = [one | {"created_at": None} for one in portable_tunings(connection, stored)], 0
    for tuning in given:
        if (plain := {**tuning, "created_at": None}) in known:
            known.remove(plain)
        else:
            sets.copy_tuning(connection, stored, tuning)
            added += 1
    return added
