"""Which capacity a set carries, and how well that is known."""

import math
from typing import NamedTuple

import numpy as np

from charkit.fitting.logs.soc_alignment import FULLEST
from charkit.fitting.solver.solution import Solution
from charkit.model.data.provenance import CYCLER_GAIN

# How far the OCV at an end of the logs may be from that of a cell that is really full, or empty.
_SHORT_OF_FULL_V, _SHORT_OF_EMPTY_V = 0.005, 0.1
_END_SOC = 0.01  # the span over which the OCV's slope at each end is taken
_WIDEST = 0.25  # σ of an end on a flat OCV


class CapacityBasis(NamedTuple):
    """`scale` is the σ of the charge between any two SOCs, and `ends` that of where SOC 0 and 1 lie."""

    scale: float  # both as shares of the capacity
    ends: float
    text: str


def capacity_basis(solution: Solution, given: bool, given_sigma: float) -> CapacityBasis:
    data = solution.problem.data
    if given:
        return CapacityBasis(given_sigma, 0.0, "as given")
    counted = "as the dynamic tests count it" if not data.dynamic.all() else "on average over the logs"
    counted = f", {counted}" * (len(data.records) > 1)
    scale = math.hypot(CYCLER_GAIN, data.capacity_scatter)
    if data.ocv_known:
        return CapacityBasis(scale, 0.0, f"fitted against the given OCV{counted}")
    ocv = solution.ocv
    reach = min(_END_SOC, float(np.ptp(ocv.soc)))
    bottom, top = np.abs(ocv(ocv.soc[[0, -1]] + [reach, -reach]) - ocv.voltage_v[[0, -1]]) / reach + 1e-9
    guessed = any(alignment.basis == FULLEST for alignment in data.alignments)
    ends = min(math.hypot(_SHORT_OF_EMPTY_V / bottom, guessed * _SHORT_OF_FULL_V / top), _WIDEST)
    span = f"the charge that the logs span, from an OCV of {ocv(1.0):.3f} V to {ocv(0.0):.3f} V"
    return CapacityBasis(scale, ends, span + counted)
