"""`import` and `fit`: from files to stored runs and sets."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from charkit.cli.options import CellName, Columns, Db, Files, Json, Rated, Report, Sign, Units, read_logs
from charkit.cli.output import check_output
from charkit.cli.terminal import answer, progress
from charkit.errors import InputError, require_positive

if TYPE_CHECKING:
    from charkit.model.log import Log


def import_files(
    files: Files,
    cell: CellName,
    rated: Rated = None,
    column: Columns = None,
    unit: Units = None,
    sign: Sign = "auto",
    db: Db = None,
    json: Json = False,
) -> None:
    """Store logs as runs of a cell, to be fitted later. A file is stored once."""
    from charkit.cli.views import run_json, run_table
    from charkit.store import cells, runs
    from charkit.store.database import transaction

    logs = read_logs(files, column, unit, sign)
    with progress() as advance, transaction(db, write=True) as connection:
        cell_id = cells.ensure_cell(connection, cell, rated)["id"]
        saved = []
        for n, log in enumerate(logs):
            advance(f"storing {log.name}", n / len(logs))
            run_id, new = runs.save_run(connection, cell_id, log, runs.FIT)
            saved.append((runs.find_run(connection, run_id), new))
    known = [f"Run {run['id']} was stored already." for run, new in saved if not new]
    data = {"runs": [run_json(run) | {"new": new} for run, new in saved]}
    answer(json, data, run_table([run for run, _ in saved]), *known)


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
    soc_points: Annotated[
        int | None, Option(metavar="N", help="SOC breakpoints; 1 for constants. Default: where the data is.")
    ] = None,
    soc0: Annotated[
        list[float] | None,
        Option(metavar="X", help="The starting SOC; once, or once per log. Default: found."),
    ] = None,
    run: Annotated[
        list[int] | None, Option(metavar="ID", help="Fit this stored run; may be repeated.")
    ] = None,
    optimizer: Annotated[str, Option(metavar="NAME", help="The optimizer.")] = "least-squares",
    seed: Annotated[int, Option(metavar="N", help="The seed of anything random.")] = 0,
    rated: Rated = None,
    report: Report = None,
    column: Columns = None,
    unit: Units = None,
    sign: Sign = "auto",
    db: Db = None,
    json: Json = False,
) -> None:
    """Fit a parameter set with σ, and store it with its logs."""
    from charkit.cli import jobs
    from charkit.cli.views import set_json
    from charkit.report import tables
    from charkit.store.cells import check_name
    from charkit.store.database import check_writable, sqlite_file

    check_name(cell)
    if rated is not None:
        require_positive("the rated capacity", rated)
    check_output(report, [*(files or ()), sqlite_file(db)])
    check_writable(db)
    logs = read_logs(files or [], column, unit, sign)
    if run or not files:
        logs += _stored_logs(db, cell, run)
    starts = soc0[0] if soc0 and len(soc0) == 1 else soc0 or None
    settings = {"capacity_ah": capacity, "soc0": starts, "rc_pairs": rc, "soc_points": soc_points}
    stored, params = jobs.fit_and_store(
        logs, cell, db, rated, report, **settings, optimizer=optimizer, seed=seed
    )
    shown = tables.set_facts(stored, params), tables.parameter_table(params), tables.fitted_runs(params)
    answer(
        json,
        set_json(stored, params),
        *shown,
        f"Stored as set {stored['id']}.",
        *[f"Wrote {report}."] * bool(report),
    )


def _stored_logs(db: str | None, cell: str, run_ids: list[int] | None) -> "list[Log]":
    from charkit.store import runs
    from charkit.store.database import transaction

    with transaction(db) as connection:
        meant = runs.runs_to_fit(connection, cell)
        chosen = [runs.find_run(connection, run_id) for run_id in run_ids] if run_ids else meant
        if not chosen:
            raise InputError(
                f"cell {cell!r} has no runs to fit; name its files, or store them with `charkit import`"
            )
        for run in chosen:
            if run["cell"] != cell:
                raise InputError(
                    f"run {run['id']} belongs to cell {run['cell']!r}, not {cell!r}; see `charkit list runs`"
                )
        return [runs.load_run(connection, run["id"]) for run in chosen]
