"""Coulombic efficiency: the share of a charge with which its branch lines up with the discharge's.

Rzepka et al. 2021, section 4.1. No cell stores more than it is given, or loses a tenth. A log that seems
to do so has a current sensor that is off, and gets a gain of its own that the set does not take on.
"""

from dataclasses import replace

import numpy as np

from charkit.fitting.constraints import Constraints
from charkit.fitting.logs.fit_data import CELL_GAIN, NO_GAIN, Alignment, FitData
from charkit.model.elements.capacity import EFFICIENCY

_MIN_SPAN = 0.25  # of SOC, that a log must charge through and some log discharge through
_PLAUSIBLE = (0.9, 1.06)  # the ends of two slow branches miss each other by a few percent in any real cell
_GAINS = np.linspace(0.7, 1.3, 121)  # that are tried, well beyond the plausible ones
_SLOW_C_RATE = 0.2  # below it, the voltage follows a branch of the OCV
_CLEAR_RATIO = 0.5  # a gain counts only if it cuts the scatter of the branches' distance to this share


def with_gains(data: FitData, constraints: Constraints) -> FitData:
    """Give each log the cell's efficiency or a gain of its own, with a first guess of it."""
    cycled = [n for n in range(len(data.records)) if data.both_ways(n) >= _MIN_SPAN]
    if not cycled and EFFICIENCY.name not in constraints.names:
        return data
    low, high = constraints.efficiency_range
    gains = {n: _evenest_gain(data, n) for n in cycled}
    faulty = [n for n, gain in gains.items() if not min(_PLAUSIBLE[0], low or 1.0) < gain < _PLAUSIBLE[1]]
    shared = float(np.clip(constraints.start.get(EFFICIENCY.name, 1.0), low, high))
    group = CELL_GAIN if len(faulty) < len(cycled) or EFFICIENCY.name in constraints.names else NO_GAIN
    alignments = [
        _with_gain(data, n, *((gains[n], 1 + faulty.index(n)) if n in faulty else (shared, group)))
        for n in range(len(data.records))
    ]
    return replace(data, alignments=alignments)


def _with_gain(data: FitData, n: int, gain: float, group: int) -> Alignment:
    """The log's anchor stays where it is."""
    alignment = data.alignments[n]
    before = float(data.records[n].charged_ah[alignment.anchor]) / data.capacity_ah
    return replace(alignment, gain=gain, gain_group=group).shifted((alignment.gain - gain) * before)


def _evenest_gain(data: FitData, n: int) -> float:
    """The gain at which the log's slow charge keeps the most even distance from the slow discharges."""
    soc, record = data.point["soc"], data.records[n]
    voltage_v = np.concatenate([r.mean(r.voltage_v) for r in data.records])
    slow = (np.abs(data.point["current_a"]) < _SLOW_C_RATE * data.capacity_ah) & (data.bins_weight > 0)
    branch = np.concatenate([r.branch for r in data.records]) * slow
    own, down = data.log_of_bin == n, np.flatnonzero(branch < 0)
    up, down = own & (branch > 0), down[np.argsort(soc[down])]
    if not up.any() or not len(down) or min(np.ptp(soc[up]), np.ptp(soc[down])) < 2.0 * _MIN_SPAN:
        return 1.0
    charged = record.charged_since(data.alignments[n].anchor) / data.capacity_ah
    socs = soc[up] + np.outer(_GAINS - 1.0, charged[up[own]])
    gaps_v = voltage_v[up] - np.interp(socs, soc[down], voltage_v[down])
    unevenness = np.median(np.abs(gaps_v - np.median(gaps_v, axis=1, keepdims=True)), axis=1)
    clear = unevenness.min() < _CLEAR_RATIO * np.interp(1.0, _GAINS, unevenness)
    return float(_GAINS[unevenness.argmin()]) if clear else 1.0
