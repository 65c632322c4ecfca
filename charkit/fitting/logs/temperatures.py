"""The temperatures at which the tables get values of their own."""

from collections.abc import Sequence

import numpy as np

from charkit.fitting.logs.binning import Record
from charkit.model.arrays import Floats

ROOM_C = 25.0
_APART_K = 5.0
_MARGIN_K = 10.0
_SOC_CELL = 0.1


def bin_temperatures(records: Sequence[Record]) -> list[Floats]:
    """A log without a temperature is taken at that of the log which is nearest to room temperature."""
    usual = [_usual_c(record) for record in records if record.temperature_c is not None] or [ROOM_C]
    return [
        np.full(len(r.starts), min(usual, key=lambda one: abs(one - ROOM_C)))
        if r.temperature_c is None
        else r.temperature_c
        for r in records
    ]


def find_levels(records: Sequence[Record], socs: Sequence[Floats]) -> Floats:
    """One for each group of logs, and one where a log warms or cools well beyond those.

    There are none unless the data tells temperature from SOC, which a log that only warms as it
    discharges does not. `socs` are those of the bins.
    """
    known = [
        (r, r.temperature_c, soc) for r, soc in zip(records, socs, strict=True) if r.temperature_c is not None
    ]
    if not known:
        return np.zeros(0)
    groups: list[list[float]] = []
    for usual in sorted(_usual_c(record) for record, _, _ in known):
        if not groups or usual - np.mean(groups[-1]) >= _APART_K:
            groups.append([])
        groups[-1].append(usual)
    levels = [float(np.mean(group)) for group in groups]
    weight, temperature_c, soc = (
        np.concatenate(column) for column in zip(*((r.evidence, t, z) for r, t, z in known), strict=True)
    )
    low, high = _quantiles(temperature_c, weight, (0.02, 0.98))
    if len(levels) > 1:
        beyond = [end for end in (low, high) if not levels[0] - _MARGIN_K < end < levels[-1] + _MARGIN_K]
        return np.sort([*levels, *beyond])
    if high - low < _APART_K:
        return np.zeros(0)
    cell = np.floor((soc - soc.min()) / _SOC_CELL)
    ranges = [
        np.ptp(_quantiles(temperature_c[cell == c], weight[cell == c], (0.1, 0.9)))
        for c in np.unique(cell[weight > 0])
    ]
    if np.median(ranges) < _APART_K:
        return np.zeros(0)
    return np.linspace(low, high, 2 + int((high - low) / (3.0 * _MARGIN_K)))


def with_margins(levels: Floats) -> Floats:
    """The breakpoints of the circuit's tables. The outer two carry Arrhenius on, for self-heating."""
    return np.r_[levels[0] - _MARGIN_K, levels, levels[-1] + _MARGIN_K] if len(levels) else levels


def _usual_c(record: Record) -> float:
    assert record.temperature_c is not None
    return float(_quantiles(record.temperature_c, record.evidence, (0.5,))[0])


def _quantiles(values: Floats, weights: Floats, shares: tuple[float, ...]) -> Floats:
    return np.quantile(values, shares, weights=weights, method="inverted_cdf")
