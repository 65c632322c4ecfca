"""The OCV as the filters read it: with its slopes, and over the capacity where the set knows that."""

import numpy as np

from charkit.model.arrays import Floats
from charkit.model.circuit import OCV, Cell, Grid
from charkit.model.packing import pack
from charkit.model.parameters import ParameterSet

SLOPE, BY_CAPACITY = 4, 5  # columns after those of `Cell.voltages`
SLOPE_SOC = 0.04  # half the span of a secant: the wiggles of a measured curve would pass for information
_TANGENT_SOC = 1e-7


def pack_for_filter(params: ParameterSet, textbook: bool, over_soh: bool) -> Cell:
    """The voltages do not depend on current, so that axis holds the capacity, as a share of the set's."""
    cell = pack(params)
    own, ocv = cell.voltages, params.tables["ocv_v"]
    shares, values = np.ones(1), own.values
    if over_soh and len(sohs := ocv.axes.get("soh", ())) > 1:
        shares = _capacity_shares(params, np.asarray(sohs))
        values = np.concatenate([pack(params.at_soh(soh)).voltages.values for soh in sohs], axis=1)
    reach = _TANGENT_SOC if textbook else SLOPE_SOC
    soc = np.unique(np.clip([own.soc - reach, own.soc, own.soc + reach], own.soc[0], own.soc[-1]).round(12))
    low = np.maximum(np.minimum(soc - reach, soc[-1] - 2.0 * reach), soc[0])
    high = np.minimum(low + 2.0 * reach, soc[-1])
    here, below, above = (_resampled(values, own.soc, points) for points in (soc, low, high))
    slope = (above - below)[..., OCV] / (high - low)
    by_capacity = np.gradient(here[..., OCV], shares, axis=1) if len(shares) > 1 else np.zeros(slope.shape)
    columns = np.concatenate([here, slope[..., None], by_capacity[..., None]], axis=-1)
    return cell._replace(voltages=Grid(own.temperature_c, shares, soc, np.ascontiguousarray(columns), False))


def _capacity_shares(params: ParameterSet, sohs: Floats) -> Floats:
    capacities = np.array([params.at_soh(soh).capacity_ah for soh in sohs]) / params.capacity_ah
    return capacities if (np.diff(capacities) > 0.0).all() else sohs / (params.soh or 1.0)


def _resampled(values: Floats, soc: Floats, points: Floats) -> Floats:
    low = np.clip(np.searchsorted(soc, points, side="right") - 1, 0, len(soc) - 2)
    weight = ((points - soc[low]) / (soc[low + 1] - soc[low]))[:, None]
    return np.asarray(values[:, :, low] + weight * (values[:, :, low + 1] - values[:, :, low]))
