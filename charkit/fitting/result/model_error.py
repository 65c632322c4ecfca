"""A fit's residuals, split into the model's own error, and the sensors' noise."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from charkit.fitting.logs.fit_data import FitData
from charkit.fitting.replay import simulate_with_errors
from charkit.fitting.residuals.voltage import VoltageBlock
from charkit.fitting.result.tables import FittedTable, tabulate
from charkit.fitting.solver.solution import Solution
from charkit.model.arrays import Floats
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import ModelError, Sensors
from charkit.model.data.table import Table
from charkit.model.elements.charge_transfer import THERMAL_V
from charkit.model.simulate import Simulation
from charkit.preprocess.sensor_noise import noise_level, rounding, scatter

_MIN_ERROR = 1e-7  # keeps the variances positive
# Of the variances: the most steps, the factor in one, and the final change.
_MAX_SCORINGS, _MAX_FALL, _SETTLED = 30, 30.0, 1e-3
_ONLY_NOISE = 1.4  # a cost within this factor of the sensor's own leaves nothing to model
_AT_REST = 0.01  # of the largest current


class Start(NamedTuple):
    soc0: float
    rc0_v: tuple[float, ...]
    hysteresis0_v: float


@dataclass(frozen=True, eq=False)
class ResidualAnalysis:
    solution: Solution

    @cached_property
    def data(self) -> FitData:
        """With the solution's corrections applied."""
        return self.solution.problem.data.corrected(self.solution.theta)

    @cached_property
    def tables(self) -> dict[str, FittedTable]:
        return tabulate(self.solution.problem, self.solution.theta, self.data)

    @cached_property
    def temperature_c(self) -> float | None:
        """The set's own."""
        if len(levels := self.solution.problem.data.levels):
            return float(levels[self.solution.problem.data.reference_level])
        known = [r.log.temperature_c for r in self.data.records if r.log.temperature_c is not None]
        return float(np.nanmedian(np.concatenate(known))) if known else None

    @cached_property
    def starts(self) -> list[Start]:
        pairs = self.solution.problem.rc_pairs
        lags_v = self.solution.theta[self.solution.problem.initial].tolist()
        return [
            Start(alignment.soc0, tuple(lag_v[:pairs]), sum(lag_v[pairs:], 0.0))
            for alignment, lag_v in zip(self.data.alignments, lags_v, strict=True)
        ]

    @cached_property
    def runs(self) -> list[Simulation]:
        tables = {name: Table(fitted.value, **fitted.axes) for name, fitted in self.tables.items()}
        params = ParameterSet(tables, temperature_c=self.temperature_c)
        logs = zip(self.data.records, self.data.alignments, self.starts, strict=True)
        return [simulate_with_errors(params, record.log, one.errors, *start) for record, one, start in logs]

    @property
    def model_error(self) -> ModelError:
        """Scaled up from the error on fitted folds to that on unseen ones."""
        rest_v, relative = self.solution.cross_validation.optimism * self._error
        return ModelError(rest_v=float(rest_v), relative=float(relative))

    def reweighted(self) -> FitData | None:
        """The data weighted by the errors that were found, unless those are as the first weights assume.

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
            base_weight = r.base_weight / (model + r.base_weight * r.mean(r.share) * sensor_v**2)
            records.append(replace(r, base_weight=base_weight, overpotential_v=np.zeros(len(base_weight))))
        return replace(self.data, records=records)

    @property
    def is_only_noise(self) -> bool:
        """Whether the sensor's white noise accounts for the error, so that no richer model does better."""
        data = self.solution.problem.data
        return self.solution.cross_validation.fitted < _ONLY_NOISE * float(
            data.bins_weight @ self._sensor_variance
        )

    @cached_property
    def _sensor_variance(self) -> Floats:
        averaged = np.concatenate([record.mean(record.share) for record in self.data.records])
        return averaged * (self.sensors.voltage_sigma_v or 0.0) ** 2

    @cached_property
    def _error(self) -> Floats:
        """The model's error at rest and per volt of overpotential that, with the sensor's, is most likely."""
        error_v, data = self.solution.folds.residuals[VoltageBlock], self.solution.problem.data
        weight = data.bins_weight * ~data.slow_bins
        weight = weight / weight.sum()
        runs, ocv = zip(self.data.records, self.runs, strict=True), self.solution.ocv
        overpotential_v = np.concatenate([r.mean(run.voltage_v - ocv(run.soc)) for r, run in runs])
        squares = np.array([np.ones(len(weight)), overpotential_v**2])
        excess = error_v**2 - self._sensor_variance
        variances = max(float(weight @ error_v**2), _MIN_ERROR**2) / np.array([1.0, THERMAL_V**2])
        for _ in range(_MAX_SCORINGS):  # Fisher scoring, since the variance is linear in both
            root = np.sqrt(weight) / (self._sensor_variance + variances @ squares)
            previous = variances
            found = nnls((squares * root * previous[:, None]).T, excess * root)[0] * previous
            variances = np.maximum(found, np.maximum(previous / _MAX_FALL, _MIN_ERROR**2))
            if np.linalg.norm((variances - previous) @ squares * root) < _SETTLED:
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
            current_a.append(noise_level(record.log.current_a[load_a < _AT_REST * load_a.max()]))
        return Sensors(voltage_sigma_v=max(voltage_v) or None, current_sigma_a=max(current_a) or None)
