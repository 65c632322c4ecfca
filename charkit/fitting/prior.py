"""What is assumed before the data is seen: tables are smooth, and RC pairs are distinct.

Each assumption is a row of `matrix @ θ − target`, in units of its own σ. The solver scales the rows
by the residual's level, so they fade as the data gets better and vanish on perfect data.
"""

import math
from dataclasses import dataclass

import numpy as np

from charkit.fitting.problem import Problem
from charkit.model.arrays import Floats
from charkit.model.segments import rest_current_a

_LOG_DRIFT = 1.0  # σ of the change of log R or log τ over the whole SOC range, as a random walk
_SLOPE_DRIFT_V = 10.0  # the same for the OCV's slope
_LOG_LEVEL = 2.0  # σ of log R or log τ about its starting value
_CLOSEST_TAUS = math.log(2.0)  # between two pairs, and between the sampling step and the first pair
_ORDER_SIGMA = 0.05  # how firmly time constants are kept that far apart
_MOVE = 0.1  # σ of a correction to a starting SOC, or a relative one to the capacity
_RESTED_V = 0.002  # σ of an RC voltage in a log that opens with a rest


@dataclass(frozen=True, eq=False)
class Prior:
    matrix: Floats
    target: Floats
    order: Floats  # rows that give log τ1, log(τ2 / τ1), ... at each knot
    least: Floats  # what those should not fall below

    def gram(self, theta: Floats) -> Floats:
        """[J r]ᵀ[J r] of the assumptions at θ."""
        shortfall = self.order @ theta - self.least
        crowded = np.column_stack([self.order, shortfall])[shortfall < 0] / _ORDER_SIGMA
        rows = np.vstack([np.column_stack([self.matrix, self.matrix @ theta - self.target]), crowded])
        return rows.T @ rows

    @property
    def information(self) -> Floats:
        """JᵀJ without the limits on τ: to be held at a limit is not to be known well."""
        return self.matrix.T @ self.matrix


def build_prior(problem: Problem, start: Floats) -> Prior:
    unit = np.eye(problem.size)
    columns = problem.columns
    drift = np.diff(unit[columns], axis=1) / (_LOG_DRIFT * np.sqrt(np.diff(problem.soc)))[:, None]
    smooth = np.vstack([drift.reshape(-1, problem.size), _ocv_bends(unit[problem.ocv], problem.data.ocv_soc)])

    sigma = np.empty(problem.size)
    sigma[problem.linear] = _MOVE
    sigma[problem.ocv] = 1.0
    sigma[problem.elements] = _LOG_LEVEL * math.sqrt(len(problem.soc))
    sigma[problem.initial] = _initial_sigma_v(problem, np.exp(start[columns[1::2, 0]])).ravel()
    order = np.diff(unit[columns[2::2]], axis=0, prepend=0.0).reshape(-1, problem.size)
    least = np.full(len(order), _CLOSEST_TAUS)
    least[: len(problem.soc)] += math.log(problem.data.step_s)
    target = np.r_[np.zeros(len(smooth)), start / sigma]
    return Prior(np.vstack([smooth, unit / sigma]), target, order, least)


def _ocv_bends(unit: Floats, soc: Floats) -> Floats:
    slopes = np.diff(unit, axis=0) / np.diff(soc)[:, None]
    return np.diff(slopes, axis=0) / (_SLOPE_DRIFT_V * np.sqrt((soc[2:] - soc[:-2]) / 2))[:, None]


def _initial_sigma_v(problem: Problem, r_ohm: Floats) -> Floats:
    """A log that opens under load may have been under such loads for any time before."""
    logs = [record.log for record in problem.data.records]
    load_a = [
        np.sqrt(np.mean(log.current_a**2)) if abs(log.current_a[0]) > rest_current_a(log) else 0.0
        for log in logs
    ]
    return np.hypot(_RESTED_V, np.outer(load_a, r_ohm))
