"""Coulombic efficiency: the share of a charge with which its branch lines up with the discharge's.

Rzepka et al. 2021, section 4.1. No cell stores more than it is given, or loses a tenth. A log that seems
to do so has a current sensor that is off, and keeps a gain of its own that the set does not take on.
"""

from dataclasses import replace

import numpy as np

from charkit.fitting.data import SHARED, UNFITTED, Data
from charkit.fitting.design import EFFICIENCY, Limits
from charkit.fitting.solve import Solution

_LEAST_SPAN = 0.25  # of SOC, that a log must charge through and some log discharge through
_PLAUSIBLE = (0.9, 1.06)  # the ends of two slow branches miss each other by a few percent in any real cell


def with_own_gains(data: Data) -> Data:
    """Each log that charges far enough gets a gain to fit."""
    telling = [n for n in range(len(data.records)) if data.both_ways(n) >= _LEAST_SPAN]
    places = [
        replace(place, gain_group=1 + telling.index(n)) if n in telling else place
        for n, place in enumerate(data.places)
    ]
    return replace(data, places=places) if telling else data


def with_shared_gain(data: Data, pilot: Solution | None, limits: Limits) -> Data:
    """The logs whose gain is plausible share the cell's efficiency with those that had none."""
    own = [n for n, place in enumerate(data.places) if place.gain_group != UNFITTED]
    if not own and EFFICIENCY not in limits.fixed:
        return data
    low, high = limits.range_of(EFFICIENCY) or (0.0, 1.0)
    apart, gains = [], []
    for n in own:
        assert pilot
        column, gain = data.gains.start + data.places[n].gain_group, data.places[n].gain
        doubt = 3.0 * np.sqrt(pilot.covariance[column, column])
        if min(_PLAUSIBLE[0], low or 1.0) - doubt < gain < max(_PLAUSIBLE[1], min(high, 2.0)) + doubt:
            gains.append(gain)
        else:
            apart.append(n)
    shared = float(np.clip(limits.start.get(EFFICIENCY, np.median(gains or [1.0])), low, high))
    group = SHARED if gains or EFFICIENCY in limits.fixed else UNFITTED
    places = [
        replace(place, gain_group=1 + apart.index(n))
        if n in apart
        else replace(place, gain=shared, gain_group=group).shifted(
            float((place.gain - shared) * record.charged_ah[place.anchor]) / data.capacity_ah
        )
        for n, (record, place) in enumerate(zip(data.records, data.places, strict=True))
    ]
    return replace(data, places=places)
