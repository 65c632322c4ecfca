"""The direct searches, on the same cost as least squares.

They search what makes the problem nonlinear: one level for each τ, and for γ. For each trial the
resistances, the OCV and all else that is linear are solved for. No direct search can move hundreds of
table entries, so a table keeps the shape that least squares gave it.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from charkit.errors import InputError
from charkit.fitting.solver.initial_guess import given_start
from charkit.fitting.solver.least_squares import FINE, Solution
from charkit.model.arrays import Floats, Ints
from charkit.optimize.levenberg_marquardt import Minimum, bounded_step
from charkit.optimize.sa_pso import anneal_swarm

NELDER_MEAD, SA_PSO = "nelder-mead", "sa-pso"

_FIRST_SIMPLEX = 0.5
_MOST_TRIES = 4
_AS_GOOD = 4.0  # χ²
_AS_NEAR = 0.01


class Levels:
    """The least cost as a function of the mean logarithms of each τ and of γ."""

    def __init__(self, solution: Solution) -> None:
        self._objective, self._theta, problem = solution.objective, solution.theta, solution.problem
        elements, first = problem["elements"], int(problem["elements"].min())
        tables = [*(table.ravel() for table in elements[2::2]), *problem["rate"][:, None]]
        self._tables = [columns for columns in tables if not problem.held[columns].all()]
        self.start, self.reached = self._means(self._objective.start), self._means(solution.theta)
        room = self._objective.bounds - solution.theta
        self.bounds = (
            self.reached + np.reshape([_room_of(room, columns) for columns in self._tables], (-1, 2)).T
        )
        given = given_start(problem, self._objective.start)
        self.given_start = None if given is None else np.clip(self._means(given), *self.bounds)
        self._interchangeable = 0 if problem.design.limits.names or elements[0].size > 1 else problem.rc_pairs

        # What is solved for: the linear unknowns, and a change of each resistance by a share of itself.
        linear = np.flatnonzero(~problem.held[: problem.linear])
        resistances = [e for e in (0, *range(1, len(elements), 2)) if not problem.held[elements[e]].all()]
        self._kept = np.array([*linear, *(first + e for e in resistances), -1])
        self._to_theta = np.zeros((problem.size + 1, len(self._kept)))
        for n, columns in enumerate([*linear, *elements[resistances], -1]):
            self._to_theta[columns, n] = 1.0
        room[:, problem.ocv] = [[-np.inf], [np.inf]]
        shares = np.expm1(np.reshape([_room_of(room, elements[e]) for e in resistances], (-1, 2)).T)
        self._room = np.hstack([room[:, linear], shares])
        self.frozen = self._to_theta[:-1].sum(axis=1) == 0

    def theta(self, levels: Floats) -> Floats:
        """Constant pairs may change places, so they are put in order."""
        theta, count = self._theta.copy(), self._interchangeable
        for columns, change in zip(
            self._tables, np.r_[np.sort(levels[:count]), levels[count:]] - self.reached, strict=True
        ):
            theta[columns] += change
        return theta

    def cost(self, levels: Floats) -> float:
        objective, theta = self._objective, self.theta(levels)
        gram = objective.problem.gram(theta, by_level=True)[self._kept][:, self._kept] / objective.noise_v**2
        gram += self._to_theta.T @ objective.prior.gram(theta) @ self._to_theta
        step = np.append(
            bounded_step(gram[:-1, :-1], np.zeros(len(gram) - 1), gram[:-1, -1], self._room), 1.0
        )
        return float(step @ gram @ step)

    def solved(self, levels: Floats) -> Minimum:
        return self._objective.minimize(self.theta(levels), FINE, self.frozen)

    def _means(self, theta: Floats) -> Floats:
        return np.array([theta[columns].mean() for columns in self._tables])


def _room_of(room: Floats, columns: Ints) -> tuple[float, float]:
    """How far a whole table can move."""
    return float(room[0, columns].max()), float(room[1, columns].min())


def search(solution: Solution, optimizer: str, seed: int, repeats: int) -> Solution:
    """The best of `repeats` searches, with their scatter."""
    levels = Levels(solution)
    if not len(levels.start):
        return solution
    seeds = np.random.SeedSequence(seed).spawn(repeats)
    found = [
        _search_once(levels, optimizer, np.random.default_rng(own), n > 0) for n, own in enumerate(seeds)
    ]
    best, _ = min(found, key=lambda one: one[1])
    if not _reaches(levels, best):
        raise InputError(
            f"{solution.problem.data.names}: {optimizer} did not converge: "
            f"it ends {levels.cost(best) - levels.cost(levels.reached):.0f} in χ² above least squares; "
            "try fewer RC pairs (--rc), narrower bounds, more repeats or least squares"
        )
    theta, _, converged = levels.solved(best)
    scatter = (
        np.cov([levels.solved(point).point for point, _ in found], rowvar=False) if repeats > 1 else None
    )
    return replace(solution, theta=theta, converged=converged, scatter=scatter)


def _search_once(
    levels: Levels, optimizer: str, random: np.random.Generator, shaken: bool
) -> tuple[Floats, float]:
    """A simplex can collapse, and a swarm settle, short of the minimum. Either then starts again."""
    found: list[tuple[Floats, float]] = []
    shake = shaken * random.normal(0.0, _FIRST_SIMPLEX, len(levels.start))
    starts = [start + shake for start in (levels.given_start, levels.start) if start is not None]
    for n in range(len(starts) - 1 + _MOST_TRIES):
        if optimizer == NELDER_MEAD:
            point = _simplex(levels, np.clip(starts[n], *levels.bounds) if n < len(starts) else found[-1][0])
        else:
            point = anneal_swarm(levels.cost, levels.bounds, random, None if found else levels.given_start)
        found.append((point, levels.cost(point)))
        if _reaches(levels, point):
            break
    return min(found, key=lambda one: one[1])


def _simplex(levels: Levels, point: Floats) -> Floats:
    low, high = levels.bounds
    upwards = high - point >= point - low
    edges = np.where(
        upwards, np.minimum(high - point, _FIRST_SIMPLEX), np.maximum(low - point, -_FIRST_SIMPLEX)
    )
    options = {"initial_simplex": np.vstack([point, point + np.diag(edges)]), "adaptive": True}
    options |= {"xatol": 1e-4, "fatol": np.inf, "maxfev": 1000 * len(point)}
    return minimize(levels.cost, point, method="Nelder-Mead", bounds=levels.bounds.T, options=options).x


def _reaches(levels: Levels, point: Floats) -> bool:
    near = np.abs(levels.theta(point) - levels.theta(levels.reached)).max() < _AS_NEAR
    return bool(near or levels.cost(point) < levels.cost(levels.reached) + _AS_GOOD)
