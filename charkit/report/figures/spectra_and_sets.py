"""A set from spectra against those spectra, and beside a set of the same cell that was fitted to logs."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from charkit.eis.reduction.rc_ladder import TOP_HZ
from charkit.fitting.replay import replay
from charkit.model.arrays import rms
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import SPECTRA, ParameterSet
from charkit.model.data.spectrum import Spectrum
from charkit.model.derived.pulse_resistance import pulse_resistance
from charkit.model.simulate import simulate_from
from charkit.report.content import operating_points
from charkit.report.content.circuit_tables import ohms_for
from charkit.report.content.operating_points import RESISTANCES, read
from charkit.report.content.set_tables import shown
from charkit.report.figures import spectra
from charkit.report.figures.parameters import curve
from charkit.report.figures.style import BLUE, ORANGE, Figure
from charkit.report.figures.xy import POINTS, plot
from charkit.report.text import TextTable, number, quantity

_PULSES_S = np.geomspace(0.1, 1000.0, 17)
_SOCS = (0.8, 0.5, 0.2)


class StoredSet(NamedTuple):
    id: int
    params: ParameterSet


class Comparison(NamedTuple):
    facts: TextTable
    figures: list[Figure]
    errors: TextTable


def against_spectra(params: ParameterSet, measured: Sequence[Spectrum]) -> list[tuple[str, Figure]]:
    """A Nyquist plot of the slow part for each temperature, with a title."""
    reduced = params.provenance.settings[SPECTRA] if params.provenance else ()
    used = {one["points_sha256"]: one for one in reduced}
    placed = [
        one.at(soc=used[one._digest]["soc"], temperature_c=used[one._digest]["temperature_c"])
        for one in measured
        if one._digest in used
    ]
    figures = []
    for title, members in spectra.by_temperature(placed):
        sweeps = []
        for label, colour, one in members:
            f, z = one._rising()
            sweeps.append(spectra.Sweep(label, colour, POINTS, f[f <= TOP_HZ], z[f <= TOP_HZ], label))
            sweeps += spectra.set_sweep(params, one, "", colour, label)
        figures.append((title, spectra.nyquist(sweeps, ohms_for(members[0][2].impedance_ohm))))
    return figures


def side_by_side(from_spectra: StoredSet, from_logs: StoredSet, logs: Sequence[Log | None]) -> Comparison:
    """`logs` follows the runs of the set that was fitted to them."""
    names = f"set {from_spectra.id}, from spectra", f"set {from_logs.id}, from logs"
    both = from_spectra.params, from_logs.params
    own = [params.temperature_c for params in both if params.temperature_c is not None]
    shared = next((x for x in own if all(operating_points.reaches(params, x) for params in both)), None)
    tabled = [shared is not None and operating_points.points(p, "temperature_c") for p in both]
    at: list[dict[str, Any]] = [{"temperature_c": shared} if one else {} for one in tabled]
    sides = list(zip(both, at, strict=True))
    rows = [
        ("Capacity / Ah", *(number(params.capacity_ah) for params in both)),
        ("Read at / °C", *(number(x.get("temperature_c", p.temperature_c), ".1f") for p, x in sides)),
        ("RC pairs", *(str(params.rc_pairs) for params in both)),
    ]
    for name, soc in product(RESISTANCES, _SOCS):
        label = f"{quantity(name).header}, at SOC {100 * soc:.0f} %"
        rows.append((label, *(shown(name, read(p, name, soc, **x)) for p, x in sides)))
    styles = list(zip(names, (ORANGE, BLUE), both, at, strict=True))
    figures = []
    for name in RESISTANCES:
        curves = []
        for label, colour, p, x in styles:
            socs = np.array(operating_points.circuit_socs(p))
            values = [read(p, name, soc, **x) for soc in socs]
            curves.append(curve(name, label, 100 * socs, values)._replace(colour=colour))
        figures.append(plot("SOC / %", quantity(name).header, curves))
    soc, curves = operating_points.middle_soc(both[0]), []
    for label, colour, p, x in styles:
        values = [pulse_resistance(p, soc, pulse_s, **x) for pulse_s in _PULSES_S]
        curves.append(curve("pulse_ohm", label, _PULSES_S, values)._replace(colour=colour))
    x_title = f"Length of a pulse / s, at SOC {100 * soc:.0f} %"
    figures.append(plot(x_title, "Resistance / mΩ", curves, log_x=True))
    return Comparison(TextTable("", ("", *names), rows), figures, _errors(both, names, logs))


def _errors(both: Sequence[ParameterSet], names: Sequence[str], logs: Sequence[Log | None]) -> TextTable:
    """Both start each log equally far below full."""
    from_spectra, from_logs = both
    rows = []
    for run, log in zip(from_logs.provenance.runs if from_logs.provenance else (), logs, strict=True):
        if log is not None and log.voltage_v is not None:
            soc0 = 1.0 - (1.0 - run.soc0) * from_logs.capacity_ah / from_spectra.capacity_ah
            runs = simulate_from(from_spectra, log, soc0), replay(from_logs, log, run)
            known = ~np.isnan(log.voltage_v)
            errors_v = (rms((one.voltage_v - log.voltage_v)[known]) for one in runs)
            rows.append((run.name, *(f"{1e3 * error_v:.1f}" for error_v in errors_v)))
    headers = "Log", names[0], f"{names[1]} (fitted to it)"
    return TextTable("Voltage RMSE in mV, over all rows", headers, rows)
