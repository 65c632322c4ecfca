"""The pages of a set, of ageing, of spectra and of a rehearsal."""

from collections.abc import Mapping, Sequence
from typing import Any

from charkit.eis.fit.result import CircuitFit
from charkit.fitting.replay import replay
from charkit.model.arrays import Floats
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.spectrum import Spectrum
from charkit.report.content import ageing, circuit_tables, operating_points, provenance, set_tables
from charkit.report.content.scores import score_table, summary_table
from charkit.report.figures import parameters, time_series
from charkit.report.figures.parameters import ocv_figures, trend_figures
from charkit.report.figures.spectra import fit_figures, relaxation_of, spectrum_figures, spectrum_overviews
from charkit.report.figures.spectra_and_sets import Comparison, against_spectra
from charkit.report.figures.style import BLUE
from charkit.report.figures.trends import trends
from charkit.report.figures.validations import Validated, overviews, section
from charkit.report.pages.render import render
from charkit.report.selection import evenly
from charkit.report.text import MISSING, Row, TextTable

_MAX_LOGS = 15  # that are plotted, so that the page stays small enough to mail


def render_page(
    stored: Row,
    params: ParameterSet,
    fitted_logs: Sequence[Log | None],
    scores: Sequence[Row],
    validated: Sequence[Validated] = (),
    spectra: Sequence[Spectrum] = (),
    comparison: Comparison | None = None,
) -> str:
    """`fitted_logs` follows the set's runs, with None for one that is not stored. `validated` get plots."""
    return render(
        "page.html",
        **set_content(stored, params, fitted_logs, spectra, comparison),
        scores=score_table(scores),
        compared=len({row["run_id"] for row in scores}) < len(scores),
        summary=summary_table([one.rows for one in validated]),
        overviews=overviews([one.rows for one in validated]),
        validations=[section(validated[n]) for n in evenly(len(validated), _MAX_LOGS)],
        validated=len(validated),
    )


def set_content(
    stored: Row,
    params: ParameterSet,
    fitted_logs: Sequence[Log | None],
    spectra: Sequence[Spectrum],
    comparison: Comparison | None,
) -> dict[str, Any]:
    """For set.html, with the set's facts and notes."""
    runs = params.provenance.runs if params.provenance and not provenance.is_derived(params) else ()
    fits = [
        (run, time_series.voltage_figure(log, replay(params, log, run).voltage_v))
        for run, log in zip(runs, fitted_logs, strict=False)
        if log is not None
    ]
    return {
        "stored": stored,
        "verdict": provenance.verdict(params),
        "facts": set_tables.set_facts(stored, params),
        "notes": params.provenance.notes if params.provenance else (),
        "where": operating_points.own_point(params),
        "has_spread": any(table.spread.any() for table in params.tables.values()),
        "curves": parameters.over_soc(params),
        "parameters": [set_tables.parameter_table(params), set_tables.spread_table(params)],
        "operating_curves": parameters.over_conditions(params),
        "operating": set_tables.operating_tables(params),
        "soh_curves": parameters.over_soh(params),
        "soh_table": set_tables.soh_table(params),
        "sources": provenance.sources(params),
        "fitted_runs": provenance.fitted_runs(params),
        "log_remarks": provenance.log_remarks(params),
        "fits": fits,
        "reduced_spectra": provenance.reduced_spectra(params),
        "nyquists": against_spectra(params, spectra) if spectra else [],
        "comparison": comparison,
        "provenance": provenance.provenance(stored, params),
    }


def render_ageing(cell: Row, checkups: Sequence[ageing.CheckupValues], notes: Sequence[str]) -> str:
    return render("ageing.html", name=cell["name"], ageing=ageing_content(cell, checkups, notes))


def ageing_content(
    cell: Row, checkups: Sequence[ageing.CheckupValues], notes: Sequence[str]
) -> dict[str, Any]:
    return {
        "facts": ageing.facts(cell, checkups),
        "notes": notes,
        "curves": trend_figures(checkups) + ocv_figures(checkups),
        "checkups": ageing.table(checkups),
    }


