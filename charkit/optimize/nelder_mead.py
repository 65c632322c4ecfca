"""scipy's bounded Nelder-Mead simplex, restarted until it stops improving."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from charkit.model.arrays import Floats
from charkit.optimize.result import Minimum

_MAX_RESTARTS = 8
_MAX_EVALUATIONS = 1000  # of one simplex, for each dimension
_COST_SPREAD = 1e-3  # χ²: a simplex ends when its corners' costs are this close
_MIN_GAIN = 1e-2  # χ²: a restart that gains less has confirmed the minimum


def nelder_mead(
    chi_square: Callable[[Floats], float], start: Floats, bounds: Floats, steps: Floats
) -> Minimum:
    """`steps` are the edges of each new simplex.

    A simplex can collapse short of the minimum, so a new one is built at its end until that gains nothing.
    """
    point, cost = start, chi_square(start)
    if not len(start):
        return Minimum(point, cost, True)
    options: dict[str, object] = {"adaptive": True, "xatol": np.inf, "fatol": _COST_SPREAD}
    for _ in range(_MAX_RESTARTS):
        below, above = bounds - point
        edges = np.where(above >= -below, np.minimum(above, steps), np.maximum(below, -steps))
        simplex = np.vstack([point, point + np.diag(edges)])
        options |= {"initial_simplex": simplex, "maxfev": _MAX_EVALUATIONS * len(point)}
        end = minimize(chi_square, point, method="Nelder-Mead", bounds=bounds.T, options=options)
        point, cost, gain = end.x, float(end.fun), cost - end.fun
        if gain < _MIN_GAIN:
            return Minimum(point, cost, True)
    return Minimum(point, cost, False)
