"""A cell's history: fitting the check-ups that have no set, and reading all that have one."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import sqlalchemy as sa

from charkit.errors import InputError, require_fraction, require_positive
from charkit.fitting.fit import fit
from charkit.fitting.history import Checkup, History, fit_each, named, nothing_fitted, one_each, said_once
from charkit.fitting.options import read_limits
from charkit.lab.arguments import require_known
from charkit.lab.checkup_inputs import gather
from charkit.lab.events import Listener, Stored
from charkit.lab.fit import checked_settings, store_set
from charkit.lab.inputs import PathLike, ReadOptions, as_list
from charkit.lab.lab import Lab
from charkit.lab.outputs import check_destination, output_path, writing
from charkit.lab.results import Result
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.model.derived.combine import over_soh
from charkit.report.content import ageing
from charkit.report.pages.results import render_ageing
from charkit.store import cells, runs, sets
from charkit.store.cells import Row
from charkit.store.checkups import BEFORE, NAME, StoredCheckup, keep_latest_newest, list_checkups
from charkit.store.database.transactions import Location, NothingStored, transaction
from charkit.store.selection import group_of

_SAME_OCV_V = 1e-6  # two curves that agree this closely came from one table
_HIGHEST_SOH = 2.0  # a higher one was meant in percent


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredHistory(Result):
    """What `Lab.history` returns. Its table has a row for each check-up's set.

    Attributes
    ----------
    sets : tuple of ParameterSet
        One for each check-up, oldest first.
    set_id : int or None
        The set that `combine` or `at_soh` made.
    fitted, skipped : int
        The numbers of check-ups that got a set now, and that had one already.
    failed : tuple of (str, str)
        The name and the cause of each check-up that gave no set.
    notes : tuple of str
    """

    _KIND, _MORE = "sets", ("checkup", "new")
    sets: tuple[ParameterSet, ...] = field(repr=False)
    set_id: int | None
    fitted: int
    skipped: int
    failed: tuple[tuple[str, str], ...]
    notes: tuple[str, ...]
    _cell: Row = field(repr=False)
    _aged: Sequence[ageing.CheckupValues] = field(repr=False)

    def plot(self) -> Any:
        """A plotly figure of the ageing."""
        return History(self.sets, {}, ()).plot()


class _Due(NamedTuple):
    """A check-up to fit, with the marks for its set's settings, and the stored one that it refits."""

    checkup: Checkup
    marks: Mapping[str, Any]
    refits: StoredCheckup | None = None


@dataclass
class _Tally:
    new_ids: list[int] = field(default_factory=list)
    skipped: int = 0
    failed: list[tuple[Checkup, str]] = field(default_factory=list)
    notes: list[tuple[Checkup, str]] = field(default_factory=list)


