"""The sliding innovation gain on artificial measurements (Bustos et al. 2022, eq. 15 and 32 to 34).

Each state is measured by solving the voltage equation for it, and moves sat(|innovation| / δ) of the way
there. The derived δ makes that the Kalman gain for an innovation up to 1σ, and more for a larger one.
"""

import math

from charkit.estimators.filters import thresholds
from charkit.estimators.filters.kalman import clip
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import Filter
from charkit.estimators.filters.state_vector import HYSTERESIS_V, RC, SOC
from charkit.model.compiled import step

_MIN_SLOPE = 1e-6  # the voltage cannot be solved for a state that it depends on less


@step
def sliding_share(innovation: float, sigma: float, kalman_share: float, delta: float) -> float:
    if math.isnan(delta):
        return clip(kalman_share * clip(abs(innovation) / sigma, 1.0, thresholds.OUTLIER_SIGMAS), 0.0, 1.0)
    return min(abs(innovation) / delta, 1.0)


@step
def sliding_gain(settings: Settings, state: Filter, r: float, s: float) -> None:
    """The measurements are all one voltage, so together they may not correct more than all of it."""
    h, scalars, total = state.h, state.scalars, 0.0
    sigma_v = math.sqrt(max(scalars.innovation_variance - r, 0.0) + scalars.sample_variance)
    for a in range(len(h)):
        state.gain[a] = 0.0
        if (a in (SOC, HYSTERESIS_V) or a >= RC) and h[a] > _MIN_SLOPE and state.p[a, a] > 0.0:
            delta = settings.soc_delta if a == SOC else settings.rc_delta_v
            share = sliding_share(scalars.innovation_v / h[a], sigma_v / h[a], h[a] * state.ph[a] / s, delta)
            state.gain[a], total = share / h[a], total + share
    for a in range(len(h)):
        state.gain[a] /= max(total, 1.0)
