"""Putting the tables of several sets on the same breakpoints."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.model.arrays import Floats
from charkit.model.data.conditions import SAME_TEMPERATURE_K
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.table import Table, interpolation_weights
from charkit.model.elements import declared, elements

_TOUCHING = {"soc": 0.02, "temperature_c": SAME_TEMPERATURE_K}  # ranges that are this near count as meeting
_LABELS = {"soc": "SOC", "temperature_c": "temperature"}
_SAME_POINT = 1e-3  # of an axis's span


class Stack(NamedTuple):
    """One parameter of several sets, which are the first dimension."""

    axes: dict[str, Floats]
    value: Floats
    sigma: Floats
    spread: Floats


def align(sets: Sequence[ParameterSet], sohs: Floats) -> tuple[dict[str, Stack], list[str]]:
    """Every parameter that any set has, and what had to be filled in. No set has tables over SOH."""
    nearest = np.argsort(np.abs(sohs[:, None] - sohs), axis=1, kind="stable")
    names = list(dict.fromkeys(name for params in sets for name in params.tables))
    # An element's first parameter switches it off. Its others may then have any value, so they are borrowed.
    optional = (one.parameters[0] for one in elements(sets[0].rc_pairs) if one.is_optional)
    neutral = {one.name: one.neutral or 0.0 for one in optional}
    stacks, widened = {}, {axis: set[int]() for axis in _TOUCHING}
    for name in names:
        family = [peer for peer in names if declared(peer).group == declared(name).group]
        tables = [_table_of(sets, name, order, n, neutral.get(name)) for n, order in enumerate(nearest)]
        peers = [params.tables[peer] for params in sets for peer in family if peer in params.tables]
        axes = {
            axis: _common_points(axis, [peer.axes[axis] for peer in peers if axis in peer.axes])
            for axis in ("temperature_c", "current_a", "soc")
            if any(axis in table.axes for table in tables)
        }
        resampled = [_resampled(table, axes, declared(name).arrhenius) for table in tables]
        stack = stacks[name] = Stack(axes, *np.stack(resampled, axis=1))
        for axis in (axis for axis in _TOUCHING if axis in axes):
            ranges = [_range(params, name, axis) for params in sets]
            donors = [[k for k in order if axis in tables[k].axes] for order in nearest]
            widened[axis] |= _widen(stack, name, axis, ranges, donors)

    notes = [
        f"{len(which)} of {len(sets)} sets cover less of the {_LABELS[axis]} range than the others; beyond "
        "their own they follow the shape of the set that is nearest in SOH"
        for axis, which in widened.items()
        if which
    ]
    notes += [
        f"{lacking} of {len(sets)} sets have no {name}, which counts as {value:g} in them"
        for name, value in neutral.items()
        if name in names and (lacking := sum(name not in params.tables for params in sets))
    ]
    return stacks, notes


def _table_of(
    sets: Sequence[ParameterSet], name: str, nearest: Sequence[int], n: int, neutral: float | None
) -> Table:
    if neutral is not None and name not in sets[n].tables:
        return Table(neutral)
    return next(sets[k].tables[name] for k in (n, *nearest) if name in sets[k].tables)


def _common_points(axis: str, each: list[Floats]) -> Floats:
    """The richest table's breakpoints and the outermost, then up to a limit those farthest from any."""
    union, richest = np.unique(np.concatenate(each)), max(each, key=len)
    beyond = [end for end in union[[0, -1]] if np.abs(richest - end).min() > 1e-9]
    points = np.union1d(richest, beyond)
    while len(points) < len(richest) + (max(len(richest), 8) if axis == "soc" else 4):
        distance = np.abs(union[:, None] - points).min(axis=1)
        if distance.max() <= _SAME_POINT * np.ptp(union):
            break
        points = np.union1d(points, union[distance.argmax()])
    return points


def _resampled(table: Table, axes: dict[str, Floats], arrhenius: bool) -> Floats:
    """Value, σ and spread. Temperature goes last, as in every look-up."""
    parts = np.array([table.value, table.sigma, table.spread])
    parts = parts.reshape(3, *(len(table.axes.get(axis, [0])) for axis in axes))
    for dimension, (axis, points) in reversed(list(enumerate(axes.items(), start=1))):
        geometric = arrhenius and axis == "temperature_c"
        weights = interpolation_weights(table.axes.get(axis, points[:1]), points, geometric)
        if geometric:
            parts[0] = np.log(parts[0])
        parts = np.moveaxis(np.tensordot(parts, weights, (dimension, 1)), -1, dimension)
        if geometric:
            parts[0] = np.exp(parts[0])
    return parts


def _range(params: ParameterSet, name: str, axis: str) -> tuple[float, float]:
    """Where a set's own value stands."""
    if name not in params.tables or (axis == "temperature_c" and params.temperature_c is None):
        return -np.inf, np.inf
    if axis == "soc":
        known = list(params.tables["ocv_v"].axes["soc"])
    else:
        known = [params.temperature_c, *params.measured.get(axis, ())]
    known += list(params.tables[name].axes.get(axis, ()))
    return min(known), max(known)


def _widen(
    stack: Stack, name: str, axis: str, ranges: list[tuple[float, float]], donors: list[list[int]]
) -> set[int]:
    """Extend each set beyond its range, in place, with the shape of the nearest set that covers the rest.

    Held at their edge values instead, sets of different ranges would seem to differ by volts.
    Returns the sets that were extended far.
    """
    points, dimension = stack.axes[axis], 1 + list(stack.axes).index(axis)
    value, sigma = np.moveaxis(stack.value, dimension, -1), np.moveaxis(stack.sigma, dimension, -1)
    by_ratio = declared(name).group != "voltage"
    shapes, sigmas = np.log(value) if by_ratio else value.copy(), sigma.copy()
    far = set()
    for n, side, sign in ((n, *end) for n in range(len(ranges)) for end in ((0, -1.0), (1, 1.0))):
        edge = ranges[n][side]
        while sign * (points[-side] - edge) > 1e-9:
            reaching = (k for k in donors[n] if sign * (ranges[k][side] - edge) > 0.0)
            k = next((k for k in reaching if sign * (ranges[k][1 - side] - edge) <= _TOUCHING[axis]), None)
            if k is None:
                if name == "ocv_v" and axis == "soc":
                    raise InputError(
                        f"the sets have no SOC in common: one ends at {edge:.2f}, and no other goes on from "
                        "there",
                        remedy="leave out those of another range",
                    )
                break
            low, high = sorted((edge, ranges[k][side]))
            within = np.clip(np.r_[edge, points], low, high)
            weights = interpolation_weights(points, within, by_ratio and axis == "temperature_c")
            change = shapes[k] @ (weights[1:] - weights[0]).T
            value[n] = value[n] * np.exp(change) if by_ratio else np.maximum(value[n] + change, 0.0)
            borrowed = (within[1:] == points) & (points != edge)
            sigma[n] = np.hypot(sigma[n], sigmas[k] * borrowed)
            edge = ranges[k][side]
            if abs(edge - ranges[n][side]) > _TOUCHING[axis]:
                far.add(n)
    return far
