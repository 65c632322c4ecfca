"""The model's two halves, which all filters share: the step, and the voltage (Rzepka et al. 2021)."""

import math

from charkit.estimators.filters import noise
from charkit.estimators.filters.kalman import clip, dot
from charkit.estimators.filters.ocv_slopes import AGED_PAIRS, AGED_R0, BY_CAPACITY, SLOPE
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import (
    BASE_V,
    BY_OFFSET,
    BY_PER_AH_V,
    COUNTED,
    FURTHEST,
    GAIN_ERROR,
    HYSTERESIS_V,
    OCV_ERROR,
    OFFSET_ERROR,
    PAIR_C,
    PAIR_R,
    PER_AH,
    R0,
    RC,
    RESISTANCE_ERROR,
    SOC,
    TRAVEL,
    Filter,
    Sample,
)
from charkit.model import layout
from charkit.model.compiled import step
from charkit.model.elements.capacity import soc_change
from charkit.model.elements.lag import Interval, Response, one_row
from charkit.model.layout import HYSTERESIS, HYSTERESIS_SIGMA, OCV
from charkit.model.lookup import OperatingPoint, look_up
from charkit.model.packed import Cell
from charkit.model.step import Hysteresis, read_circuit, stepper

_OCV_ERROR_SOC, _RESISTANCE_ERROR_SOC = 0.3, 0.1  # the SOC distance over which each changes
_BEYOND_CAPACITY = 0.05  # how far the OCV is carried on past the capacities that the set knows


@step
def predict(cell: Cell, settings: Settings, state: Filter, now: Sample) -> None:
    """x ← f(x, i) and P ← F·P·Fᵀ + Q (eq. 1 to 4, 32)."""
    x, p, decay, q, by_current = state.x, state.p, state.decay, state.q, state.by_current
    change = _count_charge(cell, settings, state, now)
    read_voltages(cell, state, x[SOC], x[GAIN_ERROR], now)
    row = one_row(now.dt_s, now.current_a, change)
    _read_circuit(cell, settings, state, now, row)
    hysteresis, q[HYSTERESIS_V] = (
        Hysteresis(x[HYSTERESIS_V], state.voltages[HYSTERESIS], cell.hysteresis_rate),
        0.0,
    )
    context = cell.hysteresis_rate, settings, state
    _, x[HYSTERESIS_V] = _advance(context, row, now.current_a, state.elements, x[RC:], hysteresis)
    if settings.lasting:
        for n, distance in ((OCV_ERROR, _OCV_ERROR_SOC), (RESISTANCE_ERROR, _RESISTANCE_ERROR_SOC)):
            decay[n] = 1.0 / (1.0 + abs(change) / distance)
            x[n], q[n] = decay[n] * x[n], 1.0 - decay[n] ** 2
    if settings.joint:
        q[GAIN_ERROR] = (1.0 + x[GAIN_ERROR]) ** 2 * noise.factor_variance(settings, PER_AH, now.dt_s, change)
    for given in range(len(settings.q)):
        if not math.isnan(settings.q[given]):
            n = given if given <= HYSTERESIS_V else given - 2 + RC
            q[n], by_current[n] = settings.q[given] * now.dt_s, 0.0

    # The current may have jumped at any moment of the step.
    s = settings.current_a**2 + settings.lasting * now.jump_a**2 / 12.0
    for a in range(len(x)):
        for b in range(len(x)):
            p[a, b] = p[a, b] * (decay[a] * decay[b]) + s * (by_current[a] * by_current[b])
        p[a, a] += q[a]


@step
def _count_charge(cell: Cell, settings: Settings, state: Filter, now: Sample) -> float:
    """The one row of F that is not diagonal: the errors of gain, offset and efficiency add up in the SOC."""
    x, p = state.x, state.p
    per_ampere = now.dt_s / 3600.0 / cell.capacity_ah * state.factors[PER_AH]
    counted = soc_change(now.current_a * now.dt_s / 3600.0, cell.capacity_ah, cell.coulombic_efficiency)
    by_gain, lost_a = counted * state.factors[PER_AH], settings.efficiency * max(now.current_a, 0.0)
    by_offset = settings.lasting * per_ampere * math.sqrt(settings.offset_a**2 + lost_a**2)
    state.by_current[SOC], state.q[SOC] = per_ampere, 0.0 if settings.lasting else (per_ampere * lost_a) ** 2
    state.memory[COUNTED], state.memory[BY_OFFSET] = counted, by_offset
    state.memory[TRAVEL] += counted
    state.memory[FURTHEST] = max(state.memory[FURTHEST], abs(state.memory[TRAVEL]))
    change = by_gain * (1.0 + x[GAIN_ERROR])
    x[SOC] += change + by_offset * x[OFFSET_ERROR]
    for n in range(len(x)):
        p[SOC, n] += by_gain * p[GAIN_ERROR, n] + by_offset * p[OFFSET_ERROR, n]
    for n in range(len(x)):
        p[n, SOC] += by_gain * p[n, GAIN_ERROR] + by_offset * p[n, OFFSET_ERROR]
    return float(change)


