"""A set's cell at another state of health."""

import re
from collections.abc import Mapping

from charkit.errors import InputError
from charkit.model.data.conditions import SAME_SOH
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.table import Table
from charkit.virtual.cell import VirtualCell

_MIN_SOH, _MAX_SOH = 0.4, 1.2  # beyond these, scaling the set says nothing about the cell


def aged(params: ParameterSet, soh: float | None) -> tuple[ParameterSet, tuple[str, ...]]:
    """From the set's tables over SOH as far as they reach, and from there by a rule, which a note states."""
    if soh is None:
        return params, ()
    if not _MIN_SOH <= soh <= _MAX_SOH:
        raise InputError(f"the SOH is {soh:g}, but must be from {_MIN_SOH:g} to {_MAX_SOH:g} (80 % is 0.8)")
    params = _nearest(params, soh)
    known = params.soh or 1.0
    growth = _resistance_factor(soh) / _resistance_factor(known)
    factors = {name: growth for name in params.tables if re.fullmatch(r"r\d+_ohm", name)}
    cell = _scaled(params, factors | {"capacity_ah": soh / known})
    cell.soh = soh
    note = (
        f"the set is not known at SOH {soh:.0%}, so the cell is that of {known:.0%} with its capacity in "
        f"proportion and its resistances times {growth:.2f}"
    )
    return cell, (note,) * (abs(soh - known) > SAME_SOH)


def with_capacity(params: ParameterSet, capacity_ah: float) -> ParameterSet:
    """With that capacity, and with whatever else the set knows of the cell at that age."""
    if capacity_ah == params.capacity_ah:
        return params
    nearest = _nearest(params, (params.soh or 1.0) * capacity_ah / params.capacity_ah)
    return _scaled(nearest, {"capacity_ah": capacity_ah / nearest.capacity_ah})


def _nearest(params: ParameterSet, soh: float) -> ParameterSet:
    points = params._breakpoints("soh")
    return params.at_soh(min(max(soh, points[0]), points[-1])) if points else params


def _scaled(params: ParameterSet, factors: Mapping[str, float]) -> ParameterSet:
    """The set with some tables multiplied."""
    tables = dict(params.tables)
    for name, factor in factors.items():
        old = tables[name]
        tables[name] = Table(factor * old.value, factor * old.sigma, factor * old.spread, **old.axes)
    kept = ("temperature_c", "soh", "measured", "model_error", "sensors")
    return ParameterSet(tables, **{name: getattr(params, name) for name in kept})


def _resistance_factor(soh: float) -> float:
    return 1.0 + VirtualCell.growth_per_fade * (1.0 - soh)
