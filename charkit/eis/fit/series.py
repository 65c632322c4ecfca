"""Fitting spectra as a series, so that an arc keeps its identity from one to the next.

By itself, a spectrum often has several minima that fit about as well and give its arcs different roles.
So the spectra are joined into a tree of nearest neighbours, each is also started from its neighbours'
values, and the minima are chosen together: close fits, and small changes along the tree. Last, values that
a spectrum leaves open are drawn towards its neighbours'.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from charkit.eis.circuits.arcs import arcs_of, fast_to_slow, orders, outside
from charkit.eis.circuits.notation import Circuit
from charkit.eis.fit.initial_guess import distinct
from charkit.eis.fit.problem import Minimum, Problem
from charkit.model.arrays import Floats
from charkit.model.data.spectrum import Spectrum

# The change of each condition over which a parameter may change by a factor of e.
_SCALES = {"soc": 0.5, "temperature_c": 15.0, "soh": 0.25}
_WITH_Z = 3.0  # a parameter may also change this many times as much as ln Z does
_LEAST_CHANGE = 0.2
_EXPONENT = 5.0  # a change of 0.2 in an exponent counts as a factor of e
_EVIDENCE = 12.0  # independent numbers in a spectrum's misfit, however many points it has
_TAILS = 4.0  # degrees of freedom: now and then a parameter does jump
_OUT_OF_ORDER = 4.0  # the cost of arcs that have crossed
_JUMP = 2.5  # times the expected change
_KEPT, _SWEEPS = 8, 3
_FINE_LOSS = 1.01  # times its residual: what drawing a spectrum towards its neighbours may cost


class _Rules(NamedTuple):
    most_loss: float  # times the residual that a spectrum reaches by itself
    outside: float  # the cost of an arc beyond the sweep


_MILD = _Rules(2.0, 6.0)
# Where two arcs merge, the spare one runs off to mend the tail. If arcs jump, no gain may pay for that.
_FIRM = _Rules(3.0, _EVIDENCE * np.log(3.0**2))


class Link(NamedTuple):
    spectrum: int
    neighbour: int  # which is earlier in the tree
    change: float  # that is expected of a logarithm


def fit_together(
    spectra: Sequence[Spectrum],
    problems: Sequence[Problem],
    minima: Sequence[list[Minimum]],
    advance: Callable[[float], None],
    refine: bool = True,
) -> tuple[list[Minimum], list[tuple[int, int, str]]]:
    """One minimum for each problem; and each spectrum, its neighbour and an arc that jumps between them.

    Without `refine`, the given minima only have their arcs matched.
    """
    circuit, links = problems[0].circuit, _tree(spectra, problems)
    pools = [list(own) for own in minima]
    chosen = _choose(problems, pools, links, _MILD)
    if refine:
        chosen = _spread(problems, chosen, pools, links, _MILD, lambda done: advance(done / 2))
        if jumps := _count_jumps(circuit, chosen, links):
            firmer = _spread(problems, chosen, pools, links, _FIRM, lambda done: advance((1 + done) / 2))
            chosen = firmer if _count_jumps(circuit, firmer, links) < jumps else chosen
        chosen = _drawn_together(problems, chosen, links)
    order = fast_to_slow(circuit, np.array([one.theta for one in chosen]))
    if all(_allowed(problem, one.theta[order]) for problem, one in zip(problems, chosen, strict=True)):
        chosen = [one._replace(theta=one.theta[order]) for one in chosen]
    return chosen, [(*link[:2], name) for link in links for name in _jumps(circuit, chosen, link)]


def _spread(
    problems: Sequence[Problem],
    chosen: list[Minimum],
    pools: list[list[Minimum]],
    links: Sequence[Link],
    rules: _Rules,
    advance: Callable[[float], None],
) -> list[Minimum]:
    """Each spectrum is started from its neighbours' values, and its pool grows by what that finds."""
    passes = [(link.neighbour, link.spectrum) for link in links[::-1]] + [link[:2] for link in links]
    for sweep in range(_SWEEPS):
        carried = [one.theta for one in chosen]
        for to, source in passes:
            found = problems[to].descend(carried[source])
            pools[to] = distinct([*pools[to], found])[:_KEPT]
            # Every other sweep hands on what it found, so that one reading can travel along the series.
            if sweep % 2 == 0 and found.cost < rules.most_loss**2 * pools[to][0].cost:
                carried[to] = found.theta
        chosen = _choose(problems, pools, links, rules)
        advance((sweep + 1) / _SWEEPS)
    for _ in range(_SWEEPS):
        if _bridge_jumps(problems, chosen, pools, links):
            chosen = _choose(problems, pools, links, rules)
    return chosen


def _tree(spectra: Sequence[Spectrum], problems: Sequence[Problem]) -> list[Link]:
    """The minimum spanning tree from the first spectrum, by conditions and by likeness of Z."""
    ends = np.median([np.log(problem.omega[[0, -1]]) for problem in problems], axis=0)
    grid = np.linspace(ends[0], ends[1], 16)
    shapes = np.array([np.interp(grid, np.log(problem.omega), np.log(problem.z)) for problem in problems])
    states = np.array([[getattr(one, key) for key in _SCALES] for one in spectra], dtype=float) / [
        *_SCALES.values()
    ]
    nearest, neighbours = np.full(len(spectra), np.inf), np.zeros(len(spectra), dtype=int)
    left, last, links = np.arange(len(spectra)) > 0, 0, []
    while left.any():
        squares = np.nansum((states - states[last]) ** 2, axis=1)
        squares += _WITH_Z**2 * np.mean(np.abs(shapes - shapes[last]) ** 2, axis=1)
        neighbours[squares < nearest], nearest = last, np.minimum(nearest, squares)
        last = int(np.where(left, nearest, np.inf).argmin())
        links.append(Link(last, int(neighbours[last]), float(np.sqrt(nearest[last] + _LEAST_CHANGE**2))))
        left[last] = False
    return links


