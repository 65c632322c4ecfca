"""From a solution to a parameter set."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from charkit.errors import InputError
from charkit.fitting.placing import FULLEST
from charkit.fitting.problem import Data
from charkit.fitting.solve import Solution
from charkit.model.arrays import Floats, rms
from charkit.model.noise import noise_level, rounding, scatter
from charkit.model.ocv import OcvCurve
from charkit.model.parameters import ParameterSet, circuit_names
from charkit.model.records import Covariance, FittedRun, ModelError, Provenance, Sensors
from charkit.model.simulation import Simulation, simulate_from
from charkit.model.table import Table

_IMPOSSIBLE_V = 0.3
_COARSE_S = 5.0
_CYCLER_GAIN = 0.001  # σ of a cycler's current gain, which no log can reveal


def parameter_set(solution: Solution, bases: list[str], origin: Provenance) -> ParameterSet:
    """`bases` says how each log's starting SOC is known; `origin` gains the runs and the notes."""
    data = solution.problem.data.moved(solution.theta[solution.problem.moves])
    capacity_measured = origin.settings["capacity_ah"] is None
    tables, covariance = _tables_of(solution, data, capacity_measured)
    bare = ParameterSet(tables)
    rc0_v = solution.theta[solution.problem.initial].reshape(len(data.records), -1).tolist()
    runs = [simulate_from(bare, r.log, data.soc0[n], rc0_v[n]) for n, r in enumerate(data.records)]
    fitted = tuple(
        FittedRun(
            name=record.log.name,
            source_sha256=record.log.source.sha256 if record.log.source else None,
            samples_sha256=record.log._digest,
            soc0=data.soc0[n],
            soc0_basis=bases[n],
            rc0_v=tuple(rc0_v[n]),
            rmse_v=rms(runs[n].voltage_v - record.log._voltage("fit a model")),
        )
        for n, record in enumerate(data.records)
    )
    notes = [
        f"{record.log.name} has no CC-CV charge, so its fullest point (OCV {bare.ocv(1.0):.3f} V) is taken as SOC 1"
        for record, basis in zip(data.records, bases, strict=True)
        if basis == FULLEST
    ]
    if capacity_measured and not data.ocv_known:
        low_v, high_v = bare.ocv([0.0, 1.0])
        notes.append(
            f"the capacity is the charge that the logs span, {data.capacity_ah:.4g} Ah, from an OCV of "
            f"{high_v:.3f} V to {low_v:.3f} V; give the capacity if that is not from full to empty"
        )
    notes += _doubts(data, bare.ocv)
    temperature_c, measured = _conditions_of(data)
    return ParameterSet(
        tables,
        temperature_c=temperature_c,
        measured=measured,
        model_error=_model_error(bare, data, runs, solution.evidence.optimism),
        sensors=_sensors_of(data, runs),
        covariance=covariance,
        provenance=replace(origin, runs=fitted, notes=(*notes, *origin.notes, *_bound_notes(solution))),
    )


