"""Spectra and their fits as figures: Nyquist, Bode, residuals and relaxation times."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from charkit.eis.drt import Relaxation, distribution
from charkit.eis.fit.result import CircuitFit
from charkit.eis.reduction.rc_ladder import TOP_HZ, impedance_of
from charkit.model.arrays import Floats
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.spectrum import Complexes, Spectrum, alike
from charkit.report.content import operating_points
from charkit.report.content.circuit_tables import state_of
from charkit.report.figures.time_series import MEASURED, Figure
from charkit.report.figures.xy import BOTH, LINE, POINTS, colours, plot, spanning, trace
from charkit.report.text import TextTable

FITTED, OF_LOGS = "#d9480f", "#1864ab"

_LEFT_OUT = "#adb5bd"
_FREQUENCY = "Frequency / Hz"
_SMOOTH = 8  # points of a model's line for each decade
_MOST_LINES, _MOST_GROUPS, _SAME_K = 14, 6, 4.0


class Ohms(NamedTuple):
    unit: str
    scale: float

    @classmethod
    def of(cls, spectrum: Spectrum) -> "Ohms":
        size = float(np.median(np.abs(spectrum.impedance_ohm)))
        return cls("mΩ", 1e3) if size < 1.0 else cls("Ω", 1.0) if size < 1e4 else cls("kΩ", 1e-3)


class Drawn(NamedTuple):
    """An impedance over frequency, and how to draw it."""

    name: str
    colour: str
    mode: str
    frequency_hz: Floats
    impedance_ohm: Complexes
    group: str = ""
    dash: str = "solid"

    def against(self, x: Floats, y: Floats, **more: Floats) -> Figure:
        return trace(self.name, self.colour, self.mode, x, y, group=self.group, dash=self.dash, **more)


def nyquist(lines: Sequence[Drawn], ohms: Ohms) -> Figure:
    traces = [
        one.against(ohms.scale * z.real, -ohms.scale * z.imag, hertz=one.frequency_hz)
        for one in lines
        for z in [one.impedance_ohm]
    ]
    # The leads of a large cell would dwarf its arcs, so the view starts without most of their tail.
    z = ohms.scale * np.concatenate([one.impedance_ohm for one in lines])
    top, width = float(-z.imag.min()), float(np.ptp(z.real))
    view = {"range": [-0.25 * width, top + 0.05 * width]} if top > 0 and z.imag.max() > width / 2 > 0 else {}
    return plot(f"Re Z / {ohms.unit}", f"−Im Z / {ohms.unit}", traces, equal=True, **view)


def of_one(fit: CircuitFit, beside: tuple[int, ParameterSet] | None) -> list[Figure]:
    """Nyquist first. `beside` is a set of the same cell that was fitted to logs, with its id."""
    (f, z), ohms = fit.spectrum._rising(), Ohms.of(fit.spectrum)
    used = np.isin(f, fit.frequency_hz)
    lines = [Drawn("measured", MEASURED, POINTS, f[used], z[used]), _model(fit, "circuit", FITTED)]
    lines += [Drawn("left out", _LEFT_OUT, POINTS, f[~used], z[~used])] * (not used.all())
    if beside:
        lines += of_set(beside[1], fit.spectrum, f"set {beside[0]}, from logs", OF_LOGS)
    misfit = (z[used] - fit.predict(f[used])) / np.abs(z[used])
    figures = [
        *_nyquist_and_bode(lines, ohms),
        plot(_FREQUENCY, "Circuit's residual / % of |Z|", _parts(f[used], misfit), logX=True),
    ]
    if check := fit.check:
        traces = _parts(check.frequency_hz, check.residual)
        if check.bad.any():
            bad = check.residual[check.bad]
            worse = 100 * np.where(np.abs(bad.real) > np.abs(bad.imag), bad.real, bad.imag)
            traces.append(trace("bad", "#c92a2a", POINTS, check.frequency_hz[check.bad], worse, symbol="x"))
        figures.append(plot(_FREQUENCY, "Kramers-Kronig residual / %", traces, logX=True))
        figures.append(_relaxations([("", OF_LOGS, fit)], ohms))
    return figures


def of_points(spectrum: Spectrum) -> list[Figure]:
    return _nyquist_and_bode([Drawn("measured", MEASURED, POINTS, *spectrum._rising())], Ohms.of(spectrum))


def _nyquist_and_bode(lines: Sequence[Drawn], ohms: Ohms) -> list[Figure]:
    moduli = [one.against(one.frequency_hz, ohms.scale * np.abs(one.impedance_ohm)) for one in lines]
    phases = [one.against(one.frequency_hz, np.angle(one.impedance_ohm, deg=True)) for one in lines]
    return [
        nyquist(lines, ohms),
        plot(_FREQUENCY, f"|Z| / {ohms.unit}", moduli, logX=True, logY=True),
        plot(_FREQUENCY, "Phase / °", phases, logX=True),
    ]


def peak_table(fit: CircuitFit) -> TextTable:
    ohms, peaks = Ohms.of(fit.spectrum), _relaxation(fit).peaks if fit.check else ()
    rows = [(f"{tau_s:.3g}", f"{ohms.scale * ohm:.3g}") for tau_s, ohm in peaks]
    return TextTable("Peaks of the relaxation times", ("τ / s", f"Resistance / {ohms.unit}"), rows)


def of_set(params: ParameterSet, spectrum: Spectrum, name: str, colour: str, group: str = "") -> list[Drawn]:
    """A set's impedance where the spectrum was taken, if the set reaches there; else nothing."""
    lowest, celsius = float(spectrum.frequency_hz.min()), spectrum.temperature_c
    known = celsius is None or params.temperature_c is None or operating_points.reaches(params, celsius)
    if spectrum.soc is None or lowest >= TOP_HZ or not known:
        return []
    f = _grid(lowest, TOP_HZ)
    return [Drawn(name, colour, LINE, f, impedance_of(params, spectrum.soc, celsius, f), group, "dash")]


