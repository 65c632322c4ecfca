"""The extended Kalman filter of Rzepka et al. 2021, with the errors that last as states of their own.

The state is SOC, the hysteresis voltage, four lasting errors in units of their σ, and the RC voltages.
"""

import math
from typing import NamedTuple

import numpy as np

from charkit.estimators.noise import (
    Noise,
    hysteresis_variance,
    rc_variance,
    relative_error,
    steady_variance,
    voltage_variance,
)
from charkit.model import circuit
from charkit.model.arrays import Floats
from charkit.model.circuit import HYSTERESIS, HYSTERESIS_SIGMA, OCV_SIGMA, Cell
from charkit.model.compiled import kernel, step

SOC, HYSTERESIS_V, OCV_ERROR, RESISTANCE_ERROR, GAIN_ERROR, OFFSET_ERROR, RC = range(7)

_SLOW_ERROR_SOC, _RESISTANCE_ERROR_SOC = 0.3, 0.1  # the SOC distance over which each changes
_MOST_ERROR = 3.0  # σ
_SLOPE_SOC = 0.04  # half the span over which the OCV's slope is taken
_OUTLIER = 5.0  # σ; a larger innovation counts as this large
_REST_C_RATE = 1.0 / 30.0
_MOST_ITERATIONS = 10
_WITNESSES = 3  # voltages that must agree before the start is believed


class Samples(NamedTuple):
    dt_s: Floats
    current_a: Floats
    voltage_v: Floats
    temperature_c: Floats
    unseen_soc: Floats  # σ of the SOC that may have moved unlogged in each step


class Track(NamedTuple):
    soc: Floats
    soc_sigma: Floats
    voltage_v: Floats
    surprise: Floats  # each innovation, in units of its σ


class Filter(NamedTuple):
    """The state, its covariance, and room to work in."""

    x: Floats
    p: Floats
    elements: Floats  # R0, R1, τ1, ... and their σ, where the filter is now
    voltages: Floats
    decay: Floats  # the diagonal of the transition matrix
    by_current: Floats  # B
    q: Floats  # the diagonal of J·Qp·Jᵀ
    h: Floats
    ph: Floats


def start_filter(cell: Cell, samples: Samples, soc: float, soc_sigma: float) -> Filter:
    """The covariance follows from bounds on each state (eq. 35 to 37)."""
    size = RC + cell.rc_pairs
    tables = np.zeros(cell.circuit.values.shape[3]), np.zeros(cell.voltages.values.shape[3])
    state = Filter(np.zeros(size), np.eye(size), *tables, np.ones(size), *np.zeros((4, size)))
    current_a = abs(samples.current_a[0])
    circuit.look_up(cell.circuit, soc, samples.temperature_c[0], samples.current_a[0], state.elements)
    # A cell that is found at rest may have been stopped only a moment ago.
    rested = current_a < _REST_C_RATE * cell.capacity_ah
    earlier_a = cell.capacity_ah / 3.0 if rested else max(current_a, cell.capacity_ah)
    state.x[SOC] = soc
    state.p[SOC, SOC] = soc_sigma**2
    state.p[HYSTERESIS_V, HYSTERESIS_V] = cell.voltages.values[..., HYSTERESIS].max() ** 2
    state.p[RC:, RC:] = np.diag((state.elements[1 : 1 + 2 * cell.rc_pairs : 2] * earlier_a) ** 2)
    return state


@kernel
def run_filter(cell: Cell, noise: Noise, samples: Samples, state: Filter, out: Track) -> None:
    lowest, highest = min(0.0, cell.voltages.soc[0]), max(1.0, cell.voltages.soc[-1])
    opening_variance, agreed = state.p[SOC, SOC], 0
    for k in range(len(samples.dt_s)):
        current_a, temperature_c = samples.current_a[k], samples.temperature_c[k]
        jump_a = current_a - samples.current_a[max(k - 1, 0)]
        predict(cell, noise, state, samples.dt_s[k], current_a, jump_a, temperature_c)
        state.p[SOC, SOC] += samples.unseen_soc[k] ** 2
        if not math.isnan(samples.voltage_v[k]):
            dt_s = max(samples.dt_s[k], samples.dt_s[max(k - 1, 0)])
            r = voltage_variance(
                noise, state.elements, state.voltages, state.x[RC:], dt_s, current_a, jump_a, temperature_c
            )
            out.surprise[k] = correct(cell, noise, state, samples.voltage_v[k], r, current_a, temperature_c)
            agreed += 1
            if agreed <= _WITNESSES and abs(out.surprise[k]) > _OUTLIER:
                # The wild sample may have been the one that the filter started from.
                state.p[SOC, SOC] += opening_variance
                agreed = 0
        state.x[SOC] = min(max(state.x[SOC], lowest), highest)
        out.soc[k], out.soc_sigma[k] = state.x[SOC], math.sqrt(state.p[SOC, SOC])
        out.voltage_v[k] = measure(cell, noise, state, state.x[SOC], current_a, temperature_c)


