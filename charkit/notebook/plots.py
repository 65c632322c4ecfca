"""Each value and result as a Plotly figure."""

from typing import Any

import numpy as np

from charkit.model.data.conditions import group_by
from charkit.notebook.layout import grid, time_plot
from charkit.notebook.records import arrays, checkups, circuit_row, sigma_name
from charkit.report.content.ageing import SOC
from charkit.report.content.circuit_tables import check_row, ohms_for, state_of, verdict
from charkit.report.content.operating_points import own_point
from charkit.report.figures import parameters, spectra, validations
from charkit.report.figures.style import BLUE, ORANGE, RED, VIOLET
from charkit.report.figures.time_series import Panel, band, line
from charkit.report.figures.trends import scatter, trends
from charkit.report.figures.xy import BOTH, LINE, Curve
from charkit.report.text import quantity

_FLAGGED_ROWS = {"clamped": ("outside the set's range", ORANGE), "diverged": ("diverged", RED)}
_SAME_CURRENT = 0.05  # of the largest: a pulse test's currents lie further apart
_HEADROOM = 1.5  # above the highest peak of the relaxation times


def of_log(value: Any) -> Any:
    """A panel for each column. Flagged rows are coloured in the first."""
    columns, panels = arrays(value), list[Panel]()
    for name, values in columns.items():
        if name == "time_s" or "sigma" in name or name in _FLAGGED_ROWS:
            continue
        shown, sigma = quantity(name), columns.get(sigma_name(name))
        y = shown.scale * values
        lines = [] if sigma is None else band("", BLUE, y, shown.scale * sigma, 0.0)
        lines.append(line("", BLUE, y) | {"name": shown.symbol})
        for flag, (label, colour) in _FLAGGED_ROWS.items():
            if not panels and np.any(columns.get(flag)):
                lines.append(line(label, colour, np.where(columns[flag], y, np.nan)))
        panels.append(Panel(shown.header, lines))
    return time_plot(getattr(value, "name", type(value).__name__), columns["time_s"], panels)


def of_validation(result: Any) -> Any:
    panels = validations.soc_panels(result, with_bands=len(result.scores) <= validations.MOST_BANDS)
    title = "Validation" + ", on a log that the set was fitted to" * result.fitted
    return time_plot(title, result.simulation.time_s, panels + validations.tracked_panels(result))


def of_parameter_set(params: Any) -> Any:
    parts = parameters.over_soc, parameters.over_conditions, parameters.over_soh
    title = f"Parameter set, by default at {where}" if (where := own_point(params)) else "Parameter set"
    return grid(title, [("", part(params)) for part in parts])


def of_ocv_curve(ocv: Any) -> Any:
    curve = Curve("", BLUE, BOTH, 100 * ocv.soc, ocv.voltage_v, ocv.sigma_v)
    return grid("OCV curve", [("", [parameters.plot_of("ocv_v", "SOC / %", [curve])])])


def of_history(history: Any) -> Any:
    aged = checkups(history)
    sections = [("", parameters.trend_figures(aged)), ("", parameters.ocv_figures(aged))]
    return grid(f"Check-ups, at SOC {100 * SOC:g} %", sections)


def of_pulse_fits(found: Any) -> Any:
    width_a = _SAME_CURRENT * max(abs(fit.current_a) for fit in found.pulses)
    groups = group_by(found.pulses, lambda fit: fit.current_a, width_a)

    def point(fit: Any, name: str) -> tuple[float, float, float, bool]:
        value, sigma, _ = {"ocv_v": fit.ocv_v, **fit.parameters}[name]
        return fit.charge_ah, value, sigma, any(flag.parameter == name for flag in fit.flags)

    labelled = {f"{np.median([fit.current_a for fit in same]):.3g} A": same for same in groups}
    figures = []
    for name in ("ocv_v", *found.pulses[0].parameters):
        points = {label: [point(fit, name) for fit in same] for label, same in labelled.items()}
        figures.append(scatter("charge_ah", quantity(name), points))
    return grid("Pulses", [("", figures)])


def of_spectrum(spectrum: Any) -> Any:
    return grid(spectrum.name, [(state_of(spectrum._conditions()), spectra.spectrum_figures(spectrum))])


def of_circuit_fit(fit: Any) -> Any:
    figures = spectra.fit_figures(fit)
    return grid(fit.spectrum.name, [(fit.circuit, figures[:3]), ("", figures[3:])])


def of_batch(batch: Any) -> Any:
    first_trend = trends(list(map(circuit_row, batch.fits)))[:1]
    return grid("Circuit fits", spectra.spectrum_overviews(batch.fits) + first_trend)


def of_check(check: Any) -> Any:
    return grid("Kramers-Kronig check", [(verdict(check_row(check)), [spectra.check_figure(check)])])


def of_relaxation(found: Any) -> Any:
    """The view spans the peaks. What lies beyond the sweep only stands for the tail, and would dwarf them."""
    ohms = ohms_for(found.series_ohm + found.gamma_ohm.max())
    gamma = ohms.scale * found.gamma_ohm
    figure = spectra.relaxation_figure([Curve("", VIOLET, LINE, found.tau_s, gamma)], ohms)
    if found.peaks:
        peaks = np.interp([tau_s for tau_s, _ in found.peaks], found.tau_s, gamma)
        figure["layout"]["yaxis"]["range"] = [0, _HEADROOM * peaks.max()]
    return grid("Relaxation times", [("", [figure])])


of_simulation = of_estimate = of_drive = of_log
