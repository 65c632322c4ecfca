"""The sliding innovation gain on artificial measurements (Bustos et al. 2022, eq. 15 and 32 to 34).

Each state is measured by solving the voltage equation for it, and moves sat(|innovation| / δ) of the way
there. The derived δ makes that the Kalman gain for an innovation up to 1σ, and more for a larger one.
"""

import math

from charkit.estimators.filters.correction import OUTLIER
from charkit.estimators.filters.kalman import clip
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import (
    INNOVATION_V,
    INNOVATION_VARIANCE,
    OCV_ERROR,
    RC,
    SAMPLE_VARIANCE,
    SOC,
    Filter,
)
from charkit.model.compiled import step

_FLAT_V = 1e-6


@step
def sliding_share(innovation: float, sigma: float, kalman_share: float, delta: float) -> float:
    if math.isnan(delta):
        return clip(kalman_share * clip(abs(innovation) / sigma, 1.0, OUTLIER), 0.0, 1.0)
    return min(abs(innovation) / delta, 1.0)


@step
def sliding_gain(settings: Settings, state: Filter, r: float, s: float) -> None:
    """The measurements are all one voltage, so together they may not correct more than all of it."""
    h, memory, total = state.h, state.memory, 0.0
    sigma_v = math.sqrt(max(memory[INNOVATION_VARIANCE] - r, 0.0) + memory[SAMPLE_VARIANCE])
    for a in range(len(h)):
        state.gain[a] = 0.0
        if not OCV_ERROR <= a < RC and h[a] > _FLAT_V and state.p[a, a] > 0.0:
            delta = settings.deltas[0 if a == SOC else 1]
            share = sliding_share(memory[INNOVATION_V] / h[a], sigma_v / h[a], h[a] * state.ph[a] / s, delta)
            state.gain[a], total = share / h[a], total + share
    for a in range(len(h)):
        state.gain[a] /= max(total, 1.0)
