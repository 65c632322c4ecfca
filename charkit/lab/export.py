"""Exporting stored sets, with their tunings."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sqlalchemy as sa

from charkit.errors import InputError, require_type
from charkit.estimators.tuning import Tuning
from charkit.export import exporter
from charkit.export.content import Content, Export, Stage
from charkit.lab.events import Listener
from charkit.lab.inputs import PathLike
from charkit.lab.lab import Lab
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.store import cells, sets, tunings
from charkit.store.cells import Row
from charkit.store.checkups import BEFORE, REPLACES, list_checkups
from charkit.store.database.transactions import transaction

_TUNING_KEYS = ("method", "tuning", "seed", "soc_rmse", "untuned_soc_rmse", "notes", "version", "created_at")
_RUN_KEYS = ("name", "source_sha256", "samples_sha256")


@dataclass(frozen=True, kw_only=True)
class StoredExport(Export):
    """As what `export_set` returns, with the `cell` and the `set_ids` that were written."""

    cell: str | None
    set_ids: tuple[int | None, ...]


def export(
    lab: Lab,
    cell: str | None,
    path: PathLike,
    format: str | None = None,
    *,
    set_id: int | None = None,
    all_soh: bool = False,
    sensors: Sensors | None = None,
    tuned: bool = False,
    tuning: Tuning | Mapping[str, Any] | None = None,
    force: bool = False,
    on_event: Listener | None = None,
) -> StoredExport:
    """Write a cell's newest set, with its covariances, for another tool or database.

    Parameters
    ----------
    cell : str or None
        The cell's name. It may be None with `set_id`.
    path, format, sensors, force
        As for `charkit.export_set`. By default the suffix tells the format.
    set_id : int, optional
        Write this set.
    all_soh : bool
        Write the set of each of the cell's check-ups.
    tuned : bool
        Give the exported filters the set's stored tunings.
    tuning : Tuning or dict, optional
        Overrides of the filters' noise, on top of a stored tuning.

    Returns
    -------
    StoredExport
        With `format`, `files`, `dropped`, `notes`, `cell` and `set_ids`.

    Raises
    ------
    InputError
        If there is no such set, or a file exists and `force` is not set. No file is then written.

    Examples
    --------
    >>> lab.export("A1", "bms.c").files  # doctest: +SKIP
    """
    events, overrides = lab._for_job(on_event)._events, tunings.overrides(tuning)
    require_type("sensors", sensors or Sensors(), Sensors, "write charkit.Sensors(...)")
    name = exporter.choose_format(format, os.fspath(path))
    form = exporter.FORMATS[name]
    if all_soh and (cell is None or set_id is not None):
        raise InputError("`all_soh` takes the stages of a cell", remedy="give `cell`, and no `set_id`")
    events.progress("exporting", 0.0)
    with transaction(lab.db) as connection:
        content = _content(connection, cell, set_id, all_soh)
    stages, notes = list(content.stages), list[str]()
    if all_soh and not form.holds_stages:
        stages = [plain for stage in stages for plain in _at_each_soh(stage)]
    if form.filters and (tuned or overrides):
        stages, notes = _with_tunings(stages, form.filters, tuned, overrides)
    elif tuned or overrides:
        raise exporter.no_filter(name)
    done = exporter.export(replace(content, stages=stages, sensors=sensors), os.fspath(path), name, force)
    done = replace(done, notes=(*notes, *done.notes))
    events.warn(done.notes)
    for one in done.dropped:
        where = f"at SOH {one.soh:.3f}, " if all_soh and one.soh else ""
        events.warn([f"{where}{name} cannot hold {one}"])
    return StoredExport(**vars(done), cell=content.cell, set_ids=tuple(one.set_id for one in content.stages))


def _content(connection: sa.Connection, cell: str | None, set_id: int | None, all_soh: bool) -> Content:
    """A cell that has no check-up, such as a pooled type, has its newest set for its only stage."""
    chosen = sets.find_set(connection, cell, set_id)
    rows = [one.stored for one in list_checkups(connection, chosen["cell"])] if all_soh else []
    stages = []
    for row in rows or [chosen]:
        params = portable(sets.read_set(connection, row))
        stages.append(Stage(params, row["id"], row["created_at"], portable_tunings(connection, row)))
    return Content(stages, chosen["cell"], cells.find_cell(connection, chosen["cell"])["rated_capacity_ah"])


def portable(params: ParameterSet) -> ParameterSet:
    """Without the ids of other sets, which mean something else in another database."""
    if origin := params.provenance:
        settings = {key: value for key, value in origin.settings.items() if key not in (BEFORE, REPLACES)}
        params.provenance = replace(origin, settings=settings)
    return params


def portable_tunings(connection: sa.Connection, stored: Row) -> list[Row]:
    found = []
    for row in tunings.list_tunings(connection, set_id=stored["id"]):
        settings = dict(row["settings"])
        runs = [{key: run[key] for key in _RUN_KEYS} for run in settings.pop(sets.TUNED_ON, row["runs"])]
        found.append({key: row[key] for key in _TUNING_KEYS} | {"settings": settings, "runs": runs})
    return found


def _at_each_soh(stage: Stage) -> list[Stage]:
    """A set over SOH as the plain sets at its breakpoints."""
    points = stage.params._breakpoints("soh")
    return [replace(stage, params=stage.params.at_soh(soh)) for soh in reversed(points)] or [stage]


def _with_tunings(
    stages: Sequence[Stage], methods: Sequence[str], tuned: bool, overrides: Mapping[str, Any]
) -> tuple[list[Stage], list[str]]:
    """Each filter with its newest stored tuning if that is asked for, and the overrides on top."""
    made, notes = [], []
    for stage in stages:
        stored = {one["method"]: one["tuning"] for one in stage.tunings if tuned}
        if tuned and (missing := [method for method in methods if method not in stored]):
            text = f"set {stage.set_id} has no tuning for {' or '.join(missing)}"
            if len(missing) == len(methods):
                raise InputError(text, remedy="`lab.tune` finds one")
            notes.append(f"{text}, which keeps its derived noise")
        chosen = {method: Tuning.of({**stored.get(method, {}), **overrides}) for method in methods}
        made.append(replace(stage, chosen=chosen))
    return made, notes
