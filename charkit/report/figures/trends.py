"""A circuit's parameters with their σ over SOC, temperature, and SOH or cycles, as figures."""

from collections.abc import Sequence

import numpy as np

from charkit.eis.fit.result import UNPINNED
from charkit.report.content.circuit_tables import STATE, header, labelled
from charkit.report.content.set_tables import Row
from charkit.report.figures.time_series import Figure
from charkit.report.figures.xy import POINTS, colours, plot, trace
from charkit.report.text import number

# The change of each condition that counts as none.
_SAME = {"soc": 0.02, "charge_ah": 0.0, "temperature_c": 4.0, "soh": 0.005, "cycle": 0.0}
_INSTEAD = {"charge_ah": "soc", "cycle": "soh"}
_MOST_COLOURS = 6
_WIDE = 8.0  # the ratio of values from which an axis is logarithmic


def trends(rows: Sequence[Row]) -> list[tuple[str, list[Figure]]]:
    """A title and a figure of each parameter, for each circuit and each condition that varies."""
    found = []
    circuits = dict.fromkeys(row["circuit"] for row in rows)
    for circuit in circuits:
        own = [row for row in rows if row["circuit"] == circuit]
        axes = [key for key in _SAME if len(_levels(own, key)) > 1]
        axes = [key for key in axes if _INSTEAD.get(key) not in axes]
        # A cycler's loop also counts the steps of one SOC sweep, which is no ageing.
        for key in {"soc", "charge_ah"}.intersection(axes) if "cycle" in axes else ():
            if all(len(_levels(level, "cycle")) < 2 for level in _levels(own, key)):
                axes.remove("cycle")
        for axis in axes:
            where, groups = _groups([row for row in own if row[axis] is not None], axis, axes)
            label = STATE[axis][0] if axis in ("soc", "soh") else STATE[axis][0].lower()
            title = f"Over {label}{where}" + f": {circuit}" * (len(circuits) > 1)
            found.append((title, [_figure(name, axis, groups) for name in labelled(own[0])]))
    return found


def _levels(rows: Sequence[Row], key: str) -> list[list[Row]]:
    """From low to high, without the rows that do not know it."""
    levels: list[list[Row]] = []
    for row in sorted((row for row in rows if row[key] is not None), key=lambda row: row[key]):
        if not levels or row[key] - levels[-1][0][key] > _SAME[key]:
            levels.append([])
        levels[-1].append(row)
    return levels


def _groups(rows: list[Row], axis: str, axes: Sequence[str]) -> tuple[str, dict[str, list[Row]]]:
    """One further condition is told by colour. A third is held where it leaves most of the axis."""
    others = [
        key for key in ("temperature_c", "soh", "cycle", "soc", "charge_ah") if key in axes and key != axis
    ]
    where = ""
    for key in others[1:]:
        held = max(_levels(rows, key), key=lambda level: (len(_levels(level, axis)), len(level)), default=[])
        if len(_levels(held, axis)) > 1:
            rows, where = held, f"{where}, at {STATE[key][0]} {_span(held, key)}"
    if not others or not (levels := _levels(rows, others[0])):
        return where, {"": rows}
    groups = {}
    for part in np.array_split(np.arange(len(levels)), min(len(levels), _MOST_COLOURS)):
        members = [row for n in part for row in levels[n]]
        label = "" if others[0] == "temperature_c" else f"{STATE[others[0]][0]} "
        groups[label + _span(members, others[0], len(part) > 1)] = members
    unknown = [row for row in rows if row[others[0]] is None]
    return where, groups | ({"not known": unknown} if unknown else {})


def _span(rows: Sequence[Row], key: str, wide: bool = False) -> str:
    _, unit, scale, _ = STATE[key]
    values, form = [row[key] for row in rows], ".0f" if key == "temperature_c" else ".3g"
    if not wide:
        return number(float(np.median(values)), form, scale, unit)
    return f"{number(min(values), form, scale)} to {number(max(values), form, scale, unit)}"


def _figure(name: str, axis: str, groups: dict[str, list[Row]]) -> Figure:
    """The axis spans the pinned values. One that is not pinned is an open circle, with no bar."""
    traces, pinned, every = [], [], []
    for (label, rows), colour in zip(groups.items(), colours(len(groups)), strict=True):
        x = STATE[axis][2] * np.array([row[axis] for row in rows])
        value, sigma = (np.array([labelled(row)[name][key] for row in rows]) for key in ("value", "sigma"))
        flagged = [
            any(f["parameter"] == name and f["cause"] == UNPINNED for f in row["flags"]) for row in rows
        ]
        loose = np.array(flagged) | (sigma > value / 2)
        traces.append(
            trace(label, colour, POINTS, x[~loose], value[~loose], sigma=sigma[~loose], group=label)
        )
        if loose.any():
            own = label * bool(loose.all())
            traces.append(
                trace(own, colour, POINTS, x[loose], value[loose], symbol="circle-open", group=label)
            )
        traces = [one for one in traces if one["x"]]
        pinned += [*np.maximum(value - 2 * sigma, value / 2)[~loose], *(value + 2 * sigma)[~loose]]
        every += value.tolist()
    low, high = min(pinned or every), max(pinned or every)
    wide = high > _WIDE * low
    ends = np.log10([low, high]) if wide else np.array([low, high])
    margin = 0.05 * (ends[1] - ends[0]) or 0.05 * high
    unit = labelled(next(iter(groups.values()))[0])[name]["unit"]
    return plot(
        header(*STATE[axis][:2]),
        header(name, unit),
        traces,
        logY=bool(wide),
        falling=axis == "soh",
        range=[float(ends[0] - margin), float(ends[1] + margin)],
    )
