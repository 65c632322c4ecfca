"""Fitting a set and storing it. Histories and batches check their options and store their sets here too."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from inspect import signature
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

import numpy as np
import sqlalchemy as sa
from numpy.linalg import LinAlgError

from charkit.errors import InputError
from charkit.formats.files.members import abridged
from charkit.lab.arguments import require_known
from charkit.lab.events import Events, Listener, Stored
from charkit.lab.inputs import PathLike, ReadOptions, as_list, by_name, is_path, read_named, read_ocv
from charkit.lab.lab import Lab
from charkit.lab.outputs import check_destination, output_path, storing
from charkit.lab.report import set_page
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import FittedRun, Sensors
from charkit.store import runs, selection, sets
from charkit.store.cells import Row, ensure_cell
from charkit.store.checkups import list_checkups
from charkit.store.database.transactions import transaction

if TYPE_CHECKING:
    from charkit.formats.logs.adjust import Window
    from charkit.lab.inputs import Files

_USUAL_SOH = (0.5, 1.25)  # outside it, a wrong rating or a partial discharge is likelier than ageing
_PER_LOG = ("soc0", "roles", "weights")  # the keywords of `fit` that may have a value for each log


def fit(
    lab: Lab,
    cell: str,
    files: "Files" = None,
    *,
    run_ids: int | Iterable[int] | None = None,
    checkup: int | None = None,
    rated_capacity_ah: float | None = None,
    window_s: "Window | Mapping[str, Window] | None" = None,
    steps: "Window | Mapping[str, Window] | None" = None,
    report: PathLike | None = None,
    on_event: Listener | None = None,
    **options: Any,
) -> ParameterSet:
    """Fit a parameter set, and store it with its logs.

    Parameters
    ----------
    cell : str
        The cell's name. A new one is added.
    files : path, Log, DataFrame, or a list of them, optional
        The logs of one check-up. A path may be a zip or a folder. Without them, the cell's stored runs are
        fitted: those of its latest check-up, and of any earlier one that has no set yet.
    run_ids : int or list of int, optional
        Fit these stored runs, together with any `files`.
    checkup : int, optional
        Fit only this check-up of the bench.
    rated_capacity_ah : float, optional
        The capacity at SOH 1. The default is the cell's rating, else this set's capacity.
    window_s, steps : (first, last), or a dict of them by file name, optional
        Take only this part of the files, by their own time in s or by the cycler's step numbers. None
        leaves an end open.
    report : str or path, optional
        Also write a page on the set.
    **options
        The keywords of `charkit.fit`, such as `capacity_ah`, `rc_pairs` and `soc0`, and those of
        `charkit.read_log`. `ocv` may be a path, and `temperature_c` a list with one value for each file.
        `temperature_c`, `soc0`, `roles` and `weights` may be dicts by file name or pattern, such as
        `{"*N15*": -15}`. What the bench measured stands in for a `capacity_ah` and `soc0` that are not given.

    Returns
    -------
    ParameterSet
        The set as it is stored, with its SOH. It is now the cell's newest. Logs that turn out to be of
        another age get sets of their own, which are stored before it.

    Raises
    ------
    InputError
        If a file cannot be read, a pattern matches no file, or the logs cannot be fitted. That set and its
        logs are then not stored.

    Examples
    --------
    >>> params = lab.fit("A1", ["hppc-25C.csv", "hppc-0C.csv"], capacity_ah=2.9)  # doctest: +SKIP
    >>> params = lab.fit("A1", "tests/", roles={"*C20*": "ocv"}, steps={"DST*": (7, 8)})  # doctest: +SKIP
    """
    from charkit.fitting.fit import fit as fit_logs

    require_known("fit", options, fit_logs)
    lab, reading = lab._for_job(on_event), ReadOptions.take_from(options)
    sources, ids = as_list(files), as_list(run_ids)
    if not sources and reading.given():
        lab._events.warn([f"`{reading.given()[0]}` applies to files, and none is named, so it is not used"])
    page = output_path(lab.db, report, sources, options.get("ocv"), reading.profile)
    check_destination(lab.db, cell, rated_capacity_ah)
    if checkup is not None and (sources or ids):
        raise InputError(
            "`checkup` chooses among the stored runs, so it goes with neither files nor `run_ids`"
        )
    paths, logs = read_named(sources, reading, lab._events, window_s, steps)
    *earlier, latest = (
        _stored_groups(lab, cell, ids, checkup) if ids or not sources else [selection.Group([])]
    )
    stored = [run for group in (*earlier, latest) for run in group.runs]
    named = per_log(options, [*paths, *(PurePath(run["name"]) for run in stored)])
    celsius = [float(np.nanmedian(log.temperature_c)) for log in logs if log.temperature_c is not None]
    celsius += [run["temperature_c"] for run in latest.runs if run["temperature_c"] is not None]
    settings = checked_settings(options | named, lab._events, float(np.median(celsius)) if celsius else None)

    # A folder is taken as it is, but a file that was named by itself is meant to be fitted.
    meant = {Path(source).absolute() for source in sources if is_path(source)}
    from_files = [
        (log, path.is_absolute() and path not in meant) for log, path in zip(logs, paths, strict=True)
    ]

    def fit_group(group: selection.Group, files: list[tuple[Log, bool]], page: Path | None) -> ParameterSet:
        own = [*range(len(files)), *(len(logs) + stored.index(run) for run in group.runs)]
        chosen = {key: [values[n] for n in own] for key, values in named.items()}
        return _fit_group(
            lab, cell, group, files, settings | chosen, "soc0" in named, rated_capacity_ah, page
        )

    for group in earlier:
        try:
            fit_group(group, [], None)
        except InputError as error:
            lab._events.warn(
                [f"no set was made of run {', '.join(str(r['id']) for r in group.runs)}: {error}"]
            )
    return fit_group(latest, from_files, page)


def per_log(options: Mapping[str, Any], paths: Sequence[PurePath]) -> dict[str, list[Any]]:
    """Those of `fit`'s keywords that are given by name, as lists with a value or None for each path."""
    named = (key for key in _PER_LOG if isinstance(options.get(key), Mapping))
    return {key: by_name(key, options[key], paths) for key in named}


