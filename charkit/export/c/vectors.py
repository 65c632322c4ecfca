"""Test vectors for the C filters: a short drive with a wrong start, faults, a gap and an interruption."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from charkit.estimators.estimator import Estimator
from charkit.estimators.filters.thresholds import UNKNOWN_SOC_SIGMA
from charkit.export.content import Stage
from charkit.export.grids import own_temperature_c
from charkit.model.arrays import Floats
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.model.simulate import simulate

ROWS, INTERRUPTED, SOC0 = 160, 140, 0.6
# The true SOC, and the σ of the filters' guess.
_STARTS = (*product((0.85, 0.7, 0.4), [UNKNOWN_SOC_SIGMA]), *product((0.62, 0.6, 0.58, 0.56), [0.01]))
_MAX_MOVED = 2e-5  # far within what the test allows a float
_DT_S, _GAP_S, _SWING_K = 10.0, 600.0, 8.0
_C_RATES = (0.0, -1.0, -2.0, 0.5, -1.0, 0.0, -1.5, 1.0, -0.5, -1.0)
_REPEATED, _OUTLIER, _NO_VOLTAGE, _ZERO_VOLTS, _NO_TEMPERATURE, _GAP = 20, 40, 50, 60, 70, 101  # rows
_FIELDS = ("soc", "soc_sigma", "voltage_v")
_OUTPUTS = {"ekf": _FIELDS, "dekf": (*_FIELDS, "capacity_ah", "capacity_sigma_ah", "r0_ohm")}


class Vectors(NamedTuple):
    soc0_sigma: float
    rows: list[str]  # each sample and both filters' answers, as a C initialiser


def estimator_of(stage: Stage, method: str, sensors: Sensors | None, soc0_sigma: float) -> Estimator:
    tuning = stage.tuning(method)
    return Estimator(stage.params, method, SOC0, soc0_sigma=soc0_sigma, sensors=sensors, tuning=tuning)


def vectors_of(stage: Stage, sensors: Sensors | None) -> Vectors:
    """From the first start at which the filters do not magnify rounding, or else the one where they do least.

    A wide band on a flat OCV can magnify it a millionfold, and a sound build would then fail its test.
    """
    tried = []
    for true_soc0, sigma in _STARTS:
        log = _drive(stage.params, true_soc0)
        answers = _answers(stage, sensors, sigma, log)
        scale = np.maximum(abs(answers).max(axis=1, keepdims=True) / 5.0, 1.0)  # for a large capacity
        others = (_answers(stage, sensors, sigma, one) for one in _rounded(log))
        moved = max((abs(other - answers) / scale).max() for other in others)
        tried.append((moved, sigma, [log._dt_s, log.current_a, log.voltage_v, log.temperature_c, *answers]))
        if moved < _MAX_MOVED:
            break
    _, sigma, columns = min(tried, key=lambda one: one[0])
    rows = (("NAN" if math.isnan(x) else f"{x:.13g}" for x in row) for row in np.array(columns).T)
    return Vectors(sigma, ["{" + ", ".join(row) + "}" for row in rows])


def _answers(stage: Stage, sensors: Sensors | None, soc0_sigma: float, log: Log) -> Floats:
    columns = []
    for method, fields in _OUTPUTS.items():
        estimator = estimator_of(stage, method, sensors, soc0_sigma)
        before = estimator.run(log[:INTERRUPTED])
        estimator.interrupt()
        after = estimator.run(log[INTERRUPTED:])
        columns += [np.r_[getattr(before, field), getattr(after, field)] for field in fields]
    return np.array(columns)


def _rounded(log: Log) -> Iterator[Log]:
    """Copies whose voltages are off by a float's last bits."""
    for errors in np.random.default_rng(0).normal(1.0, 1e-7, (3, len(log))):
        yield Log(log.time_s, log.current_a, log.voltage_v * errors, log.temperature_c)


def _drive(params: ParameterSet, soc0: float) -> Log:
    """Its numbers are rounded, so that C reads the same ones."""
    rows, dt_s = np.arange(ROWS), np.full(ROWS, _DT_S)
    dt_s[[0, _REPEATED, _GAP]] = 0.0, 0.0, _GAP_S
    rates = np.resize(np.repeat(_C_RATES, 4), ROWS)
    rates[_GAP] = 0.0
    current_a = np.array([float(f"{x:.4g}") for x in rates * params.capacity_ah])
    celsius = (own_temperature_c(params) + _SWING_K * np.sin(rows / 20.0)).round(2)
    voltage_v = simulate(params, Log(dt_s.cumsum(), current_a, None, celsius), soc0).voltage_v
    voltage_v = voltage_v + 0.001 * np.sin(2.4 * rows)
    voltage_v[[_OUTLIER, _NO_VOLTAGE, _ZERO_VOLTS]] *= 0.8, math.nan, 0.0
    celsius[_NO_TEMPERATURE] = math.nan
    return Log(dt_s.cumsum(), current_a, voltage_v.round(5), celsius)
