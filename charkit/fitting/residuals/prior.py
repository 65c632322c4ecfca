"""What is assumed before the data is seen: parameters are of a usual size, tables smooth, RC pairs distinct.

Each assumption is a row of `matrix @ θ − target`, in units of its own σ. The data is weighed by its noise
level, so the assumptions fade as the data gets better and vanish on perfect data.
"""

import math

import numpy as np

from charkit.fitting.knots import neighbours
from charkit.fitting.logs.binning import DYNAMICS, Record
from charkit.fitting.logs.log_errors import LogErrors
from charkit.fitting.problem import Problem
from charkit.fitting.residuals.block import ResidualBlock
from charkit.model.arrays import Bools, Floats, Ints
from charkit.model.data.conditions import KELVIN
from charkit.model.data.ocv import OcvCurve
from charkit.model.elements.capacity import CAPACITY, EFFICIENCY
from charkit.model.elements.hysteresis import MAGNITUDE
from charkit.model.layout import TAUS, circuit_names

# A drift is the σ of a table's change over the whole SOC range, as a random walk.
_LOG_DRIFT = 1.0  # of log R and log τ
_FIRM_DRIFT = 0.3  # where there are no steps; and for the slowest R, which pulses show only as R/τ
_KNEE, _KNEE_SOC = 8.0, 0.1  # towards empty, tables drift that much more, over about that much SOC
_SLOPE_DRIFT_V = 10.0  # of the OCV's slope
_NEAR_STEP = 0.25  # a knot with this much weight at a step of the current is excited by it
_USUAL_PAIR, _PAIR_SIGMA = 0.008, 0.5  # at other knots: a pair's share of the voltage at 1C, and σ of log R
_RESTED_V, _INITIAL_V = 0.002, 0.03  # σ of an RC voltage after a rest, and of the initial hysteresis
_FULL_SOC = 0.98
_SLOW_DEVIATION_V, _FREE_DEVIATION_V, _DEVIATION_DRIFT = (
    0.001,
    0.05,
    2.0,
)  # σ of a log's own OCV, and its drift
_GIVEN_HYSTERESIS_V = 0.002  # σ of a hysteresis that comes with a given OCV
_FIRMLY = 0.01  # of their own σ, within which the logs' errors average to 0
_MIN_TAU_RATIO = 2.0  # between two pairs, and between the sampling step and the first pair
_ORDER_SIGMA = 0.05  # of log τ: how firmly time constants are kept that far apart

# Between two temperatures: the usual slope, its σ, its drift, and the σ of its change to the next two.
_ACTIVATION_K = (2500.0, 3000.0, 4000.0, 2000.0)  # of log R and log τ, by 1/T
_ENTROPY_V_PER_K = (0.0, 3e-4, 6e-4, 3e-4)  # of the OCV
_VOLTAGE_V_PER_K = (0.0, 5e-4, 5e-4, 5e-4)  # of other voltages, such as the hysteresis


class Prior(ResidualBlock):
    kind = "prior"

    def __init__(self, problem: Problem, start: Floats) -> None:
        super().__init__(problem)
        unit, unexcited = np.eye(problem.size), _unexcited_knots(problem)
        parts, (mean, sigma) = _smoothness(problem, unit, unexcited), _marginals(problem, start, unexcited)
        self._matrix = np.vstack([*(rows for rows, _ in parts), unit / sigma])
        self._target = np.concatenate([*(np.full(len(rows), value) for rows, value in parts), mean / sigma])
        self._information = np.pad(self._matrix.T @ self._matrix, (0, 1))

    def gram(self, theta: Floats) -> Floats:
        residual, gram = self._matrix @ theta - self._target, self._information.copy()
        gram[:-1, -1] = gram[-1, :-1] = residual @ self._matrix
        gram[-1, -1] = residual @ residual
        return gram


