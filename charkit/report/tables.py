"""What is said of a parameter set and of its validations, as tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from charkit.model.parameters import SCALARS, ParameterSet, circuit_names
from charkit.report.text import TextTable, number, quantity, timestamp, with_sigma

Row = Mapping[str, Any]


def set_facts(stored: Row, params: ParameterSet) -> TextTable:
    point, error = params.at(), params.model_error
    rows = [
        ("Cell", stored["cell"]),
        *(
            (quantity(n).symbol, f"{with_sigma(*point[n][:2])} {quantity(n).unit}")
            for n in SCALARS
            if n in point
        ),
        ("SOH", number(stored["soh"], ".1f", 100, "%")),
        ("Temperature", number(params.temperature_c, ".1f", unit="°C")),
        ("SOC range", f"{100 * params.ocv.soc[0]:.1f} to {100 * params.ocv.soc[-1]:.1f} %"),
        ("Circuit", f"R0 and {params.rc_pairs} RC pair{'s' * (params.rc_pairs != 1)}"),
        (
            "Model error",
            f"{1e3 * error.rest_v:.1f} mV at rest, and {100 * error.relative:.1f} % of the overpotential",
        ),
    ]
    return TextTable(f"Set {stored['id']}", (), rows)


def circuit_socs(params: ParameterSet) -> list[float]:
    """The SOC breakpoints of the circuit's tables; for constants, the middle of the OCV's range."""
    tables = [params.tables[name] for name in circuit_names(params.rc_pairs)]
    return next(
        (t.axes["soc"].tolist() for t in tables if "soc" in t.axes), [float(params.ocv.soc[[0, -1]].mean())]
    )


def parameter_table(params: ParameterSet) -> TextTable:
    shown = {name: quantity(name) for name in params.tables if name not in SCALARS}
    rows = []
    for soc in reversed(circuit_socs(params)):
        point = params.at(soc)
        cells = (
            with_sigma(point[name].value * q.scale, point[name].sigma * q.scale) for name, q in shown.items()
        )
        rows.append((f"{100 * soc:.1f}", *cells))
    return TextTable("Parameters ± σ", ("SOC / %", *(q.header for q in shown.values())), rows)


def fitted_runs(params: ParameterSet) -> TextTable:
    runs = params.provenance.runs if params.provenance else ()
    rows = [(run.name, f"{1e3 * run.rmse_v:.2f}", f"{100 * run.soc0:.1f}", run.soc0_basis) for run in runs]
    return TextTable("Fitted to", ("Log", "RMSE / mV", "First SOC / %", "Known how"), rows)


def provenance(stored: Row, params: ParameterSet) -> TextTable:
    rows = [("Stored", timestamp(stored["created_at"]))]
    if origin := params.provenance:
        settings = ", ".join(f"{key} = {_setting(value)}" for key, value in origin.settings.items())
        held_out = ", ".join(
            f"{pairs}: {1e3 * error_v:.2f} mV" for pairs, error_v in origin.held_out_v.items()
        )
        rows += [
            ("Fitter", f"{origin.fitter}, seed {origin.seed}, charkit {origin.version}"),
            ("Settings", settings),
            ("Held-out error by RC pairs", held_out),
        ]
        for run in origin.runs:
            rows += [
                ("Source", run.name),
                ("SHA-256", run.source_sha256 or f"{run.samples_sha256} (of the samples)"),
            ]
    return TextTable("Provenance", (), rows)


def score_table(validations: Sequence[Row], with_set: bool = False) -> TextTable:
    headers = (
        "Log",
        "Model RMSE / mV",
        "Method",
        "SOC RMSE / points",
        "Worst / points",
        "Inside 2σ / %",
        "Mean σ / points",
    )
    rows = [
        (
            row["file"] + " (fitted)" * row["fitted"],
            *([str(row["set_id"])] if with_set else []),
            f"{1e3 * row['voltage_rmse_v']:.1f}",
            row["method"],
            f"{100 * row['soc_rmse']:.2f}",
            f"{100 * row['soc_max_error']:.2f}",
            f"{100 * row['coverage']:.0f}",
            f"{100 * row['mean_sigma']:.2f}",
        )
        for row in validations
    ]
    return TextTable("Validation", (headers[0], *["Set"] * with_set, *headers[1:]), rows)


def reference_sentence(row: Row) -> str:
    return (
        f"The reference counts charge from SOC {100 * row['reference_soc0']:.1f}"
        + (f" ± {100 * row['reference_sigma']:.1f}" if row["reference_sigma"] else "")
        + f" % ({row['reference_basis']}). Estimators start at {100 * row['soc0']:.1f} % "
        f"and are scored from {row['scored_from_s']:g} s on."
    )


def _setting(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_setting, value)) if any(item is not None for item in value) else "auto"
    return "auto" if value is None else str(value)
