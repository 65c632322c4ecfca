"""How much each log, and each bin in it, counts in a fit."""

from typing import TYPE_CHECKING

import numpy as np

from charkit.model.arrays import Floats, Ints

if TYPE_CHECKING:
    from charkit.fitting.logs.fit_data import FitData

_SLOW_SHARE = 0.1  # of a dynamic test's weight: enough for what only a slow test shows, and no more
_STEEP_V, _SLOPE_SOC = 3.0, 0.005  # where the OCV is steeper, a slow test's small misalignment would dominate
_LEAST_SPAN = 0.05  # of SOC, which even a log at one SOC stands for
_SCORED_BINS, _SHARING_LOGS = 12_000, 3  # for all logs together, and a third of that for one
_WORTH_SAMPLING = 1.5  # times a log's share of those

_OUTLYING = 25.0  # times the mean square error of the main log at its temperature; a drive has up to that


def bin_weights(data: "FitData") -> Floats:
    """They add up to 1. At one temperature, dynamic tests count alike for each unit of SOC that they cover.

    Otherwise a pulse test's rests would outweigh any drive, although drives are what a set has to predict.
    """
    weight, soc, slow = np.concatenate([r.weight for r in data.records]), data.point["soc"], data.slow_bins
    if data.ocv and slow.any():
        slope_v = (data.ocv(soc + _SLOPE_SOC) - data.ocv(soc - _SLOPE_SOC)) / (2.0 * _SLOPE_SOC)
        weight /= 1.0 + slow * (slope_v / _STEEP_V) ** 2
    part = 2 * data.log_of_bin + slow  # each log has a dynamic part and a slow one
    totals = np.bincount(part, weight, 2 * len(data.records))
    spans = [np.ptp(soc[part == k]) + _LEAST_SPAN if total else 1.0 for k, total in enumerate(totals)]
    density = (totals / spans).reshape(-1, 2)
    wanted = np.empty(density.shape)
    for n, record in enumerate(data.records):
        usual = density[data.level_of_log == data.level_of_log[n], 0].max()
        usual = usual or density[density[:, 0] > 0.0, 0].min()
        slow_share = _SLOW_SHARE * (1.0 if data.dynamic[n] else data.slow_factor)
        wanted[n] = usual * record.importance * record.trust * np.array([1.0, slow_share])
    weight *= (wanted / np.where(density > 0.0, density, 1.0)).ravel()[part]
    return weight / weight.sum()


def sampled(weight: Floats, log_of_bin: Ints) -> Floats:
    """A drive's thousands of light bins repeat each other, so an even sample takes the weight of them all."""
    counts, scored = np.bincount(log_of_bin), weight.copy()
    most = _SCORED_BINS / max(len(counts), _SHARING_LOGS)
    for n in np.flatnonzero(counts > _WORTH_SAMPLING * most):
        unit = weight[log_of_bin == n].sum() / most
        light = (log_of_bin == n) & (weight < unit)
        scored[light] = unit * np.diff(np.floor(np.cumsum(weight[light]) / unit + 0.5), prepend=0.0)
    return scored


def trust_in(data: "FitData", errors_v: Floats) -> Floats:
    """A factor on each log's weight, from the errors that a fit has left in the bins.

    A slow test counts less if it fits worse than the others at its temperature, and any log if far worse.
    """
    logs, levels, dynamic = data.log_of_bin, data.level_of_log, data.dynamic
    weights: Floats = np.bincount(logs, data.bins_weight).astype(float)
    squares = np.bincount(logs, data.bins_weight * errors_v**2) / weights + 1e-18
    weights = weights / [record.trust for record in data.records]
    own = np.array([record.base_weight.sum() for record in data.records])
    trust = np.ones(len(weights))
    for level in np.unique(levels):
        here = levels == level
        peers = here & dynamic if (here & dynamic).any() else dynamic
        main = squares[np.argmax(peers * own * weights)]
        kept = np.minimum(_OUTLYING * main / squares, 1.0)
        trust[here] = kept[here]
        usual = np.average(squares[peers], weights=(weights * kept)[peers])
        trust[here & ~dynamic] = np.minimum(usual / squares[here & ~dynamic], 1.0)
    return trust
