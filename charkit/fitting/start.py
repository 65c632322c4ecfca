"""Starting values, so that nobody has to guess any.

With its time constants fixed, the model is linear in the OCV and the resistances. So one pass over
the data with a ladder of time constants is enough to try every combination of them.
"""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.optimize import nnls

from charkit.fitting.prior import build_prior
from charkit.fitting.problem import Data, Problem
from charkit.model.arrays import Floats
from charkit.model.ocv import OcvCurve

_RUNGS_PER_DECADE = 2.5
_RUNGS = (6, 12)
# Under a steady current any resistance fits, with an OCV to match. This share of each rung's voltage
# counts as error, which picks the least.
_RIDGE = 0.02
_NOISE_V = 1e-4  # the noise level by which the prior is weighed before there is a fit


class Ladder:
    """The linear problem in R0 and one resistance per rung, each the same at every SOC."""

    def __init__(self, data: Data, least_rungs: int = 0) -> None:
        fastest, slowest = data.step_s, data.tau_range_s[1]
        rungs = int(np.clip(math.ceil(_RUNGS_PER_DECADE * math.log10(slowest / fastest)), *_RUNGS))
        self._tau_s = np.geomspace(fastest, slowest, 2 * max(rungs, least_rungs) + 1)[1::2]
        self._problem = problem = Problem(data, np.zeros(1), len(self._tau_s))
        elements = np.full(1 + 2 * len(self._tau_s), 1e-12)
        elements[2::2] = self._tau_s
        level_v = np.average(data.records[0].voltage_v, weights=data.records[0].share)
        theta = problem.theta(np.full(problem.ocv.stop, level_v), elements)

        gram = problem.grams(theta).sum(axis=0)
        gram += np.tril(gram, -1).T
        linear = problem.linear
        gram[linear, linear] += _NOISE_V**2 * build_prior(problem, theta).information[linear, linear]
        kept = np.r_[problem.columns[0], problem.columns[1::2, 0], problem.size]
        # For any resistances the best OCV and moves follow by this matrix, so they need no search.
        self._origin = theta[linear]
        self._response = -np.linalg.solve(gram[linear, linear], gram[linear][:, kept])
        reduced = gram[np.ix_(kept, kept)] + gram[kept][:, linear] @ self._response
        values, vectors = np.linalg.eigh(reduced + np.diag(np.r_[_RIDGE**2 * np.diag(gram)[kept[:-1]], 0.0]))
        self._root = np.sqrt(np.maximum(values, 0.0))[:, None] * vectors.T
        self._all_ohm = self._solve(range(len(self._tau_s)))[0]

    @property
    def ocv(self) -> OcvCurve:
        """The known OCV, or else the rough one that goes with the whole ladder."""
        data = self._problem.data
        return data.ocv if data.ocv and data.ocv_known else OcvCurve(data.ocv_soc, self._ocv_v(self._all_ohm))

    def start(self, problem: Problem) -> Floats:
        """θ from the best few rungs."""
        trials = combinations(range(len(self._tau_s)), problem.rc_pairs)
        rungs = list(min(trials, key=lambda trial: self._solve(trial)[1]))
        r_ohm = self._solve(rungs)[0]
        least_ohm = max(0.02 * r_ohm.sum(), 1e-9)
        elements = np.empty(1 + 2 * problem.rc_pairs)
        elements[0] = max(r_ohm[0], least_ohm)
        elements[1::2] = np.maximum(r_ohm[1:][rungs], least_ohm)
        elements[2::2] = self._tau_s[rungs]
        return problem.theta(self._ocv_v(r_ohm), elements)

    def _solve(self, rungs: Sequence[int]) -> tuple[Floats, float]:
        columns = [0, *(1 + rung for rung in rungs)]
        r_ohm = np.zeros(1 + len(self._tau_s))
        r_ohm[columns], error = nnls(self._root[:, columns], -self._root[:, -1], maxiter=1000)
        return r_ohm, float(error)

    def _ocv_v(self, r_ohm: Floats) -> Floats:
        ocv_v = (self._origin + self._response @ np.r_[r_ohm, 1.0])[self._problem.ocv]
        return np.asarray(np.maximum.accumulate(ocv_v) + np.minimum.accumulate(ocv_v[::-1])[::-1]) / 2
