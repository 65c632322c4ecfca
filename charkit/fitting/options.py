"""What the user asks of a fit, and the structure of the model that is fitted."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from charkit.errors import InputError, as_whole, require_positive
from charkit.fitting.constraints import Constraints, read_constraints
from charkit.model.elements import elements, hysteresis, surface_shift
from charkit.optimize.options import LEAST_SQUARES, SearchOptions

# The optional parts of a model, by their keywords. Each element with declared starting values is one.
HYSTERESIS, SURFACE_SHIFT = hysteresis.ELEMENT.key, surface_shift.ELEMENT.key
CURRENT_DEPENDENCE = "current_dependence"
OPTIONAL = {e.key: e for e in elements(1) if all(one.start is not None for one in e.parameters)}

_MAX_SOC_POINTS = 101  # one for each percent
_PILOT_PAIRS = 2  # enough for most cells, and quick


@dataclass(frozen=True)
class Structure:
    """One candidate model, and how it is to be solved."""

    rc_pairs: int
    soc_points: int | None = None
    parts: frozenset[str] = frozenset()  # the optional ones that it has
    smoothing: float = 1.0  # how many times more firmly than usual the tables are kept smooth
    constraints: Constraints = field(default_factory=Constraints)
    derivative_free: bool = False  # constant circuits are solved by direct search alone

    def switched(self, part: str, on: bool = True) -> "Structure":
        return replace(self, parts=self.parts | {part} if on else self.parts - {part})


@dataclass(frozen=True)
class FitOptions:
    """None leaves a choice to the fit."""

    rc_pairs: int | None
    soc_points: int | None
    switches: Mapping[str, bool | None]  # of each optional part
    constraints: Constraints
    search: SearchOptions

    def structure(self, rc_pairs: int) -> Structure:
        """With the parts that are switched on."""
        parts = frozenset(part for part, on in self.switches.items() if on)
        direct = self.search.optimizer != LEAST_SQUARES and self.soc_points == 1
        return Structure(rc_pairs, self.soc_points, parts, 1.0, self.constraints, direct)

    def pilot(self) -> Structure:
        """A plain model, which serves to align and weight the logs before the real one is chosen."""
        parts = frozenset([HYSTERESIS] if self.switches[HYSTERESIS] is not False else [])
        return replace(
            self.structure(_PILOT_PAIRS), parts=parts, constraints=self.constraints.without_circuit()
        )


def check_options(keywords: Mapping[str, Any]) -> FitOptions:
    """Check those of `fit`'s keywords that need no data. Any may be absent, and others are ignored."""
    get = keywords.get
    pairs, points = (
        None if get(n) is None else as_whole(f"`{n}`", get(n)) for n in ("rc_pairs", "soc_points")
    )
    if get("capacity_ah") is not None:
        require_positive("the capacity", keywords["capacity_ah"])
    if pairs is not None and pairs < 0:
        raise InputError(f"the number of RC pairs is {pairs}, but must be 0 or more")
    if points is not None and not 1 <= points <= _MAX_SOC_POINTS:
        raise InputError(f"the number of SOC points is {points}, but must be from 1 to {_MAX_SOC_POINTS}")
    search = SearchOptions(
        **{key: keywords[key] for key in ("optimizer", "seed", "repeats") if key in keywords}
    )
    constraints = read_constraints(keywords, pairs)
    if get(SURFACE_SHIFT) and pairs == 0:
        raise InputError("the surface shift follows the slowest RC pair, so it needs at least one")
    parts = (HYSTERESIS, CURRENT_DEPENDENCE, *OPTIONAL)
    switches = {part: None if get(part) is None else bool(get(part)) for part in parts}
    for part, element in OPTIONAL.items():  # to give a parameter a value or bounds is to ask for it
        if named := constraints.names & {one.name for one in element.parameters}:
            if switches[part] is False:
                raise InputError(f"{min(named)} is given a value or bounds, but is also switched off")
            switches[part] = True
    return FitOptions(pairs, points, switches, constraints, search)


def read_limits(bounds: Any, start: Any, fixed: Any, rc_pairs: int | None) -> Constraints:
    return read_constraints({"bounds": bounds, "start": start, "fixed": fixed}, rc_pairs)
