"""`run --dry-run`: what a procedure would do to a virtual cell."""

from pathlib import Path

import numpy as np
from typer import Exit

from charkit.bench.bench_file import Bench
from charkit.bench.executor.runner import Job
from charkit.bench.safety.precheck import risk_warnings
from charkit.bench.safety.signals import stop_on_signals
from charkit.cli.live import live_view
from charkit.cli.output import staged
from charkit.cli.terminal import answer, complain, warn_all
from charkit.errors import InputError
from charkit.model.data.log import Log
from charkit.report.figures.terminal import sketch
from charkit.report.text import TextTable, duration
from charkit.virtual.dry_run import rehearse, rough_job

_SAMPLE_S = 20.0


def show_rehearsal(planned: Job, bench: Bench, report: Path | None, json: bool) -> None:
    warn_all(risk_warnings(bench))
    job = rough_job(planned.plan, planned.cell, _SAMPLE_S)
    with stop_on_signals() as stop, live_view(job, stop, None, lines=False):
        rehearsal = rehearse(job, bench, stop)
    outcome = rehearsal.outcome
    assert outcome
    if outcome.bug:
        raise outcome.bug
    if not rehearsal.rows:
        raise InputError(f"the virtual cell, half charged at 25 °C, cannot start: {outcome.cause}")

    log = Log(*np.array(rehearsal.rows, dtype=float).T)
    cycles = rehearsal.throughput_ah / (2 * job.cell.capacity_ah)
    facts = TextTable(
        f"Dry run of {job.plan.name}, on a half-charged virtual cell",
        (),
        [
            ("Duration", duration(log.duration_s)),
            ("Charge throughput", f"{rehearsal.throughput_ah:.4g} Ah, or {cycles:.3g} full cycles"),
            ("Runs", str(len(rehearsal.runs))),
            ("Spectra", str(rehearsal.spectra)),
        ],
    )
    panels = {"Voltage / V": log._voltage("plot it"), "Current / A": log.current_a}
    if log.temperature_c is not None and np.nanstd(log.temperature_c) > 0:
        panels["Temperature / °C"] = log.temperature_c
    with staged(report) as page:
        if page:
            from charkit.report.pages.pages import render_rehearsal

            page.write(render_rehearsal(facts, log.time_s, panels, [outcome.cause] if outcome.cause else []))
    data = {
        "status": outcome.status,
        "cause": outcome.cause,
        "procedure": job.plan.name,
        "duration_s": log.duration_s,
        "throughput_ah": rehearsal.throughput_ah,
        "spectra": rehearsal.spectra,
        "runs": [
            {"name": run.name, "purpose": run.purpose, "start_s": run.start_s} for run in rehearsal.runs
        ],
        "report": report and str(report),
    }
    answer(json, data, facts, *sketch(log.time_s, panels), *[f"Wrote {report}."] * bool(report))
    warn_all(rehearsal.notes)
    if outcome.cause:
        complain("stopped", f"{job.op.label}: {outcome.cause}")
        raise Exit(1)
