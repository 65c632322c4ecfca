"""Noise that adapts to the innovations, and a fading factor (Yang et al. 2021, eq. 16 to 22).

The paper's Q and R can turn negative. Here they only add to the derived ones.
"""

import math

from charkit.estimators.filters import thresholds
from charkit.estimators.filters.kalman import clip
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import Filter, Sample
from charkit.estimators.filters.state_vector import SOC
from charkit.model.compiled import step

_MAX_SOC_VARIANCE = 1.0  # fading stops where the SOC is wholly unknown
_MAX_EXCESS = 9.0  # of the mean innovation's square, so that one fault does not wipe out what is known


@step
def fade(settings: Settings, state: Filter, now: Sample) -> None:
    """P ← s·P + Q for the SOC (eq. 22). Unless given, s exceeds 1 while the innovations are biased."""
    scalars, rate = state.scalars, settings.fading_per_s
    if math.isnan(rate):
        expected = state.h[SOC] ** 2 * state.p[SOC, SOC] + scalars.sample_variance
        excess = scalars.innovation_mean_v**2 / expected - 1.0 if expected > 0.0 else 0.0
        rate = min(max(excess, 0.0), _MAX_EXCESS) / settings.forgetting_s
    growth = (rate * state.p[SOC, SOC] + scalars.adapted_q) * now.dt_s
    state.p[SOC, SOC] += max(min(growth, _MAX_SOC_VARIANCE - state.p[SOC, SOC]), 0.0)


@step
def adapted_r(state: Filter, r: float) -> float:
    """R grows by as much as the innovations scatter beyond what one sample should (eq. 17)."""
    scalars = state.scalars
    scatter = scalars.innovation_mean_square - scalars.innovation_mean_v**2
    return float(r * max(scatter / scalars.sample_variance, 1.0))


@step
def adapt(settings: Settings, state: Filter, now: Sample, r: float) -> None:
    """After the correction: the running moments of the innovation, and Q from the corrections of the SOC."""
    scalars, weight = state.scalars, -math.expm1(-now.span_s / settings.forgetting_s)
    expected = max(scalars.innovation_variance - r, 0.0) + scalars.sample_variance
    limit_v = thresholds.OUTLIER_SIGMAS * math.sqrt(expected)
    error_v = clip(scalars.innovation_v, -limit_v, limit_v)
    error_v *= math.sqrt(scalars.sample_variance / expected)  # the rest is the state's own error
    scalars.innovation_mean_v += weight * (error_v - scalars.innovation_mean_v)
    scalars.innovation_mean_square += weight * (error_v**2 - scalars.innovation_mean_square)
    # Corrections that keep one sign add up over the memory, instead of cancelling.
    bias_per_s = state.gain[SOC] * scalars.innovation_mean_v / now.span_s
    per_s = bias_per_s**2 * max(settings.forgetting_s, now.span_s)
    scalars.adapted_q += weight * (per_s - scalars.adapted_q)
