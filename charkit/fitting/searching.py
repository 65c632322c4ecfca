"""The direct searches, on the same cost as least squares.

They search one level for each R and τ, and for γ: no direct search can move hundreds of table entries.
A table keeps the shape that least squares gave it, and the linear unknowns are solved for at every trial.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from charkit.errors import InputError
from charkit.fitting.solve import FINE, Solution
from charkit.fitting.swarm import anneal_swarm
from charkit.model.arrays import Floats

NELDER_MEAD, SA_PSO = "nelder-mead", "sa-pso"

_R_RANGE = (-math.log(300.0), math.log(3.0))  # about the sum of the starting resistances
_FIRST_SIMPLEX = 0.5
_MOST_TRIES = 4
_AS_GOOD = 4.0  # χ²
_AS_NEAR = 0.01


class Levels:
    """The cost as a function of the tables' mean logarithms."""

    def __init__(self, solution: Solution) -> None:
        self._objective, problem = solution.objective, solution.problem
        tables = [*(table.ravel() for table in problem["elements"]), *problem["rate"][:, None]]
        self._tables = [columns for columns in tables if not problem.held[columns].all()]
        self._linear = np.flatnonzero(~problem.held[: problem.linear])
        self._theta, start = solution.theta, self._objective.start
        self.start, self.reached = self._means(start), self._means(solution.theta)

        low, high = self._objective.bounds
        self.bounds = (
            np.array(
                [
                    (
                        level + (low - solution.theta)[columns].max(),
                        level + (high - solution.theta)[columns].min(),
                    )
                    for level, columns in zip(self.reached, self._tables, strict=True)
                ]
            )
            .reshape(-1, 2)
            .T
        )
        resistances = np.vstack([problem["elements"][:1], problem["elements"][1::2]])
        total = np.log(np.exp(start[resistances].mean(axis=(1, 2))).sum())
        is_r = np.array([columns[0] in resistances for columns in self._tables], dtype=bool)
        self.box = np.where(is_r, np.clip(total + np.array(_R_RANGE)[:, None], *self.bounds), self.bounds)
        self.box = np.where(self.box[1] > self.box[0], self.box, self.bounds)
        self.given_start = np.clip(self.start, *self.box) if problem.design.limits.start else None
        self._pairs = np.arange(1, 1 + 2 * problem.rc_pairs).reshape(-1, 2)
        if problem.design.limits.names or len(problem.soc) > 1:
            self._pairs = self._pairs[:0]

    def theta(self, levels: Floats) -> Floats:
        """Constant pairs may change places, so they are put in order."""
        levels, theta = levels.copy(), self._theta.copy()
        levels[self._pairs] = levels[self._pairs[np.argsort(levels[self._pairs[:, 1]])]]
        for columns, change in zip(self._tables, levels - self.reached, strict=True):
            theta[columns] += change
        return theta

    def cost(self, levels: Floats) -> float:
        objective, theta = self._objective, self.theta(levels)
        kept = np.r_[self._linear, -1]
        gram = objective.problem.gram(theta, linear_only=True)[kept][:, kept] / objective.noise_v**2
        gram += objective.prior.gram(theta)[kept][:, kept]
        return float(gram[-1, -1] - gram[:-1, -1] @ np.linalg.solve(gram[:-1, :-1], gram[:-1, -1]))

    def _means(self, theta: Floats) -> Floats:
        return np.array([theta[columns].mean() for columns in self._tables])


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
            f"{', '.join(r.log.name for r in solution.problem.data.records)}: {optimizer} did not converge: "
            f"it ends {levels.cost(best) - levels.cost(levels.reached):.0f} in χ² above least squares; "
            "try fewer RC pairs (--rc), narrower bounds, more repeats or least squares"
        )
    theta, _, converged = solution.objective.minimize(levels.theta(best), FINE, linear_only=True)
    scatter = np.cov([levels.theta(point) for point, _ in found], rowvar=False) if repeats > 1 else None
    return replace(solution, theta=theta, converged=converged, scatter=scatter)


def _search_once(
    levels: Levels, optimizer: str, random: np.random.Generator, shaken: bool
) -> tuple[Floats, float]:
    """A simplex can collapse, and a swarm settle, short of the minimum. Either then starts again."""
    found: list[tuple[Floats, float]] = []
    point = np.clip(
        levels.start + shaken * random.normal(0.0, _FIRST_SIMPLEX, len(levels.start)), *levels.bounds
    )
    for _ in range(_MOST_TRIES):
        if optimizer == NELDER_MEAD:
            point = _simplex(levels, point)
        else:
            point = anneal_swarm(levels.cost, levels.box, random, None if found else levels.given_start)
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
