"""Bounded least squares on the whole record."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import least_squares

from charkit.fitting.knots import circuit_knots
from charkit.fitting.prior import Prior, build_prior
from charkit.fitting.problem import Data, Problem
from charkit.fitting.start import Ladder
from charkit.fitting.uncertainty import Evidence
from charkit.model.arrays import Bools, Floats
from charkit.model.ocv import OcvCurve

_LEAST_SLOPE_V = 0.001  # over the whole SOC range, so that the OCV can be inverted
_LOG_R_RANGE = (-12.0, 6.0)  # about the starting value
_FIRST_NOISE = 0.03  # the noise level for the first pass, as a share of the starting error
_LEAST_NOISE_V = 1e-8
_MOST_PASSES = 6
_MOST_STEPS = 200
_ROUGH, _FINE = 2e-3, 3e-5  # the relative fall of the cost at which a search ends


class _Minimum(NamedTuple):
    theta: Floats
    cost: float
    converged: bool


@dataclass(frozen=True, eq=False)
class Solution:
    problem: Problem
    theta: Floats
    evidence: Evidence
    converged: bool
    on_bound: Bools

    @cached_property
    def ocv(self) -> OcvCurve:
        data, columns = self.problem.data, self.problem.ocv
        if data.ocv and data.ocv_known:
            return data.ocv
        return OcvCurve(
            data.ocv_soc, self.theta[columns], np.sqrt(np.diag(self.evidence.covariance)[columns])
        )


def solve_afresh(data: Data, soc_points: int | None, rc_pairs: int) -> Solution:
    """Choose the knots and the starting values, and solve."""
    problem = Problem(data, circuit_knots(data.covered, soc_points), rc_pairs)
    return solve(problem, Ladder(data, rc_pairs).start(problem))


def solve(problem: Problem, start: Floats) -> Solution:
    """Fit, weigh the prior anew by the noise that is left, and repeat until that has settled."""
    prior = build_prior(problem, start)
    noise_v = max(_FIRST_NOISE * np.sqrt(problem.grams(start)[:, -1, -1].sum()), _LEAST_NOISE_V)
    bounds = _bounds(problem, start)
    trials = [_minimize(problem, prior, noise_v, point, bounds, _ROUGH) for point in _starts(problem, start)]
    theta, _, converged = min(trials, key=lambda trial: trial.cost)
    for passes in range(_MOST_PASSES + 1):
        grams = problem.finish(problem.grams(theta), theta)
        evidence = Evidence(grams, noise_v**2 * prior.information, problem)
        previous_v, noise_v = noise_v, max(evidence.noise_v, _LEAST_NOISE_V)
        if passes == _MOST_PASSES or (passes > 0 and 0.7 < noise_v / previous_v < 1.4):
            break
        theta, _, converged = _minimize(problem, prior, noise_v, theta, bounds, _FINE)
    on_bound = np.zeros(problem.size, dtype=bool)
    margin = np.minimum(theta - bounds[0], bounds[1] - theta)
    on_bound[problem.elements] = margin[problem.elements] < 0.01
    on_bound[problem.columns[2::2].ravel()] |= prior.order @ theta < prior.least
    return Solution(problem, theta, evidence, converged, on_bound)


def _starts(problem: Problem, start: Floats) -> list[Floats]:
    """Where the cell differs most from its average, the slowest pair can get caught on a faster process.

    So tables are also approached from the slow side.
    """
    if len(problem.soc) == 1 or problem.rc_pairs < 2:
        return [start]
    slower = start.copy()
    slower[problem.columns[-2:]] += np.log([[2.0], [4.0]])
    return [start, slower]


def _bounds(problem: Problem, start: Floats) -> Floats:
    """Lower and upper bounds of the solver's unknowns, in which the OCV is a start and its rises."""
    bounds = np.array([[-np.inf], [np.inf]]).repeat(problem.size, axis=1)
    bounds[0, 1 : problem.ocv.stop] = _LEAST_SLOPE_V * np.diff(problem.data.ocv_soc)
    bounds[:, problem.elements] = start[problem.elements] + np.array(_LOG_R_RANGE)[:, None]
    bounds[:, problem.columns[2::2].ravel()] = np.log(problem.data.tau_range_s)[:, None]
    room = (problem.data.soc0_range - np.array(problem.data.soc0)[:, None]).T
    bounds[:, problem.moves][:, 1:] = np.where(room[1] > room[0], room, [[-np.inf], [np.inf]])
    return bounds


def _minimize(
    problem: Problem, prior: Prior, noise_v: float, theta: Floats, bounds: Floats, tolerance: float
) -> _Minimum:
    """Trust-region steps on a small residual that has the same cost and gradient as the full one."""
    to_theta = np.eye(problem.size)
    to_theta[problem.ocv, problem.ocv] = np.tri(problem.ocv.stop)
    jacobian = np.zeros((problem.size + 1, problem.size))

    def residual(x: Floats) -> Floats:
        point = to_theta @ x
        gram = problem.finish(problem.grams(point).sum(axis=0), point) / noise_v**2 + prior.gram(point)
        hessian = gram[:-1, :-1]
        root = cholesky(hessian + np.diag(1e-12 * np.diag(hessian)))
        explained = solve_triangular(root, gram[:-1, -1], trans="T")
        jacobian[:-1] = root @ to_theta
        return np.r_[explained, np.sqrt(max(gram[-1, -1] - explained @ explained, 0.0))]

    scale = np.ones(problem.size)
    scale[problem.linear] = scale[problem.initial] = 0.02
    result = least_squares(
        residual,
        np.clip(np.linalg.solve(to_theta, theta), *bounds),
        # scipy asks for the Jacobian only at the point that it has just evaluated.
        jac=lambda _: jacobian.copy(),
        bounds=tuple(bounds),
        x_scale=scale,
        ftol=tolerance,
        xtol=1e-8,
        max_nfev=_MOST_STEPS,
    )
    return _Minimum(to_theta @ result.x, float(result.cost), bool(result.success))
