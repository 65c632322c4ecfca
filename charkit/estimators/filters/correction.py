"""The Kalman gain: plain, with a recomputed Jacobian, and unscented."""

import math

from charkit.estimators.filters.kalman import clip, innovation_variance, shrink, shrinks
from charkit.estimators.filters.ocv_slopes import SLOPE_SOC
from charkit.estimators.filters.prediction import linearise, read_voltages, voltage
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import (
    BASE_V,
    FURTHEST,
    GAIN_ERROR,
    INNOVATION_V,
    INNOVATION_VARIANCE,
    OCV_ERROR,
    RESISTANCE_ERROR,
    SAMPLE_VARIANCE,
    SOC,
    Filter,
    Sample,
)
from charkit.model.compiled import part, step
from charkit.model.packed import Cell

OUTLIER = 5.0  # σ; a larger innovation counts as this large
LEAST_TRAVEL = 0.05  # of SOC, to show the capacity
_MOST_ITERATIONS = 10
_SETTLED_SOC = 1e-3
_KNEE = 2.0  # times as steep as its flatter side
_SPREAD = math.sqrt(3.0)  # of the sigma points, which then match a Gaussian's fourth moment


@step
def innovate(cell: Cell, settings: Settings, state: Filter, now: Sample, r: float) -> None:
    """The innovation, its variance and P·Hᵀ. For a large correction, the OCV is linearised at its end."""
    expect(state, now, r)
    if settings.lasting and abs(_aim(state) - state.x[SOC]) > _SETTLED_SOC:
        _iterate(cell, settings, state, now, r)
    if _wide(settings, state):
        _mind_a_knee(cell, state, now, r)


@step
def _wide(settings: Settings, state: Filter) -> bool:
    return bool(settings.lasting and 4.0 * state.p[SOC, SOC] > SLOPE_SOC**2)


@part
def _mind_a_knee(cell: Cell, state: Filter, now: Sample, r: float) -> None:
    """There the voltage moves the SOC no more than it narrows the band, or it would hold it for ever."""
    slope, aim = state.h[SOC], _aim(state)
    flatter = _flatter_slope(cell, state, now, aim)
    if slope > _KNEE * flatter:
        state.h[SOC] = flatter
        state.memory[BASE_V] += (slope - flatter) * aim
        expect(state, now, r)


@part
def _flatter_slope(cell: Cell, state: Filter, now: Sample, soc: float) -> float:
    """The least of the OCV's own slope, and of its secants to the ends of the 2σ band."""
    knots, reach, flatter = cell.voltages.soc, 2.0 * math.sqrt(state.p[SOC, SOC]), state.h[SOC]
    soc, gain_error = clip(soc, knots[0], knots[-1]), state.x[GAIN_ERROR]
    for end in (max(soc - reach, knots[0]), min(soc + reach, knots[-1])):
        end_v = read_voltages(cell, state, end, gain_error, now)
        rise_v = end_v - read_voltages(cell, state, soc, gain_error, now)
        if abs(end - soc) >= SLOPE_SOC:
            flatter = min(flatter, rise_v / (end - soc))
    return float(flatter)


@step
def expect(state: Filter, now: Sample, r: float) -> None:
    state.memory[INNOVATION_V] = now.voltage_v - voltage(state)
    state.memory[INNOVATION_VARIANCE] = innovation_variance(state.p, state.h, r, state.ph)


@step
def _aim(state: Filter) -> float:
    change = state.ph[SOC] / state.memory[INNOVATION_VARIANCE] * state.memory[INNOVATION_V]
    return clip(state.x[SOC] + change, -0.1, 1.1)


@part
def _iterate(cell: Cell, settings: Settings, state: Filter, now: Sample, r: float) -> None:
    for _ in range(_MOST_ITERATIONS):
        soc = _aim(state)
        read_voltages(cell, state, soc, state.x[GAIN_ERROR], now)
        linearise(cell, settings, state, soc, now)
        expect(state, now, r)
        if abs(_aim(state) - soc) < _SETTLED_SOC:
            break


@step
def surprise_of(settings: Settings, state: Filter, r: float, explained: float) -> float:
    """The innovation's square over what one voltage should have, which is less than an R for lasting errors.

    `explained` is the variance that the state filter does not know of.
    """
    memory = state.memory
    own = memory[SAMPLE_VARIANCE] if math.isnan(settings.r) else r
    return float(memory[INNOVATION_V] ** 2 / (max(memory[INNOVATION_VARIANCE] - r, 0.0) + own + explained))


@step
def guarded_variance(settings: Settings, state: Filter, r: float, explained: float) -> float:
    """S, raised for an outlier."""
    excess = surprise_of(settings, state, r, explained) / OUTLIER**2 * settings.lasting
    return float(state.memory[INNOVATION_VARIANCE] * max(excess, 1.0))


@step
def is_wild(state: Filter, guarded: float) -> bool:
    return bool(guarded > state.memory[INNOVATION_VARIANCE])


