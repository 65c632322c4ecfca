"""What is said of fitted circuits, as tables. A fit is a row in the form of the JSON of `eis fit`."""

import math
from collections.abc import Sequence
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from charkit.report import text
from charkit.report.text import Columns, Quantity, Row, TextTable, number, quantity, table_of, with_sigma

if TYPE_CHECKING:
    from charkit.eis.drt import Relaxation
    from charkit.eis.kramers_kronig import Check

UNPINNED = "unpinned"  # a flag's cause, as it is stored
LEGEND = "? is poorly identified; ! is on a bound."

_MARKS = {UNPINNED: " ?", "on a bound": " !"}
_STATE_FORMATS = {"soc": ".1f", "charge_ah": ".4g", "temperature_c": ".1f", "soh": ".1f", "cycle": "g"}
_MAX_ROWS = 60  # in the terminal
_OHMS = {1.0: ("mΩ", 1e3), 1e4: ("Ω", 1.0), math.inf: ("kΩ", 1e-3)}  # the unit below each size
_PLAIN_VALUES = (1e-3, 1e5)  # others are written with an exponent
_NO_DIGITS = 10.0  # σ over the value, from which neither has a digit to align


def for_terminal(rows: Sequence[Row], skipped: Sequence[str]) -> list[TextTable | str]:
    if len(rows) == 1:
        return [fit_facts(rows[0]), parameter_table(rows[0])]
    parts: list[TextTable | str] = [batch_facts(rows, len(skipped))]
    for table in value_tables(rows):
        parts.append(table._replace(rows=table.rows[:_MAX_ROWS]))
        if (more := len(table.rows) - _MAX_ROWS) > 0:
            parts.append(f"And {more} more; the report, the CSV table and the JSON give all.")
    return parts + [LEGEND] * any(row["flags"] for row in rows)


def state_of(row: Row) -> str:
    return ", ".join(
        f"{label} {number(row[key], form, scale, unit)}"
        for key, form in _STATE_FORMATS.items()
        if row.get(key) is not None and (key != "charge_ah" or row.get("soc") is None)
        for label, unit, scale in [quantity(key)]
    )


def ohms_for(values_ohm: ArrayLike) -> Quantity:
    size = np.median(np.abs(values_ohm))
    return Quantity("Resistance", *next(unit for limit, unit in _OHMS.items() if size < limit))


def peak_table(relaxation: "Relaxation | None", ohms: Quantity) -> TextTable:
    peaks = relaxation.peaks if relaxation else ()
    rows = [(f"{tau_s:.3g}", f"{ohms.scale * ohm:.3g}") for tau_s, ohm in peaks]
    return TextTable("Peaks of the relaxation times", ("τ / s", ohms.header), rows)


def check_row(check: "Check | None") -> Row | None:
    if check is None:
        return None
    bad_hz = check.frequency_hz[check.bad].tolist()
    return {"passed": check.passed, "noise": check.noise, "drift": check.drift, "bad_hz": bad_hz}


def fit_facts(row: Row) -> TextTable:
    facts = [
        ("Cell", row.get("cell")),
        ("State", state_of(row)),
        ("Circuit", row["circuit"]),
        ("Why", row["reason"]),
        ("Kramers-Kronig", verdict(row["kramers_kronig"]) if "kramers_kronig" in row else None),
        ("Residual", f"{100 * row['residual']:.3g} % of |Z|, RMS"),
        ("χ²", f"{row['chi_square']:.4g}, with {row['settings']['weighting']} weighting"),
        ("AIC", f"{row['aic']:.1f}"),
        ("σ", _explained(row["sigma_inflation"])),
    ]
    return TextTable(row.get("name") or f"Fit {row['id']}", (), [(k, x) for k, x in facts if x])


def parameter_table(row: Row) -> TextTable:
    flags = {flag["parameter"]: flag["cause"] for flag in row["flags"]}
    flags |= dict.fromkeys(row["settings"]["fixed"], "fixed")
    names, correlation = list(row["parameters"]), np.array(row["correlation"])
    np.fill_diagonal(correlation, 0.0)
    lines = []
    for (name, one), own in zip(row["parameters"].items(), correlation, strict=True):
        most = int(np.abs(own).argmax())
        partner = f"{names[most]} {own[most]:+.2f}" if own[most] else ""
        lines.append((name, _with_sigma(one), one["unit"], partner, flags.get(name, "")))
    lines += [(f"τ of {name}", _with_sigma(one), "s", "", "") for name, one in row["time_constants"].items()]
    return TextTable("Parameters ± σ", ("Name", "Value", "Unit", "Strongest correlation", "Flag"), lines)


