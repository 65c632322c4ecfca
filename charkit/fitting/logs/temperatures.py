"""The temperatures at which the tables get values of their own."""

import math
from collections.abc import Sequence

import numpy as np

from charkit.fitting.logs.binning import Record
from charkit.model.arrays import Floats
from charkit.model.data.conditions import ROOM_C, SAME_TEMPERATURE_K, group_by

_MARGIN_K = 10.0  # how far Arrhenius is trusted beyond a level: about what a cell heats itself by
_SWEEP_STEP_K = 30.0  # the most between the levels of one log that warms or cools
_RANGE, _CELL_RANGE = (0.02, 0.98), (0.1, 0.9)  # quantiles that leave stray temperatures out
_SOC_CELL = 0.1  # within it, a change of resistance is due to the temperature and not the SOC


def bin_temperatures(records: Sequence[Record]) -> list[Floats]:
    """A log without a temperature is taken at that of the log which is nearest to room temperature."""
    usual = [_usual_c(record) for record in records if record.temperature_c is not None] or [ROOM_C]
    assumed_c = min(usual, key=lambda one: abs(one - ROOM_C))
    return [
        np.full(len(r.starts), assumed_c) if r.temperature_c is None else r.temperature_c for r in records
    ]


def find_levels(records: Sequence[Record], socs: Sequence[Floats]) -> Floats:
    """One for each group of logs, and one where a log warms or cools well beyond those.

    There are none unless the data tells temperature from SOC, which a log that only warms as it
    discharges does not. `socs` are those of the bins.
    """
    known = [
        (r, r.temperature_c, soc) for r, soc in zip(records, socs, strict=True) if r.temperature_c is not None
    ]
    # Between the temperatures of dynamic tests, a slow one needs no tables of its own.
    dynamic_c = [_usual_c(r) for r, _, _ in known if r.is_dynamic] or [np.nan]
    known = [
        one for one in known if one[0].is_dynamic or not min(dynamic_c) < _usual_c(one[0]) < max(dynamic_c)
    ]
    if not known:
        return np.zeros(0)
    width_k = math.nextafter(SAME_TEMPERATURE_K, 0.0)  # set points of 20 and 25 °C are two
    groups = group_by((_usual_c(record) for record, _, _ in known), float, width_k)
    levels = [float(np.mean(group)) for group in groups]
    weight, temperature_c, soc = (
        np.concatenate(column) for column in zip(*((r.base_weight, t, z) for r, t, z in known), strict=True)
    )
    low, high = _quantiles(temperature_c, weight, _RANGE)
    if len(levels) > 1:
        beyond = [end for end in (low, high) if not levels[0] - _MARGIN_K < end < levels[-1] + _MARGIN_K]
        return np.sort([*levels, *beyond])
    if high - low < SAME_TEMPERATURE_K:
        return np.zeros(0)
    cell = np.floor((soc - soc.min()) / _SOC_CELL)
    ranges = [
        np.ptp(_quantiles(temperature_c[cell == c], weight[cell == c], _CELL_RANGE))
        for c in np.unique(cell[weight > 0])
    ]
    if np.median(ranges) < SAME_TEMPERATURE_K:
        return np.zeros(0)
    return np.linspace(low, high, 2 + int((high - low) / _SWEEP_STEP_K))


def with_margins(levels: Floats) -> Floats:
    """The breakpoints of the circuit's tables. The outer two carry Arrhenius on, for self-heating."""
    return np.r_[levels[0] - _MARGIN_K, levels, levels[-1] + _MARGIN_K] if len(levels) else levels


def _usual_c(record: Record) -> float:
    assert record.temperature_c is not None
    return float(_quantiles(record.temperature_c, record.base_weight, (0.5,))[0])


def _quantiles(values: Floats, weights: Floats, shares: tuple[float, ...]) -> Floats:
    return np.quantile(values, shares, weights=weights, method="inverted_cdf")
