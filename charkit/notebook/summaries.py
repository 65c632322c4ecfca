"""Each value and result as a few short tables in HTML, with its notes."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from charkit.model.data.notes import summarised
from charkit.notebook import to_frame
from charkit.notebook.records import arrays, checkups, circuit_row
from charkit.report.content import ageing, circuit_tables, provenance, scores, set_tables
from charkit.report.pages.render import fragment
from charkit.report.text import Columns, TextTable, number, quantity, table_of

_MAX_ROWS = 18  # of a table, so that it fits on a screen


def _html(tables: Sequence[TextTable], notes: Sequence[object] = ()) -> str:
    return str(fragment("notebook.html", tables=[table.cut(_MAX_ROWS) for table in tables], notes=notes))


def _facts(title: str, **facts: str) -> TextTable:
    return TextTable(title, (), [(name.replace("_", " "), text) for name, text in facts.items() if text])


def _rows(value: object, title: str) -> TextTable:
    frame = to_frame(value).dropna(axis="columns", how="all")
    rows = [[f"{x:.5g}" if isinstance(x, float) else str(x) for x in row] for row in frame.itertuples(False)]
    return TextTable(title, list(frame), rows)


def of_log(value: Any) -> str:
    """A line for each column says more of a million rows than their first few do."""
    rows, columns = [], arrays(value)
    for name, x in columns.items():
        if x.dtype != bool:
            numbers = (x[0], x[-1], np.fmin.reduce(x), np.fmax.reduce(x))
            rows.append((name, *(f"{one:.6g}" for one in numbers), f"{np.isnan(x).sum():,}"))
    title = f"{getattr(value, 'name', type(value).__name__)}: {len(columns['time_s']):,} rows"
    return _html([TextTable(title, ("Column", "First", "Last", "Min", "Max", "Missing"), rows)], value.notes)


def of_spectrum(spectrum: Any) -> str:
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


def of_parameter_set(params: Any) -> str:
    facts, origin = TextTable("Parameter set", (), set_tables.facts_of(params, params.soh)), params.provenance
    tables = [
        provenance.verdict(params),
        facts,
        set_tables.parameter_table(params),
        provenance.fitted_runs(params),
    ]
    return _html(tables, [*origin.notes, *origin.flags] if origin else ())


def of_validation(result: Any) -> str:
    """The table takes rows as they are stored. Here a method's name holds its label already."""
    log = {"file": "Validation", "reference_capacity_ah": result.reference.capacity_ah, **vars(result)}
    plain = {"tuning_id": None, "tuning": None, "tuned": False}
    rows = [
        log | vars(score) | plain | {"method": name, "trials": len(score.trials)}
        for name, score in result.scores.items()
    ]
    return _html([scores.method_table(rows)], result.notes)


def of_tuned(tuned: Any) -> str:
    before, after = (number(x, ".2f", 100, "points") for x in (tuned.untuned_soc_rmse, tuned.soc_rmse))
    facts = _facts("On the logs that were tuned on", SOC_RMSE=after, Untuned=before)
    overrides = {name: np.asarray(x).tolist() for name, x in vars(tuned.tuning).items() if x is not None}
    return _html([facts, scores.override_table(overrides)], tuned.notes)


def of_pulse_fits(found: Any) -> str:
    each = [(f"the pulse at {fit.time_s:.0f} s", list(map(str, fit.flags))) for fit in found.pulses]
    columns: Columns = {
        "At / s": lambda fit: f"{fit.time_s:.0f}",
        "Charge / Ah": lambda fit: f"{fit.charge_ah:.4g}",
        "Current / A": lambda fit: f"{fit.current_a:.3g}",
        **{quantity(name).header: partial(_parameter, name) for name in found.pulses[0].parameters},
    }
    return _html([table_of("Pulses ± σ", found.pulses, columns)], [*found.notes, *summarised(each)])


def _parameter(name: str, fit: Any) -> str:
    return set_tables.shown(name, fit.parameters[name])


def of_history(history: Any) -> str:
    table = ageing.table(aged := checkups(history))
    return _html([table.without("Set", table.title)], [*history.notes, *ageing.remarks(aged)])


def of_circuit_fit(fit: Any) -> str:
    row = circuit_row(fit)
    tables = [circuit_tables.fit_facts(row), circuit_tables.parameter_table(row)]
    return _html(tables, [*fit.notes, *fit.flags])


def of_batch(batch: Any) -> str:
    rows = list(map(circuit_row, batch.fits))
    tables = [circuit_tables.batch_facts(rows, len(batch.skipped)), *circuit_tables.value_tables(rows)]
    notes = [*batch.skipped, *summarised((fit.spectrum.name, fit.notes) for fit in batch.fits)]
    return _html(tables, [circuit_tables.LEGEND] * any(fit.flags for fit in batch.fits) + notes)


def of_check(check: Any) -> str:
    verdict = circuit_tables.verdict(circuit_tables.check_row(check))
    return _html([_facts("Kramers-Kronig check", Result=verdict)], check.notes)


def of_relaxation(found: Any) -> str:
    ohms = circuit_tables.ohms_for(found.series_ohm + found.gamma_ohm.max())
    series = number(found.series_ohm, ".4g", ohms.scale, ohms.unit)
    facts = _facts("Relaxation times", Series_resistance=series, Residual=f"{100 * found.residual:.2g} %")
    return _html([facts, circuit_tables.peak_table(found, ohms)])


def of_export(export: Any) -> str:
    files = TextTable(f"Export as {export.format}", (), [("File", str(path)) for path in export.files])
    return _html([files, _rows(export, "Parts of the model that the format lacks")], export.notes)


def of_table(value: object) -> str:
    return _html([_rows(value, type(value).__name__)])


def of_ocv_polynomial(polynomial: Any) -> str:
    return _html(set_tables.polynomial_tables(polynomial), polynomial.notes)


of_simulation = of_estimate = of_drive = of_log
of_ocv_curve = of_score = of_table
