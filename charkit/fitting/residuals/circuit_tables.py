"""From θ to the tables of R and τ over temperature, current and SOC, with their derivatives.

Each resistance follows Butler-Volmer (`model/elements/charge_transfer.py`), with x² scaled by a fitted κ.
One κ for each resistance thus gives its dependence on current at every SOC and temperature, and most
where the resistance is highest. A negative κ makes it rise by the same factor. τ follows its R to a
fitted power, and each R has a factor of its own for charging.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from charkit.fitting.residuals.time_domain import Circuit, Terms
from charkit.model.arrays import Floats, Ints
from charkit.model.data.conditions import KELVIN
from charkit.model.elements import charge_transfer

_MOST_BEND = 12.0


class Grid(NamedTuple):
    levels: Floats  # the temperatures that have unknowns
    temperature_c: Floats  # the tables' breakpoints; empty where they have no such axis
    current_a: Floats
    elements: Ints  # where in θ the logarithms at no current are, as [R0, R1, τ1, ...][level][knot]
    bends: Ints  # asinh κ of each R, and the power of each τ
    charging: Ints  # the logarithm of each R's factor
    limits: Floats  # the user's, as [element][low, high]

    @property
    def shape(self) -> tuple[int, int, int]:
        return max(len(self.temperature_c), 1), max(len(self.current_a), 1), self.elements.shape[2]


def circuit_tables(grid: Grid, theta: Floats, slopes: bool = True) -> Circuit:
    """Each table is flattened from `grid.shape`."""
    terms = _over_temperature(grid)
    logs = sum(theta[columns] * slope for columns, slope in terms)
    if len(grid.current_a):
        logs, terms = _over_current(grid, theta, np.asarray(logs), terms)
    count, free = len(grid.elements), np.exp(logs)
    values = np.clip(free, grid.limits[:, 0, None, None, None], grid.limits[:, 1, None, None, None])
    shape = (count, *grid.shape, len(terms) * slopes)
    all_columns, all_slopes = np.empty(shape, dtype=np.int64), np.empty(shape)
    for k in range(shape[-1]):
        all_columns[..., k], all_slopes[..., k] = terms[k]
    all_slopes[np.abs(values - free) > 1e-9 * free] = 0.0
    flat = (count, values[0].size, shape[-1])
    return Circuit(values.reshape(count, -1), Terms(all_columns.reshape(flat), all_slopes.reshape(flat)))


def _over_temperature(grid: Grid) -> list[tuple[Ints, Floats]]:
    """The logarithms as sums of slope · θ[column], shaped [element][temperature][1][knot]."""
    if not len(grid.levels):
        return [(grid.elements[:, :, None, :], np.ones(1))]
    inverse, wanted = (1.0 / (points + KELVIN) for points in (grid.levels, grid.temperature_c))
    near = np.r_[0, np.arange(len(inverse)), len(inverse) - 1]
    other = np.where(near == 0, 1, near - 1)
    weight = ((wanted - inverse[near]) / (inverse[other] - inverse[near]))[:, None, None]
    return [(grid.elements[:, near, None, :], 1.0 - weight), (grid.elements[:, other, None, :], weight)]


def _over_current(
    grid: Grid, theta: Floats, logs: Floats, terms: list[tuple[Ints, Floats]]
) -> tuple[Floats, list[tuple[Ints, Floats]]]:
    index = np.arange(len(logs))
    is_tau = (index % 2 == 0) & (index > 0)
    own_r = index - is_tau

    def each(values: Floats | Ints) -> NDArray[Any]:
        return values[:, None, None, None]

    bend = each(np.clip(theta[grid.bends[own_r]], -_MOST_BEND, _MOST_BEND))
    power = each(np.where(is_tau, theta[grid.bends], 1.0))
    kappa, stress = np.sinh(bend), charge_transfer.drive_squared(np.exp(logs[own_r]), grid.current_a[:, None])
    fall, by_square = charge_transfer.log_factor(np.abs(kappa) * stress)
    fall = np.sign(kappa) * fall
    charges = each(~is_tau * 1.0) * (grid.current_a > 0.0)[:, None]
    charging = each(grid.charging[(own_r + 1) // 2])
    return logs + power * fall + charges * theta[charging], [
        *terms,
        *((columns[own_r], 2.0 * power * by_square * kappa * stress * slope) for columns, slope in terms),
        (each(grid.bends[own_r]), power * by_square * stress * np.cosh(bend)),
        (np.where(each(is_tau), each(grid.bends), charging), np.where(each(is_tau), fall, charges)),
    ]
