"""Taking a θ over to a problem with other knots, or with more unknowns."""

from charkit.fitting.problem import Problem
from charkit.model.arrays import Floats
from charkit.model.data.table import interpolation_weights


def warm_start(theta: Floats, old: Problem, new: Problem, default: Floats) -> Floats:
    """What the old problem lacks, and the logs' corrections, come from `default`."""
    result = default.copy()
    if len(old.data.ocv_soc):
        result[new.ocv] = interpolation_weights(old.data.ocv_soc, new.data.ocv_soc) @ theta[old.ocv]
    if old.data.ocv_changes.size:
        weights = interpolation_weights(old.data.coarse_soc, new.data.coarse_soc)
        result[new.data.ocv_changes] = theta[old.data.ocv_changes] @ weights.T
    result[new.circuit] = theta[old.circuit] @ interpolation_weights(old.soc, new.soc).T
    if old.data.deviations.size and old.data.deviations.shape[0] == new.data.deviations.shape[0]:
        result[new.data.deviations] = (
            theta[old.data.deviations] @ interpolation_weights(old.data.coarse_soc, new.data.coarse_soc).T
        )
    for parameter, columns in old.columns.items():
        if parameter not in new.columns:
            continue
        if parameter.group == "voltage":
            weights = interpolation_weights(old.soc_of(parameter), new.soc_of(parameter))
            result[new.columns[parameter]] = theta[columns] @ weights.T
        elif parameter.group == "scalar" and columns.size:
            result[new.columns[parameter]] = theta[columns]
    lags = min(old.initial.shape[1], new.initial.shape[1])
    result[new.initial[:, :lags]] = theta[old.initial[:, :lags]]
    return result
