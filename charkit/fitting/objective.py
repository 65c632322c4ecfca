"""The one cost that every optimizer lowers: a sum of residual blocks over θ, within bounds."""

from dataclasses import dataclass, replace

import numpy as np

from charkit.fitting.problem import Problem
from charkit.fitting.residuals.block import Kind, ResidualBlock
from charkit.fitting.residuals.prior import PairOrder, Prior
from charkit.fitting.residuals.voltage import VoltageBlock
from charkit.model.arrays import Floats

_MIN_SLOPE_V = 0.001  # over the whole SOC range, so that the OCV can be inverted
_MIN_NOISE_V = 1e-8  # exact data leaves rounding errors, which must not be taken for noise


@dataclass(frozen=True, eq=False)
class Objective:
    """A χ², once `noise_v` is right. `bounds` are of a solver's point: see `to_point`."""

    problem: Problem
    start: Floats
    blocks: tuple[ResidualBlock, ...]
    bounds: Floats
    noise_v: float = 1.0

    @staticmethod
    def of(problem: Problem, start: Floats, noise_v: float = 1.0) -> "Objective":
        """A new kind of data joins the fit here, as one more block."""
        blocks = VoltageBlock(problem), Prior(problem, start), PairOrder(problem)
        return Objective(problem, start, blocks, _bounds(problem, start)).at(noise_v)

    def at(self, noise_v: float) -> "Objective":
        return replace(self, noise_v=max(noise_v, _MIN_NOISE_V))

    def gram(self, theta: Floats, *kinds: Kind, by_table: bool = False) -> Floats:
        """[J r]ᵀ[J r] of the blocks of these kinds, or of all."""
        total: Floats | float = 0.0
        for block in self.blocks:
            if not kinds or block.kind in kinds:
                gram = block.table_gram(theta) if by_table else block.gram(theta)
                total += gram / self.noise_v**2 if block.kind == "data" else gram
        return np.asarray(total)

    def to_point(self, theta: Floats) -> Floats:
        """Solvers take the OCV as a first value and its rises, so that bounds can keep it rising."""
        return np.r_[np.diff(theta[self.problem.ocv], prepend=0.0), theta[self.problem.ocv.stop :]]

    def to_theta(self, point: Floats) -> Floats:
        return np.concatenate([np.cumsum(point[self.problem.ocv], axis=0), point[self.problem.ocv.stop :]])


def _bounds(problem: Problem, start: Floats) -> Floats:
    data, constraints = problem.data, problem.structure.constraints
    low, high = bounds = np.array([[-np.inf], [np.inf]]).repeat(problem.size, axis=1)
    low[1 : problem.ocv.stop] = _MIN_SLOPE_V * np.diff(data.ocv_soc)
    bounds[:, data.shifts] = np.array([(a.low - a.soc0, a.high - a.soc0) for a in data.alignments]).T
    if data.efficiency is not None:
        bounds[:, data.efficiency_column] = np.array(constraints.efficiency_range) - data.efficiency
    for parameter, columns in problem.columns.items():
        origin = start[columns] if parameter.relative_to == "first_guess" else 0.0
        ends = parameter.to_unknown(np.multiply(parameter.bounds, problem.unit_of(parameter)))
        low[columns], high[columns] = (origin + end for end in ends)
    low[problem.taus], high[problem.taus] = np.log(data.tau_range_s)
    for parameter, columns in problem.columns.items():
        if constraints.restricts(parameter.name):  # an end that is left open stays, if that leaves room
            least, most = parameter.to_unknown(constraints.range_of(parameter.name))
            low[columns] = np.minimum(low[columns], most - 1.0) if least == -np.inf else least
            high[columns] = np.maximum(high[columns], least + 1.0) if most == np.inf else most
    return np.where(problem.held, start, bounds)
