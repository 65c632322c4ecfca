"""Spectra and their fits as figures: Nyquist, Bode, residuals and relaxation times."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from charkit.eis.drt import Relaxation, distribution
from charkit.eis.fit.result import CircuitFit
from charkit.eis.kramers_kronig import Check
from charkit.eis.reduction.rc_ladder import TOP_HZ, impedance_of
from charkit.model.arrays import Floats
from charkit.model.data.conditions import SAME_TEMPERATURE_K, group_by
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.spectrum import Complexes, Spectrum
from charkit.report.content import operating_points
from charkit.report.content.circuit_tables import ohms_for, state_of
from charkit.report.figures.style import BLUE, GREY, ORANGE, RED, VIOLET, Figure, colours
from charkit.report.figures.xy import BOTH, LINE, POINTS, Curve, plot
from charkit.report.selection import evenly
from charkit.report.text import Quantity

_LEFT_OUT = "#adb5bd"
_FREQUENCY = "Frequency / Hz"
_POINTS_PER_DECADE, _MIN_POINTS = 8, 30  # make a model's line smooth
_MAX_SPECTRA = 14  # in one plot, whose legend is then full
_MAX_TEMPERATURES = 6  # each of which gets plots of its own
# The inductance of a large cell's leads would dwarf its arcs. In widths of the arcs:
_LONG_TAIL, _TAIL_IN_VIEW, _HEADROOM = 0.5, 0.25, 0.05


class Sweep(NamedTuple):
    """An impedance over frequency, and how to draw it."""

    name: str
    colour: str
    mode: str
    frequency_hz: Floats
    impedance_ohm: Complexes
    group: str = ""
    dash: str = "solid"

    def curve(self, x: Floats, y: Floats) -> Curve:
        return Curve(self.name, self.colour, self.mode, x, y, group=self.group, dash=self.dash)


def nyquist(sweeps: Sequence[Sweep], ohms: Quantity) -> Figure:
    scaled = [ohms.scale * one.impedance_ohm for one in sweeps]
    curves = [
        one.curve(z.real, -z.imag)._replace(frequency_hz=one.frequency_hz)
        for one, z in zip(sweeps, scaled, strict=True)
    ]
    z = np.concatenate(scaled)
    top, width = float(-z.imag.min()), float(np.ptp(z.real))
    cut = top > 0 and z.imag.max() > _LONG_TAIL * width > 0
    view = {"range": [-_TAIL_IN_VIEW * width, top + _HEADROOM * width]} if cut else {}
    return plot(f"Re Z / {ohms.unit}", f"−Im Z / {ohms.unit}", curves, y=view | {"scaleanchor": "x"})


def fit_figures(fit: CircuitFit, from_logs: tuple[int, ParameterSet] | None = None) -> list[Figure]:
    """Nyquist first. `from_logs` is a set of the same cell that was fitted to logs, with its id."""
    (f, z), ohms = fit.spectrum._rising(), ohms_for(fit.spectrum.impedance_ohm)
    used = np.isin(f, fit.frequency_hz)
    sweeps = [Sweep("measured", GREY, POINTS, f[used], z[used]), _circuit_sweep(fit, "circuit", ORANGE)]
    sweeps += [Sweep("left out", _LEFT_OUT, POINTS, f[~used], z[~used])] * (not used.all())
    if from_logs:
        sweeps += set_sweep(from_logs[1], fit.spectrum, f"set {from_logs[0]}, from logs", BLUE)
    residual = (z[used] - fit.predict(f[used])) / np.abs(z[used])
    return [
        *_nyquist_and_bode(sweeps, ohms),
        plot(_FREQUENCY, "Circuit's residual / % of |Z|", _real_and_imaginary(f[used], residual), log_x=True),
        *([check_figure(fit.check), _relaxations([("", VIOLET, fit)], ohms)] if fit.check else []),
    ]


def check_figure(check: Check) -> Figure:
    curves, bad = _real_and_imaginary(check.frequency_hz, check.residual), check.residual[check.bad]
    larger = 100 * np.where(np.abs(bad.real) > np.abs(bad.imag), bad.real, bad.imag)
    curves += [Curve("bad", RED, POINTS, check.frequency_hz[check.bad], larger, symbol="x")] * bool(len(bad))
    return plot(_FREQUENCY, "Kramers-Kronig residual / %", curves, log_x=True)


def spectrum_figures(spectrum: Spectrum) -> list[Figure]:
    measured = Sweep("measured", GREY, POINTS, *spectrum._rising())
    return _nyquist_and_bode([measured], ohms_for(spectrum.impedance_ohm))


def set_sweep(
    params: ParameterSet, spectrum: Spectrum, name: str, colour: str, group: str = ""
) -> list[Sweep]:
    """A set's impedance where the spectrum was taken, if the set covers that; else nothing."""
    lowest, celsius = float(spectrum.frequency_hz.min()), spectrum.temperature_c
    known = celsius is None or params.temperature_c is None or operating_points.reaches(params, celsius)
    if spectrum.soc is None or lowest >= TOP_HZ or not known:
        return []
    f = _grid(lowest, TOP_HZ)
    return [Sweep(name, colour, LINE, f, impedance_of(params, spectrum.soc, celsius, f), group, "dash")]