def correlation_table(row: Row) -> TextTable:
    names = list(row["parameters"])
    lines = [
        (name, *(f"{x:+.2f}" if k < n else "" for k, x in enumerate(own[:-1])))
        for n, (name, own) in enumerate(zip(names, row["correlation"], strict=True))
    ]
    return TextTable("Correlations", ("", *names[:-1]), lines[1:])


def candidate_table(row: Row) -> TextTable:
    columns: Columns = {"Circuit": itemgetter("circuit"), "Parameters": itemgetter("parameters")}
    columns |= {"Residual / %": text.column("residual", ".3g", 100), "AIC": text.column("aic", ".1f")}
    columns["Poorly identified"] = text.column("unpinned", ".2g")
    return table_of("Circuits that were tried", row["candidates"], columns)


def batch_facts(rows: Sequence[Row], skipped: int) -> TextTable:
    median, most = np.percentile([100 * row["residual"] for row in rows], [50, 100])
    checks = [row["kramers_kronig"] for row in rows if row["kramers_kronig"]]
    circuits, reasons = ({row[key] for row in rows} for key in ("circuit", "reason"))
    inflation = float(np.median([row["sigma_inflation"] for row in rows]))
    passed = sum(check["passed"] for check in checks)
    facts = [
        ("Spectra", f"{len(rows)} fitted" + f", {skipped} skipped" * bool(skipped)),
        ("Circuit", rows[0]["circuit"] if len(circuits) == 1 else f"{len(circuits)} different ones"),
        ("Why", rows[0]["reason"] if len(reasons) == 1 else "chosen for each spectrum"),
        ("Kramers-Kronig", f"{passed} of {len(checks)} passed" if checks else verdict(None)),
        ("Residual", f"{median:.3g} % of |Z| in the median, {most:.3g} % at most"),
        ("σ", f"in the median {_explained(inflation)}"),
    ]
    return TextTable("Circuit fits", (), [(k, x) for k, x in facts if x])


def value_tables(rows: Sequence[Row]) -> list[TextTable]:
    """One for each circuit, with a row for each spectrum."""
    tables = []
    for circuit in dict.fromkeys(row["circuit"] for row in rows):
        own = [row for row in rows if row["circuit"] == circuit]
        keys = [key for key in _STATE_FORMATS if any(row[key] is not None for row in own)]
        keys = [key for key in keys if key != "charge_ah" or any(row["soc"] is None for row in own)]
        columns: Columns = {"Spectrum": itemgetter("name")}
        if len({row["cell"] for row in own}) > 1:
            columns["Cell"] = lambda row: row["cell"] or None
        for key in keys:
            columns[quantity(key).header] = text.column(key, _STATE_FORMATS[key], quantity(key).scale)
        columns["Residual / %"] = text.column("residual", ".2f", 100)
        for name, one in labelled(own[0]).items():
            columns[Quantity(name, one["unit"]).header] = partial(_marked, name)
        tables.append(table_of(f"{circuit}, ± σ", own, columns))
    return tables


def labelled(row: Row) -> dict[str, Row]:
    return row["parameters"] | {f"τ of {name}": one for name, one in row["time_constants"].items()}


def _with_sigma(one: Row) -> str:
    """Circuit elements span many decades, and so does the σ of one that is poorly identified."""
    value, sigma = one["value"], one["sigma"]
    if sigma > _NO_DIGITS * value:
        return f"{value:.2g} ± {sigma:.1g}"
    if _PLAIN_VALUES[0] <= value < _PLAIN_VALUES[1] or sigma == 0.0:
        return with_sigma(value, sigma)
    power = 3 * math.floor(math.log10(value) / 3)
    return f"({with_sigma(value / 10.0**power, sigma / 10.0**power)})e{power}"


def _marked(name: str, row: Row) -> str:
    marks = (_MARKS[flag["cause"]] for flag in row["flags"] if flag["parameter"] == name)
    return _with_sigma(labelled(row)[name]) + "".join(marks)


def _explained(inflation: float) -> str:
    return (
        f"{inflation:.1f} times the textbook's, which takes the residuals for independent noise. "
        "It allows for how they run along frequency, but not for a wrong circuit"
    )


def verdict(check: Row | None) -> str:
    if check is None:
        return "too few points to check"
    faults = [f"{len(check['bad_hz'])} bad point{'s' * (len(check['bad_hz']) > 1)}"] * bool(check["bad_hz"])
    faults += [f"neighbouring points are up to {100 * check['drift']:.1f} % off"] * bool(check["drift"])
    return f"{' and '.join(faults) or 'passed'}; the noise is {100 * check['noise']:.2g} % of |Z|"
