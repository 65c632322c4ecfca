"""Starting values, so that nobody has to guess any.

With its time constants fixed, the model is linear in the OCV and the resistances. So one pass over
the data with a ladder of time constants is enough to try every combination of them.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from weakref import WeakKeyDictionary

import numpy as np
from scipy.optimize import nnls

from charkit.fitting.logs.fit_data import Data
from charkit.fitting.options import NOT_LOGARITHMS, Design
from charkit.fitting.problem import Problem
from charkit.fitting.residuals.prior import build_prior
from charkit.model.arrays import Floats
from charkit.model.data.ocv import OcvCurve

_RUNGS_PER_DECADE = 2.5
_RUNGS = (6, 12)
# Under a steady current any resistance fits, with an OCV to match. This share of each rung's voltage
# counts as error, which picks the least.
_RIDGE = 0.02
_NOISE_V = 1e-4  # the noise level by which the prior is weighed before there is a fit
_PROBE_V = 1e-3
_HYSTERESIS_V, _RATE = 0.003, 30.0

_known: "WeakKeyDictionary[Data, Ladder]" = WeakKeyDictionary()


class Ladder:
    """The linear problem in R0 and one resistance per rung at each temperature, the same at every SOC."""

    @staticmethod
    def of(data: Data, least_rungs: int = 0) -> "Ladder":
        if data not in _known or len(_known[data]._tau_s) < least_rungs:
            _known[data] = Ladder(data, least_rungs)
        return _known[data]

    def __init__(self, data: Data, least_rungs: int) -> None:
        fastest, slowest = data.step_s, data.tau_range_s[1]
        rungs = int(np.clip(math.ceil(_RUNGS_PER_DECADE * math.log10(slowest / fastest)), *_RUNGS))
        self._tau_s = np.geomspace(fastest, slowest, 2 * max(rungs, least_rungs) + 1)[1::2]
        self._known_ocv, self._ocv_soc = data.ocv if data.ocv_known else None, data.ocv_soc
        problem = Problem(data, Design(len(self._tau_s), soc_points=1))
        elements, probe_ohm = problem["elements"][..., 0], _PROBE_V / np.abs(data.point["current_a"]).max()
        theta = np.zeros(problem.size)
        theta[problem.ocv] = np.average(data.records[0].voltage_v, weights=data.records[0].share)
        theta[elements], theta[elements[2::2]] = math.log(probe_ohm), np.log(self._tau_s)[:, None]

        # The unknowns become the resistances themselves, counted from zero.
        resistances = np.vstack([elements[:1], elements[1::2]])
        self._slots = np.arange(resistances.size).reshape(resistances.shape)
        kept = np.r_[resistances.ravel(), problem.size]
        change = np.eye(problem.size + 1)
        change[kept[:-1], kept[:-1]], change[kept[:-1], -1] = 1.0 / probe_ohm, -1.0
        gram = change.T @ problem.gram(theta) @ change
        linear = np.flatnonzero(~problem.held[: data.moves.stop])
        square = gram[np.ix_(linear, linear)]
        if len(linear):
            square += _NOISE_V**2 * build_prior(problem, theta).information[np.ix_(linear, linear)]
        # For any resistances the best OCV and moves follow by this matrix, so they need no search.
        self._origin = theta[linear]
        self._response = -np.linalg.solve(square, gram[linear][:, kept])
        reduced = gram[np.ix_(kept, kept)] + gram[kept][:, linear] @ self._response
        values, vectors = np.linalg.eigh(reduced + np.diag(np.r_[_RIDGE**2 * np.diag(gram)[kept[:-1]], 0.0]))
        self._solved: dict[tuple[int, ...], tuple[Floats, float]] = {}
        self._root = np.sqrt(np.maximum(values, 0.0))[:, None] * vectors.T

    @property
    def ocv(self) -> OcvCurve:
        """The known OCV, or else the rough one that goes with the whole ladder."""
        return self._known_ocv or OcvCurve(
            self._ocv_soc, self._ocv_v(self._solve(range(len(self._tau_s)))[0])
        )

    def start(self, problem: Problem) -> Floats:
        """θ from the best few rungs, within the user's bounds. The prior centres on it."""
        trials = combinations(range(len(self._tau_s)), problem.rc_pairs)
        rungs = list(min(trials, key=lambda trial: self._solve(trial)[1] + self._misfit(problem, trial)))
        r_ohm = self._solve(rungs)[0]
        least_ohm = np.maximum(0.02 * r_ohm.sum(axis=0), max(0.002 * r_ohm.sum(axis=0).max(), 1e-9))
        theta, elements, limits = np.zeros(problem.size), problem["elements"], problem.design.limits
        theta[problem.ocv] = self._ocv_v(r_ohm)
        theta[elements[0]] = np.log(np.maximum(r_ohm[0], least_ohm))[:, None]
        theta[elements[1::2]] = np.log(np.maximum(r_ohm[1:][rungs], least_ohm))[..., None]
        theta[elements[2::2]] = np.log(self._tau_s[rungs])[:, None, None]
        theta[problem["hysteresis"]], theta[problem["rate"]] = _HYSTERESIS_V, math.log(_RATE)
        theta[problem["bends"][1:]] = 1.0  # Butler-Volmer with equal transfer coefficients, at constant C
        if problem.design.surface:
            theta[problem["surface"]] = 0.5 * problem.data.soc_per_v
        theta[problem["bends"]] *= ~problem.held[problem["bends"]]
        for name in limits.names & set(problem.named):
            columns, linear = problem.named[name], name in NOT_LOGARITHMS
            value = theta[columns] if linear else np.exp(theta[columns])
            value = np.clip(value, *(limits.range_of(name) or (0.0, np.inf)))
            theta[columns] = value if linear else np.log(value)
        return theta

    def _misfit(self, problem: Problem, rungs: Sequence[int]) -> float:
        """Rungs that are not the nearest to the user's range of τ come last."""
        limits, distance = problem.design.limits, 0.0
        for j, rung in enumerate(rungs if limits.names else ()):
            name, tau_s = f"tau{j + 1}_s", self._tau_s[rung]
            wanted_s = np.clip(tau_s, *(limits.range_of(name) or (0.0, np.inf)))
            distance += abs(math.log(wanted_s / tau_s))
        return distance

    def _solve(self, rungs: Sequence[int]) -> tuple[Floats, float]:
        """The resistances as [R0, each rung][level], and the error."""
        if (key := (0, *(1 + rung for rung in rungs))) not in self._solved:
            slots, r_ohm = self._slots[list(key)].ravel(), np.zeros(self._slots.size)
            r_ohm[slots], error = nnls(self._root[:, slots], -self._root[:, -1], maxiter=1000)
            self._solved[key] = r_ohm.reshape(self._slots.shape), float(error)
        return self._solved[key]

    def _ocv_v(self, r_ohm: Floats) -> Floats:
        ocv_v = (self._origin + self._response @ np.r_[r_ohm.ravel(), 1.0])[: len(self._ocv_soc)]
        return np.asarray(np.maximum.accumulate(ocv_v) + np.minimum.accumulate(ocv_v[::-1])[::-1]) / 2


def given_start(problem: Problem, start: Floats) -> Floats | None:
    """With the user's starting values, if there are any. They are a place to search from, and no more."""
    theta, given = start.copy(), problem.design.limits.start
    names = set(given) & set(problem.named)
    for name in names:
        theta[problem.named[name]] = given[name] if name in NOT_LOGARITHMS else math.log(given[name])
    return theta if names else None