@step
def _read_circuit(cell: Cell, settings: Settings, state: Filter, now: Sample, row: Interval) -> None:
    """With the tracked factors applied to the values, and not to their σ."""
    x, elements, factors, soc = state.x, state.elements, state.factors, state.x[SOC]
    if settings.lasting:
        # Resistance soars at the end of a discharge. Read there on a loose guess, or while the cell is being
        # charged, it would pass for a SOC that is lower still.
        soc = max(soc, min(cell.circuit.soc[0], 0.0) + min(math.sqrt(state.p[SOC, SOC]), 0.5))
        if now.current_a > 0.0 and x[-1] >= 0.0:
            soc = max(soc, settings.knee_soc)
    at = OperatingPoint(cell.circuit, now.temperature_c, now.current_a)
    read_circuit(at, row, soc, cell.surface_soc_per_v, x[RC:], elements)
    elements[layout.R0] *= factors[R0] * state.voltages[AGED_R0]
    for pair in range(cell.rc_pairs):
        elements[layout.r_column(pair)] *= factors[PAIR_R] * state.voltages[AGED_PAIRS]
        elements[layout.tau_column(pair)] *= factors[PAIR_R] * factors[PAIR_C]


@step
def _pair_noise(context: tuple[float, Settings, Filter], pair: int, mean: Response, end: Response) -> None:
    """An RC pair's entries of F, B and J·Qp·Jᵀ (eq. 17, 18)."""
    _, settings, state = context
    elements, factors, n = state.elements, state.factors, RC + pair
    r, tau = layout.r_column(pair), layout.tau_column(pair)
    r_share = layout.sigma_of(elements, r) * factors[PAIR_R] * state.voltages[AGED_PAIRS] / elements[r]
    tau_share = layout.sigma_of(elements, tau) * factors[PAIR_R] * factors[PAIR_C] / elements[tau]
    state.decay[n], state.by_current[n] = end.decay, elements[r] * (1.0 - end.decay)
    state.by_r[n], state.by_tau[n] = elements[r] * end.by_gain, end.by_log_tau
    one_step = (state.by_r[n] * r_share) ** 2 + (state.by_tau[n] * tau_share) ** 2
    state.q[n] = noise.lag_variance(settings, one_step, end.decay)


@step
def _hysteresis_noise(context: tuple[float, Settings, Filter], mean: Response, end: Response) -> None:
    rate, settings, state = context
    of_magnitude_v = end.by_gain * state.voltages[HYSTERESIS_SIGMA]
    of_rate_v = end.by_log_tau * settings.hysteresis_rate / rate
    state.decay[HYSTERESIS_V] = end.decay
    state.q[HYSTERESIS_V] = noise.lag_variance(settings, of_magnitude_v**2 + of_rate_v**2, end.decay)


_advance = stepper(_pair_noise, _hysteresis_noise)


@step
def capacity_share(state: Filter, gain_error: float) -> float:
    return float(1.0 / (state.factors[PER_AH] * max(1.0 + gain_error, 0.1)))


@step
def read_voltages(cell: Cell, state: Filter, soc: float, gain_error: float, now: Sample) -> float:
    """Fill `state.voltages`, and return the OCV. Beyond its table, the OCV's slopes carry on."""
    grid, voltages, capacity = cell.voltages, state.voltages, capacity_share(state, gain_error)
    look_up(grid, soc, now.temperature_c, capacity, voltages)
    beyond = capacity - clip(capacity, grid.current_a[0], grid.current_a[-1])
    voltages[OCV] += voltages[BY_CAPACITY] * clip(beyond, -_BEYOND_CAPACITY, _BEYOND_CAPACITY)
    voltages[BY_CAPACITY] *= abs(beyond) < _BEYOND_CAPACITY
    voltages[OCV] += voltages[SLOPE] * (soc - clip(soc, grid.soc[0], grid.soc[-1]))
    return float(voltages[OCV])


@step
def linearise(cell: Cell, settings: Settings, state: Filter, soc: float, now: Sample) -> None:
    """The voltage (eq. 6) as BASE_V + H·x, about the SOC at which the voltages were last read.

    Beyond the table the OCV is trusted less, so that the filter finds its way back.
    """
    x, h, voltages, knots = state.x, state.h, state.voltages, cell.voltages.soc
    by_per_ah = state.memory[BY_PER_AH_V] = -voltages[BY_CAPACITY] * capacity_share(state, x[GAIN_ERROR])
    h[SOC], h[HYSTERESIS_V] = voltages[SLOPE], 1.0
    h[GAIN_ERROR] = by_per_ah / max(1.0 + x[GAIN_ERROR], 0.1) if settings.joint else 0.0
    ohmic_v = overpotential_v = state.elements[0] * now.current_a
    for n in range(RC, len(x)):
        h[n] = 1.0
        overpotential_v += x[n]
    if settings.lasting:
        relative = noise.relative_variance(settings, state, now)
        beyond_v = 0.5 * h[SOC] * (soc - clip(soc, knots[0], knots[-1]))
        slow = noise.rest_variance(settings, state) + noise.steady_variance(state, relative) + beyond_v**2
        h[OCV_ERROR], h[RESISTANCE_ERROR] = math.sqrt(slow), math.sqrt(relative) * overpotential_v
    state.memory[BASE_V] = voltages[OCV] + ohmic_v - h[SOC] * soc - h[GAIN_ERROR] * x[GAIN_ERROR]


@step
def voltage(state: Filter) -> float:
    return float(state.memory[BASE_V] + dot(state.h, state.x))
