"""The direct searches, on the same cost as least squares and with no derivatives of it.

Both search the cube of shapes first, in which each trial solves for the terms' sizes. A simplex over all
parameters then finishes, since neither a swarm nor that cube can pin the last digits.
"""

import numpy as np
from scipy.optimize import minimize

from charkit.eis.fit.initial_guess import Shapes, with_given_start
from charkit.eis.fit.problem import Minimum, Problem
from charkit.fitting.solver.direct_search import NELDER_MEAD
from charkit.model.arrays import Floats
from charkit.optimize.sa_pso import anneal_swarm

_MOST_TRIES, _MOST_RESTARTS = 6, 8
_SMALLEST = 1e-4  # of |Z|
_AS_GOOD = 0.1  # χ²


def search(problem: Problem, reference: Minimum) -> Minimum:
    """Each try starts afresh, until one ends as low as least squares did. Its point is never used."""
    shapes, random = Shapes(problem), np.random.default_rng(problem.settings.seed)
    variance = max(reference.cost, 1e6 * problem.floor()) / problem.spare
    box = np.array([np.zeros(shapes.dimensions), np.ones(shapes.dimensions)])

    def chi_square(point: Floats) -> float:
        return problem.cost(shapes.thetas(point[None], _SMALLEST)[0]) / variance

    found: list[Minimum] = []
    for point in shapes.ranked()[0][:_MOST_TRIES]:
        if shapes.dimensions and problem.settings.optimizer == NELDER_MEAD:
            options = {"initial_simplex": _simplex(point, np.full(len(point), 0.1), box), "fatol": _AS_GOOD}
            point = minimize(chi_square, point, method="Nelder-Mead", bounds=box.T, options=options).x
        elif shapes.dimensions:
            point = anneal_swarm(chi_square, box, random, None)
        theta = shapes.thetas(point[None], _SMALLEST)[0]
        found.append(_finish(problem, theta if found else with_given_start(problem, theta), variance))
        if found[-1].cost < reference.cost + _AS_GOOD * variance:
            break
    return min(found, key=lambda one: one.cost)


def _finish(problem: Problem, theta: Floats, variance: float) -> Minimum:
    """A simplex can collapse short of the minimum, so it starts again until that gains nothing."""
    free, cost = problem.free, problem.cost(theta)
    box, edges = problem.bounds[:, free], np.where(problem.circuit.is_exponent, 0.02, 0.1)[free]

    def chi_square(point: Floats) -> float:
        theta[free] = point
        return problem.cost(theta) / variance

    for _ in range(_MOST_RESTARTS if free.any() else 0):
        options = {"initial_simplex": _simplex(theta[free], edges, box), "adaptive": True}
        options |= {"xatol": np.inf, "fatol": _AS_GOOD / 1000, "maxfev": 1000 * len(edges)}
        end = minimize(chi_square, theta[free], method="Nelder-Mead", bounds=box.T, options=options)
        before, cost = cost, chi_square(end.x) * variance
        if before - cost < _AS_GOOD / 10 * variance:
            return Minimum(cost, theta)
    return Minimum(cost, theta, not free.any())


def _simplex(point: Floats, edges: Floats, box: Floats) -> Floats:
    above, below = box[1] - point, point - box[0]
    return np.vstack(
        [
            point,
            point + np.diag(np.where(above >= below, np.minimum(above, edges), -np.minimum(below, edges))),
        ]
    )
