"""The OCV as the filters read it: with its slopes, and over the capacity where the set knows that."""

import numpy as np

from charkit.model.arrays import Floats
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.layout import OCV
from charkit.model.lookup import Grid
from charkit.model.packed import Cell, pack

# Columns after those of `Cell.voltages`. The last two are resistances, as shares of those at the set's SOH.
SLOPE, BY_CAPACITY, AGED_R0, AGED_PAIRS = range(4, 8)
SLOPE_SOC = 0.04  # half the span of a secant: the wiggles of a measured curve would pass for information
_SLOPE_CAPACITY = 0.1  # the same, as a share of the capacity
_TANGENT_SOC = 1e-7


def pack_for_filter(params: ParameterSet, textbook: bool, over_soh: bool) -> Cell:
    """The voltages do not depend on current, so that axis holds the capacity, as a share of the set's."""
    cell = pack(params)
    own, ocv = cell.voltages, params.tables["ocv_v"]
    shares, values, stages = np.ones(1), own.values, [params]
    if over_soh and len(sohs := ocv.axes.get("soh", ())) > 1:
        stages = [params.at_soh(soh) for soh in sohs]
        shares = _capacity_shares(params, stages, np.asarray(sohs))
        values = np.concatenate([pack(stage).voltages.values for stage in stages], axis=1)
    reach = _TANGENT_SOC if textbook else SLOPE_SOC
    soc = np.unique(np.clip([own.soc - reach, own.soc, own.soc + reach], own.soc[0], own.soc[-1]).round(12))
    low = np.maximum(np.minimum(soc - reach, soc[-1] - 2.0 * reach), soc[0])
    high = np.minimum(low + 2.0 * reach, soc[-1])
    here, below, above = (_resampled(values, own.soc, points) for points in (soc, low, high))
    slope = (above - below)[..., OCV] / (high - low)
    by_capacity = _by_capacity(here[..., OCV], shares, textbook)
    aged = np.array([_resistances(stage, soc) for stage in stages]) / _resistances(params, soc)
    aged = np.broadcast_to(aged, (*slope.shape, 2))
    columns = np.concatenate([here, slope[..., None], by_capacity[..., None], aged], axis=-1)
    return cell._replace(voltages=Grid(own.temperature_c, shares, soc, np.ascontiguousarray(columns), False))


def _by_capacity(ocv_v: Floats, shares: Floats, textbook: bool) -> Floats:
    """Check-ups that lie close differ mostly by their errors, so this is the slope of a line through many."""
    if len(shares) == 1:
        return np.zeros(ocv_v.shape)
    slopes = np.gradient(ocv_v, shares, axis=1)
    for n, share in enumerate(() if textbook else shares):
        near = np.flatnonzero(abs(shares - share) <= _SLOPE_CAPACITY)
        if len(near) > 2:
            apart = shares[near] - shares[near].mean()
            slopes[:, n] = np.tensordot(ocv_v[:, near], apart, (1, 0)) / (apart @ apart)
    return np.asarray(slopes)


def resistance_over_soc(params: ParameterSet, number: int, soc: Floats) -> Floats:
    """At the set's own temperature, and no current."""
    table = params._table_at(f"r{number}_ohm", params._reference() | {"current_a": 0.0})
    return np.interp(soc, table.axes.get("soc", [0.0]), np.atleast_1d(table.value))


def _resistances(params: ParameterSet, soc: Floats) -> Floats:
    """R0, and the sum of the pairs', as [SOC][2]."""
    r0_ohm, *pairs_ohm = (resistance_over_soc(params, j, soc) for j in range(params.rc_pairs + 1))
    return np.column_stack([r0_ohm, np.sum(pairs_ohm or [r0_ohm], axis=0)])


def _capacity_shares(params: ParameterSet, stages: list[ParameterSet], sohs: Floats) -> Floats:
    capacities = np.array([stage.capacity_ah for stage in stages]) / params.capacity_ah
    return capacities if (np.diff(capacities) > 0.0).all() else sohs / (params.soh or 1.0)


def _resampled(values: Floats, soc: Floats, points: Floats) -> Floats:
    low = np.clip(np.searchsorted(soc, points, side="right") - 1, 0, len(soc) - 2)
    weight = ((points - soc[low]) / (soc[low + 1] - soc[low]))[:, None]
    return np.asarray(values[:, :, low] + weight * (values[:, :, low + 1] - values[:, :, low]))
