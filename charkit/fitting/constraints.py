"""The user's bounds, starting values and fixed values."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from charkit.errors import InputError, as_dict, require_choice
from charkit.model.elements import declared, pair_number, parameters
from charkit.model.elements.capacity import EFFICIENCY
from charkit.model.layout import TAUS, circuit_names

_MAX_NAMED_PAIRS = 20  # a higher number is a typing error


@dataclass(frozen=True)
class Constraints:
    """By parameter name. Each holds over a whole table."""

    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)
    fixed: Mapping[str, float] = field(default_factory=dict)

    @property
    def names(self) -> set[str]:
        return {*self.bounds, *self.start, *self.fixed}

    @property
    def min_pairs(self) -> int:
        return min(max(map(pair_number, self.names), default=0), _MAX_NAMED_PAIRS)

    def without_circuit(self) -> "Constraints":
        """For a pilot fit, whose RC pairs are not those that the user means."""
        kept = {name for name in self.names if declared(name).group != "circuit"}
        return Constraints(*({name: kind[name] for name in kept & set(kind)} for kind in vars(self).values()))

    def as_settings(self) -> dict[str, Any]:
        """JSON has no infinity."""
        bounds = {
            name: [None if end == math.inf else end for end in self.bounds[name]] for name in self.bounds
        }
        return {kind: values for kind, values in (vars(self) | {"bounds": bounds}).items() if values}

    def restricts(self, name: str) -> bool:
        return name in self.fixed or name in self.bounds

    def range_of(self, name: str) -> tuple[float, float]:
        return (self.fixed[name],) * 2 if name in self.fixed else self.bounds.get(name, (0.0, math.inf))

    @property
    def efficiency_range(self) -> tuple[float, float]:
        low, high = self.range_of(EFFICIENCY.name)
        return low, min(high, EFFICIENCY.bounds[1])


def read_constraints(keywords: Mapping[str, Any], rc_pairs: int | None) -> Constraints:
    """From the `bounds`, `start` and `fixed` among the keywords of a fit."""
    bounds, start, fixed = (
        as_dict(kind, keywords.get(kind), '{"r0_ohm": ...}') for kind in ("bounds", "start", "fixed")
    )
    given = Constraints(
        {name: _interval(name, ends) for name, ends in bounds.items()},
        {name: _positive("starting value", name, value) for name, value in start.items()},
        {name: _positive("fixed value", name, value) for name, value in fixed.items()},
    )
    pairs = max(given.min_pairs, 2) if rc_pairs is None else rc_pairs
    known = [
        one.name for one in parameters(pairs).values() if one.group == "circuit" or one.neutral is not None
    ]
    for name in sorted(given.names):
        require_choice("parameter", name, known)
    for name, value in (*given.start.items(), *given.fixed.items()):
        low, high = given.bounds.get(name, (value, value))
        if not low <= value <= high:
            raise InputError(f"{name} is given as {value:g}, outside its bounds of {low:g} to {high:g}")
        if given.fixed.get(name, value) != value:
            raise InputError(f"{name} is fixed, so it cannot have another starting value")
    if (low := given.efficiency_range[0]) > 1.0:
        raise InputError(f"{EFFICIENCY.name} is held to {low:g} or more, but must be a fraction of at most 1")
    _check_order(given, pairs)
    return given


def _positive(what: str, name: str, value: float) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0.0 < number < math.inf:
        raise InputError(f"the {what} of {name} is {value!r}, but must be a positive number")
    return number


def _interval(name: str, ends: tuple[float | None, float | None]) -> tuple[float, float]:
    try:
        low, high = (
            free if end is None else float(end) for end, free in zip(ends, (0, math.inf), strict=True)
        )
    except (TypeError, ValueError):
        low = high = math.nan
    if not 0.0 <= low < high:
        raise InputError(f"the bounds of {name} are {ends!r}, but must be two numbers with 0 ≤ low < high")
    return low, high


def _check_order(constraints: Constraints, pairs: int) -> None:
    floor, owner = 0.0, ""
    for name in circuit_names(pairs)[TAUS]:
        low, high = constraints.range_of(name)
        if high <= floor:
            raise InputError(
                f"{name} is held to no more than {owner}", remedy="number the pairs from fast to slow"
            )
        if low > floor:
            floor, owner = low, name
