"""The stages of a fit that solve again: weighting logs and bins, and aligning the logs anew."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from charkit.fitting.logs.fit_data import FitData
from charkit.fitting.logs.soc_alignment import pilot_for
from charkit.fitting.options import Structure
from charkit.fitting.residuals.voltage import VoltageBlock
from charkit.fitting.result.model_error import ResidualAnalysis
from charkit.fitting.solver.least_squares import FINE, ROUGH
from charkit.fitting.solver.solution import Solution, minimize, refine, solve
from charkit.model.arrays import Floats

_WORSE, _MUCH_WORSE = (
    2.0,
    16.0,
)  # times the main log's mean square error: a log is weighted down, and reported
_MAX_BALANCINGS, _MAX_REALIGNMENTS = 3, 4  # each is a whole fit, and the first does most
_MIDDLE_SOC = (0.1, 0.95)  # beyond it the OCV is steep, and any log fits badly
_NEGLIGIBLE_CORRECTION = 5e-4  # of SOC, capacity or gain
_NEXT_PROCESS = 1.5  # in log τ: about how far apart a cell's processes lie
_MIN_GAIN = 0.01  # χ²: a minimum that is lower by less is the same one


def balance_logs(data: FitData, pilot: Structure) -> tuple[FitData, tuple[str, ...]]:
    """Weight down each log that fits worse than the main one, which has most weight at its temperature.

    Otherwise a log at odds with the others, from an older cell say, would spoil them all. The weights
    stay only if the main log gains by them: a charge that fits anything must not silence a discharge.
    """
    records, count = data.records, len(data.records)
    weights = np.array([record.weight.sum() for record in records])
    usual_c = _mean_by_log(data, data.point["temperature_c"], data.bins_weight)
    level = np.abs(usual_c[:, None] - (data.levels if len(data.levels) else 0.0)).argmin(axis=1)
    main = np.array([np.argmax(weights * (level == own)) for own in level])
    if (main == np.arange(count)).all():
        return data, ()
    solution = solve(data, pilot_for(data, pilot), ROUGH)
    cost, weighted = _costs(solution), np.zeros(count, dtype=bool)
    for _ in range(_MAX_BALANCINGS):
        worse = np.maximum(cost / cost[main], 1.0)
        if worse.max() < _WORSE:
            break
        solution = solution.refit(_weighted_down(data, worse), ROUGH)
        helped = (_costs(solution) < cost)[main]
        if not helped.any():
            break
        data, weighted = _weighted_down(data, np.where(helped, worse, 1.0)), weighted | helped
        cost = np.where(helped, _costs(solution), cost)
    return data, tuple(
        f"{record.log.name} fits {math.sqrt(ratio):.0f} times worse than {records[best].log.name}, and "
        "counts for little; check that both are of one cell at one age"
        for record, ratio, best in zip(records, weighted * cost / cost[main], main, strict=True)
        if ratio > _MUCH_WORSE
    )


def _costs(solution: Solution) -> Floats:
    """Each log's mean square error, over the middle of the SOC range if it reaches that."""
    data, soc = solution.problem.data, solution.problem.data.point["soc"]
    weight = data.bins_weight * np.where((soc > _MIDDLE_SOC[0]) & (soc < _MIDDLE_SOC[1]), 1.0, 1e-6)
    return _mean_by_log(data, solution.folds.residuals[VoltageBlock] ** 2, weight) + 1e-18


def _mean_by_log(data: FitData, values: Floats, weight: Floats) -> Floats:
    return np.asarray(np.bincount(data.log_of_bin, weight * values) / np.bincount(data.log_of_bin, weight))


def _weighted_down(data: FitData, by: Floats) -> FitData:
    records = [replace(r, base_weight=r.base_weight / one) for r, one in zip(data.records, by, strict=True)]
    return replace(data, records=records)


def reweight(analysis: ResidualAnalysis) -> Solution:
    data = analysis.reweighted()
    return (
        analysis.solution.refit(data)
        if data
        else refine(analysis.solution.objective, analysis.solution.theta)
    )


def try_other_minima(solution: Solution) -> Solution:
    """With too few pairs for its processes, a pulse has a minimum for each choice among them."""
    objective, best = solution.objective, solution
    for columns, change in product(solution.problem.taus, (-_NEXT_PROCESS, _NEXT_PROCESS)):
        theta = solution.theta.copy()
        theta[columns] += change
        theta, cost, converged = minimize(objective, theta, FINE)
        if converged and cost < objective.gram(best.theta)[-1, -1] - _MIN_GAIN:
            best = Solution(objective, theta, converged)
    return best


def realign(solution: Solution) -> Solution:
    """A solution moves logs along the SOC axis only to first order, so refit until they stay."""
    for _ in range(_MAX_REALIGNMENTS):
        data = solution.problem.data
        if np.abs(solution.theta[data.corrections]).max() < _NEGLIGIBLE_CORRECTION:
            break
        solution = solution.refit(replace(data.corrected(solution.theta), ocv=solution.ocv))
    return solution
