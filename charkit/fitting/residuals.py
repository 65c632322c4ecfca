"""What is left of the logs after a fit: the model's own error, and the sensors' noise."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from charkit.fitting.data import Data
from charkit.fitting.record import THERMAL_V
from charkit.fitting.solve import Solution
from charkit.fitting.tabulating import Fitted, tabulate
from charkit.model.arrays import Floats, rms
from charkit.model.noise import noise_level, rounding, scatter
from charkit.model.parameters import ParameterSet
from charkit.model.records import ModelError, Sensors
from charkit.model.simulation import Simulation, simulate_from
from charkit.model.table import Table

_LEAST = 1e-7


class Start(NamedTuple):
    soc0: float
    rc0_v: tuple[float, ...]
    hysteresis0_v: float
    charge_gain: float


@dataclass(frozen=True, eq=False)
class Residuals:
    solution: Solution

    @cached_property
    def data(self) -> Data:
        """With the solution's moves applied."""
        data = self.solution.problem.data
        return data.moved(self.solution.theta[data.moves])

    @cached_property
    def tables(self) -> dict[str, Fitted]:
        return tabulate(self.solution.problem, self.solution.theta, self.data)

    @cached_property
    def temperature_c(self) -> float | None:
        """The set's own."""
        if len(levels := self.solution.problem.data.levels):
            return float(levels[self.solution.problem.data.home])
        known = [r.log.temperature_c for r in self.data.records if r.log.temperature_c is not None]
        return float(np.nanmedian(np.concatenate(known))) if known else None

    @cached_property
    def starts(self) -> list[Start]:
        pairs = self.solution.problem.rc_pairs
        lags_v = self.solution.theta[self.solution.problem["initial"]].tolist()
        return [
            Start(place.soc0, tuple(lag_v[:pairs]), sum(lag_v[pairs:], 0.0), place.gain)
            for place, lag_v in zip(self.data.places, lags_v, strict=True)
        ]

    @cached_property
    def runs(self) -> list[Simulation]:
        tables = {name: Table(fitted.value, **fitted.axes) for name, fitted in self.tables.items()}
        params = ParameterSet(tables, temperature_c=self.temperature_c)
        return [
            simulate_from(params, r.log, *start)
            for r, start in zip(self.data.records, self.starts, strict=True)
        ]

    @property
    def model_error(self) -> ModelError:
        """Scaled up from the error on fitted blocks to that on unseen ones."""
        rest_v, relative = self.solution.evidence.optimism * self._error
        return ModelError(rest_v=float(rest_v), relative=float(relative))

    def reweighed(self) -> Data | None:
        """The data weighed by the errors that were found, unless those are as the first weights assume.

        They are not if the error hardly grows with the overpotential, or is mostly the sensor's noise,
        which averages out over a bin's samples.
        """
        rest_v, relative = self._error
        sensor_v = self.sensors.voltage_sigma_v or 0.0
        if rest_v < 2.0 * THERMAL_V * relative and rest_v > sensor_v:
            return None
        records = []
        for r in self.data.records:
            model = max(rest_v, THERMAL_V * relative) ** 2 + (relative * r.overpotential_v) ** 2
            evidence = r.evidence / (model + r.evidence * r.mean(r.share) * sensor_v**2)
            records.append(replace(r, evidence=evidence, overpotential_v=np.zeros(len(evidence))))
        return replace(self.data, records=records)

    @cached_property
    def _error(self) -> Floats:
        """The model's error at rest and per volt of overpotential that, with the sensor's, is most likely."""
        parts = [
            (
                r.mean(run.voltage_v - r.voltage_v),
                r.mean(run.voltage_v - self.solution.ocv(run.soc)),
                r.mean(r.share) * (self.sensors.voltage_sigma_v or 0.0) ** 2,
                r.weight,
            )
            for r, run in zip(self.data.records, self.runs, strict=True)
        ]
        error_v, overpotential_v, sensor, weight = (
            np.concatenate(column) for column in zip(*parts, strict=True)
        )

        def deviance(logarithms: Floats) -> float:
            rest_v, relative = np.exp(logarithms)
            variance = sensor + rest_v**2 + (relative * overpotential_v) ** 2
            return float(np.average(np.log(variance) + error_v**2 / variance, weights=weight))

        start = np.log(max(rms(error_v, weight), _LEAST) / np.array([1.0, THERMAL_V]))
        bounds = [(math.log(_LEAST), None)] * 2
        options = {"xatol": 0.01, "fatol": 1e-3}
        return np.exp(minimize(deviance, start, method="Nelder-Mead", bounds=bounds, options=options).x)

    @cached_property
    def sensors(self) -> Sensors:
        """The noise of the noisiest log. The current's is taken at rest, where nothing else moves it."""
        voltage_v, current_a = [], []
        for record, run in zip(self.data.records, self.runs, strict=True):
            measured_v, load_a = record.measured_v, np.abs(record.log.current_a)
            # The residual is free of the signal, but only the samples themselves show their rounding.
            voltage_v.append(max(scatter(measured_v - run.voltage_v), rounding(measured_v)))
            current_a.append(noise_level(record.log.current_a[load_a < 0.01 * load_a.max()]))
        return Sensors(voltage_sigma_v=max(voltage_v) or None, current_sigma_a=max(current_a) or None)
