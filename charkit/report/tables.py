"""What is said of a parameter set, as tables."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from charkit.model.parameters import AT_SOH, DERIVED, POOLED, SCALARS, SPECTRA, VOLTAGES, ParameterSet
from charkit.model.polynomial import OcvPolynomial
from charkit.model.table import Value
from charkit.report import readings
from charkit.report.text import TextTable, number, quantity, timestamp, with_sigma

Row = Mapping[str, Any]

_MOST_SOURCES = 12


def set_tables(stored: Row, params: ParameterSet) -> list[TextTable]:
    """All that the terminal shows of a set. Those that do not apply have no rows."""
    return [
        set_facts(stored, params),
        parameter_table(params),
        spread_table(params),
        *operating_tables(params),
        soh_table(params),
        fitted_runs(params),
        reduced_spectra(params),
        sources(params),
    ]


def set_facts(stored: Row, params: ParameterSet) -> TextTable:
    point, error = params.at(), params.model_error
    rows = [
        ("Cell", stored["cell"]),
        *([("Made of", _derivation(params))] if is_derived(params) else ()),
        *((quantity(name).symbol, _in_full(name, point[name])) for name in SCALARS if name in point),
        ("SOH", number(stored["soh"], ".1f", 100, "%") + _tabled(params, "soh", 100, "%")),
        (
            "Temperature",
            number(params.temperature_c, ".1f", unit="°C") + _tabled(params, "temperature_c", 1, "°C"),
        ),
        *(
            [("Current", _tabled(params, "current_a", 1, "A")[2:])]
            if readings.points(params, "current_a")
            else ()
        ),
        ("SOC range", f"{100 * params.ocv.soc[0]:.1f} to {100 * params.ocv.soc[-1]:.1f} %"),
        ("Circuit", f"R0 and {params.rc_pairs} RC pair{'s' * (params.rc_pairs != 1)}"),
        (
            "Model error",
            f"{1e3 * error.rest_v:.1f} mV at rest, and {100 * error.relative:.1f} % of the overpotential",
        ),
    ]
    return TextTable(f"Set {stored['id']}", (), rows)


def is_derived(params: ParameterSet) -> bool:
    return params.provenance is not None and params.provenance.fitter in DERIVED and bool(_sources(params))


def shown(name: str, value: Value) -> str:
    scale = quantity(name).scale
    return with_sigma(value.value * scale, value.sigma * scale)


def parameter_table(params: ParameterSet) -> TextTable:
    return _over_soc(params, "Parameters ± σ", shown)


def spread_table(params: ParameterSet) -> TextTable:
    """Only the parameters that have a spread, and in one row if it is the same at every SOC."""
    table = _over_soc(params, "Spread", lambda name, value: _size(name, value.spread))
    kept = [n for n in range(1, len(table.headers)) if any(row[n] != "0" for row in table.rows)]
    rows = [(row[0], *(row[n] for n in kept)) for row in table.rows] if kept else []
    if len({row[1:] for row in rows}) == 1:
        rows = [("all", *rows[0][1:])]
    return TextTable(table.title, [table.headers[n] for n in (0, *kept)], rows)


def operating_tables(params: ParameterSet) -> list[TextTable]:
    """Resistance over temperature, and over current at each measured temperature."""
    soc, pulse = readings.middle_soc(params), quantity("pulse_ohm")
    names = ["r0_ohm", "pulse_ohm"]
    names += [
        name for name in VOLTAGES if name in params.tables and "temperature_c" in params.tables[name].axes
    ]
    measured = readings.temperatures(params)
    by_temperature = [
        (
            f"{x:.1f}" + " (extrapolated)" * (x not in measured),
            *(shown(name, readings.read(params, name, soc, temperature_c=x)) for name in names),
        )
        for x in readings.points(params, "temperature_c")
    ]
    columns = readings.conditions(params)
    by_current = [
        (
            f"{x:.3g}",
            *(
                shown("pulse_ohm", readings.read(params, "pulse_ohm", soc, current_a=x, **at))
                for _, at in columns
            ),
        )
        for x in readings.points(params, "current_a")
    ]
    return [
        TextTable(
            f"Over temperature ± σ, at SOC {100 * soc:.0f} %",
            ("Temperature / °C", *(quantity(name).header for name in names)),
            by_temperature,
        ),
        TextTable(
            f"{pulse.symbol} over current ± σ, at SOC {100 * soc:.0f} %",
            ("Current / A", *(f"{label or pulse.symbol} / {pulse.unit}" for label, _ in columns)),
            by_current,
        ),
    ]


def soh_table(params: ParameterSet) -> TextTable:
    soc, names = readings.middle_soc(params), readings.AGEING
    rows = [
        (f"{100 * soh:.1f}", *(shown(name, readings.read(params, name, soc, soh=soh)) for name in names))
        for soh in reversed(readings.points(params, "soh"))
    ]
    headers = ("SOH / %", *(quantity(name).header for name in names))
    return TextTable(f"Over SOH ± σ, at SOC {100 * soc:.0f} %", headers, rows)


def polynomial_tables(polynomial: OcvPolynomial) -> list[TextTable]:
    """The coefficients in full: they nearly cancel, so rounding them to their σ would ruin the curve."""
    degree, (low, high) = len(polynomial.coefficients) - 1, polynomial.soc_range
    terms = zip(polynomial.coefficients.tolist(), polynomial.sigma, strict=True)
    rows = [(str(degree - n), repr(value), f"{sigma:.2g}") for n, (value, sigma) in enumerate(terms)]
    rms_mv, max_mv = 1e3 * polynomial.rms_deviation_v, 1e3 * polynomial.max_deviation_v
    facts = [
        ("SOC", f"a fraction from {low:.3f} to {high:.3f}"),
        ("Deviation from the table", f"{rms_mv:.2f} mV RMS, {max_mv:.2f} mV at most"),
    ]
    return [
        TextTable(f"OCV polynomial of degree {degree}", (), facts),
        TextTable("Coefficients", ("Power of SOC", "Value / V", "σ / V"), rows),
    ]


def fitted_runs(params: ParameterSet) -> TextTable:
    runs = params.provenance.runs if params.provenance and not is_derived(params) else ()
    rows = [(run.name, f"{1e3 * run.rmse_v:.2f}", f"{100 * run.soc0:.1f}", run.soc0_basis) for run in runs]
    return TextTable("Fitted to", ("Log", "RMSE / mV", "First SOC / %", "Known how"), rows)


def reduced_spectra(params: ParameterSet) -> TextTable:
    rows = [
        (
            one["name"],
            number(one["soc"], ".1f", 100),
            number(one["temperature_c"], ".1f"),
            number(one["residual"], ".2f", 100),
            (one["source_sha256"] or one["points_sha256"])[:12],
        )
        for one in (params.provenance.settings.get(SPECTRA, ()) if params.provenance else ())
    ]
    return TextTable(
        "Reduced from", ("Spectrum", "SOC / %", "Temperature / °C", "Residual / %", "SHA-256"), rows
    )


def sources(params: ParameterSet) -> TextTable:
    rows = [
        (
            one["name"],
            number(one["soh"], ".1f", 100),
            number(one["capacity_ah"]),
            number(one["temperature_c"], ".1f"),
        )
        for one in _sources(params)
    ]
    if len(rows) > _MOST_SOURCES:
        kept = _MOST_SOURCES // 2 - 1
        rows[kept:-kept] = [(f"and {len(rows) - 2 * kept} more", "", "", "")]
    return TextTable("Made of", ("Set", "SOH / %", "Capacity / Ah", "Temperature / °C"), rows)


def _sources(params: ParameterSet) -> list[Row]:
    return list(params.provenance.settings.get("sources", ())) if params.provenance else []


def _derivation(params: ParameterSet) -> str:
    how, count = params.provenance and params.provenance.fitter, len(_sources(params))
    if how == POOLED:
        return f"the sets of {count} cells, pooled"
    return f"{count} sets of one cell, " + (
        "interpolated to one SOH" if how == AT_SOH else "as tables over SOH"
    )


def _size(name: str, size: float) -> str:
    """To two digits, with no exponent."""
    return np.format_float_positional(size * quantity(name).scale, 2, fractional=False, trim="-")


def _in_full(name: str, value: Value) -> str:
    unit = quantity(name).unit
    text = f"{shown(name, value)} {unit}".rstrip()
    spread = _size(name, value.spread)
    return text if spread == "0" else f"{text}, spread {spread} {unit}".rstrip()


def _tabled(params: ParameterSet, axis: str, scale: float, unit: str) -> str:
    if not (points := readings.points(params, axis)):
        return ""
    text = f"; tables from {scale * points[0]:.3g} to {scale * points[-1]:.3g} {unit}"
    low, high = params.measured.get(axis, (points[0], points[-1]))
    wider = axis != "soh" and (points[0] < low or points[-1] > high)
    return text + f", measured from {scale * low:.3g} to {scale * high:.3g} {unit}" * wider


def _over_soc(params: ParameterSet, title: str, text: Callable[[str, Value], str]) -> TextTable:
    names = [name for name in params.tables if name not in SCALARS]
    points = {soc: params.at(soc) for soc in reversed(readings.circuit_socs(params))}
    rows = [(f"{100 * soc:.1f}", *(text(name, at[name]) for name in names)) for soc, at in points.items()]
    where = readings.own_point(params)
    headers = ("SOC / %", *(quantity(name).header for name in names))
    return TextTable(f"{title}, at {where}" if where else title, headers, rows)


def provenance(stored: Row, params: ParameterSet) -> TextTable:
    rows = [("Stored", timestamp(stored["created_at"]))]
    origin = params.provenance
    if origin and is_derived(params):
        rows += [
            ("Made by", f"{origin.fitter}, charkit {origin.version}"),
            ("Logs behind it", str(len(origin.runs))),
        ]
    elif origin:
        settings = ", ".join(
            f"{key} = {_setting(value)}" for key, value in origin.settings.items() if key != SPECTRA
        )
        held_out = ", ".join(
            f"{pairs}: {1e3 * error_v:.2f} mV" for pairs, error_v in origin.held_out_v.items()
        )
        rows += [
            ("Fitter", f"{origin.fitter}, seed {origin.seed}, charkit {origin.version}"),
            ("Settings", settings),
            *[("Held-out error by RC pairs", held_out)] * (SPECTRA not in origin.settings),
        ]
        for run in origin.runs:
            rows += [
                ("Source", run.name),
                ("SHA-256", run.source_sha256 or f"{run.samples_sha256} (of the samples)"),
            ]
    return TextTable("Provenance", (), rows)


def _setting(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_setting, value)) if any(item is not None for item in value) else "auto"
    return "auto" if value is None else str(value)
