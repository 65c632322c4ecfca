"""Fitting spectra as a series, so that an arc keeps its identity from one to the next.

By itself, a spectrum often has several minima that fit about as well and give its arcs different roles.
So the spectra are joined into a tree of nearest neighbours, each is also started from its neighbours'
values, and the minima are chosen together: close fits, and small changes along the tree. Last, values that
a spectrum leaves open are drawn towards its neighbours'.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from charkit.eis.circuits.arcs import arcs_of, fast_to_slow, in_order, orders, outside
from charkit.eis.circuits.notation import Circuit
from charkit.eis.fit.initial_guess import distinct
from charkit.eis.fit.problem import Problem
from charkit.model.arrays import Floats
from charkit.model.data.spectrum import Spectrum
from charkit.optimize.result import Minimum

# The change of each condition over which a parameter may change by a factor of e.
_SCALES = {"soc": 0.5, "temperature_c": 15.0, "soh": 0.25}
_CHANGE_WITH_Z = 3.0  # a parameter may also change this many times as much as ln Z does
_MIN_CHANGE = 0.2  # of a logarithm, which even repeated sweeps show
_MISFIT_DOF = 12.0  # independent numbers in a spectrum's misfit, however many points it has
_CHANGE_DOF = 4.0  # of Student's t for the changes: now and then a parameter does jump
_CROSSING_PENALTY = 4.0  # χ²: arcs seldom cross
_JUMP, _MIN_JUMP = 2.5, np.log(10)  # τ jumps if it changes so many times more than expected, and tenfold
_POOL_SIZE, _SWEEPS = 8, 3  # minima kept for each spectrum, and passes along the tree; more cost time
_SMOOTHING_LOSS = 1.01  # times its residual: what drawing a spectrum towards its neighbours may cost


class _Rules(NamedTuple):
    max_loss: float  # times the residual that a spectrum reaches by itself
    outside_penalty: float  # χ² of an arc that peaks beyond the sweep, and so stands in for another element


_LENIENT = _Rules(2.0, 6.0)
# Where two arcs merge, the spare one moves out to fit the tail. If arcs jump, no gain may pay for that.
_STRICT = _Rules(3.0, _MISFIT_DOF * np.log(3.0**2))


class _Link(NamedTuple):
    spectrum: int
    neighbour: int  # which is earlier in the tree
    change: float  # that is expected of a logarithm


class Series:
    """`chosen` holds one minimum for each problem, out of its pool of known minima."""

    def __init__(
        self, spectra: Sequence[Spectrum], problems: Sequence[Problem], minima: Sequence[list[Minimum]]
    ) -> None:
        self._problems, self._circuit, self._links = problems, problems[0].circuit, _tree(spectra, problems)
        self._pools = [list(own) for own in minima]
        self._around: list[list[tuple[int, float]]] = [[] for _ in problems]
        for spectrum, neighbour, change in self._links:
            self._around[spectrum].append((neighbour, change))
            self._around[neighbour].append((spectrum, change))
        self.chosen = self._choose(_LENIENT)

    def refine(self, advance: Callable[[float], None]) -> None:
        """Refits each spectrum by least squares, with its neighbours' values as starts and as a prior."""
        self._exchange_starts(_LENIENT, lambda done: advance(done / 2))
        if jumps := self.jumps():
            lenient = self.chosen
            self._exchange_starts(_STRICT, lambda done: advance((1 + done) / 2))
            self.chosen = self.chosen if len(self.jumps()) < len(jumps) else lenient
        self._smooth()

    def sort_arcs(self) -> None:
        """From fast to slow over the whole series, if the bounds allow it."""
        order = fast_to_slow(self._circuit, np.array([one.point for one in self.chosen]))
        ordered = [one._replace(point=one.point[order]) for one in self.chosen]
        if all(problem.allows(one.point) for problem, one in zip(self._problems, ordered, strict=True)):
            self.chosen = ordered

    def jumps(self) -> list[tuple[_Link, str]]:
        """Each link across which an arc's τ jumps, with the arc's name."""
        jumps = []
        for arc in arcs_of(self._circuit):
            log_taus = [arc.log_tau(one.point)[0] for one in self.chosen]
            for link in self._links:
                gap = abs(log_taus[link.spectrum] - log_taus[link.neighbour])
                if gap > max(_JUMP * link.change, _MIN_JUMP):
                    jumps.append((link, arc.name))
        return jumps

    def _exchange_starts(self, rules: _Rules, advance: Callable[[float], None]) -> None:
        """Each spectrum is started from its neighbours' values, and its pool grows by what that finds."""
        problems, pools, links = self._problems, self._pools, self._links
        passes = [(link.neighbour, link.spectrum) for link in links[::-1]] + [link[:2] for link in links]
        for sweep in range(_SWEEPS):
            starts = [one.point for one in self.chosen]
            for to, source in passes:
                found = problems[to].minimize(starts[source])
                pools[to] = distinct([*pools[to], found])[:_POOL_SIZE]
                # Every other sweep hands on what it found, so that one solution can travel along the series.
                if sweep % 2 == 0 and found.cost < rules.max_loss**2 * pools[to][0].cost:
                    starts[to] = found.point
            self.chosen = self._choose(rules)
            advance((sweep + 1) / _SWEEPS)
        # Where an arc jumps, a spectrum may have no minimum like its neighbour's. It is offered a compromise.
        for _ in range(_SWEEPS):
            if not (broken := dict.fromkeys(link for link, _ in self.jumps())):
                break
            for one, other, change in broken:
                for to, source in ((one, other), (other, one)):
                    self._offer_compromise(to, source, change, self.chosen[source].point, rules)
            self.chosen = self._choose(rules)

    def _offer_compromise(self, to: int, source: int, change: float, theta: Floats, rules: _Rules) -> None:
        """Adds to a pool the fit that a prior holds near `theta`.

        The spectra beyond may lack such a minimum too, and one compromise would then only move the jump.
        So under the strict rules it is handed on along the tree, for as long as it fits well enough.
        """
        pending = [(to, source, change, theta)]
        while pending:
            to, source, change, theta = pending.pop()
            problem, strength = self._problems[to], np.sqrt(self.chosen[to].cost / _MISFIT_DOF)
            found = problem.minimize(theta, prior=strength * self._prior(theta, theta, change))
            self._pools[to].append(found := found._replace(cost=problem.cost(found.point)))
            if rules is _STRICT and found.cost < rules.max_loss**2 * self._pools[to][0].cost:
                pending += [(n, to, size, found.point) for n, size in self._around[to] if n != source]

    def _choose(self, rules: _Rules) -> list[Minimum]:
        """The best choice of all, by dynamic programming from the leaves to the root."""
        circuit, options, scores, features = self._circuit, [], [], []
        every = list(orders(circuit))
        for problem, pool in zip(self._problems, self._pools, strict=True):
            least = min(one.cost for one in pool) + problem.floor
            near = [one for one in pool if one.cost <= rules.max_loss**2 * least]
            own = [one._replace(point=one.point[order]) for one in near for order in every]
            options.append(own := [one for one in own if problem.allows(one.point)])
            misfits = _MISFIT_DOF * np.log([max(one.cost / least, 1.0) for one in own])
            crossed = np.array([not in_order(circuit, one.point) for one in own])
            beyond = np.array([len(outside(circuit, one.point, problem.log_times)) for one in own])
            scores.append(misfits + _CROSSING_PENALTY * crossed + rules.outside_penalty * beyond)
            features.append(np.array([_features(circuit, one.point)[0] for one in own]))
        answers = {}
        for spectrum, neighbour, change in self._links[::-1]:
            squares = ((features[neighbour][:, None] - features[spectrum]) / change) ** 2
            totals = scores[spectrum] + (_CHANGE_DOF + 1) * np.log1p(squares / _CHANGE_DOF).sum(axis=-1)
            answers[spectrum] = totals.argmin(axis=1)
            scores[neighbour] += totals.min(axis=1)
        picks = {0: int(scores[0].argmin())}
        for spectrum, neighbour, _ in self._links:
            picks[spectrum] = int(answers[spectrum][picks[neighbour]])
        return [own[picks[n]] for n, own in enumerate(options)]

    def _smooth(self) -> None:
        """The neighbours' prior is weighed against the misfit, and weakened until it costs very little."""
        chosen, costs = self.chosen, [one.cost for one in self.chosen]
        outwards = [link.spectrum for link in self._links]
        for n in [*outwards[::-1], 0, *outwards]:
            problem, theta, around = self._problems[n], chosen[n].point, self._around[n]
            rows = np.vstack([self._prior(theta, chosen[other].point, change) for other, change in around])
            for strength in np.sqrt(costs[n] / problem.dof) * np.array([1.0, 0.3, 0.1]):
                found = problem.minimize(theta, prior=strength * rows)
                if (cost := problem.cost(found.point)) <= _SMOOTHING_LOSS**2 * costs[n]:
                    chosen[n] = found._replace(cost=cost)
                    break

    def _prior(self, theta: Floats, towards: Floats, change: float) -> Floats:
        """Rows for `Problem.minimize`, linear about θ. A feature that is far off already weighs less."""
        features, slopes = _features(self._circuit, theta)
        gap = features - _features(self._circuit, towards)[0]
        sigma = np.sqrt(change**2 + gap**2 / _CHANGE_DOF)
        return np.column_stack([slopes, gap - slopes @ theta]) / sigma[:, None]