class PairOrder(ResidualBlock):
    """Keeps the time constants in order and apart, unless the user has set the range of both neighbours."""

    kind = "limit"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        # Rows that give log τ1, log(τ2 / τ1), ... at each knot, and what those should not fall below.
        self._ratios = np.diff(np.eye(problem.size)[problem.taus], axis=0, prepend=0.0).reshape(
            -1, problem.size
        )
        floor = np.full(problem.taus.shape, math.log(_MIN_TAU_RATIO))
        floor[:1] += math.log(problem.data.step_s)
        given = [True, *map(problem.structure.constraints.restricts, circuit_names(problem.rc_pairs)[TAUS])]
        for pair in range(problem.rc_pairs):
            if given[pair] and given[pair + 1]:
                floor[pair] = 0.0 if pair else -np.inf
        self._floor = floor.ravel()

    def gram(self, theta: Floats) -> Floats:
        excess = self._ratios @ theta - self._floor
        rows = np.column_stack([self._ratios[excess < 0], excess[excess < 0]]) / _ORDER_SIGMA
        return rows.T @ rows

    def restrained(self, theta: Floats) -> Ints:
        return self.problem.taus.ravel()[self._ratios @ theta < self._floor]


def _smoothness(problem: Problem, unit: Floats, unexcited: Bools) -> list[tuple[Floats, float]]:
    """Rows that tie each table's entries to their neighbours, and the target of each."""
    data, reference = problem.data, problem.data.reference_level
    parts = [(_ocv_curvature(unit[problem.ocv], data.ocv_soc, data.ocv), 0.0)]
    for table in problem.circuit if problem.circuit[0].size > 1 else ():
        is_slowest_r = problem.rc_pairs > 1 and np.array_equal(table, problem.pair_rs[-1])
        usual = np.where(unexcited[1:] | unexcited[:-1] | is_slowest_r, _FIRM_DRIFT, _LOG_DRIFT)
        usual = usual / problem.structure.smoothing
        parts.append((_drift(unit[table[reference]], problem.soc, problem.has_surface_knot, usual), 0.0))
        parts += _over_levels(unit[table], problem.soc, 1.0 / (data.levels + KELVIN), _ACTIVATION_K)
    for n, columns in zip(data.deviating, data.deviations, strict=True):
        parts.append(
            (_drift(unit[columns], data.coarse_soc) / (_DEVIATION_DRIFT * _deviation_v(data.records[n])), 0.0)
        )
    for name, columns, sigmas in zip(LogErrors._fields, data.error_columns, data.error_sigmas, strict=True):
        for shares in data.reference_shares if name != "offset_a" and sigmas[data.dynamic].all() else ():
            row = shares / (_FIRMLY * sigmas[shares > 0.0].min())
            parts.append(((row @ unit[columns])[None], -float(row @ getattr(data.errors, name))))
    if data.ocv_changes.size:
        parts += _over_levels(unit[data.ocv_changes], data.coarse_soc, data.levels, _ENTROPY_V_PER_K)
    for parameter, table in problem.voltages.items():  # each may drift by its own σ
        soc = problem.soc_of(parameter)
        parts.append((_drift(unit[table[reference]], soc) / (parameter.prior_sigma or 1.0), 0.0))
        parts += _over_levels(unit[table], soc, data.levels, _VOLTAGE_V_PER_K)
    return parts


