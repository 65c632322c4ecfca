"""Starting values, read off the data.

Once the time constants and exponents are set, Z is linear in the size of each term in series. So many
shapes are spread over the measured range, each gets the sizes that fit best, and the best are refined.
"""

from functools import lru_cache

import numpy as np

from charkit.eis.circuits import impedance
from charkit.eis.circuits.elements import Shape
from charkit.eis.fit.problem import CONVERGED, Problem
from charkit.model.arrays import Floats
from charkit.optimize.result import Minimum, cost_of

_TAU_MARGIN = 2.5  # how far ln τ reaches past the measured range
_LOG_RATIO = 3.5  # and the logarithm of a ratio within one term, either way
_MIN_EXPONENT = 0.4  # a cell's arcs and tail are seldom flatter
_MIN_TERM = 0.03  # of |Z|: a term that starts smaller is seldom found again
_SHAPES, _STARTS = 16, 3  # shapes that are ranked and that are descended from, for each dimension of the cube
_ROUGH, _FINALISTS = (1e-5, 14), 4  # a few steps from each start tell which deserve a full descent
_QUICK = 1e-6, 100  # in place of a full descent, enough to compare circuits
_EASY_DIMENSIONS = 4  # up to here the shapes cover the cube well enough
_ROUNDS, _SWAPS = 4, 6  # beyond it: rounds in which each term tries so many other shapes
_SAME_COST, _ROUND_GAIN = 1e-4, 0.01  # shares of the cost: the same minimum, and worth another round


class Shapes:
    """A unit cube of the time constants, exponents and ratios: all but the size of each term in series."""

    def __init__(self, problem: Problem) -> None:
        self._problem, terms = problem, problem.circuit.terms
        self._terms = np.repeat(np.arange(len(terms)), [term.stop - term.start for term in terms])
        self._elements = problem.circuit.root.elements()
        size, (fastest, slowest) = problem.log_sizes.mean(), problem.log_times
        ranges = {
            "r": (size - _LOG_RATIO, size + _LOG_RATIO),
            "t": (fastest - _TAU_MARGIN, slowest + _TAU_MARGIN),
            "alpha": (_MIN_EXPONENT, 1.0),
        }
        ends = np.array([ranges.get(name, (-_LOG_RATIO, _LOG_RATIO)) for name in Shape._fields])
        self._low, self._span = ends[:, 0], ends[:, 1] - ends[:, 0]
        self._varied = np.array([[f in node.element.uses for f in Shape._fields] for node in self._elements])
        for term in terms:
            own = [self._elements.index(node) for node in term.elements()]
            # The term's size stands in for its first resistance, or else for its first time constant.
            self._varied[next(((n, 0) for n in own if self._varied[n, 0]), (own[0], 1))] = False
        self.dimensions = int(self._varied.sum())

    def thetas(self, points: Floats, min_share: float) -> Floats:
        problem = self._problem
        cube = np.full((len(points), *self._varied.shape), 0.5)
        cube[:, self._varied] = points
        shapes = self._low + self._span * cube
        thetas = self._thetas_of(shapes)
        shapes[:, :, 0] += 1.0
        growth = self._thetas_of(shapes) - thetas
        thetas = np.where(growth == 0, np.clip(thetas, *problem.bounds), thetas)
        data = problem.omega, problem.z, problem.weight
        sizes = impedance.term_sizes(problem.circuit.program, thetas, *data, growth, self._terms, min_share)
        for k in np.flatnonzero(~problem.free & (growth[0] != 0))[::-1]:
            sizes[:, self._terms[k]] = (problem.bounds[0, k] - thetas[:, k]) / growth[:, k]
        return np.clip(thetas + growth * np.nan_to_num(sizes[:, self._terms]), *problem.bounds)

    def ranked(self) -> tuple[Floats, Floats]:
        """Points that fill the cube evenly and their θ, from the best fit to the worst."""
        points = _even_points(_SHAPES * self.dimensions + 1, self.dimensions)
        thetas = self.thetas(points, _MIN_TERM)
        order = np.argsort([self._problem.cost(theta) for theta in thetas])
        return points[order], thetas[order]

    def _thetas_of(self, shapes: Floats) -> Floats:
        each = (node.element.theta_of(Shape(*shapes[:, n].T)) for n, node in enumerate(self._elements))
        return np.stack([column for columns in each for column in columns], axis=1)


def with_given_start(problem: Problem, theta: Floats) -> Floats:
    circuit, start = problem.circuit, problem.settings.start
    values = [start.get(name, x) for name, x in zip(circuit.names, circuit.values(theta), strict=True)]
    return np.clip(circuit.theta(np.array(values)), *problem.bounds)


def find_minima(problem: Problem, quick: bool = False) -> list[Minimum]:
    """Distinct minima, the lowest first. A `quick` search is good enough to compare circuits."""
    shapes = Shapes(problem)
    _, thetas = shapes.ranked()
    starts = thetas[: (_STARTS - quick) * shapes.dimensions + 1]
    minima = _refined(problem, starts, 2 if quick else _FINALISTS, quick)
    if problem.settings.start:
        minima = distinct([*minima, problem.minimize(with_given_start(problem, minima[0].point))])
    # Few shapes have many terms right at once. So each term in turn gets others, while the rest stay.
    terms = [term for term in problem.circuit.terms if term.stop - term.start > 1]
    rounds = np.array_split(thetas[: _ROUNDS * (_SWAPS // 2 if quick else _SWAPS)], _ROUNDS)
    for others in rounds if shapes.dimensions > _EASY_DIMENSIONS else ():
        best, starts = minima[0], np.tile(minima[0].point, (len(terms), len(others), 1))
        for own, term in zip(starts, terms, strict=True):
            own[:, term.start : term.stop] = others[:, term.start : term.stop]
        minima = distinct(minima + _refined(problem, starts.reshape(-1, len(best.point)), 2 - quick, quick))
        if minima[0].cost > (1 - _ROUND_GAIN) * best.cost:
            break
    return minima


def _refined(problem: Problem, starts: Floats, finalists: int, quick: bool) -> list[Minimum]:
    rough = distinct([problem.minimize(start, _ROUGH) for start in starts])
    stop = _QUICK if quick else CONVERGED
    return distinct([problem.minimize(one.point, stop) for one in rough[:finalists]])


def distinct(minima: list[Minimum]) -> list[Minimum]:
    kept: list[Minimum] = []
    for one in sorted(minima, key=cost_of):
        if not kept or one.cost > kept[-1].cost * (1 + _SAME_COST):
            kept.append(one)
    return kept


@lru_cache(maxsize=64)
def _even_points(count: int, dimensions: int) -> Floats:
    """The additive sequence on the generalised golden ratio, which needs no seed."""
    ratio = 2.0
    for _ in range(50):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    steps = ratio ** -np.arange(1.0, dimensions + 1)
    return np.asarray((0.5 + np.outer(np.arange(count), steps)) % 1.0)