def _tree(spectra: Sequence[Spectrum], problems: Sequence[Problem]) -> list[_Link]:
    """The minimum spanning tree from the first spectrum, by conditions and by likeness of Z (Prim)."""
    ends = np.median([np.log(problem.omega[[0, -1]]) for problem in problems], axis=0)
    grid = np.linspace(ends[0], ends[1], 16)
    shapes = np.array([np.interp(grid, np.log(problem.omega), np.log(problem.z)) for problem in problems])
    states = np.array([[getattr(one, key) for key in _SCALES] for one in spectra], dtype=float)
    states /= [*_SCALES.values()]
    nearest, neighbours = np.full(len(spectra), np.inf), np.zeros(len(spectra), dtype=int)
    unlinked, last, links = np.arange(len(spectra)) > 0, 0, []
    while unlinked.any():
        squares = np.nansum((states - states[last]) ** 2, axis=1)
        squares += _CHANGE_WITH_Z**2 * np.mean(np.abs(shapes - shapes[last]) ** 2, axis=1)
        neighbours[squares < nearest], nearest = last, np.minimum(nearest, squares)
        last = int(np.where(unlinked, nearest, np.inf).argmin())
        links.append(_Link(last, int(neighbours[last]), float(np.sqrt(nearest[last] + _MIN_CHANGE**2))))
        unlinked[last] = False
    return links


def _features(circuit: Circuit, theta: Floats) -> tuple[Floats, Floats]:
    """θ with each arc's ln τ in place of its capacitance, whose unit changes with α; and the derivatives."""
    features, slopes = theta * circuit.scales, np.diag(circuit.scales)
    for arc in arcs_of(circuit):
        features[arc.tau_index], slopes[arc.tau_index] = arc.log_tau(theta)
    return features, slopes