def render_impedance(
    fits: Sequence[CircuitFit],
    rows: Sequence[Row],
    from_logs: Mapping[Spectrum, tuple[int, ParameterSet]],
    notes: Sequence[str],
    skipped: int,
) -> str:
    """`rows` follow `fits`. `from_logs` has, for a spectrum, a set of its cell that was fitted to logs."""
    one_choice = len(rows) > 1 and len({row["reason"] for row in rows}) == 1
    spectra = spectra_content(fits, rows, from_logs, with_candidates=not one_choice)
    if len(fits) == 1:
        spectra["each"][0]["notes"] = notes
    cells = {row["cell"] for row in rows}
    cell = rows[0]["cell"] if len(cells) == 1 and rows[0]["cell"] != fits[0].spectrum.cell else None
    return render(
        "impedance.html",
        name=cell or (rows[0]["name"] if len(rows) == 1 else f"{len(rows)} spectra"),
        facts=circuit_tables.batch_facts(rows, skipped),
        notes=notes,
        candidates=circuit_tables.candidate_table(rows[0]) if one_choice else None,
        spectra=spectra,
    )


def spectra_content(
    fits: Sequence[CircuitFit],
    rows: Sequence[Row],
    from_logs: Mapping[Spectrum, tuple[int, ParameterSet]],
    unfitted: Sequence[Spectrum] = (),
    *,
    with_candidates: bool = False,
    most: int | None = None,
) -> dict[str, Any]:
    """For spectra.html. Of more than `most`, an even choice is shown one by one."""

    def of_fit(fit: CircuitFit, row: Row) -> dict[str, Any]:
        ohms = circuit_tables.ohms_for(fit.spectrum.impedance_ohm)
        return {
            "facts": circuit_tables.fit_facts(row),
            "notes": [*fit.spectrum.notes, *fit.notes, *map(str, fit.flags)],
            "figures": fit_figures(fit, from_logs.get(fit.spectrum)),
            "parameters": circuit_tables.parameter_table(row),
            "peaks": circuit_tables.peak_table(relaxation_of(fit) if fit.check else None, ohms),
            "correlations": circuit_tables.correlation_table(row),
            "candidates": circuit_tables.candidate_table(row) if with_candidates else None,
        }

    def of_unfitted(one: Spectrum) -> dict[str, Any]:
        state = circuit_tables.state_of(one._conditions()) or MISSING
        facts = TextTable("", (), [("State", state), ("Circuit", "none fitted")])
        return {"facts": facts, "notes": one.notes, "figures": spectrum_figures(one), "parameters": None}

    every, each = [*(fit.spectrum for fit in fits), *unfitted], []
    circuits = {row["circuit"] for row in rows}
    for n in evenly(len(every), most or len(every)):
        label = [f"{n + 1}. {every[n].name}", circuit_tables.state_of(every[n]._conditions())]
        label += [fits[n].circuit] if n < len(fits) and len(circuits) > 1 else []
        own = of_fit(fits[n], rows[n]) if n < len(fits) else of_unfitted(every[n])
        each.append(own | {"label": ": ".join(filter(None, label))})
    return {
        "overviews": spectrum_overviews(fits, unfitted) if len(every) > 1 else [],
        "each": each,
        "trends": trends(rows),
        "tables": circuit_tables.value_tables(rows),
        "legend": circuit_tables.LEGEND,
    }


def render_rehearsal(
    facts: TextTable, time_s: Floats, panels: dict[str, Floats], notes: Sequence[str]
) -> str:
    drawn = [time_series.Panel(title, [time_series.line("", BLUE, y)]) for title, y in panels.items()]
    return render("rehearsal.html", facts=facts, notes=notes, plot=time_series.over_time(time_s, drawn))
