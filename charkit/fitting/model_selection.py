"""Choosing the model: each addition has to predict held-out folds better."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from charkit.fitting.input_checks import check_room, find_tau_conflict
from charkit.fitting.logs.fit_data import FitData
from charkit.fitting.objective import Objective
from charkit.fitting.options import CURRENT_DEPENDENCE, HYSTERESIS, SURFACE_SHIFT, FitOptions, Structure
from charkit.fitting.problem import Problem
from charkit.fitting.result.model_error import ResidualAnalysis
from charkit.fitting.solver.initial_guess import TauGrid
from charkit.fitting.solver.least_squares import MEDIUM, ROUGH
from charkit.fitting.solver.solution import Solution, minimize, refine, solve
from charkit.fitting.solver.warm_start import warm_start
from charkit.model.elements.charge_transfer import THERMAL_V
from charkit.model.elements.hysteresis import MAGNITUDE

Progress = Callable[[str, float], None]

_MAX_PAIRS = 5  # that are tried unasked
_ERROR_RATIO = 0.97  # an addition must cut the error to this share
# Neighbouring folds are alike, so they flatter looser tables and further pairs, which have to do better.
_USUAL_PAIRS, _STRICT_ERROR_RATIO = 3, 0.9
_ONE_STEP_RATIO = 0.98  # an addition is not fitted unless one linear step would cut the cost to this share
_SIGNIFICANT_SIGMAS, _SIGNIFICANT_CHI_SQUARE = 2.0, 12.0  # what chance seldom gives
_MIN_STEPS = 8  # of the current, to tell a dependence on it from one on SOC, or from hysteresis
_SMOOTHING_FACTOR, _MAX_SMOOTHINGS = 3.0, 2  # the folds cannot tell finer steps apart


class ModelSelector:
    """Chooses what the options leave open. `held_out_v` has the error with each number of pairs tried."""

    def __init__(self, data: FitData, options: FitOptions, report: Progress) -> None:
        self._data, self._options, self._report = data, options, report
        self._open = {part for part, on in options.switches.items() if on is None}
        pairs = max(options.constraints.min_pairs, 1) if options.rc_pairs is None else options.rc_pairs
        check_room(data, pairs, options.constraints)
        self._first = options.structure(pairs)
        if HYSTERESIS in self._open:
            self._first = self._first.switched(HYSTERESIS, data.has_both_branches)
        self.held_out_v: dict[int, float] = {}

    def choose(self) -> ResidualAnalysis:
        analysis = ResidualAnalysis(self._more_pairs(self._solve(self._first)))
        best = analysis.solution if analysis.is_only_noise else self._more_parts(analysis.solution)
        if HYSTERESIS in self._open & self._first.parts and not _shows_hysteresis(best):
            without = solve(self._data, best.problem.structure.switched(HYSTERESIS, False), MEDIUM)
            best = best if _more_likely(best, without) else self._score(without)
        self._report("choosing the smoothing", 0.8)
        best = _choose_smoothing(best)
        return analysis if best is analysis.solution else ResidualAnalysis(best)

    def _more_parts(self, best: Solution) -> Solution:
        before = best.problem.structure
        untried, tables = self._open - before.parts, before.soc_points != 1
        if HYSTERESIS in untried and self._data.ocv_known:
            best = try_structure(best, before.switched(HYSTERESIS))
        if CURRENT_DEPENDENCE in untried and tables and len(self._data.step_socs) >= _MIN_STEPS:
            self._report("trying a dependence on current", 0.65)
            best = try_structure(best, best.problem.structure.switched(CURRENT_DEPENDENCE))
        by_current = CURRENT_DEPENDENCE in best.problem.structure.parts
        if SURFACE_SHIFT in untried and tables and by_current and before.rc_pairs > 1:
            self._report("trying a shift of the surface's SOC", 0.7)
            shifted = solve(self._data, best.problem.structure.switched(SURFACE_SHIFT), MEDIUM)
            best = shifted if _more_likely(shifted, best) else best
        if best.problem.structure == before:
            return best
        self.held_out_v = {}
        return self._more_pairs(self._fewer_pairs(best))

    def _solve(self, structure: Structure) -> Solution:
        pairs = structure.rc_pairs
        self._report(
            f"fitting R0 and {pairs} RC pair{'s' * (pairs != 1)}", 0.15 + 0.1 * min(pairs, _MAX_PAIRS)
        )
        return self._score(solve(self._data, structure, MEDIUM))

    def _score(self, solution: Solution) -> Solution:
        self.held_out_v[solution.problem.rc_pairs] = math.sqrt(solution.cross_validation.held_out.sum())
        return solution

    def _more_pairs(self, best: Solution) -> Solution:
        structure = self._score(best).problem.structure
        for pairs in range(structure.rc_pairs + 1, _MAX_PAIRS + 1) if self._options.rc_pairs is None else ():
            if pairs in self.held_out_v or find_tau_conflict(self._data, pairs, structure.constraints):
                break
            if not _predicts_better(more := self._solve(replace(structure, rc_pairs=pairs)), best):
                break
            best = more
        return best

    def _fewer_pairs(self, best: Solution) -> Solution:
        """A pair may have stood in for what has been added since."""
        structure = self._score(best).problem.structure
        for pairs in reversed(range(self._first.rc_pairs, structure.rc_pairs)):
            if _predicts_better(best, fewer := self._solve(replace(structure, rc_pairs=pairs))):
                break
            best = fewer
        return best


def try_structure(simpler: Solution, structure: Structure) -> Solution:
    """The solution with a richer structure if that predicts better, or else the simpler one."""
    old, new = simpler.problem, Problem(simpler.problem.data, structure)
    start = TauGrid.of(old.data, old.rc_pairs).start(new)
    neutral = start.copy()
    for parameter, columns in new.columns.items():
        if parameter.neutral is not None and not parameter.logarithmic:
            neutral[columns] = parameter.neutral
    theta = np.where(new.held, start, warm_start(simpler.theta, old, new, neutral))
    theta[old.data.corrections] = simpler.theta[old.data.corrections]
    gram, free = Objective.of(new, start, simpler.objective.noise_v).gram(theta), np.flatnonzero(~new.held)
    gain = gram[free, -1] @ np.linalg.solve(gram[free][:, free], gram[free, -1])
    if not gain >= (1.0 - _ONE_STEP_RATIO) * gram[-1, -1]:
        return simpler
    solution = solve(old.data, structure, MEDIUM)
    return solution if _predicts_better(solution, simpler) else simpler


def _more_likely(new: Solution, old: Solution) -> bool:
    """For what every cell has to some degree, it is enough that the data shows it."""
    after, before = (s.objective.at(new.objective.noise_v).gram(s.theta)[-1, -1] for s in (new, old))
    return bool(new.converged and before - after > _SIGNIFICANT_CHI_SQUARE)


def _shows_hysteresis(solution: Solution) -> bool:
    """By the mean of M. A slow cycle has no fold that could tell it from a resistance by prediction."""
    columns = solution.problem.columns[MAGNITUDE].ravel()
    sigma_v = math.sqrt(solution.covariance[np.ix_(columns, columns)].mean())
    return bool(solution.theta[columns].mean() > _SIGNIFICANT_SIGMAS * sigma_v)


def _choose_smoothing(best: Solution) -> Solution:
    """Stiffer or looser tables, in steps, for as long as they predict better."""
    for factor in (_SMOOTHING_FACTOR, 1.0 / _SMOOTHING_FACTOR) if len(best.problem.soc) > 2 else ():
        before = best
        for _ in range(_MAX_SMOOTHINGS):
            structure = best.problem.structure
            problem = Problem(best.problem.data, replace(structure, smoothing=structure.smoothing * factor))
            objective = Objective.of(problem, best.objective.start, best.objective.noise_v)
            theta, _, converged = minimize(objective, best.theta, ROUGH)
            if not _predicts_better(Solution(objective, theta, converged), best, fitted=False):
                break
            best = refine(objective, theta, MEDIUM)
        if best is not before:
            break
    return best


def _predicts_better(new: Solution, old: Solution, fitted: bool = True) -> bool:
    """With `fitted`, it has to fit better too.

    Folds count by their RMS error, so that one outlying fold cannot hide a gain in all the others.
    """
    after, before = np.sqrt(new.cross_validation.held_out), np.sqrt(old.cross_validation.held_out)
    gains = before - after
    significant = gains.mean() > _SIGNIFICANT_SIGMAS * gains.std() / math.sqrt(len(gains))
    new_v = math.hypot(after.sum() / math.sqrt(len(after)), _steady_load_error_v(new))
    old_v = math.hypot(before.sum() / math.sqrt(len(before)), _steady_load_error_v(old))
    unusual = new.problem.rc_pairs > max(old.problem.rc_pairs, _USUAL_PAIRS)
    looser = new.problem.structure.smoothing < old.problem.structure.smoothing
    ratio = _STRICT_ERROR_RATIO if unusual or looser else _ERROR_RATIO
    closer = not fitted or new.cross_validation.fitted < ratio**2 * old.cross_validation.fitted
    better = after.sum() < ratio * before.sum() and new_v < old_v
    return bool(new.converged and significant and closer and better)


def _steady_load_error_v(solution: Solution) -> float:
    """What the σ of the whole resistance would add to the error of a fold under a steady load.

    Short pulses hardly charge a slow pair, so no fold of theirs shows how wrong it can be.
    """
    problem, data = solution.problem, solution.problem.data
    columns = problem.resistances.reshape(len(problem.resistances), -1).T
    shares = np.exp(solution.theta[columns])
    shares /= shares.sum(axis=1, keepdims=True)
    covariance = solution.cross_validation.covariance[columns[:, :, None], columns[:, None, :]]
    variance = np.einsum("kp,kpq,kq->k", shares, covariance, shares).reshape(-1, len(problem.soc))
    overpotential_v = np.concatenate([record.overpotential_v for record in data.records])
    return min(THERMAL_V, float(np.abs(overpotential_v).max()) or THERMAL_V) * math.sqrt(np.median(variance))
