"""`batch`: many cells in one command."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

from typer import Exit

from charkit.cli import options
from charkit.cli.display import Display
from charkit.cli.flags import as_flags
from charkit.cli.options import Db, Keywords, Layout, Model, Search, Workers, argument, option, switch
from charkit.cli.terminal import answer, complain, wrote
from charkit.errors import InputError
from charkit.lab.results import record
from charkit.report.text import MISSING, TextTable, number

if TYPE_CHECKING:
    from charkit.lab.batch.results import BatchResult

Row = Mapping[str, Any]

# Options that messages advise and a batch does not have.
_INSTEAD = {
    "--soc0": "soc0 in a manifest",
    "--temperature": "temperature_c in a manifest",
    "--drop-bad": "`eis fit --drop-bad`",
    "--fmin/--fmax": "`eis fit --fmin/--fmax`",
    "--separate": "`eis fit --separate`",
}


def batch(
    *,
    path: Path = argument("PATH", "A folder with a folder for each cell, or a CSV manifest."),
    pool: str | None = option("TYPE", "The name of the pooled sets. Default: that of PATH."),
    no_pool: bool = switch("Pool nothing.", "--no-pool"),
    rated: options.Rated = None,
    capacity: float | None = option("AH", "Of every check-up. Default: measured from its logs."),
    rc: int | None = option("N", "RC pairs. Default: one choice for each type."),
    model: Model,
    search: Search,
    method: list[str] | None = option("NAME", "An estimator, or all. May be repeated. Default: ekf."),
    trials: options.Trials = None,
    workers: Workers,
    report: Path | None = option("DIR", "Also write each cell's report into this folder."),
    dry_run: bool = switch("Only show how the files would be grouped.", "--dry-run"),
    output: Path | None = option("OUT.csv", "With --dry-run, write a manifest.", "--output", "-o"),
    layout: Layout,
    lab: Db,
    json: options.Json = False,
) -> None:
    """Fit, pool and validate many cells, in parallel.

    What is done is skipped, so the same command goes on after an interruption. A file that fails stops no
    other; the exit code is then 1.
    """
    from charkit.lab.batch.job import RESUMABLE
    from charkit.lab.batch.results import BatchPlan

    if pool is not None and no_pool:
        raise InputError("--pool and --no-pool contradict each other; give one")
    keywords: Keywords = {"rated_capacity_ah": rated, "capacity_ah": capacity, "rc_pairs": rc}
    keywords |= {"pool": not no_pool if pool is None else pool, "methods": method or "ekf", "report": report}
    keywords |= {"dry_run": dry_run, "manifest": output, **model, **search, **workers, **layout}
    try:
        done = lab.batch(path, on_event=Display(steps="batch", reword=_advised), trials=trials, **keywords)
    except KeyboardInterrupt:
        complain("interrupted", RESUMABLE)
        raise Exit(130) from None
    if isinstance(done, BatchPlan):
        answer(json, {"files": done._rows, "notes": done.notes}, _plan_table(done._rows), *wrote(output))
        return
    for file, cell, checkup, cause in done.failed:
        complain("failed", _advised(cause), file or f"{cell}, {checkup}".removesuffix(", "))
    circuits = sum(len(one["fit_ids"]) for one in done._spectra)
    answer(
        json,
        _json(done),
        _set_table("Check-ups", "Cell", done._rows, done._validations),
        _set_table("Pooled sets", "Type", done._pools, []),
        *[f"Circuits fitted to spectra: {circuits}. `charkit report --cell NAME` shows them."]
        * bool(circuits),
        f"Steps: {done.done} done, {done.skipped} done before, {len(done.failed)} failed.",
        *[f"The cells' reports are in {report}."] * bool(done.reports),
    )
    if done.failed:
        raise Exit(1 if done.done or done.skipped else 2)


def _json(done: "BatchResult") -> dict[str, Any]:
    return {
        "sets": [record("sets", row, *done._MORE) for row in done._rows],
        "pools": [record("sets", row, *done._MORE) for row in done._pools],
        "validations": [record("validations", row, *done._MORE) for row in done._validations],
        "spectra": done._spectra,
        "done": done.done,
        "skipped": done.skipped,
        "failed": [one._asdict() | {"cause": _advised(one.cause)} for one in done.failed],
        "notes": list(map(_advised, done.notes)),
        "reports": list(map(str, done.reports)),
    }


def _plan_table(files: Sequence[Row]) -> TextTable:
    rows = [
        (*(str(text or MISSING) for text in texts), number(celsius))
        for *texts, celsius in (one.values() for one in files)
    ]
    headers = ("File", "Cell", "Check-up", "Purpose", "Type", "If it measures none / °C")
    return TextTable("The batch, with each cell's oldest check-up first", headers, rows)


def _advised(message: str) -> str:
    return re.sub(r"--[\w/-]+", lambda flag: _INSTEAD.get(flag[0], flag[0]), as_flags(message))


def _set_table(title: str, first: str, listed: Sequence[Row], scored: Sequence[Row]) -> TextTable:
    """The scores are means over each set's validation logs."""
    methods = list(dict.fromkeys(row["method"] for row in scored))
    by_set: dict[int, list[Row]] = {}
    for row in scored:
        by_set.setdefault(row["set_id"], []).append(row)

    def mean(one: Row, key: str, method: str) -> float | None:
        own = [row[key] for row in by_set.get(one["id"], ()) if row["method"] == method]
        return fmean(own) if own else None

    rows = [
        (
            *(one["cell"], one["checkup"] or MISSING, str(one["id"])),
            *(number(one["soh"], ".1f", 100.0), number(one["capacity_ah"], "#.4g"), str(one["rc_pairs"])),
            *(number(mean(one, "voltage_rmse_v", method), ".1f", 1e3) for method in methods[:1]),
            *(number(mean(one, "soc_rmse", method), ".2f", 100.0) for method in methods),
        )
        for one in listed
    ]
    headers = (first, "Check-up", "Set", "SOH / %", "Capacity / Ah", "RC pairs")
    scores = [*["Model RMSE / mV"] * bool(methods), *(f"{method} RMSE / points" for method in methods)]
    return TextTable(title, (*headers, *scores), rows)
