"""The page's figures, as data for `page.js`. No text of the user's goes into a figure."""

import base64
import zlib
from typing import Any

import numpy as np

from charkit.model.arrays import Floats
from charkit.model.data.log import Log
from charkit.model.simulate import Simulation

Figure = dict[str, Any]

MEASURED, _MODEL, _ERROR = "#4b5563", "#d9480f", "#1864ab"


def voltage_figure(log: Log, run: Simulation) -> Figure:
    """Measured and simulated voltage, their difference, and the current."""
    measured_v = log._voltage("plot it")
    voltages = [line("measured", MEASURED, measured_v, 1e-5), line("model", _MODEL, run.voltage_v, 1e-5)]
    panels = [
        {"title": "Voltage / V", "height": 1.6, "lines": voltages},
        {
            "title": "Residual / mV",
            "lines": [line("model − measured", _ERROR, 1e3 * (run.voltage_v - measured_v), 0.01)],
        },
        {
            "title": "Current / A",
            "lines": [line("", MEASURED, log.current_a, 1e-5 * np.abs(log.current_a).max())],
        },
    ]
    return {"kind": "series", "time": packed(log.time_s, 1e-4), "panels": panels}


def series_figure(time_s: Floats, panels: dict[str, Floats]) -> Figure:
    """One line in each panel."""
    drawn = [
        {"title": title, "lines": [line("", _ERROR, values, 1e-5 * np.nanmax(np.abs(values)))]}
        for title, values in panels.items()
    ]
    return {"kind": "series", "time": packed(time_s, 1e-4), "panels": drawn}


def line(name: str, colour: str, values: Floats, resolution: float) -> Figure:
    return {"name": name, "colour": colour, "values": packed(values, resolution)}


def packed(values: Floats, resolution: float) -> str:
    """Every sample, as deflated doubles: rounded to a power of two, bytes sorted by rank, to be small."""
    quantum = 2.0 ** np.floor(np.log2(resolution or 1.0))
    rounded = (np.round(values / quantum) * quantum).astype("<f8")
    return base64.b64encode(zlib.compress(rounded.view(np.uint8).reshape(-1, 8).T.tobytes(), 4)).decode()
