"""One HTML page that holds all it needs, so that it can be mailed and opened offline."""

from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import jinja2
from plotly.offline import get_plotlyjs

from charkit._version import __version__
from charkit.model.arrays import Floats
from charkit.model.log import Log
from charkit.model.parameters import ParameterSet
from charkit.model.simulation import replay
from charkit.report import ageing, curves, figures, readings, tables
from charkit.report.scores import score_table, summary_table
from charkit.report.tables import Row
from charkit.report.text import TextTable
from charkit.report.validated import Validated, overviews, sections


def render_page(
    stored: Row,
    params: ParameterSet,
    fitted_logs: Sequence[Log | None],
    scores: Sequence[Row],
    validated: Sequence[Validated] = (),
    truth: TextTable | None = None,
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
