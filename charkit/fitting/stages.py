"""The stages of a fit that solve more than once: weighing logs, choosing pairs, settling on the SOC axis."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from charkit.errors import InputError
from charkit.fitting.problem import Data
from charkit.fitting.residuals import Residuals
from charkit.fitting.solve import Solution, solve_afresh

Progress = Callable[[str, float], None]

_MOST_PAIRS = 5  # that are tried unasked
_WORTH_A_PAIR = 0.97  # another pair must cut both the fitted and the held-out error to this share
_AT_ODDS = 4.0  # times the error of the main log
_STAYS_PUT = 2e-4


def balance(data: Data, soc_points: int | None) -> tuple[Data, tuple[str, ...]]:
    """Weigh down each log that the model describes worse than the one with the most weight.

    Otherwise a log at odds with the others, from an older cell say, would spoil them all.
    """
    if len(data.records) == 1:
        return data, ()
    records = data.records
    main = int(np.argmax([record.weight.sum() for record in records]))
    for _ in range(3):
        solution = solve_afresh(data, soc_points, 2)
        costs = [solution.problem.grams(solution.theta, only=n)[:, -1, -1].sum() for n in range(len(records))]
        level = np.array(costs) / [record.weight.sum() for record in data.records] + 1e-18
        worse = np.maximum(level / level[main], 1.0)
        data = replace(
            data, records=[replace(r, evidence=r.evidence / w) for r, w in zip(records, worse, strict=True)]
        )
        if worse.max() < 2.0:
            break
    return data, tuple(
        f"{record.log.name} fits {math.sqrt(ratio):.0f} times worse than {records[main].log.name}, and "
        "counts for little; check that both are of one cell at one age"
        for record, ratio in zip(records, worse, strict=True)
        if ratio > _AT_ODDS**2
    )


def choose_pairs(
    data: Data, rc_pairs: int | None, soc_points: int | None, report: Progress
) -> tuple[Solution, dict[int, float]]:
    """Add RC pairs for as long as each one predicts unseen blocks better. Also gives each count's error."""
    fastest_s, slowest_s = 2.0 * data.step_s, data.tau_range_s[1]
    most = 1 + int(math.log2(slowest_s / fastest_s))
    if rc_pairs is not None and rc_pairs > most:
        raise InputError(
            f"this test shows time constants from {fastest_s:.2g} to {slowest_s:.4g} s, which leaves room "
            f"for at most {most} distinct RC pairs, not {rc_pairs}"
        )
    tried: list[Solution] = []
    for pairs in range(1, _MOST_PAIRS + 1) if rc_pairs is None else [rc_pairs]:
        report(f"fitting R0 and {pairs} RC pair{'s' * (pairs != 1)}", 0.15 + 0.15 * len(tried))
        tried.append(solve_afresh(data, soc_points, pairs))
        if len(tried) > 1 and not _predicts_better(tried[-1], tried[-2]):
            break
        best = tried[-1]
    return best, {s.problem.rc_pairs: math.sqrt(s.evidence.held_out.sum()) for s in tried}


def reweigh(solution: Solution, soc_points: int | None) -> Solution:
    data = Residuals(solution).reweighed()
    return solve_afresh(data, soc_points, solution.problem.rc_pairs) if data else solution


def settle(solution: Solution, soc_points: int | None) -> Solution:
    """A solution moves logs along the SOC axis only to first order, so refit until they stay put."""
    for _ in range(4):
        problem = solution.problem
        moves = solution.theta[problem.moves]
        if np.abs(moves).max() < _STAYS_PUT:
            break
        solution = solve_afresh(problem.data.moved(moves), soc_points, problem.rc_pairs)
    return solution


def _predicts_better(richer: Solution, simpler: Solution) -> bool:
    after, before = richer.evidence.held_out, simpler.evidence.held_out
    # On the blocks' RMS errors, so that one wild block cannot hide a gain in all the others.
    gains = np.sqrt(before) - np.sqrt(after)
    significant = gains.mean() > 2.0 * gains.std() / math.sqrt(len(gains))
    costs = (after.sum(), before.sum()), (richer.evidence.fitted, simpler.evidence.fitted)
    return bool(richer.converged and significant and all(new < _WORTH_A_PAIR**2 * old for new, old in costs))
