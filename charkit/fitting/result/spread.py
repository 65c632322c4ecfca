"""How much a parameter that is fitted as a constant varies over the operating range (Rzepka et al. 2021)."""

import numpy as np

from charkit.fitting.knots import neighbours
from charkit.fitting.model_selection import richer
from charkit.fitting.residuals.circuit_tables import circuit_tables
from charkit.fitting.result.model_error import Residuals
from charkit.fitting.solver.least_squares import Solution
from charkit.model.arrays import Floats
from charkit.model.layout import circuit_names

_LEAST_SPAN = 0.1  # of SOC


def relative_spreads(left: Residuals) -> dict[str, float]:
    """The relative σ over the fitted data of tables over SOC and current, if those predict better."""
    solution, problem = left.solution, left.solution.problem
    if problem.design.soc_points != 1 or np.ptp(problem.data.covered) < _LEAST_SPAN or left.is_only_noise:
        return {}
    tabled = richer(solution, soc_points=None)
    if tabled is None:
        return {}
    if not problem.design.by_current:
        tabled = richer(tabled, by_current=True) or tabled
    weight = problem.data.bins_weight
    ratios = np.exp(_logs_by_bin(tabled) - _logs_by_bin(solution))
    spreads = np.sqrt((ratios - (ratios @ weight)[:, None]) ** 2 @ weight)
    return dict(zip(circuit_names(problem.rc_pairs), spreads.tolist(), strict=True))


def _logs_by_bin(solution: Solution) -> Floats:
    problem = solution.problem
    reading, values = problem.reading, circuit_tables(problem.grid, solution.theta, slopes=False).values
    points, by_point = neighbours(problem.soc, reading.soc)
    by_level = np.repeat(np.column_stack([1.0 - reading.warmth, reading.warmth]), 2, axis=1)
    shares = (reading.shares * by_level[:, : reading.shares.shape[1]])[:, :, None] * by_point[:, None, :]
    entries = reading.curves[:, :, None] + points[:, None, :]
    return np.array([(np.log(table)[entries] * shares).sum(axis=(1, 2)) for table in values])
