"""A set from spectra against those spectra, and beside a set of the same cell that was fitted to logs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from charkit.eis.reduction.rc_ladder import TOP_HZ
from charkit.model.arrays import rms
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import SPECTRA, ParameterSet
from charkit.model.data.spectrum import Spectrum
from charkit.model.data.table import Value
from charkit.model.derived.pulse_resistance import pulse_resistance
from charkit.model.simulate import replay, simulate_from
from charkit.report.content import operating_points
from charkit.report.content.set_tables import shown
from charkit.report.figures import spectra
from charkit.report.figures.spectra import FITTED, OF_LOGS, Drawn, Ohms
from charkit.report.figures.time_series import Figure
from charkit.report.figures.xy import BOTH, POINTS, plot, trace
from charkit.report.text import TextTable, number, quantity

_PULSES_S = np.geomspace(0.1, 1000.0, 17)
_SOCS = (0.8, 0.5, 0.2)


class Model(NamedTuple):
    id: int
    params: ParameterSet


class Beside(NamedTuple):
    facts: TextTable
    figures: list[Figure]
    errors: TextTable


def against_spectra(params: ParameterSet, measured: Sequence[Spectrum]) -> list[tuple[str, Figure]]:
    """A Nyquist plot of the slow part for each temperature, with a title."""
    used = (
        {one["points_sha256"]: one for one in params.provenance.settings[SPECTRA]}
        if params.provenance
        else {}
    )
    placed = [
        one.at(soc=used[one._digest]["soc"], temperature_c=used[one._digest]["temperature_c"])
        for one in measured
        if one._digest in used
    ]
    figures = []
    for title, members in spectra.by_temperature(placed):
        lines = []
        for label, colour, one in members:
            f, z = one._rising()
            lines.append(Drawn(label, colour, POINTS, f[f <= TOP_HZ], z[f <= TOP_HZ], label))
            lines += spectra.of_set(params, one, "", colour, label)
        figures.append((title, spectra.nyquist(lines, Ohms.of(members[0][2]))))
    return figures


def side_by_side(of_spectra: Model, of_logs: Model, logs: Sequence[Log | None]) -> Beside:
    """`logs` follows the runs of the set that was fitted to them."""
    names = f"set {of_spectra.id}, from spectra", f"set {of_logs.id}, from logs"
    both = of_spectra.params, of_logs.params
    own = [params.temperature_c for params in both if params.temperature_c is not None]
    shared = next((x for x in own if all(operating_points.reaches(params, x) for params in both)), None)
    at = [
        {"temperature_c": shared}
        if shared is not None and operating_points.points(p, "temperature_c")
        else {}
        for p in both
    ]
    rows = [
        ("Capacity / Ah", *(number(params.capacity_ah) for params in both)),
        (
            "Read at / °C",
            *(number(x.get("temperature_c", p.temperature_c), ".1f") for p, x in zip(both, at, strict=True)),
        ),
        ("RC pairs", *(str(params.rc_pairs) for params in both)),
    ]
    rows += [
        (
            f"{quantity(name).header}, at SOC {100 * soc:.0f} %",
            *(shown(name, operating_points.read(p, name, soc, **x)) for p, x in zip(both, at, strict=True)),
        )
        for name in ("r0_ohm", "pulse_ohm")
        for soc in _SOCS
    ]
    styles = list(zip(names, (FITTED, OF_LOGS), both, at, strict=True))
    figures = []
    for name in ("r0_ohm", "pulse_ohm"):
        lines = [
            _line(
                label,
                colour,
                np.multiply(socs, 100),
                [operating_points.read(p, name, soc, **x) for soc in socs],
            )
            for label, colour, p, x in styles
            for socs in [operating_points.circuit_socs(p)]
        ]
        figures.append(plot("SOC / %", quantity(name).header, lines))
    soc = operating_points.middle_soc(both[0])
    lines = [
        _line(label, colour, _PULSES_S, [pulse_resistance(p, soc, t, **x) for t in _PULSES_S])
        for label, colour, p, x in styles
    ]
    figures.append(
        plot(f"Length of a pulse / s, at SOC {100 * soc:.0f} %", "Resistance / mΩ", lines, logX=True)
    )
    return Beside(TextTable("", ("", *names), rows), figures, _errors(both, names, logs))


def _line(label: str, colour: str, x: Sequence[float] | np.ndarray, values: Sequence[Value]) -> Figure:
    value, sigma, _ = 1e3 * np.array(values).T
    return trace(label, colour, BOTH, x, value, sigma=sigma)


def _errors(both: Sequence[ParameterSet], names: Sequence[str], logs: Sequence[Log | None]) -> TextTable:
    """Both start each log equally far below full."""
    of_spectra, of_logs = both
    rows = []
    for run, log in zip(of_logs.provenance.runs if of_logs.provenance else (), logs, strict=True):
        if log is not None and log.voltage_v is not None:
            soc0 = 1.0 - (1.0 - run.soc0) * of_logs.capacity_ah / of_spectra.capacity_ah
            runs = simulate_from(of_spectra, log, soc0), replay(of_logs, log, run)
            known = ~np.isnan(log.voltage_v)
            rows.append(
                (run.name, *(f"{1e3 * rms((one.voltage_v - log.voltage_v)[known]):.1f}" for one in runs))
            )
    return TextTable(
        "Voltage RMSE in mV, over all rows", ("Log", names[0], f"{names[1]} (fitted to it)"), rows
    )
