"""Stored sets, side by side."""

import math
from typing import Any

from charkit.errors import InputError, require_fraction
from charkit.lab.lab import Lab
from charkit.lab.records import stored_set
from charkit.lab.results import record
from charkit.model.data.parameter_set import SCALARS, VOLTAGES, ParameterSet
from charkit.model.data.table import Value
from charkit.model.derived.pulse_resistance import pulse_resistance
from charkit.report.content import operating_points
from charkit.report.text import MISSING, TextTable, number, quantity, with_sigma

_SOCS = (0.2, 0.5, 0.8)
_AXES = {"temperature_c": "temperature", "current_a": "current", "soh": "SOH"}


def compare_sets(
    lab: Lab,
    choices: list[tuple[str | None, int | None]],
    socs: list[float] | None,
    temperature_c: float | None = None,
) -> tuple[dict[str, Any], TextTable]:
    """Each choice is a cell's name or a set's id."""
    if len(choices) < 2:
        raise InputError("a comparison needs at least two; `charkit show` shows one")
    socs = socs or list(_SOCS)
    for soc in socs:
        require_fraction("--soc", soc)
    stored, all_params = zip(*(stored_set(lab, *choice) for choice in choices), strict=True)
    if temperature_c is not None:
        for one, params in zip(stored, all_params, strict=True):
            _move_to(one["id"], params, temperature_c)

    def plain(label: str, texts: list[str]) -> list[str]:
        return [label, texts[0], *(cell for text in texts[1:] for cell in (text, ""))]

    rows = [
        plain("Cell", [one["cell"] for one in stored]),
        plain("SOH, %", [number(one["soh"], ".1f", 100) for one in stored]),
        plain("Temperature, °C", [number(params.temperature_c, ".1f") for params in all_params]),
        plain("RC pairs", [str(one["rc_pairs"]) for one in stored]),
    ]
    axes = [[label for axis, label in _AXES.items() if operating_points.points(p, axis)] for p in all_params]
    if any(axes):
        rows.append(plain("Tables also over", [", ".join(labels) or MISSING for labels in axes]))

    def add(name: str, where: str, values: list[Value | None]) -> None:
        shown = quantity(name)
        rows.append(_row(shown.symbol + where + f", {shown.unit}" * bool(shown.unit), values, shown.scale))
        if any(value and value.spread for value in values):
            sizes = [value.spread * shown.scale if value else None for value in values]
            rows.append(plain("  spread", [number(size, ".3g") for size in sizes]))

    names = list(dict.fromkeys(name for params in all_params for name in params.tables))
    # Pairs of different circuits do not correspond, but the response to a pulse does.
    if len({params.rc_pairs for params in all_params}) > 1:
        names = [name for name in names if name in (*SCALARS, *VOLTAGES, "r0_ohm")]
    for name in (name for name in SCALARS if name in names):
        add(name, "", [params.at().get(name) for params in all_params])
    points = [[p.at(soc) | {"pulse_ohm": pulse_resistance(p, soc)} for p in all_params] for soc in socs]
    for soc, at_soc in zip(socs, points, strict=True):
        where = f" at {100 * soc:g} %" + " (clamped)" * any(_outside(params, soc) for params in all_params)
        for name in (name for name in (*names, "pulse_ohm") if name not in SCALARS):
            add(name, where, [point.get(name) for point in at_soc])

    data = [record("sets", one) for one in stored]
    for one, params, own in zip(data, all_params, zip(*points, strict=True), strict=True):
        values = ({name: value._asdict() for name, value in at.items()} for at in own)
        one["temperature_c"] = params.temperature_c
        one["at"] = [{"soc": soc, **at} for soc, at in zip(socs, values, strict=True)]
    headers = [
        "",
        f"Set {stored[0]['id']}",
        *(x for one in stored[1:] for x in (f"Set {one['id']}", "Change")),
    ]
    return {"sets": data}, TextTable("Sets ± σ", headers, rows)


def _move_to(set_id: int, params: ParameterSet, temperature_c: float) -> None:
    if not operating_points.reaches(params, temperature_c):
        remedy = f"`charkit show set {set_id}` gives its range"
        raise InputError(f"set {set_id} says nothing of {temperature_c:g} °C", remedy=remedy)
    if operating_points.points(params, "temperature_c"):
        params.temperature_c = temperature_c


def _outside(params: ParameterSet, soc: float) -> bool:
    return not params.ocv.soc[0] <= soc <= params.ocv.soc[-1]


def _row(label: str, values: list[Value | None], scale: float) -> list[str]:
    texts = [with_sigma(v.value * scale, v.sigma * scale) if v else MISSING for v in values]
    row = [label, texts[0]]
    for text, value in zip(texts[1:], values[1:], strict=True):
        row += [text, _change(values[0], value)]
    return row


def _change(first: Value | None, other: Value | None) -> str:
    if first is None or other is None or first.value == 0.0:
        return ""
    sigma = math.hypot(first.sigma, other.sigma)
    difference = other.value - first.value
    in_sigmas = f" ({abs(difference) / sigma:.1f}σ)" if sigma else ""
    return f"{100 * difference / first.value:+.1f} %{in_sigmas}"
