"""The work behind `history`: fitting the check-ups that have no set, and reading all that have one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import sqlalchemy as sa

from charkit.cli.output import staged
from charkit.cli.terminal import progress
from charkit.errors import InputError
from charkit.fitting.history import Checkup, fit_each, remarks_on
from charkit.fitting.options import read_limits
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.model.derived.combine import over_soh
from charkit.report.content import ageing
from charkit.report.pages.pages import render_ageing
from charkit.store import cells, runs, sets
from charkit.store import checkups as stored_order
from charkit.store.cells import Row
from charkit.store.checkups import BEFORE, NAME, StoredCheckup, list_checkups
from charkit.store.database.transactions import Location, transaction
from charkit.store.selection import group_of

_SAME_V = 1e-6


@dataclass
class Work:
    """What one command did."""

    new_ids: list[int] = field(default_factory=list)
    skipped: int = 0
    failed: list[tuple[Checkup, str]] = field(default_factory=list)
    notes: list[tuple[Checkup, str]] = field(default_factory=list)
    replaced: dict[Checkup, StoredCheckup] = field(default_factory=dict)


def stored_checkups(db: Location, cell: str) -> list[StoredCheckup]:
    """None if the cell or the database is new."""
    with transaction(db, write=True) as connection:
        found = list_checkups(connection, cell) if cells.list_cells(connection, cell) else []
        connection.rollback()
    return found


def fit_new(
    work: Work,
    checkups: Sequence[Checkup],
    cell: str,
    db: Location,
    rated_ah: float | None,
    rc_pairs: int | None,
    settings: Mapping[str, Any],
) -> None:
    """Fit those that have no set with these settings, on the circuit of the cell's latest check-up."""
    known = stored_checkups(db, cell)
    if rc_pairs is None and known:
        rc_pairs = known[-1].stored["rc_pairs"]
    by_logs = {one.digests: one.stored for one in known}
    due, marks, later = [], {}, None
    for checkup in reversed(checkups):
        stored = by_logs.get(checkup.digests)
        marks[checkup] = {NAME: checkup.name} | ({BEFORE: later} if later and not stored else {})
        later = stored["id"] if stored else later
        if (
            stored
            and stored["rc_pairs"] == rc_pairs
            and _made_with(db, stored, {**settings, **checkup.settings})
        ):
            work.skipped += 1
        else:
            due.append(checkup)
    _fit_and_store(work, due[::-1], marks, cell, db, rated_ah, rc_pairs, settings)


def refit(work: Work, cell: str, db: Location, rated_ah: float | None, rc_pairs: int) -> None:
    """Bring the stored check-ups to one number of RC pairs, from their stored logs."""
    due = []
    with transaction(db) as connection:
        for one in list_checkups(connection, cell):
            if one.stored["rc_pairs"] == rc_pairs:
                work.skipped += 1
            elif one.runs and all(run["run_id"] for run in one.runs):
                due.append(_again(connection, one))
                work.replaced[due[-1]] = one
            else:
                work.failed.append(
                    (Checkup(one.name, ()), "its logs are not stored, so it cannot be refitted")
                )
    _fit_and_store(work, due, {one: {NAME: one.name} for one in due}, cell, db, rated_ah, rc_pairs, {})


def keep_latest_newest(cell: str, db: Location) -> list[str]:
    with transaction(db, write=True) as connection:
        return stored_order.keep_latest_newest(connection, cell)


def conclude(
    cell: str,
    db: Location,
    rated_ah: float | None,
    combine: bool,
    at_soh: float | None,
    report: Path | None,
    notes: list[str],
) -> tuple[Row, list[ageing.Aged], Row | None]:
    """The cell, its check-ups, and the set that was made of them if one was asked for. `notes` grows."""
    derive = combine or at_soh is not None
    with staged(report) as page, transaction(db, write=derive or rated_ah is not None) as connection:
        found = cells.find_cell(connection, cell)
        if rated_ah is not None:
            found = cells.ensure_cell(connection, cell, rated_ah)
        if not (stored := list_checkups(connection, cell)):
            raise InputError(
                f"cell {cell!r} has no set of a check-up; name its files, or fit its stored runs with "
                "`charkit fit --cell NAME`"
            )
        aged = ageing.read_all(
            [(one.stored["id"], one.name, sets.read_set(connection, one.stored)) for one in stored],
            found["rated_capacity_ah"],
        )
        notes += ageing.remarks(aged)
        made = None
        if derive:
            params = _combined(aged, found["rated_capacity_ah"], notes)
            params = params if at_soh is None else params.at_soh(at_soh)
            made = sets.find_set(connection, cell, sets.add_set(connection, cell, params))
            notes += made["notes"]
        if page:
            page.write(render_ageing(found, aged, notes))
            page.flush()  # a full disk must show before the transaction commits
    return found, aged, made


