"""What a procedure would do to a virtual cell. No instrument is touched, and nothing is stored."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from charkit.bench.bench_file import Bench
from charkit.bench.clock import VirtualClock
from charkit.bench.executor.runner import Job
from charkit.bench.safety.precheck import risk_warnings
from charkit.bench.safety.signals import stop_on_signals
from charkit.errors import InputError
from charkit.lab.bench.monitor import monitored
from charkit.lab.bench.procedure import Ended
from charkit.lab.lab import Lab
from charkit.lab.outputs import writing
from charkit.model.arrays import Floats
from charkit.model.data.log import Log
from charkit.report.text import TextTable, duration
from charkit.virtual.dry_run import Rehearsal, rehearse

_SAMPLE_S = 20.0  # fine enough for a plot of days


class DryRun(NamedTuple):
    rehearsal: Rehearsal
    log: Log
    facts: TextTable
    panels: dict[str, Floats]  # to plot, by their titles


def dry_run(lab: Lab, planned: Job, bench: Bench, cell: str, page: Path | None) -> tuple[Ended, DryRun]:
    lab._events.warn(risk_warnings(bench))
    job = Job(planned.plan, planned.cell, min_sample_s=_SAMPLE_S)
    with stop_on_signals() as stop, monitored(lab, cell, job, stop, VirtualClock()) as monitor:
        rehearsal = rehearse(job, bench, stop)
        monitor.outcome = outcome = rehearsal.outcome
    assert outcome
    if outcome.bug:
        raise outcome.bug
    if not rehearsal.rows:
        raise InputError(f"the virtual cell, half charged at 25 °C, cannot start: {outcome.cause}")

    log = Log(*np.array(rehearsal.rows, dtype=float).T)
    cycles = rehearsal.throughput_ah / (2 * job.cell.capacity_ah)
    rows = [
        ("Duration", duration(log.duration_s)),
        ("Charge throughput", f"{rehearsal.throughput_ah:.4g} Ah, or {cycles:.3g} full cycles"),
        ("Runs", str(len(rehearsal.runs))),
        ("Spectra", str(rehearsal.spectra)),
    ]
    facts = TextTable(f"Dry run of {job.plan.name}, on a half-charged virtual cell", (), rows)
    panels = {"Voltage / V": log._voltage("plot it"), "Current / A": log.current_a}
    if log.temperature_c is not None and np.nanstd(log.temperature_c) > 0:
        panels["Temperature / °C"] = log.temperature_c
    if page:
        from charkit.report.pages.results import render_rehearsal

        with writing([page]) as write:
            write(page, render_rehearsal(facts, log.time_s, panels, [outcome.cause] if outcome.cause else []))
    lab._events.warn(rehearsal.notes)
    return Ended(outcome, job, cell, [], stop.cause), DryRun(rehearsal, log, facts, panels)
