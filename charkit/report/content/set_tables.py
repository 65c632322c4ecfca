"""What is said of a parameter set, as tables."""

from collections.abc import Callable

import numpy as np

from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.table import Value
from charkit.model.derived.ocv_polynomial import OcvPolynomial
from charkit.model.layout import SCALARS, VOLTAGES
from charkit.report.content import operating_points, provenance
from charkit.report.text import Row, TextTable, number, quantity, with_sigma


def set_tables(stored: Row, params: ParameterSet, reword: Callable[[str], str] = str) -> list[TextTable]:
    """All that the terminal shows of a set. Those that do not apply have no rows.

    `reword` is applied to the fit's messages.
    """
    verdict, remarks = (
        table._replace(rows=[(name, reword(text)) for name, text in table.rows])
        for table in (provenance.verdict(params), provenance.log_remarks(params))
    )
    logs = [provenance.fitted_runs(params), remarks]
    model = [set_facts(stored, params), parameter_table(params), spread_table(params)]
    model += [*operating_tables(params), soh_table(params)]
    return [
        *((verdict, *logs, *model) if verdict.rows else (*model, *logs)),
        provenance.reduced_spectra(params),
        provenance.sources(params),
    ]


def set_facts(stored: Row, params: ParameterSet) -> TextTable:
    return TextTable(f"Set {stored['id']}", (), [("Cell", stored["cell"]), *facts_of(params, stored["soh"])])


def facts_of(params: ParameterSet, soh: float | None) -> list[tuple[str, str]]:
    point, error, currents = params.at(), params.model_error, _range_of_tables(params, "current_a")
    return [
        *([("Made of", provenance.derivation(params))] if provenance.is_derived(params) else ()),
        *(
            (quantity(name).symbol, _with_unit_and_spread(name, point[name]))
            for name in SCALARS
            if name in point
        ),
        ("SOH", number(soh, ".1f", 100, "%") + _range_of_tables(params, "soh")),
        (
            "Temperature",
            number(params.temperature_c, ".1f", unit="°C") + _range_of_tables(params, "temperature_c"),
        ),
        *[("Current", currents.removeprefix("; "))] * bool(currents),
        ("SOC range", f"{100 * params.ocv.soc[0]:.1f} to {100 * params.ocv.soc[-1]:.1f} %"),
        ("Circuit", f"R0 and {params.rc_pairs} RC pair{'s' * (params.rc_pairs != 1)}"),
        (
            "Model error",
            f"{1e3 * error.rest_v:.1f} mV at rest, and {100 * error.relative:.1f} % of the overpotential",
        ),
    ]


def shown(name: str, value: Value) -> str:
    scale = quantity(name).scale
    return with_sigma(value.value * scale, value.sigma * scale)


def parameter_table(params: ParameterSet) -> TextTable:
    return _over_soc(params, "Parameters ± σ", shown)


def spread_table(params: ParameterSet) -> TextTable:
    """Only the parameters that have a spread, and in one row if it is the same at every SOC."""
    table = _over_soc(params, "Spread", lambda name, value: _two_digits(name, value.spread))
    kept = [n for n in range(1, len(table.headers)) if any(row[n] != "0" for row in table.rows)]
    rows = [(row[0], *(row[n] for n in kept)) for row in table.rows] if kept else []
    if len({row[1:] for row in rows}) == 1:
        rows = [("all", *rows[0][1:])]
    return TextTable(table.title, [table.headers[n] for n in (0, *kept)], rows)


def operating_tables(params: ParameterSet) -> list[TextTable]:
    """Resistance over temperature, and over current at each measured temperature."""
    soc, pulse = operating_points.middle_soc(params), quantity("pulse_ohm")
    names = list(operating_points.RESISTANCES)
    names += [
        name for name in VOLTAGES if name in params.tables and "temperature_c" in params.tables[name].axes
    ]
    measured = operating_points.temperatures(params)
    by_temperature = [
        (
            f"{x:.1f}" + " (extrapolated)" * (x not in measured),
            *(shown(name, operating_points.read(params, name, soc, temperature_c=x)) for name in names),
        )
        for x in operating_points.points(params, "temperature_c")
    ]
    columns = operating_points.conditions(params)
    by_current = [
        (
            f"{x:.3g}",
            *(
                shown("pulse_ohm", operating_points.read(params, "pulse_ohm", soc, current_a=x, **at))
                for _, at in columns
            ),
        )
        for x in operating_points.points(params, "current_a")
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
    soc, names = operating_points.middle_soc(params), operating_points.AGEING
    rows = [
        (
            f"{100 * soh:.1f}",
            *(shown(name, operating_points.read(params, name, soc, soh=soh)) for name in names),
        )
        for soh in reversed(operating_points.points(params, "soh"))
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


def _two_digits(name: str, size: float) -> str:
    """With no exponent."""
    return np.format_float_positional(size * quantity(name).scale, 2, fractional=False, trim="-")


def _with_unit_and_spread(name: str, value: Value) -> str:
    unit = quantity(name).unit
    text = f"{shown(name, value)} {unit}".rstrip()
    spread = _two_digits(name, value.spread)
    return text if spread == "0" else f"{text}, spread {spread} {unit}".rstrip()


def _range_of_tables(params: ParameterSet, axis: str) -> str:
    if not (points := operating_points.points(params, axis)):
        return ""
    _, unit, scale = quantity(axis)
    text = f"; tables from {scale * points[0]:.3g} to {scale * points[-1]:.3g} {unit}"
    low, high = params.measured.get(axis, (points[0], points[-1]))
    wider = axis != "soh" and (points[0] < low or points[-1] > high)
    return text + f", measured from {scale * low:.3g} to {scale * high:.3g} {unit}" * wider


def _over_soc(params: ParameterSet, title: str, text: Callable[[str, Value], str]) -> TextTable:
    names = [name for name in params.tables if name not in SCALARS]
    points = {soc: params.at(soc) for soc in reversed(operating_points.circuit_socs(params))}
    rows = [(f"{100 * soc:.1f}", *(text(name, at[name]) for name in names)) for soc, at in points.items()]
    where = operating_points.own_point(params)
    headers = ("SOC / %", *(quantity(name).header for name in names))
    return TextTable(f"{title}, at {where}" if where else title, headers, rows)
