"""Bounded least squares on the whole record."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from charkit.fitting.logs.fit_data import SHARED, Data
from charkit.fitting.options import NOT_LOGARITHMS, Design
from charkit.fitting.problem import Blocks, Problem
from charkit.fitting.residuals.prior import Prior, build_prior
from charkit.fitting.solver.covariance import Evidence
from charkit.fitting.solver.initial_guess import Ladder, given_start
from charkit.fitting.solver.warm_start import can_carry, carried
from charkit.model.arrays import Bools, Floats
from charkit.model.data.ocv import OcvCurve
from charkit.optimize.levenberg_marquardt import Minimum, descend

_LEAST_SLOPE_V = 0.001  # over the whole SOC range, so that the OCV can be inverted
_LOG_R_RANGE = (-12.0, 6.0)  # about the starting value
_RATES = (1.0, 2000.0)
_FIRST_NOISE = 0.03  # the noise level for the first pass, as a share of the starting error
_LEAST_NOISE_V = 1e-8
_MOST_PASSES = 6
ROUGH, CLOSE, FINE = 3e-3, 5e-4, 3e-5  # the relative fall of the cost at which a search ends
_ON_BOUND = 0.01  # of a logarithm


@dataclass(frozen=True, eq=False)
class Objective:
    """The one cost that every optimizer lowers: the weighted error in units of `noise_v`, and the prior."""

    problem: Problem
    start: Floats
    prior: Prior
    bounds: Floats  # of the solver's unknowns, in which the OCV is a first value and its rises
    noise_v: float

    def gram(self, theta: Floats) -> Floats:
        return self.problem.gram(theta) / self.noise_v**2 + self.prior.gram(theta)

    def promise(self, theta: Floats) -> float:
        """The share of the cost that one unbounded step is expected to leave."""
        gram, free = self.gram(theta), np.flatnonzero(~self.problem.held)
        gain = gram[free, -1] @ np.linalg.solve(gram[free][:, free], gram[free, -1])
        return float(1.0 - gain / gram[-1, -1]) if gain > 0.0 else 1.0

    def minimize(self, theta: Floats, tolerance: float, frozen: Bools | bool = False) -> Minimum:
        count = self.problem.ocv.stop

        def to_theta(point: Floats) -> Floats:
            return np.concatenate([np.cumsum(point[:count]), point[count:]])

        def gram_at(point: Floats) -> Floats:
            gram = self.gram(to_theta(point))
            for view in (gram, gram.T) if count else ():
                view[:count] = np.cumsum(view[count - 1 :: -1], axis=0)[::-1]
            return gram

        point = np.r_[np.diff(theta[:count], prepend=0.0), theta[count:]]
        damped = np.arange(len(point)) >= self.problem.linear
        bounds = np.where(frozen, point, self.bounds)
        found = descend(gram_at, point, bounds, damped, tolerance)
        return found._replace(point=to_theta(found.point))

    def at(self, noise_v: float) -> "Objective":
        return Objective(self.problem, self.start, self.prior, self.bounds, max(noise_v, _LEAST_NOISE_V))


@dataclass(frozen=True, eq=False)
class Solution:
    objective: Objective
    theta: Floats
    converged: bool
    scatter: Floats | None = None  # the covariance of θ over repeated searches

    @property
    def problem(self) -> Problem:
        return self.objective.problem

    def on(self, data: Data, tolerance: float = FINE) -> "Solution":
        """The same design on data that is weighed or placed a little differently."""
        old, problem = self.problem, Problem(data, self.problem.design)
        if not can_carry(old, problem):
            return solve_afresh(data, old.design, tolerance)
        start, theta = (
            carried(x, old, problem, np.zeros(problem.size)) for x in (self.objective.start, self.theta)
        )
        return refine(objective_of(problem, start, self.objective.noise_v), theta, tolerance)

    @cached_property
    def evidence(self) -> Evidence:
        """With what is held at a limit taken to stay there."""
        prior, weight = self.objective.prior, self.objective.noise_v**2
        information = prior.gram(self.theta)[:-1, :-1] + np.diag(self._pressed / _ON_BOUND**2)
        return Evidence(self._blocks, weight * information, self.problem)

    @cached_property
    def covariance(self) -> Floats:
        """Without the limits: to be held at one is not to be known well."""
        prior, weight = self.objective.prior, self.objective.noise_v**2
        free = (
            Evidence(self._blocks, weight * prior.information, self.problem)
            if self.on_bound.any()
            else self.evidence
        )
        return free.covariance + (0.0 if self.scatter is None else self.scatter)

    @cached_property
    def _blocks(self) -> Blocks:
        return self.problem.blocks(self.theta)

    @cached_property
    def _pressed(self) -> Bools:
        pressed = np.abs(self.theta - self.objective.bounds).min(axis=0) < 1e-9
        pressed[: self.problem.linear] = False
        return pressed

    @cached_property
    def ocv(self) -> OcvCurve:
        """At the set's own temperature."""
        data = self.problem.data
        return (
            data.ocv if data.ocv and data.ocv_known else OcvCurve(data.ocv_soc, self.theta[self.problem.ocv])
        )

    @cached_property
    def on_bound(self) -> Bools:
        problem, (low, high), prior = self.problem, self.objective.bounds, self.objective.prior
        margin = np.minimum(self.theta - low, high - self.theta)
        margin[problem["hysteresis"]] *= np.where(low[problem["hysteresis"]] > 0.0, 1e3, 1e5)
        on_bound = margin < _ON_BOUND
        on_bound[: problem.data.moves.stop] = False
        on_bound[problem["elements"][2::2].ravel()] |= prior.order @ self.theta < prior.least
        return on_bound & ~problem.held


