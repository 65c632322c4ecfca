"""Sets, logs and runs as the commands show them: as JSON, and as tables."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from charkit._output import staged
from charkit.cli.flags import as_flags
from charkit.lab.results import KEYS, pick, record
from charkit.model.coulomb_count import count_charge
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.preprocess.segments import find_full_charges, find_segments
from charkit.preprocess.skew import find_skew
from charkit.report.text import MISSING, TextTable, duration, timestamp

Row = Mapping[str, Any]

_FITTED_KEYS = (
    *("name", "source_sha256", "soc0", "soc0_basis", "rmse_v", "skew_s", "charge_gain", "kind", "role"),
    *("weight", "window_s", "errors", "faults", "unseen_rmse_v"),
)


def set_json(stored: Row, params: ParameterSet) -> dict[str, Any]:
    tables = {
        name: {
            key: array.tolist()
            for key, array in {**t.axes, "value": t.value, "sigma": t.sigma, "spread": t.spread}.items()
        }
        for name, t in params.tables.items()
    }
    runs = params.provenance.runs if params.provenance else ()
    return pick(stored, (*KEYS["sets"], "version", "seed", "settings", "held_out_v", "notes")) | {
        "measured": {axis: list(limits) for axis, limits in params.measured.items()},
        "model_error": asdict(params.model_error),
        "sensors": asdict(params.sensors),
        "runs": [pick(asdict(run), _FITTED_KEYS) for run in runs],
        "flags": stored["flags"] or [],
        "left_out": stored["left_out"] or [],
        "verdict": stored["verdict"],
        "parameters": tables,
    }


def log_json(log: Log) -> dict[str, Any]:
    summary: dict[str, Any] = {"rows": len(log), "duration_s": log.duration_s}
    for name, unit in (("voltage", "v"), ("current", "a"), ("temperature", "c")):
        values = getattr(log, f"{name}_{unit}")
        summary[f"{name}_min_{unit}"] = None if values is None else float(np.nanmin(values))
        summary[f"{name}_max_{unit}"] = None if values is None else float(np.nanmax(values))
    count, kinds = count_charge(log), [segment.kind for segment in find_segments(log)]
    return summary | {
        "net_charge_ah": float(count.total_ah[-1]),
        "rests": kinds.count("rest"),
        "pulses": kinds.count("pulse"),
        "full_charges": len(find_full_charges(log)),
        "gaps_bridged": int(count.bridged.sum()),
        "skew_s": find_skew(log).seconds,
        "notes": list(log.notes),
    }


def log_facts(summary: Row) -> list[tuple[str, str]]:
    def span(name: str, unit: str, symbol: str) -> str:
        low, high = summary[f"{name}_min_{unit}"], summary[f"{name}_max_{unit}"]
        return MISSING if low is None else f"{low:.4g} to {high:.4g} {symbol}"

    return [
        ("Rows", f"{summary['rows']:,}"),
        ("Duration", duration(summary["duration_s"])),
        ("Voltage", span("voltage", "v", "V")),
        ("Current", span("current", "a", "A")),
        ("Temperature", span("temperature", "c", "°C")),
        ("Net charge", f"{summary['net_charge_ah']:+.4g} Ah"),
        ("Rests", str(summary["rests"])),
        ("Pulses", str(summary["pulses"])),
        ("CC-CV charges", str(summary["full_charges"])),
        ("Gaps bridged by the counter", str(summary["gaps_bridged"])),
        ("Voltage late by", f"{summary['skew_s']:.2g} s" if summary["skew_s"] else MISSING),
    ]


def run_json(run: Row, log: Log) -> dict[str, Any]:
    return record("runs", run) | log_json(log)


def runs_side_by_side(runs: Sequence[Row]) -> TextTable:
    """Of what `run_json` gives."""
    facts = [
        [
            ("Name", run["name"]),
            ("Cell", run["cell"]),
            ("For", run["purpose"]),
            ("Status", run["status"] + as_flags(f": {run['cause']}") * bool(run["cause"])),
            *log_facts(run),
            ("Stored", timestamp(run["created_at"])),
            ("SHA-256", (run["source_sha256"] or MISSING)[: 64 if len(runs) == 1 else 12]),
        ]
        for run in runs
    ]
    rows = [(line[0][0], *(value for _, value in line)) for line in zip(*facts, strict=True)]
    return TextTable("Runs", ("", *(f"Run {run['id']}" for run in runs)), rows)


def note_lines(notes: Sequence[str]) -> list[str]:
    return [f"Note: {as_flags(note)}" for note in notes]


def counted_notes(params: ParameterSet) -> list[str]:
    """A line on the notes that a verdict has passed over, if there are any."""
    if not (origin := params.provenance) or not origin.verdict:
        return []
    count = len(set(origin.notes) - set(origin.verdict.findings))
    return [f"{count} more note{' is' if count == 1 else 's are'} in --json and in the report."] * bool(count)


def write_csv(path: Path, columns: Mapping[str, Any]) -> None:
    formats = ["%.15g" if name == "time_s" else "%.9g" for name in columns]
    with staged(path) as file:
        table = np.column_stack(list(columns.values()))
        np.savetxt(file, table, formats, ",", header=",".join(columns), comments="")