def checked_settings(
    options: Mapping[str, Any], events: Events, temperature_c: float | None = None
) -> dict[str, Any]:
    """Keywords for `fit`. Those that suit no log are refused here, or each log would be blamed.

    `temperature_c` chooses among the curves of an OCV file.
    """
    from charkit.fitting.fit import fit
    from charkit.fitting.options import check_options

    signature(fit).bind([], progress=None, **options)
    check_options(options)
    return {**options, "ocv": read_ocv(options.get("ocv"), events, temperature_c)}


def to_know(params: ParameterSet) -> tuple[str, ...]:
    """What a user is warned of. A verdict has picked what matters from the notes."""
    origin = params.provenance
    return () if not origin else origin.verdict.findings if origin.verdict else origin.notes


def store_set(
    connection: sa.Connection,
    cell: str,
    params: ParameterSet,
    logs: Sequence[Log],
    rated_ah: float | None = None,
    marks: Mapping[str, Any] | None = None,
) -> tuple[Row, list[str]]:
    """Store a set with the logs that it was fitted to. Returns its row, and all that the user should know.

    `marks` go into its settings, and say which check-up it is of.
    """
    if marks and (origin := params.provenance):
        params.provenance = replace(origin, settings={**origin.settings, **marks})
    cell_id = ensure_cell(connection, cell, rated_ah)["id"]
    for log in logs:
        runs.save_run(connection, cell_id, log, runs.FIT)
    stored = sets.find_set(connection, cell, sets.add_set(connection, cell, params))
    return stored, [*to_know(params), *_unusual_soh(stored), *_capacity_given_before(connection, stored)]


def worse_sensors(seen: Sensors, stated: Sensors) -> Sensors:
    pairs = {name: (value, getattr(stated, name)) for name, value in vars(seen).items()}
    return Sensors(
        **{name: max((x for x in pair if x is not None), default=None) for name, pair in pairs.items()}
    )


def _stored_groups(lab: Lab, cell: str, run_ids: list[int], checkup: int | None) -> list[selection.Group]:
    with transaction(lab.db) as connection:
        if run_ids:
            return [selection.group_of(connection, runs.runs_of_cell(connection, cell, run_ids))]
        groups, notes = selection.groups_to_fit(connection, cell, checkup)
    lab._events.warn(notes)
    if not groups:
        raise InputError(
            f"cell {cell!r} has no runs to fit" + f" in check-up {checkup}" * (checkup is not None),
            remedy="name its files, store them with `lab.add`, make some with `lab.run`, or choose among "
            "those of another purpose with `run_ids`",
        )
    return groups


