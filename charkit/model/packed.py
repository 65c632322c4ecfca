"""A parameter set as the plain arrays that the compiled code takes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from charkit.model.arrays import Floats, forward_filled
from charkit.model.data.conditions import ROOM_C
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.table import Table, Value
from charkit.model.elements import declared
from charkit.model.layout import SCALARS, VOLTAGES, circuit_names
from charkit.model.lookup import Grid

_GRID_AXES = ("temperature_c", "current_a", "soc")


class Cell(NamedTuple):
    """Each scalar parameter has a field of its own name."""

    circuit: Grid
    voltages: Grid
    rc_pairs: int
    capacity_ah: float
    coulombic_efficiency: float
    hysteresis_rate: float
    surface_soc_per_v: float


def pack(params: ParameterSet) -> Cell:
    """The set at its own SOH. Its σ and spread are combined, since a filter has to allow for both."""
    scalars: dict[str, Any] = {name: scalar(params, name).value for name in SCALARS}
    circuit, voltages = _grid(params, circuit_names(params.rc_pairs)), _grid(params, VOLTAGES)
    return Cell(circuit, voltages, params.rc_pairs, **scalars)


def scalar(params: ParameterSet, name: str) -> Value:
    table = _at_own_soh(params, name)
    return Value(float(table.value), float(table.sigma), float(table.spread))


def temperatures(params: ParameterSet, log: Log) -> Floats:
    """A temperature for every row: the last one measured, or the set's own until there is one."""
    own = ROOM_C if params.temperature_c is None else params.temperature_c
    return np.full(len(log), own) if log.temperature_c is None else forward_filled(log.temperature_c, own)


def _at_own_soh(params: ParameterSet, name: str) -> Table:
    if name not in params.tables:
        return Table(declared(name).neutral or 0.0)
    return params._table_at(name, {} if params.soh is None else {"soh": params.soh})


def _grid(params: ParameterSet, names: Sequence[str]) -> Grid:
    tables = [_at_own_soh(params, name) for name in names]
    axes = [next((t.axes[axis].copy() for t in tables if axis in t.axes), np.zeros(1)) for axis in _GRID_AXES]
    values = np.empty((*map(len, axes), 2 * len(tables)))
    for column, table in enumerate(tables):
        shape = [len(table.axes[axis]) if axis in table.axes else 1 for axis in _GRID_AXES]
        values[..., column] = table.value.reshape(shape)
        values[..., column + len(tables)] = np.hypot(table.sigma, table.spread).reshape(shape)
    return Grid(axes[0], axes[1], axes[2], values, declared(names[0]).arrhenius)
