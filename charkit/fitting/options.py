"""What is to be fitted: the model's shape, and what the user has said of its parameters."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from charkit.errors import InputError, require_choice, require_positive
from charkit.model.layout import circuit_names
from charkit.optimize.options import SearchOptions

HYSTERESIS = ("hysteresis_v", "hysteresis_rate")
EFFICIENCY = "coulombic_efficiency"
SURFACE = "surface_soc_per_v"
NOT_LOGARITHMS = ("hysteresis_v", SURFACE)  # in θ
_MOST_NAMED_PAIRS = 20
_MOST_POINTS = 101


@dataclass(frozen=True)
class Limits:
    """Bounds, starting values and fixed values by parameter name. Each holds over a whole table."""

    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)
    fixed: Mapping[str, float] = field(default_factory=dict)

    @property
    def names(self) -> set[str]:
        return {*self.bounds, *self.start, *self.fixed}

    @property
    def least_pairs(self) -> int:
        numbers = (re.fullmatch(r"(?:r|tau)(\d+)_(?:ohm|s)", name) for name in self.names)
        return min(max((int(match[1]) for match in numbers if match), default=0), _MOST_NAMED_PAIRS)

    @property
    def without_circuit(self) -> "Limits":
        """For a pilot fit, whose RC pairs are not those that the user means."""
        kinds: list[Mapping[str, Any]] = [self.bounds, self.start, self.fixed]
        return Limits(*({k: v for k, v in kind.items() if k in (*HYSTERESIS, EFFICIENCY)} for kind in kinds))

    def as_settings(self) -> dict[str, Any]:
        """JSON has no infinity."""
        bounds = {
            name: [low, None if high == math.inf else high] for name, (low, high) in self.bounds.items()
        }
        kinds = {"bounds": bounds, "start": dict(self.start), "fixed": dict(self.fixed)}
        return {key: values for key, values in kinds.items() if values}

    @property
    def efficiency_range(self) -> tuple[float, float]:
        low, high = self.range_of(EFFICIENCY) or (0.0, 1.0)
        return low, min(high, 1.0)

    def range_of(self, name: str) -> tuple[float, float] | None:
        return (self.fixed[name],) * 2 if name in self.fixed else self.bounds.get(name)


@dataclass(frozen=True)
class Design:
    rc_pairs: int
    soc_points: int | None = None
    hysteresis: bool = False
    by_current: bool = False
    surface: bool = False
    smoothing: float = 1.0  # how many times more firmly than usual the tables are kept smooth
    limits: Limits = field(default_factory=Limits)


@dataclass(frozen=True)
class Wishes:
    """The parts of a design that the user may decide. None leaves one to the fit."""

    rc_pairs: int | None
    hysteresis: bool | None
    by_current: bool | None
    surface: bool | None

    @staticmethod
    def of(
        rc_pairs: int | None,
        hysteresis: bool | None,
        by_current: bool | None,
        surface: bool | None,
        limits: Limits,
    ) -> "Wishes":
        """To give a parameter a value or bounds is to ask for it."""

        def wanted(wish: bool | None, *names: str) -> bool | None:
            named = limits.names & set(names)
            if named and wish is not None and not wish:
                raise InputError(f"{min(named)} is given a value or bounds, but is also switched off")
            return True if named else None if wish is None else bool(wish)

        if surface and rc_pairs == 0:
            raise InputError("the surface shift follows the slowest RC pair, so it needs at least one")
        return Wishes(rc_pairs, wanted(hysteresis, *HYSTERESIS), wanted(by_current), wanted(surface, SURFACE))


def check_options(keywords: Mapping[str, Any]) -> None:
    """Check those of `fit`'s keywords that need no data. Any may be absent, and others are ignored."""
    get = keywords.get
    _check_settings(get("capacity_ah"), get("rc_pairs"), get("soc_points"))
    SearchOptions(**{key: keywords[key] for key in ("optimizer", "seed", "repeats") if key in keywords})
    limits = read_limits(get("bounds"), get("start"), get("fixed"), get("rc_pairs"))
    Wishes.of(get("rc_pairs"), get("hysteresis"), get("current_dependence"), get("surface_shift"), limits)


def _check_settings(capacity_ah: float | None, rc_pairs: int | None, soc_points: int | None) -> None:
    if capacity_ah is not None:
        require_positive("the capacity", capacity_ah)
    if rc_pairs is not None and rc_pairs < 0:
        raise InputError(f"the number of RC pairs is {rc_pairs}, but must be 0 or more")
    if soc_points is not None and not 1 <= soc_points <= _MOST_POINTS:
        raise InputError(f"the number of SOC points is {soc_points}, but must be from 1 to {_MOST_POINTS}")


def read_limits(
    bounds: Mapping[str, tuple[float | None, float | None]] | None,
    start: Mapping[str, float] | None,
    fixed: Mapping[str, float] | None,
    rc_pairs: int | None,
) -> Limits:
    limits = Limits(
        {name: _interval(name, ends) for name, ends in (bounds or {}).items()},
        {name: _positive("starting value", name, value) for name, value in (start or {}).items()},
        {name: _positive("fixed value", name, value) for name, value in (fixed or {}).items()},
    )
    pairs = max(limits.least_pairs, 2) if rc_pairs is None else rc_pairs
    for name in sorted(limits.names):
        require_choice(
            "parameter", name, [*circuit_names(pairs), *HYSTERESIS, EFFICIENCY, *[SURFACE] * (pairs > 0)]
        )
    for name, value in (*limits.start.items(), *limits.fixed.items()):
        low, high = limits.bounds.get(name, (value, value))
        if not low <= value <= high:
            raise InputError(f"{name} is given as {value:g}, outside its bounds of {low:g} to {high:g}")
        if limits.fixed.get(name, value) != value:
            raise InputError(f"{name} is fixed, so it cannot have another starting value")
    if (least := limits.efficiency_range[0]) > 1.0:
        raise InputError(f"{EFFICIENCY} is held to {least:g} or more, but must be a fraction of at most 1")
    _check_order(limits, pairs)
    return limits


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


def _check_order(limits: Limits, pairs: int) -> None:
    floor, owner = 0.0, ""
    for name in circuit_names(pairs)[2::2]:
        low, high = limits.range_of(name) or (0.0, math.inf)
        if high <= floor:
            raise InputError(f"{name} is held to no more than {owner}; number the pairs from fast to slow")
        if low > floor:
            floor, owner = low, name
