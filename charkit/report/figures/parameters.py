"""A set's parameters as figures for `page.js`. No text of the user's goes into a figure."""

from collections.abc import Iterable, Sequence

import numpy as np

from charkit.model.data.parameter_set import SCALARS, VOLTAGES, ParameterSet
from charkit.model.data.table import Value
from charkit.report.content import operating_points
from charkit.report.figures.time_series import Figure
from charkit.report.text import quantity

RESISTANCES = ("r0_ohm", "pulse_ohm")
RAMP = ("#1864ab", "#0c8599", "#2b8a3e", "#b08900", "#e8590c", "#c92a2a")  # cold to warm, new to old

_WIDE = 8.0  # the ratio of values from which an axis is logarithmic


def over_soc(params: ParameterSet) -> list[Figure]:
    """The OCV first, then each other table, with a line for each measured temperature."""
    figures = []
    for name, table in params.tables.items():
        if name in SCALARS:
            continue
        socs = table.axes.get("soc", params.ocv.soc[[0, -1]]).tolist()
        each = operating_points.conditions(params) if "temperature_c" in table.axes else [("", {})]
        lines = [
            line(
                name,
                label,
                np.multiply(socs, 100),
                [operating_points.read(params, name, soc, **at) for soc in socs],
            )
            for label, at in each
        ]
        figures.append(curve(name, "SOC / %", lines))
    return figures


def over_conditions(params: ParameterSet) -> list[Figure]:
    """The resistances over temperature and over current, as far as the set has those axes."""
    soc, figures = operating_points.middle_soc(params), []
    for axis, title, each in (
        ("temperature_c", "Temperature / °C", [("", {})]),
        ("current_a", "Current / A", operating_points.conditions(params)),
    ):
        if not (xs := operating_points.points(params, axis)):
            continue
        low, high = params.measured.get(axis, (xs[0], xs[-1]))
        unmeasured = [ends for ends in ((xs[0], low), (high, xs[-1])) if ends[0] < ends[1]]
        for name in RESISTANCES:
            lines = [
                line(
                    name, label, xs, [operating_points.read(params, name, soc, **at, **{axis: x}) for x in xs]
                )
                for label, at in each
            ]
            figures.append(
                curve(name, f"{title}, at SOC {100 * soc:.0f} %", lines) | {"unmeasured": unmeasured}
            )
    return figures


def over_soh(params: ParameterSet) -> list[Figure]:
    if not (sohs := operating_points.points(params, "soh")[::-1]):
        return []
    soc = operating_points.middle_soc(params)
    figures = [
        curve(
            name,
            f"SOH / %, at SOC {100 * soc:.0f} %",
            [
                line(
                    name,
                    "",
                    np.multiply(sohs, 100),
                    [operating_points.read(params, name, soc, soh=x) for x in sohs],
                )
            ],
        )
        | {"falling": True}
        for name in RESISTANCES
    ]
    return figures + ocv_over_ageing([(soh, params.at_soh(soh)) for soh in sohs])


def ocv_over_ageing(sets: Sequence[tuple[float, ParameterSet]], **at: float) -> list[Figure]:
    """The OCV of a few of the sets, which come with their SOH, and its change since the first."""
    chosen = [sets[n] for n in np.unique(np.linspace(0, len(sets) - 1, len(RAMP) - 1).round().astype(int))]
    first = chosen[0][1]
    first_ocv = first._table_at("ocv_v", first._reference() | at)
    curves, changes = [], []
    for soh, params in chosen:
        ocv, label = params._table_at("ocv_v", params._reference() | at), f"{100 * soh:.1f} %"
        socs, first_socs = ocv.axes["soc"], first_ocv.axes["soc"]
        curves.append(line("ocv_v", label, 100 * socs, map(Value, ocv.value, ocv.sigma, ocv.spread)))
        both = (socs >= first_socs[0]) & (socs <= first_socs[-1])
        before, its_sigma = (np.interp(socs, first_socs, x) for x in (first_ocv.value, first_ocv.sigma))
        sigma = np.hypot(ocv.sigma, its_sigma) * (params is not first)
        change = map(Value, (ocv.value - before)[both], sigma[both], np.zeros(both.sum()))
        changes.append(line("ocv_change_v", label, 100 * socs[both], change))
    figures = [curve("ocv_v", "SOC / %, by SOH", curves), curve("ocv_change_v", "SOC / %, by SOH", changes)]
    return figures if len(chosen) > 1 else figures[:1]


def line(name: str, label: str, x: Iterable[float], values: Iterable[Value], joined: bool = True) -> Figure:
    """Joined points get a band of ±2σ, and loose ones error bars."""
    value, sigma, spread = (quantity(name).scale * np.reshape(list(values), (-1, 3)).T).tolist()
    mode = "markers" if not joined or len(value) == 1 else "lines+markers"
    return {
        "name": label,
        "mode": mode,
        "x": list(map(float, x)),
        "value": value,
        "sigma": sigma,
        "spread": spread,
    }


def curve(name: str, x_title: str, lines: Sequence[Figure]) -> Figure:
    values = [value for one in lines for value in one["value"]]
    scale = "free" if name in ("ocv_v", "ocv_change_v", "capacity_ah") else "zero"
    by_temperature = len(lines) > 1 or x_title.startswith("Temperature")
    if scale == "zero" and name not in VOLTAGES and by_temperature and max(values) > _WIDE * min(values) > 0:
        scale = "log"
    colours = np.linspace(0, len(RAMP) - 1, len(lines)).round().astype(int)
    return {
        "kind": "curve",
        "title": quantity(name).header,
        "xTitle": x_title,
        "scale": scale,
        "falling": False,
        "unmeasured": [],
        "lines": [one | {"colour": RAMP[n]} for one, n in zip(lines, colours, strict=True)],
    }
