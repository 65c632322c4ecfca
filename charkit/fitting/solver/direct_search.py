"""Nelder-Mead and SA-PSO on a fit's objective, by variable projection.

They search what the voltage is not linear in: each τ, and optional scalars such as γ. For each trial the
resistances, the OCV and all else that is linear are solved for. No direct search can move hundreds of table
entries, so a table moves as a whole, and keeps the shape that least squares gave it.
"""

import numpy as np

from charkit.fitting.objective import Objective
from charkit.fitting.solver.initial_guess import given_starts
from charkit.fitting.solver.least_squares import FINE, least_squares
from charkit.model.arrays import Floats, Ints
from charkit.model.layout import resistance_columns
from charkit.optimize.direct_search import SearchSpace, direct_search
from charkit.optimize.levenberg_marquardt import bounded_step
from charkit.optimize.options import SearchOptions
from charkit.optimize.result import Minimum

_STEP = 0.5  # of a logarithm: the edge of a first simplex
_MIN_DEGREES = 10.0  # of freedom; a lower χ² means that the noise level is still too high
_ROUNDING = 1e-12  # of the cost before the projection, from which the projected one is a difference
# The prior is of log R, so the linear solve is repeated, with R falling no further at a time than this.
_MAX_SOLVES, _MIN_GAIN, _MAX_LOG_FALL = 30, 1e-4, 1.5


class Projection:
    """The least cost as a function of the mean of each table that is searched. `theta` gives their shapes."""

    def __init__(self, objective: Objective, theta: Floats) -> None:
        problem, point = objective.problem, np.clip(objective.to_point(theta), *objective.bounds)
        self._objective, self._theta, free = objective, objective.to_theta(point), ~problem.held
        self._searched = [table for table in (*problem.taus, *problem.scalars.values()) if free[table].any()]
        constraints = problem.structure.constraints
        interchangeable = problem.is_constant and not constraints.bounds and not constraints.fixed
        self._sorted = problem.rc_pairs * interchangeable

        # What is solved for: the linear unknowns, and then a change of each resistance by a share of itself.
        linear = np.flatnonzero(free[: problem.linear])
        scaled = [r for r in resistance_columns(problem.rc_pairs) if free[problem.circuit[r]].any()]
        self._scaled = np.arange(len(linear) + len(scaled)) >= len(linear)
        room, tables = objective.bounds - point, [*linear, *problem.circuit[scaled]]
        self._room, self._to_theta = _room_of(room, tables), np.zeros((problem.size, len(tables)))
        for n, columns in enumerate(tables):
            self._to_theta[columns, n] = 1.0
        self._to_theta = objective.to_theta(self._to_theta)
        firsts = np.r_[: problem.circuit.min(), problem.circuit.min(axis=(1, 2))]
        self._basis = np.pad(self._to_theta[firsts], (0, 1))  # the same for a Gram matrix by table
        self._basis[-1, -1] = 1.0

        self.means = self.means_of(self._theta)
        floor = _ROUNDING * objective.gram(self._theta, by_table=True)[-1, -1]
        bounds, degrees = self.means + _room_of(room, self._searched), self.solve(self.means).cost
        steps = np.minimum(_STEP, np.ptp(bounds, axis=0) / 4)
        self.space = SearchSpace(
            lambda x: self.solve(x).cost + floor, bounds, steps, max(degrees, _MIN_DEGREES)
        )

    def means_of(self, theta: Floats) -> Floats:
        return np.array([theta[columns].mean() for columns in self._searched])

    def solve(self, means: Floats, converged: bool = True) -> Minimum:
        """The best θ with these means. Constant pairs may change places, so they are put in order."""
        theta, room, scaled = self._theta.copy(), self._room.copy(), self._scaled
        ordered = np.concatenate([np.sort(means[: self._sorted]), means[self._sorted :]])
        for columns, shift in zip(self._searched, ordered - self.means, strict=True):
            theta[columns] += shift
        data = self._basis.T @ self._objective.gram(theta, "data", by_table=True) @ self._basis
        for _ in range(_MAX_SOLVES):
            prior = self._basis.T @ self._objective.gram(theta, "prior", "limit", by_table=True) @ self._basis
            gram, reach = data + prior, room.copy()
            reach[:, scaled] = np.expm1(np.maximum(room[:, scaled], -_MAX_LOG_FALL))
            curvature = np.maximum(-prior[:-1, -1], 0.0) * scaled  # of the logarithm
            step = bounded_step(gram[:-1, :-1], curvature, gram[:-1, -1], reach)
            change = np.diag(np.append(1.0 + step * scaled, 1.0))
            change[:-1, -1], step[scaled] = step, np.log1p(step[scaled])
            cost = float(change[:, -1] @ gram @ change[:, -1])
            data, theta, room = change.T @ data @ change, theta + self._to_theta @ step, room - step
            if gram[-1, -1] - cost <= _MIN_GAIN * abs(cost):
                break
        return Minimum(theta, cost, converged)

    def polish(self) -> Minimum:
        """The nearest minimum, by a simplex."""
        end = self.space.polish(self.means)
        return self.solve(end.point, end.converged)

    def search(self, options: SearchOptions) -> list[Minimum]:
        """The lowest minimum that each repeat finds, the best first. None begins at `theta`."""
        objective, frozen = self._objective, self._to_theta.sum(axis=1) == 0.0
        starts = [*given_starts(objective.problem, objective.start), objective.start]
        ends = direct_search(self.space, list(map(self.means_of, starts)), options)
        found = [self.solve(end.point, end.converged) for end in ends]
        if objective.problem.is_constant or not found[0].converged:
            return found
        return [least_squares(objective, end.point, FINE, frozen) for end in found]


def _room_of(room: Floats, tables: list[Ints]) -> Floats:
    """How far each whole table can move, as [down, up][table]."""
    return np.reshape([(room[0, columns].max(), room[1, columns].min()) for columns in tables], (-1, 2)).T
