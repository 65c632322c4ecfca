"""Choosing the model: dynamic tests choose the circuit, and slow tests then add the OCV and hysteresis."""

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
from charkit.fitting.solver.feedback import with_known_circuit
from charkit.fitting.solver.initial_guess import TauGrid
from charkit.fitting.solver.least_squares import MEDIUM
from charkit.fitting.solver.solution import Solution, refine, solve
from charkit.fitting.solver.warm_start import warm_start
from charkit.model.elements.hysteresis import MAGNITUDE

Progress = Callable[[str, float], None]

_FAINT = 0.02  # of their weight, which slow tests keep while the circuit is chosen
# Real cells need three pairs. In tables, a fourth mimics the OCV and then ruins long loads, so it is kept
# only if it leaves nothing but the sensor's noise. Over several temperatures that never happens.
_USUAL_PAIRS, _MAX_PAIRS = 3, 5
_PLAIN_CHI_SQUARE = 16.0  # with such a gain, it is enough that the held-out error does not rise
_PART_ERROR_RATIO = 0.98
_ERROR_RATIO = 0.95  # to which a pair must cut the held-out error
_STRICT_ERROR_RATIO = 0.8  # the same, from the fourth on
_PAIR_CHI_SQUARE, _PART_CHI_SQUARE = 8.0, 10.0  # gains that chance seldom gives
_LIKELY_CHI_SQUARE = 2.0  # enough for a surface shift in a cell that has shown a dependence on current
_SMOOTHING_FACTOR, _MAX_SMOOTHINGS = 3.0, 2  # the folds cannot tell finer steps apart
_SIGNIFICANT_SIGMAS = 2.0
_MIN_STEPS = 8  # of the current, to tell a dependence on it from one on SOC, or from hysteresis


class ModelSelector:
    """Chooses what the options leave open. `held_out_v` has the error with each number of pairs tried."""

    def __init__(self, data: FitData, options: FitOptions, report: Progress) -> None:
        self._all, self._options, self._report = data, options, report
        self._data = data if data.dynamic.all() else replace(data, slow_factor=_FAINT)
        self._open = {part for part, on in options.switches.items() if on is None}
        self._fewest = max(options.constraints.min_pairs, 1) if options.rc_pairs is None else options.rc_pairs
        check_room(data, self._fewest, options.constraints)
        self.held_out_v: dict[int, float] = {}

    def choose(self) -> ResidualAnalysis:
        first = self._options.structure(self._fewest)
        if HYSTERESIS in self._open:
            first = first.switched(HYSTERESIS, self._data.has_both_branches(self._data.dynamic))
        tried = self._more_pairs(first)
        best = tried[-1] if ResidualAnalysis(tried[-1]).is_only_noise else self._more_parts(tried)
        best = self._smoother(best)
        if not self._all.dynamic.all():
            best = self._with_slow_tests(best, tried)
        if HYSTERESIS in self._open & best.problem.structure.parts and not _shows_hysteresis(best):
            without = extend(best, best.problem.structure.switched(HYSTERESIS, False))
            best = best if _gain(best, without) > _PART_CHI_SQUARE else without
        return ResidualAnalysis(self._score(best))

    def _more_pairs(self, structure: Structure) -> list[Solution]:
        """The solutions with ever more pairs, for as long as each predicts better than the last."""
        most = _USUAL_PAIRS if len(self._data.levels) else _MAX_PAIRS
        tried = [self._solve(structure)]
        for pairs in range(structure.rc_pairs + 1, most + 1) if self._options.rc_pairs is None else ():
            if find_tau_conflict(self._data, pairs, structure.constraints):
                break
            if not _predicts_better(more := self._solve(replace(structure, rc_pairs=pairs)), tried[-1]):
                break
            if (
                pairs > _USUAL_PAIRS
                and structure.soc_points != 1
                and not ResidualAnalysis(more).is_only_noise
            ):
                break
            tried.append(more)
        return tried

    def _more_parts(self, tried: list[Solution]) -> Solution:
        """Every cell has these to some degree, so it is enough that the data shows them."""
        best, plain = tried[-1], tried[-1].problem.structure
        untried, tables = self._open - plain.parts, plain.soc_points != 1
        if HYSTERESIS in untried and self._data.ocv_known:
            best = try_structure(best, plain.switched(HYSTERESIS))
        # The shift goes with the slowest pair's voltage, which short pulses raise only in the cold.
        polarized = len(self._data.levels) > 0 or any(one.has_long_loads for one in self._data.records)
        possible = {
            CURRENT_DEPENDENCE: tables and len(self._data.step_socs) >= _MIN_STEPS,
            SURFACE_SHIFT: tables and plain.rc_pairs > 1 and polarized,
        }
        for part in (part for part in possible if possible[part] and part in untried):
            self._report(f"trying the {part.replace('_', ' ')}", 0.65)
            richer = extend(best, best.problem.structure.switched(part))
            if (
                CURRENT_DEPENDENCE in best.problem.structure.parts
                and not ResidualAnalysis(best).is_only_noise
            ):
                shown = _gain(richer, best) > _LIKELY_CHI_SQUARE
            else:
                shown = (
                    _gain(richer, best) > _PART_CHI_SQUARE and _error_ratio(richer, best) < _PART_ERROR_RATIO
                )
            best = richer if shown else best
        # Where the parts explain more than the last pair did, it may have stood in for them.
        for fewer, more in zip(tried[-2::-1], tried[::-1], strict=False):
            if _error_ratio(best, more) > _error_ratio(more, fewer):
                break
            simpler = self._score(
                extend(fewer, replace(best.problem.structure, rc_pairs=fewer.problem.rc_pairs))
            )
            if not _will_do(simpler, best):
                break
            best = simpler
        return best

    def _with_slow_tests(self, best: Solution, tried: list[Solution]) -> Solution:
        self._report("adding the slow tests", 0.75)
        before = structure = best.problem.structure
        if HYSTERESIS in self._open and self._all.has_both_branches():
            structure = structure.switched(HYSTERESIS)
        best = extend(best, structure, with_known_circuit(self._all, best))
        fewer = [one for one in tried if one.problem.rc_pairs == structure.rc_pairs - 1]
        if structure == before or not fewer:
            return best
        # The last pair may have stood in for the hysteresis, which only the slow tests show.
        structure = replace(structure, rc_pairs=structure.rc_pairs - 1)
        simpler = extend(fewer[0], structure, with_known_circuit(self._all, fewer[0]))
        return simpler if _will_do(simpler, best) else best

    def _smoother(self, best: Solution) -> Solution:
        """Stiffer tables, for as long as they predict better. Several temperatures steady each other."""
        self._report("choosing the smoothing", 0.7)
        for _ in range(_MAX_SMOOTHINGS if len(best.problem.soc) > 2 and not len(self._data.levels) else 0):
            structure = best.problem.structure
            stiffer = extend(best, replace(structure, smoothing=_SMOOTHING_FACTOR * structure.smoothing))
            if not stiffer.converged or _error_ratio(stiffer, best) > _PART_ERROR_RATIO:
                break
            best = stiffer
        return best

    def _solve(self, structure: Structure) -> Solution:
        pairs = structure.rc_pairs
        self._report(
            f"fitting R0 and {pairs} RC pair{'s' * (pairs != 1)}", 0.15 + 0.1 * min(pairs, _MAX_PAIRS)
        )
        return self._score(solve(self._data, structure, MEDIUM))

    def _score(self, solution: Solution) -> Solution:
        self.held_out_v[solution.problem.rc_pairs] = math.sqrt(solution.cross_validation.held_out.sum())
        return solution


