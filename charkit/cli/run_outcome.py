"""How a procedure ended, in words and as an exit code."""

import shlex
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from typer import Exit

from charkit.cli.terminal import alarm, answer, complain, wrote
from charkit.lab.bench.dry_run import DryRun
from charkit.lab.bench.job import RunError, RunResult
from charkit.lab.results import pick, record
from charkit.report.content.lists import run_table
from charkit.report.text import duration
from charkit.store.database.location import has_password

ENDED_EARLY, NOT_CONFIRMED_OFF = 1, 3  # exit codes
_KEYS = ("status", "cause", "procedure", "duration_s", "throughput_ah")


def conclude(job: Callable[[], RunResult], json: bool, report: Path | None = None) -> None:
    try:
        result = job()
    except (RunError, KeyboardInterrupt) as error:
        if (found := vars(error).get("result")) is None:
            if isinstance(error, KeyboardInterrupt):
                raise
            complain("error", str(error.__cause__))  # the alarm has sounded
            raise Exit(NOT_CONFIRMED_OFF) from None
        result = found
    outcome, cause = result._ended.outcome, result.cause
    with suppress(OSError):  # a closed terminal or a full disk must not change the exit code
        if outcome.bug:
            traceback.print_exception(outcome.bug)
        _answer_dry_run(result, result._dry, report, json) if result._dry else _answer(result, json)
    with suppress(OSError):
        if cause and result._dry:
            complain("stopped", cause, result._ended.job.op.label)
        elif cause:
            complain("stopped", cause + ". All outputs are confirmed off" * result.outputs_off)
        alarm(outcome.unsafe)
    if cause or not result.outputs_off:
        raise Exit(ENDED_EARLY if result.outputs_off else NOT_CONFIRMED_OFF)


def _answer(result: RunResult, json: bool) -> None:
    lab, runs = result._lab, result._rows
    where = f" --db {shlex.quote(lab.name)}" if lab.db else ""
    lines = [f"The capacity is {result.capacity_ah:.4g} Ah."] if result.capacity_ah else []
    if result.status == "finished":
        lines.append(f"Finished after {duration(result.duration_s)} and {result.throughput_ah:.4g} Ah.")
        if any(run["purpose"] == "fit" for run in runs):
            lines.append(f"To fit the runs: charkit fit --cell {shlex.quote(result.cell)}{where}")
    elif runs:
        lines.append(f"To go on: charkit resume {runs[-1]['id']}{where}")
    if lab.db and has_password(lab.db) and lines and lines[-1].endswith(where):
        lines.append("Add the password to that URL, or set PGPASSWORD.")
    data = pick(vars(result), (*_KEYS, "outputs_off", "cell", "capacity_ah"))
    data |= {"run_id": runs[-1]["id"] if runs else None, "runs": [record("runs", run) for run in runs]}
    answer(json, data, run_table(runs), *lines)


def _answer_dry_run(result: RunResult, dry: DryRun, report: Path | None, json: bool) -> None:
    from charkit.report.figures.terminal import sketch

    data = pick(vars(result), _KEYS) | {"duration_s": dry.log.duration_s, "spectra": dry.rehearsal.spectra}
    data["runs"] = [pick(run._asdict(), ("name", "purpose", "start_s")) for run in dry.rehearsal.runs]
    data["report"] = report and str(report)
    answer(json, data, dry.facts, *sketch(dry.log.time_s, dry.panels), *wrote(report))
