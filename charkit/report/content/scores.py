"""Stored validations and tunings, as tables and sentences."""

from collections.abc import Callable, Sequence
from operator import itemgetter
from statistics import fmean

from charkit.report.text import MISSING, Columns, Row, TextTable, column, table_of


def method_label(row: Row) -> str:
    """Rows from before there were tunings have none."""
    if row["tuning_id"]:
        return f"{row['method']}:tuned"
    return row["method"] + " (overridden)" * bool(row["tuning"])


def score_table(validations: Sequence[Row], with_set: bool = False) -> TextTable:
    columns: Columns = {"Log": lambda row: row["file"] + " (fitted)" * row["fitted"]}
    if with_set:
        columns |= {"Validation": itemgetter("id"), "Set": itemgetter("set_id")}
    columns |= {"Model RMSE / mV": column("voltage_rmse_v", ".1f", 1e3), "Method": _method}
    return _with_scores("Validation", columns, validations)


def method_table(validations: Sequence[Row]) -> TextTable:
    """Of one log."""
    log = validations[0]
    title = f"{log['file']}{' (fitted)' * log['fitted']}: model RMSE {1e3 * log['voltage_rmse_v']:.1f} mV"
    return _with_scores(title, {"Method": _method}, validations)


def summary_table(by_log: Sequence[Sequence[Row]]) -> TextTable:
    """Each log counts the same. It has no rows for a single log."""

    def mean(key: str, form: str) -> Callable[[Sequence[Row]], str]:
        return lambda own: f"{100 * fmean(row[key] for row in own):{form}}"

    def last_capacities(own: Sequence[Row]) -> str:
        tracked = [row for row in own if row["capacity_rmse_ah"] is not None]
        squares = [(row["capacity_error_ah"] / row["reference_capacity_ah"]) ** 2 for row in tracked]
        return f"{100 * fmean(squares) ** 0.5:.2f}" if squares else MISSING

    columns: Columns = {
        "Method": lambda own: method_label(own[0]),
        "Mean SOC RMSE / points": mean("soc_rmse", ".2f"),
        "Worst / points": lambda own: f"{100 * max(row['soc_max_error'] for row in own):.2f}",
        "Converged / %": mean("converged_share", ".0f"),
        "Inside 2σ / %": mean("coverage", ".0f"),
        "Mean σ / points": mean("mean_sigma", ".2f"),
        "Last capacities' RMSE / %": last_capacities,
        "Run time / ms": lambda own: f"{1e3 * sum(row['run_time_s'] for row in own):.1f}",
    }
    seen = count_seen(by_log)
    title = f"Over all {len(by_log)} logs" + f", with {seen} that the set or a tuning has seen" * bool(seen)
    return table_of(title, zip(*by_log, strict=True) if len(by_log) > 1 else (), columns)


def count_seen(by_log: Sequence[Sequence[Row]]) -> int:
    """The logs that were fitted or tuned on, whose scores flatter."""
    return sum(own[0]["fitted"] or any(row["tuned"] for row in own) for own in by_log)


def trial_table(validation: Row, trials: Sequence[Row]) -> TextTable:
    """It has no rows for a single trial."""
    alone = {"soc_rmse_sigma": None, "converged_share": 1.0, "trials": 1}
    rows = [{**validation, **trial, **alone} for trial in trials if len(trials) > 1]
    return _with_scores("Trials", {"Trial": lambda row: row["entry"] + 1}, rows)


def _method(row: Row) -> str:
    return method_label(row) + " (on this log)" * bool(row["tuned"])


def _with_scores(title: str, first: Columns, rows: Sequence[Row]) -> TextTable:
    """A column that no row has a value for is left out."""
    columns: Columns = {
        "SOC RMSE / points": _rmse,
        "Worst / points": column("soc_max_error", ".2f", 100),
        "Converged / s": _converged,
        "Inside 2σ / %": column("coverage", ".0f", 100),
        "Mean σ / points": column("mean_sigma", ".2f", 100),
        "Capacity RMSE / %": lambda row: _of_capacity(row, "capacity_rmse_ah", ".2f"),
        "At the end / %": lambda row: _of_capacity(row, "capacity_error_ah", "+.2f"),
        "Run time / ms": column("run_time_s", ".1f", 1e3),
    }
    kept = {header: text for header, text in columns.items() if set(map(text, rows)) != {MISSING}}
    return table_of(title, rows, first | kept)


def _rmse(row: Row) -> str:
    sigma = row["soc_rmse_sigma"]
    return f"{100 * row['soc_rmse']:.2f}" + ("" if sigma is None else f" ± {100 * sigma:.2f}")


def _converged(row: Row) -> str:
    if (share := row["converged_share"]) is None:
        return MISSING
    text = "never" if row["converged_s"] is None else f"{row['converged_s']:.0f}"
    return text + f" ({round(share * row['trials'])} of {row['trials']} do)" * (0.0 < share < 1.0)


def _of_capacity(row: Row, key: str, form: str) -> str:
    return MISSING if row[key] is None else f"{100 * row[key] / row['reference_capacity_ah']:{form}}"


def reference_sentence(row: Row) -> str:
    """What the scores were taken against, and what the estimators had to cope with."""
    errors = row["errors"] or {}
    soc0, capacity = f"{100 * row['reference_soc0']:.1f}", f"{row['reference_capacity_ah'] or 0.0:.4g} Ah"
    if row["drive"] and row["reference_basis"] != "given":
        reference = f"is the simulated cell's own SOC, from {soc0} %, and its capacity of {capacity}"
    else:
        soc0 += f" ± {100 * row['reference_sigma']:.1f}" if row["reference_sigma"] else ""
        reference = f"counts charge from SOC {soc0} % ({row['reference_basis']})"
        reference += f", over {capacity} ({row['capacity_basis']})" if errors else ""
    start = f"start at {100 * row['soc0']:.1f} %"
    if row["life_entry"]:
        start = "go on from the log before"
    elif row["capacity0_ah"] != row["reference_capacity_ah"]:
        start += f" with {row['capacity0_ah']:.4g} Ah"
    parts = [f"The reference {reference}."]
    parts.append(f"Estimators {start} and are scored from {row['scored_from_s']:g} s on.")
    parts += [
        f"The {name} reads {1e3 * abs(error):.4g} m{unit} {'high' if error > 0 else 'low'}."
        for name, unit in (("current", "A"), ("voltage", "V"))
        if (error := errors.get(f"{name}_error_{unit.lower()}"))
    ]
    if row["seed"] is not None:
        trials = f"{row['trials']} trial{'s' * (row['trials'] > 1)}"
        parts.append(f"Sensors are drawn for {trials}, seed {row['seed']}.")
    return " ".join(parts)


def tuning_table(tunings: Sequence[Row]) -> TextTable:
    keys = {"Tuning": "id", "Cell": "cell", "Set": "set_id", "Method": "method"}
    columns: Columns = {header: itemgetter(key) for header, key in keys.items()} | {
        "SOC RMSE / points": column("soc_rmse", ".2f", 100),
        "Untuned / points": column("untuned_soc_rmse", ".2f", 100),
        "Tuned on": lambda row: ", ".join(run["name"] for run in row["runs"]) or None,
    }
    return table_of("Tunings", tunings, columns)


def override_table(tuning: Row) -> TextTable:
    """In a form that can be given again as overrides."""

    def text(value: object) -> str:
        if isinstance(value, list):
            return ",".join(map(text, value))
        return str(value).lower() if isinstance(value, bool) else f"{value:.3g}"

    return TextTable("Overrides", (), [(name, text(value)) for name, value in tuning.items()])