@step
def predict(
    cell: Cell,
    noise: Noise,
    state: Filter,
    dt_s: float,
    current_a: float,
    jump_a: float,
    temperature_c: float,
) -> None:
    """x ← f(x, i) and P ← F·P·Fᵀ + Q (eq. 1 to 4, 32)."""
    x, p, elements, decay = state.x, state.p, state.elements, state.decay
    change = circuit.soc_change(cell, current_a * dt_s / 3600.0)
    state.by_current[SOC] = dt_s / 3600.0 / cell.capacity_ah
    by_gain = change * math.hypot(noise.gain, noise.efficiency if change > 0.0 else 0.0)
    _count_charge(state, change, by_gain, noise.offset_a * state.by_current[SOC])
    # Resistance soars near empty. Read there on a loose guess, it would hold a charging cell at that guess.
    likely = max(x[SOC], min(cell.circuit.soc[0], 0.0) + math.sqrt(p[SOC, SOC]))
    circuit.read_elements(cell, likely, temperature_c, current_a, x[-1], current_a, dt_s, elements)
    circuit.look_up(cell.voltages, x[SOC], temperature_c, current_a, state.voltages)

    sigmas = elements[len(elements) // 2 :]
    for j in range(cell.rc_pairs):
        r, tau, n = 2 * j + 1, 2 * j + 2, RC + j
        decay[n] = circuit.rc_decay(dt_s, elements[tau])
        state.q[n] = rc_variance(
            x[n], current_a, dt_s, elements[r], elements[tau], sigmas[r], sigmas[tau], decay[n]
        )
        state.by_current[n] = elements[r] * (1.0 - decay[n])
        x[n] = circuit.relax(x[n], elements[r] * current_a, decay[n])

    n, target_v = HYSTERESIS_V, math.copysign(state.voltages[HYSTERESIS], change)
    decay[n] = circuit.hysteresis_decay(cell.hysteresis_rate, change)
    m_sigma = state.voltages[HYSTERESIS_SIGMA]
    state.q[n] = hysteresis_variance(x[n], target_v, change, m_sigma, noise.hysteresis_rate, decay[n])
    x[n] = circuit.relax(x[n], target_v, decay[n])

    for n, distance in ((OCV_ERROR, _SLOW_ERROR_SOC), (RESISTANCE_ERROR, _RESISTANCE_ERROR_SOC)):
        kept = math.exp(-abs(change) / distance)
        x[n], decay[n], state.q[n] = kept * x[n], kept, 1.0 - kept**2

    # The current may have jumped at any moment of the step.
    s = noise.current_a**2 + jump_a**2 / 12.0
    for a in range(len(x)):
        for b in range(len(x)):
            p[a, b] = p[a, b] * (decay[a] * decay[b]) + s * (state.by_current[a] * state.by_current[b])
        p[a, a] += state.q[a]


@step
def _count_charge(state: Filter, change: float, by_gain: float, by_offset: float) -> None:
    """The one row of F that is not diagonal: the sensor's lasting errors add up in the SOC."""
    x, p = state.x, state.p
    x[SOC] += change + by_gain * x[GAIN_ERROR] + by_offset * x[OFFSET_ERROR]
    for n in range(len(x)):
        p[SOC, n] += by_gain * p[GAIN_ERROR, n] + by_offset * p[OFFSET_ERROR, n]
    for n in range(len(x)):
        p[n, SOC] += by_gain * p[n, GAIN_ERROR] + by_offset * p[n, OFFSET_ERROR]


@step
def measure(
    cell: Cell, noise: Noise, state: Filter, soc: float, current_a: float, temperature_c: float
) -> float:
    """The terminal voltage (eq. 6) with the OCV linearised at `soc`; its derivatives go to `state.h`.

    The slope is a secant, because the wiggles of a measured curve would pass for information.
    Beyond the table the end slope carries on, with less trust, so that the filter finds its way back.
    """
    x, h, knots = state.x, state.h, cell.voltages.soc
    inside = min(max(soc, knots[0]), knots[-1])
    low, high = max(inside - _SLOPE_SOC, knots[0]), min(inside + _SLOPE_SOC, knots[-1])
    low_v = circuit.ocv_at(cell, low, temperature_c, state.voltages)
    h[SOC] = (circuit.ocv_at(cell, high, temperature_c, state.voltages) - low_v) / (high - low)
    ocv_v = circuit.ocv_at(cell, inside, temperature_c, state.voltages) + h[SOC] * (x[SOC] - inside)
    overpotential_v = circuit.overpotential(state.elements[0], current_a, x[RC:])

    beyond_v = 0.5 * h[SOC] * (soc - inside)
    steady = steady_variance(noise, state.elements, x[RC:], temperature_c)
    h[OCV_ERROR] = math.sqrt(steady + state.voltages[OCV_SIGMA] ** 2 + noise.rest_v**2 + beyond_v**2)
    h[RESISTANCE_ERROR] = relative_error(noise, temperature_c) * overpotential_v
    h[HYSTERESIS_V] = 1.0
    for n in range(RC, len(h)):
        h[n] = 1.0
    errors_v = h[OCV_ERROR] * x[OCV_ERROR] + h[RESISTANCE_ERROR] * x[RESISTANCE_ERROR]
    return ocv_v + x[HYSTERESIS_V] + overpotential_v + errors_v


@step
def correct(
    cell: Cell,
    noise: Noise,
    state: Filter,
    voltage_v: float,
    r: float,
    current_a: float,
    temperature_c: float,
) -> float:
    """x ← x + K·e and P ← P − K·S·Kᵀ. Returns the innovation e in units of its σ.

    After a large step the OCV is linearised again. While the band is wider than the slope's span, P
    shrinks only as the flatter side of the band allows: the edge of a plateau says little of the SOC.
    """
    x, p, ph = state.x, state.p, state.ph
    soc, error_v, s = x[SOC], 0.0, r
    for _ in range(_MOST_ITERATIONS):
        error_v = voltage_v - measure(cell, noise, state, soc, current_a, temperature_c)
        s = _innovation_variance(state, r)
        previous, soc = soc, min(max(x[SOC] + ph[SOC] / s * error_v, -0.1), 1.1)
        if abs(soc - previous) < 1e-3:
            break
    surprise, least_s = error_v / math.sqrt(s), (error_v / _OUTLIER) ** 2
    for a in range(len(x)):
        x[a] += ph[a] / max(s, least_s) * error_v
    widest_v = state.voltages[HYSTERESIS] + _MOST_ERROR * state.voltages[HYSTERESIS_SIGMA]
    x[HYSTERESIS_V] = min(max(x[HYSTERESIS_V], -widest_v), widest_v)
    for a in range(OCV_ERROR, RC):
        x[a] = min(max(x[a], -_MOST_ERROR), _MOST_ERROR)
    reach = 2.0 * math.sqrt(p[SOC, SOC])
    if reach > _SLOPE_SOC:
        state.h[SOC] = min(state.h[SOC], _flatter_slope(cell, state, reach, temperature_c))
        s = _innovation_variance(state, r)
    weight = 1.0 / max(s, least_s)
    for a in range(len(x)):
        for b in range(len(x)):
            p[a, b] -= (ph[a] * ph[b]) * weight
    return surprise


@step
def _innovation_variance(state: Filter, r: float) -> float:
    """S = H·P·Hᵀ + R. Leaves P·Hᵀ in `state.ph`."""
    s = r
    for a in range(len(state.x)):
        total = 0.0
        for b in range(len(state.x)):
            total += state.p[a, b] * state.h[b]
        state.ph[a] = total
        s += state.h[a] * total
    return s


@step
def _flatter_slope(cell: Cell, state: Filter, reach: float, temperature_c: float) -> float:
    """The lesser of the OCV's secants from the SOC to `reach` below and above it, within the table."""
    knots, slope = cell.voltages.soc, math.inf
    soc = min(max(state.x[SOC], knots[0]), knots[-1])
    here_v = circuit.ocv_at(cell, soc, temperature_c, state.voltages)
    for end in (max(soc - reach, knots[0]), min(soc + reach, knots[-1])):
        if abs(end - soc) >= _SLOPE_SOC:
            slope = min(
                slope, (circuit.ocv_at(cell, end, temperature_c, state.voltages) - here_v) / (end - soc)
            )
    return slope