def _combined(aged: Sequence[ageing.Aged], rated_ah: float, notes: list[str]) -> ParameterSet:
    main = [one for one in aged if one.series == 0]
    if len(main) < 2:
        raise InputError("interpolating over SOH takes at least two check-ups at one temperature")
    if len(pairs := sorted({one.params.rc_pairs for one in main})) > 1:
        raise InputError(
            f"the check-ups have {pairs[0]} to {pairs[-1]} RC pairs, which do not interpolate; "
            f"add --rc {main[-1].params.rc_pairs} to refit them alike"
        )
    if others := len(aged) - len(main):
        notes.append(
            f"{others} of {len(aged)} sets are for other temperatures, and are left out of the new set"
        )
    names = (", ".join(dict.fromkeys((one.name, f"set {one.set_id}"))) for one in main)
    return over_soh({name: one.params for name, one in zip(names, main, strict=True)}, rated_ah)


def _used(stored: Row) -> dict[str, Any]:
    return {"repeats": 1, **stored["settings"], "optimizer": stored["fitter"], "seed": stored["seed"]}


def _made_with(db: Location, stored: Row, given: Mapping[str, Any]) -> bool:
    used = _used(stored)
    if starts := used.get("soc0"):
        used["soc0"] = starts[0] if len(set(starts)) == 1 else starts
    limits = read_limits(given.get("bounds"), given.get("start"), given.get("fixed"), None)
    wanted = {**given, **limits.as_settings()} | ({"ocv": "given"} if "ocv" in given else {})
    alike = all(used.get(key) == value for key, value in wanted.items())
    return alike and ("ocv" not in given or _has_ocv(db, stored, given["ocv"]))


def _has_ocv(db: Location, stored: Row, curve: OcvCurve) -> bool:
    with transaction(db) as connection:
        own = sets.read_set(connection, stored).ocv
    socs = np.union1d(own.soc, curve.soc)
    return np.allclose(own(socs), curve(socs), rtol=0.0, atol=_SAME_V)


def _again(connection: sa.Connection, one: StoredCheckup) -> Checkup:
    """With the options that its set was made with."""
    used = _used(one.stored)
    kept = ("capacity_ah", "soc0", "soc_points", "hysteresis", "current_dependence", "surface_shift")
    settings = {
        key: used.get(key) for key in (*kept, "bounds", "start", "fixed", "optimizer", "seed", "repeats")
    }
    settings["ocv"] = sets.read_set(connection, one.stored).ocv if used.get("ocv") == "given" else None
    group = group_of(connection, [runs.find_run(connection, run["run_id"]) for run in one.runs])
    if group.is_one_checkup:
        settings |= {"_alike": True, "_capacity_sigma_ah": group.capacity_sigma_ah}
    logs = [runs.load_run(connection, run["run_id"]) for run in one.runs]
    return Checkup(one.name, logs, settings)


def _inherit(params: ParameterSet, old: StoredCheckup) -> None:
    """What a bench stated of its sensors and of the starting SOC, which the logs do not hold."""
    params.sensors = Sensors(**old.stored["sensors"])
    if origin := params.provenance:
        bases = {run["samples_sha256"]: run["soc0_basis"] for run in old.runs}
        kept = tuple(
            replace(run, soc0_basis=bases.get(run.samples_sha256, run.soc0_basis)) for run in origin.runs
        )
        params.provenance = replace(origin, runs=kept)


def _fit_and_store(
    work: Work,
    checkups: Sequence[Checkup],
    marks: Mapping[Checkup, Mapping[str, Any]],
    cell: str,
    db: Location,
    rated_ah: float | None,
    rc_pairs: int | None,
    settings: Mapping[str, Any],
) -> None:
    """One transaction for each, so that an interrupted command keeps what it has done."""
    with progress() as advance:
        for checkup, outcome in fit_each(checkups, rc_pairs, settings, advance):
            if isinstance(outcome, str):
                work.failed.append((checkup, outcome))
                continue
            if checkup in work.replaced:
                _inherit(outcome, work.replaced[checkup])
            if origin := outcome.provenance:
                outcome.provenance = replace(origin, settings={**origin.settings, **marks[checkup]})
            with transaction(db, write=True) as connection:
                cell_id = cells.ensure_cell(connection, cell, rated_ah)["id"]
                for log in checkup.logs:
                    runs.save_run(connection, cell_id, log, runs.FIT)
                stored = sets.find_set(connection, cell, sets.add_set(connection, cell, outcome))
            work.new_ids.append(stored["id"])
            work.notes += remarks_on(checkup, outcome, stored["soh"])
