"""The colours, axes and legend that all figures share."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np

Figure = dict[str, Any]  # Plotly's "data" and "layout"
Trace = dict[str, Any]

GREY, ORANGE, BLUE, RED, VIOLET = "#4b5563", "#d9480f", "#1864ab", "#c92a2a", "#5f3dc4"
_RAMP = (BLUE, "#0c8599", "#2b8a3e", "#b08900", "#e8590c", RED)
_MAX_IN_A_ROW = 6  # a longer legend goes beside the plot, which it would squeeze from above


def colours(count: int) -> list[str]:
    """From cold to warm, or new to old. A single line gets a colour that cannot be taken for cold."""
    if count == 1:
        return [VIOLET]
    anchors = np.array([list(bytes.fromhex(colour[1:])) for colour in _RAMP])
    places = np.linspace(0, len(_RAMP) - 1, count)
    mixed = np.array([np.interp(places, np.arange(len(_RAMP)), part) for part in anchors.T]).T
    return [f"#{bytes(colour.round().astype(int).tolist()).hex()}" for colour in mixed]


def translucent(colour: str, opacity: float = 0.18) -> str:
    return "rgba({},{},{},{})".format(*bytes.fromhex(colour[1:]), opacity)


def escaped(text: str) -> str:
    """Plotly reads HTML in names and titles, and LaTeX between dollar signs."""
    return html.escape(text, quote=False).replace("$", "&#36;")


def named(name: str, group: str = "") -> Trace:
    """A trace with a name has an entry in the legend, which also switches the rest of its group."""
    return {"name": escaped(name or group), "legendgroup": escaped(group or name), "showlegend": bool(name)}


def axis(title: str, **options: Any) -> dict[str, Any]:
    lines = {"gridcolor": "#e5e7eb", "zerolinecolor": "#9ca3af", "automargin": True}
    numbers = {"exponentformat": "none", "separatethousands": True}
    return {"title": {"text": escaped(title), "standoff": 8}} | lines | numbers | options


def figure(data: Sequence[Trace], **layout: Any) -> Figure:
    entries = sum(trace["showlegend"] for trace in data)
    above = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"}
    common = {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#374151"},
        "margin": {"l": 60, "r": 12, "t": 30, "b": 44},
        "showlegend": entries > 0,
        "legend": above if entries <= _MAX_IN_A_ROW else {"tracegroupgap": 0},
    }
    return {"data": list(data), "layout": common | layout}
