"""Choosing the model: each addition has to predict unseen blocks better."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from charkit.fitting.input_checks import check_room, crowded_out
from charkit.fitting.logs.fit_data import Data
from charkit.fitting.logs.soc_alignment import TWO_WAYS
from charkit.fitting.options import Design, Wishes
from charkit.fitting.problem import Problem
from charkit.fitting.result.model_error import Residuals
from charkit.fitting.solver.initial_guess import Ladder
from charkit.fitting.solver.least_squares import CLOSE, ROUGH, Solution, objective_of, refine, solve_afresh
from charkit.fitting.solver.warm_start import carried
from charkit.model.elements.charge_transfer import THERMAL_V

Progress = Callable[[str, float], None]


_MOST_PAIRS = 5  # that are tried unasked
_WORTH_IT = 0.97  # an addition must cut the error to this share
# Neighbouring blocks are alike, so they flatter looser tables and further pairs, which have to do better.
_USUAL_PAIRS, _WORTH_A_RISK = 3, 0.9
_WORTH_A_TRY = 0.98  # of the cost, after one step
_TELLING = 12.0  # χ², the prior included
_FEWEST_STEPS = 8  # to tell a dependence on current from one on SOC, or from hysteresis
_SMOOTHER = 3.0
_MOST_SMOOTHINGS = 2


class Chooser:
    """Chooses what the wishes leave open."""

    def __init__(self, data: Data, base: Design, wishes: Wishes) -> None:
        self._data, self._wishes = data, wishes
        pairs = max(base.limits.least_pairs, 1) if wishes.rc_pairs is None else wishes.rc_pairs
        check_room(data, pairs, base.limits)
        self._first = replace(
            base,
            rc_pairs=pairs,
            hysteresis=data.both_ways() >= TWO_WAYS if wishes.hysteresis is None else wishes.hysteresis,
            by_current=bool(wishes.by_current),
            surface=bool(wishes.surface),
        )
        self.held_out_v: dict[int, float] = {}

    def choose(self, report: Progress) -> Residuals:
        left = Residuals(self._more_pairs(self._solved(self._first, report), report))
        best = left.solution if left.is_only_noise else self._enriched(left.solution, report)
        if self._wishes.hysteresis is None and self._first.hysteresis and not _shows_hysteresis(best):
            without = solve_afresh(self._data, replace(best.problem.design, hysteresis=False), CLOSE)
            best = best if _more_likely(best, without) else self._noted(without)
        report("choosing the smoothing", 0.8)
        best = _smoothed(best)
        return left if best is left.solution else Residuals(best)

    def _enriched(self, best: Solution, report: Progress) -> Solution:
        before, tables = best.problem.design, self._first.soc_points != 1
        if self._wishes.hysteresis is None and not before.hysteresis and self._data.ocv_known:
            best = richer(best, hysteresis=True) or best
        if self._wishes.by_current is None and tables and len(self._data.step_socs) >= _FEWEST_STEPS:
            report("trying a dependence on current", 0.65)
            best = richer(best, by_current=True) or best
        if best.problem.design.by_current and tables and self._wishes.surface is None and before.rc_pairs > 1:
            report("trying a shift of the surface's SOC", 0.7)
            shifted = solve_afresh(self._data, replace(best.problem.design, surface=True), CLOSE)
            best = shifted if _more_likely(shifted, best) else best
        if best.problem.design == before:
            return best
        self.held_out_v = {}
        return self._more_pairs(self._fewer_pairs(best, report), report)

    def _solved(self, design: Design, report: Progress) -> Solution:
        pairs = design.rc_pairs
        report(f"fitting R0 and {pairs} RC pair{'s' * (pairs != 1)}", 0.15 + 0.1 * min(pairs, 5))
        return self._noted(solve_afresh(self._data, design, CLOSE))

    def _noted(self, solution: Solution) -> Solution:
        self.held_out_v[solution.problem.rc_pairs] = math.sqrt(solution.evidence.held_out.sum())
        return solution

    def _more_pairs(self, best: Solution, report: Progress) -> Solution:
        design = self._noted(best).problem.design
        while self._wishes.rc_pairs is None and design.rc_pairs < _MOST_PAIRS:
            design = replace(design, rc_pairs=design.rc_pairs + 1)
            if design.rc_pairs in self.held_out_v or crowded_out(self._data, design.rc_pairs, design.limits):
                break
            if not _predicts_better(more := self._solved(design, report), best):
                break
            best = more
        return best

    def _fewer_pairs(self, best: Solution, report: Progress) -> Solution:
        """A pair may have stood in for what has been added since."""
        design = self._noted(best).problem.design
        while design.rc_pairs > self._first.rc_pairs:
            design = replace(design, rc_pairs=design.rc_pairs - 1)
            if _predicts_better(best, fewer := self._solved(design, report)):
                break
            best = fewer
        return best


def richer(simpler: Solution, **change: Any) -> Solution | None:
    """The solution with a change of design, if that predicts better. One step shows if it may."""
    old = simpler.problem
    problem = Problem(old.data, replace(old.design, **change))
    start = Ladder.of(old.data, old.rc_pairs).start(problem)
    neutral = start.copy()
    neutral[problem["hysteresis"]] = neutral[problem["bends"][:1]] = neutral[problem["bends"][1::2]] = 0.0
    theta = np.where(problem.held, start, carried(simpler.theta, old, problem, neutral))
    theta[old.data.moves] = simpler.theta[old.data.moves]
    if objective_of(problem, start, simpler.objective.noise_v).promise(theta) > _WORTH_A_TRY:
        return None
    solution = solve_afresh(old.data, problem.design, CLOSE)
    return solution if _predicts_better(solution, simpler) else None


def _more_likely(new: Solution, old: Solution) -> bool:
    """For what every cell has to some degree, it is enough that the data shows it."""
    after, before = (s.objective.at(new.objective.noise_v).gram(s.theta)[-1, -1] for s in (new, old))
    return bool(new.converged and before - after > _TELLING)


def _shows_hysteresis(solution: Solution) -> bool:
    """By the mean of M. A slow cycle has no block that could tell it from a resistance by prediction."""
    columns = solution.problem["hysteresis"].ravel()
    sigma_v = math.sqrt(solution.covariance[np.ix_(columns, columns)].mean())
    return bool(solution.theta[columns].mean() > 2.0 * sigma_v)


def _smoothed(best: Solution) -> Solution:
    """Stiffer or looser tables, in steps, for as long as they predict better."""
    for factor in (_SMOOTHER, 1.0 / _SMOOTHER) if len(best.problem.soc) > 2 else ():
        before = best
        for _ in range(_MOST_SMOOTHINGS):
            design = best.problem.design
            problem = Problem(best.problem.data, replace(design, smoothing=design.smoothing * factor))
            objective = objective_of(problem, best.objective.start, best.objective.noise_v)
            theta, _, converged = objective.minimize(best.theta, ROUGH)
            if not _predicts_better(Solution(objective, theta, converged), best, fitted=False):
                break
            best = refine(objective, theta, CLOSE)
        if best is not before:
            break
    return best


def _predicts_better(new: Solution, old: Solution, fitted: bool = True) -> bool:
    """With `fitted`, it has to fit better too.

    Blocks count by their RMS error, so that one wild block cannot hide a gain in all the others.
    """
    after, before = np.sqrt(new.evidence.held_out), np.sqrt(old.evidence.held_out)
    gains = before - after
    significant = gains.mean() > 2.0 * gains.std() / math.sqrt(len(gains))
    unseen = [
        math.hypot(errors.sum() / math.sqrt(len(errors)), _steady_v(s))
        for errors, s in ((after, new), (before, old))
    ]
    late = new.problem.rc_pairs > max(old.problem.rc_pairs, _USUAL_PAIRS)
    worth = (
        _WORTH_A_RISK if late or new.problem.design.smoothing < old.problem.design.smoothing else _WORTH_IT
    )
    closer = not fitted or new.evidence.fitted < worth**2 * old.evidence.fitted
    better = after.sum() < worth * before.sum() and unseen[0] < unseen[1]
    return bool(new.converged and significant and closer and better)


def _steady_v(solution: Solution) -> float:
    """What the σ of the whole resistance would add to the error of a block under a steady load.

    Short pulses hardly charge a slow pair, so no block of theirs shows how wrong it can be.
    """
    problem, data = solution.problem, solution.problem.data
    columns = (
        np.concatenate([problem["elements"][:1], problem["elements"][1::2]])
        .reshape(1 + problem.rc_pairs, -1)
        .T
    )
    shares = np.exp(solution.theta[columns])
    shares /= shares.sum(axis=1, keepdims=True)
    covariance = solution.evidence.covariance[columns[:, :, None], columns[:, None, :]]
    variance = np.einsum("kp,kpq,kq->k", shares, covariance, shares).reshape(-1, len(problem.soc))
    overpotential_v = np.concatenate([record.overpotential_v for record in data.records])
    return min(THERMAL_V, float(np.abs(overpotential_v).max()) or THERMAL_V) * math.sqrt(np.median(variance))
