"""Starting values, so that nobody has to guess any.

With its time constants fixed, the model is linear in the OCV and the resistances. So one pass over
the data with a grid of time constants is enough to try every combination of them.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from operator import getitem
from weakref import WeakKeyDictionary

import numpy as np
from scipy.optimize import nnls

from charkit.fitting.logs.fit_data import FitData
from charkit.fitting.options import Structure
from charkit.fitting.problem import Problem
from charkit.fitting.residuals.prior import Prior
from charkit.fitting.residuals.voltage import VoltageBlock
from charkit.model.arrays import Floats
from charkit.model.data.ocv import OcvCurve
from charkit.model.layout import TAUS, circuit_names

_NODES_PER_DECADE, _NODES = 2.5, (6, 12)  # of τ: near enough for a descent, and few enough to combine
# Under a steady current any resistance fits, with an OCV to match. This share of each node's voltage
# counts as error, which picks the least.
_RIDGE = 0.02
_NOISE_V = 1e-4  # the noise level by which the prior is weighted before there is a fit
_PROBE_V = 1e-3  # across each resistance at the largest current; any small value gives the same equations
_MIN_SHARE, _MIN_SHARE_OF_MAX = (
    0.02,
    0.002,
)  # of the total R at its temperature, and at any: log R needs R > 0

_grids: "WeakKeyDictionary[FitData, TauGrid]" = WeakKeyDictionary()


class TauGrid:
    """The linear problem in R0 and one resistance for each node of τ and temperature, at any SOC."""

    @staticmethod
    def of(data: FitData, min_nodes: int = 0) -> "TauGrid":
        if data not in _grids or len(_grids[data]._tau_s) < min_nodes:
            _grids[data] = TauGrid(data, min_nodes)
        return _grids[data]

    def __init__(self, data: FitData, min_nodes: int) -> None:
        fastest, slowest = data.step_s, data.tau_range_s[1]
        nodes = int(np.clip(math.ceil(_NODES_PER_DECADE * math.log10(slowest / fastest)), *_NODES))
        self._tau_s = np.geomspace(fastest, slowest, 2 * max(nodes, min_nodes) + 1)[1::2]
        self._given_ocv, self._ocv_soc = data.given_ocv, data.ocv_soc
        problem = Problem(data, Structure(len(self._tau_s), soc_points=1))
        resistances, probe_ohm = problem.resistances[..., 0], _PROBE_V / np.abs(data.point["current_a"]).max()
        theta = np.zeros(problem.size)
        theta[problem.ocv] = np.average(data.records[0].voltage_v, weights=data.records[0].share)
        theta[resistances], theta[problem.taus] = math.log(probe_ohm), np.log(self._tau_s)[:, None, None]

        # The unknowns become the resistances themselves, counted from zero.
        self._slots = np.arange(resistances.size).reshape(resistances.shape)
        kept = np.r_[resistances.ravel(), problem.size]
        change = np.eye(problem.size + 1)
        change[kept[:-1], kept[:-1]], change[kept[:-1], -1] = 1.0 / probe_ohm, -1.0
        gram = change.T @ VoltageBlock(problem).gram(theta) @ change
        linear = np.flatnonzero(~problem.held[: data.corrections.stop])
        square = gram[np.ix_(linear, linear)]
        if len(linear):
            square += _NOISE_V**2 * Prior(problem, theta).gram(theta)[np.ix_(linear, linear)]
        # For any resistances the best OCV and corrections follow by this matrix, so they need no search.
        self._origin = theta[linear]
        self._response = -np.linalg.solve(square, gram[linear][:, kept])
        reduced = gram[np.ix_(kept, kept)] + gram[kept][:, linear] @ self._response
        values, vectors = np.linalg.eigh(reduced + np.diag(np.r_[_RIDGE**2 * np.diag(gram)[kept[:-1]], 0.0]))
        self._solved: dict[tuple[int, ...], tuple[Floats, float]] = {}
        self._root = np.sqrt(np.maximum(values, 0.0))[:, None] * vectors.T

    @property
    def ocv(self) -> OcvCurve:
        """The given OCV, or else the rough one that goes with all nodes together."""
        every = range(len(self._tau_s))
        return self._given_ocv or OcvCurve(self._ocv_soc, self._ocv_v(self._solve(every)[0]))

    def start(self, problem: Problem) -> Floats:
        """θ from the best few nodes and the declared starts, within the user's bounds: the prior's centre."""
        constraints, trials = (
            problem.structure.constraints,
            combinations(range(len(self._tau_s)), problem.rc_pairs),
        )
        # Nodes that are not the nearest to the user's range of each τ come last.
        ranges = map(constraints.range_of, circuit_names(problem.rc_pairs)[TAUS])
        outside = [np.abs(np.log(np.clip(self._tau_s, *ends) / self._tau_s)).tolist() for ends in ranges]
        nodes = list(min(trials, key=lambda trial: self._solve(trial)[1] + sum(map(getitem, outside, trial))))
        r_ohm, theta = self._solve(nodes)[0], np.zeros(problem.size)
        total_ohm, used = r_ohm.sum(axis=0), [0, *(1 + node for node in nodes)]
        least_ohm = np.maximum(_MIN_SHARE * total_ohm, max(_MIN_SHARE_OF_MAX * total_ohm.max(), 1e-9))
        theta[problem.ocv] = self._ocv_v(r_ohm)
        theta[problem.resistances] = np.log(np.maximum(r_ohm[used], least_ohm))[..., None]
        theta[problem.taus] = np.log(self._tau_s[nodes])[:, None, None]
        for parameter, columns in problem.columns.items():
            if parameter.start is not None:  # one that is held stays at 0, unless the user has fixed it
                start = parameter.to_unknown(parameter.start * problem.unit_of(parameter))
                theta[columns] = start * ~problem.held[columns]
            if constraints.restricts(parameter.name):
                theta[columns] = np.clip(
                    theta[columns], *parameter.to_unknown(constraints.range_of(parameter.name))
                )
        return theta

    def _solve(self, nodes: Sequence[int]) -> tuple[Floats, float]:
        """The resistances as [R0, each node][level], and the error."""
        if (key := (0, *(1 + node for node in nodes))) not in self._solved:
            slots, r_ohm = self._slots[list(key)].ravel(), np.zeros(self._slots.size)
            r_ohm[slots], error = nnls(self._root[:, slots], -self._root[:, -1], maxiter=1000)
            self._solved[key] = r_ohm.reshape(self._slots.shape), float(error)
        return self._solved[key]

    def _ocv_v(self, r_ohm: Floats) -> Floats:
        ocv_v = (self._origin + self._response @ np.r_[r_ohm.ravel(), 1.0])[: len(self._ocv_soc)]
        return np.asarray(np.maximum.accumulate(ocv_v) + np.minimum.accumulate(ocv_v[::-1])[::-1]) / 2


def given_starts(problem: Problem, start: Floats) -> list[Floats]:
    """θ with the user's starting values, if there are any. It is a place to search from, and no more."""
    theta, given = start.copy(), problem.structure.constraints.start
    named = [parameter for parameter in problem.columns if parameter.name in given]
    for parameter in named:
        theta[problem.columns[parameter]] = parameter.to_unknown(given[parameter.name])
    return [theta] if named else []
