"""The filters' noise, from the set's σ and the sensors' precision (Rzepka et al. 2021, section 3).

    Q = J·Qp·Jᵀ + B·S·Bᵀ    (eq. 32; Jiang et al. 2024, eq. 12 to 14)

J and B are the step's derivatives by the parameters and by the current; Qp and S are their variances.
The papers take both errors to be new at each step. A wrong resistance stays wrong, though, and so does
a sensor's offset. Errors that are correlated in time are therefore states of their own.

The C export defines each constant below, with its comment.
"""

import math

from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import INV_CAPACITY, Filter, Sample
from charkit.estimators.filters.state_vector import RC
from charkit.model.compiled import step
from charkit.model.layout import OCV_SIGMA, R0, r_column, sigma_of, tau_column

RESISTANCE_PER_K = 0.03  # the usual share by which a cell's resistance changes with temperature
MAX_EXTRAPOLATION_K = 100.0  # keeps the exponential of that finite
MIN_CORRELATION_S = 30.0  # the model's error persists this long, even with no slow RC pair
OCV_CORRELATION_SOC = 0.3  # the distance over which the OCV's error changes
RESISTANCE_CORRELATION_SOC = 0.1  # and the resistance's
BEYOND_TABLE_ERROR = 0.5  # the share of the OCV's extrapolation that may be wrong

# Of a cell that is tracked, as shares.
CAPACITY_SIGMA = 0.25  # how far its capacity may be from the set's
CAPACITY_DRIFT = 0.005  # how far its capacity wanders for each square root of a full discharge
RESISTANCE_DRIFT = 0.05  # and its resistances
UNSEEN_CAPACITY_SIGMA = 0.01  # how far its capacity may move between two logs
UNSEEN_RESISTANCE_SIGMA = 0.03  # and its resistances
MAX_UNSEEN_LOSS = 0.1  # the loss of capacity that is allowed for before it has shown
OCV_AGEING_DEPTH = 0.5  # ageing leaves the full cell's OCV alone, and counts in full from this depth
R0_CHANGE_WEIGHT = 0.5  # the part of R0's tracked change by which the resistances may be wrong


@step
def relative_variance(settings: Settings, state: Filter, now: Sample) -> float:
    """The model's error as a share of the overpotential, which grows outside the measured temperatures."""
    beyond_k = max(settings.coldest_c - now.temperature_c, now.temperature_c - settings.warmest_c)
    beyond = math.expm1(RESISTANCE_PER_K * min(beyond_k, MAX_EXTRAPOLATION_K)) if beyond_k > 0.0 else 0.0
    return float(settings.relative_sigma**2 + beyond**2 + state.scalars.ageing_sigma**2)


@step
def rest_variance(settings: Settings, state: Filter) -> float:
    return float(state.voltages[OCV_SIGMA] ** 2 + settings.rest_sigma_v**2 + state.scalars.ageing_sigma_v**2)


@step
def steady_variance(state: Filter, relative: float) -> float:
    """The model's error under the recent mean load, which the quick changes of the load do not reveal."""
    circuit, pairs = state.circuit, len(state.x) - RC
    if pairs == 0:
        return 0.0
    total_ohm, slowest = circuit[R0], r_column(pairs - 1)
    for pair in range(pairs):
        total_ohm += circuit[r_column(pair)]
    mean_a = state.x[RC + pairs - 1] / circuit[slowest]
    return float((relative * total_ohm**2 + sigma_of(circuit, slowest) ** 2) * mean_a**2)


@step
def lag_variance(settings: Settings, one_step: float, decay: float) -> float:
    """Eq. 32's term for a lag whose parameter error lasts as long as the lag remembers.

    Taken as new at each step, the error would average out the better the faster one samples.
    """
    if not settings.correlated_errors:
        return one_step
    return one_step * (1.0 + decay) / (1.0 - decay) if decay < 1.0 else 0.0


@step
def drift_variance(settings: Settings, factor: int, dt_s: float, counted: float) -> float:
    """How much the logarithm of a tracked parameter wanders in a step."""
    if not math.isnan(settings.factor_q[factor]):
        return float(settings.factor_q[factor] * dt_s)
    drift = CAPACITY_DRIFT if factor == INV_CAPACITY else RESISTANCE_DRIFT
    return drift**2 * abs(counted) * settings.correlated_errors


@step
def voltage_variance(settings: Settings, state: Filter, now: Sample) -> float:
    """R: the sensors, the σ of OCV and resistances, and the model's own error.

    The voltage may be sampled a little before or after the current, so a jump of the current is
    distrusted. The model's error lasts about as long as the slowest RC pair, and all samples within
    that time count as one.
    """
    x, circuit, pairs = state.x, state.circuit, len(state.x) - RC
    r0_ohm, correlated = circuit[R0], settings.correlated_errors
    current_variance = settings.current_sigma_a**2 + correlated * now.jump_a**2
    sensors = settings.voltage_sigma_v**2 + r0_ohm**2 * current_variance
    model = rest_variance(settings, state) + (sigma_of(circuit, R0) * now.current_a) ** 2
    overpotentials_v = abs(r0_ohm * now.current_a)
    for pair in range(pairs):
        overpotentials_v += abs(x[RC + pair])
        column = r_column(pair)
        model += correlated * (x[RC + pair] * sigma_of(circuit, column) / circuit[column]) ** 2
    model += relative_variance(settings, state, now) * overpotentials_v**2
    state.scalars.sample_variance = sensors + model
    if not math.isnan(settings.r):
        return settings.r
    correlation_s = max(circuit[tau_column(pairs - 1)] if pairs else 0.0, MIN_CORRELATION_S) * correlated
    return float(sensors + model * max(correlation_s / now.span_s, 1.0))
