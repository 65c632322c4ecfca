"""Finding the logs that are of another age than the rest, by their capacity."""

import math
from dataclasses import replace

import numpy as np

from charkit.fitting.logs.fit_data import FitData
from charkit.fitting.logs.log_errors import DYNAMIC_SIGMAS
from charkit.fitting.logs.soc_alignment import correct_by_pilot, pilot_for
from charkit.fitting.options import Structure
from charkit.fitting.solver.least_squares import ROUGH
from charkit.fitting.solver.solution import solve

_LEAST_SPAN = 0.6  # of SOC: a shorter log hardly shows its capacity
_FREE = DYNAMIC_SIGMAS._replace(log_capacity=0.1, series_ohm=0.5)  # the usual priors would hide the ageing
_ANOTHER_AGE = 0.06  # of the capacity; a high rate or the cold can pass for less
_CLEAR_RATIO = 0.7  # to which the free capacities must cut the error; else a poor OCV may explain them


def of_another_age(data: FitData, pilot: Structure) -> dict[int, float]:
    """Each dynamic test whose capacity is far from the usual one at its temperature, and their ratio."""
    long = data.dynamic & (np.array([np.ptp(soc) for soc in data.socs]) > _LEAST_SPAN)
    levels = np.flatnonzero(np.bincount(data.level_of_log[long]) > 1)
    if not len(levels):
        return {}
    groups = [np.flatnonzero(long & (data.level_of_log == level)) for level in levels]
    free = correct_by_pilot(replace(data, dynamic_sigmas=_FREE), pilot)
    errors, found = free.errors.log_capacity, {}
    weights = np.array([record.importance * record.base_weight.sum() for record in data.records])
    for logs in groups:
        main = np.quantile(errors[logs], 0.5, weights=weights[logs], method="inverted_cdf")
        for n in logs[np.abs(errors[logs] - main) > _ANOTHER_AGE]:
            found[int(n)] = float(np.exp(errors[n] - main))
    return found if found and _misfit(free, pilot) < _CLEAR_RATIO * _misfit(data, pilot) else {}


def _misfit(data: FitData, pilot: Structure) -> float:
    return math.sqrt(solve(data, pilot_for(data, pilot), ROUGH).cross_validation.fitted)
