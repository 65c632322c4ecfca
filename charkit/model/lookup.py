"""Reading tables inside the compiled code."""

from typing import NamedTuple

from charkit.model.arrays import Floats
from charkit.model.compiled import step
from charkit.model.data.conditions import KELVIN


class Grid(NamedTuple):
    """Tables that share their breakpoints, as `values[temperature, current, soc, column]`.

    The first half of the columns holds the parameters, and the second half their σ.
    """

    temperature_c: Floats
    current_a: Floats
    soc: Floats
    values: Floats
    arrhenius: bool


class OperatingPoint(NamedTuple):
    """A grid, and where it is read apart from the SOC."""

    grid: Grid
    temperature_c: float
    current_a: float


@step
def locate(points: Floats, x: float) -> tuple[int, int, float]:
    """The breakpoints on both sides of x, and the weight of the upper one, clamped to the table."""
    low, high = 0, len(points) - 1
    if high == 0:
        return 0, 0, 0.0
    while high - low > 1:
        middle = (low + high) // 2
        if points[middle] <= x:
            low = middle
        else:
            high = middle
    return low, high, min(max((x - points[low]) / (points[high] - points[low]), 0.0), 1.0)


@step
def blend(low: float, high: float, weight: float) -> float:
    return low + weight * (high - low)


@step
def look_up(grid: Grid, soc: float, temperature_c: float, current_a: float, out: Floats) -> None:
    """Interpolate every column."""
    look_up_columns(OperatingPoint(grid, temperature_c, current_a), soc, 0, len(out) // 2, out)


@step
def look_up_columns(at: OperatingPoint, soc: float, first: int, stop: int, out: Floats) -> None:
    """Interpolate some parameters and their σ: linear in SOC and current, then over temperature."""
    grid, values, sigmas = at.grid, at.grid.values, len(out) // 2
    s0, s1, ws = locate(grid.soc, soc)
    if values.shape[0] == 1 and values.shape[1] == 1:
        for n in range(first, stop):
            out[n] = blend(values[0, 0, s0, n], values[0, 0, s1, n], ws)
            out[sigmas + n] = blend(values[0, 0, s0, sigmas + n], values[0, 0, s1, sigmas + n], ws)
        return
    c0, c1, wc = locate(grid.current_a, at.current_a)
    t0, t1, wt = locate(grid.temperature_c, at.temperature_c)
    if grid.arrhenius and 0.0 < wt < 1.0:  # the weight in 1/T
        wt *= (grid.temperature_c[t1] + KELVIN) / (at.temperature_c + KELVIN)
    for offset in (0, sigmas):
        for n in range(offset + first, offset + stop):
            cold = blend(
                blend(values[t0, c0, s0, n], values[t0, c0, s1, n], ws),
                blend(values[t0, c1, s0, n], values[t0, c1, s1, n], ws),
                wc,
            )
            warm = blend(
                blend(values[t1, c0, s0, n], values[t1, c0, s1, n], ws),
                blend(values[t1, c1, s0, n], values[t1, c1, s1, n], ws),
                wc,
            )
            out[n] = cold * (warm / cold) ** wt if grid.arrhenius and offset == 0 else blend(cold, warm, wt)
