"""A circuit's parameters with their σ over SOC, temperature, and SOH or cycles, as figures."""

from collections.abc import Mapping, Sequence
from operator import itemgetter

import numpy as np

from charkit.model.data.conditions import SAME_SOH, SAME_TEMPERATURE_K, group_by
from charkit.report.content.circuit_tables import UNPINNED, labelled
from charkit.report.figures.style import Figure, colours
from charkit.report.figures.xy import LOG_RATIO, POINTS, Curve, plot, x_axis
from charkit.report.text import Quantity, Row, number, quantity

# The change of each condition that counts as none. SOC steps are 5 % or more apart.
_SAME = {"soc": 0.02, "charge_ah": 0.0, "temperature_c": SAME_TEMPERATURE_K, "soh": SAME_SOH, "cycle": 0.0}
_STANDS_IN_FOR = {"charge_ah": "soc", "cycle": "soh"}
_MAX_COLOURS = 6  # that can be told apart
_POORLY_IDENTIFIED = 0.5  # σ over the value, from which the error bar reaches zero
_MARGIN = 0.05  # of an axis, at each end

Point = tuple[float, float, float, bool]  # x, a value, its σ, and whether the fit flagged it


def trends(rows: Sequence[Row]) -> list[tuple[str, list[Figure]]]:
    """A title and a figure of each parameter, for each circuit and each condition that varies."""
    found = []
    circuits = dict.fromkeys(row["circuit"] for row in rows)
    for circuit in circuits:
        own = [row for row in rows if row["circuit"] == circuit]
        axes = [key for key in _SAME if len(_levels(own, key)) > 1]
        axes = [key for key in axes if _STANDS_IN_FOR.get(key) not in axes]
        # A cycler's loop also counts the steps of one SOC sweep, which is no ageing.
        for key in {"soc", "charge_ah"}.intersection(axes) if "cycle" in axes else ():
            if all(len(_levels(level, "cycle")) < 2 for level in _levels(own, key)):
                axes.remove("cycle")
        for axis in axes:
            where, groups = _groups([row for row in own if row[axis] is not None], axis, axes)
            label = quantity(axis).symbol if axis in ("soc", "soh") else quantity(axis).symbol.lower()
            title = f"Over {label}{where}" + f": {circuit}" * (len(circuits) > 1)
            found.append((title, [_figure(name, axis, groups) for name in labelled(own[0])]))
    return found


def scatter(axis: str, shown: Quantity, groups: Mapping[str, Sequence[Point]]) -> Figure:
    """The view spans the well identified values. The others are open circles, with no error bar."""
    curves, in_view, every = [], [], []
    for (label, points), colour in zip(groups.items(), colours(len(groups)), strict=True):
        x, value, sigma, flagged = (np.array(points) * [quantity(axis).scale, shown.scale, shown.scale, 1]).T
        poor = (flagged > 0) | (sigma > _POORLY_IDENTIFIED * value)
        if not poor.all():
            curves.append(Curve(label, colour, POINTS, x[~poor], value[~poor], sigma[~poor], group=label))
        if poor.any():
            circles = Curve(label if poor.all() else "", colour, POINTS, x[poor], value[poor], group=label)
            curves.append(circles._replace(symbol="circle-open"))
        in_view += [*np.maximum(value - 2 * sigma, value / 2)[~poor], *(value + 2 * sigma)[~poor]]
        every += value.tolist()
    low, high = min(in_view or every), max(in_view or every)
    log = bool(high > LOG_RATIO * low > 0)
    ends = np.log10([low, high]) if log else np.array([low, high])
    margin = _MARGIN * (ends[1] - ends[0]) or _MARGIN * high
    view, along = {"range": (ends + np.array([-margin, margin])).tolist()}, x_axis(falling=axis == "soh")
    return plot(quantity(axis).header, shown.header, curves, log_y=log, x=along, y=view)


def _levels(rows: Sequence[Row], key: str) -> list[list[Row]]:
    """From low to high, without the rows that do not know it."""
    return group_by((row for row in rows if row[key] is not None), itemgetter(key), _SAME[key])


def _groups(rows: list[Row], axis: str, axes: Sequence[str]) -> tuple[str, dict[str, list[Row]]]:
    """One further condition is shown by colour. A third is held where it leaves most of the axis."""
    by_rank = ("temperature_c", "soh", "cycle", "soc", "charge_ah")
    others = [key for key in by_rank if key in axes and key != axis]
    where = ""
    for key in others[1:]:
        held = max(_levels(rows, key), key=lambda level: (len(_levels(level, axis)), len(level)), default=[])
        if len(_levels(held, axis)) > 1:
            rows, where = held, f"{where}, at {quantity(key).symbol} {_span(held, key)}"
    if not others or not (levels := _levels(rows, others[0])):
        return where, {"": rows}
    groups = {}
    for part in np.array_split(np.arange(len(levels)), min(len(levels), _MAX_COLOURS)):
        members = [row for n in part for row in levels[n]]
        label = "" if others[0] == "temperature_c" else f"{quantity(others[0]).symbol} "
        groups[label + _span(members, others[0], len(part) > 1)] = members
    unknown = [row for row in rows if row[others[0]] is None]
    return where, groups | ({"not known": unknown} if unknown else {})


def _span(rows: Sequence[Row], key: str, wide: bool = False) -> str:
    _, unit, scale = quantity(key)
    values, form = [row[key] for row in rows], ".0f" if key == "temperature_c" else ".3g"
    if not wide:
        return number(float(np.median(values)), form, scale, unit)
    return f"{number(min(values), form, scale)} to {number(max(values), form, scale, unit)}"


def _figure(name: str, axis: str, groups: dict[str, list[Row]]) -> Figure:
    def point(row: Row) -> Point:
        flagged = any(flag["parameter"] == name and flag["cause"] == UNPINNED for flag in row["flags"])
        return row[axis], labelled(row)[name]["value"], labelled(row)[name]["sigma"], flagged

    shown = Quantity(name, labelled(next(iter(groups.values()))[0])[name]["unit"])
    return scatter(axis, shown, {label: list(map(point, rows)) for label, rows in groups.items()})
