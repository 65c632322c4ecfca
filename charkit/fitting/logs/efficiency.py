"""Coulombic efficiency: the share of a charge with which its branch lines up with the discharge's.

Rzepka et al. 2021, section 4.1. No cell stores more than it is given, or loses a tenth. A log that seems
to do so has a current sensor that is off, and gets a gain of its own that the set does not take on.
"""

from dataclasses import replace

import numpy as np

from charkit.fitting.logs.fit_data import SHARED, UNFITTED, Data, Place
from charkit.fitting.options import EFFICIENCY, Limits

_LEAST_SPAN = 0.25  # of SOC, that a log must charge through and some log discharge through
_PLAUSIBLE = (0.9, 1.06)  # the ends of two slow branches miss each other by a few percent in any real cell
_GAINS = np.linspace(0.7, 1.3, 121)
_SLOW_C_RATE = 0.2
_CLEARLY = 0.5  # how much more evenly the branches must lie apart


def with_gains(data: Data, limits: Limits) -> Data:
    """Say for each log which gain it has, and where that starts."""
    telling = [n for n in range(len(data.records)) if data.both_ways(n) >= _LEAST_SPAN]
    if not telling and EFFICIENCY not in limits.names:
        return data
    low, high = limits.efficiency_range
    gains = {n: _evenest_gain(data, n) for n in telling}
    apart = [n for n, gain in gains.items() if not min(_PLAUSIBLE[0], low or 1.0) < gain < _PLAUSIBLE[1]]
    shared = float(np.clip(limits.start.get(EFFICIENCY, 1.0), low, high))
    group = SHARED if len(apart) < len(telling) or EFFICIENCY in limits.names else UNFITTED
    places = [
        _with_gain(data, n, *((gains[n], 1 + apart.index(n)) if n in apart else (shared, group)))
        for n in range(len(data.records))
    ]
    return replace(data, places=places)


def _with_gain(data: Data, n: int, gain: float, group: int) -> Place:
    """The log's anchor stays where it is."""
    place = data.places[n]
    before = float(data.records[n].charged_ah[place.anchor]) / data.capacity_ah
    return replace(place, gain=gain, gain_group=group).shifted((place.gain - gain) * before)


def _evenest_gain(data: Data, n: int) -> float:
    """The gain at which the log's slow charge keeps the most even distance from the slow discharges."""
    soc, record = data.point["soc"], data.records[n]
    voltage_v = np.concatenate([r.mean(r.voltage_v) for r in data.records])
    slow = (np.abs(data.point["current_a"]) < _SLOW_C_RATE * data.capacity_ah) & (data.bins_weight > 0)
    branch = np.concatenate([r.branch for r in data.records]) * slow
    own, down = data.log_of_bin == n, np.flatnonzero(branch < 0)
    up, down = own & (branch > 0), down[np.argsort(soc[down])]
    if not up.any() or not len(down) or min(np.ptp(soc[up]), np.ptp(soc[down])) < 2.0 * _LEAST_SPAN:
        return 1.0
    charged = (record.centre(record.charged_ah) - record.charged_ah[data.places[n].anchor]) / data.capacity_ah
    socs = soc[up] + np.outer(_GAINS - 1.0, charged[up[own]])
    gaps_v = voltage_v[up] - np.interp(socs, soc[down], voltage_v[down])
    unevenness = np.median(np.abs(gaps_v - np.median(gaps_v, axis=1, keepdims=True)), axis=1)
    clear = unevenness.min() < _CLEARLY * np.interp(1.0, _GAINS, unevenness)
    return float(_GAINS[unevenness.argmin()]) if clear else 1.0
