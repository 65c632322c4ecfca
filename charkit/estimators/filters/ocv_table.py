"""The OCV as the filters read it: with its slopes, and over the capacity where the set knows that."""

from typing import NamedTuple

import numpy as np

from charkit.estimators.filters.thresholds import SECANT_SOC
from charkit.model.arrays import Floats
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.layout import OCV, VOLTAGES, circuit_names, resistance_columns
from charkit.model.packed import Cell, pack

# The last two are resistances, as shares of those at the set's SOH.
_ADDED = ("slope_v", "by_capacity_v", "aged_r0", "aged_pairs")
COLUMNS = (*VOLTAGES, *(name.removesuffix("_v") + "_sigma_v" for name in VOLTAGES), *_ADDED)
SLOPE, BY_CAPACITY, AGED_R0, AGED_PAIRS = map(COLUMNS.index, _ADDED)
_SECANT_CAPACITY = 0.1  # as SECANT_SOC, as a share of the capacity
_TANGENT_SOC = 1e-7  # the textbook's slope is that of the table itself


class OcvTable(NamedTuple):
    """`values[temperature, capacity, soc, column]`. The capacity is a share of the set's."""

    temperature_c: Floats
    capacity: Floats
    soc: Floats
    values: Floats


def ocv_table(params: ParameterSet, cell: Cell, textbook: bool, over_soh: bool) -> OcvTable:
    own, ocv = cell.voltages, params.tables["ocv_v"]
    shares, values, stages = np.ones(1), own.values, [params]
    if over_soh and len(sohs := ocv.axes.get("soh", ())) > 1:
        stages = [params.at_soh(soh) for soh in sohs]
        shares = _capacity_shares(params, stages, np.asarray(sohs))
        values = np.concatenate([pack(stage).voltages.values for stage in stages], axis=1)
    reach = _TANGENT_SOC if textbook else SECANT_SOC
    soc = np.unique(np.clip([own.soc - reach, own.soc, own.soc + reach], own.soc[0], own.soc[-1]).round(12))
    low = np.maximum(np.minimum(soc - reach, soc[-1] - 2.0 * reach), soc[0])
    high = np.minimum(low + 2.0 * reach, soc[-1])
    here, below, above = (_resampled(values, own.soc, points) for points in (soc, low, high))
    slope = (above - below)[..., OCV] / (high - low)
    by_capacity = _by_capacity(here[..., OCV], shares, textbook)
    aged = np.array([_resistances(stage, soc) for stage in stages]) / _resistances(params, soc)
    aged = np.broadcast_to(aged, (*slope.shape, 2))
    columns = np.concatenate([here, slope[..., None], by_capacity[..., None], aged], axis=-1)
    return OcvTable(own.temperature_c, shares, soc, np.ascontiguousarray(columns))


def _by_capacity(ocv_v: Floats, shares: Floats, textbook: bool) -> Floats:
    """Check-ups that lie close differ mostly by their errors, so this is the slope of a line through many."""
    if len(shares) == 1:
        return np.zeros(ocv_v.shape)
    slopes = np.gradient(ocv_v, shares, axis=1)
    for n, share in enumerate(() if textbook else shares):
        near = np.flatnonzero(abs(shares - share) <= _SECANT_CAPACITY)
        if len(near) > 2:
            apart = shares[near] - shares[near].mean()
            slopes[:, n] = np.tensordot(ocv_v[:, near], apart, (1, 0)) / (apart @ apart)
    return np.asarray(slopes)


def resistances_over_soc(params: ParameterSet, soc: Floats) -> list[Floats]:
    """R0, then each pair's, at the set's own temperature and no current."""
    point, names = params._reference() | {"current_a": 0.0}, circuit_names(params.rc_pairs)
    tables = (params._table_at(names[column], point) for column in resistance_columns(params.rc_pairs))
    return [np.interp(soc, table.axes.get("soc", [0.0]), np.atleast_1d(table.value)) for table in tables]


def _resistances(params: ParameterSet, soc: Floats) -> Floats:
    """R0, and the sum of the pairs', as [SOC][2]."""
    r0_ohm, *pairs_ohm = resistances_over_soc(params, soc)
    return np.column_stack([r0_ohm, np.sum(pairs_ohm or [r0_ohm], axis=0)])


def _capacity_shares(params: ParameterSet, stages: list[ParameterSet], sohs: Floats) -> Floats:
    capacities = np.array([stage.capacity_ah for stage in stages]) / params.capacity_ah
    return capacities if (np.diff(capacities) > 0.0).all() else sohs / (params.soh or 1.0)


def _resampled(values: Floats, soc: Floats, points: Floats) -> Floats:
    low = np.clip(np.searchsorted(soc, points, side="right") - 1, 0, len(soc) - 2)
    weight = ((points - soc[low]) / (soc[low + 1] - soc[low]))[:, None]
    return np.asarray(values[:, :, low] + weight * (values[:, :, low + 1] - values[:, :, low]))
