"""A set's tables at its own SOH, as the formats with look-up tables take them."""

from typing import NamedTuple

from charkit.model.arrays import Floats
from charkit.model.data.conditions import ROOM_C
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.layout import VOLTAGES, circuit_names
from charkit.model.packed import pack


class Gridded(NamedTuple):
    """`value` is [temperature][current][SOC]. An axis along which it does not change has one breakpoint."""

    temperature_c: Floats
    current_a: Floats
    soc: Floats
    value: Floats


def own_temperature_c(params: ParameterSet) -> float:
    return ROOM_C if params.temperature_c is None else float(params.temperature_c)


def gridded(params: ParameterSet) -> dict[str, Gridded]:
    """The OCV, the hysteresis, which may be zero, and the circuit."""
    cell, tables = pack(params), {}
    for grid, names in ((cell.voltages, VOLTAGES), (cell.circuit, circuit_names(params.rc_pairs))):
        for column, name in enumerate(names):
            value = squeezed(grid.values[..., column])
            axes = (points[:count] for points, count in zip(grid[:3], value.shape, strict=True))
            tables[name] = Gridded._make([*axes, value])
    return tables


def squeezed(values: Floats) -> Floats:
    """With a length of one on each axis along which nothing changes."""
    for axis in range(values.ndim):
        if (values == (first := values.take([0], axis))).all():
            values = first
    return values
