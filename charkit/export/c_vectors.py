"""Test vectors for the C filters: a short drive with a wrong start, faults, a gap and an interruption."""

import math

import numpy as np

from charkit.estimators.estimation import Estimator
from charkit.export.content import Stage
from charkit.export.grids import own_temperature_c
from charkit.model.log import Log
from charkit.model.records import Sensors
from charkit.model.simulation import simulate

ROWS, INTERRUPTED, SOC0 = 160, 140, 0.6
_TRUE_SOC0, _DT_S, _GAP_S, _SWING_K = 0.85, 10.0, 600.0, 8.0
_C_RATES = (0.0, -1.0, -2.0, 0.5, -1.0, 0.0, -1.5, 1.0, -0.5, -1.0)
_REPEATED, _OUTLIER, _NO_VOLTAGE, _FOREIGN, _NO_TEMPERATURE, _GAP = 20, 40, 50, 60, 70, 101  # rows
_FIELDS = ("soc", "soc_sigma", "voltage_v")
_OUTPUTS = {"ekf": _FIELDS, "dekf": (*_FIELDS, "capacity_ah", "capacity_sigma_ah", "r0_ohm")}


def estimator_of(stage: Stage, method: str, sensors: Sensors | None) -> Estimator:
    return Estimator(stage.params, method, SOC0, sensors=sensors, tuning=stage.tuning(method))


def rows_of(stage: Stage, sensors: Sensors | None) -> list[str]:
    """Each sample and both filters' answers, as a C initialiser."""
    log = _drive(stage)
    columns = [log._dt_s, log.current_a, log.voltage_v, log.temperature_c]
    for method, fields in _OUTPUTS.items():
        estimator = estimator_of(stage, method, sensors)
        before = estimator.run(log[:INTERRUPTED])
        estimator.interrupt()
        after = estimator.run(log[INTERRUPTED:])
        columns += [np.r_[getattr(before, field), getattr(after, field)] for field in fields]
    rows = (("NAN" if math.isnan(x) else f"{x:.13g}" for x in row) for row in np.array(columns).T)
    return ["{" + ", ".join(row) + "}" for row in rows]


def _drive(stage: Stage) -> Log:
    """Its numbers are rounded, so that C reads the same ones."""
    params, rows = stage.params, np.arange(ROWS)
    dt_s = np.full(ROWS, _DT_S)
    dt_s[[0, _REPEATED, _GAP]] = 0.0, 0.0, _GAP_S
    rates = np.resize(np.repeat(_C_RATES, 4), ROWS)
    rates[_GAP] = 0.0
    current_a = np.array([float(f"{x:.4g}") for x in rates * params.capacity_ah])
    celsius = (own_temperature_c(params) + _SWING_K * np.sin(rows / 20.0)).round(2)
    voltage_v = simulate(params, Log(dt_s.cumsum(), current_a, None, celsius), _TRUE_SOC0).voltage_v
    voltage_v = voltage_v + 0.001 * np.sin(2.4 * rows)
    voltage_v[[_OUTLIER, _NO_VOLTAGE, _FOREIGN]] *= 0.8, math.nan, 0.0
    celsius[_NO_TEMPERATURE] = math.nan
    return Log(dt_s.cumsum(), current_a, voltage_v.round(5), celsius)
