"""What is left of the logs after a fit: the model's own error, and the sensors' noise."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize_scalar

from charkit.fitting.problem import Data
from charkit.fitting.solve import Solution
from charkit.model.arrays import Floats, rms
from charkit.model.noise import noise_level, rounding, scatter
from charkit.model.parameters import ParameterSet, circuit_names
from charkit.model.records import ModelError, Sensors
from charkit.model.simulation import Simulation, simulate_from
from charkit.model.table import Table

_KNEE_RANGE_V = (1e-3, 10.0)


@dataclass(frozen=True, eq=False)
class Residuals:
    solution: Solution

    @cached_property
    def data(self) -> Data:
        """With the solution's moves applied."""
        problem = self.solution.problem
        return problem.data.moved(self.solution.theta[problem.moves])

    @cached_property
    def rc0_v(self) -> list[list[float]]:
        return self.solution.theta[self.solution.problem.initial].reshape(len(self.data.records), -1).tolist()

    @cached_property
    def runs(self) -> list[Simulation]:
        problem = self.solution.problem
        elements = zip(
            circuit_names(problem.rc_pairs), np.exp(self.solution.theta[problem.columns]), strict=True
        )
        circuit = {name: Table(values, soc=problem.soc) for name, values in elements}
        params = ParameterSet({"capacity_ah": self.data.capacity_ah, "ocv_v": self.solution.ocv, **circuit})
        return [
            simulate_from(params, r.log, self.data.soc0[n], self.rc0_v[n])
            for n, r in enumerate(self.data.records)
        ]

    @cached_property
    def model_error(self) -> ModelError:
        """The error model that makes the residuals most likely, scaled up by how much the fit flatters itself."""
        parts = [
            (
                r.mean(run.voltage_v - r.voltage_v),
                r.mean(run.voltage_v - self.solution.ocv(run.soc)),
                r.weight,
            )
            for r, run in zip(self.data.records, self.runs, strict=True)
        ]
        error_v, overpotential_v, weight = (np.concatenate(column) for column in zip(*parts, strict=True))

        def shape(log_knee_v: float) -> Floats:
            return np.hypot(math.exp(log_knee_v), overpotential_v)

        def level(log_knee_v: float) -> float:
            return max(rms(error_v / shape(log_knee_v), weight), 1e-15)

        def deviance(log_knee_v: float) -> float:
            return math.log(level(log_knee_v)) + float(np.average(np.log(shape(log_knee_v)), weights=weight))

        best = float(minimize_scalar(deviance, bounds=np.log(_KNEE_RANGE_V), method="bounded").x)
        relative = self.solution.evidence.optimism * level(best)
        return ModelError(rest_v=relative * math.exp(best), relative=relative)

    @property
    def sensors(self) -> Sensors:
        """The noise of the noisiest log. The current's is taken at rest, where nothing else moves it."""
        voltage_v, current_a = [], []
        for record, run in zip(self.data.records, self.runs, strict=True):
            measured_v, load_a = record.log._voltage("fit a model"), np.abs(record.log.current_a)
            # The residual is free of the signal, but only the samples themselves show their rounding.
            voltage_v.append(max(scatter(measured_v - run.voltage_v), rounding(measured_v)))
            current_a.append(noise_level(record.log.current_a[load_a < 0.01 * load_a.max()]))
        return Sensors(voltage_sigma_v=max(voltage_v) or None, current_sigma_a=max(current_a) or None)