def history(
    lab: Lab,
    cell: str,
    checkups: Any = None,
    *,
    rated_capacity_ah: float | None = None,
    capacity_ah: Iterable[float | None] | None = None,
    rc_pairs: int | None = None,
    combine: bool = False,
    at_soh: float | None = None,
    report: PathLike | None = None,
    on_event: Listener | None = None,
    **options: Any,
) -> StoredHistory:
    """Fit and store a set for each check-up of a cell, and return its ageing.

    Check-ups that have a set with the same options are skipped, and one that fails stops no other.

    Parameters
    ----------
    cell : str
        The cell's name.
    checkups : path or list, optional
        Oldest first. A file, a `Log`, a DataFrame or an inner list of them is one check-up. So is each log in
        a zip, and each file and sub-folder of a folder. Without them, the stored check-ups are returned.
    rated_capacity_ah : float, optional
        The capacity at SOH 1. The default is the cell's rating, else the first set's capacity.
    capacity_ah : list of float, optional
        One for each check-up. The default is the charge that its logs span.
    rc_pairs : int, optional
        The default is one choice for all. Without `checkups`, stored ones with another number are refitted.
    combine : bool
        Also store one set with tables over SOH.
    at_soh : float, optional
        Also store the set that is interpolated to this SOH.
    report : str or path, optional
        Also write a page on the ageing.
    **options
        The keywords of `charkit.fit` and `charkit.read_log`, for every check-up.

    Returns
    -------
    StoredHistory

    Raises
    ------
    InputError
        If no check-up has a set. Each set is stored as soon as it is fitted.

    Examples
    --------
    >>> lab.history("A1", "checkups/", rated_capacity_ah=2.9).plot()  # doctest: +SKIP
    """
    lab, reading, sources = lab._for_job(on_event), ReadOptions.take_from(options), as_list(checkups)
    require_known("history", options, fit)
    cells.check_name(cell)
    _check_numbers(rated_capacity_ah, options.get("soc0"), at_soh, combine)
    page = output_path(lab.db, report, *sources, options.get("ocv"), reading.profile)
    given = {
        key: value
        for key, value in options.items()
        if value is not None and (not isinstance(value, Mapping) or value)
    }
    settings = checked_settings({**given, "rc_pairs": rc_pairs}, lab._events)
    settings = {key: settings[key] for key in given}
    tally, due = _Tally(), list[_Due]()
    if sources:
        check_destination(lab.db, cell)
        found, tally.failed, tally.notes = gather(sources, reading, lab._events)
        if capacities_ah := as_list(capacity_ah):
            each = zip(found, one_each(capacities_ah, len(found)), strict=True)
            found = [replace(checkup, settings={"capacity_ah": size_ah}) for checkup, size_ah in each]
        due, rc_pairs = _without_set(lab.db, cell, found, rc_pairs, settings)
        tally.skipped = len(found) - len(due)
    elif settings or as_list(capacity_ah) or reading.given():
        raise InputError(
            "the options for reading and fitting, except `rc_pairs`, apply to files, and none is named"
        )
    elif rc_pairs is not None:
        due = _with_other_pairs(lab.db, cell, rc_pairs, tally)

    outcomes = fit_each([one.checkup for one in due], rc_pairs, settings, lab._events.progress)
    for one, (_, outcome) in zip(due, outcomes, strict=True):
        if isinstance(outcome, str):
            tally.failed.append((one.checkup, outcome))
        else:
            _store(lab, cell, one, outcome, rated_capacity_ah, tally)
    if tally.failed and not tally.new_ids and not tally.skipped:
        raise nothing_fitted(tally.failed)

    notes = [f"no set: {named(checkup, cause)}" for checkup, cause in tally.failed] + said_once(tally.notes)
    if tally.new_ids:
        with transaction(lab.db, write=True) as connection:
            notes += keep_latest_newest(connection, cell)
    try:
        result = _conclude(lab.db, cell, rated_capacity_ah, combine, at_soh, page, notes, tally)
    except InputError as error:
        if not tally.new_ids:
            raise
        lab._events.warn(notes)
        raise InputError(
            f"{error.cause} (what was fitted is stored)", source=error.source, remedy=error.remedy
        ) from None
    if result.set_id:
        lab._events.send(Stored(f"{cell}: set {result.set_id}, made of its check-ups", result.set_id))
    lab._events.warn(notes)
    return result


def _check_numbers(rated_ah: float | None, soc0: float | None, at_soh: float | None, combine: bool) -> None:
    if rated_ah is not None:
        require_positive("the rated capacity", rated_ah)
    if len(as_list(soc0)) > 1:
        raise InputError("`soc0` holds for every log of every check-up", remedy="give one number")
    require_fraction("`soc0`", soc0 or 0.0)
    if at_soh is not None and not 0.0 < at_soh < _HIGHEST_SOH:
        raise InputError(f"`at_soh` is {at_soh:g}, but must be a fraction (90 % is 0.9)")
    if at_soh is not None and combine:
        remedy = "give one at a time"
        raise InputError("`combine` and `at_soh` each store the cell's newest set", remedy=remedy)


def _without_set(
    db: Location, cell: str, checkups: Sequence[Checkup], rc_pairs: int | None, settings: Mapping[str, Any]
) -> tuple[list[_Due], int | None]:
    """Those that have no set with these settings; and the RC pairs, by default of the latest check-up."""
    known: list[StoredCheckup] = []
    with suppress(NothingStored), transaction(db) as connection:
        known = list_checkups(connection, cell) if cells.list_cells(connection, cell) else []
    if rc_pairs is None and known:
        rc_pairs = known[-1].stored["rc_pairs"]
    by_logs = {one.digests: one.stored for one in known}
    due, later = [], None
    for checkup in reversed(checkups):
        stored, wanted = by_logs.get(checkup.digests), {**settings, **checkup.settings}
        if not (stored and stored["rc_pairs"] == rc_pairs and _made_with(db, stored, wanted)):
            due.append(
                _Due(checkup, {NAME: checkup.name} | ({BEFORE: later} if later and not stored else {}))
            )
        later = stored["id"] if stored else later
    return due[::-1], rc_pairs