def spectrum_overviews(
    fits: Sequence[CircuitFit], unfitted: Sequence[Spectrum]
) -> list[tuple[str, list[Figure]]]:
    """For each temperature a title, and the Nyquist plot and relaxation times of spectra that span it."""
    by_spectrum, shown = {fit.spectrum: fit for fit in fits}, []
    for title, members in by_temperature([*by_spectrum, *unfitted]):
        lines, checked = [], []
        for label, colour, one in members:
            (f, z), fit = one._rising(), by_spectrum.get(one)
            used = np.isin(f, fit.frequency_hz if fit else f)
            lines.append(Drawn(label, colour, POINTS, f[used], z[used], label))
            if fit:
                lines.append(_model(fit, "", colour)._replace(group=label))
                checked += [(label, colour, fit)] * bool(fit.check)
        ohms = Ohms.of(members[0][2])
        shown.append((title, [nyquist(lines, ohms), *([_relaxations(checked, ohms)] if checked else [])]))
    return shown


def by_temperature(spectra: Sequence[Spectrum]) -> list[tuple[str, list[tuple[str, str, Spectrum]]]]:
    """Titled groups of as many spectra as a figure can show, each with a label and a colour."""
    groups, found = alike(spectra, "temperature_c", _SAME_K), []
    numbers = {one: n for n, one in enumerate(spectra, 1)}
    for group in (groups[n] for n in spanning(len(groups), _MOST_GROUPS)):
        varied = [key for key in ("soh", "soc") if _varies(group, key)]
        varied = varied or [key for key in ("charge_ah", "cycle") if _varies(group, key)][:1]
        group.sort(key=lambda one: [-getattr(one, key) for key in varied if key != "cycle"])
        chosen = [group[n] for n in spanning(len(group), _MOST_LINES)]
        labels = [state_of({key: getattr(one, key) for key in varied}) for one in chosen]
        if len(set(labels) - {""}) < len(labels):
            labels = [
                f"No. {numbers[one]} {label}".strip() for one, label in zip(chosen, labels, strict=True)
            ]
        celsius = [one.temperature_c for one in group if one.temperature_c is not None]
        title = f"{len(chosen)} of " * (len(chosen) < len(group)) + f"{len(group)} spectr"
        title += ("a" if len(group) > 1 else "um") + (
            f" at {round(np.median(celsius))} °C" if celsius else ""
        )
        found.append((title, list(zip(labels, colours(len(chosen)), chosen, strict=True))))
    return found


def _varies(spectra: Sequence[Spectrum], key: str) -> bool:
    values = {getattr(one, key) for one in spectra}
    return None not in values and len(values) > 1


def _model(fit: CircuitFit, name: str, colour: str) -> Drawn:
    f = _grid(fit.frequency_hz[0], fit.frequency_hz[-1])
    return Drawn(name, colour, LINE, f, fit.predict(f))


def _grid(low: float, high: float) -> Floats:
    return np.geomspace(low, high, max(int(_SMOOTH * np.log10(high / low)), 30))


def _parts(f: Floats, residual: Complexes) -> list[Figure]:
    return [
        trace("real", OF_LOGS, BOTH, f, 100 * residual.real),
        trace("imaginary", FITTED, BOTH, f, 100 * residual.imag),
    ]


@lru_cache(maxsize=1)
def _relaxation(fit: CircuitFit) -> Relaxation:
    f, z = fit.spectrum._rising()
    used = np.isin(f, fit.frequency_hz)
    return distribution(f[used], z[used])


def _relaxations(fits: Sequence[tuple[str, str, CircuitFit]], ohms: Ohms) -> Figure:
    """What lies beyond the sweep only stands for the tail, and would dwarf the rest."""
    traces = []
    for label, colour, fit in fits:
        found = _relaxation(fit)
        seen = found.tau_s <= 1 / (2 * np.pi * fit.frequency_hz[0])
        traces.append(trace(label, colour, LINE, found.tau_s[seen], ohms.scale * found.gamma_ohm[seen]))
    return plot("Relaxation time τ / s", f"γ / {ohms.unit} per ln τ", traces, logX=True)
