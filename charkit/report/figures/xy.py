"""Figures of y against x for `page.js`, with lines and loose points. No text of the user's goes into one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from charkit.report.figures.parameters import RAMP
from charkit.report.figures.time_series import Figure

POINTS, LINE, BOTH = "markers", "lines", "lines+markers"


def plot(x_title: str, y_title: str, traces: Sequence[Figure], **more: Any) -> Figure:
    """`more` may hold logX, logY, equal (axes), falling (x) and range (of y)."""
    return {"kind": "plot", "xTitle": x_title, "title": y_title, "traces": list(traces), **more}


def trace(name: str, colour: str, mode: str, x: ArrayLike, y: ArrayLike, **more: Any) -> Figure:
    """`more` may hold sigma and hertz for each point, a dash and a symbol, and the legend entry (group)."""
    arrays = {"x": x, "y": y} | {key: more.pop(key) for key in ("sigma", "hertz") if key in more}
    numbers = {key: [float(f"{v:.5g}") for v in np.ravel(values)] for key, values in arrays.items()}
    return {"name": name, "colour": colour, "mode": mode, **numbers, **more}


def colours(count: int) -> list[str]:
    """From cold to warm, as many as are asked for."""
    anchors = np.array([list(bytes.fromhex(colour[1:])) for colour in RAMP])
    places = np.linspace(0, len(RAMP) - 1, count)
    mixed = np.array([np.interp(places, np.arange(len(RAMP)), part) for part in anchors.T]).T
    return [f"#{bytes(colour.round().astype(int).tolist()).hex()}" for colour in mixed]


def spanning(count: int, most: int) -> list[int]:
    """Evenly chosen places in a list, with its ends."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int)).tolist()


def within_budget(sizes: Sequence[int], most: int, budget: int) -> list[int]:
    """The largest even choice of places whose sizes fit the budget. The last is always among them."""
    for count in range(min(most, len(sizes)), 1, -1):
        if sum(sizes[n] for n in spanning(len(sizes), count)) <= budget:
            return spanning(len(sizes), count)
    return [len(sizes) - 1] * bool(sizes)
