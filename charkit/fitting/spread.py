"""How much a parameter that is fitted as a constant varies over the operating range (Rzepka et al. 2021)."""

import numpy as np

from charkit.fitting.choosing import richer
from charkit.fitting.elements import circuit_tables
from charkit.fitting.solve import Solution
from charkit.model.arrays import Floats
from charkit.model.parameters import circuit_names

_LEAST_SPAN = 0.1  # of SOC


def relative_spreads(solution: Solution) -> dict[str, float]:
    """The standard deviation, over the fitted data, of tables over SOC and current, if those predict better."""
    problem = solution.problem
    if problem.design.soc_points != 1 or np.ptp(problem.data.covered) < _LEAST_SPAN:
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
    reading, values = (
        solution.problem.reading,
        circuit_tables(solution.problem.grid, solution.theta, False).values,
    )
    shares = reading.shares.copy()
    shares[:, :4] *= 1.0 - reading.warmth[:, None]
    shares[:, 4:] *= reading.warmth[:, None]
    return np.array([(np.log(table)[reading.corners] * shares).sum(axis=1) for table in values])
