"""The steps for one spectrum: its checked points, and one circuit's best fit to them by any optimizer.

Each attempt searches the cube of shapes, in which every trial solves for the terms' sizes. A simplex over
all parameters then finishes, since that cube does not reach every value.
"""

from typing import NamedTuple

import numpy as np

from charkit.eis.circuits.arcs import in_order, sorted_arcs
from charkit.eis.circuits.notation import Circuit
from charkit.eis.fit.initial_guess import Shapes, distinct, find_minima, with_given_start
from charkit.eis.fit.problem import AS_GOOD, Problem, Settings, in_window
from charkit.eis.kramers_kronig import MIN_FREQUENCIES, Check, check_points, require_passive
from charkit.errors import InputError
from charkit.model.arrays import Floats
from charkit.model.data.spectrum import Complexes, Spectrum
from charkit.optimize.direct_search import SearchSpace, direct_search
from charkit.optimize.options import LEAST_SQUARES, SearchOptions
from charkit.optimize.result import Minimum

_MAX_POINTS = 3000  # σ takes time that grows with the cube of their number
_MIN_TERM = 1e-4  # of |Z|: a term that a shape has no use for may all but vanish
_STEP = 0.1  # of the first simplex, in the cube and in each logarithm
_FLOOR = 1e6  # times the rounding floor: a simplex need not fit to more than six digits


class Points(NamedTuple):
    """The points of a spectrum that are fitted, by rising frequency."""

    spectrum: Spectrum
    frequency_hz: Floats
    impedance_ohm: Complexes
    check: Check | None
    notes: tuple[str, ...]

    def suffice_for(self, unknowns: int) -> bool:
        """Each frequency gives two numbers, and σ needs some to spare."""
        return len(np.unique(self.frequency_hz)) >= frequencies_needed(unknowns)


def frequencies_needed(unknowns: int) -> int:
    return (unknowns + 1) // 2 + 2


def prepare(spectrum: Spectrum, settings: Settings) -> Points:
    require_passive(spectrum)
    f, z = in_window(spectrum, settings.window_hz)
    if len(f) > _MAX_POINTS:
        remedy = "split its sweeps, or average them"
        raise InputError(f"it has over {_MAX_POINTS} points", source=spectrum.name, remedy=remedy)
    if len(np.unique(f)) < MIN_FREQUENCIES:
        note = f"with under {MIN_FREQUENCIES} points there is no Kramers-Kronig check"
        return Points(spectrum, f, z, None, (note,))
    check = check_points(f, z)
    if not (settings.drop_bad and check.bad.any()):
        return Points(spectrum, f, z, check, check.notes)
    dropped = f"left out as bad: {', '.join(f'{x:.3g}' for x in f[check.bad])} Hz"
    return Points(spectrum, f[~check.bad], z[~check.bad], check, (dropped, *check.notes[1:]))


def require_enough(points: Points, circuit: Circuit, settings: Settings) -> None:
    unknowns, count = len(circuit.names) - len(settings.fixed), len(np.unique(points.frequency_hz))
    if not points.suffice_for(unknowns):
        window = " in the frequency window" * (len(points.frequency_hz) < len(points.spectrum))
        raise InputError(
            f"too few points; it has {count} frequencies{window}, and the {unknowns} parameters of "
            f"{circuit.text} need {frequencies_needed(unknowns)}",
            source=points.spectrum.name,
            remedy="measure more, or fit a simpler circuit",
        )


def solve(problem: Problem) -> tuple[list[Minimum], list[str]]:
    """The minima that the chosen optimizer finds, the lowest first, and any notes on them."""
    circuit, direct = problem.circuit, problem.settings.optimizer != LEAST_SQUARES
    best, *others = _search_directly(problem) if direct else find_minima(problem)
    if not np.isfinite(best.cost):
        raise InputError(f"{circuit.text} has no finite Z within the given limits", remedy="widen them")
    # Interchangeable arcs go from fast to slow, unless the user's limits tell them apart.
    if problem.allows(theta := sorted_arcs(circuit, best.point)):
        return [best._replace(point=theta), *others], []
    again = _polish(problem, theta) if direct else problem.minimize(theta)
    as_good = again.cost <= best.cost * (1 + AS_GOOD / problem.dof) + problem.floor
    if as_good and in_order(circuit, again.point):
        return [again._replace(converged=again.converged and best.converged), *others], []
    note = "the bounds or fixed values fit best with the arcs not in order of their time constants"
    return [best, *others], [note]


def _search_directly(problem: Problem) -> list[Minimum]:
    """The distinct minima that the attempts reach, the lowest first."""
    shapes, ends = Shapes(problem), list[Minimum]()

    def cost(point: Floats) -> float:
        return problem.cost(shapes.thetas(point[None], _MIN_TERM)[0]) + _FLOOR * problem.floor

    def refine(point: Floats) -> Minimum:
        theta = shapes.thetas(point[None], _MIN_TERM)[0]
        ends.append(_polish(problem, theta if ends else with_given_start(problem, theta)))
        return ends[-1]._replace(cost=ends[-1].cost + _FLOOR * problem.floor)

    ones = np.ones(shapes.dimensions)
    options = SearchOptions(problem.settings.optimizer, problem.settings.seed)
    cube = SearchSpace(cost, np.array([0 * ones, ones]), _STEP * ones, problem.dof)
    (best,) = direct_search(cube, list(shapes.ranked()[0]), options, refine)
    lowest, *others = distinct(ends)
    return [lowest._replace(converged=best.converged), *others]


def _polish(problem: Problem, start: Floats) -> Minimum:
    """The local minimum that a simplex over the free parameters reaches."""
    theta, free = np.clip(start, *problem.bounds), problem.free

    def cost(point: Floats) -> float:
        theta[free] = point
        return problem.cost(theta) + _FLOOR * problem.floor

    steps = _STEP / problem.circuit.scales[free]
    space = SearchSpace(cost, problem.bounds[:, free], steps, problem.dof)
    theta[free], _, converged = space.polish(theta[free])
    return Minimum(theta, problem.cost(theta), converged)
