"""Bounded nonlinear least squares on all unknowns at once."""

import numpy as np

from charkit.fitting.objective import Objective
from charkit.model.arrays import Bools, Floats
from charkit.optimize.levenberg_marquardt import descend
from charkit.optimize.result import Minimum

ROUGH, MEDIUM, FINE = 3e-3, 1e-3, 3e-5  # the relative fall of the cost at which a descent ends


def least_squares(
    objective: Objective, theta: Floats, tolerance: float, frozen: Bools | bool = False
) -> Minimum:
    count, point = objective.problem.ocv.stop, objective.to_point(theta)

    def gram_at(point: Floats) -> Floats:
        gram = objective.gram(objective.to_theta(point))
        for view in (gram, gram.T) if count else ():  # a rise of the OCV lifts all knots above it
            view[:count] = np.cumsum(view[count - 1 :: -1], axis=0)[::-1]
        return gram

    damped = np.arange(len(point)) >= objective.problem.linear
    found = descend(gram_at, point, np.where(frozen, point, objective.bounds), damped, tolerance)
    return found._replace(point=objective.to_theta(found.point))