def _traits(circuit: Circuit, theta: Floats) -> tuple[Floats, Floats]:
    """θ with each arc's ln τ in place of its capacitance, whose unit changes with α; and the derivatives."""
    scale = np.where(circuit.is_exponent, _EXPONENT, 1.0)
    traits, slopes = theta * scale, np.diag(scale)
    for arc in arcs_of(circuit):
        traits[arc.timing], slopes[arc.timing] = arc.log_tau(theta)
    return traits, slopes


def _allowed(problem: Problem, theta: Floats) -> bool:
    return bool(((theta >= problem.bounds[0]) & (theta <= problem.bounds[1])).all())


def _oddness(problem: Problem, theta: Floats, rules: _Rules) -> float:
    """Arcs seldom cross, and one that peaks outside the sweep is standing in for a tail or a resistor."""
    crossed = (np.diff(fast_to_slow(problem.circuit, theta[None])) < 0).any()
    return _OUT_OF_ORDER * crossed + rules.outside * len(outside(problem.circuit, theta, problem.log_times))


def _choose(
    problems: Sequence[Problem], pools: Sequence[list[Minimum]], links: Sequence[Link], rules: _Rules
) -> list[Minimum]:
    """The best choice of all, by dynamic programming from the leaves to the root."""
    circuit, options, scores, traits = problems[0].circuit, [], [], []
    every = list(orders(circuit))
    for problem, pool in zip(problems, pools, strict=True):
        least = min(one.cost for one in pool) + problem.floor()
        near = [one for one in pool if one.cost <= rules.most_loss**2 * least]
        own = [one._replace(theta=one.theta[order]) for one in near for order in every]
        options.append([one for one in own if _allowed(problem, one.theta)])
        misfits = _EVIDENCE * np.log([max(one.cost / least, 1.0) for one in options[-1]])
        scores.append(misfits + np.array([_oddness(problem, one.theta, rules) for one in options[-1]]))
        traits.append(np.array([_traits(circuit, one.theta)[0] for one in options[-1]]))
    answers = {}
    for spectrum, neighbour, change in links[::-1]:
        squares = ((traits[neighbour][:, None] - traits[spectrum]) / change) ** 2
        totals = scores[spectrum] + (_TAILS + 1) * np.log1p(squares / _TAILS).sum(axis=-1)
        answers[spectrum], scores[neighbour] = totals.argmin(axis=1), scores[neighbour] + totals.min(axis=1)
    picks = {0: int(scores[0].argmin())}
    for spectrum, neighbour, _ in links:
        picks[spectrum] = int(answers[spectrum][picks[neighbour]])
    return [own[picks[n]] for n, own in enumerate(options)]


def _drawn_together(
    problems: Sequence[Problem], chosen: list[Minimum], links: Sequence[Link]
) -> list[Minimum]:
    """The pull is weighed against the misfit, and weakened until it costs next to nothing."""
    circuit, moved = problems[0].circuit, list(chosen)
    around: list[list[tuple[int, float]]] = [[] for _ in problems]
    for spectrum, neighbour, change in links:
        around[spectrum].append((neighbour, change))
        around[neighbour].append((spectrum, change))
    for n in [*(link.spectrum for link in links[::-1]), 0, *(link.spectrum for link in links)]:
        problem = problems[n]
        rows = [_pull(circuit, moved[n].theta, moved[other].theta, change) for other, change in around[n]]
        for strength in np.sqrt(chosen[n].cost / problem.spare) * np.array([1.0, 0.3, 0.1]):
            found = problem.descend(moved[n].theta, pull=strength * np.vstack(rows))
            if (cost := problem.cost(found.theta)) <= _FINE_LOSS**2 * chosen[n].cost:
                moved[n] = found._replace(cost=cost)
                break
    return moved


def _pull(circuit: Circuit, theta: Floats, towards: Floats, change: float) -> Floats:
    """Rows for `descend`, linear about θ. A trait that is far off already is pulled less."""
    traits, slopes = _traits(circuit, theta)
    gap = traits - _traits(circuit, towards)[0]
    return np.column_stack([slopes, gap - slopes @ theta]) / np.sqrt(change**2 + gap**2 / _TAILS)[:, None]


def _jumps(circuit: Circuit, chosen: Sequence[Minimum], link: Link) -> list[str]:
    here, there = chosen[link.spectrum].theta, chosen[link.neighbour].theta
    gaps = {arc.name: abs(arc.log_tau(here)[0] - arc.log_tau(there)[0]) for arc in arcs_of(circuit)}
    return [name for name, gap in gaps.items() if gap > max(_JUMP * link.change, np.log(10))]


def _count_jumps(circuit: Circuit, chosen: Sequence[Minimum], links: Sequence[Link]) -> int:
    return sum(len(_jumps(circuit, chosen, link)) for link in links)


def _bridge_jumps(
    problems: Sequence[Problem],
    chosen: Sequence[Minimum],
    pools: Sequence[list[Minimum]],
    links: Sequence[Link],
) -> bool:
    """Where an arc jumps, a spectrum may have no minimum like its neighbour's. It is offered a compromise."""
    circuit = problems[0].circuit
    broken = [link for link in links if _jumps(circuit, chosen, link)]
    for one, other, change in broken:
        for to, source in ((one, other), (other, one)):
            theta = chosen[source].theta
            pull = np.sqrt(chosen[to].cost / _EVIDENCE) * _pull(circuit, theta, theta, change)
            found = problems[to].descend(theta, pull=pull)
            pools[to].append(found._replace(cost=problems[to].cost(found.theta)))
    return bool(broken)
