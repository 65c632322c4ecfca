"""Every number that a filter needs besides the circuit, derived from the set and the sensors unless given."""

import math
from typing import NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.estimators.filters.ocv_slopes import resistance_over_soc
from charkit.estimators.tuning import Tuning
from charkit.model.arrays import Floats
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.model.packed import scalar

DERIVED = math.nan

# A good BMS. Currents are per ampere-hour of capacity.
_VOLTAGE_SIGMA_V = 0.001
_CURRENT_SIGMA_C = 0.002
_CURRENT_OFFSET_C = 0.001
_CURRENT_GAIN = 0.003

_SOARED = 1.5  # times the resistance at half charge
_FOREIGN = (0.3, 1.5)  # times the ends of the OCV
_FORGETTING_S = 120.0
_AGEING = 0.03  # how far the OCV moves, as a share of itself, for each share of the capacity that is lost


class Settings(NamedTuple):
    """What is DERIVED changes from step to step."""

    lasting: bool  # errors last, and wild samples are guarded against
    only_observable: bool
    recompute: bool
    tracks: bool  # the cell may have aged since the set was made
    joint: bool  # the capacity is estimated in the state
    learns_errors: bool

    voltage_v: float
    current_a: float
    offset_a: float
    gain: float  # of the current sensor
    efficiency: float
    hysteresis_rate: float
    rest_v: float
    relative: float
    ageing_v: float
    coldest_c: float
    warmest_c: float
    lowest_v: float  # beyond these, a voltage is not this cell's
    highest_v: float
    knee_soc: float  # below it, the resistance soars

    q: Floats  # per second: of SOC, hysteresis, each RC pair
    r: float
    factor_q: Floats
    factor_r: float
    deltas: Floats  # of SOC, the RC voltages, and as shares the capacity and R0
    fading_per_s: float
    forgetting_s: float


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


def doubt_of(params: ParameterSet, name: str) -> float:
    return math.hypot(*scalar(params, name)[1:])


def share(value: float | None, of: float = 1.0) -> float:
    return DERIVED if value is None else value / of


def _knee_soc(params: ParameterSet) -> float:
    soc = np.linspace(0.0, 0.5, 51)
    total_ohm = np.sum([resistance_over_soc(params, j, soc) for j in range(params.rc_pairs + 1)], axis=0)
    return float(soc[total_ohm > _SOARED * total_ohm[-1]].max(initial=-math.inf))


def derive(params: ParameterSet, given: Sensors | None, tuning: Tuning) -> Settings:
    """For the plain EKF. Each method changes the switches that set it apart."""
    sensors, point, pairs = sensors_for(params, given), params.at(), params.rc_pairs
    capacity_ah, r0_ohm = params.capacity_ah, point["r0_ohm"].value
    voltage_v = max(float(sensors.voltage_sigma_v or 0.0), 1e-6)
    rc_v = np.array(DERIVED if tuning.rc_noise_v is None else tuning.rc_noise_v, dtype=float)
    if rc_v.ndim and len(rc_v) != pairs:
        raise InputError(f"rc_noise_v has {len(rc_v)} values, but the set has {pairs} RC pairs")
    q = np.r_[share(tuning.soc_noise), share(tuning.hysteresis_noise_v), np.broadcast_to(rc_v, pairs)]
    r_v = share(tuning.voltage_noise_v)
    if not tuning.derived_noise:  # Jiang et al. 2024, eq. 18, at 1C
        usual_v = [0.1 * capacity_ah * point[f"r{j + 1}_ohm"].value for j in range(pairs)]
        q = np.where(np.isnan(q), [(sensors.current_sigma_a or 0.0) / 3600.0 / capacity_ah, 0.0, *usual_v], q)
        r_v = math.hypot(voltage_v, point["ocv_v"].sigma) if math.isnan(r_v) else r_v
    drifts = [share(tuning.capacity_noise_ah, capacity_ah), share(tuning.r0_noise_ohm, r0_ohm)]
    layers = [share(tuning.capacity_delta_ah, capacity_ah), share(tuning.r0_delta_ohm, r0_ohm)]
    coldest_c, warmest_c = params.measured.get("temperature_c", (-math.inf, math.inf))
    knows_ageing = tuning.ocv_over_soh and "soh" in params.tables["ocv_v"].axes
    return Settings(
        lasting=not tuning.textbook,
        only_observable=not tuning.textbook if tuning.only_observable is None else tuning.only_observable,
        recompute=False,
        tracks=False,
        joint=False,
        learns_errors=True,
        voltage_v=voltage_v,
        current_a=float(sensors.current_sigma_a or 0.0),
        offset_a=float(sensors.current_offset_a or 0.0),
        gain=float(sensors.current_gain or 0.0),
        efficiency=doubt_of(params, "coulombic_efficiency"),
        hysteresis_rate=doubt_of(params, "hysteresis_rate"),
        rest_v=float(params.model_error.rest_v),
        relative=float(params.model_error.relative),
        ageing_v=0.0 if knows_ageing else _AGEING * point["ocv_v"].value,
        coldest_c=float(coldest_c),
        warmest_c=float(warmest_c),
        lowest_v=_FOREIGN[0] * float(params.ocv.voltage_v[0]),
        highest_v=_FOREIGN[1] * float(params.ocv.voltage_v[-1]),
        knee_soc=_knee_soc(params),
        q=q**2,
        r=r_v**2,
        factor_q=np.square([*drifts, *[share(tuning.polarization_noise)] * 2]),
        factor_r=share(tuning.parameter_noise_v) ** 2,
        deltas=np.array([share(tuning.soc_delta), share(tuning.rc_delta_v), *layers]),
        fading_per_s=share(tuning.fading_per_s),
        forgetting_s=tuning.forgetting_s or _FORGETTING_S,
    )