def solve_afresh(data: Data, design: Design, tolerance: float = FINE) -> Solution:
    """Choose the knots and the starting values, and solve."""
    problem = Problem(data, design)
    start = Ladder.of(data, design.rc_pairs).start(problem)
    objective = objective_of(problem, start, _FIRST_NOISE * math.sqrt(problem.gram(start, True)[-1, -1]))
    starts = _starts(problem, start)[: 1 if tolerance >= ROUGH else None]
    if (given := given_start(problem, start)) is not None:
        starts.insert(0, given)
    theta, _, converged = min(
        (objective.minimize(point, ROUGH) for point in starts), key=lambda one: one.cost
    )
    return refine(objective.at(Solution(objective, theta, converged).evidence.noise_v), theta, tolerance)


def objective_of(problem: Problem, start: Floats, noise_v: float) -> Objective:
    return Objective(problem, start, build_prior(problem, start), _bounds(problem, start), 1.0).at(noise_v)


def refine(objective: Objective, theta: Floats, tolerance: float = FINE) -> Solution:
    """Fit, weigh the prior anew by the noise that is left, and repeat until that has settled."""
    for _ in range(_MOST_PASSES):
        theta, _, converged = objective.minimize(theta, tolerance)
        solution = Solution(objective, theta, converged)
        objective = objective.at(solution.evidence.noise_v)
        if 0.7 < objective.noise_v / solution.objective.noise_v < 1.4:
            break
    return solution


def _starts(problem: Problem, start: Floats) -> list[Floats]:
    """Where the cell differs most from its average, the slowest pair can get caught on a faster process.

    So tables are also approached from the slow side.
    """
    if len(problem.soc) == 1 or problem.rc_pairs < 2:
        return [start]
    slower = start.copy()
    slower[problem["elements"][-2:]] += np.log([2.0, 4.0])[:, None, None]
    return [start, slower]


def _bounds(problem: Problem, start: Floats) -> Floats:
    data, limits, elements = problem.data, problem.design.limits, problem["elements"]
    bounds = np.array([[-np.inf], [np.inf]]).repeat(problem.size, axis=1)
    bounds[0, 1 : problem.ocv.stop] = _LEAST_SLOPE_V * np.diff(data.ocv_soc)
    bounds[:, data.shifts] = np.array([(p.low - p.soc0, p.high - p.soc0) for p in data.places]).T
    for gain in {place.gain for place in data.places if place.gain_group == SHARED}:
        bounds[:, data.gains.start] = np.array(limits.efficiency_range) - gain
    bounds[0, problem["hysteresis"]] = 0.0
    bounds[0, problem["bends"][1::2]] = 0.0
    if problem.design.surface:  # at most, all of the slowest pair's voltage is the OCV of the surface
        bounds[:, problem["surface"][0]] = 0.0, data.soc_per_v
    bounds[:, problem["rate"]] = np.log(_RATES)[:, None]
    bounds[:, elements.ravel()] = start[elements.ravel()] + np.array(_LOG_R_RANGE)[:, None]
    bounds[:, elements[2::2].ravel()] = np.log(data.tau_range_s)[:, None]
    for name, columns in problem.named.items():
        if given := limits.range_of(name):
            bounds[:, columns.ravel()] = _within(
                bounds[:, columns.ravel()], given, name not in NOT_LOGARITHMS
            )
    return np.where(problem.held, start, bounds)


def _within(usual: Floats, given: tuple[float, float], logarithmic: bool) -> Floats:
    """The user's bounds. An end that they leave open stays as usual, if that leaves room."""
    with np.errstate(divide="ignore"):
        low, high = np.log(given) if logarithmic else given
    return np.array(
        [
            np.minimum(usual[0], high - 1.0) if low == -np.inf else np.full(usual.shape[1], low),
            np.maximum(usual[1], low + 1.0) if high == np.inf else np.full(usual.shape[1], high),
        ]
    )
