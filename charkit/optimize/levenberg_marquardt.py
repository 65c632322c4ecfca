"""Bounded Levenberg-Marquardt on the normal equations, given as the Gram matrix [J r]ᵀ[J r].

scipy's `least_squares` wants the Jacobian, which a long log never holds, and takes its SVD at every step.
The iteration is written in the Python that numba compiles. Python runs it for one large problem, with LAPACK
for the linear algebra. For thousands of small problems it is compiled, with `solve_small` and `gain_small`.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg.lapack import dposv

from charkit.model.arrays import Bools, Floats
from charkit.model.compiled import part
from charkit.optimize.result import Minimum

_MAX_STEPS = 200
_STALL_STEPS, _STALL_GAIN = 50, 1.0  # steps that gain so little χ² follow a valley that the data leaves open
_MAX_STEP, _MIN_STEP = 1.5, 1e-9  # of a logarithm: beyond the linear model's reach, and mere rounding
_MIN_DAMPING = 1e-5  # of the median curvature: less would not change a step
_POOR_GAIN = 0.25  # of the predicted gain: below it the linear model is not trusted
_MAX_GROWTH = 1e3  # after ten failures no step is short enough: a kink of the cost, or its rounding
_MAX_PROJECTIONS = 8  # each costs a solve, and the step is within bounds after any
_RIDGE = 1e-12  # of the diagonal: keeps the matrix positive definite in spite of rounding


def descend(
    gram_at: Callable[[Floats], Floats], point: Floats, bounds: Floats, damped: Bools, tolerance: float
) -> Minimum:
    """The minimum of a χ². The `damped` unknowns are logarithms, and the residuals are linear in the rest."""
    point = np.clip(point, *bounds)
    gram = gram_at(point)
    least = _MIN_DAMPING * float(np.median(np.diag(gram)[:-1][damped])) if damped.any() else 0.0
    iterate, stop = iteration(gram_at, _solve_large, _gain_large), (tolerance, _MAX_STEPS, _STALL_GAIN)
    return Minimum(*iterate(point, (), gram, bounds, 1.0 * damped, 0.0, least, stop))


def bounded_step(hessian: Floats, damping: Floats, gradient: Floats, room: Floats) -> Floats:
    """One Newton step within `room`, which is [down, up][unknown]."""
    gram, step, free = np.c_[hessian, gradient], np.zeros(len(gradient)), np.empty(len(gradient), bool)
    _hold_at_bounds(gram, room, free, step)
    for _ in range(_MAX_PROJECTIONS):
        _solve_large(gram, 1.0, damping, free, step)
        if not _project(step, room, free):
            break
    return step


def iteration(
    gram_at: Callable[..., Floats], solve: Callable[..., None], gain_of: Callable[..., float]
) -> Callable[..., Any]:
    """The solver for `gram_at(point, *data)`, as a function that returns the fields of a `Minimum`.

    It takes the first point and its Gram matrix, each unknown's share of the damping, the first damping, and
    the `least` to which damping is raised. `stop` is the share of the cost that a step must gain, the most
    steps, and what `_STALL_STEPS` steps must gain.
    """

    def iterate(
        point: Floats,
        data: tuple[Any, ...],
        gram: Floats,
        bounds: Floats,
        weights: Floats,
        damping: float,
        least: float,
        stop: tuple[float, int, float],
    ) -> tuple[Floats, float, bool]:
        (tolerance, max_steps, stall_gain), size, growth = stop, len(point), 2.0
        costs, step, free = np.empty(max_steps), np.empty(size), np.empty(size, np.bool_)
        work, damped = np.empty((size, size)), np.sign(weights)
        for n in range(max_steps):
            cost = costs[n] = float(gram[-1, -1])
            if n >= _STALL_STEPS and costs[n + 1 - _STALL_STEPS] - cost < stall_gain:
                return point, cost, True
            room = bounds - point
            while True:
                _hold_at_bounds(gram, room, free, step)
                for _ in range(_MAX_PROJECTIONS):
                    solve(gram, damping, weights, free, step, work)
                    if not _project(step, room, free):
                        break
                if not np.abs(step * damped).max() > _MAX_STEP:
                    break
                damping = max(4.0 * damping, least)
            predicted = gain_of(gram, step)
            if 0.0 <= predicted < 0.1 * tolerance * cost or np.abs(step).max() < _MIN_STEP:
                return point, cost, True
            moved = np.minimum(np.maximum(point + step, bounds[0]), bounds[1])
            trial = gram_at(moved, *data)
            gain = cost - float(trial[-1, -1])
            if gain > 0.0 and predicted > 0.0:
                point, gram = moved, trial
                if gain < tolerance * cost and gain > _POOR_GAIN * predicted:
                    return point, cost - gain, True
                damping *= max(0.2, 1.0 - (2.0 * gain / predicted - 1.0) ** 3.0)  # Nielsen's rule
                damping, growth = max(damping, least) if gain < _POOR_GAIN * predicted else damping, 2.0
            elif growth > _MAX_GROWTH:
                return point, cost, True
            else:
                damping, growth = max(growth * damping, least), 2.0 * growth
        return point, float(gram[-1, -1]), False

    return iterate


@part
def _hold_at_bounds(gram: Floats, room: Floats, free: Bools, step: Floats) -> None:
    for i in range(len(free)):
        step[i] = 0.0
        free[i] = (room[0, i] < 0.0 or gram[i, -1] < 0.0) and (room[1, i] > 0.0 or gram[i, -1] > 0.0)


@part
def _project(step: Floats, room: Floats, free: Bools) -> bool:
    """Holds the unknowns that would pass a bound there. Returns whether there were any."""
    passed = False
    for i in range(len(step)):
        if step[i] < room[0, i] or step[i] > room[1, i]:
            step[i], free[i], passed = min(max(step[i], room[0, i]), room[1, i]), False, True
    return passed


def _solve_large(
    gram: Floats, damping: float, weights: Floats, free: Bools, step: Floats, *_: Floats
) -> None:
    """Fills in the `free` entries of the step, given the others."""
    if free.any():
        hessian, step[free] = gram[: len(step), :-1], 0.0
        square, gradient = hessian[free][:, free], (gram[: len(step), -1] + hessian @ step)[free]
        square += np.diag(damping * weights[free] + _RIDGE * np.diag(square))
        solved, failed = dposv(square, gradient)[1:]
        step[free] = -(np.linalg.lstsq(square, gradient)[0] if failed else solved)


def _gain_large(gram: Floats, step: Floats) -> float:
    """The fall of the cost that the linear model predicts."""
    return -float(step @ (2.0 * gram[:-1, -1] + gram[:-1, :-1] @ step))


@part
def solve_small(
    gram: Floats, damping: float, weights: Floats, free: Bools, step: Floats, lower: Floats
) -> None:
    """As `_solve_large`, by Cholesky's method in loops, which compile quickly. It needs some damping."""
    size = len(step)
    for i in range(size):
        total, own = -gram[i, -1], damping * weights[i]
        for j in range(size):
            lower[i, j] = 0.0
            if free[i] and not free[j]:
                total -= gram[i, j] * step[j]
            elif free[i] and j <= i:
                entry = gram[i, j] + (own + _RIDGE * gram[i, i] if i == j else 0.0)
                for k in range(j):
                    entry -= lower[i, k] * lower[j, k]
                lower[i, j] = math.sqrt(max(entry, own)) if i == j else entry / lower[j, j]
                total -= lower[i, j] * step[j] if j < i else 0.0
        step[i] = total / lower[i, i] if free[i] else step[i]
    for i in range(size - 1, -1, -1):
        if free[i]:
            for k in range(i + 1, size):
                step[i] -= lower[k, i] * step[k]
            step[i] /= lower[i, i]


@part
def gain_small(gram: Floats, step: Floats) -> float:
    gain = 0.0
    for i in range(len(step)):
        gain -= 2.0 * step[i] * gram[i, -1]
        for j in range(len(step)):
            gain -= step[i] * gram[i, j] * step[j]
    return gain
