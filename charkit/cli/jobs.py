"""Fitting from end to end: compute first, then store and report in one transaction."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO

import sqlalchemy as sa

from charkit.cli.output import staged
from charkit.cli.terminal import progress, warn_all
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import FittedRun, Sensors
from charkit.report.figures.validations import Validated
from charkit.report.pages.pages import render_page
from charkit.report.stored.sets import behind
from charkit.store import runs, sets
from charkit.store.cells import Row, ensure_cell
from charkit.store.database.transactions import Location, transaction
from charkit.store.selection import Group, soc0_of

_USUAL_SOH = (0.5, 1.25)


def load(db: Location, cell: str | None, set_id: int | None) -> tuple[Row, ParameterSet]:
    with transaction(db) as connection:
        stored = sets.find_set(connection, cell, set_id)
        return stored, sets.read_set(connection, stored)


def fit_group(
    group: Group,
    cell: str,
    db: Location,
    rated_ah: float | None,
    report: Path | None,
    from_files: Sequence[Log] = (),
    **settings: Any,
) -> tuple[Row, ParameterSet]:
    """Fit files and stored runs. What the bench measured serves for the settings that are not given."""
    logs = list(from_files)
    if group.runs:
        with transaction(db) as connection:
            logs += [runs.load_run(connection, run["id"]) for run in group.runs]
    if settings.get("capacity_ah") is None:
        settings |= {"capacity_ah": group.capacity_ah, "_capacity_sigma_ah": group.capacity_sigma_ah}
    counts = settings.get("soc0") is None
    if counts:
        counted = [soc0_of(run, settings["capacity_ah"]) for run in group.runs]
        settings["soc0"] = [*[None] * len(from_files), *counted]
    with progress() as advance:
        advance("loading the fitter", 0.0)
        from charkit.fitting.fit import fit

        params = fit(logs, **settings, progress=advance, _alike=group.is_one_checkup and not from_files)
        params.sensors = worse_sensors(params.sensors, group.sensors)
        if counts and params.provenance:
            params.provenance = replace(
                params.provenance, runs=tuple(map(_as_counted, params.provenance.runs))
            )
        advance("storing", 0.95)
        with staged(report) as page, transaction(db, write=True) as connection:
            cell_id = ensure_cell(connection, cell, rated_ah)["id"]
            for log in logs:
                runs.save_run(connection, cell_id, log, runs.FIT)
            earlier = sets.list_sets(connection, cell)
            stored = sets.find_set(connection, cell, sets.add_set(connection, cell, params))
            notes = [*odd_soh(stored), *_other_capacity(connection, stored, earlier)]
            write_page(page, connection, stored, params, [])
    warn_all([*stored["notes"], *notes])
    return stored, params


def _as_counted(run: FittedRun) -> FittedRun:
    return replace(run, soc0_basis="counted from full on the bench") if run.soc0_basis == "given" else run


def worse_sensors(seen: Sensors, stated: Sensors) -> Sensors:
    pairs = {name: (value, getattr(stated, name)) for name, value in vars(seen).items()}
    return Sensors(
        **{name: max((x for x in pair if x is not None), default=None) for name, pair in pairs.items()}
    )


def odd_soh(stored: Row) -> list[str]:
    if _USUAL_SOH[0] <= stored["soh"] <= _USUAL_SOH[1]:
        return []
    rated_ah = stored["capacity_ah"] / stored["soh"]
    return [
        f"the SOH is {stored['soh']:.0%}, of a rated capacity of {rated_ah:.4g} Ah; "
        "if that rating is wrong, fit again with the right one (--rated AH)"
    ]


def _other_capacity(connection: sa.Connection, stored: Row, earlier: list[Row]) -> list[str]:
    """A sentence if the same logs were last fitted with a given capacity, and now without."""

    def logs_of(row: Row) -> set[str]:
        return {run["samples_sha256"] for run in sets.source_runs(connection, row["id"])}

    last = next((row for row in reversed(earlier) if logs_of(row) & logs_of(stored)), None)
    if last is None or stored["settings"]["capacity_ah"] or not last["settings"].get("capacity_ah"):
        return []
    return [
        f"set {last['id']} was fitted to the same data with --capacity {last['capacity_ah']:g}, so the two "
        "differ in SOC and SOH although the cell is the same; give that option again to keep them alike"
    ]


def write_page(
    page: TextIO | None,
    connection: sa.Connection,
    stored: Row,
    params: ParameterSet,
    scores: Sequence[Mapping[str, Any]],
    validated: Sequence[Validated] = (),
) -> None:
    if page is None:
        return
    logs, spectra, beside = behind(connection, stored, params)
    page.write(render_page(stored, params, logs, scores, validated, spectra, beside))
    page.flush()  # a full disk must show before the transaction commits
