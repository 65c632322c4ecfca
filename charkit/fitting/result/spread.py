"""How much a parameter that is fitted as a constant varies over the operating range (Rzepka et al. 2021)."""

from dataclasses import replace

import numpy as np

from charkit.fitting.knots import neighbours
from charkit.fitting.model_selection import try_structure
from charkit.fitting.options import CURRENT_DEPENDENCE
from charkit.fitting.residuals.voltage import VoltageBlock
from charkit.fitting.result.model_error import ResidualAnalysis
from charkit.fitting.solver.solution import Solution
from charkit.model.arrays import Floats
from charkit.model.layout import circuit_names

_MIN_SPAN = 0.1  # of SOC: over less, nothing varies enough to show


def relative_spreads(analysis: ResidualAnalysis) -> dict[str, float]:
    """The relative σ over the fitted data of tables over SOC and current, if those predict better."""
    solution, problem = analysis.solution, analysis.solution.problem
    if (
        problem.structure.soc_points != 1
        or np.ptp(problem.data.covered) < _MIN_SPAN
        or analysis.is_only_noise
    ):
        return {}
    if (tabled := try_structure(solution, replace(problem.structure, soc_points=None))) is solution:
        return {}
    if CURRENT_DEPENDENCE not in problem.structure.parts:
        tabled = try_structure(tabled, tabled.problem.structure.switched(CURRENT_DEPENDENCE))
    weight = problem.data.bins_weight
    ratios = np.exp(_logs_by_bin(tabled) - _logs_by_bin(solution))
    spreads = np.sqrt((ratios - (ratios @ weight)[:, None]) ** 2 @ weight)
    return dict(zip(circuit_names(problem.rc_pairs), spreads.tolist(), strict=True))


def _logs_by_bin(solution: Solution) -> Floats:
    problem, block = solution.problem, VoltageBlock(solution.problem)
    lookup, values = block.lookup, block.grid.values(solution.theta)
    points, by_point = neighbours(problem.soc, lookup.soc)
    by_level = np.repeat(
        np.column_stack([1.0 - lookup.temperature_weight, lookup.temperature_weight]), 2, axis=1
    )
    shares = (lookup.shares * by_level[:, : lookup.shares.shape[1]])[:, :, None] * by_point[:, None, :]
    entries = lookup.curves[:, :, None] + points[:, None, :]
    return np.array([(np.log(table)[entries] * shares).sum(axis=(1, 2)) for table in values])
