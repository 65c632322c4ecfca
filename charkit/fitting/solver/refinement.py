"""The stages of a fit that solve again: weighting the bins, and aligning the logs anew."""

from dataclasses import replace
from itertools import product

from charkit.fitting.result.model_error import ResidualAnalysis
from charkit.fitting.solver.feedback import with_known_circuit
from charkit.fitting.solver.least_squares import FINE, MEDIUM
from charkit.fitting.solver.solution import Solution, minimize, refine

_MAX_REALIGNMENTS = 4  # each is a whole fit, and the first does most
_NEGLIGIBLE_SOC = (5e-4, 4e-3)  # a move is linear enough if it changes the voltage by less than the residual
_NEXT_PROCESS = 1.5  # in log τ: about how far apart a cell's processes lie
_MIN_GAIN = 0.01  # χ²: a minimum that is lower by less is the same one


def reweight(analysis: ResidualAnalysis) -> Solution:
    """The last descent, with other weights if the residuals call for them."""
    solution, data = analysis.solution, analysis.reweighted()
    tolerance = _tolerance(solution)
    return solution.refit(data, tolerance) if data else refine(solution.objective, solution.theta, tolerance)


def _tolerance(solution: Solution) -> float:
    """Over several temperatures, the last digits would take most of the time and lie far inside σ."""
    return MEDIUM if len(solution.problem.data.levels) else FINE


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
    last = float("inf")
    for n in range(_MAX_REALIGNMENTS):
        data, least, most = solution.problem.data, *_NEGLIGIBLE_SOC
        farthest = data.soc_changes(solution.theta)
        settled = (
            farthest < min(max(solution.cross_validation.fitted**0.5, least), most) or farthest > last / 2
        )
        if settled and (n or data.dynamic.all()):
            break
        moved, last = replace(data.corrected(solution.theta), ocv=solution.ocv), farthest
        solution = solution.refit(with_known_circuit(moved, solution), _tolerance(solution))
    return solution
