"""Sets on their way from a database to a file, and back."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from charkit.errors import InputError
from charkit.estimators.tuning import Tuning
from charkit.export import exporter
from charkit.export.content import Content, Export, Stage
from charkit.export.json.write import described
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.store import cells, sets, tunings
from charkit.store.cells import Row
from charkit.store.checkups import BEFORE, REPLACES, list_checkups
from charkit.store.database.transactions import Location, transaction

_TUNING_KEYS = ("method", "tuning", "seed", "soc_rmse", "untuned_soc_rmse", "notes", "version", "created_at")
_RUN_KEYS = ("name", "source_sha256", "samples_sha256")


def export_stored(
    db: Location,
    output: str | Path,
    format_name: str | None = None,
    *,
    cell: str | None = None,
    set_id: int | None = None,
    all_soh: bool = False,
    force: bool = False,
    sensors: Sensors | None = None,
    tuned: bool = False,
    overrides: Mapping[str, Any] | None = None,
) -> tuple[Content, Export]:
    """All that `charkit export` does, but for printing. Returns what was read, and what was written."""
    name = exporter.choose_format(format_name, str(output))
    form = exporter.FORMATS[name]
    if all_soh and (cell is None or set_id is not None):
        raise InputError("--all-soh takes the stages of a cell; give --cell NAME, and no --set")
    with transaction(db) as connection:
        content = gather(connection, cell, set_id, all_soh)
    stages, notes = list(content.stages), list[str]()
    if all_soh and not form.holds_stages:
        stages = [plain for stage in stages for plain in at_each_soh(stage)]
    if form.filters and (tuned or overrides):
        stages, notes = with_tunings(stages, form.filters, tuned, overrides or {})
    elif tuned or overrides:
        raise exporter.no_filter(name)
    done = exporter.export(replace(content, stages=stages, sensors=sensors), str(output), name, force)
    return content, replace(done, notes=(*notes, *done.notes))


def gather(connection: sa.Connection, cell: str | None, set_id: int | None, all_soh: bool) -> Content:
    """A cell that has no check-up, such as a pooled type, has its newest set for its only stage."""
    chosen = sets.find_set(connection, cell, set_id)
    rows = [one.stored for one in list_checkups(connection, chosen["cell"])] if all_soh else []
    stages = [
        Stage(
            _portable(sets.read_set(connection, row)), row["id"], row["created_at"], _tunings(connection, row)
        )
        for row in rows or [chosen]
    ]
    return Content(stages, chosen["cell"], cells.find_cell(connection, chosen["cell"])["rated_capacity_ah"])


def _portable(params: ParameterSet) -> ParameterSet:
    """Without the ids of other sets, which mean something else in another database."""
    if origin := params.provenance:
        settings = {key: value for key, value in origin.settings.items() if key not in (BEFORE, REPLACES)}
        params.provenance = replace(origin, settings=settings)
    return params


def _tunings(connection: sa.Connection, stored: Row) -> list[Row]:
    found = []
    for row in tunings.list_tunings(connection, set_id=stored["id"]):
        settings = dict(row["settings"])
        runs = [{key: run[key] for key in _RUN_KEYS} for run in settings.pop(sets.TUNED_ON, row["runs"])]
        found.append({key: row[key] for key in _TUNING_KEYS} | {"settings": settings, "runs": runs})
    return found


def at_each_soh(stage: Stage) -> list[Stage]:
    """A set over SOH as the plain sets at its breakpoints."""
    points = stage.params._breakpoints("soh")
    return [replace(stage, params=stage.params.at_soh(soh)) for soh in reversed(points)] or [stage]


def with_tunings(
    stages: Sequence[Stage], methods: Sequence[str], tuned: bool, overrides: Mapping[str, Any]
) -> tuple[list[Stage], list[str]]:
    """Each filter with its newest stored tuning if that is asked for, and the overrides on top."""
    made, notes = [], []
    for stage in stages:
        stored = {one["method"]: one["tuning"] for one in stage.tunings if tuned}
        if tuned and (missing := [method for method in methods if method not in stored]):
            text = f"set {stage.set_id} has no tuning for {' or '.join(missing)}"
            if len(missing) == len(methods):
                raise InputError(f"{text}; `charkit tune` finds one")
            notes.append(f"{text}, which keeps its derived noise")
        chosen = {method: Tuning.of({**stored.get(method, {}), **overrides}) for method in methods}
        made.append(replace(stage, chosen=chosen))
    return made, notes


def store(
    connection: sa.Connection, path: Path, content: Content, cell: str | None, rated_ah: float | None
) -> tuple[list[Row], list[str]]:
    """The sets' rows, each with whether it is `new` and its number of `new_tunings`; and warnings."""
    if (name := content.cell if cell is None else cell) is None:
        raise InputError(f"{path}: cell.name: the file names no cell; give one with --cell NAME")
    try:
        cells.check_name(name)
    except InputError as error:
        raise error if cell is not None else InputError(f"{path}: cell.name: {error}") from None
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
        params = _portable(stage.params)
        known, soh = _find_copy(connection, name, params), params.soh if rated_ah is None else None
        set_id = known or sets.add_set(connection, name, params, soh=soh, created_at=stage.created_at)
        stored = sets.find_set(connection, name, set_id)
        rows.append(
            stored | {"new": not known, "new_tunings": _add_tunings(connection, stored, stage.tunings)}
        )
    if (newest := sets.find_set(connection, name, None)["id"]) != rows[-1]["id"]:
        notes.append(f"--cell means set {newest}; the last set in {path.name} is --set {rows[-1]['id']}")
    return rows, notes


def _find_copy(connection: sa.Connection, cell: str, params: ParameterSet) -> int | None:
    """The SOH is left out, since it depends on the cell's rating."""
    wanted = described(params) | {"soh": None}
    for row in reversed(sets.list_sets(connection, cell)):
        if abs(row["capacity_ah"] / params.capacity_ah - 1.0) > 1e-9:
            continue
        if described(_portable(sets.read_set(connection, row))) | {"soh": None} == wanted:
            return int(row["id"])
    return None


def _add_tunings(connection: sa.Connection, stored: Row, given: Sequence[Mapping[str, Any]]) -> int:
    known, added = [one | {"created_at": None} for one in _tunings(connection, stored)], 0
    for tuning in given:
        if (plain := {**tuning, "created_at": None}) in known:
            known.remove(plain)
        else:
            sets.copy_tuning(connection, stored, tuning)
            added += 1
    return added
