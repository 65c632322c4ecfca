"""`run` and `resume`: driving instruments."""

import shlex
import traceback
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from charkit.cli.options import BenchFile, CellName, Db, Json
from charkit.cli.output import check_output
from charkit.cli.terminal import alarm, answer, complain, warn_all
from charkit.errors import InputError

if TYPE_CHECKING:
    from charkit.cli.operating import Result

ENDED_EARLY, NOT_CONFIRMED_OFF = 1, 3  # exit codes


def run(
    procedure: Annotated[
        str, Argument(metavar="PROCEDURE", help="A bundled recipe's name, or a .toml file.")
    ],
    cell: CellName,
    bench: BenchFile = "bench.toml",
    value: Annotated[
        list[str] | None, Option("--value", metavar="NAME=VALUE", help="Override one of the recipe's values.")
    ] = None,
    checkup: Annotated[
        bool, Option("--checkup", help="The cell has aged: fit these runs apart from its earlier ones.")
    ] = False,
    dry_run: Annotated[
        bool,
        Option("--dry-run", help="Play it on a virtual cell. No instrument is touched, nothing is stored."),
    ] = False,
    report: Annotated[
        Path | None, Option("--report", metavar="OUT.html", help="With --dry-run, write its plot as a page.")
    ] = None,
    virtual: Annotated[
        bool,
        Option("--virtual", help="Run and store it on emulators of the instruments, on a virtual clock."),
    ] = False,
    db: Db = None,
    json: Json = False,
) -> None:
    """Run a procedure on the bench, and store its runs as they come."""
    from charkit.bench.bench_file import load_bench
    from charkit.bench.clock import RealClock
    from charkit.cli import operating
    from charkit.virtual.dry_run import cell_like

    if report and not dry_run:
        raise InputError("--report goes with --dry-run; `charkit fit --report` writes the report of a fit")
    check_output(report, [Path(procedure), Path(bench)])
    loaded = load_bench(bench)
    job = operating.plan_job(procedure, loaded, cell, value or [], checkup)
    warn_all(job.plan.notes)
    if dry_run:
        from charkit.cli.rehearsing import show_rehearsal

        return show_rehearsal(job, loaded, report, json)
    virtual = virtual or loaded.is_virtual
    operating.check_history(db, cell, virtual)
    if virtual:
        with operating.emulated(loaded, cell_like(job.cell)) as site:
            result = operating.start(job, site, cell, db)
    else:
        result = operating.start(job, operating.Site(loaded, RealClock()), cell, db)
    return conclude(result, db, json)


def resume(
    run_id: Annotated[int, Argument(metavar="RUN", help="The id of any run of the procedure.")],
    bench: Annotated[
        str | None, Option("--bench", metavar="FILE", help="Default: the bench as it was when the run began.")
    ] = None,
    same_cell: Annotated[
        bool, Option("--same-cell", help="Go on although the cell's voltage is not where it was left.")
    ] = False,
    db: Db = None,
    json: Json = False,
) -> None:
    """Go on with a procedure that was stopped, failed or killed."""
    from charkit.cli import operating

    try:
        result = operating.resume(run_id, db, bench, same_cell)
    except operating.LeftOn as error:
        complain("error", str(error))
        alarm(["The cycler was not reached, and may still be driving the cell as the run left it."])
        raise Exit(NOT_CONFIRMED_OFF) from None
    conclude(result, db, json)


def conclude(result: "Result", db: str | None, json: bool) -> None:
    from charkit.cli.views import run_json, run_table
    from charkit.report.text import duration
    from charkit.store.database.location import has_password, name_of

    outcome, state, runs = result.outcome, result.job.state, result.runs
    if outcome.bug:
        traceback.print_exception(outcome.bug)
    if not result.job.has_begun and not outcome.unsafe and outcome.status == "failed" and not outcome.bug:
        raise InputError(f"{outcome.cause}. Nothing was run")

    where = f" --db {shlex.quote(name_of(db))}" if db else ""
    data = {
        "status": outcome.status,
        "cause": outcome.cause,
        "outputs_off": not outcome.unsafe,
        "cell": result.cell,
        "procedure": result.job.plan.name,
        "duration_s": state.time_s,
        "throughput_ah": state.throughput_ah,
        "capacity_ah": state.capacity_ah,
        "run_id": runs[-1]["id"] if runs else None,
        "runs": [run_json(run) for run in runs],
    }
    lines = [f"The capacity is {state.capacity_ah:.4g} Ah."] if state.capacity_ah else []
    if outcome.status == "finished":
        lines.append(f"Finished after {duration(state.time_s)} and {state.throughput_ah:.4g} Ah.")
        if any(run["purpose"] == "fit" for run in runs):
            lines.append(f"To fit the runs: charkit fit --cell {shlex.quote(result.cell)}{where}")
    elif runs:
        lines.append(f"To go on: charkit resume {runs[-1]['id']}{where}")
    if db and has_password(db) and lines and lines[-1].endswith(where):
        lines.append("Add the password to that URL, or set PGPASSWORD.")
    with suppress(OSError):  # a closed terminal or a full disk must not change the exit code
        answer(json, data, run_table(runs), *lines)
    with suppress(OSError):
        warn_all(note for run in runs for note in run["notes"] if not note.startswith("stop"))
        if outcome.cause:
            complain("stopped", outcome.cause + ". All outputs are confirmed off" * (not outcome.unsafe))
        alarm(outcome.unsafe)
    if outcome.unsafe or outcome.cause:
        raise Exit(NOT_CONFIRMED_OFF if outcome.unsafe else ENDED_EARLY)
