"""From θ to the tables of R and τ over temperature, current and SOC, with their derivatives.

Each resistance follows Butler-Volmer (`model/elements/charge_transfer.py`), with x² scaled by a fitted κ.
One κ for each resistance thus gives its dependence on current at every SOC and temperature, and most
where the resistance is highest. A negative κ makes it rise by the same factor. τ follows its R to a
fitted power, and each R has a factor of its own for charging.
"""

import numpy as np

from charkit.fitting.knots import current_knots
from charkit.fitting.logs.temperatures import with_margins
from charkit.fitting.problem import Problem
from charkit.fitting.residuals.time_domain import Circuit, Terms
from charkit.model.arrays import Floats, Ints
from charkit.model.data.conditions import KELVIN
from charkit.model.elements.charge_transfer import LOG_CHARGE_FACTOR, TAU_POWER, drive_squared, log_factor
from charkit.model.layout import PAIR_RS, TAUS, circuit_names, resistance_columns

_MAX_ASINH_KAPPA = 12.0  # keeps κ finite


class CircuitGrid:
    """The breakpoints of the circuit's tables. An axis that they do not have is empty."""

    def __init__(self, problem: Problem) -> None:
        self._problem, data, constraints = problem, problem.data, problem.structure.constraints
        self.temperature_c = with_margins(data.levels)
        self.current_a = current_knots(data.point["current_a"]) if problem.kappas.size else np.zeros(0)
        self.shape = max(len(self.temperature_c), 1), max(len(self.current_a), 1), len(problem.soc)
        ranges = np.array([constraints.range_of(name) for name in circuit_names(problem.rc_pairs)])
        self._ranges = ranges.T[..., None, None, None]

    def values(self, theta: Floats) -> Floats:
        return self._bounded(self._logs(theta)[0]).reshape(len(self._problem.circuit), -1)

    def tables(self, theta: Floats) -> Circuit:
        """Each table is flattened from `shape`."""
        logs, terms = self._logs(theta)
        values, free = self._bounded(logs), np.exp(logs)
        shape, flat = (len(logs), *self.shape, len(terms)), (len(logs), -1, len(terms))
        columns, slopes = np.empty(shape, dtype=np.int64), np.empty(shape)
        for k, term in enumerate(terms):
            columns[..., k], slopes[..., k] = term
        slopes[np.abs(values - free) > 1e-9 * free] = 0.0  # held at the user's bounds, beyond rounding
        return Circuit(values.reshape(len(logs), -1), Terms(columns.reshape(flat), slopes.reshape(flat)))

    def _bounded(self, logs: Floats) -> Floats:
        """In C order, since another order would compile the kernel a second time."""
        return np.ascontiguousarray(np.clip(np.exp(logs), *self._ranges))

    def _logs(self, theta: Floats) -> tuple[Floats, list[tuple[Ints, Floats]]]:
        """The logarithms as [parameter][temperature][current][knot], and their slopes by columns of θ."""
        problem, terms = self._problem, self._over_temperature()
        logs = np.asarray(sum(theta[columns] * slope for columns, slope in terms))
        if not len(self.current_a):
            return logs, terms
        # For each parameter: the number of its pair, the place of its R, and its factor or its power.
        pair = np.zeros((len(logs), 1, 1, 1), dtype=np.int64)
        pair[PAIR_RS, 0, 0, 0] = pair[TAUS, 0, 0, 0] = np.arange(1, problem.rc_pairs + 1)
        own_r = np.array(resistance_columns(problem.rc_pairs))[pair.ravel()]
        extra = problem.columns[LOG_CHARGE_FACTOR][pair]
        extra[TAUS, 0, 0, 0] = problem.columns[TAU_POWER]
        is_tau = np.isin(extra, problem.columns[TAU_POWER])

        asinh_kappa = np.clip(theta[problem.kappas[pair]], -_MAX_ASINH_KAPPA, _MAX_ASINH_KAPPA)
        kappa, square = np.sinh(asinh_kappa), drive_squared(np.exp(logs[own_r]), self.current_a[:, None])
        fall, by_square = log_factor(np.abs(kappa) * square)
        fall, power = np.sign(kappa) * fall, np.where(is_tau, theta[extra], 1.0)
        charging = ~is_tau * 1.0 * (self.current_a > 0.0)[:, None]
        return logs + power * fall + charging * theta[extra], [
            *terms,
            *((columns[own_r], 2.0 * power * by_square * kappa * square * slope) for columns, slope in terms),
            (problem.kappas[pair], power * by_square * square * np.cosh(asinh_kappa)),
            (extra, np.where(is_tau, fall, charging)),
        ]

    def _over_temperature(self) -> list[tuple[Ints, Floats]]:
        """The logarithms at no current, as sums of slope · θ[column]."""
        levels, circuit = self._problem.data.levels, self._problem.circuit[:, :, None, :]
        if not len(levels):
            return [(circuit, np.ones(1))]
        inverse, wanted = (1.0 / (points + KELVIN) for points in (levels, self.temperature_c))
        near = np.r_[0, np.arange(len(inverse)), len(inverse) - 1]
        other = np.where(near == 0, 1, near - 1)
        weight = ((wanted - inverse[near]) / (inverse[other] - inverse[near]))[:, None, None]
        return [(circuit[:, near], 1.0 - weight), (circuit[:, other], weight)]
