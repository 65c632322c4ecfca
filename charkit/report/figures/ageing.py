"""Capacity, resistance and OCV over a cell's check-ups."""

from collections.abc import Sequence

from charkit.model.data.conditions import ROOM_C
from charkit.model.data.table import Value
from charkit.report.content.ageing import CheckupValues
from charkit.report.content.operating_points import RESISTANCES
from charkit.report.figures.parameters import curve, ocv_over_ageing, plot_of
from charkit.report.figures.style import Figure
from charkit.report.figures.xy import x_axis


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
