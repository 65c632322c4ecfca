"""Fitting a set and storing it. Histories and batches check their options and store their sets here too."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa
from numpy.linalg import LinAlgError

from charkit.errors import InputError
from charkit.lab.events import Events, Listener, Stored
from charkit.lab.inputs import PathLike, ReadOptions, as_list, read_logs, read_ocv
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
    from charkit.lab.inputs import Files

_USUAL_SOH = (0.5, 1.25)  # outside it, a wrong rating or a partial discharge is likelier than ageing


def fit(
    lab: Lab,
    cell: str,
    files: "Files" = None,
    *,
    run_ids: int | Iterable[int] | None = None,
    checkup: int | None = None,
    rated_capacity_ah: float | None = None,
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
    report : str or path, optional
        Also write a page on the set.
    **options
        The keywords of `charkit.fit`, such as `capacity_ah`, `rc_pairs` and `soc0`, and those of
        `charkit.read_log`. `ocv` may be a path, and `temperature_c` a list with one value for each file.
        What the bench measured stands in for a `capacity_ah` and `soc0` that are not given.

    Returns
    -------
    ParameterSet
        The set as it is stored, with its SOH. It is now the cell's newest.

    Raises
    ------
    InputError
        If a file cannot be read or the logs cannot be fitted. That set and its logs are then not stored.

    Examples
    --------
    >>> params = lab.fit("A1", ["hppc-25C.csv", "hppc-0C.csv"], capacity_ah=2.9)  # doctest: +SKIP
    """
    lab, reading = lab._for_job(on_event), ReadOptions.take_from(options)
    sources, ids = as_list(files), as_list(run_ids)
    page = output_path(lab.db, report, sources, options.get("ocv"), reading.profile)
    check_destination(lab.db, cell, rated_capacity_ah)
    if checkup is not None and (sources or ids):
        raise InputError(
            "`checkup` chooses among the stored runs, so it goes with neither files nor `run_ids`"
        )
    logs = read_logs(sources, reading, lab._events)
    *earlier, latest = (
        _stored_groups(lab, cell, ids, checkup) if ids or not sources else [selection.Group([])]
    )
    settings = checked_settings(options, lab._events)
    for group in earlier:
        try:
            _fit_group(lab, cell, group, [], settings, rated_capacity_ah, None)
        except InputError as error:
            lab._events.warn(
                [f"no set was made of run {', '.join(str(r['id']) for r in group.runs)}: {error}"]
            )
    return _fit_group(lab, cell, latest, logs, settings, rated_capacity_ah, page)


def checked_settings(options: Mapping[str, Any], events: Events) -> dict[str, Any]:
    """Keywords for `fit`. Those that suit no log are refused here, or each log would be blamed."""
    from charkit.fitting.fit import fit
    from charkit.fitting.options import check_options

    signature(fit).bind([], progress=None, **options)
    check_options(options)
    return {**options, "ocv": read_ocv(options.get("ocv"), events)}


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
    return stored, [*stored["notes"], *_unusual_soh(stored), *_capacity_given_before(connection, stored)]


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
    from_files: list[Log],
    settings: Mapping[str, Any],
    rated_ah: float | None,
    page: Path | None,
) -> ParameterSet:
    """What the bench measured serves for the settings that are not given."""
    from charkit.fitting.fit import fit

    logs, settings, events = list(from_files), dict(settings), lab._events
    if group.runs:
        with transaction(lab.db) as connection:
            logs += [runs.load_run(connection, run["id"]) for run in group.runs]
    if settings.get("capacity_ah") is None:
        settings |= {"capacity_ah": group.capacity_ah, "_capacity_sigma_ah": group.capacity_sigma_ah}
    if is_counted := settings.get("soc0") is None:
        counted = [selection.soc0_of(run, settings["capacity_ah"]) for run in group.runs]
        settings["soc0"] = [*[None] * len(from_files), *counted]
    try:
        params = fit(
            logs, **settings, progress=events.progress, _alike=group.is_one_checkup and not from_files
        )
    except LinAlgError as error:
        raise InputError(f"these logs cannot be fitted ({error})") from error
    params.sensors = worse_sensors(params.sensors, group.sensors)
    if is_counted and params.provenance:
        params.provenance = replace(params.provenance, runs=tuple(map(_as_counted, params.provenance.runs)))
    events.progress("storing", 0.95)
    with storing(lab.db, page) as (connection, write):
        stored, notes = store_set(connection, cell, params, logs, rated_ah)
        if page:
            write(page, set_page(connection, stored, params))
        if (latest := list_checkups(connection, cell)[-1].stored["id"]) != stored["id"]:
            notes.append(
                f"`cell` now means this set of an earlier check-up; the latest has `set_id={latest}`"
            )
        params = sets.read_set(connection, stored)
    events.send(Stored(f"{cell}: set {stored['id']}", stored["id"]))
    events.warn(notes)
    return params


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
