"""Stored things as the commands show them. The JSON keys are chosen here, apart from the schema."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from charkit.model.coulomb_count import count_charge
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.derived.ocv_polynomial import OcvPolynomial
from charkit.preprocess.segments import find_full_charges, find_segments
from charkit.preprocess.skew import find_skew
from charkit.report.content.lists import run_table as run_table
from charkit.report.content.lists import set_table as set_table
from charkit.report.text import MISSING, duration

if TYPE_CHECKING:
    from charkit.report.content.ageing import Aged

Row = Mapping[str, Any]

CELL_KEYS = ("name", "rated_capacity_ah", "soh", "runs", "sets", "created_at")
SET_KEYS = ("id", "cell", "soh", "capacity_ah", "temperature_c", "rc_pairs", "fitter", "created_at")
SPECTRUM_KEYS = (
    "id",
    "cell",
    "run_id",
    "time_s",
    "soc",
    "voltage_v",
    "temperature_c",
    "points",
    "planned_points",
    *("name", "source_sha256", "charge_ah", "soh", "cycle"),
)
_FITTED_KEYS = ("name", "source_sha256", "soc0", "soc0_basis", "rmse_v", "skew_s", "charge_gain")
_SCORE_KEYS = ("voltage_rmse_v", "voltage_max_error_v", "soc_rmse", "soc_max_error", "coverage", "mean_sigma")
_REFERENCE_KEYS = ("reference_soc0", "reference_sigma", "reference_basis", "soc0", "scored_from_s")
VALIDATION_KEYS = (
    "id",
    "cell",
    "set_id",
    "run_id",
    "file",
    "method",
    "fitted",
    *_REFERENCE_KEYS,
    *_SCORE_KEYS,
    *(
        "converged_s",
        "converged_share",
        "run_time_s",
        "capacity_rmse_ah",
        "capacity_error_ah",
        "soc_rmse_sigma",
    ),
    *("reference_capacity_ah", "capacity_basis", "capacity0_ah", "soh", "drive", "life_entry"),
    *("trials", "seed", "errors", "sensors", "tuning", "tuning_id", "tuned"),
    "notes",
)
TUNING_KEYS = ("id", "cell", "set_id", "method", "tuning", "seed", "soc_rmse", "untuned_soc_rmse", "notes")


def pick(row: Row, keys: Sequence[str]) -> dict[str, Any]:
    return {key: row[key] for key in keys}


def run_json(run: Row) -> dict[str, Any]:
    keys = ("id", "cell", "name", "purpose", "duration_s", "temperature_c", "source_sha256", "created_at")
    of_bench = pick(run, ("status", "cause", "checkup", "capacity_ah"))
    return pick(run, keys) | {"rows": run["row_count"], "procedure": run["procedure_name"], **of_bench}


def tuning_json(tuning: Row) -> dict[str, Any]:
    return pick(tuning, TUNING_KEYS) | {"run_ids": [run["id"] for run in tuning["runs"]]}


def set_json(stored: Row, params: ParameterSet) -> dict[str, Any]:
    tables = {
        name: {
            key: array.tolist()
            for key, array in {**t.axes, "value": t.value, "sigma": t.sigma, "spread": t.spread}.items()
        }
        for name, t in params.tables.items()
    }
    runs = params.provenance.runs if params.provenance else ()
    return pick(stored, (*SET_KEYS, "version", "seed", "settings", "held_out_v", "notes")) | {
        "measured": {axis: list(limits) for axis, limits in params.measured.items()},
        "model_error": asdict(params.model_error),
        "sensors": asdict(params.sensors),
        "runs": [pick(asdict(run), _FITTED_KEYS) for run in runs],
        "flags": stored["flags"] or [],
        "parameters": tables,
    }


def checkup_json(one: "Aged") -> dict[str, Any]:
    """The values are at half charge, and at `compared_at_c` if the set has tables over temperature."""
    return {
        "name": one.name,
        "set_id": one.set_id,
        "soh": one.soh,
        "capacity_ah": one.params.capacity_ah,
        "temperature_c": one.params.temperature_c,
        "compared_at_c": one.at.get("temperature_c"),
        "rc_pairs": one.params.rc_pairs,
        "rmse_v": one.rmse_v,
        "at": {name: value._asdict() for name, value in one.values.items()},
    }


def polynomial_json(polynomial: OcvPolynomial) -> dict[str, Any]:
    return {
        "powers": list(reversed(range(len(polynomial.coefficients)))),
        "coefficients": polynomial.coefficients.tolist(),
        "sigma": polynomial.sigma.tolist(),
        "covariance": polynomial.covariance.tolist(),
        **pick(vars(polynomial), ("soc_range", "rms_deviation_v", "max_deviation_v", "notes")),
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
