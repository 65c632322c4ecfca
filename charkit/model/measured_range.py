"""Saying when a result was computed outside the range that a set was measured on."""

import numpy as np

from charkit.model.arrays import Bools, Floats
from charkit.model.data.conditions import SAME_TEMPERATURE_K
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet

# How far past the measured range still counts as inside it, and how to print a position.
_AXES = {
    "soc": (0.005, "SOC", "{:.3f}"),
    "temperature_c": (SAME_TEMPERATURE_K, "temperature", "{:.1f} °C"),
    "current_a": (0.0, "current", "{:.3g} A"),
}


def find_clamped(params: ParameterSet, log: Log, soc: Floats) -> tuple[Bools, tuple[str, ...]]:
    """The rows at which tables held their edge values, and a sentence for each axis that was left."""
    positions = {"soc": soc, "temperature_c": log.temperature_c, "current_a": log.current_a}
    clamped = np.zeros(len(log), dtype=bool)
    notes = []
    for axis, (margin, label, form) in _AXES.items():
        values, limits = positions[axis], _range(params, axis)
        if values is None or limits is None:
            continue
        beyond = np.maximum(limits[0] - values, values - limits[1])
        outside = beyond > margin
        if outside.any():
            clamped |= outside
            low, high, worst = (form.format(x) for x in (*limits, values[np.nanargmax(beyond)]))
            tabled = any(axis in table.axes for table in params.tables.values())
            effect = "its tables were clamped" if tabled else f"it does not depend on {label}, so may be off"
            notes.append(
                f"{label} reaches {worst}, outside the set's range of {low} to {high}; "
                f"{effect} in {outside.sum()} of {len(log)} rows"
            )
    return clamped, tuple(notes)


def _range(params: ParameterSet, axis: str) -> tuple[float, float] | None:
    ranges = [(t.axes[axis][0], t.axes[axis][-1]) for t in params.tables.values() if axis in t.axes]
    if axis in params.measured:
        return params.measured[axis]
    ranges = [(low, high) for low, high in ranges if high > low]
    return (max(low for low, _ in ranges), min(high for _, high in ranges)) if ranges else None
