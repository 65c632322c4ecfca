"""Estimators side by side, as figures for `page.js`. No text of the user's goes into a figure."""

from collections.abc import Sequence
from itertools import cycle, groupby
from typing import Any, NamedTuple

import numpy as np

from charkit.estimators.validation.scores import Score
from charkit.estimators.validation.validate import Validation
from charkit.model.arrays import Bools, Floats
from charkit.model.data.log import Log
from charkit.report.content.scores import Row, method_label, reference_sentence
from charkit.report.figures.time_series import MEASURED, Figure, line, packed, voltage_figure

_COLOURS = (
    *("#1864ab", "#e67700", "#2b8a3e", "#c92a2a", "#862e9c", "#15aabf"),
    *("#f06595", "#82c91e", "#8d5524", "#fcc419", "#91a7ff"),
)
_MOST_BANDS = 2  # in one plot of the capacity


class Validated(NamedTuple):
    log: Log
    result: Validation
    rows: Sequence[Row]  # as stored, one for each estimator


def section(validated: Validated) -> dict[str, Any]:
    """The plots of a log's first trial."""
    log, result, rows = validated
    return {
        "name": log.name,
        "reference": reference_sentence(rows[0]),
        "notes": rows[0]["notes"],
        "soc": _soc_figure(log, result),
        "voltage": voltage_figure(log, result.simulation),
        "tracked": _tracked_figures(log, result),
        "bands": _band_figures(log, result) if len(result.scores) > 1 else [],
    }


def overviews(by_log: Sequence[Sequence[Row]]) -> list[dict[str, Any]]:
    """Scores over SOH for each speed trace, and from log to log through a life."""
    found = []
    for trace, same in groupby(by_log, lambda rows: (rows[0]["drive"] or {}).get("trace")):
        group = list(same)
        if len(group) < 2 or (trace is None and group[0][0]["life_entry"] is None):
            continue
        title = "Through the cell's life" if trace is None else f"{trace}, over SOH"
        sohs = None if trace is None else [rows[0]["soh"] for rows in group]
        found.append({"title": title, "figures": score_figures(group, sohs)})
    return found


def score_figures(by_log: Sequence[Sequence[Row]], sohs: Sequence[float] | None) -> list[Figure]:
    """Over each log's SOH, or else from log to log. All have the same estimators."""
    x = [round(100 * soh, 1) for soh in sohs] if sohs else list(range(1, len(by_log) + 1))
    axis = {"kind": "scores", "xTitle": "SOH / %" if sohs else "Log", "falling": bool(sohs), "x": x}
    errors, capacities = [], []
    for own, colour in zip(zip(*by_log, strict=True), cycle(_COLOURS)):
        style = {"name": method_label(own[0]), "colour": colour}
        errors.append(style | {"values": [100 * row["soc_rmse"] for row in own]})
        if all(row["capacity_error_ah"] is not None for row in own):
            last_ah = [row["reference_capacity_ah"] + row["capacity_error_ah"] for row in own]
            capacities.append(style | {"values": last_ah})
    true_ah = [rows[0]["reference_capacity_ah"] for rows in by_log]
    reference = {"name": "reference", "colour": MEASURED, "values": true_ah, "dash": "dash"}
    return [
        axis | {"title": "SOC RMSE / points", "lines": errors},
        *[axis | {"title": "Capacity at the end / Ah", "lines": [*capacities, reference]}] * bool(capacities),
    ]


def _coloured(result: Validation) -> list[tuple[str, str, Score]]:
    return [(name, colour, score) for (name, score), colour in zip(result.scores.items(), cycle(_COLOURS))]


def _soc_figure(log: Log, result: Validation) -> Figure:
    """Each estimate beside the reference, and its error. One by itself gets its 2σ band here."""
    truth, alone = result.simulation.soc, len(result.scores) == 1
    socs, errors = [line("reference", MEASURED, 100 * truth, 1e-3)], []
    for method, colour, score in _coloured(result):
        socs.append(line(method, colour, 100 * score.estimate.soc, 1e-3))
        errors += _in_band(method, colour, score, truth)[0 if alone else 1 :]
    # A method that never finds the SOC must not flatten the others.
    reach = float(np.quantile([_reach(log, result, s, alone) for s in result.scores.values()], 0.7))
    panels: list[Figure] = [
        {"title": "SOC / %", "lines": socs},
        {"title": "SOC error / points", "height": 1.3, "lines": errors, "range": [-reach, reach]},
    ]
    return _series(log, panels)


def _band_figures(log: Log, result: Validation) -> list[Figure]:
    figures = []
    for method, colour, score in _coloured(result):
        lines, reach = (
            _in_band(method, colour, score, result.simulation.soc),
            _reach(log, result, score, True),
        )
        figures.append(
            _series(log, [{"title": "SOC error / points", "lines": lines, "range": [-reach, reach]}])
        )
    return figures


def _in_band(method: str, colour: str, score: Score, truth: Floats) -> list[Figure]:
    band = line(f"{method} ±2σ", colour, 200 * score.estimate.soc_sigma, 1e-3) | {"band": True}
    return [band, line("", colour, 100 * (score.estimate.soc - truth), 1e-3)]


def _reach(log: Log, result: Validation, score: Score, with_band: bool) -> float:
    """Of the scored part, which the start's error would flatten."""
    scored: Bools = log.time_s >= log.time_s[0] + result.scored_from_s
    error = np.abs(score.estimate.soc - result.simulation.soc)[scored].max()
    band = 2.0 * np.quantile(score.estimate.soc_sigma[scored], 0.98) * with_band
    return 140.0 * float(max(error, band, 0.001))


def _tracked_figures(log: Log, result: Validation) -> list[Figure]:
    figures = []
    for name, title, scale in (("capacity_ah", "Capacity / Ah", 1.0), ("r0_ohm", "R0 / mΩ", 1e3)):
        lines = [
            line(method, colour, scale * values, 1e-4 * scale * float(np.median(values)))
            for method, colour, score in _coloured(result)
            if (values := getattr(score.estimate, name)) is not None
        ]
        if lines and name == "capacity_ah":
            true_ah = np.full(len(log), result.reference.capacity_ah)
            lines += _capacity_bands(result) if len(lines) <= _MOST_BANDS else []
            lines.append(line("reference", MEASURED, true_ah, 1e-5 * true_ah[0]) | {"dash": "dash"})
        if lines:
            figures.append(_series(log, [{"title": title, "lines": lines}]))
    return figures


def _capacity_bands(result: Validation) -> list[Figure]:
    return [
        line("±2σ" * (side > 0), colour, ah + side * sigma_ah, 1e-4 * ah[0]) | {"dash": "dot"}
        for _, colour, score in _coloured(result)
        if (ah := score.estimate.capacity_ah) is not None
        and (sigma_ah := score.estimate.capacity_sigma_ah) is not None
        for side in (2.0, -2.0)
    ]


def _series(log: Log, panels: Sequence[Figure]) -> Figure:
    return {"kind": "series", "time": packed(log.time_s, 1e-4), "panels": panels}
