"""The voltage error under load on stretches that the fit has not seen."""

from typing import NamedTuple

import numpy as np

from charkit.fitting.residuals.voltage import VoltageBlock
from charkit.fitting.solver.solution import Solution
from charkit.model.arrays import Floats

GROUPS = 4  # every fourth fold is left out at a time
_LONGEST_STEP = 1.0  # of a logarithm: a linear step overshoots where the other folds say nothing


class UnseenError(NamedTuple):
    """RMS errors over the time under load: of each log, and of the dynamic tests with equal weight."""

    by_log_v: Floats
    rmse_v: float


def unseen_error(solution: Solution) -> UnseenError:
    """Each group of folds is predicted by the θ that one Newton step from the solution gives without it."""
    problem, data = solution.problem, solution.problem.data
    block = next(one for one in solution.objective.blocks if isinstance(one, VoltageBlock))
    groups = np.arange(len(data.fold_starts) - 1) % GROUPS
    errors_v, (low, high) = np.empty(len(data.log_of_bin)), solution.objective.bounds
    for group in np.unique(groups):
        step, others = solution.cross_validation.without(groups == group), slice(problem.linear, None)
        step[others] = np.clip(step[others], -_LONGEST_STEP, _LONGEST_STEP)
        theta = solution.theta + step
        theta[others] = np.clip(theta[others], low[others], high[others])
        bins = np.repeat(groups == group, np.diff(data.fold_starts))
        errors_v[bins] = block.errors(theta)[bins]
    loaded_s = [np.add.reduceat(r.log._dt_s * r.loaded * (r.share > 0), r.starts) for r in data.records]
    weight = np.concatenate(loaded_s) + 1e-12 * data.bins_weight
    squares = np.bincount(data.log_of_bin, weight * errors_v**2) / np.bincount(data.log_of_bin, weight)
    return UnseenError(np.sqrt(squares), float(np.sqrt(squares[data.dynamic].mean())))
