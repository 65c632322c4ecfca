"""The model's two halves, which all filters share: the step, and the voltage (Rzepka et al. 2021)."""

import math

from charkit.estimators.filters import noise, state_vector, thresholds
from charkit.estimators.filters.kalman import clip, dot
from charkit.estimators.filters.ocv_table import AGED_PAIRS, AGED_R0, BY_CAPACITY, SLOPE
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import INV_CAPACITY, PAIR_C, PAIR_R, SERIES_R, Filter, Sample
from charkit.estimators.filters.state_vector import GAIN_ERROR, HYSTERESIS_V, OFFSET_ERROR, RC, SOC
from charkit.model.compiled import step
from charkit.model.elements.capacity import soc_change
from charkit.model.elements.lag import Interval, Response, one_row
from charkit.model.layout import HYSTERESIS, HYSTERESIS_SIGMA, OCV, R0, r_column, sigma_of, tau_column
from charkit.model.lookup import Grid, OperatingPoint, look_up
from charkit.model.packed import Cell
from charkit.model.step import Hysteresis, read_circuit, stepper

_NoiseContext = tuple[float, Settings, Filter]  # the first is the hysteresis rate


@step
def predict(cell: Cell, settings: Settings, state: Filter, now: Sample) -> None:
    """x ← f(x, i) and P ← F·P·Fᵀ + Q (eq. 1 to 4, 32)."""
    x, p, decay, q, by_current = state.x, state.p, state.decay, state.q, state.by_current
    change = _count_charge(cell, settings, state, now)
    read_voltages(settings, state, x[SOC], x[GAIN_ERROR], now)
    row = one_row(now.dt_s, now.current_a, change)
    _read_circuit(cell, settings, state, now, row)
    hysteresis = Hysteresis(x[HYSTERESIS_V], state.voltages[HYSTERESIS], cell.hysteresis_rate)
    context, q[HYSTERESIS_V] = (cell.hysteresis_rate, settings, state), 0.0
    _, x[HYSTERESIS_V] = _step_circuit(context, row, now.current_a, state.circuit, x[RC:], hysteresis)
    if settings.correlated_errors:
        _decay_error(state, state_vector.OCV_ERROR, abs(change) / noise.OCV_CORRELATION_SOC)
        _decay_error(state, state_vector.RESISTANCE_ERROR, abs(change) / noise.RESISTANCE_CORRELATION_SOC)
    if settings.joint:
        drift = noise.drift_variance(settings, INV_CAPACITY, now.dt_s, change)
        q[GAIN_ERROR] = (1.0 + x[GAIN_ERROR]) ** 2 * drift
    for n in range(len(x)):
        if not math.isnan(settings.q[n]):
            q[n], by_current[n] = settings.q[n] * now.dt_s, 0.0

    # The current may have jumped at any moment of the step: an even spread, whose variance is 1/12.
    s = settings.current_sigma_a**2 + settings.correlated_errors * now.jump_a**2 / 12.0
    for a in range(len(x)):
        for b in range(len(x)):
            p[a, b] = p[a, b] * (decay[a] * decay[b]) + s * (by_current[a] * by_current[b])
        p[a, a] += q[a]


@step
def _decay_error(state: Filter, n: int, distance: float) -> None:
    """A Gauss-Markov error of unit variance, over a `distance` in correlation lengths."""
    decay = state.decay[n] = 1.0 / (1.0 + distance)
    state.x[n], state.q[n] = decay * state.x[n], 1.0 - decay**2


@step
def _count_charge(cell: Cell, settings: Settings, state: Filter, now: Sample) -> float:
    """The one row of F that is not diagonal: the errors of gain, offset and efficiency add up in the SOC."""
    x, p, scalars, correlated = state.x, state.p, state.scalars, settings.correlated_errors
    per_ampere = now.dt_s / 3600.0 / cell.capacity_ah * state.factors[INV_CAPACITY]
    counted = soc_change(now.current_a * now.dt_s / 3600.0, cell.capacity_ah, cell.coulombic_efficiency)
    by_gain = counted * state.factors[INV_CAPACITY]
    lost_a = settings.efficiency_sigma * max(now.current_a, 0.0)
    by_offset = correlated * per_ampere * math.sqrt(settings.offset_sigma_a**2 + lost_a**2)
    state.by_current[SOC], state.q[SOC] = per_ampere, 0.0 if correlated else (per_ampere * lost_a) ** 2
    scalars.counted_soc, scalars.soc_by_offset = counted, by_offset
    scalars.soc_travel += counted
    scalars.max_soc_travel = max(scalars.max_soc_travel, abs(scalars.soc_travel))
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
    rc_v, circuit, factors, soc = state.x[RC:], state.circuit, state.factors, state.x[SOC]
    if settings.guarded:
        # Resistance rises steeply near empty. Read there on an uncertain SOC, or while the cell is being
        # charged, it would pass for a SOC that is lower still.
        above_empty = min(math.sqrt(state.p[SOC, SOC]), thresholds.MAX_LOOKUP_SOC)
        soc, slowest = max(soc, min(cell.circuit.soc[0], 0.0) + above_empty), RC + cell.rc_pairs - 1
        if now.current_a > 0.0 and state.x[slowest] >= 0.0:
            soc = max(soc, settings.knee_soc)
    at = OperatingPoint(cell.circuit, now.temperature_c, now.current_a)
    read_circuit(at, row, soc, cell.surface_soc_per_v, rc_v, circuit)
    circuit[R0] *= factors[SERIES_R] * state.voltages[AGED_R0]
    for pair in range(cell.rc_pairs):
        circuit[r_column(pair)] *= factors[PAIR_R] * state.voltages[AGED_PAIRS]
        circuit[tau_column(pair)] *= factors[PAIR_R] * factors[PAIR_C]


