"""Nelder-Mead and SA-PSO as fitters: independent attempts, until several agree on the lowest cost.

The cost is a sum of squares S, whose noise need not be known. The searches minimize N·ln S, where N is the
number of degrees of freedom: its differences are those of χ², with the noise estimated from S itself.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from charkit.model.arrays import Floats
from charkit.optimize.options import NELDER_MEAD, SA_PSO, SearchOptions
from charkit.optimize.result import Minimum, cost_of
from charkit.optimize.sa_pso import sa_pso

_MAX_ATTEMPTS = 10
# How many attempts must reach the lowest cost. A simplex sees only the basin that it starts in.
_AGREEING = {NELDER_MEAD: 3, SA_PSO: 2}
_SAME_COST = 1.0  # χ²: the data cannot tell minima apart that are this close
_COST_RANGE = 1e-300, 1e300  # keeps the logarithm finite
_MAX_RESTARTS = 8
_MAX_EVALUATIONS = 1000  # of one simplex, for each dimension
_COST_SPREAD = 1e-3  # χ²: a simplex ends when its corners' costs are this close
_MIN_GAIN = 1e-2  # χ²: a restart that gains less has confirmed the minimum


@dataclass(frozen=True)
class SearchSpace:
    """A sum of squares to minimize within finite `bounds`, which are [low, high][dimension].

    `steps` is a sizeable move along each dimension. If the fit can be exact, `cost` should add the level of
    its own rounding errors, or the search will chase them.
    """

    cost: Callable[[Floats], float]
    bounds: Floats
    steps: Floats
    degrees_of_freedom: float

    def chi_square(self, point: Floats) -> float:
        cost, (least, most) = self.cost(point), _COST_RANGE
        return self.degrees_of_freedom * math.log(max(cost, least) if cost < most else most)

    def polish(self, point: Floats) -> Minimum:
        """The local minimum that a simplex reaches from `point`."""
        end = nelder_mead(self.chi_square, np.clip(point, *self.bounds), self.bounds, self.steps)
        return end._replace(cost=self.cost(end.point))


def direct_search(
    space: SearchSpace,
    starts: Sequence[Floats],
    options: SearchOptions,
    refine: Callable[[Floats], Minimum] | None = None,
) -> list[Minimum]:
    """The result of each of `options.repeats` searches, the best first.

    Attempts begin at `starts` in turn, and then at random points. A search has converged when other
    attempts end as low as its best. If the space is a reduced form of the problem, `refine` takes the end
    of each attempt to a minimum of the full problem, and those minima are compared and returned.
    """
    results = []
    for repeat, seed in enumerate(np.random.SeedSequence(int(options.seed)).spawn(int(options.repeats))):
        random = np.random.default_rng(seed)
        # A simplex has no randomness of its own, so each repeat needs other starts.
        points = [start + random.normal(0.0, space.steps) * (repeat > 0) for start in starts]
        points += list(random.uniform(space.bounds[0], space.bounds[1], (_MAX_ATTEMPTS, len(space.steps))))
        ends: list[Minimum] = []
        for point in np.clip(points[:_MAX_ATTEMPTS], *space.bounds):
            if options.optimizer == SA_PSO and len(point):
                point = sa_pso(space.cost, point, space.bounds, random)
            end = space.polish(point)  # a swarm finds the basin, but is slow to find its lowest point
            ends = sorted([*ends, refine(end.point) if refine else end], key=cost_of)
            if converged := _confirmed(ends, _AGREEING[options.optimizer], space.degrees_of_freedom):
                break
        results.append(ends[0]._replace(converged=converged))
    return sorted(results, key=cost_of)


def _confirmed(ends: list[Minimum], needed: int, degrees_of_freedom: float) -> bool:
    limit = ends[0].cost * math.exp(_SAME_COST / degrees_of_freedom)
    lowest = [end for end in ends if end.cost <= limit < math.inf]
    return len(lowest) >= needed and any(end.converged for end in lowest)


def nelder_mead(
    chi_square: Callable[[Floats], float], start: Floats, bounds: Floats, steps: Floats
) -> Minimum:
    """`steps` are the edges of each new simplex.

    A simplex can collapse short of the minimum, so a new one is built at its end until that gains nothing.
    """
    point, cost = start, chi_square(start)
    if not len(start):
        return Minimum(point, cost, True)
    options: dict[str, object] = {"adaptive": True, "xatol": np.inf, "fatol": _COST_SPREAD}
    for _ in range(_MAX_RESTARTS):
        below, above = bounds - point
        edges = np.where(above >= -below, np.minimum(above, steps), np.maximum(below, -steps))
        simplex = np.vstack([point, point + np.diag(edges)])
        options |= {"initial_simplex": simplex, "maxfev": _MAX_EVALUATIONS * len(point)}
        end = minimize(chi_square, point, method="Nelder-Mead", bounds=bounds.T, options=options)
        point, cost, gain = end.x, float(end.fun), cost - end.fun
        if gain < _MIN_GAIN:
            return Minimum(point, cost, True)
    return Minimum(point, cost, False)
