"""From the figures of the reports to one Plotly figure: a thinned time series, or a grid of plots."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from charkit.model.arrays import Floats
from charkit.report.figures.style import Figure, escaped
from charkit.report.figures.time_series import Panel, over_time

_TIME_STEPS = 2000  # more than a screen has columns of pixels
_MAX_MARKERS = 200  # fewer rows than this are marked one by one
_MAX_COLUMNS = 3
_PANEL_PX, _ROW_PX, _GAP_PX, _TITLE_PX = 170, 320, 80, 100
_GAP = 0.1  # between two columns, as a share of the width


def extremes(time_s: Floats, values: Floats) -> NDArray[np.intp]:
    """The first, lowest, highest and last row of each step of time, which draw the same line as all."""
    if len(time_s) <= 4 * _TIME_STEPS:
        return np.arange(len(time_s))
    edges_s = np.linspace(time_s[0], time_s[-1], _TIME_STEPS, endpoint=False)
    starts = np.unique(np.searchsorted(time_s, edges_s))
    rows = []
    for start, stop in pairwise([*starts, len(time_s)]):
        part = values[start:stop]
        low, high = (start + (part == pick.reduce(part)).argmax() for pick in (np.fmin, np.fmax))
        rows += [start, low, high, stop - 1]
    return np.unique(rows)


def time_plot(title: str, time_s: Floats, panels: Sequence[Panel]) -> go.Figure:
    figure = over_time(time_s, panels)
    for trace in figure["data"]:
        rows = extremes(time_s, trace["y"])
        trace |= {"x": time_s[rows], "y": trace["y"][rows]}
        trace["mode"] += "+markers" * ("marker" in trace and len(rows) < _MAX_MARKERS)
    figure["layout"]["legend"] = {"tracegroupgap": 0}
    thinned = f"{len(time_s):,} rows, thinned to their extremes." * (len(rows) < len(time_s))
    return _finished(figure, title, _PANEL_PX * sum(panel.height for panel in panels) + _GAP_PX, thinned)


def grid(title: str, sections: Sequence[tuple[str, Sequence[Figure]]]) -> go.Figure:
    """Each section has a heading, rows of figures, and one legend beside them."""
    sections = [(heading, figures) for heading, figures in sections if figures]
    total = sum(math.ceil(len(figures) / _MAX_COLUMNS) for _, figures in sections)
    data, layout = [], {"font": sections[0][1][0]["layout"]["font"], "annotations": [], "shapes": []}
    count = first_row = 0
    for k, (heading, figures) in enumerate(sections, 1):
        rows, listed = math.ceil(len(figures) / _MAX_COLUMNS), set()
        columns, top, legend = math.ceil(len(figures) / rows), 1 - first_row / total, _numbered("legend", k)
        layout[legend] = {"x": 1.01, "y": top, "yanchor": "top", "tracegroupgap": 0}
        place = {"xref": "paper", "yref": "paper", "x": 0, "y": top, "xanchor": "left", "yanchor": "bottom"}
        if heading:
            layout["annotations"].append(place | {"text": f"<b>{escaped(heading)}</b>", "showarrow": False})
        for n, figure in enumerate(figures):
            count, (row, column), own = count + 1, divmod(n, columns), figure["layout"]
            x, y, width = _numbered("x", count), _numbered("y", count), (1 + _GAP) / columns
            across = [column * width, min((column + 1) * width - _GAP, 1)]
            down = [top - (row + 1 - _GAP_PX / _ROW_PX) / total, top - row / total]
            equal = {"scaleanchor": x} if "scaleanchor" in own["yaxis"] else {}
            layout[_numbered("xaxis", count)] = own["xaxis"] | {"anchor": y, "domain": across}
            layout[_numbered("yaxis", count)] = own["yaxis"] | {"anchor": x, "domain": down} | equal
            layout["shapes"] += [one | {"xref": x, "yref": f"{y} domain"} for one in own.get("shapes", ())]
            for trace in figure["data"]:
                new = trace["showlegend"] and trace["name"] not in listed
                data.append(trace | {"xaxis": x, "yaxis": y, "legend": legend, "showlegend": new})
                listed |= {trace["name"]} if new else set()
        first_row += rows
    return _finished({"data": data, "layout": layout}, title, _ROW_PX * total)


def _numbered(name: str, n: int) -> str:
    return f"{name}{n}" if n > 1 else name


def _finished(figure: Figure, title: str, height_px: float, remark: str = "") -> go.Figure:
    """The line under the title explains what a report explains in its text."""
    data, layout = figure["data"], figure["layout"]
    symbols = [one.get("marker", {}).get("symbol", "") for one in data]
    keys = {
        "Bands and bars are ±2σ.": any("fill" in one or "error_y" in one for one in data),
        "Dotted lines are ±2 spreads.": any(one.get("line", {}).get("dash") == "dot" for one in data),
        "Open circles are poorly identified.": any("open" in symbol for symbol in symbols),
        "Grey ranges are extrapolated.": layout.get("shapes"),
        remark: remark,
    }
    subtitle = {"text": " ".join(text for text, applies in keys.items() if applies)}
    height = height_px + _TITLE_PX
    place = {"x": 0, "xref": "paper", "y": 1 - 30 / height}
    layout["title"] = {"text": escaped(title), "subtitle": subtitle} | place
    layout["margin"] = {"l": 70, "r": 20, "t": _TITLE_PX, "b": 10}
    layout |= {"template": "none", "showlegend": True, "height": height}
    # Before 6.3, plotly does not know one of the options of a logarithmic axis.
    return go.Figure({"data": data, "layout": layout}, skip_invalid=True)
