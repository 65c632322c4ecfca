"""Panels over one time axis. Such a figure holds every sample, with the time once, under "time"."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from charkit.model.arrays import Floats
from charkit.model.data.log import Log
from charkit.report.figures.style import BLUE, GREY, ORANGE, Figure, Trace, axis, figure, named, translucent

_GAP = 0.035  # above each panel, as a share of the height


class Panel(NamedTuple):
    title: str
    lines: Sequence[Trace]
    height: float = 1.0
    limit: float | None = None  # the axis runs from minus this to plus this


def line(name: str, colour: str, values: Floats, resolution: float = 0.0, dash: str = "solid") -> Trace:
    """A page stores the values to `resolution`, by default to five digits of the largest."""
    style = {"mode": "lines", "marker": {"size": 4}, "line": {"color": colour, "width": 1.2, "dash": dash}}
    return named(name) | style | {"y": values, "meta": resolution}


def band(name: str, colour: str, middle: Floats | float, sigma: Floats, resolution: float) -> list[Trace]:
    """The two edges of ±2σ."""
    edge = {"mode": "lines", "line": {"width": 0}, "hoverinfo": "skip", "meta": resolution}
    filled = {"fill": "tonexty", "fillcolor": translucent(colour)}
    lower = edge | named("", name) | {"y": middle - 2 * sigma}
    return [lower, edge | named(name) | {"y": middle + 2 * sigma} | filled]


def over_time(time_s: Floats, panels: Sequence[Panel]) -> Figure:
    data, axes, listed = [], {}, set()
    tops = np.cumsum([0.0, *(panel.height for panel in reversed(panels))])[::-1]
    for n, panel in enumerate(panels):
        number = str(n + 1) if n else ""
        view = {"range": [-panel.limit, panel.limit]} if panel.limit else {}
        domain = [tops[n + 1] / tops[0], tops[n] / tops[0] - _GAP]
        axes[f"yaxis{number}"] = axis(panel.title, domain=domain, **view)
        for trace in panel.lines:
            new = trace["showlegend"] and trace["name"] not in listed
            data.append(trace | {"yaxis": f"y{number}", "showlegend": new})
            listed |= {trace["name"]} if new else set()
    axes["xaxis"] = axis("Time / s", anchor=f"y{number}", zeroline=False)
    return figure(data, hovermode="x", **axes) | {"time": time_s}


def voltage_figure(log: Log, model_v: Floats) -> Figure:
    """Measured and simulated voltage, their difference, and the current."""
    measured_v = log._voltage("plot it")
    voltages = [line("measured", GREY, measured_v, 1e-5), line("model", ORANGE, model_v, 1e-5)]
    panels = [
        Panel("Voltage / V", voltages, height=1.6),
        Panel("Residual / mV", [line("model − measured", BLUE, 1e3 * (model_v - measured_v), 0.01)]),
        Panel("Current / A", [line("", GREY, log.current_a)]),
    ]
    return over_time(log.time_s, panels)
