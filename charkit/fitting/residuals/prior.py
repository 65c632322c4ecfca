"""What is assumed before the data is seen: tables are smooth, and RC pairs are distinct.

Each assumption is a row of `matrix @ θ − target`, in units of its own σ. The solver scales the rows
by the residual's level, so they fade as the data gets better and vanish on perfect data.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from charkit.fitting.knots import neighbours
from charkit.fitting.logs.fit_data import SHARED
from charkit.fitting.problem import Problem
from charkit.model.arrays import Bools, Floats, Ints
from charkit.model.data.conditions import KELVIN
from charkit.model.data.ocv import OcvCurve

# A drift is the σ of a table's change over the whole SOC range, as a random walk.
_LOG_DRIFT = 1.0  # of log R and log τ
_KNEE, _KNEE_SOC = 8.0, 0.1  # towards empty, tables drift that much more, over about that much SOC
_SLOPE_DRIFT_V = 10.0  # of the OCV's slope
_LOG_LEVEL = 2.0  # σ of log R or log τ about its starting value
_USUAL_PAIR, _LOG_BLIND = 0.008, 0.5  # a pair's share of the voltage at 1C, and σ of its mean logarithm
_FIRM_DRIFT = 0.3  # where there are no steps; and for the slowest R, which pulses pin only as R/τ
_CLOSEST_TAUS = math.log(2.0)  # between two pairs, and between the sampling step and the first pair
_ORDER_SIGMA = 0.05  # how firmly time constants are kept that far apart
_MOVE = 0.1  # σ of a relative correction to the capacity
_LOSS = 0.01  # σ of 1 − η, and of a correction to a log's own gain
_RESTED_V = 0.002  # σ of an RC voltage in a log that opens with a rest
_HYSTERESIS_V = 0.03  # σ of M, of its drift, and of the voltage with which a log starts
_LOG_RATE = 1.5
_BEND, _POWER, _CHARGING = 2.0, 0.5, 0.3

# Between two temperatures: the usual slope, its σ, its drift, and the σ of its change to the next two.
_ACTIVATION_K = (2500.0, 3000.0, 2000.0, 2000.0)  # of log R and log τ, by 1/T
_ENTROPY_V_PER_K = (0.0, 3e-4, 6e-4, 3e-4)
_HYSTERESIS_V_PER_K = (0.0, 5e-4, 5e-4, 5e-4)


@dataclass(frozen=True, eq=False)
class Prior:
    matrix: Floats
    target: Floats
    order: Floats  # rows that give log τ1, log(τ2 / τ1), ... at each knot
    least: Floats  # what those should not fall below

    @cached_property
    def information(self) -> Floats:
        """JᵀJ without the limits on τ: to be held at a limit is not to be known well."""
        return self.matrix.T @ self.matrix

    def gram(self, theta: Floats) -> Floats:
        """[J r]ᵀ[J r] of the assumptions at θ."""
        residual, shortfall = self.matrix @ theta - self.target, self.order @ theta - self.least
        crowded = np.column_stack([self.order, shortfall])[shortfall < 0] / _ORDER_SIGMA
        gram = crowded.T @ crowded
        gram[:-1, :-1] += self.information
        gram[:-1, -1] = gram[-1, :-1] = gram[-1, :-1] + residual @ self.matrix
        gram[-1, -1] += residual @ residual
        return gram


def build_prior(problem: Problem, start: Floats) -> Prior:
    data, unit, stiff = problem.data, np.eye(problem.size), problem.design.smoothing
    elements, inverse_k = problem["elements"], 1.0 / (data.levels + KELVIN)
    blind = _without_steps(problem)
    parts = [(_ocv_bends(unit[problem.ocv], data.ocv_soc, data.ocv), 0.0)]
    for e, table in enumerate(elements if elements[0].size > 1 else ()):
        usual = np.where(blind[1:] | blind[:-1] | (e == 2 * problem.rc_pairs - 1 > 1), _FIRM_DRIFT, 1.0)
        drift = _drift(unit[table[data.home]], problem.soc, problem.reaches_below, usual / stiff)
        parts.append((drift / _LOG_DRIFT, 0.0))
        parts += _over_levels(unit[table], problem.soc, inverse_k, _ACTIVATION_K, stiff)
    if data.ocv_changes.size:
        parts += _over_levels(unit[data.ocv_changes], data.coarse_soc, data.levels, _ENTROPY_V_PER_K, 1.0)
    if problem.design.hysteresis:
        table, soc = unit[problem["hysteresis"]], problem.hysteresis_soc
        parts.append((stiff * _drift(table[data.home], soc) / _HYSTERESIS_V, 0.0))
        parts += _over_levels(table, soc, data.levels, _HYSTERESIS_V_PER_K, stiff)

    centre, sigma = _levels(problem, start, blind)
    matrix = np.vstack([*(rows for rows, _ in parts), unit / sigma])
    target = np.concatenate([*(np.full(len(rows), value) for rows, value in parts), centre / sigma])
    return Prior(matrix, target, *_order(problem, unit))


def _levels(problem: Problem, start: Floats, blind: Bools) -> tuple[Floats, Floats]:
    """Each unknown's own expected value and σ."""
    data, centre, sigma = problem.data, start.copy(), np.ones(problem.size)
    centre[problem.ocv.stop : problem.linear] = 0.0
    sigma[data.moves], sigma[data.gains] = _MOVE, _LOSS
    for column, place in enumerate(data.places, data.shifts.start):
        if place.free:  # about where it was first put, however often it has been moved since
            centre[column], sigma[column] = (
                (place.low + place.high) / 2 - place.soc0,
                (place.high - place.low) / 4,
            )
        if place.gain_group == SHARED:
            centre[data.gains.start], sigma[data.gains.start] = 1.0 - place.gain, _LOSS
    sigma[problem["initial"]] = _HYSTERESIS_V
    r_ohm = np.exp(start[problem["elements"][1::2]].mean(axis=(1, 2)))
    load_a = [record.opening_a for record in data.records]
    sigma[problem["initial"][:, : problem.rc_pairs]] = np.hypot(_RESTED_V, np.outer(load_a, r_ohm))
    sigma[problem["hysteresis"]] = _HYSTERESIS_V * math.sqrt(problem["hysteresis"].size)
    sigma[problem["rate"]] = _LOG_RATE
    sigma[problem["elements"]] = _LOG_LEVEL * math.sqrt(problem["elements"][0].size)
    sigma[problem["surface"]] = start[problem["surface"]] + 1e-9
    pairs = problem["elements"][1::2][..., blind]
    volts = float(np.median(data.records[0].voltage_v[data.records[0].share > 0])) if pairs.size else 1.0
    centre[pairs] = math.log(_USUAL_PAIR * volts / data.capacity_ah)
    sigma[pairs] = _LOG_BLIND * math.sqrt(pairs[:1].size)
    bends = problem["bends"]
    centre[bends], sigma[bends] = 0.0, _BEND
    centre[bends[2::2]], sigma[bends[2::2]] = 1.0, _POWER
    centre[problem["charging"]], sigma[problem["charging"]] = 0.0, _CHARGING
    return centre, sigma


