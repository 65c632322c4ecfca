"""Every number that a filter needs besides the circuit, derived from the set and the sensors unless given."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.estimators.filters.ocv_table import OcvTable, resistances_over_soc
from charkit.estimators.filters.state import FACTORS, INV_CAPACITY, SERIES_R
from charkit.estimators.filters.state_vector import HYSTERESIS_V, RC, SOC
from charkit.estimators.tuning import Tuning
from charkit.model.arrays import Floats
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import END_SIGMA, Sensors
from charkit.model.data.table import Value
from charkit.model.layout import HYSTERESIS, PAIR_RS, circuit_names
from charkit.model.packed import scalar

DERIVED = math.nan

# A good BMS. Currents are per ampere-hour of capacity.
_VOLTAGE_SIGMA_V = 0.001
_CURRENT_SIGMA_C = 0.002
_CURRENT_OFFSET_C = 0.001
_CURRENT_GAIN = 0.003

_KNEE_RESISTANCE = 1.5  # times that at half charge: the steep rise near empty has begun
_PLAUSIBLE_V = (0.3, 1.5)  # times the ends of the OCV: beyond these, a lead is loose or the unit wrong
_MIN_VOLTAGE_SIGMA_V = 1e-6  # so that R is never zero
_FORGETTING_S = 120.0  # the memory of the adaptive noise
_OCV_AGEING = 0.03  # how far the OCV moves, as a share of itself, for each share of the capacity that is lost
_PLAIN_RC_NOISE = 0.1  # of a pair's voltage at 1C (Jiang et al. 2024, eq. 18)


class Settings(NamedTuple):
    """What is DERIVED changes from step to step."""

    ocv: OcvTable
    correlated_errors: bool  # the errors of model and sensors persist from step to step
    guarded: bool  # against outliers, divergence and the knees of OCV and resistance
    only_observable: bool

    voltage_sigma_v: float
    current_sigma_a: float
    offset_sigma_a: float
    gain_sigma: float
    efficiency_sigma: float
    hysteresis_rate_sigma: float
    rest_sigma_v: float  # the model's error at rest
    relative_sigma: float  # and as a share of the overpotential
    start_rc_v: float
    start_hysteresis_v: float
    ocv_ageing_v: float
    coldest_c: float
    warmest_c: float
    lowest_v: float  # beyond these, a voltage is not this cell's
    highest_v: float
    knee_soc: float  # below it, the resistance rises steeply

    q: Floats  # per second, by state
    r: float
    factor_q: Floats
    factor_r: float
    soc_delta: float
    rc_delta_v: float
    capacity_delta: float  # this and the next are shares
    r0_delta: float
    fading_per_s: float
    forgetting_s: float
    # What sets a method apart from the plain EKF:
    recompute: bool = False
    tracks_capacity: bool = False
    joint: bool = False  # the capacity is estimated in the state
    learns_errors: bool = True  # the error states of OCV and resistance are corrected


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


def total_sigma(params: ParameterSet, name: str) -> float:
    found = scalar(params, name)
    return math.hypot(found.sigma, found.spread)


def counting_sigma(params: ParameterSet) -> float:
    """The σ of the charge that moves the SOC by a given amount, as a share."""
    ends = params.provenance.settings.get(END_SIGMA, 0.0) if params.provenance else 0.0
    total = total_sigma(params, "capacity_ah") / params.capacity_ah
    return math.sqrt(max(total**2 - ends**2, 0.0)) if ends else total


def share(value: float | None, of: float = 1.0) -> float:
    return DERIVED if value is None else value / of


def pair_resistances(params: ParameterSet, point: Mapping[str, Value]) -> list[float]:
    return [point[name].value for name in circuit_names(params.rc_pairs)[PAIR_RS]]


def _knee_soc(params: ParameterSet) -> float:
    soc = np.linspace(0.0, 0.5, 51)
    total_ohm = np.sum(resistances_over_soc(params, soc), axis=0)
    return float(soc[total_ohm > _KNEE_RESISTANCE * total_ohm[-1]].max(initial=-math.inf))


def derive(params: ParameterSet, ocv: OcvTable, given: Sensors | None, tuning: Tuning) -> Settings:
    """For the plain EKF. Each method changes the switches that set it apart."""
    sensors, point, pairs = sensors_for(params, given), params.at(), params.rc_pairs
    capacity_ah, r0_ohm = params.capacity_ah, point["r0_ohm"].value
    voltage_v = max(float(sensors.voltage_sigma_v or 0.0), _MIN_VOLTAGE_SIGMA_V)
    rc_v = np.array(DERIVED if tuning.rc_noise_v is None else tuning.rc_noise_v, dtype=float)
    if rc_v.ndim and len(rc_v) != pairs:
        raise InputError(f"rc_noise_v has {len(rc_v)} values, but the set has {pairs} RC pairs")
    q, plain_q = np.full((2, RC + pairs), DERIVED)
    q[SOC], q[HYSTERESIS_V], q[RC:] = share(tuning.soc_noise), share(tuning.hysteresis_noise_v), rc_v
    r_v = share(tuning.voltage_noise_v)
    if not tuning.derived_noise:  # Jiang et al. 2024, eq. 18, at 1C
        plain_q[SOC], plain_q[HYSTERESIS_V] = (sensors.current_sigma_a or 0.0) / 3600.0 / capacity_ah, 0.0
        plain_q[RC:] = [_PLAIN_RC_NOISE * capacity_ah * r_ohm for r_ohm in pair_resistances(params, point)]
        q = np.where(np.isnan(q), plain_q, q)
        r_v = math.hypot(voltage_v, point["ocv_v"].sigma) if math.isnan(r_v) else r_v
    drifts = np.full(FACTORS, share(tuning.polarization_noise))
    drifts[INV_CAPACITY] = share(tuning.capacity_noise_ah, capacity_ah)
    drifts[SERIES_R] = share(tuning.r0_noise_ohm, r0_ohm)
    widest_v, given_v = float(ocv.values[..., HYSTERESIS].max()), tuning.hysteresis_start_sigma_v
    coldest_c, warmest_c = params.measured.get("temperature_c", (-math.inf, math.inf))
    knows_ageing = tuning.ocv_over_soh and "soh" in params.tables["ocv_v"].axes
    return Settings(
        ocv=ocv,
        correlated_errors=not tuning.textbook,
        guarded=not tuning.textbook,
        only_observable=not tuning.textbook if tuning.only_observable is None else tuning.only_observable,
        voltage_sigma_v=voltage_v,
        current_sigma_a=float(sensors.current_sigma_a or 0.0),
        offset_sigma_a=float(sensors.current_offset_a or 0.0),
        gain_sigma=float(sensors.current_gain or 0.0),
        efficiency_sigma=total_sigma(params, "coulombic_efficiency"),
        hysteresis_rate_sigma=total_sigma(params, "hysteresis_rate"),
        rest_sigma_v=float(params.model_error.rest_v),
        relative_sigma=float(params.model_error.relative),
        start_rc_v=share(tuning.rc_start_sigma_v),
        start_hysteresis_v=widest_v if given_v is None else given_v,
        ocv_ageing_v=0.0 if knows_ageing else _OCV_AGEING * point["ocv_v"].value,
        coldest_c=float(coldest_c),
        warmest_c=float(warmest_c),
        lowest_v=_PLAUSIBLE_V[0] * float(params.ocv.voltage_v[0]),
        highest_v=_PLAUSIBLE_V[1] * float(params.ocv.voltage_v[-1]),
        knee_soc=_knee_soc(params),
        q=q**2,
        r=r_v**2,
        factor_q=drifts**2,
        factor_r=share(tuning.parameter_noise_v) ** 2,
        soc_delta=share(tuning.soc_delta),
        rc_delta_v=share(tuning.rc_delta_v),
        capacity_delta=share(tuning.capacity_delta_ah, capacity_ah),
        r0_delta=share(tuning.r0_delta_ohm, r0_ohm),
        fading_per_s=share(tuning.fading_per_s),
        forgetting_s=tuning.forgetting_s or _FORGETTING_S,
    )
