"""Solving a problem, with the optimizer that is asked for, and what a solution says of itself."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from charkit.errors import InputError
from charkit.fitting.logs.fit_data import FitData
from charkit.fitting.objective import Objective
from charkit.fitting.options import Structure
from charkit.fitting.problem import Problem
from charkit.fitting.solver.covariance import CrossValidation, Folds, collect_folds
from charkit.fitting.solver.direct_search import Projection
from charkit.fitting.solver.initial_guess import TauGrid, given_starts
from charkit.fitting.solver.least_squares import FINE, ROUGH, least_squares
from charkit.fitting.solver.warm_start import warm_start
from charkit.model.arrays import Bools, Floats
from charkit.model.data.ocv import OcvCurve
from charkit.optimize.options import LEAST_SQUARES, SearchOptions
from charkit.optimize.result import Minimum, cost_of

_FIRST_NOISE = 0.03  # the noise level for the first pass, as a share of the starting error
_MAX_PASSES, _SAME_NOISE = 6, (0.7, 1.4)  # a noise level that changes by such a factor hardly moves the fit
_SLOWER_R, _SLOWER_TAU = 2.0, 4.0  # factors on the slowest pair, for a second start
_ON_BOUND = 0.01  # of a logarithm
_ON_ZERO_V, _ON_BOUND_V = 1e-7, 1e-5  # the same for a voltage


@dataclass(frozen=True, eq=False)
class Solution:
    objective: Objective
    theta: Floats
    converged: bool
    scatter: Floats | float = 0.0  # the covariance of θ over repeated searches

    @property
    def problem(self) -> Problem:
        return self.objective.problem

    def refit(self, data: FitData, tolerance: float = FINE) -> "Solution":
        """The same structure on data that is weighted or aligned a little differently."""
        old, new = self.problem, Problem(data, self.problem.structure)
        if len(old.data.levels) != len(data.levels):
            return solve(data, old.structure, tolerance)
        start, theta = (
            warm_start(x, old, new, np.zeros(new.size)) for x in (self.objective.start, self.theta)
        )
        return refine(Objective.of(new, start, self.objective.noise_v), theta, tolerance)

    @cached_property
    def folds(self) -> Folds:
        return collect_folds(self.objective, self.theta)

    @cached_property
    def cross_validation(self) -> CrossValidation:
        """With what is held at a bound or limit taken to stay there."""
        pressed = np.abs(self.theta - self.objective.bounds).min(axis=0) < 1e-9
        pressed[: self.problem.linear] = False
        prior = self.objective.gram(self.theta, "prior", "limit")[:-1, :-1] + np.diag(pressed / _ON_BOUND**2)
        return CrossValidation(self.folds, self.objective.noise_v**2 * prior, self.problem)

    @cached_property
    def covariance(self) -> Floats:
        """Without bounds and limits: a parameter that is held at one is not thereby known well."""
        if not self.on_bound.any():
            return self.cross_validation.covariance + self.scatter
        prior = self.objective.noise_v**2 * self.objective.gram(self.theta, "prior")[:-1, :-1]
        return CrossValidation(self.folds, prior, self.problem).covariance + self.scatter

    @cached_property
    def ocv(self) -> OcvCurve:
        """At the set's own temperature."""
        data = self.problem.data
        return data.given_ocv or OcvCurve(data.ocv_soc, self.theta[self.problem.ocv])

    @cached_property
    def on_bound(self) -> Bools:
        problem, (low, high) = self.problem, self.objective.bounds
        near = np.full(problem.size, _ON_BOUND)
        for columns in problem.voltages.values():
            near[columns] = np.where(low[columns] > 0.0, _ON_BOUND_V, _ON_ZERO_V)
        on_bound = np.minimum(self.theta - low, high - self.theta) < near
        on_bound[: problem.data.corrections.stop] = False
        for block in self.objective.blocks:
            on_bound[block.restrained(self.theta)] = True
        return on_bound & ~problem.held


def minimize(objective: Objective, theta: Floats, tolerance: float) -> Minimum:
    """The minimum nearest to θ. Every stage of a fit finds its minima here."""
    if objective.problem.structure.derivative_free and objective.problem.is_constant:
        return Projection(objective, theta).polish()
    return least_squares(objective, theta, tolerance)


def solve(data: FitData, structure: Structure, tolerance: float = FINE) -> Solution:
    """Choose the knots and the starting values, and solve."""
    problem = Problem(data, structure)
    start = TauGrid.of(data, structure.rc_pairs).start(problem)
    objective = Objective.of(problem, start)
    objective = objective.at(_FIRST_NOISE * math.sqrt(objective.gram(start, "data", by_table=True)[-1, -1]))
    starts = [*given_starts(problem, start), start]
    if tolerance < ROUGH and len(problem.soc) > 1 and problem.rc_pairs > 1 and not len(data.levels):
        # Where the cell differs most from its average, the slowest pair can get caught on a faster process.
        starts.append(slower := start.copy())
        slower[problem.pair_rs[-1]] += math.log(_SLOWER_R)
        slower[problem.taus[-1]] += math.log(_SLOWER_TAU)
    theta, _, converged = min((minimize(objective, point, ROUGH) for point in starts), key=cost_of)
    return refine(
        objective.at(Solution(objective, theta, converged).cross_validation.noise_v), theta, tolerance
    )


def refine(objective: Objective, theta: Floats, tolerance: float = FINE) -> Solution:
    """Fit, estimate the noise level anew from the residuals, and repeat until that has settled."""
    for _ in range(_MAX_PASSES):
        theta, _, converged = minimize(objective, theta, tolerance)
        solution = Solution(objective, theta, converged)
        objective = objective.at(solution.cross_validation.noise_v)
        if _SAME_NOISE[0] < objective.noise_v / solution.objective.noise_v < _SAME_NOISE[1]:
            break
    return solution


def finish(solution: Solution, search: SearchOptions) -> Solution:
    """A direct search looks over the whole range for the lowest minimum. Raises unless the fit converges."""
    problem, what = solution.problem, "the fit"
    remedy = "try fewer pairs (`rc_pairs`) or SOC points (`soc_points`)"
    if search.optimizer != LEAST_SQUARES and (solution.converged or problem.is_constant):
        found = Projection(solution.objective, solution.theta).search(search)
        scatter = np.cov([end.point for end in found], rowvar=False) if len(found) > 1 else 0.0
        solution = Solution(solution.objective, found[0].point, found[0].converged, scatter)
        what = f"the {search.optimizer} fit"
        remedy = "try fewer pairs (`rc_pairs`), narrower bounds, more repeats or least squares"
    if not solution.converged:
        cause = f"{what} of {problem.rc_pairs} RC pairs did not converge"
        raise InputError(cause, source=problem.data.names, remedy=remedy)
    return solution
