"""Nelder-Mead and SA-PSO on a circuit, with no derivatives of the cost and no help from least squares.

Each attempt searches the cube of shapes, in which every trial solves for the terms' sizes. A simplex over
all parameters then finishes, since that cube does not reach every value.
"""

import numpy as np

from charkit.eis.fit.initial_guess import Shapes, distinct, with_given_start
from charkit.eis.fit.problem import Problem
from charkit.model.arrays import Floats
from charkit.optimize.direct_search import SearchSpace, direct_search
from charkit.optimize.options import SearchOptions
from charkit.optimize.result import Minimum

_MIN_TERM = 1e-4  # of |Z|: a term that a shape has no use for may all but vanish
_STEP = 0.1  # of the first simplex, in the cube and in each logarithm
_FLOOR = 1e6  # times the rounding floor: a simplex need not fit to more than six digits


def search(problem: Problem) -> list[Minimum]:
    """The distinct minima that the attempts reach, the lowest first."""
    shapes, ends = Shapes(problem), list[Minimum]()

    def cost(point: Floats) -> float:
        return problem.cost(shapes.thetas(point[None], _MIN_TERM)[0]) + _FLOOR * problem.floor

    def refine(point: Floats) -> Minimum:
        theta = shapes.thetas(point[None], _MIN_TERM)[0]
        ends.append(polish(problem, theta if ends else with_given_start(problem, theta)))
        return ends[-1]._replace(cost=ends[-1].cost + _FLOOR * problem.floor)

    ones, options = (
        np.ones(shapes.dimensions),
        SearchOptions(problem.settings.optimizer, problem.settings.seed),
    )
    cube = SearchSpace(cost, np.array([0 * ones, ones]), _STEP * ones, problem.dof)
    (best,) = direct_search(cube, list(shapes.ranked()[0]), options, refine)
    lowest, *others = distinct(ends)
    return [lowest._replace(converged=best.converged), *others]


def polish(problem: Problem, start: Floats) -> Minimum:
    """The local minimum that a simplex over the free parameters reaches."""
    theta, free = np.clip(start, *problem.bounds), problem.free

    def cost(point: Floats) -> float:
        theta[free] = point
        return problem.cost(theta) + _FLOOR * problem.floor

    steps = _STEP / problem.circuit.scales[free]
    theta[free], _, converged = SearchSpace(cost, problem.bounds[:, free], steps, problem.dof).polish(
        theta[free]
    )
    return Minimum(theta, problem.cost(theta), converged)
