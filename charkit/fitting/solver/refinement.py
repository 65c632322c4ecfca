"""The stages of a fit that solve again: weighing logs and bins, and settling on the SOC axis."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from charkit.fitting.logs.fit_data import Data
from charkit.fitting.logs.soc_alignment import TWO_WAYS
from charkit.fitting.options import Design
from charkit.fitting.result.model_error import Residuals
from charkit.fitting.solver.least_squares import FINE, ROUGH, Solution, refine, solve_afresh
from charkit.model.arrays import Floats

_AT_ODDS = 4.0  # times the error of the main log
_MOST_BALANCINGS = 3
_MIDDLE = (0.1, 0.95)
_STAYS_PUT = 5e-4
_NEXT_PROCESS = 1.5  # in log τ
_BETTER = 0.01  # χ²


def balance(data: Data, pilot: Design) -> tuple[Data, tuple[str, ...]]:
    """Weigh down each log that the model describes worse than the weightiest at its temperature.

    Otherwise a log at odds with the others, from an older cell say, would spoil them all. The weights
    stay only if the weightiest log gains by them: a charge that fits anything must not silence a discharge.
    """
    records, count = data.records, len(data.records)
    weights = np.array([record.weight.sum() for record in records])
    usual_c = np.bincount(data.log_of_bin, data.bins_weight * data.point["temperature_c"]) / np.bincount(
        data.log_of_bin, data.bins_weight
    )
    level = np.abs(usual_c[:, None] - (data.levels if len(data.levels) else 0.0)).argmin(axis=1)
    main = np.array([np.argmax(weights * (level == own)) for own in level])
    if (main == np.arange(count)).all():
        return data, ()
    design = replace(pilot, hysteresis=pilot.hysteresis and data.both_ways() >= TWO_WAYS)
    solution = solve_afresh(data, design, ROUGH)
    cost, weighed = _costs(solution), np.zeros(count, dtype=bool)
    for _ in range(_MOST_BALANCINGS):
        worse = np.maximum(cost / cost[main], 1.0)
        if worse.max() < 2.0:
            break
        solution = solution.on(_weighed_down(data, worse), ROUGH)
        helped = (_costs(solution) < cost)[main]
        if not helped.any():
            break
        data, weighed = _weighed_down(data, np.where(helped, worse, 1.0)), weighed | helped
        cost = np.where(helped, _costs(solution), cost)
    return data, tuple(
        f"{record.log.name} fits {math.sqrt(ratio):.0f} times worse than {records[best].log.name}, and "
        "counts for little; check that both are of one cell at one age"
        for record, ratio, best in zip(records, weighed * cost / cost[main], main, strict=True)
        if ratio > _AT_ODDS**2
    )


def _costs(solution: Solution) -> Floats:
    """Each log's mean square error, away from the steep ends of the OCV, where any log fits badly."""
    data = solution.problem.data
    soc = data.point["soc"]
    weight = data.bins_weight * np.where((soc > _MIDDLE[0]) & (soc < _MIDDLE[1]), 1.0, 1e-6)
    sums = np.bincount(data.log_of_bin, weight * solution.evidence.errors_v**2)
    return np.asarray(sums / np.bincount(data.log_of_bin, weight) + 1e-18)


def _weighed_down(data: Data, by: Floats) -> Data:
    records = [replace(r, evidence=r.evidence / one) for r, one in zip(data.records, by, strict=True)]
    return replace(data, records=records)


def reweigh(left: Residuals) -> Solution:
    data = left.reweighed()
    return left.solution.on(data) if data else refine(left.solution.objective, left.solution.theta)


def look_around(solution: Solution) -> Solution:
    """With too few pairs for its processes, a pulse has a minimum for each choice among them."""
    objective, best = solution.objective, solution
    for columns, change in product(solution.problem["elements"][2::2], (-_NEXT_PROCESS, _NEXT_PROCESS)):
        theta = solution.theta.copy()
        theta[columns] += change
        theta, cost, converged = objective.minimize(theta, FINE)
        if converged and cost < objective.gram(best.theta)[-1, -1] - _BETTER:
            best = Solution(objective, theta, converged)
    return best


def settle(solution: Solution) -> Solution:
    """A solution moves logs along the SOC axis only to first order, so refit until they stay put."""
    for _ in range(4):
        data = solution.problem.data
        moves = solution.theta[data.moves]
        if np.abs(moves).max() < _STAYS_PUT:
            break
        solution = solution.on(replace(data, ocv=solution.ocv).moved(moves))
    return solution
