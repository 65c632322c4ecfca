"""Parameters over SOC, temperature, current and SOH, and over a cell's check-ups."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from charkit.model.data.conditions import ROOM_C
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.table import Value
from charkit.model.layout import SCALARS, VOLTAGES
from charkit.report.content import operating_points
from charkit.report.content.ageing import CheckupValues
from charkit.report.content.operating_points import RESISTANCES, read
from charkit.report.figures.style import GREY, Figure, colours, translucent
from charkit.report.figures.xy import BOTH, LOG_RATIO, POINTS, Curve, plot, x_axis
from charkit.report.selection import evenly
from charkit.report.text import quantity

_MAX_OCVS = 5  # more curves of an ageing OCV cannot be told apart
_FAR_FROM_ZERO = ("ocv_v", "capacity_ah")  # an axis from zero would flatten them


def over_soc(params: ParameterSet) -> list[Figure]:
    """The OCV first, then each other table, with a line for each measured temperature."""
    figures = []
    for name, table in params.tables.items():
        if name in SCALARS:
            continue
        socs = table.axes.get("soc", params.ocv.soc[[0, -1]])
        each = operating_points.conditions(params) if "temperature_c" in table.axes else [("", {})]
        curves = [_along(params, name, label, "soc", socs, at) for label, at in each]
        figures.append(plot_of(name, "SOC / %", curves))
    return figures


def over_conditions(params: ParameterSet) -> list[Figure]:
    """The resistances over temperature and over current, as far as the set has those axes."""
    soc, figures = operating_points.middle_soc(params), []
    grey = {"type": "rect", "yref": "y domain", "y0": 0, "y1": 1, "fillcolor": translucent(GREY, 0.1)}
    for axis, each in (("temperature_c", [("", {})]), ("current_a", operating_points.conditions(params))):
        if not (xs := operating_points.points(params, axis)):
            continue
        low, high = params.measured.get(axis, (xs[0], xs[-1]))
        unmeasured = [(x0, x1) for x0, x1 in ((xs[0], low), (high, xs[-1])) if x0 < x1]
        for name in RESISTANCES:
            curves = [_along(params, name, label, axis, xs, at | {"soc": soc}) for label, at in each]
            figures.append(plot_of(name, f"{quantity(axis).header}, at SOC {100 * soc:.0f} %", curves))
            figures[-1]["layout"]["shapes"] = [
                grey | {"x0": x0, "x1": x1, "line": {"width": 0}, "layer": "below"} for x0, x1 in unmeasured
            ]
    return figures


def over_soh(params: ParameterSet) -> list[Figure]:
    if not (sohs := operating_points.points(params, "soh")[::-1]):
        return []
    soc, figures = operating_points.middle_soc(params), []
    for name in RESISTANCES:
        own = _along(params, name, "", "soh", sohs, {"soc": soc})
        figures.append(plot_of(name, f"SOH / %, at SOC {100 * soc:.0f} %", [own], x_axis(falling=True)))
    return figures + ocv_over_ageing([(soh, params.at_soh(soh)) for soh in sohs])


def ocv_over_ageing(sets: Sequence[tuple[float, ParameterSet]], **at: float) -> list[Figure]:
    """The OCV of a few of the sets, which come with their SOH, and its change since the first."""
    chosen = [sets[n] for n in evenly(len(sets), _MAX_OCVS)]
    ocvs = [params._table_at("ocv_v", params._reference() | at) for _, params in chosen]
    first, curves, changes = ocvs[0], [], []
    for (soh, _), ocv, colour in zip(chosen, ocvs, colours(len(chosen)), strict=True):
        label, socs, first_socs = f"{100 * soh:.1f} %", ocv.axes["soc"], first.axes["soc"]
        curves.append(Curve(label, colour, BOTH, 100 * socs, ocv.value, ocv.sigma, ocv.spread))
        both = (socs >= first_socs[0]) & (socs <= first_socs[-1])
        first_v, first_sigma_v = (np.interp(socs, first_socs, x) for x in (first.value, first.sigma))
        change_v, sigma_v = ocv.value - first_v, np.hypot(ocv.sigma, first_sigma_v) * (ocv is not first)
        change = 100 * socs[both], 1e3 * change_v[both], 1e3 * sigma_v[both]
        changes.append(Curve(label, colour, BOTH, *change))
    since_first = plot("SOC / %, by SOH", "Change of OCV / mV", changes, signed=True)
    return [plot_of("ocv_v", "SOC / %, by SOH", curves), *[since_first] * (len(chosen) > 1)]


def _along(params: ParameterSet, name: str, label: str, axis: str, xs: Any, at: dict[str, float]) -> Curve:
    values = [read(params, name, **at, **{axis: x}) for x in xs]
    return curve(name, label, np.multiply(quantity(axis).scale, xs), values)


def curve(name: str, label: str, x: ArrayLike, values: Iterable[Value], joined: bool = True) -> Curve:
    """In the unit that the parameter is shown in. `plot_of` gives it its colour."""
    value, sigma, spread = quantity(name).scale * np.reshape(list(values), (-1, 3)).T
    return Curve(label, GREY, BOTH if joined and len(value) > 1 else POINTS, x, value, sigma, spread)


def plot_of(
    name: str, x_title: str, curves: Sequence[Curve], x: Mapping[str, Any] = {}, from_zero: bool = True
) -> Figure:
    """What follows Arrhenius' law may get a logarithmic axis where several temperatures are shown."""
    values = np.hstack([one.y for one in curves])
    from_zero = from_zero and name not in _FAR_FROM_ZERO
    by_temperature = len(curves) > 1 or x_title.startswith(quantity("temperature_c").symbol)
    wide = values.max() > LOG_RATIO * values.min() > 0
    log = from_zero and by_temperature and name not in VOLTAGES and wide
    coloured = [one._replace(colour=colour) for one, colour in zip(curves, colours(len(curves)), strict=True)]
    y = {"rangemode": "tozero" if from_zero else "normal"}
    return plot(x_title, quantity(name).header, coloured, log_y=bool(log), x=x, y=y)


def trend_figures(checkups: Sequence[CheckupValues]) -> list[Figure]:
    """With a line for each series, which is each temperature."""
    series = [[one for one in checkups if one.series == n] for n in {one.series for one in checkups}]
    series.sort(key=lambda same: same[0].at.get("temperature_c", ROOM_C))
    counted = x_axis(ticks=sorted({one.number for one in checkups}))

    def figure(name: str, by_soh: bool) -> Figure:
        curves = []
        for same in series:
            label = f"{same[0].at['temperature_c']:.0f} °C" if len(series) > 1 else ""
            x = [100 * one.soh if by_soh else one.number for one in same]
            curves.append(curve(name, label, x, [one.values[name] for one in same], joined=not by_soh))
        title, options = ("SOH / %", x_axis(falling=True)) if by_soh else ("Check-up", counted)
        return plot_of(name, title, curves, options, from_zero=len(series) > 1)

    fitted = {one.number: Value(one.rmse_v, 0, 0) for one in checkups if one.rmse_v and not one.series}
    errors = [curve("rmse_v", "", list(fitted), fitted.values(), joined=False)]
    return [
        figure("capacity_ah", False),
        *([plot_of("rmse_v", "Check-up", errors, counted)] if fitted else []),
        *(figure(name, by_soh) for by_soh in (False, True) for name in RESISTANCES),
    ]


def ocv_figures(checkups: Sequence[CheckupValues]) -> list[Figure]:
    main = [one for one in checkups if one.series == 0]
    return ocv_over_ageing([(one.soh, one.params) for one in main], **main[0].at)
