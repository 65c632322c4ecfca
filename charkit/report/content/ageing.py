"""What is shown of a cell's check-ups over its life."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from charkit.model.data.conditions import ROOM_C, SAME_TEMPERATURE_K
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.table import Value
from charkit.report.content import operating_points
from charkit.report.content.provenance import fit_rmse_v
from charkit.report.content.set_tables import shown
from charkit.report.text import Columns, Row, TextTable, number, quantity, table_of

SOC = 0.5  # where check-ups are compared: resistances vary least with SOC there


class CheckupValues(NamedTuple):
    """A check-up's set, read at `SOC` and at the temperature of its series."""

    set_id: int
    name: str
    params: ParameterSet
    soh: float
    series: int  # sets that can be compared are of one series, and the main one is 0
    at: Mapping[str, float]
    number: int  # within its series, from 1
    values: Mapping[str, Value]
    rmse_v: float | None  # on the logs that it was fitted to


def read_all(sets: Sequence[tuple[int, str, ParameterSet]], rated_ah: float) -> list[CheckupValues]:
    """Each set comes with its id and name. SOH is by the present rating, whatever a set was stored with."""
    places = {
        n: (series, at, number)
        for series, (at, members) in enumerate(_by_temperature([params for _, _, params in sets]))
        for number, n in enumerate(members, start=1)
    }
    aged = []
    for n, (set_id, name, params) in enumerate(sets):
        at = places[n][1]
        values = {key: operating_points.read(params, key, SOC, **at) for key in operating_points.AGEING}
        soh = params.capacity_ah / rated_ah
        aged.append(CheckupValues(set_id, name, params, soh, *places[n], values, fit_rmse_v(params)))
    return aged


def remarks(checkups: Sequence[CheckupValues]) -> list[str]:
    notes = []
    if len(pairs := sorted({one.params.rc_pairs for one in checkups})) > 1:
        counts = f"{pairs[0]} to {pairs[-1]} RC pairs"
        notes.append(f"the sets have {counts}, so compare the 10 s resistance, not R0")
    if short := [one for one in checkups if not one.params.ocv.soc[0] <= SOC <= one.params.ocv.soc[-1]]:
        notes.append(
            f"{len(short)} of {len(checkups)} sets, first set {short[0].set_id}, do not reach "
            f"SOC {100 * SOC:g} %, and show their edge values"
        )
    return notes


def facts(cell: Row, checkups: Sequence[CheckupValues]) -> TextTable:
    main = [one for one in checkups if one.series == 0]
    first, last = main[0], main[-1]

    def change(name: str) -> str:
        before, after = first.values[name], last.values[name]
        text = f"{shown(name, before)} to {shown(name, after)} {quantity(name).unit}"
        return f"{text} ({after.value / before.value - 1:+.1%})".replace("%", " %")

    others = len(checkups) - len(main)
    rows = [
        ("Check-ups", str(len(main)) + f", and {others} sets at other temperatures" * (others > 0)),
        ("Rated capacity", number(cell["rated_capacity_ah"], unit="Ah")),
        ("Compared at", ", ".join([f"SOC {100 * SOC:g} %", *(f"{x:.0f} °C" for x in first.at.values())])),
        ("SOH", f"{100 * first.soh:.1f} to {100 * last.soh:.1f} %"),
        *((quantity(name).symbol, change(name)) for name in ("capacity_ah", *operating_points.RESISTANCES)),
    ]
    return TextTable(f"Ageing of {cell['name']}", (), rows)


def table(checkups: Sequence[CheckupValues]) -> TextTable:
    columns: Columns = {"Check-up": lambda one: one.name, "Set": lambda one: one.set_id}
    columns["SOH / %"] = lambda one: f"{100 * one.soh:.1f}"
    columns |= {quantity(name).header: partial(_shown, name) for name in operating_points.AGEING}
    columns["Temperature / °C"] = lambda one: number(one.params.temperature_c, ".1f")
    columns[quantity("rmse_v").header] = lambda one: number(one.rmse_v, ".1f", 1e3)
    return table_of(f"Check-ups ± σ, at SOC {100 * SOC:g} %", checkups, columns)


def _shown(name: str, checkup: CheckupValues) -> str:
    return shown(name, checkup.values[name])


def _by_temperature(sets: Sequence[ParameterSet]) -> list[tuple[dict[str, float], list[int]]]:
    """The temperature that most sets cover, with those sets; then the same of the rest."""
    remaining = {n: params.temperature_c for n, params in enumerate(sets) if params.temperature_c is not None}
    series: list[tuple[dict[str, float], list[int]]] = []
    while remaining:
        covered = {
            float(x): [n for n in remaining if operating_points.reaches(sets[n], x)]
            for x in set(map(round, remaining.values()))
        }
        usual_c = float(np.median(list(remaining.values())))
        # Between equals, the chamber setting nearest to room temperature wins, and then the median.
        steps = {x: abs(x - ROOM_C) // (2 * SAME_TEMPERATURE_K) for x in covered}
        best = max(covered, key=lambda x: (len(covered[x]), -steps[x], -abs(x - usual_c)))
        series.append(({"temperature_c": best}, covered[best]))
        remaining = {n: x for n, x in remaining.items() if n not in covered[best]}
    at, main = series[0] if series else ({}, [])
    unknown = [n for n, params in enumerate(sets) if params.temperature_c is None]
    return [(at, sorted(main + unknown)), *series[1:]]