def _fit_group(
    lab: Lab,
    cell: str,
    group: selection.Group,
    from_files: list[tuple[Log, bool]],  # each with whether it may be skipped
    settings: Mapping[str, Any],
    soc0_by_name: bool,
    rated_ah: float | None,
    page: Path | None,
) -> ParameterSet:
    """What the bench measured serves for the settings that are not given."""
    logs, settings, events = [log for log, _ in from_files], dict(settings), lab._events
    if group.runs:
        with transaction(lab.db) as connection:
            logs += [runs.load_run(connection, run["id"]) for run in group.runs]
    if settings.get("capacity_ah") is None:
        settings |= {"capacity_ah": group.capacity_ah, "_capacity_sigma_ah": group.capacity_sigma_ah}
    given, counted = settings.get("soc0"), set()
    if given is None or soc0_by_name:
        starts = list(given or [None] * len(logs))
        for n, run in enumerate(group.runs, len(from_files)):
            if starts[n] is None:
                starts[n] = selection.soc0_of(run, settings["capacity_ah"])
                counted.add(run["samples_sha256"])
        settings["soc0"] = starts
    settings["_alike"] = group.is_one_checkup and not from_files
    params, logs, settings = _fit_usable(logs, settings, [log for log, may in from_files if may], events)
    others = _of_other_ages(params, logs, settings, events)
    for one, _ in (*others, (params, logs)):
        one.sensors = worse_sensors(one.sensors, group.sensors)
    if origin := params.provenance:
        marked = (_as_counted(run) if run.samples_sha256 in counted else run for run in origin.runs)
        params.provenance = replace(origin, runs=tuple(marked))
    events.progress("storing", 0.95)
    with storing(lab.db, page) as (connection, write):
        if others:  # or the first of them would give a new cell its rating
            rated_ah = ensure_cell(connection, cell, rated_ah)["rated_capacity_ah"] or params.capacity_ah
        before = [store_set(connection, cell, one, own, rated_ah)[0] for one, own in others]
        stored, notes = store_set(connection, cell, params, logs, rated_ah)
        if page:
            write(page, set_page(connection, stored, params))
        if (latest := list_checkups(connection, cell)[-1].stored["id"]) != stored["id"]:
            notes.append(
                f"`cell` now means this set of an earlier check-up; the latest has `set_id={latest}`"
            )
        params = sets.read_set(connection, stored)
    for row in (*before, stored):
        events.send(Stored(f"{cell}: set {row['id']}", row["id"]))
    for row, (_, own) in zip(before, others, strict=True):
        age = f"of another age, with {row['capacity_ah']:.4g} Ah against {params.capacity_ah:.4g} Ah"
        events.warn([f"{age}, and fitted apart as `set_id={row['id']}`"], abridged([log.name for log in own]))
    events.warn(notes)
    return params


def _fitted(logs: Sequence[Log], settings: Mapping[str, Any], events: Events) -> ParameterSet:
    from charkit.fitting.fit import fit

    try:
        return fit(logs, **settings, progress=events.progress)
    except LinAlgError as error:
        raise InputError(f"these logs cannot be fitted ({error})") from error


def _fit_usable(
    logs: list[Log], settings: dict[str, Any], optional: list[Log], events: Events
) -> tuple[ParameterSet, list[Log], dict[str, Any]]:
    """Without those of the optional logs that the fitter refuses by name. Also returns what is left."""
    while True:
        try:
            return _fitted(logs, settings, events), logs, settings
        except InputError as error:
            blamed = [log for log in logs if log.name == error.source]
            if len(blamed) != 1 or blamed[0] not in optional or len(logs) == 1:
                raise
            events.warn([f"it was skipped: {InputError(error.cause, remedy=error.remedy)}"], error.source)
            logs, settings = _only([n for n, log in enumerate(logs) if log not in blamed], logs, settings)


def _only(
    chosen: list[int], logs: Sequence[Log], settings: Mapping[str, Any]
) -> tuple[list[Log], dict[str, Any]]:
    lists = {key: as_list(settings[key]) for key in _PER_LOG if np.ndim(settings.get(key, 0))}
    own = {key: [values[n] for n in chosen] for key, values in lists.items()}
    return [logs[n] for n in chosen], {**settings, **own}


def _of_other_ages(
    params: ParameterSet, logs: Sequence[Log], settings: Mapping[str, Any], events: Events
) -> list[tuple[ParameterSet, list[Log]]]:
    """A set and its logs for each other age. The fit of what was left out tells those ages apart in turn."""
    left_out = params.provenance.left_out if params.provenance else ()
    digests = {one.samples_sha256 for one in left_out if one.capacity_ah is not None}
    if not (chosen := [n for n, log in enumerate(logs) if log._digest in digests]):
        return []
    own, settings = _only(chosen, logs, settings)
    settings |= {"capacity_ah": None, "_capacity_sigma_ah": 0.0}
    try:
        other = _fitted(own, settings, events)
    except InputError as error:
        cause = f"of another age and left out; no set of that age could be made ({error})"
        events.warn([cause], abridged([log.name for log in own]))
        return []
    used = {run.samples_sha256 for run in other.provenance.runs} if other.provenance else set()
    return [
        *_of_other_ages(other, own, settings, events),
        (other, [log for log in own if log._digest in used]),
    ]


def _as_counted(run: FittedRun) -> FittedRun:
    return replace(run, soc0_basis="counted from full on the bench") if run.soc0_basis == "given" else run


def _unusual_soh(stored: Row) -> list[str]:
    if _USUAL_SOH[0] <= stored["soh"] <= _USUAL_SOH[1]:
        return []
    rated_ah = stored["capacity_ah"] / stored["soh"]
    return [
        f"the SOH is {stored['soh']:.0%}, of a rated capacity of {rated_ah:.4g} Ah; "
        "check that rating (`rated_capacity_ah`), and that the check-up goes from full to empty"
    ]


def _capacity_given_before(connection: sa.Connection, stored: Row) -> list[str]:
    """A sentence if the same logs were last fitted with a given capacity, and now without."""
    last = None if stored["settings"].get("capacity_ah") else sets.last_of_same_logs(connection, stored)
    if last is None or not last["settings"].get("capacity_ah"):
        return []
    return [
        f"set {last['id']} was fitted to the same data with `capacity_ah={last['capacity_ah']:g}`, so the "
        "two differ in SOC and SOH although the cell is the same; give that option again to keep them alike"
    ]
