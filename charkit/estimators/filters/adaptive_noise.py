"""Noise that adapts to the innovations, and a fading factor (Yang et al. 2021, eq. 16 to 22).

The paper's Q and R can turn negative. Here they only add to the derived ones.
"""

import math

from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import (
    ADAPTED_Q,
    INNOVATION_V,
    INNOVATION_VARIANCE,
    MEAN_SQUARE_V,
    MEAN_V,
    SAMPLE_VARIANCE,
    SOC,
    Filter,
    Sample,
)
from charkit.model.compiled import step

_WIDEST = 1.0  # variance of the SOC
_MOST_EXCESS = 9.0


@step
def fade(settings: Settings, state: Filter, now: Sample) -> None:
    """P ← s·P + Q for the SOC (eq. 22). Unless given, s exceeds 1 while the innovations lean one way."""
    memory, rate = state.memory, settings.fading_per_s
    if math.isnan(rate):
        expected = state.h[SOC] ** 2 * state.p[SOC, SOC] + memory[SAMPLE_VARIANCE]
        excess = memory[MEAN_V] ** 2 / expected - 1.0 if expected > 0.0 else 0.0
        rate = min(max(excess, 0.0), _MOST_EXCESS) / settings.forgetting_s
    growth = (rate * state.p[SOC, SOC] + memory[ADAPTED_Q]) * now.dt_s
    state.p[SOC, SOC] += max(min(growth, _WIDEST - state.p[SOC, SOC]), 0.0)


@step
def adapted_r(state: Filter, r: float) -> float:
    """R grows by as much as the innovations scatter beyond what one sample should (eq. 17)."""
    memory = state.memory
    return float(r * max((memory[MEAN_SQUARE_V] - memory[MEAN_V] ** 2) / memory[SAMPLE_VARIANCE], 1.0))


@step
def adapt(settings: Settings, state: Filter, now: Sample, r: float) -> None:
    """After the correction: the running moments of the innovation, and Q from the corrections of the SOC."""
    memory, weight = state.memory, -math.expm1(-now.stands_s / settings.forgetting_s)
    expected = max(memory[INNOVATION_VARIANCE] - r, 0.0) + memory[SAMPLE_VARIANCE]
    error_v = math.copysign(min(abs(memory[INNOVATION_V]), 5.0 * math.sqrt(expected)), memory[INNOVATION_V])
    error_v *= math.sqrt(memory[SAMPLE_VARIANCE] / expected)  # the rest is the state's own error
    memory[MEAN_V] += weight * (error_v - memory[MEAN_V])
    memory[MEAN_SQUARE_V] += weight * (error_v**2 - memory[MEAN_SQUARE_V])
    # Corrections that keep one sign add up over the memory, instead of cancelling.
    per_s = (state.gain[SOC] * memory[MEAN_V] / now.stands_s) ** 2 * max(settings.forgetting_s, now.stands_s)
    memory[ADAPTED_Q] += weight * (per_s - memory[ADAPTED_Q])
