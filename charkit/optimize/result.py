"""What every optimizer returns."""

from typing import NamedTuple

from charkit.model.arrays import Floats


class Minimum(NamedTuple):
    """The best point that a search found. If it has not converged, a better one may well exist."""

    point: Floats
    cost: float
    converged: bool


def cost_of(minimum: Minimum) -> float:
    return minimum.cost
