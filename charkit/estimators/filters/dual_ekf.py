"""A second EKF for the parameters, with the total derivative (Wassiliadis et al. 2018, eq. 9 and 10).

Its measurement noise is the state filter's innovation variance, and the state follows each change of a
parameter. The pair is then Friedland's two-stage filter, and has nothing to tune. The textbook form does
without the second step, and leaves the parameters' doubt out of the band.
"""

import math

from charkit.estimators.filters.correction import is_wild, shows_capacity
from charkit.estimators.filters.kalman import clip, innovation_variance, shrink
from charkit.estimators.filters.noise import factor_variance
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import (
    BY_OFFSET,
    BY_PER_AH_V,
    COUNTED,
    FACTORS,
    GAIN_ERROR,
    INNOVATION_V,
    MEAN_A,
    OFFSET_ERROR,
    PAIR_C,
    PAIR_R,
    PER_AH,
    R0,
    RC,
    SOC,
    Filter,
    Sample,
)
from charkit.model.compiled import step
from charkit.model.packed import Cell

_LEAST_C_RATE = 0.1  # by which the current must differ from that of the last moments, to show a resistance
_LONGEST_STEP = 0.5  # of a logarithm
_FURTHEST = (3.0, 10.0)  # times the set's capacity and resistances, either way


@step
def observable(cell: Cell, settings: Settings, state: Filter, now: Sample, factor: int) -> bool:
    if not settings.only_observable:
        return True
    if factor == PER_AH:
        return shows_capacity(state, state.by_factor[SOC, PER_AH], state.s[PER_AH, PER_AH], state.p[SOC, SOC])
    return bool(abs(now.current_a - state.memory[MEAN_A]) > _LEAST_C_RATE * cell.capacity_ah)


@step
def within_limits(factor: int, value: float) -> float:
    most = _FURTHEST[min(factor, R0)]
    return clip(value, 1.0 / most, most)


@step
def predict_factors(settings: Settings, state: Filter, now: Sample) -> None:
    """S ← S + Q, and dx/dθ ← ∂f/∂θ + F·dx/dθ (eq. 9c). A factor with no variance is not tracked."""
    d, memory = state.by_factor, state.memory
    by_gain = memory[COUNTED] * state.factors[PER_AH]
    for f in range(FACTORS):
        if state.s[f, f] > 0.0:
            state.s[f, f] += factor_variance(settings, f, now.dt_s, by_gain)
        d[SOC, f] += by_gain * d[GAIN_ERROR, f] + memory[BY_OFFSET] * d[OFFSET_ERROR, f]
        for a in range(len(d)):
            d[a, f] *= state.decay[a]
    d[SOC, PER_AH] += by_gain * (1.0 + state.x[GAIN_ERROR])
    for n in range(RC, len(d)):
        d[n, PAIR_R] += state.by_r[n] + state.by_tau[n]
        d[n, PAIR_C] += state.by_tau[n]


@step
def voltage_doubt(state: Filter, now: Sample) -> float:
    """C·S·Cᵀ, with the total derivative C = ∂g/∂θ + H·dx/dθ (eq. 9b), which is left in `state.c`."""
    for f in range(FACTORS):
        total = 0.0
        for a in range(len(state.h)):
            total += state.h[a] * state.by_factor[a, f]
        state.c[f] = total
    state.c[PER_AH] += state.memory[BY_PER_AH_V]
    state.c[R0] += state.elements[0] * now.current_a
    return innovation_variance(state.s, state.c, 0.0, state.sc)


@step
def correct_factors(
    cell: Cell, settings: Settings, state: Filter, now: Sample, doubt: float, r: float
) -> None:
    """After the state's correction. `doubt` is from `voltage_doubt`."""
    d, s = state.by_factor, doubt + (r if math.isnan(settings.factor_r) else settings.factor_r)
    for f in range(FACTORS):
        heard = not is_wild(state, r) and observable(cell, settings, state, now, f)
        state.factor_gain[f] = state.sc[f] / s if heard else 0.0
    for f in range(FACTORS):
        change = clip(state.factor_gain[f] * state.memory[INNOVATION_V], -_LONGEST_STEP, _LONGEST_STEP)
        before = state.factors[f]
        state.factors[f] = within_limits(f, before * (1.0 + change if change > 0.0 else 1.0 / (1.0 - change)))
        change *= settings.lasting and state.factors[f] != before
        for a in range(len(d)):
            d[a, f] -= state.gain[a] * state.c[f]  # eq. 9d
            state.x[a] += d[a, f] * change
    shrink(state.s, state.factor_gain, state.sc, s)


@step
def soc_doubt(state: Filter) -> float:
    """What the parameters' errors add to the variance of the SOC."""
    return innovation_variance(state.s, state.by_factor[SOC], 0.0, state.sc)
