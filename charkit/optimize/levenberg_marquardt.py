"""Bounded Levenberg-Marquardt on normal equations.

scipy's `least_squares` wants the Jacobian, which is never held here, and takes its SVD at every step.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dposv

from charkit.model.arrays import Bools, Floats
from charkit.optimize.result import Minimum

__all__ = ["Minimum", "bounded_step", "descend"]

_MOST_STEPS = 200
_CRAWL, _TELLING = 50, 1.0  # that many steps which gain less χ² follow a valley that the data leaves open
_LONGEST_STEP = 1.5  # of a logarithm
_MOST_PROJECTIONS = 8


def descend(
    gram_at: Callable[[Floats], Floats], point: Floats, bounds: Floats, damped: Bools, tolerance: float
) -> Minimum:
    """`gram_at` gives [J r]ᵀ[J r]. The search ends when a step gains only `tolerance` of the cost."""
    point = np.clip(point, *bounds)
    gram, damping, growth = gram_at(point), 0.0, 2.0
    least = 1e-5 * float(np.median(np.diag(gram)[:-1][damped])) if damped.any() else 0.0
    costs = []
    for _ in range(_MOST_STEPS):
        hessian, gradient, cost = gram[:-1, :-1], gram[:-1, -1], float(gram[-1, -1])
        costs.append(cost)
        if len(costs) > _CRAWL and costs[-_CRAWL] - cost < _TELLING:
            return Minimum(point, cost, True)
        step = bounded_step(hessian, np.where(damped, damping, 0.0), gradient, bounds - point)
        while np.abs(step[damped]).max(initial=0.0) > _LONGEST_STEP:
            damping = max(4.0 * damping, least)
            step = bounded_step(hessian, np.where(damped, damping, 0.0), gradient, bounds - point)
        promised = -float(step @ (2.0 * gradient + hessian @ step))
        if 0.0 <= promised < 0.1 * tolerance * cost or np.abs(step).max() < 1e-9:
            return Minimum(point, cost, True)
        trial = gram_at(point + step)
        gained = cost - float(trial[-1, -1])
        if gained > 0.0 and promised > 0.0:
            point, gram = np.clip(point + step, *bounds), trial
            if gained < tolerance * cost and gained > 0.25 * promised:
                return Minimum(point, cost - gained, True)
            damping, growth = damping * max(0.2, 1.0 - (2.0 * gained / promised - 1.0) ** 3), 2.0
            damping = max(damping, least) if gained < 0.25 * promised else damping
        elif growth > 1e3:  # no step is short enough: a kink of the cost, or its rounding
            return Minimum(point, cost, True)
        else:
            damping, growth = max(growth * damping, least), 2.0 * growth
    return Minimum(point, float(gram[-1, -1]), False)


def bounded_step(hessian: Floats, damping: Floats, gradient: Floats, room: Floats) -> Floats:
    """Newton's step. Unknowns that press against a bound, or would pass one, are held there."""
    matrix = hessian + np.diag(damping + 1e-12 * np.diag(hessian))
    step = np.zeros(len(gradient))
    free = ~(((room[0] >= 0.0) & (gradient >= 0.0)) | ((room[1] <= 0.0) & (gradient <= 0.0)))
    for _ in range(_MOST_PROJECTIONS):
        if not free.any():
            break
        step[free] = 0.0
        square, pull = matrix[free][:, free], (gradient + matrix @ step)[free]
        _, solved, failed = dposv(square, pull)
        step[free] = -(np.linalg.lstsq(square, pull)[0] if failed else solved)
        outside = (step < room[0]) | (step > room[1])
        if not outside.any():
            break
        step, free = np.clip(step, *room), free & ~outside
    return step