def spectrum_overviews(
    fits: Sequence[CircuitFit], unfitted: Sequence[Spectrum] = ()
) -> list[tuple[str, list[Figure]]]:
    """For each temperature a title, and the Nyquist plot and relaxation times of spectra that span it."""
    by_spectrum, shown = {fit.spectrum: fit for fit in fits}, []
    for title, members in by_temperature([*by_spectrum, *unfitted]):
        sweeps, checked = [], []
        for label, colour, one in members:
            (f, z), fit = one._rising(), by_spectrum.get(one)
            used = np.isin(f, fit.frequency_hz if fit else f)
            sweeps.append(Sweep(label, colour, POINTS, f[used], z[used], label))
            if fit:
                sweeps.append(_circuit_sweep(fit, "", colour)._replace(group=label))
                checked += [(label, colour, fit)] * bool(fit.check)
        ohms = ohms_for(members[0][2].impedance_ohm)
        shown.append((title, [nyquist(sweeps, ohms), *([_relaxations(checked, ohms)] if checked else [])]))
    return shown


def by_temperature(spectra: Sequence[Spectrum]) -> list[tuple[str, list[tuple[str, str, Spectrum]]]]:
    """Titled groups of as many spectra as a figure can show, each with a label and a colour."""
    groups, found = group_by(spectra, lambda one: one.temperature_c, SAME_TEMPERATURE_K), []
    numbers = {one: n for n, one in enumerate(spectra, 1)}
    for group in (groups[n] for n in evenly(len(groups), _MAX_TEMPERATURES)):
        varied = [key for key in ("soh", "soc") if _varies(group, key)]
        varied = varied or [key for key in ("charge_ah", "cycle") if _varies(group, key)][:1]
        group.sort(key=lambda one: [-getattr(one, key) for key in varied if key != "cycle"])
        chosen = [group[n] for n in evenly(len(group), _MAX_SPECTRA)]
        labels = [state_of({key: getattr(one, key) for key in varied}) for one in chosen]
        if len(set(labels) - {""}) < len(labels):
            labels = [f"No. {numbers[one]} {text}".strip() for one, text in zip(chosen, labels, strict=True)]
        celsius = [one.temperature_c for one in group if one.temperature_c is not None]
        title = f"{len(chosen)} of " * (len(chosen) < len(group))
        title += f"{len(group)} spectra" if len(group) > 1 else "1 spectrum"
        title += f" at {round(np.median(celsius))} °C" if celsius else ""
        found.append((title, list(zip(labels, colours(len(chosen)), chosen, strict=True))))
    return found


@lru_cache(maxsize=1)
def relaxation_of(fit: CircuitFit) -> Relaxation:
    f, z = fit.spectrum._rising()
    used = np.isin(f, fit.frequency_hz)
    return distribution(f[used], z[used])


def relaxation_figure(curves: Sequence[Curve], ohms: Quantity) -> Figure:
    return plot("Relaxation time τ / s", f"γ / {ohms.unit} per ln τ", curves, log_x=True)


def _relaxations(fits: Sequence[tuple[str, str, CircuitFit]], ohms: Quantity) -> Figure:
    """What lies beyond the sweep only stands for the tail, and would dwarf the rest."""
    curves = []
    for label, colour, fit in fits:
        found = relaxation_of(fit)
        seen = found.tau_s <= 1 / (2 * np.pi * fit.frequency_hz[0])
        curves.append(Curve(label, colour, LINE, found.tau_s[seen], ohms.scale * found.gamma_ohm[seen]))
    return relaxation_figure(curves, ohms)


def _nyquist_and_bode(sweeps: Sequence[Sweep], ohms: Quantity) -> list[Figure]:
    moduli = [one.curve(one.frequency_hz, ohms.scale * np.abs(one.impedance_ohm)) for one in sweeps]
    phases = [one.curve(one.frequency_hz, np.angle(one.impedance_ohm, deg=True)) for one in sweeps]
    return [
        nyquist(sweeps, ohms),
        plot(_FREQUENCY, f"|Z| / {ohms.unit}", moduli, log_x=True, log_y=True),
        plot(_FREQUENCY, "Phase / °", phases, log_x=True),
    ]


def _varies(spectra: Sequence[Spectrum], key: str) -> bool:
    values = {getattr(one, key) for one in spectra}
    return None not in values and len(values) > 1


def _circuit_sweep(fit: CircuitFit, name: str, colour: str) -> Sweep:
    f = _grid(fit.frequency_hz[0], fit.frequency_hz[-1])
    return Sweep(name, colour, LINE, f, fit.predict(f))


def _grid(low: float, high: float) -> Floats:
    return np.geomspace(low, high, max(int(_POINTS_PER_DECADE * np.log10(high / low)), _MIN_POINTS))


def _real_and_imaginary(f: Floats, residual: Complexes) -> list[Curve]:
    parts = ("real", BLUE, residual.real), ("imaginary", ORANGE, residual.imag)
    return [Curve(name, colour, BOTH, f, 100 * part) for name, colour, part in parts]
