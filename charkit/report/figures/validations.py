"""Estimators side by side: over the time of one log, and their scores from log to log."""

from collections.abc import Sequence
from itertools import cycle, groupby
from typing import Any, NamedTuple

import numpy as np

from charkit.estimators.validation.scores import Score
from charkit.estimators.validation.validate import Validation
from charkit.model.data.log import Log
from charkit.report.content.scores import method_label, reference_sentence
from charkit.report.figures.style import GREY, Figure, Trace
from charkit.report.figures.time_series import Panel, band, line, over_time, voltage_figure
from charkit.report.figures.xy import BOTH, POINTS, Curve, plot, x_axis
from charkit.report.text import Row, quantity

MOST_BANDS = 2  # more bands than this hide each other in one panel

_COLOURS = (
    *("#1864ab", "#e67700", "#2b8a3e", "#c92a2a", "#862e9c", "#15aabf"),
    *("#f06595", "#82c91e", "#8d5524", "#fcc419", "#91a7ff"),
)
_SOC_RESOLUTION = 1e-3  # points
_TRACKED_RESOLUTION = 1e-4  # of a capacity or a resistance
# The axis of the SOC error spans the scored rows, since the wrong start would flatten all else.
_METHODS_IN_VIEW = 0.7  # the share of methods that must fit; one that never converges need not
_BAND_IN_VIEW = 0.98  # the share of rows whose band must fit
_MIN_ERROR = 0.001
_HEADROOM = 1.4


class Validated(NamedTuple):
    log: Log
    result: Validation
    rows: Sequence[Row]  # as stored, one for each estimator


def section(validated: Validated) -> dict[str, Any]:
    """The plots of a log's first trial. Of several estimators, each gets its band in a plot of its own."""
    log, result, rows = validated
    alone = len(result.scores) == 1
    bands = [] if alone else [_error_panel(result, [method], True) for method in _methods(result)]
    return {
        "name": log.name,
        "reference": reference_sentence(rows[0]),
        "notes": rows[0]["notes"],
        "soc": over_time(log.time_s, soc_panels(result, with_bands=alone)),
        "voltage": voltage_figure(log, result.simulation.voltage_v),
        "tracked": [over_time(log.time_s, [panel]) for panel in tracked_panels(result)],
        "bands": [over_time(log.time_s, [panel]) for panel in bands],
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
    mode = BOTH if len(set(x)) == len(x) else POINTS
    errors, capacities = [], []
    for own, colour in zip(zip(*by_log, strict=True), cycle(_COLOURS)):
        errors.append(Curve(method_label(own[0]), colour, mode, x, [100 * row["soc_rmse"] for row in own]))
        if all(row["capacity_error_ah"] is not None for row in own):
            last_ah = [row["reference_capacity_ah"] + row["capacity_error_ah"] for row in own]
            capacities.append(errors[-1]._replace(y=last_ah))
    true_ah = [rows[0]["reference_capacity_ah"] for rows in by_log]
    capacities += [Curve("reference", GREY, mode, x, true_ah, dash="dash")] * bool(capacities)
    return [
        plot("SOH / %" if sohs else "Log", title, curves, x=x_axis(falling=bool(sohs), ticks=x))
        for title, curves in (("SOC RMSE / points", errors), ("Capacity at the end / Ah", capacities))
        if curves
    ]


def soc_panels(result: Validation, with_bands: bool) -> list[Panel]:
    """Each estimate beside the reference, and its error."""
    methods, socs = _methods(result), [line("reference", GREY, 100 * result.simulation.soc, _SOC_RESOLUTION)]
    socs += [line(name, colour, 100 * score.estimate.soc, _SOC_RESOLUTION) for name, colour, score in methods]
    return [Panel("SOC / %", socs), _error_panel(result, methods, with_bands)]


def tracked_panels(result: Validation) -> list[Panel]:
    """The capacity and R0, as far as any estimator tracks them."""
    capacities, bands, resistances = [], [], []
    resolution_ah = _TRACKED_RESOLUTION * result.reference.capacity_ah
    for name, colour, score in _methods(result):
        found = score.estimate
        if found.capacity_ah is not None and found.capacity_sigma_ah is not None:
            capacities.append(line(name, colour, found.capacity_ah, resolution_ah))
            bands += band(f"{name} ±2σ", colour, found.capacity_ah, found.capacity_sigma_ah, resolution_ah)
        if found.r0_ohm is not None:
            r0 = quantity("r0_ohm").scale * found.r0_ohm
            resistances.append(line(name, colour, r0, _TRACKED_RESOLUTION * float(np.median(r0))))
    if capacities:
        true_ah = np.full(len(result.simulation.soc), result.reference.capacity_ah)
        capacities += bands * (len(capacities) <= MOST_BANDS)
        capacities.append(line("reference", GREY, true_ah, dash="dash"))
    tracked = {"capacity_ah": capacities, "r0_ohm": resistances}
    return [Panel(quantity(name).header, lines) for name, lines in tracked.items() if lines]


def _methods(result: Validation) -> list[tuple[str, str, Score]]:
    return [(name, colour, score) for (name, score), colour in zip(result.scores.items(), cycle(_COLOURS))]


def _error_panel(result: Validation, methods: Sequence[tuple[str, str, Score]], with_bands: bool) -> Panel:
    time_s, limits, lines = result.simulation.time_s, [], list[Trace]()
    scored = time_s >= time_s[0] + result.scored_from_s
    for name, colour, score in methods:
        error, sigma = score.estimate.soc - result.simulation.soc, score.estimate.soc_sigma
        lines += band(f"{name} ±2σ", colour, 0.0, 100 * sigma, _SOC_RESOLUTION) if with_bands else []
        lines.append(line(name, colour, 100 * error, _SOC_RESOLUTION) | {"showlegend": False})
        width = 2.0 * np.quantile(sigma[scored], _BAND_IN_VIEW) * with_bands
        limits.append(max(np.abs(error[scored]).max(), width, _MIN_ERROR))
    limit = 100 * _HEADROOM * float(np.quantile(limits, _METHODS_IN_VIEW))
    return Panel("SOC error / points", lines, height=1.3, limit=limit)
