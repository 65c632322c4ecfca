"""The voltage error under load on stretches that the fit has not seen."""

from typing import NamedTuple

import numpy as np

from charkit.fitting.logs.fit_data import FitData
from charkit.fitting.residuals.voltage import VoltageBlock
from charkit.fitting.solver.solution import Solution
from charkit.model.arrays import Bools, Floats, Ints

_GROUPS = 4  # every fourth fold is left out at a time
_LONGEST_STEP = 1.0  # of a logarithm: a linear step overshoots where the other folds say nothing
_NEAR_SOC = 0.005  # no farther beyond the other folds, a bin is not extrapolated


class UnseenError(NamedTuple):
    """RMS errors over the charge that was moved, so that rests and the tail of a CV charge do not flatter."""

    by_log_v: list[float | None]  # None for a log of which nothing could be left out
    by_level_v: dict[int, float]  # of the dynamic tests at each temperature
    rmse_v: float  # of them all
    scored: Bools  # the bins of that


def unseen_error(solution: Solution) -> UnseenError:
    """Each group of folds is predicted by the θ that one Newton step from the solution gives without it.

    Only bins within the SOC range of the other folds count. The knee near empty cannot be extrapolated,
    and the error of trying says nothing about a set that has seen it.
    """
    data = solution.problem.data
    moved_ah = [np.add.reduceat(np.abs(r.held_a) * r.log._dt_s * r.loaded, r.starts) for r in data.records]
    weight = np.concatenate(moved_ah) / 3600.0 * (data.bins_weight > 0.0)
    loads = (weight > 0.0) & ~data.slow_bins
    if not loads.any():  # the voltage is known only at rest, or in slow parts
        weight, loads = data.bins_weight, data.bins_weight > 0.0

    fold = np.repeat(np.arange(len(data.fold_starts) - 1), np.diff(data.fold_starts))
    groups, errors_v = _groups(data, fold, loads), np.zeros(len(fold))
    inside, unseen = np.zeros(len(fold), dtype=bool), groups[fold] >= 0
    for group in np.unique(groups[groups >= 0]):
        bins = groups[fold] == group
        errors_v[bins] = _errors_without(solution, groups == group)[bins]
        inside |= bins & _within(data, loads & ~bins)
    weight = weight * (inside if (inside & loads).any() else unseen)

    def by_log(weight: Floats) -> tuple[Floats, Floats]:
        total = np.bincount(data.log_of_bin, weight).astype(float)
        return np.bincount(data.log_of_bin, weight * errors_v**2) / np.where(total > 0.0, total, 1.0), total

    squares, total = by_log(weight * (loads | ~data.dynamic[data.log_of_bin]))
    shares = np.minimum(by_log(weight * loads)[1] / data.capacity_ah, 1.0)  # a long log counts once

    def pooled_v(logs: Bools) -> float:
        return float(np.sqrt(np.average(squares[logs], weights=shares[logs])))

    counted, levels = shares > 0.0, data.level_of_log
    return UnseenError(
        [float(np.sqrt(square)) if some else None for square, some in zip(squares, total, strict=True)],
        {int(level): pooled_v(counted & (levels == level)) for level in np.unique(levels[counted])},
        pooled_v(counted),
        loads & (weight > 0.0),
    )


def _groups(data: FitData, fold: Ints, loads: Bools) -> Ints:
    """Of each fold. Those at the ends of each temperature's SOC range get -1, and are never left out."""
    groups, soc, level = np.arange(fold[-1] + 1) % _GROUPS, data.point["soc"], _level_of_bin(data)
    kept = groups.copy()
    for here in (loads & (level == one) for one in np.unique(level[loads])):
        kept[fold[here][[soc[here].argmin(), soc[here].argmax()]]] = -1
    return kept if (kept[fold[loads]] >= 0).any() else groups


def _within(data: FitData, seen: Bools) -> Bools:
    """The bins in the SOC range that these cover at the same temperature."""
    soc, level = data.point["soc"], _level_of_bin(data)
    low, high = np.full(level.max() + 1, np.inf), np.full(level.max() + 1, -np.inf)
    np.minimum.at(low, level[seen], soc[seen])
    np.maximum.at(high, level[seen], soc[seen])
    return np.asarray((soc > low[level] - _NEAR_SOC) & (soc < high[level] + _NEAR_SOC))


def _level_of_bin(data: FitData) -> Ints:
    return data.level_of_log[data.log_of_bin]


def _errors_without(solution: Solution, folds: Bools) -> Floats:
    block = next(one for one in solution.objective.blocks if isinstance(one, VoltageBlock))
    step, others = solution.cross_validation.without(folds), slice(solution.problem.linear, None)
    step[others] = np.clip(step[others], -_LONGEST_STEP, _LONGEST_STEP)
    theta = solution.theta + step
    theta[others] = np.clip(theta[others], *solution.objective.bounds[:, others])
    return block.errors(theta)
