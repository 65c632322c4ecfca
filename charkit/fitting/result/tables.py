"""From θ to named tables, each with its derivatives by θ."""

from typing import NamedTuple

import numpy as np

from charkit.fitting.logs.fit_data import SHARED, Data
from charkit.fitting.options import EFFICIENCY, SURFACE
from charkit.fitting.problem import Problem
from charkit.fitting.residuals.circuit_tables import circuit_tables
from charkit.fitting.residuals.time_domain import Terms
from charkit.model.arrays import Bools, Floats, Ints
from charkit.model.data.table import interpolation_weights
from charkit.model.layout import circuit_names


class Fitted(NamedTuple):
    value: Floats
    axes: dict[str, Floats]
    terms: Terms  # of each entry, flattened
    central: Bools  # the entries that the stored covariance covers


def tabulate(problem: Problem, theta: Floats, moved: Data) -> dict[str, Fitted]:
    """`moved` is the problem's data with the moves of θ applied."""
    data = problem.data
    tables = {"capacity_ah": _scalar(moved.capacity_ah, data.moves.start, -moved.capacity_ah)}
    tables |= _voltages(problem, theta) | _circuit(problem, theta)
    if problem.design.hysteresis:
        rate = float(np.exp(theta[problem["rate"][0]]))
        tables["hysteresis_rate"] = _scalar(rate, int(problem["rate"][0]), rate)
    for column in problem["surface"].tolist():
        tables[SURFACE] = _scalar(theta[column], column, 1.0)
    for gain in {place.gain for place in moved.places if place.gain_group == SHARED}:
        tables[EFFICIENCY] = _scalar(gain, data.gains.start, 1.0)
    return tables


def _scalar(value: float, column: int, slope: float) -> Fitted:
    return Fitted(
        np.array(value), {}, Terms(np.array([[column]]), np.array([[slope]])), np.ones(1, dtype=bool)
    )


def _circuit(problem: Problem, theta: Floats) -> dict[str, Fitted]:
    grid, fixed = problem.grid, problem.design.limits.fixed
    values, (columns, slopes) = circuit_tables(grid, theta)
    axes = {"temperature_c": grid.temperature_c, "current_a": grid.current_a, "soc": problem.soc}
    axes = {axis: points for axis, points in axes.items() if len(points) > 1}
    central = np.ones(grid.shape, dtype=bool)
    if len(grid.levels):
        central[[0, -1]] = False
    if len(grid.current_a):
        central[:, grid.current_a != 0.0] = False
    shape = [len(points) for points in axes.values()]
    return {
        name: _scalar(fixed[name], 0, 0.0)
        if name in fixed
        else Fitted(
            value.reshape(shape), axes, Terms(columns[e], slopes[e] * value[:, None]), central.ravel()
        )
        for e, (name, value) in enumerate(zip(circuit_names(problem.rc_pairs), values, strict=True))
    }


def _voltages(problem: Problem, theta: Floats) -> dict[str, Fitted]:
    """The OCV and M have to share their breakpoints."""
    data, varies = problem.data, problem.design.hysteresis and len(problem.hysteresis_soc) > 1
    soc = data.ocv.soc if data.ocv and data.ocv_known else data.ocv_soc
    if varies and data.ocv_known:
        apart = np.abs(problem.hysteresis_soc[:, None] - soc).min(axis=1) > 1e-3
        soc = np.union1d(soc, problem.hysteresis_soc[apart])
    tables = {}
    if data.ocv and data.ocv_known:
        none = Terms(np.zeros((len(soc), 1), dtype=np.int64), np.zeros((len(soc), 1)))
        tables["ocv_v"] = Fitted(data.ocv(soc), {"soc": soc}, none, np.zeros(len(soc), dtype=bool))
    elif data.ocv_changes.size:
        value, axes, (columns, slopes), central = _resampled(
            data, theta, data.ocv_changes, data.coarse_soc, soc
        )
        own = np.tile(np.arange(len(soc)), len(data.levels))
        terms = Terms(np.column_stack([columns, own]), np.column_stack([slopes, np.ones(len(own))]))
        rising = np.maximum.accumulate(value + theta[problem.ocv], axis=-1)
        tables["ocv_v"] = Fitted(rising, axes, terms, central)
    else:
        own = np.arange(len(soc))[:, None]
        tables["ocv_v"] = Fitted(
            theta[problem.ocv], {"soc": soc}, Terms(own, own * 0.0 + 1.0), own[:, 0] >= 0
        )
    if problem.design.hysteresis:
        at = soc if varies else problem.hysteresis_soc
        tables["hysteresis_v"] = _resampled(data, theta, problem["hysteresis"], problem.hysteresis_soc, at)
    return tables


def _resampled(data: Data, theta: Floats, columns: Ints, knots: Floats, soc: Floats) -> Fitted:
    """A table that is at `columns` of θ, as [level][knot], on other knots."""
    weights = interpolation_weights(knots, soc)
    axes = {
        axis: points for axis, points in (("temperature_c", data.levels), ("soc", soc)) if len(points) > 1
    }
    terms = Terms(np.repeat(columns, len(soc), axis=0), np.tile(weights, (len(columns), 1)))
    value = (theta[columns] @ weights.T).reshape([len(points) for points in axes.values()])
    return Fitted(value, axes, terms, np.repeat(np.arange(len(columns)) == data.home, len(soc)))
