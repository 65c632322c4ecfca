"""The filters' noise, from the set's σ and the sensors' precision (Rzepka et al. 2021, section 3).

    Q = J·Qp·Jᵀ + B·S·Bᵀ    (eq. 32; Jiang et al. 2024, eq. 12 to 14)

J and B are the step's derivatives by the parameters and by the current; Qp and S are their variances.
The papers take both errors to be new at each step. A wrong resistance stays wrong, though, and so does
a sensor's offset. Errors that last are therefore states of their own.
"""

import math

from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import DOUBT, DOUBT_V, R0, RC, SAMPLE_VARIANCE, Filter, Sample
from charkit.model.compiled import step
from charkit.model.layout import OCV_SIGMA

_PER_KELVIN = 0.03  # how much a cell's resistance usually changes with temperature
_SHORTEST_ERROR_S = 30.0
# As the cell is used, its capacity and resistances wander by these shares for each √(full discharge).
_CAPACITY_DRIFT, _RESISTANCE_DRIFT = 0.005, 0.05


@step
def relative_variance(settings: Settings, state: Filter, now: Sample) -> float:
    """The model's error as a share of the overpotential, which grows outside the measured temperatures."""
    beyond_k = max(settings.coldest_c - now.temperature_c, now.temperature_c - settings.warmest_c)
    beyond = math.expm1(_PER_KELVIN * min(beyond_k, 100.0)) if beyond_k > 0.0 else 0.0
    return float(settings.relative**2 + beyond**2 + state.memory[DOUBT] ** 2)


@step
def rest_variance(settings: Settings, state: Filter) -> float:
    return float(state.voltages[OCV_SIGMA] ** 2 + settings.rest_v**2 + state.memory[DOUBT_V] ** 2)


@step
def steady_variance(state: Filter, relative: float) -> float:
    """The model's error under the recent mean load, which the quick changes of the load do not reveal."""
    elements, pairs = state.elements, len(state.x) - RC
    if pairs == 0:
        return 0.0
    total_ohm = elements[0]
    for j in range(pairs):
        total_ohm += elements[2 * j + 1]
    return float((relative * total_ohm**2 + elements[-2] ** 2) * (state.x[-1] / elements[2 * pairs - 1]) ** 2)


@step
def lag_variance(settings: Settings, one_step: float, decay: float) -> float:
    """Eq. 32's term for a lag whose parameter error lasts as long as the lag remembers.

    Taken as new at each step, the error would average out the better the faster one samples.
    """
    if not settings.lasting:
        return one_step
    return one_step * (1.0 + decay) / (1.0 - decay) if decay < 1.0 else 0.0


@step
def factor_variance(settings: Settings, factor: int, dt_s: float, counted: float) -> float:
    """How much the logarithm of a tracked parameter wanders in a step."""
    if not math.isnan(settings.factor_q[factor]):
        return float(settings.factor_q[factor] * dt_s)
    return (_RESISTANCE_DRIFT if factor >= R0 else _CAPACITY_DRIFT) ** 2 * abs(counted) * settings.lasting


@step
def voltage_variance(settings: Settings, state: Filter, now: Sample) -> float:
    """R: the sensors, the σ of OCV and resistances, and the model's own error.

    The voltage may be sampled a little before or after the current, so a jump of the current is
    distrusted. The model's error lasts about as long as the slowest RC pair, and all samples within
    that time count as one.
    """
    x, elements, pairs = state.x, state.elements, len(state.x) - RC
    r0_ohm, sigmas = elements[0], 1 + 2 * pairs
    sample = settings.voltage_v**2 + r0_ohm**2 * (settings.current_a**2 + settings.lasting * now.jump_a**2)
    model = rest_variance(settings, state) + (elements[sigmas] * now.current_a) ** 2
    stress_v = abs(r0_ohm * now.current_a)
    for j in range(pairs):
        stress_v += abs(x[RC + j])
        model += settings.lasting * (x[RC + j] * elements[sigmas + 2 * j + 1] / elements[2 * j + 1]) ** 2
    model += relative_variance(settings, state, now) * stress_v**2
    state.memory[SAMPLE_VARIANCE] = sample + model
    if not math.isnan(settings.r):
        return settings.r
    lasts_s = max(elements[2 * pairs] if pairs else 0.0, _SHORTEST_ERROR_S) * settings.lasting
    return float(sample + model * max(lasts_s / now.stands_s, 1.0))