def _marginals(problem: Problem, start: Floats, unexcited: Bools) -> tuple[Floats, Floats]:
    """Each unknown's own mean and σ."""
    data, mean, sigma = problem.data, start.copy(), np.ones(problem.size)
    mean[problem.ocv.stop : problem.linear] = 0.0
    sigma[data.corrections], sigma[data.efficiency_column] = CAPACITY.prior_sigma, EFFICIENCY.prior_sigma
    free = data.error_sigmas > 0.0
    mean[data.error_columns], sigma[data.error_columns] = (
        -np.array(data.errors) * free,
        np.where(free, data.error_sigmas, 1.0),
    )
    for n, columns in zip(data.deviating, data.deviations, strict=True):
        sigma[columns] = _deviation_v(data.records[n]) * math.sqrt(len(columns))
    for column, one in enumerate(data.alignments, data.shifts.start):
        if one.free:  # its range is ±2σ about where it was first put, however often it has moved since
            mean[column], sigma[column] = (
                (one.low + one.high) / 2 - one.soc0,
                one.sigma or (one.high - one.low) / 4,
            )
    if data.efficiency is not None:
        mean[data.efficiency_column] = 1.0 - data.efficiency
    r_ohm = np.exp(start[problem.pair_rs].mean(axis=(1, 2)))
    load_a = [record.opening_a for record in data.records]
    # The branches meet at full, and a simulation starts there without hysteresis.
    full = np.array([one.soc0 > _FULL_SOC for one in data.alignments])
    sigma[problem.initial] = np.where(full, _RESTED_V, _INITIAL_V)[:, None]
    sigma[problem.initial[:, : problem.rc_pairs]] = np.hypot(_RESTED_V, np.outer(load_a, r_ohm))
    for parameter, columns in problem.columns.items():
        mean[columns] = start[columns] if parameter.prior_mean is None else parameter.prior_mean
        sigma[columns] = parameter.prior_sigma or start[columns] + 1e-9
        sigma[columns] *= math.sqrt(columns.size) if columns.ndim > 1 else 1.0  # a table's σ is of its mean
    if (given := data.given_ocv) and given.hysteresis_v is not None and MAGNITUDE in problem.voltages:
        table = problem.voltages[MAGNITUDE]
        mean[table] = np.interp(problem.soc_of(MAGNITUDE), given.soc, given.hysteresis_v)
        sigma[table] = _GIVEN_HYSTERESIS_V
    if (pairs := problem.pair_rs[..., unexcited]).size:
        volts = float(np.median(data.records[0].voltage_v[data.records[0].share > 0]))
        mean[pairs] = math.log(_USUAL_PAIR * volts / data.capacity_ah)
        sigma[pairs] = _PAIR_SIGMA * math.sqrt(pairs[0].size)
    return mean, sigma


def _deviation_v(record: Record) -> float:
    return _FREE_DEVIATION_V if record.role == DYNAMICS else _SLOW_DEVIATION_V


def _unexcited_knots(problem: Problem) -> Bools:
    """The knots near which the current is steady, so that the data cannot tell a pair from the OCV."""
    if len(problem.soc) == 1:
        return np.zeros(1, dtype=bool)
    points, weights = neighbours(problem.soc, problem.data.step_socs)
    unexcited = ~np.isin(np.arange(len(problem.soc)), points[weights >= _NEAR_STEP])
    unexcited[: problem.has_surface_knot] = False
    return unexcited


def _drift(rows: Floats, soc: Floats, extrapolate: bool = False, usual: Floats | float = 1.0) -> Floats:
    """With `extrapolate`, the first step is expected to have the slope of the second."""
    changes, steps = np.diff(rows, axis=-2), np.diff(soc)
    if extrapolate:
        changes[0] -= changes[1] * steps[0] / steps[1]
    looser = usual + _KNEE * np.exp(
        -np.maximum(soc[1:] + soc[:-1] - 2.0 * np.clip(soc[int(extrapolate)], 0.0, _KNEE_SOC), 0.0)
        / 2.0
        / _KNEE_SOC
    )
    return changes / (looser * np.sqrt(steps))[:, None]


def _over_levels(
    table: Floats, soc: Floats, levels: Floats, sizes: tuple[float, float, float, float]
) -> list[tuple[Floats, float]]:
    """A table keeps its shape over SOC from one temperature to the next, and its slope between them."""
    if len(table) < 2:
        return []
    usual, sigma, drift, change = sizes
    slopes = np.diff(table, axis=0) / np.diff(levels)[:, None, None]
    return [
        (slopes.mean(axis=1) / sigma, usual / sigma),
        (_drift(slopes, soc).reshape(-1, table.shape[-1]) / drift, 0.0),
        (np.diff(slopes.mean(axis=1), axis=0) / change, 0.0),
    ]


def _ocv_curvature(unit: Floats, soc: Floats, rough: OcvCurve | None) -> Floats:
    """Where the curve is steeper than 1 V over the SOC range, it may bend that much more."""
    steep = np.maximum((rough(soc[2:]) - rough(soc[:-2])) / (soc[2:] - soc[:-2]), 1.0) if rough else 1.0
    slopes = np.diff(unit, axis=0) / np.diff(soc)[:, None]
    return np.diff(slopes, axis=0) / (steep * _SLOPE_DRIFT_V * np.sqrt((soc[2:] - soc[:-2]) / 2))[:, None]
