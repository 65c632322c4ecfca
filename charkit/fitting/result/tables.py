"""From θ to named tables, each with its derivatives by θ."""

from typing import NamedTuple

import numpy as np

from charkit.fitting.logs.fit_data import FitData
from charkit.fitting.problem import Problem
from charkit.fitting.residuals.circuit_tables import CircuitGrid
from charkit.fitting.residuals.time_domain import Terms
from charkit.model.arrays import Bools, Floats, Ints
from charkit.model.data.table import interpolation_weights
from charkit.model.elements.capacity import CAPACITY, EFFICIENCY
from charkit.model.layout import circuit_names

_SAME_SOC = 1e-3  # breakpoints that are closer count as one


class FittedTable(NamedTuple):
    value: Floats
    axes: dict[str, Floats]
    terms: Terms  # of each entry, flattened
    in_covariance: Bools  # the entries that the stored covariance covers


def tabulate(problem: Problem, theta: Floats, corrected: FitData) -> dict[str, FittedTable]:
    """`corrected` is the problem's data with the corrections of θ applied."""
    data = problem.data
    tables = {CAPACITY.name: _scalar(corrected.capacity_ah, data.capacity_column, -corrected.capacity_ah)}
    tables |= _voltages(problem, theta) | _circuit(problem, theta)
    for parameter, (column,) in problem.scalars.items():
        value = float(parameter.to_value(theta[column]))
        tables[parameter.name] = _scalar(value, column, value if parameter.logarithmic else 1.0)
    if corrected.efficiency is not None:
        tables[EFFICIENCY.name] = _scalar(corrected.efficiency, data.efficiency_column, 1.0)
    return tables


def _scalar(value: float, column: int, slope: float) -> FittedTable:
    return FittedTable(
        np.array(value), {}, Terms(np.array([[column]]), np.array([[slope]])), np.array([True])
    )


def _circuit(problem: Problem, theta: Floats) -> dict[str, FittedTable]:
    grid, fixed = CircuitGrid(problem), problem.structure.constraints.fixed
    values, (columns, slopes) = grid.tables(theta)
    axes = {"temperature_c": grid.temperature_c, "current_a": grid.current_a, "soc": problem.soc}
    axes = {axis: points for axis, points in axes.items() if len(points) > 1}
    in_covariance = np.ones(grid.shape, dtype=bool)
    if len(grid.temperature_c):
        in_covariance[[0, -1]] = False
    if len(grid.current_a):
        in_covariance[:, grid.current_a != 0.0] = False
    shape = [len(points) for points in axes.values()]
    tables = {}
    for k, (name, value) in enumerate(zip(circuit_names(problem.rc_pairs), values, strict=True)):
        free = FittedTable(
            value.reshape(shape), axes, Terms(columns[k], slopes[k] * value[:, None]), in_covariance.ravel()
        )
        tables[name] = _scalar(fixed[name], 0, 0.0) if name in fixed else free
    return tables


def _voltages(problem: Problem, theta: Floats) -> dict[str, FittedTable]:
    """The OCV and the other voltages have to share their breakpoints."""
    data, given = problem.data, problem.data.given_ocv
    knots = {parameter: problem.soc_of(parameter) for parameter in problem.voltages}
    soc = given.soc if given else data.ocv_soc
    for points in knots.values():
        if given and len(points) > 1:
            soc = np.union1d(soc, points[np.abs(points[:, None] - soc).min(axis=1) > _SAME_SOC])
    own = np.arange(len(soc))[:, None]
    if given:
        ocv = FittedTable(
            given(soc), {"soc": soc}, Terms(0 * own, np.zeros(own.shape)), np.full(len(soc), False)
        )
    elif data.ocv_changes.size:
        change = _resampled(data, theta, data.ocv_changes, data.coarse_soc, soc)
        own, (columns, slopes) = np.tile(own, (len(data.levels), 1)), change.terms
        rising = np.maximum.accumulate(change.value + theta[problem.ocv], axis=-1)
        ocv = change._replace(
            value=rising, terms=Terms(np.c_[columns, own], np.c_[slopes, np.ones(len(own))])
        )
    else:
        ocv = FittedTable(
            theta[problem.ocv], {"soc": soc}, Terms(own, np.ones(own.shape)), np.full(len(soc), True)
        )
    return {"ocv_v": ocv} | {
        one.name: _resampled(data, theta, problem.columns[one], points, soc if len(points) > 1 else points)
        for one, points in knots.items()
    }


def _resampled(data: FitData, theta: Floats, columns: Ints, knots: Floats, soc: Floats) -> FittedTable:
    """A table that is at `columns` of θ, as [level][knot], on other knots."""
    weights = interpolation_weights(knots, soc)
    axes = {"temperature_c": data.levels, "soc": soc}
    axes = {axis: points for axis, points in axes.items() if len(points) > 1}
    terms = Terms(np.repeat(columns, len(soc), axis=0), np.tile(weights, (len(columns), 1)))
    value = (theta[columns] @ weights.T).reshape([len(points) for points in axes.values()])
    return FittedTable(
        value, axes, terms, np.repeat(np.arange(len(columns)) == data.reference_level, len(soc))
    )
