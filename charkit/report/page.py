"""One HTML page that holds all it needs, so that it can be mailed and opened offline."""

from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

import jinja2
from plotly.offline import get_plotlyjs

from charkit._version import __version__
from charkit.eis.result import CircuitFit
from charkit.model.arrays import Floats
from charkit.model.log import Log
from charkit.model.parameters import ParameterSet
from charkit.model.simulation import replay
from charkit.model.spectrum import Spectrum
from charkit.report import ageing, circuit_tables, curves, figures, readings, tables
from charkit.report.scores import score_table, summary_table
from charkit.report.spectra import of_one, peak_table, spectrum_overviews
from charkit.report.tables import Row
from charkit.report.text import TextTable
from charkit.report.trends import trends
from charkit.report.two_models import Beside, against_spectra
from charkit.report.validated import Validated, overviews, sections


def render_page(
    stored: Row,
    params: ParameterSet,
    fitted_logs: Sequence[Log | None],
    scores: Sequence[Row],
    validated: Sequence[Validated] = (),
    truth: TextTable | None = None,
    spectra: Sequence[Spectrum] = (),
    beside: Beside | None = None,
) -> str:
    """`fitted_logs` follows the set's runs, with None for one that is not stored. `validated` get plots."""
    runs = params.provenance.runs if params.provenance and not tables.is_derived(params) else ()
    fits = [
        (run, figures.voltage_figure(log, replay(params, log, run)))
        for run, log in zip(runs, fitted_logs[: len(runs)], strict=True)
        if log is not None
    ]
    return _render(
        "page.html",
        truth=truth,
        stored=stored,
        facts=tables.set_facts(stored, params),
        notes=params.provenance.notes if params.provenance else (),
        scores=score_table(scores),
        compared=len({row["run_id"] for row in scores}) < len(scores),
        summary=summary_table([one.rows for one in validated]),
        overviews=overviews(validated),
        validations=sections(validated),
        validated=len(validated),
        where=readings.own_point(params),
        has_spread=any(table.spread.any() for table in params.tables.values()),
        curves=curves.over_soc(params),
        parameters=[tables.parameter_table(params), tables.spread_table(params)],
        operating_curves=curves.over_conditions(params),
        operating=tables.operating_tables(params),
        soh_curves=curves.over_soh(params),
        soh_table=tables.soh_table(params),
        sources=tables.sources(params),
        fitted_runs=tables.fitted_runs(params),
        fits=fits,
        reduced_spectra=tables.reduced_spectra(params),
        nyquists=against_spectra(params, spectra) if spectra else [],
        beside=beside,
        provenance=tables.provenance(stored, params),
    )


def render_ageing(cell: Row, checkups: Sequence[ageing.Aged], notes: Sequence[str]) -> str:
    return _render(
        "ageing.html",
        name=cell["name"],
        facts=ageing.facts(cell, checkups),
        notes=notes,
        curves=ageing.figures(checkups),
        checkups=ageing.table(checkups),
    )


def render_impedance(
    fits: Sequence[CircuitFit],
    rows: Sequence[Row],
    beside: Mapping[Spectrum, tuple[int, ParameterSet]],
    notes: Sequence[str],
    skipped: int,
) -> str:
    """`rows` follow `fits`. `beside` has, for a spectrum, a set of its cell that was fitted to logs."""
    one_choice = len(rows) > 1 and len({row["reason"] for row in rows}) == 1
    each = [
        {
            "label": ": ".join(filter(None, (row["name"], circuit_tables.state_of(row)))),
            "facts": circuit_tables.fit_facts(row),
            "notes": [*fit.spectrum.notes, *fit.notes, *map(str, fit.flags)] if len(fits) > 1 else notes,
            "figures": of_one(fit, beside.get(fit.spectrum)),
            "parameters": circuit_tables.parameter_table(row),
            "peaks": peak_table(fit),
            "correlations": circuit_tables.correlation_table(row),
            "candidates": None if one_choice else circuit_tables.candidate_table(row),
        }
        for fit, row in zip(fits, rows, strict=True)
    ]
    cells = {row["cell"] for row in rows}
    cell = rows[0]["cell"] if len(cells) == 1 and rows[0]["cell"] != fits[0].spectrum.cell else None
    return _render(
        "impedance.html",
        name=cell or (rows[0]["name"] if len(rows) == 1 else f"{len(rows)} spectra"),
        facts=circuit_tables.batch_facts(rows, skipped),
        notes=notes,
        candidates=circuit_tables.candidate_table(rows[0]) if one_choice else None,
        overviews=spectrum_overviews(fits) if len(fits) > 1 else [],
        each=each,
        trends=trends(rows),
        values=circuit_tables.value_tables(rows),
        legend=circuit_tables.LEGEND,
    )


def render_rehearsal(
    facts: TextTable, time_s: Floats, panels: dict[str, Floats], notes: Sequence[str]
) -> str:
    return _render("rehearsal.html", facts=facts, notes=notes, plot=figures.series_figure(time_s, panels))


def _render(template: str, **content: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    return environment.get_template(template).render(
        **content,
        version=__version__,
        style=_asset("page.css"),
        script=_asset("page.js"),
        plotly=get_plotlyjs(),
    )


def _asset(name: str) -> str:
    return files("charkit.report").joinpath(name).read_text(encoding="utf-8")
