"""From a solution to a parameter set."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from charkit.fitting.problem import Data
from charkit.fitting.remarks import assumptions, doubts, poor_fits
from charkit.fitting.residuals import Residuals
from charkit.fitting.solve import Solution
from charkit.model.arrays import rms
from charkit.model.ocv import OcvCurve
from charkit.model.parameters import ParameterSet, circuit_names
from charkit.model.records import CYCLER_GAIN, Covariance, FittedRun, Provenance
from charkit.model.table import Table


def parameter_set(
    solution: Solution, bases: list[str], origin: Provenance, capacity_sigma_ah: float
) -> ParameterSet:
    """`bases` says how each log's starting SOC is known; `origin` gains the runs and the notes."""
    left = Residuals(solution)
    data, capacity_measured = left.data, origin.settings["capacity_ah"] is None
    notes = (*assumptions(data, solution.ocv, bases, capacity_measured), *origin.notes, *doubts(solution))
    fitted = tuple(
        FittedRun(
            name=record.log.name,
            source_sha256=record.log.source.sha256 if record.log.source else None,
            samples_sha256=record.log._digest,
            soc0=data.soc0[n],
            soc0_basis=bases[n],
            rc0_v=tuple(left.rc0_v[n]),
            rmse_v=rms(left.runs[n].voltage_v - record.log._voltage("fit a model")),
        )
        for n, record in enumerate(data.records)
    )
    tables, covariance = _tables_of(
        solution, data, CYCLER_GAIN * data.capacity_ah if capacity_measured else capacity_sigma_ah
    )
    temperature_c, measured = _conditions_of(data)
    return ParameterSet(
        tables,
        temperature_c=temperature_c,
        measured=measured,
        model_error=left.model_error,
        sensors=left.sensors,
        covariance=covariance,
        provenance=replace(origin, runs=fitted, notes=(*notes, *poor_fits(fitted))),
    )


def _tables_of(
    solution: Solution, data: Data, capacity_sigma_ah: float
) -> tuple[dict[str, Table | OcvCurve], Covariance]:
    """Values and covariance in their own units. `data` has the solution's moves applied."""
    problem, theta = solution.problem, solution.theta
    names = circuit_names(problem.rc_pairs)
    columns = np.r_[problem.moves.start, np.arange(problem.ocv.stop), problem.columns.ravel()]
    by_theta = np.r_[
        -data.capacity_ah * data.capacity_free, np.ones(problem.ocv.stop), np.exp(theta[problem.elements])
    ]
    matrix = solution.evidence.covariance[np.ix_(columns, columns)] * np.outer(by_theta, by_theta)
    matrix = (matrix + matrix.T) / 2
    matrix[0, 0] += capacity_sigma_ah**2
    capacity_sigma, _, element_sigma = np.split(np.sqrt(np.diag(matrix)), [1, 1 + problem.ocv.stop])

    tables: dict[str, Table | OcvCurve] = {"capacity_ah": Table(data.capacity_ah, capacity_sigma[0])}
    tables["ocv_v"] = solution.ocv
    sigmas = element_sigma.reshape(len(names), -1)
    for name, value, sigma in zip(names, np.exp(theta[problem.columns]), sigmas, strict=True):
        tables[name] = Table(value, sigma, soc=problem.soc) if len(value) > 1 else Table(value[0], sigma[0])

    sizes = {"capacity_ah": 1, "ocv_v": problem.ocv.stop} | dict.fromkeys(names, len(problem.soc))
    return tables, Covariance(tuple((name, k) for name, size in sizes.items() for k in range(size)), matrix)


def _conditions_of(data: Data) -> tuple[float | None, Mapping[str, tuple[float, float]]]:
    """The usual temperature, and the ranges that the data covered."""
    measured = {"soc": (float(data.covered.min()), float(data.covered.max()))}
    known = [r.log.temperature_c for r in data.records if r.log.temperature_c is not None]
    if not known:
        return None, measured
    low, usual, high = np.nanquantile(np.concatenate(known), [0.001, 0.5, 0.999]).tolist()
    return usual, measured | {"temperature_c": (low, high)}
