"""The filter's noise, derived from the set's σ and the sensors' precision (Rzepka et al. 2021, section 3).

    Q = J·Qp·Jᵀ + B·S·Bᵀ    (eq. 32)

J and B are the step's derivatives by the parameters and by the current; Qp and S are their variances.
The paper takes both errors to be new at each step. A wrong resistance stays wrong, though, and so does
a sensor's offset. Errors that last are therefore states of their own, each scaled to unit variance.
"""

import math
from typing import NamedTuple

from charkit.model import circuit
from charkit.model.arrays import Floats
from charkit.model.circuit import OCV_SIGMA
from charkit.model.compiled import step
from charkit.model.packing import scalar
from charkit.model.parameters import ParameterSet
from charkit.model.records import Sensors

# A good BMS. Currents are per ampere-hour of capacity.
_VOLTAGE_SIGMA_V = 0.001
_CURRENT_SIGMA_C = 0.002
_CURRENT_OFFSET_C = 0.001
_CURRENT_GAIN = 0.003

_PER_KELVIN = 0.03  # how much a cell's resistance usually changes with temperature
_SHORTEST_ERROR_S = 30.0
_FIRST_STEP_S = 1.0  # what a sample stands for when no step is known yet


class Noise(NamedTuple):
    voltage_v: float
    current_a: float
    offset_a: float
    gain: float  # of the counted charge over the capacity, so the capacity's σ is in it
    efficiency: float
    hysteresis_rate: float
    rest_v: float
    relative: float
    coldest_c: float
    warmest_c: float


def sensors_for(params: ParameterSet, given: Sensors | None) -> Sensors:
    """Each precision as given, or else the worse of the set's own and a good BMS's."""
    usual = {
        "voltage_sigma_v": _VOLTAGE_SIGMA_V,
        "current_sigma_a": _CURRENT_SIGMA_C * params.capacity_ah,
        "current_offset_a": _CURRENT_OFFSET_C * params.capacity_ah,
        "current_gain": _CURRENT_GAIN,
    }
    chosen = {name: max(value, getattr(params.sensors, name) or 0.0) for name, value in usual.items()}
    return Sensors(**chosen | {name: x for name, x in vars(given or Sensors()).items() if x is not None})


def derive_noise(params: ParameterSet, given: Sensors | None) -> Noise:
    sensors = sensors_for(params, given)

    def sigma(name: str) -> float:
        return math.hypot(*scalar(params, name)[1:])

    coldest_c, warmest_c = params.measured.get("temperature_c", (-math.inf, math.inf))
    return Noise(
        voltage_v=max(float(sensors.voltage_sigma_v or 0.0), 1e-6),
        current_a=float(sensors.current_sigma_a or 0.0),
        offset_a=float(sensors.current_offset_a or 0.0),
        gain=math.hypot(sensors.current_gain or 0.0, sigma("capacity_ah") / params.capacity_ah),
        efficiency=sigma("coulombic_efficiency"),
        hysteresis_rate=sigma("hysteresis_rate"),
        rest_v=float(params.model_error.rest_v),
        relative=float(params.model_error.relative),
        coldest_c=float(coldest_c),
        warmest_c=float(warmest_c),
    )


@step
def relative_error(noise: Noise, temperature_c: float) -> float:
    """The model's error as a share of the overpotential, which grows outside the measured temperatures."""
    beyond_k = max(noise.coldest_c - temperature_c, temperature_c - noise.warmest_c)
    return (
        math.hypot(noise.relative, math.expm1(_PER_KELVIN * beyond_k)) if beyond_k > 0.0 else noise.relative
    )


@step
def steady_variance(noise: Noise, elements: Floats, rc_v: Floats, temperature_c: float) -> float:
    """The model's error under the recent mean load, which the quick changes of the load do not reveal."""
    if len(rc_v) == 0:
        return 0.0
    total_ohm, slowest = elements[0], 2 * len(rc_v) - 1
    for j in range(len(rc_v)):
        total_ohm += elements[2 * j + 1]
    error_ohm2 = (relative_error(noise, temperature_c) * total_ohm) ** 2 + elements[-2] ** 2
    return float(error_ohm2 * (rc_v[-1] / elements[slowest]) ** 2)


@step
def lasting(one_step_variance: float, decay: float) -> float:
    """Eq. 32's term for a lag whose parameter error lasts as long as the lag remembers.

    Taken as new at each step, the error would average out the better the faster one samples.
    """
    return one_step_variance * (1.0 + decay) / (1.0 - decay) if decay < 1.0 else 0.0


@step
def rc_variance(
    rc_v: float,
    current_a: float,
    dt_s: float,
    r_ohm: float,
    tau_s: float,
    r_sigma: float,
    tau_sigma: float,
    decay: float,
) -> float:
    """J·Qp·Jᵀ for one RC pair (eq. 17, 18)."""
    by_r = circuit.rc_by_r(current_a, decay)
    by_tau = circuit.rc_by_tau(rc_v, r_ohm * current_a, decay, dt_s, tau_s)
    return lasting((by_r * r_sigma) ** 2 + (by_tau * tau_sigma) ** 2, decay)


@step
def hysteresis_variance(
    hysteresis_v: float, target_v: float, delta_soc: float, m_sigma: float, rate_sigma: float, decay: float
) -> float:
    """J·Qp·Jᵀ for the hysteresis voltage."""
    by_rate = abs(delta_soc) * decay * (hysteresis_v - target_v)
    return lasting(((1.0 - decay) * m_sigma) ** 2 + (by_rate * rate_sigma) ** 2, decay)


@step
def voltage_variance(
    noise: Noise,
    elements: Floats,
    voltages: Floats,
    rc_v: Floats,
    dt_s: float,
    current_a: float,
    jump_a: float,
    temperature_c: float,
) -> float:
    """R: the sensors, the σ of OCV and resistances, and the model's own error.

    The voltage may be sampled a little before or after the current, so a jump of the current is
    distrusted. The model's error lasts about as long as the slowest RC pair, and all samples within
    that time count as one.
    """
    r0_ohm, sigmas = elements[0], elements[len(elements) // 2 :]
    sample = noise.voltage_v**2 + r0_ohm**2 * (noise.current_a**2 + jump_a**2)
    model = voltages[OCV_SIGMA] ** 2 + noise.rest_v**2 + (sigmas[0] * current_a) ** 2
    stress_v = abs(r0_ohm * current_a)
    for j in range(len(rc_v)):
        stress_v += abs(rc_v[j])
        model += (rc_v[j] * sigmas[2 * j + 1] / elements[2 * j + 1]) ** 2
    model += (relative_error(noise, temperature_c) * stress_v) ** 2
    lasts_s = max(elements[2 * len(rc_v)] if len(rc_v) else 0.0, _SHORTEST_ERROR_S)
    return sample + model * (max(lasts_s / dt_s, 1.0) if dt_s > 0.0 else lasts_s / _FIRST_STEP_S)