@step
def kalman_gain(settings: Settings, state: Filter, s: float) -> None:
    weight = 1.0 / s
    for a in range(len(state.x)):
        state.gain[a] = state.ph[a] * weight
    if not settings.learns_errors:  # they only widen the band (Schmidt)
        state.gain[OCV_ERROR] = state.gain[RESISTANCE_ERROR] = 0.0
    variance = state.p[GAIN_ERROR, GAIN_ERROR]
    if settings.joint and settings.only_observable and state.h[GAIN_ERROR] == 0.0 and variance > 0.0:
        lever = state.p[SOC, GAIN_ERROR] / variance
        state.gain[GAIN_ERROR] *= shows_capacity(
            state, lever, variance, state.p[SOC, SOC] - lever**2 * variance
        )


@step
def shows_capacity(state: Filter, lever: float, variance: float, soc_variance: float) -> bool:
    """Whether the SOC hangs on the capacity by a long lever, or by more than on all else."""
    if abs(lever) > LEAST_TRAVEL:
        return True
    return bool(state.memory[FURTHEST] > LEAST_TRAVEL and lever**2 * variance > soc_variance)


@step
def correct(cell: Cell, settings: Settings, state: Filter, now: Sample, r: float, s: float) -> None:
    """x ← x + K·e, and P to match, for any gain K."""
    for a in range(len(state.x)):
        state.x[a] += state.gain[a] * state.memory[INNOVATION_V]
    if _wide(settings, state):
        s = _on_the_flatter_side(cell, state, now, r, s)
    elif settings.recompute:
        s = _recomputed(cell, settings, state, now, r, s)
    shrink(state.p, state.gain, state.ph, s)


@part
def _on_the_flatter_side(cell: Cell, state: Filter, now: Sample, r: float, s: float) -> float:
    """While the band is wide, P shrinks only as its flatter side allows: a plateau's edge says little."""
    slope, flatter = state.h[SOC], _flatter_slope(cell, state, now, state.x[SOC])
    if flatter >= slope:
        return s
    state.h[SOC] = flatter
    s = innovation_variance(state.p, state.h, r + s - state.memory[INNOVATION_VARIANCE], state.ph)
    state.h[SOC] = slope
    for a in range(len(state.x)):
        state.gain[a] = state.ph[a] / s * (state.gain[a] != 0.0)
    return s


@part
def _recomputed(cell: Cell, settings: Settings, state: Filter, now: Sample, r: float, s: float) -> float:
    """H at the corrected state, with the old gain, if that lowers P (Jiang et al. 2024, section II-A)."""
    read_voltages(cell, state, state.x[SOC], state.x[GAIN_ERROR], now)
    linearise(cell, settings, state, state.x[SOC], now)
    new = innovation_variance(state.p, state.h, r + s - state.memory[INNOVATION_VARIANCE], state.ph)
    if shrinks(state.p, state.gain, state.ph, new):
        return new
    for a in range(len(state.x)):
        state.ph[a] = state.gain[a] * s
    return s


@step
def unscented(cell: Cell, state: Filter, now: Sample) -> float:
    """Put the sigma points' mean and slopes in place of the OCV's. Returns the variance that those miss.

    The voltage is linear in all states but SOC and capacity, so only those two need points.
    """
    x, p, h = state.x, state.p, state.h
    soc, gain_error = x[SOC], x[GAIN_ERROR]
    along = math.sqrt(max(p[SOC, SOC], 1e-16))  # the Cholesky factor of their covariance
    with_it = p[GAIN_ERROR, SOC] / along
    across = math.sqrt(max(p[GAIN_ERROR, GAIN_ERROR] - with_it**2, 1e-16))
    up_v = read_voltages(cell, state, soc + _SPREAD * along, gain_error + _SPREAD * with_it, now)
    down_v = read_voltages(cell, state, soc - _SPREAD * along, gain_error - _SPREAD * with_it, now)
    left_v = read_voltages(cell, state, soc, gain_error + _SPREAD * across, now)
    right_v = read_voltages(cell, state, soc, gain_error - _SPREAD * across, now)
    middle_v = read_voltages(cell, state, soc, gain_error, now)
    bends_v = (up_v + down_v) / 2.0 - middle_v, (left_v + right_v) / 2.0 - middle_v
    by_gain = (left_v - right_v) / (2.0 * _SPREAD * across)
    by_soc = ((up_v - down_v) / (2.0 * _SPREAD) - by_gain * with_it) / along
    shift_v = (bends_v[0] + bends_v[1]) / _SPREAD**2
    state.memory[BASE_V] += shift_v + (h[SOC] - by_soc) * soc + (h[GAIN_ERROR] - by_gain) * gain_error
    h[SOC], h[GAIN_ERROR] = by_soc, by_gain
    return (bends_v[0] ** 2 + bends_v[1] ** 2) / _SPREAD**2 - shift_v**2
