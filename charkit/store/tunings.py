"""Tunings in the database. Each belongs to one set and one method, and never changes."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from charkit._version import __version__
from charkit.errors import InputError, require_choice, require_type
from charkit.estimators.tuning import Tuning
from charkit.store.cells import Row, fetch, find_cell, insert
from charkit.store.database.schema import cells, parameter_sets, runs, tuning_runs, tunings
from charkit.store.sets import read_set

if TYPE_CHECKING:
    from charkit.estimators.validation.tune import Tuned


def overrides(tuning: Tuning | Mapping[str, Any] | None) -> dict[str, Any]:
    """The fields that differ from the default, as plain values."""
    if tuning is None or isinstance(tuning, Mapping):
        return dict(tuning or {})
    require_type("`tuning`", tuning, Tuning, "a dict of its values will do too")
    usual = asdict(Tuning())
    changed = {name: value for name, value in asdict(tuning).items() if value != usual[name]}
    return {name: list(value) if isinstance(value, tuple) else value for name, value in changed.items()}


def add_tuning(
    connection: sa.Connection,
    stored_set: Row,
    method: str,
    found: "Tuning | Tuned",
    run_ids: Sequence[int],
    seed: int | None,
    settings: Mapping[str, Any] | None = None,
) -> int:
    from charkit.estimators.estimator import Estimator

    tuning: Any = getattr(found, "tuning", found)
    require_type("the tuning", tuning, Tuning, "write charkit.Tuning(...), or get one from charkit.tune")
    Estimator(read_set(connection, stored_set), method, tuning=tuning)  # refuses what does not suit the set
    tuning_id = insert(
        connection,
        tunings,
        set_id=stored_set["id"],
        method=method,
        tuning=overrides(tuning),
        seed=seed,
        soc_rmse=getattr(found, "soc_rmse", None),
        untuned_soc_rmse=getattr(found, "untuned_soc_rmse", None),
        settings=dict(settings or {}),
        notes=list(getattr(found, "notes", ())),
        version=__version__,
    )
    for entry, run_id in enumerate(run_ids):
        connection.execute(tuning_runs.insert().values(tuning_id=tuning_id, entry=entry, run_id=run_id))
    return tuning_id


def list_tunings(connection: sa.Connection, cell: str | None = None, set_id: int | None = None) -> list[Row]:
    """Oldest first, each with the `runs` that it was found on."""
    query = sa.select(tunings, cells.c.name.label("cell")).join_from(tunings, parameter_sets).join(cells)
    if cell is not None:
        query = query.where(cells.c.id == find_cell(connection, cell)["id"])
    if set_id is not None:
        query = query.where(tunings.c.set_id == set_id)
    sources = sa.select(tuning_runs.c.tuning_id, *runs.c["id", "name", "source_sha256", "samples_sha256"])
    sources = sources.join(runs).order_by(tuning_runs.c.tuning_id, tuning_runs.c.entry)
    of = {key: list(rows) for key, rows in groupby(fetch(connection, sources), lambda row: row["tuning_id"])}
    return [row | {"runs": of.get(row["id"], [])} for row in fetch(connection, query.order_by(tunings.c.id))]


def find_tuning(connection: sa.Connection, set_id: int, method: str) -> Row:
    """The set's newest for that method."""
    from charkit.estimators.estimator import METHODS

    require_choice("method", method, METHODS)
    newest = {row["method"]: row for row in list_tunings(connection, set_id=set_id)}
    if method not in newest:
        others = f", only for {', '.join(newest)}" if newest else ""
        raise InputError(f"set {set_id} has no tuning for {method}{others}", remedy="`lab.tune` finds one")
    return newest[method]


def read_tuning(found: Row) -> Tuning:
    try:
        return Tuning.of(found["tuning"])
    except (InputError, TypeError) as error:
        remedy = "tune the set again"
        raise InputError(f"tuning {found['id']} cannot be read ({error})", remedy=remedy) from None
