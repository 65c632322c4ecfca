"""A circuit's arcs, their time constants, and the order of those that could change places."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations, product
from math import factorial, prod
from typing import NamedTuple

import numpy as np

from charkit.eis.circuits.notation import Circuit, Node
from charkit.model.arrays import Floats, Ints

_OWN_TAU = ("K", "Zarc", "Wo", "Ws", "G", "Gs")
_MAX_ORDERS = 24  # those of four arcs; a series weighs every order of every minimum


class Arc(NamedTuple):
    """A resistor in parallel with a C, a CPE or an L; or an element with a time constant of its own."""

    name: str  # of the resistor, or of that element
    node: Node
    resistance: int
    partner: Node

    @property
    def tau_index(self) -> int:
        """The parameter that the time constant stands in for."""
        return self.partner.start + (self.partner.kind in _OWN_TAU)

    def log_tau(self, theta: Floats) -> tuple[float, Floats]:
        """With its derivatives by θ. For a CPE, τ = (R·Q)^(1/α)."""
        kind, slopes = self.partner.kind, np.zeros(len(theta))
        alpha = theta[self.tau_index + 1] if kind == "CPE" else 1.0
        slopes[self.tau_index] = 1 / alpha
        slopes[self.resistance] = {"C": 1.0, "CPE": 1 / alpha, "L": -1.0}.get(kind, 0.0)
        value = float(slopes @ theta)
        if kind == "CPE":
            slopes[self.tau_index + 1] = -value / alpha
        return value, slopes


@lru_cache(maxsize=256)
def arcs_of(circuit: Circuit) -> list[Arc]:
    return sorted(filter(None, map(_arc, circuit.root.walk())), key=lambda arc: arc.resistance)


def _arc(node: Node) -> Arc | None:
    if node.kind in _OWN_TAU:
        return Arc(node.name, node, node.start, node)
    for partner, branch in permutations(node.parts) if node.kind == "p" and len(node.parts) == 2 else ():
        resistors = [part for part in (branch.parts if branch.kind == "-" else [branch]) if part.kind == "R"]
        if partner.kind in ("C", "CPE", "L") and resistors:
            return Arc(resistors[0].name, node, resistors[0].start, partner)
    return None


@lru_cache(maxsize=256)
def _interchangeable(circuit: Circuit) -> list[list[Arc]]:
    """Arcs of one form in one series, which give the same Z in any order. Inner series come first."""
    groups: dict[tuple[int, int, str], list[Arc]] = {}
    for node in circuit.root.walk():
        for arc in filter(None, map(_arc, node.parts if node.kind == "-" else ())):
            groups.setdefault((node.start, node.stop, arc.node.form), []).append(arc)
    return [group for group in groups.values() if len(group) > 1]


def fast_to_slow(circuit: Circuit, thetas: Floats) -> Ints:
    """The order of θ that sorts interchangeable arcs by their median τ over the rows of `thetas`."""
    order = np.arange(len(circuit.names))
    for group in _interchangeable(circuit):
        times = [np.median([arc.log_tau(theta[order])[0] for theta in thetas]) for arc in group]
        order = _moved(order, group, [group[n] for n in np.argsort(times, kind="stable")])
    return order


def sorted_arcs(circuit: Circuit, theta: Floats) -> Floats:
    return theta[fast_to_slow(circuit, theta[None])]


def in_order(circuit: Circuit, theta: Floats) -> bool:
    return bool((np.diff(fast_to_slow(circuit, theta[None])) > 0).all())


def outside(circuit: Circuit, theta: Floats, log_times: Floats) -> list[str]:
    """The capacitive arcs that peak outside a range of ln τ."""
    arcs = [arc for arc in arcs_of(circuit) if arc.partner.kind in ("C", "CPE", "K", "Zarc")]
    return [arc.name for arc in arcs if not log_times[0] <= arc.log_tau(theta)[0] <= log_times[1]]


def orders(circuit: Circuit) -> Iterator[Ints]:
    """Each order of θ that gives the same Z; only the present one if there are very many."""
    groups = _interchangeable(circuit)
    if prod(factorial(len(group)) for group in groups) > _MAX_ORDERS:
        groups = []
    for choice in product(*map(permutations, groups)):
        order = np.arange(len(circuit.names))
        for group, sources in zip(groups, choice, strict=True):
            order = _moved(order, group, list(sources))
        yield order


def _moved(order: Ints, places: list[Arc], sources: list[Arc]) -> Ints:
    moved = order.copy()
    for place, source in zip(places, sources, strict=True):
        moved[place.node.indices()] = order[source.node.indices()]
    return moved
