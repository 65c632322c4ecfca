"""The circuit equations. The simulator, the fitter and the filters all use these.

    v = OCV(z) + h + R0·i + Σ v_j

Rzepka et al. 2021, eq. 1 to 6, with charging current positive. Each step is the exact solution for
a current held over the step, so steps may be of any length.
"""

import math
from typing import NamedTuple

from charkit.model.arrays import Floats
from charkit.model.compiled import step
from charkit.model.data.conditions import KELVIN


class Grid(NamedTuple):
    """Tables that share their breakpoints, as `values[temperature, current, soc, column]`.

    The first half of the columns holds the parameters, and the second half their uncertainty.
    """

    temperature_c: Floats
    current_a: Floats
    soc: Floats
    values: Floats
    arrhenius: bool


class Cell(NamedTuple):
    """A parameter set as the kernels take it."""

    circuit: Grid  # R0, R1, τ1, R2, τ2, ...
    voltages: Grid  # OCV, hysteresis M
    rc_pairs: int
    capacity_ah: float
    efficiency: float
    hysteresis_rate: float
    surface_per_v: float


OCV, HYSTERESIS, OCV_SIGMA, HYSTERESIS_SIGMA = range(4)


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
    """Interpolate every column: linear in SOC and current, then over temperature."""
    values = grid.values
    s0, s1, ws = locate(grid.soc, soc)
    if values.shape[0] == 1 and values.shape[1] == 1:
        for n in range(len(out)):
            out[n] = blend(values[0, 0, s0, n], values[0, 0, s1, n], ws)
        return
    c0, c1, wc = locate(grid.current_a, current_a)
    t0, t1, wt = locate(grid.temperature_c, temperature_c)
    if grid.arrhenius and 0.0 < wt < 1.0:  # the weight in 1/T
        wt *= (grid.temperature_c[t1] + KELVIN) / (temperature_c + KELVIN)
    for n in range(len(out)):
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
        geometric = grid.arrhenius and 2 * n < len(out)
        out[n] = cold * (warm / cold) ** wt if geometric else blend(cold, warm, wt)


@step
def soc_change(cell: Cell, charge_ah: float) -> float:
    """Δz = η·Δq / Q, with η = 1 on discharge (eq. 1, 2)."""
    return charge_ah * (cell.efficiency if charge_ah > 0.0 else 1.0) / cell.capacity_ah


@step
def surface_soc(soc: float, slowest_v: float, per_volt: float) -> float:
    """The SOC at which R0 and the faster pairs are read: under load, the particles' surface runs ahead."""
    return soc + per_volt * slowest_v


@step
def read_elements(
    cell: Cell,
    soc: float,
    temperature_c: float,
    current_a: float,
    slowest_v: float,
    held_a: float,
    dt_s: float,
    out: Floats,
) -> None:
    """R0, R1, τ1, ... and their σ for a step, given the slowest pair's voltage before it."""
    look_up(cell.circuit, soc, temperature_c, current_a, out)
    if cell.surface_per_v > 0.0:
        r, sigma = 2 * cell.rc_pairs - 1, len(out) - 2
        slowest = out[r], out[r + 1], out[sigma], out[sigma + 1]
        slowest_v = relax(slowest_v, out[r] * held_a, rc_decay(dt_s, out[r + 1]))
        look_up(cell.circuit, surface_soc(soc, slowest_v, cell.surface_per_v), temperature_c, current_a, out)
        out[r], out[r + 1], out[sigma], out[sigma + 1] = slowest


@step
def rc_decay(dt_s: float, tau_s: float) -> float:
    return math.exp(-dt_s / tau_s)


@step
def hysteresis_decay(rate: float, delta_soc: float) -> float:
    return math.exp(-rate * abs(delta_soc))


@step
def relax(voltage_v: float, target_v: float, decay: float) -> float:
    """One step of a first-order lag: towards R·i for an RC pair (eq. 3), ±M for hysteresis (eq. 4)."""
    return target_v + decay * (voltage_v - target_v)


@step
def rc_by_r(current_a: float, decay: float) -> float:
    """∂v_j/∂R_j over one step (eq. 17)."""
    return (1.0 - decay) * current_a


@step
def rc_by_tau(voltage_v: float, target_v: float, decay: float, dt_s: float, tau_s: float) -> float:
    """∂v_j/∂τ_j over one step, from the voltage before it (eq. 18)."""
    return dt_s / tau_s**2 * decay * (voltage_v - target_v)


@step
def overpotential(r0_ohm: float, current_a: float, rc_v: Floats) -> float:
    """R0·i + Σ v_j: what current adds to the open-circuit voltage (eq. 5, 6)."""
    total = r0_ohm * current_a
    for j in range(len(rc_v)):
        total += rc_v[j]
    return total
