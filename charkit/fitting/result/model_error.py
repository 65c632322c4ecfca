"""What is left of the logs after a fit: the model's own error, and the sensors' noise."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from charkit.fitting.logs.fit_data import Data
from charkit.fitting.result.tables import Fitted, tabulate
from charkit.fitting.solver.least_squares import Solution
from charkit.model.arrays import Floats
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import ModelError, Sensors
from charkit.model.data.table import Table
from charkit.model.elements.charge_transfer import THERMAL_V
from charkit.model.simulate import Simulation, simulate_from
from charkit.preprocess.sensor_noise import noise_level, rounding, scatter

_LEAST = 1e-7
_MOST_SCORINGS = 30
_AS_NOISY = 1.15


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

    @property
    def is_only_noise(self) -> bool:
        """Whether the sensor's white noise accounts for the error, so that no richer model does better."""
        data = self.solution.problem.data
        return self.solution.evidence.fitted < _AS_NOISY * float(data.bins_weight @ self._sensor_variance)

    @cached_property
    def _sensor_variance(self) -> Floats:
        averaged = np.concatenate([record.mean(record.share) for record in self.data.records])
        return averaged * (self.sensors.voltage_sigma_v or 0.0) ** 2

    @cached_property
    def _error(self) -> Floats:
        """The model's error at rest and per volt of overpotential that, with the sensor's, is most likely."""
        error_v, weight = self.solution.evidence.errors_v, self.solution.problem.data.bins_weight
        overpotential_v = np.concatenate(
            [
                r.mean(run.voltage_v - self.solution.ocv(run.soc))
                for r, run in zip(self.data.records, self.runs, strict=True)
            ]
        )
        squares, excess = (
            np.array([np.ones(len(weight)), overpotential_v**2]),
            error_v**2 - self._sensor_variance,
        )
        variances = max(float(weight @ error_v**2), _LEAST**2) / np.array([1.0, THERMAL_V**2])
        for _ in range(_MOST_SCORINGS):  # Fisher scoring, since the variance is linear in both
            root = np.sqrt(weight) / (self._sensor_variance + variances @ squares)
            previous = variances
            found = nnls((squares * root * previous[:, None]).T, excess * root)[0] * previous
            variances = np.maximum(found, np.maximum(previous / 30.0, _LEAST**2))
            if np.linalg.norm((variances - previous) @ squares * root) < 1e-3:
                break
        return np.sqrt(variances)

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
