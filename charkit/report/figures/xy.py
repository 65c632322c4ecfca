"""Figures of y against x. Joined points get a band of ±2σ, and single points get error bars."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from charkit.model.arrays import Floats
from charkit.report.figures.style import Figure, Trace, axis, figure, named, translucent

POINTS, LINE, BOTH = "markers", "lines", "lines+markers"
LOG_RATIO = 8.0  # values that span a larger ratio get a logarithmic axis

_FEW_TICKS = 12  # fewer positions than this each get a tick
_SMALLEST_PLAIN = 1e-3  # smaller values are written with an exponent
_MINOR_DECADES = (0.8, 2.5)  # a logarithmic axis of such a span also has ticks at 2 and 5
_MAX_POWERS = 6  # ticks on a longer one


class Curve(NamedTuple):
    name: str
    colour: str
    mode: str
    x: ArrayLike
    y: ArrayLike
    sigma: ArrayLike | None = None
    spread: ArrayLike = 0.0
    frequency_hz: ArrayLike | None = None  # shown on hovering
    group: str = ""
    dash: str = "solid"
    symbol: str = "circle"


def plot(
    x_title: str,
    y_title: str,
    curves: Sequence[Curve],
    *,
    log_x: bool = False,
    log_y: bool = False,
    signed: bool = False,
    x: Mapping[str, Any] = {},
    y: Mapping[str, Any] = {},
) -> Figure:
    """`x` and `y` hold further options of Plotly's axes. Unless the values are `signed`, bands end at 0."""
    data = []
    for curve in curves:
        floor = np.divide(curve.y, 10) if log_y else np.array(-np.inf if signed else 0.0)
        data += _traces(curve, floor)
    xs, ys = (np.hstack([getattr(curve, key) for curve in curves]) for key in "xy")
    ys = np.power(10.0, y["range"]) if log_y and "range" in y else ys
    return figure(
        sorted(data, key=lambda trace: "fill" not in trace),
        xaxis=axis(x_title, zeroline=False, **_ticks(xs, log_x), **x),
        yaxis=axis(y_title, **_ticks(ys, log_y), **y),
    )


def x_axis(*, falling: bool = False, ticks: Sequence[float] = ()) -> dict[str, Any]:
    """SOH falls from left to right, as it does over a life. Things that are counted get their own `ticks`."""
    own = {"tickvals": list(ticks)} if 0 < len(ticks) < _FEW_TICKS else {}
    return {"autorange": "reversed" if falling else True} | own


def _traces(curve: Curve, floor: Floats) -> list[Trace]:
    x, y, colour = _rounded(curve.x), np.asarray(curve.y, dtype=float), curve.colour

    def limits(size: ArrayLike) -> tuple[Floats, Floats]:
        return np.maximum(y - np.multiply(2, size), floor), y + np.multiply(2, size)

    shape = "spline" if curve.mode == LINE else "linear"
    size = 10 if curve.symbol == "x" else 5 if curve.mode == POINTS else 4
    main: Trace = named(curve.name, curve.group) | {
        "x": x,
        "y": _rounded(y),
        "mode": curve.mode,
        "marker": {"size": size, "symbol": curve.symbol, "color": colour},
        "line": {"color": colour, "width": 1.4, "dash": curve.dash, "shape": shape},
    }
    around: list[Trace] = []
    hover = "%{y:.5~g} at %{x:.4~g}"
    if curve.frequency_hz is not None:
        main["customdata"], hover = _rounded(curve.frequency_hz), hover + ", %{customdata:.3~g} Hz"
    if curve.sigma is not None and np.any(curve.sigma):
        main["customdata"], hover = _rounded(curve.sigma), hover + ", σ %{customdata:.2~g}"
        low, high = limits(curve.sigma)
        if curve.mode == POINTS:
            bars = {"array": _rounded(high - y), "arrayminus": _rounded(y - low)}
            main["error_y"] = bars | {"color": translucent(colour, 0.33), "thickness": 1, "width": 0}
        else:
            outline = {"x": x + x[::-1], "y": _rounded([high, low[::-1]]), "mode": "none"}
            around.append(outline | {"fill": "toself", "fillcolor": translucent(colour)})
    if np.any(curve.spread):
        main["text"], hover = [f"{one:.2g}" for one in np.ravel(curve.spread)], hover + ", spread %{text}"
        dotted = {"x": x, "mode": LINE, "line": {"color": colour, "width": 1, "dash": "dot"}}
        around += [dotted | {"y": _rounded(limit)} for limit in limits(curve.spread)]
    silent = named("", curve.group or curve.name) | {"hoverinfo": "skip"}
    main["hovertemplate"] = hover + ("" if main["name"] else "<extra></extra>")
    return [*(trace | silent for trace in around), main]


def _rounded(values: ArrayLike) -> list[float]:
    """Six digits are more than a screen shows, and keep a page small."""
    return [float(f"{value:.6g}") for value in np.ravel(values).tolist()]


def _ticks(values: Floats, log: bool) -> dict[str, Any]:
    plain = {"exponentformat": "none" if (np.abs(values) > _SMALLEST_PLAIN).any() else "e"}
    if not log:
        return plain
    decades = math.log10(values.max() / values.min())
    if decades > _MINOR_DECADES[1]:
        return {"type": "log", "exponentformat": "power", "dtick": math.ceil(decades / _MAX_POWERS)}
    minor = {"dtick": "D2"} if decades > _MINOR_DECADES[0] else {}
    return {"type": "log", "minorloglabels": "complete"} | plain | minor
