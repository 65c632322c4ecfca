"""`fit`: from files or stored runs to a stored set."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from charkit.cli.options import (
    CellName,
    Columns,
    Db,
    How,
    Json,
    Profile,
    Rated,
    Report,
    Sheet,
    Sign,
    Temperature,
    Units,
    input_files,
    read_logs,
    read_ocv,
)
from charkit.cli.output import check_output
from charkit.cli.settings import (
    Bounds,
    CurrentDependence,
    Fixed,
    Hysteresis,
    Ocv,
    Optimizer,
    Repeats,
    Seed,
    SocPoints,
    Starts,
    SurfaceShift,
    limits,
)
from charkit.cli.terminal import answer, complain, warn_all
from charkit.errors import InputError, require_positive

if TYPE_CHECKING:
    from charkit.store.selection import Group


def fit(
    cell: CellName,
    files: Annotated[
        list[Path] | None, Argument(metavar="FILE", help="Logs to fit. Default: the cell's stored runs.")
    ] = None,
    capacity: Annotated[
        float | None,
        Option(metavar="AH", help="The charge from SOC 0 to 1. Default: measured from the logs."),
    ] = None,
    rc: Annotated[
        int | None, Option(metavar="N", help="RC pairs. Default: as many as predict better.")
    ] = None,
    soc_points: SocPoints = None,
    soc0: Annotated[
        list[float] | None,
        Option(metavar="X", help="The starting SOC; once, or once per log. Default: found."),
    ] = None,
    run: Annotated[
        list[int] | None, Option(metavar="ID", help="Fit this stored run; may be repeated.")
    ] = None,
    checkup: Annotated[
        int | None, Option(metavar="N", help="Fit this check-up. Default: the latest, and any without a set.")
    ] = None,
    ocv: Ocv = None,
    hysteresis: Hysteresis = None,
    current_dependence: CurrentDependence = None,
    surface_shift: SurfaceShift = None,
    optimizer: Optimizer = "least-squares",
    seed: Seed = 0,
    repeats: Repeats = 1,
    bound: Bounds = None,
    start: Starts = None,
    fix: Fixed = None,
    rated: Rated = None,
    report: Report = None,
    column: Columns = None,
    unit: Units = None,
    sign: Sign = None,
    sheet: Sheet = None,
    profile: Profile = None,
    temperature: Temperature = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Fit a parameter set with σ, and store it with its logs."""
    from charkit.cli import jobs
    from charkit.cli.views import SET_KEYS, pick, set_json, set_table
    from charkit.report.content import set_tables
    from charkit.store.cells import check_name
    from charkit.store.database.transactions import check_writable, sqlite_file
    from charkit.store.selection import Group

    check_name(cell)
    if rated is not None:
        require_positive("the rated capacity", rated)
    check_output(report, [*input_files(files or []), ocv, profile, sqlite_file(db)])
    check_writable(db)
    logs = read_logs(files or [], How(column, unit, sign, sheet, profile), temperature)
    if checkup is not None and (files or run):
        raise InputError("--checkup chooses among the stored runs, so it goes with neither files nor --run")
    *earlier, latest = _stored_groups(db, cell, run, checkup) if run or not files else [Group([])]
    starts = soc0[0] if soc0 and len(soc0) == 1 else soc0 or None
    settings: dict[str, Any] = {"capacity_ah": capacity, "soc0": starts, "rc_pairs": rc}
    settings |= {"soc_points": soc_points, "optimizer": optimizer, "seed": seed, "repeats": repeats}
    settings |= {"hysteresis": hysteresis, "current_dependence": current_dependence}
    settings |= {"surface_shift": surface_shift, "ocv": ocv and read_ocv(ocv), **limits(bound, start, fix)}
    made = []
    for group in earlier:
        try:
            made.append(jobs.fit_group(group, cell, db, rated, None, **settings)[0])
        except InputError as error:
            complain(
                "warning", f"no set was made of run {', '.join(str(r['id']) for r in group.runs)}: {error}"
            )
    stored, params = jobs.fit_group(latest, cell, db, rated, report, logs, **settings)
    made.append(stored)
    on_bench = any(run["job_id"] for group in (*earlier, latest) for run in group.runs)
    answer(
        json,
        set_json(stored, params) | ({"sets": [pick(one, SET_KEYS) for one in made]} if on_bench else {}),
        *set_tables.set_tables(stored, params),
        *[set_table(made)._replace(title="One set for each check-up")] * (len(made) > 1),
        f"Stored as set {stored['id']}.",
        *[f"Wrote {report}."] * bool(report),
    )


def _stored_groups(
    db: str | None, cell: str, run_ids: list[int] | None, checkup: int | None
) -> "list[Group]":
    from charkit.store import runs, selection
    from charkit.store.database.transactions import transaction

    with transaction(db) as connection:
        if run_ids:
            return [selection.group_of(connection, runs.runs_of_cell(connection, cell, run_ids))]
        groups, notes = selection.groups_to_fit(connection, cell, checkup)
    warn_all(notes)
    if not groups:
        which = f" in check-up {checkup}" * (checkup is not None)
        raise InputError(
            f"cell {cell!r} has no runs to fit{which}; name its files, store them with `charkit import`, "
            "make some with `charkit run`, or choose among those of another purpose with --run"
        )
    return groups
