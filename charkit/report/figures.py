"""The page's figures, as data for `page.js`. No text of the user's goes into a figure."""

import base64
import zlib
from typing import Any

import numpy as np

from charkit.estimators.validation import Validation
from charkit.model.arrays import Floats
from charkit.model.log import Log
from charkit.model.simulation import Simulation

Figure = dict[str, Any]

_MEASURED, _MODEL, _ERROR = "#4b5563", "#d9480f", "#1864ab"
_METHODS = ("#1864ab", "#2b8a3e", "#862e9c", "#e67700", "#0b7285")


def voltage_figure(log: Log, run: Simulation) -> Figure:
    """Measured and simulated voltage, their difference, and the current."""
    measured_v = log._voltage("plot it")
    voltages = [_line("measured", _MEASURED, measured_v, 1e-5), _line("model", _MODEL, run.voltage_v, 1e-5)]
    panels = [
        {"title": "Voltage / V", "height": 1.6, "lines": voltages},
        {
            "title": "Residual / mV",
            "lines": [_line("model − measured", _ERROR, 1e3 * (run.voltage_v - measured_v), 0.01)],
        },
        {
            "title": "Current / A",
            "lines": [_line("", _MEASURED, log.current_a, 1e-5 * np.abs(log.current_a).max())],
        },
    ]
    return {"kind": "series", "time": _packed(log.time_s, 1e-4), "panels": panels}


def series_figure(time_s: Floats, panels: dict[str, Floats]) -> Figure:
    """One line in each panel."""
    drawn = [
        {"title": title, "lines": [_line("", _ERROR, values, 1e-5 * np.nanmax(np.abs(values)))]}
        for title, values in panels.items()
    ]
    return {"kind": "series", "time": _packed(time_s, 1e-4), "panels": drawn}


def soc_figure(log: Log, result: Validation) -> Figure:
    """Each estimate beside counted charge, and its error inside its own 2σ band."""
    truth = result.simulation.soc
    scored = log.time_s >= log.time_s[0] + result.scored_from_s
    socs, errors, reach = [_line("counted charge", _MEASURED, 100 * truth, 1e-3)], [], 0.1
    for n, (method, score) in enumerate(result.scores.items()):
        colour, estimate = _METHODS[n % len(_METHODS)], score.estimate
        socs.append(_line(method, colour, 100 * estimate.soc, 1e-3))
        errors.append(_line(f"{method} ±2σ", colour, 200 * estimate.soc_sigma, 1e-3) | {"band": True})
        errors.append(_line("", colour, 100 * (estimate.soc - truth), 1e-3))
        reach = max(
            reach, 100 * score.soc_max_error, 200 * float(np.quantile(estimate.soc_sigma[scored], 0.98))
        )
    panels = [
        {"title": "SOC / %", "lines": socs},
        # Scaled to the scored part, which the start's error would flatten.
        {"title": "SOC error / points", "height": 1.3, "lines": errors, "range": [-1.4 * reach, 1.4 * reach]},
    ]
    return {"kind": "series", "time": _packed(log.time_s, 1e-4), "panels": panels}


def _line(name: str, colour: str, values: Floats, resolution: float) -> Figure:
    return {"name": name, "colour": colour, "values": _packed(values, resolution)}


def _packed(values: Floats, resolution: float) -> str:
    """Every sample, as deflated doubles: rounded to a power of two, bytes sorted by rank, to be small."""
    quantum = 2.0 ** np.floor(np.log2(resolution or 1.0))
    rounded = (np.round(values / quantum) * quantum).astype("<f8")
    return base64.b64encode(zlib.compress(rounded.view(np.uint8).reshape(-1, 8).T.tobytes(), 4)).decode()
