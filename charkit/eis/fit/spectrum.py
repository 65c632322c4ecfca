"""The steps for one spectrum: its checked points, and one circuit's best fit to them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from charkit.eis.circuits.arcs import fast_to_slow
from charkit.eis.circuits.notation import Circuit
from charkit.eis.fit import direct_search
from charkit.eis.fit.initial_guess import find_minima
from charkit.eis.fit.problem import Minimum, Problem, Settings, in_window
from charkit.eis.fit.result import CircuitFit, describe
from charkit.eis.kramers_kronig import FEWEST, Check, check_points, require_sound
from charkit.errors import InputError
from charkit.fitting.solver.optimizers import LEAST_SQUARES
from charkit.model.arrays import Floats
from charkit.model.data.spectrum import Complexes, Spectrum

_MOST_POINTS = 3000
_AS_GOOD = 4.0  # χ²


class Points(NamedTuple):
    """Those of a spectrum that are fitted, by rising frequency."""

    spectrum: Spectrum
    frequency_hz: Floats
    impedance_ohm: Complexes
    check: Check | None
    notes: tuple[str, ...]

    def suffice_for(self, unknowns: int) -> bool:
        """Each frequency gives two numbers, and σ needs some to spare."""
        return len(np.unique(self.frequency_hz)) >= needed(unknowns)


def needed(unknowns: int) -> int:
    return (unknowns + 1) // 2 + 2


def prepare(spectrum: Spectrum, settings: Settings) -> Points:
    require_sound(spectrum)
    f, z = in_window(spectrum, settings.window_hz)
    if len(f) > _MOST_POINTS:
        raise InputError(
            f"{spectrum.name}: it has over {_MOST_POINTS} points; split its sweeps, or average them"
        )
    if len(np.unique(f)) < FEWEST:
        return Points(spectrum, f, z, None, (f"with under {FEWEST} points there is no Kramers-Kronig check",))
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
            f"{points.spectrum.name}: too few points; it has {count} frequencies{window}, and the {unknowns} "
            f"parameters of {circuit.text} need {needed(unknowns)}; measure more, or fit a simpler circuit"
        )


def pose(points: Points, circuit: Circuit, settings: Settings) -> Problem:
    require_enough(points, circuit, settings)
    return Problem(circuit, points.frequency_hz, points.impedance_ohm, settings)


def solve(problem: Problem) -> tuple[list[Minimum], list[str]]:
    """The minima, with the chosen optimizer's first, and what is to be said of it."""
    minima, notes, optimizer = find_minima(problem), [], problem.settings.optimizer
    if not np.isfinite(minima[0].cost):
        raise InputError(f"{problem.circuit.text} has no finite Z within the given limits; widen them")
    if optimizer != LEAST_SQUARES:
        own = direct_search.search(problem, minima[0])
        if own.cost > _as_good(problem, minima[0]) + 1e6 * problem.floor():
            notes.append(
                f"{optimizer} ended with a residual {np.sqrt(own.cost / minima[0].cost):.3g} times that of "
                "least squares; try another seed, or least squares"
            )
        minima = [own, *minima[1:]]
    return [_ordered(problem, minima[0], notes), *minima[1:]], notes


def finish(
    points: Points, problem: Problem, found: Minimum, notes: list[str], others: list[Minimum]
) -> CircuitFit:
    fit = describe(problem, found, points.spectrum, others)
    return replace(fit, check=points.check, notes=(*points.notes, *notes, *fit.notes))


def _as_good(problem: Problem, found: Minimum) -> float:
    return found.cost * (1 + _AS_GOOD / problem.spare) + problem.floor()


def _ordered(problem: Problem, found: Minimum, notes: list[str]) -> Minimum:
    """Alike arcs from fast to slow, unless the user's limits tell them apart."""
    theta = found.theta[fast_to_slow(problem.circuit, found.theta[None])]
    if ((theta >= problem.bounds[0]) & (theta <= problem.bounds[1])).all():
        return found._replace(theta=theta)
    again = problem.descend(theta)
    order = fast_to_slow(problem.circuit, again.theta[None])
    if again.cost <= _as_good(problem, found) and (np.diff(order) > 0).all():
        return again
    notes.append("the bounds or fixed values fit best with the arcs not in order of their time constants")
    return found