def _without_steps(problem: Problem) -> Bools:
    """The knots near which the current is steady, so that the data cannot tell a pair from the OCV."""
    if len(problem.soc) == 1:
        return np.zeros(1, dtype=bool)
    points, weights = neighbours(problem.soc, problem.data.step_socs)
    blind = ~np.isin(np.arange(len(problem.soc)), points[weights >= 0.25])
    blind[: problem.reaches_below] = False
    return blind


def _order(problem: Problem, unit: Floats) -> tuple[Floats, Floats]:
    """Where the user has set the range of a τ, that counts instead."""
    taus: Ints = problem["elements"][2::2]
    order, least = np.diff(unit[taus], axis=0, prepend=0.0), np.full(taus.shape, _CLOSEST_TAUS)
    least[:1] += math.log(problem.data.step_s)
    given = [True, *(bool(problem.design.limits.range_of(f"tau{j + 1}_s")) for j in range(len(taus)))]
    for j in range(len(taus)):
        if given[j] and given[j + 1]:
            least[j] = 0.0 if j else -1e3
    return order.reshape(-1, problem.size), least.ravel()


def _drift(rows: Floats, soc: Floats, carry_on: bool = False, usual: Floats | float = 1.0) -> Floats:
    """With `carry_on`, the first step is expected to have the slope of the second."""
    changes, steps = np.diff(rows, axis=-2), np.diff(soc)
    if carry_on:
        changes[0] -= changes[1] * steps[0] / steps[1]
    looser = usual + _KNEE * np.exp(-np.maximum(soc[1:] + soc[:-1], 0.0) / 2.0 / _KNEE_SOC)
    return changes / (looser * np.sqrt(steps))[:, None]


def _over_levels(
    table: Floats, soc: Floats, levels: Floats, sizes: tuple[float, float, float, float], stiff: float
) -> list[tuple[Floats, float]]:
    """A table keeps its shape over SOC from one temperature to the next, and its slope between them."""
    if len(table) < 2:
        return []
    usual, sigma, drift, change = sizes
    slopes = np.diff(table, axis=0) / np.diff(levels)[:, None, None]
    return [
        (slopes.mean(axis=1) / sigma, usual / sigma),
        (stiff * _drift(slopes, soc).reshape(-1, table.shape[-1]) / drift, 0.0),
        (np.diff(slopes.mean(axis=1), axis=0) / change, 0.0),
    ]


def _ocv_bends(unit: Floats, soc: Floats, rough: OcvCurve | None) -> Floats:
    """Where the curve is steeper than 1 V over the SOC range, it may bend that much more."""
    steep = np.maximum((rough(soc[2:]) - rough(soc[:-2])) / (soc[2:] - soc[:-2]), 1.0) if rough else 1.0
    slopes = np.diff(unit, axis=0) / np.diff(soc)[:, None]
    return np.diff(slopes, axis=0) / (steep * _SLOPE_DRIFT_V * np.sqrt((soc[2:] - soc[:-2]) / 2))[:, None]
