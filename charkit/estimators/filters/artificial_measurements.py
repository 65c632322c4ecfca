"""Capacity and R0 from artificial measurements (Bustos et al. 2022, eq. 35 and 36).

Both equations divide by what may be next to nothing. So the capacity is measured over the whole stretch
since the current last turned, and R0 across a change of the current.
"""

import math

from charkit.estimators.filters.correction import LEAST_TRAVEL
from charkit.estimators.filters.dual_ekf import observable, predict_factors, within_limits
from charkit.estimators.filters.guards import DIVERGED, moment_weight
from charkit.estimators.filters.kalman import clip, dot, reset
from charkit.estimators.filters.noise import factor_variance
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.sif import sliding_share
from charkit.estimators.filters.state import (
    ANCHOR_DOUBT,
    ANCHOR_PER_AH,
    ANCHOR_SOC,
    ANCHOR_VARIANCE,
    COUNTED,
    FURTHEST,
    GAIN_ERROR,
    INNOVATION_V,
    INNOVATION_VARIANCE,
    MEAN_A,
    MEAN_V,
    PER_AH,
    R0,
    SAMPLE_VARIANCE,
    SOC,
    STRAIN,
    TRAVEL,
    Filter,
    Sample,
)
from charkit.model.compiled import step
from charkit.model.packed import Cell

_TURNED = 0.05  # of SOC, back from the furthest point
_RESTING_C_RATE = 0.02
_LEAST_HEARD = 0.1


@step
def drift(settings: Settings, state: Filter, now: Sample) -> None:
    memory = state.memory
    wander = factor_variance(settings, PER_AH, now.dt_s, memory[COUNTED])
    memory[ANCHOR_DOUBT] += wander
    state.p[GAIN_ERROR, GAIN_ERROR] += wander
    predict_factors(settings, state, now)


@step
def measure_r0(cell: Cell, settings: Settings, state: Filter, now: Sample, r: float, sliding: bool) -> None:
    """Eq. 35. Taken on the changes of current and innovation, it is blind to errors of the SOC."""
    memory, changes, before = state.memory, settings.only_observable, state.factors[R0]
    current_a = now.current_a - changes * memory[MEAN_A]
    if observable(cell, settings, state, now, R0) and abs(current_a) > _RESTING_C_RATE * cell.capacity_ah:
        ohmic_v = state.elements[0] * current_a
        # Where the state is in doubt or has been off, a change of the current brings more than R0 to light.
        unsettled = memory[MEAN_V] ** 2 + max(memory[INNOVATION_VARIANCE] - r, 0.0)
        usual_v = memory[SAMPLE_VARIANCE] + changes * (memory[SAMPLE_VARIANCE] + unsettled)
        noise = usual_v * max(10.0 / now.stands_s, 1.0) if changes else r
        noise = noise if math.isnan(settings.factor_r) else settings.factor_r
        error = (memory[INNOVATION_V] - changes * memory[MEAN_V]) / ohmic_v
        usual = usual_v / ohmic_v**2
        state.factors[R0], state.s[R0, R0] = _weighed(
            settings, R0, state.factors[R0], state.s[R0, R0], error, noise / ohmic_v**2, usual, sliding
        )
    # The recent innovations, as they would have been with the state and R0 of now.
    weight = moment_weight(now)
    mean_v = state.elements[0] * (memory[MEAN_A] + weight * (now.current_a - memory[MEAN_A]))
    corrected_v = dot(state.h, state.gain) * memory[INNOVATION_V] + mean_v * (
        state.factors[R0] / before - 1.0
    )
    memory[MEAN_V] += weight * (memory[INNOVATION_V] - memory[MEAN_V]) - corrected_v


@step
def measure_capacity(cell: Cell, settings: Settings, state: Filter, now: Sample, sliding: bool) -> None:
    """Eq. 36 on the stretch so far. It replaces the last step's measurement, and does not add to it."""
    memory, soc, variance = state.memory, state.x[SOC], state.p[SOC, SOC]
    travel, unheard_v = memory[TRAVEL] * state.factors[PER_AH], dot(state.h, state.by_factor[:, PER_AH])
    for a in range(len(state.x)):
        state.by_factor[a, PER_AH] -= state.gain[a] * unheard_v
    # A start that has since become better known is the better anchor.
    early = variance + memory[ANCHOR_DOUBT] * travel**2 < 0.5 * memory[ANCHOR_VARIANCE]
    if memory[STRAIN] > DIVERGED:  # what the stretch has shown cannot be believed
        state.factors[PER_AH], state.s[PER_AH, PER_AH] = memory[ANCHOR_PER_AH], memory[ANCHOR_DOUBT]
        anchor(settings, state)
    elif early or abs(memory[TRAVEL]) < memory[FURTHEST] - _TURNED:
        anchor(settings, state)
    elif abs(travel) > LEAST_TRAVEL and abs(now.current_a) > _RESTING_C_RATE * cell.capacity_ah:
        # The filter has moved the SOC only the share `heard` of the way from the count to the voltage's.
        heard = clip(1.0 - state.by_factor[SOC, PER_AH] / travel, _LEAST_HEARD, 1.0)
        before = state.factors[PER_AH]
        error = (
            before * (1.0 + ((soc - memory[ANCHOR_SOC]) / travel - 1.0) / heard) / memory[ANCHOR_PER_AH] - 1.0
        )
        noise = (variance / heard + memory[ANCHOR_VARIANCE]) / travel**2
        state.factors[PER_AH], state.s[PER_AH, PER_AH] = _weighed(
            settings, PER_AH, memory[ANCHOR_PER_AH], memory[ANCHOR_DOUBT], error, noise, noise, sliding
        )
        _recount(state, state.factors[PER_AH] / before)


@step
def _recount(state: Filter, ratio: float) -> None:
    """Move the state to where it would be, had the whole stretch been counted with the new capacity."""
    for a in range(len(state.x)):
        state.x[a] += state.by_factor[a, PER_AH] * (ratio - 1.0)
        state.by_factor[a, PER_AH] *= ratio


@step
def anchor(settings: Settings, state: Filter) -> None:
    """Begin a new stretch. The state filter allows for the capacity's error, and leaves it alone."""
    memory = state.memory
    memory[ANCHOR_SOC], memory[ANCHOR_VARIANCE] = state.x[SOC], state.p[SOC, SOC]
    memory[ANCHOR_PER_AH], memory[ANCHOR_DOUBT] = state.factors[PER_AH], state.s[PER_AH, PER_AH]
    memory[TRAVEL] = memory[FURTHEST] = 0.0
    for a in range(len(state.x)):
        state.by_factor[a, PER_AH] = 0.0
    reset(state.p, GAIN_ERROR, memory[ANCHOR_DOUBT] + settings.gain**2)


@step
def _weighed(
    settings: Settings,
    factor: int,
    value: float,
    variance: float,
    error: float,
    noise: float,
    usual: float,
    sliding: bool,
) -> tuple[float, float]:
    """The factor and its variance after a measurement that is off by the share `error`.

    `usual` is the variance of one such error, and `noise` allows for its neighbours being alike.
    """
    share = variance / (variance + noise)
    if sliding:
        share = sliding_share(error, math.sqrt(variance + usual), share, settings.deltas[2 + factor])
    return within_limits(factor, value * (1.0 + share * error)), (
        1.0 - share
    ) ** 2 * variance + share**2 * noise
