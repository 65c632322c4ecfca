"""What a target cannot hold of a model, and what that costs on a standard load."""

import math
from collections.abc import Callable, Collection
from copy import copy

import numpy as np

from charkit.export.content import Dropped
from charkit.model.arrays import rms
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.table import Table
from charkit.model.elements import elements
from charkit.model.elements.declaration import Element
from charkit.model.simulate import simulate

Tables = dict[str, Table]
Cut = Callable[[Tables], Tables]

TOGETHER = "all of these together"
# As (C-rate, seconds).
_ROUND = ((-1.0, 120), (0.0, 60), (-2.0, 30), (1.0, 30), (-0.5, 180), (0.5, 60), (-1.0, 30), (0.0, 90))
_CUT_OFF = 0.9  # of the lowest OCV
_ROUNDING_V = 1e-9  # a smaller difference is no loss
_ROUND_SOC = -sum(rate * seconds for rate, seconds in _ROUND) / 3600.0
_SOC_RANGE = (0.1, 0.9)


def standard_load(params: ParameterSet) -> tuple[Log, float]:
    """Mixed pulses in steps of 1 s, from 90 down to 10 % SOC or as far as was measured; and the first SOC.

    It ends early where the cell would be cut off, since a model says nothing of what lies beyond.
    """
    low, high = np.clip(params.measured.get("soc", _SOC_RANGE), *_SOC_RANGE)
    rounds = max(math.floor((high - low) / _ROUND_SOC + 1e-9), 1)
    rates, seconds = zip(*_ROUND, strict=True)
    current_a = params.capacity_ah * np.r_[0.0, np.tile(np.repeat(rates, seconds), rounds)]
    load = Log(np.arange(len(current_a), dtype=float), current_a)
    empty = simulate(params, load, float(high)).voltage_v < _CUT_OFF * params.ocv.voltage_v[0]
    return load[: max(int(empty.argmax()), sum(seconds))] if empty.any() else load, float(high)


def _without(names: Collection[str]) -> Cut:
    return lambda tables: {name: table for name, table in tables.items() if name not in names}


def at_current(current_a: float) -> Cut:
    return lambda tables: {name: table._fixed({"current_a": current_a}) for name, table in tables.items()}


def costs(params: ParameterSet, held: Collection[str], *other: tuple[str, Cut]) -> list[Dropped]:
    """Of each cut that changes the voltage at the set's own temperature, and of all together.

    A target names the optional elements that it holds, so any other, even a new one, counts as dropped.
    """
    lacking = (one for one in elements(params.rc_pairs) if one.is_optional and one.name not in held)
    cuts = dict(other) | {_part(one): _without([x.name for x in one.parameters]) for one in lacking}
    own = dict(params.tables)
    found = [one for part, cut in cuts.items() if cut(own) != own and (one := _cost(params, part, cut(own)))]
    for cut in cuts.values():
        own = cut(own)
    return [*found, total] if len(found) > 1 and (total := _cost(params, TOGETHER, own)) else found


def _part(element: Element) -> str:
    return element.name if element.name == "hysteresis" else f"the {element.name}"


def _cost(params: ParameterSet, part: str, tables: Tables) -> Dropped | None:
    lesser = copy(params)
    lesser._tables = tables  # unchecked, since at one current the pairs need not run from fast to slow
    load, soc0 = standard_load(params)
    error_v = simulate(lesser, load, soc0).voltage_v - simulate(params, load, soc0).voltage_v
    rms_v, max_v = rms(error_v), float(abs(error_v).max())
    return Dropped(part=part, rms_v=rms_v, max_v=max_v, soh=params.soh) if max_v > _ROUNDING_V else None