def extend(old: Solution, structure: Structure, data: FitData | None = None) -> Solution:
    """Solve with other optional parts or weights, from where a solution stands."""
    new = Problem(data or old.problem.data, structure)
    start = TauGrid.of(old.problem.data, structure.rc_pairs).start(new)
    theta = np.where(new.held, start, warm_start(old.theta, old.problem, new, start))
    return refine(Objective.of(new, start, old.objective.noise_v), theta, MEDIUM)


def try_structure(simpler: Solution, structure: Structure) -> Solution:
    """The solution with a richer structure if that predicts much better, or else the simpler one."""
    richer = extend(simpler, structure)
    plainly = _error_ratio(richer, simpler) < _STRICT_ERROR_RATIO
    return richer if plainly and _gain(richer, simpler) > _PART_CHI_SQUARE else simpler


def _gain(new: Solution, old: Solution) -> float:
    """By how much χ² falls, the prior included. Nothing, unless the new fit has converged."""
    after, before = (s.objective.at(new.objective.noise_v).gram(s.theta)[-1, -1] for s in (new, old))
    return float(before - after) * new.converged


def _error_ratio(new: Solution, old: Solution) -> float:
    """On held-out folds, each by its RMS error, so that one outlier cannot hide a gain in the rest."""
    after, before = (np.sqrt(one.cross_validation.held_out).sum() for one in (new, old))
    return float(after / before) if before else 1.0


def _predicts_better(new: Solution, old: Solution) -> bool:
    unusual = new.problem.rc_pairs > max(old.problem.rc_pairs, _USUAL_PAIRS)
    gain, ratio = _gain(new, old), _error_ratio(new, old)
    wanted = _STRICT_ERROR_RATIO if unusual else 1.0 if gain > _PLAIN_CHI_SQUARE else _ERROR_RATIO
    return gain > _PAIR_CHI_SQUARE and ratio < wanted


def _will_do(fewer: Solution, more: Solution) -> bool:
    """Whether a pair can go again. A real cell's error stays above the noise, and its slow pair is real."""
    return ResidualAnalysis(fewer).is_only_noise and not _predicts_better(more, fewer)


def _shows_hysteresis(solution: Solution) -> bool:
    """By the mean of M. A slow cycle has no fold that could tell it from a resistance by prediction."""
    columns = solution.problem.columns[MAGNITUDE].ravel()
    sigma_v = math.sqrt(solution.covariance[np.ix_(columns, columns)].mean())
    return bool(solution.theta[columns].mean() > _SIGNIFICANT_SIGMAS * sigma_v)
