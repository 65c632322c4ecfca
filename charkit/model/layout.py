"""From a parameter set and a log to the plain arrays that kernels take."""

import numpy as np

from charkit.model.arrays import Floats, carried_on
from charkit.model.circuit import Cell, Grid
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import VOLTAGES, ParameterSet, circuit_names
from charkit.model.data.table import Table, Value

_GRID_AXES = ("temperature_c", "current_a", "soc")
_ABSENT = dict.fromkeys(("hysteresis_rate", "hysteresis_v", "surface_soc_per_v"), Table(0.0))
_ABSENT["coulombic_efficiency"] = Table(1.0)


def pack(params: ParameterSet) -> Cell:
    """The set at its own SOH. Its σ and spread are combined, since a filter has to allow for both."""
    return Cell(
        circuit=_grid(params, circuit_names(params.rc_pairs), arrhenius=True),
        voltages=_grid(params, list(VOLTAGES), arrhenius=False),
        rc_pairs=params.rc_pairs,
        capacity_ah=params.capacity_ah,
        efficiency=scalar(params, "coulombic_efficiency").value,
        hysteresis_rate=scalar(params, "hysteresis_rate").value,
        surface_per_v=scalar(params, "surface_soc_per_v").value,
    )


def scalar(params: ParameterSet, name: str) -> Value:
    table = _at_own_soh(params, name)
    return Value(float(table.value), float(table.sigma), float(table.spread))


def temperatures(params: ParameterSet, log: Log) -> Floats:
    """A temperature for every row: the last one measured, or the set's own until there is one."""
    own = 25.0 if params.temperature_c is None else params.temperature_c
    return np.full(len(log), own) if log.temperature_c is None else carried_on(log.temperature_c, own)


def _at_own_soh(params: ParameterSet, name: str) -> Table:
    if name not in params.tables:
        return _ABSENT[name]
    return params._table_at(name, {} if params.soh is None else {"soh": params.soh})


def _grid(params: ParameterSet, names: list[str], arrhenius: bool) -> Grid:
    tables = [_at_own_soh(params, name) for name in names]
    axes = [next((t.axes[axis].copy() for t in tables if axis in t.axes), np.zeros(1)) for axis in _GRID_AXES]
    values = np.empty((*map(len, axes), 2 * len(tables)))
    for column, table in enumerate(tables):
        shape = [len(table.axes[axis]) if axis in table.axes else 1 for axis in _GRID_AXES]
        values[..., column] = table.value.reshape(shape)
        values[..., column + len(tables)] = np.hypot(table.sigma, table.spread).reshape(shape)
    return Grid(axes[0], axes[1], axes[2], values, arrhenius)