def _tables_of(
    solution: Solution, data: Data, capacity_measured: bool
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
    matrix[0, 0] += capacity_measured * (_CYCLER_GAIN * data.capacity_ah) ** 2
    capacity_sigma, _, element_sigma = np.split(np.sqrt(np.diag(matrix)), [1, 1 + problem.ocv.stop])

    tables: dict[str, Table | OcvCurve] = {"capacity_ah": Table(data.capacity_ah, capacity_sigma[0])}
    tables["ocv_v"] = solution.ocv
    sigmas = element_sigma.reshape(len(names), -1)
    for name, value, sigma in zip(names, np.exp(theta[problem.columns]), sigmas, strict=True):
        tables[name] = Table(value, sigma, soc=problem.soc) if len(value) > 1 else Table(value[0], sigma[0])

    sizes = {"capacity_ah": 1, "ocv_v": problem.ocv.stop} | dict.fromkeys(names, len(problem.soc))
    return tables, Covariance(tuple((name, k) for name, size in sizes.items() for k in range(size)), matrix)


def _model_error(params: ParameterSet, data: Data, runs: list[Simulation], optimism: float) -> ModelError:
    """The error model that makes the residuals most likely, scaled up by how much the fit flatters itself."""
    parts = [
        (r.mean(run.voltage_v - r.voltage_v), r.mean(run.voltage_v - params.ocv(run.soc)), r.weight)
        for r, run in zip(data.records, runs, strict=True)
    ]
    error_v, overpotential_v, weight = (np.concatenate(column) for column in zip(*parts, strict=True))

    def shape(log_knee_v: float) -> Floats:
        return np.hypot(math.exp(log_knee_v), overpotential_v)

    def deviance(log_knee_v: float) -> float:
        level = max(rms(error_v / shape(log_knee_v), weight), 1e-300)
        return math.log(level) + float(np.average(np.log(shape(log_knee_v)), weights=weight))

    best = float(minimize_scalar(deviance, bounds=(math.log(1e-3), math.log(10.0)), method="bounded").x)
    relative = optimism * rms(error_v / shape(best), weight)
    return ModelError(rest_v=relative * math.exp(best), relative=relative)


def _sensors_of(data: Data, runs: list[Simulation]) -> Sensors:
    """The noise of the noisiest log. The current's is taken at rest, where nothing else moves it."""
    voltage_v, current_a = [], []
    for record, run in zip(data.records, runs, strict=True):
        log, measured_v = record.log, record.log._voltage("fit a model")
        # The residual is free of the signal, but only the samples themselves show their rounding.
        voltage_v.append(max(scatter(measured_v - run.voltage_v), rounding(measured_v)))
        current_a.append(
            noise_level(log.current_a[np.abs(log.current_a) < 0.01 * np.abs(log.current_a).max()])
        )
    return Sensors(voltage_sigma_v=max(voltage_v) or None, current_sigma_a=max(current_a) or None)


def _conditions_of(data: Data) -> tuple[float | None, Mapping[str, tuple[float, float]]]:
    """The usual temperature, and the ranges that the data covered."""
    measured = {"soc": (float(data.covered.min()), float(data.covered.max()))}
    known = [r.log.temperature_c for r in data.records if r.log.temperature_c is not None]
    if not known:
        return None, measured
    low, usual, high = np.nanquantile(np.concatenate(known), [0.001, 0.5, 0.999]).tolist()
    return usual, measured | {"temperature_c": (low, high)}


def _doubts(data: Data, ocv: OcvCurve) -> list[str]:
    """Say where the test was too poor for the model, and refuse a model that cannot be right."""
    measured_v = np.concatenate([record.log._voltage("fit a model") for record in data.records])
    beyond_v = max(np.nanmin(measured_v) - ocv.voltage_v[0], ocv.voltage_v[-1] - np.nanmax(measured_v))
    cause = (
        f"the fitted OCV reaches {beyond_v:.2f} V beyond any measured voltage, because too few steps of "
        "the current tell it from the resistance; add a log with pulses or rests"
    )
    if not data.ocv_known and beyond_v > _IMPOSSIBLE_V:
        raise InputError(f"{', '.join(record.log.name for record in data.records)}: {cause}")
    doubts = [cause] if not data.ocv_known and beyond_v > _IMPOSSIBLE_V / 3 else []
    if data.step_s > _COARSE_S:
        doubts.append(
            f"the samples are {data.step_s:.0f} s apart, so R0 includes all that is faster than that"
        )
    return doubts


def _bound_notes(solution: Solution) -> list[str]:
    names = circuit_names(solution.problem.rc_pairs)
    return [
        f"{name} is at the limit of what this test resolves"
        + (f", at {at_limit.sum()} of {len(at_limit)} SOC points" if len(at_limit) > 1 else "")
        for name, at_limit in zip(names, solution.on_bound[solution.problem.columns], strict=True)
        if at_limit.any()
    ]
