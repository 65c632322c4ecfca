"""Finding the logs that are of another age than the rest, by their capacity."""

from dataclasses import replace

import numpy as np

from charkit.fitting.logs.fit_data import FitData
from charkit.fitting.logs.log_errors import DYNAMIC_SIGMAS
from charkit.fitting.logs.soc_alignment import correct_by_pilot
from charkit.fitting.options import Structure

_SUSPECT_SIGMAS = 3.0  # a capacity error beyond this many of the prior's σ is looked into
_FREE_SIGMA = 0.1  # of the capacity, for that closer look
_ANOTHER_AGE = 0.06  # of the capacity; a high rate or the cold can pass for less


def of_another_age(data: FitData, pilot: Structure) -> dict[int, float]:
    """Each dynamic test whose capacity is far from the usual one at its temperature, and their ratio."""
    if np.abs(data.errors.log_capacity[data.dynamic]).max() < _SUSPECT_SIGMAS * DYNAMIC_SIGMAS.log_capacity:
        return {}
    data = correct_by_pilot(replace(data, capacity_sigma=_FREE_SIGMA), pilot)
    errors, found = data.errors.log_capacity, {}
    weights = np.array([record.importance * record.base_weight.sum() for record in data.records])
    for level in np.unique(data.level_of_log[data.dynamic]):
        logs = np.flatnonzero(data.dynamic & (data.level_of_log == level))
        main = np.quantile(errors[logs], 0.5, weights=weights[logs], method="inverted_cdf")
        for n in logs[np.abs(errors[logs] - main) > _ANOTHER_AGE]:
            found[int(n)] = float(np.exp(errors[n] - main))
    return found
