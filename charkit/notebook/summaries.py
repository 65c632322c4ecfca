"""Each value and result as a few short tables in HTML, with its notes."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from charkit.model.data.notes import summarised
from charkit.notebook import to_frame
from charkit.notebook.records import arrays, checkups, circuit_row
from charkit.report.content import ageing, circuit_tables, provenance, scores, set_tables
from charkit.report.pages.render import fragment
from charkit.report.text import TextTable, number

_END_ROWS = 8  # of a long table, so many are kept at either end


def _html(tables: Sequence[TextTable], notes: Sequence[object] = ()) -> str:
    def shortened(table: TextTable) -> TextTable:
        if (hidden := len(table.rows) - 2 * _END_ROWS) < 2:
            return table
        return table._replace(
            rows=[*table.rows[:_END_ROWS], [f"… {hidden:,} more"], *table.rows[-_END_ROWS:]]
        )

    return str(fragment("notebook.html", tables=map(shortened, tables), notes=list(map(str, notes))))


def _facts(title: str, **facts: str) -> TextTable:
    return TextTable(title, (), [(name.replace("_", " "), text) for name, text in facts.items() if text])


def _rows(value: object, title: str) -> TextTable:
    frame = to_frame(value).dropna(axis="columns", how="all")
    rows = [[f"{x:.5g}" if isinstance(x, float) else str(x) for x in row] for row in frame.itertuples(False)]
    return TextTable(title, list(frame), rows)


def _time_series(value: Any) -> str:
    """A line for each column says more of a million rows than their first few do."""
    rows, columns = [], arrays(value)
    for name, x in columns.items():
        if x.dtype != bool:
            numbers = (x[0], x[-1], np.fmin.reduce(x), np.fmax.reduce(x))
            rows.append((name, *(f"{one:.6g}" for one in numbers), f"{np.isnan(x).sum():,}"))
    title = f"{getattr(value, 'name', type(value).__name__)}: {len(columns['time_s']):,} rows"
    return _html([TextTable(title, ("Column", "First", "Last", "Min", "Max", "Missing"), rows)], value.notes)


def _spectrum(spectrum: Any) -> str:
    f, ohms = spectrum.frequency_hz, circuit_tables.ohms_for(spectrum.impedance_ohm)
    size = ohms.scale * np.abs(spectrum.impedance_ohm)
    facts = _facts(
        spectrum.name,
        Cell=spectrum.cell,
        State=circuit_tables.state_of(spectrum._conditions()),
        Points=f"{len(f)}, from {f.min():.4g} to {f.max():.4g} Hz",
        Modulus=f"{size.min():.4g} to {size.max():.4g} {ohms.unit}",
    )
    return _html([facts], spectrum.notes)


def _set(params: Any) -> str:
    facts, origin = TextTable("Parameter set", (), set_tables.facts_of(params, params.soh)), params.provenance
    tables = [facts, set_tables.parameter_table(params), provenance.fitted_runs(params)]
    return _html(tables, [*origin.notes, *origin.flags] if origin else ())


def _validation(result: Any) -> str:
    """As rows of the store, where a method's label has its own column."""
    log = {"file": "Validation", "reference_capacity_ah": result.reference.capacity_ah, **vars(result)}
    plain = {"tuning_id": None, "tuning": None, "tuned": False}
    rows = [
        log | vars(score) | plain | {"method": name, "trials": len(score.trials)}
        for name, score in result.scores.items()
    ]
    return _html([scores.method_table(rows)], result.notes)


def _tuned(tuned: Any) -> str:
    before, after = (number(x, ".2f", 100, "points") for x in (tuned.untuned_soc_rmse, tuned.soc_rmse))
    facts = _facts("On the logs that were tuned on", SOC_RMSE=after, Untuned=before)
    overrides = {name: np.asarray(x).tolist() for name, x in vars(tuned.tuning).items() if x is not None}
    return _html([facts, scores.override_table(overrides)], tuned.notes)


def _pulses(found: Any) -> str:
    flags = summarised(
        (f"the pulse at {fit.time_s:.0f} s", list(map(str, fit.flags))) for fit in found.pulses
    )
    return _html([_rows(found, "Pulses")], [*found.notes, *flags])


def _history(history: Any) -> str:
    table = ageing.table(aged := checkups(history))
    return _html([table.without("Set", table.title)], [*history.notes, *ageing.remarks(aged)])


def _circuit(fit: Any) -> str:
    row = circuit_row(fit)
    return _html(
        [circuit_tables.fit_facts(row), circuit_tables.parameter_table(row)], [*fit.notes, *fit.flags]
    )


def _circuits(batch: Any) -> str:
    rows = list(map(circuit_row, batch.fits))
    tables = [circuit_tables.batch_facts(rows, len(batch.skipped)), *circuit_tables.value_tables(rows)]
    notes = [*batch.skipped, *summarised((fit.spectrum.name, fit.notes) for fit in batch.fits)]
    return _html(tables, [circuit_tables.LEGEND] * any(fit.flags for fit in batch.fits) + notes)


def _check(check: Any) -> str:
    verdict = circuit_tables.verdict(circuit_tables.check_row(check))
    return _html([_facts("Kramers-Kronig check", Result=verdict)], check.notes)


def _relaxation(found: Any) -> str:
    ohms = circuit_tables.ohms_for(found.series_ohm + found.gamma_ohm.max())
    series, residual = (
        number(found.series_ohm, ".4g", ohms.scale, ohms.unit),
        f"{100 * found.residual:.2g} % of |Z|",
    )
    facts = _facts("Relaxation times", Series_resistance=series, Residual=residual)
    return _html([facts, circuit_tables.peak_table(found, ohms)])


def _export(export: Any) -> str:
    files = TextTable(f"Export as {export.format}", (), [("File", str(path)) for path in export.files])
    return _html([files, _rows(export, "Parts of the model that the format lacks")], export.notes)


BY_CLASS: dict[str, Callable[[Any], str]] = {
    **dict.fromkeys(("Log", "Simulation", "Estimate", "Drive"), _time_series),
    "Spectrum": _spectrum,
    "Table": lambda table: _html([_rows(table, "Table")]),
    "OcvCurve": lambda ocv: _html([_rows(ocv, "OCV curve")]),
    "ParameterSet": _set,
    "OcvPolynomial": lambda polynomial: _html(set_tables.polynomial_tables(polynomial), polynomial.notes),
    "Validation": _validation,
    "Tuned": _tuned,
    "PulseFits": _pulses,
    "History": _history,
    "CircuitFit": _circuit,
    "Batch": _circuits,
    "Check": _check,
    "Relaxation": _relaxation,
    "Export": _export,
}