@step
def _pair_noise(context: _NoiseContext, pair: int, mean: Response, end: Response) -> None:
    """An RC pair's entries of F, B and J·Qp·Jᵀ (eq. 17, 18)."""
    _, settings, state = context
    circuit, factors, n = state.circuit, state.factors, RC + pair
    r, tau = r_column(pair), tau_column(pair)
    r_share = sigma_of(circuit, r) * factors[PAIR_R] * state.voltages[AGED_PAIRS] / circuit[r]
    tau_share = sigma_of(circuit, tau) * factors[PAIR_R] * factors[PAIR_C] / circuit[tau]
    state.decay[n], state.by_current[n] = end.decay, circuit[r] * (1.0 - end.decay)
    state.by_r[n], state.by_tau[n] = circuit[r] * end.by_gain, end.by_log_tau
    one_step = (state.by_r[n] * r_share) ** 2 + (state.by_tau[n] * tau_share) ** 2
    state.q[n] = noise.lag_variance(settings, one_step, end.decay)


@step
def _hysteresis_noise(context: _NoiseContext, mean: Response, end: Response) -> None:
    rate, settings, state = context
    of_magnitude_v = end.by_gain * state.voltages[HYSTERESIS_SIGMA]
    of_rate_v = end.by_log_tau * settings.hysteresis_rate_sigma / rate
    state.decay[HYSTERESIS_V] = end.decay
    state.q[HYSTERESIS_V] = noise.lag_variance(settings, of_magnitude_v**2 + of_rate_v**2, end.decay)


_step_circuit = stepper(_pair_noise, _hysteresis_noise)


@step
def count_gain(gain_error: float) -> float:
    return max(1.0 + gain_error, thresholds.MIN_COUNT_GAIN)


@step
def capacity_share(state: Filter, gain_error: float) -> float:
    return float(1.0 / (state.factors[INV_CAPACITY] * count_gain(gain_error)))


@step
def read_voltages(settings: Settings, state: Filter, soc: float, gain_error: float, now: Sample) -> float:
    """Fill `state.voltages`, and return the OCV. Beyond its table, the OCV's slopes carry on."""
    table, voltages, capacity = settings.ocv, state.voltages, capacity_share(state, gain_error)
    grid = Grid(table.temperature_c, table.capacity, table.soc, table.values, False)
    look_up(grid, soc, now.temperature_c, capacity, voltages)
    beyond = capacity - clip(capacity, table.capacity[0], table.capacity[-1])
    reach = thresholds.CAPACITY_EXTRAPOLATION
    voltages[OCV] += voltages[BY_CAPACITY] * clip(beyond, -reach, reach)
    voltages[BY_CAPACITY] *= abs(beyond) < reach
    voltages[OCV] += voltages[SLOPE] * (soc - clip(soc, table.soc[0], table.soc[-1]))
    return float(voltages[OCV])


@step
def linearise(settings: Settings, state: Filter, soc: float, now: Sample) -> None:
    """The voltage (eq. 6) as base_v + H·x, about the SOC at which the voltages were last read.

    Beyond the table the OCV is trusted less, so that the filter finds its way back.
    """
    x, h, voltages, knots = state.x, state.h, state.voltages, settings.ocv.soc
    state.scalars.v_by_inv_capacity = -voltages[BY_CAPACITY] * capacity_share(state, x[GAIN_ERROR])
    h[SOC], h[HYSTERESIS_V] = voltages[SLOPE], 1.0
    h[GAIN_ERROR] = state.scalars.v_by_inv_capacity / count_gain(x[GAIN_ERROR]) if settings.joint else 0.0
    ohmic_v = overpotential_v = state.circuit[R0] * now.current_a
    for n in range(RC, len(x)):
        h[n] = 1.0
        overpotential_v += x[n]
    if settings.correlated_errors:
        relative = noise.relative_variance(settings, state, now)
        beyond_v = noise.BEYOND_TABLE_ERROR * h[SOC] * (soc - clip(soc, knots[0], knots[-1]))
        slow = noise.rest_variance(settings, state) + noise.steady_variance(state, relative) + beyond_v**2
        h[state_vector.OCV_ERROR] = math.sqrt(slow)
        h[state_vector.RESISTANCE_ERROR] = math.sqrt(relative) * overpotential_v
    state.scalars.base_v = voltages[OCV] + ohmic_v - h[SOC] * soc - h[GAIN_ERROR] * x[GAIN_ERROR]


@step
def voltage(state: Filter) -> float:
    return float(state.scalars.base_v + dot(state.h, state.x))
