"""The error of drawing straight lines between knots, which no fold can show.

The cell bends between knots too. How much is judged by how far each knot lies off the line through
its neighbours, beyond what its own σ accounts for.
"""

import numpy as np

from charkit.fitting.knots import neighbours
from charkit.fitting.solver.solution import Solution
from charkit.model.arrays import Floats, Ints

# The RMS error between knots is 0.18 of that distance for a parabola, and up to 0.58 for a corner.
_BETWEEN = 0.33


def interpolation_variance(solution: Solution) -> Floats:
    """The variance that this adds to each unknown."""
    problem, data = solution.problem, solution.problem.data
    variance = np.zeros(problem.size)
    variance[problem.circuit] = _between(solution, problem.circuit, problem.soc)
    if len(data.ocv_soc) and len(problem.soc) > 2:
        # Under a steady load, the OCV takes up what the resistances miss.
        resistances = problem.resistances[:, data.reference_level]
        missed_ohm2 = (np.exp(2.0 * solution.theta[resistances]) * variance[resistances]).sum(axis=0)
        points, shares = neighbours(data.ocv_soc, data.point["soc"])
        weights, count = shares * data.bins_weight[:, None], len(data.ocv_soc)
        sums_a = np.bincount(points.ravel(), (weights * data.point["current_a"][:, None]).ravel(), count)
        load_a = sums_a / np.maximum(np.bincount(points.ravel(), weights.ravel(), count), 1e-300)
        variance[problem.ocv] = load_a**2 * np.interp(data.ocv_soc, problem.soc, missed_ohm2)
    return variance


def _between(solution: Solution, columns: Ints, soc: Floats) -> Floats:
    """For tables at `columns` of θ, whose last dimension is the SOC. An end takes its neighbour's."""
    if len(soc) < 3:
        return np.zeros(columns.shape)
    trios = np.lib.stride_tricks.sliding_window_view(columns, 3, axis=-1)
    position = (soc[1:-1] - soc[:-2]) / (soc[2:] - soc[:-2])
    off_line = np.column_stack([position - 1.0, np.ones(len(position)), -position])
    distance = (solution.theta[trios] * off_line).sum(axis=-1)
    local = solution.covariance[trios[..., :, None], trios[..., None, :]]
    inner = np.maximum(distance**2 - np.einsum("kp,...kpq,kq->...k", off_line, local, off_line), 0.0)
    return _BETWEEN**2 * np.concatenate([inner[..., :1], inner, inner[..., -1:]], axis=-1)