def _with_other_pairs(db: Location, cell: str, rc_pairs: int, tally: _Tally) -> list[_Due]:
    """The stored check-ups that are to be refitted from their stored logs."""
    due = []
    with transaction(db) as connection:
        for one in list_checkups(connection, cell):
            if one.stored["rc_pairs"] == rc_pairs:
                tally.skipped += 1
            elif one.runs and all(run["run_id"] for run in one.runs):
                due.append(_Due(_from_store(connection, one), {NAME: one.name}, one))
            else:
                tally.failed.append(
                    (Checkup(one.name, ()), "its logs are not stored, so it cannot be refitted")
                )
    return due


def _store(
    lab: Lab, cell: str, due: _Due, params: ParameterSet, rated_ah: float | None, tally: _Tally
) -> None:
    """One transaction for each, so that an interrupted job keeps what it has done."""
    if due.refits:
        _inherit(params, due.refits)
    with transaction(lab.db, write=True) as connection:
        stored, notes = store_set(connection, cell, params, due.checkup.logs, rated_ah, due.marks)
    tally.new_ids.append(stored["id"])
    tally.notes += [(due.checkup, note) for note in notes]
    lab._events.send(Stored(f"{cell}, {due.checkup.name}: set {stored['id']}", stored["id"]))


def _conclude(
    db: Location,
    cell: str,
    rated_ah: float | None,
    combine: bool,
    at_soh: float | None,
    page: Path | None,
    notes: list[str],
    tally: _Tally,
) -> StoredHistory:
    """Read all check-ups, and store the set that is made of them if one is asked for. `notes` grows."""
    derive, set_id = combine or at_soh is not None, None
    with writing([page]) as write, transaction(db, write=derive or rated_ah is not None) as connection:
        found = cells.find_cell(connection, cell)
        if rated_ah is not None:
            found = cells.ensure_cell(connection, cell, rated_ah)
        if not (stored := list_checkups(connection, cell)):
            remedy = "name its files, or fit its stored runs with `lab.fit`"
            raise InputError(f"cell {cell!r} has no set of a check-up", remedy=remedy)
        each = [(one.stored["id"], one.name, sets.read_set(connection, one.stored)) for one in stored]
        aged = ageing.read_all(each, found["rated_capacity_ah"])
        notes += ageing.remarks(aged)
        if derive:
            params = _combined(aged, found["rated_capacity_ah"], notes)
            set_id = sets.add_set(connection, cell, params if at_soh is None else params.at_soh(at_soh))
            notes += sets.find_set(connection, cell, set_id)["notes"]
        if page:
            write(page, render_ageing(found, aged, notes))
    return StoredHistory(
        sets=tuple(one.params for one in aged),
        set_id=set_id,
        fitted=len(tally.new_ids),
        skipped=tally.skipped,
        failed=tuple((checkup.name, cause) for checkup, cause in tally.failed),
        notes=tuple(notes),
        _rows=[
            one.stored | {"soh": age.soh, "checkup": one.name, "new": age.set_id in tally.new_ids}
            for one, age in zip(stored, aged, strict=True)
        ],
        _cell=found,
        _aged=aged,
    )


def _combined(aged: Sequence[ageing.CheckupValues], rated_ah: float, notes: list[str]) -> ParameterSet:
    main = [one for one in aged if one.series == 0]
    if len(main) < 2:
        raise InputError("interpolating over SOH takes at least two check-ups at one temperature")
    if len(pairs := sorted({one.params.rc_pairs for one in main})) > 1:
        cause = f"the check-ups have {pairs[0]} to {pairs[-1]} RC pairs, which do not interpolate"
        raise InputError(cause, remedy=f"add `rc_pairs={main[-1].params.rc_pairs}` to refit them alike")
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
    return np.allclose(own(socs), curve(socs), rtol=0.0, atol=_SAME_OCV_V)


def _from_store(connection: sa.Connection, one: StoredCheckup) -> Checkup:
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
