"""From a solution to a parameter set."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from charkit.fitting.logs.binning import BOTH
from charkit.fitting.logs.log_errors import LogErrors
from charkit.fitting.result.capacity import capacity_basis
from charkit.fitting.result.diagnostics import assumptions, data_warnings, given_notes, log_notes
from charkit.fitting.result.identifiability import find_flags, flag_notes
from charkit.fitting.result.interpolation_error import interpolation_variance
from charkit.fitting.result.model_error import ResidualAnalysis
from charkit.fitting.result.spread import relative_spreads
from charkit.fitting.result.unseen_error import unseen_error
from charkit.fitting.result.verdict import make_verdict
from charkit.model.arrays import rms
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import END_SIGMA, Covariance, FittedRun, Provenance
from charkit.model.data.table import Table


def parameter_set(analysis: ResidualAnalysis, origin: Provenance, capacity_sigma_ah: float) -> ParameterSet:
    """`origin` gains the runs, the flags, the notes and the verdict."""
    solution, spreads = analysis.solution, relative_spreads(analysis)
    data, capacity_measured = analysis.data, origin.settings["capacity_ah"] is None
    unseen = unseen_error(solution)
    flags, runs = find_flags(solution), _runs_of(analysis, unseen.by_log_v)
    capacity = capacity_basis(solution, not capacity_measured, capacity_sigma_ah / data.capacity_ah)
    tables, covariance = tables_of(
        analysis, math.hypot(capacity.scale, capacity.ends) * data.capacity_ah, spreads
    )
    remarks = (
        *assumptions(data, solution.ocv, capacity_measured),
        *given_notes(origin),
        *data_warnings(solution),
        *log_notes(solution.problem.data, runs, tables),
        *flag_notes(solution, unseen),
    )
    notes = tuple(remark.text for remark in remarks)
    measured = {"soc": (float(data.covered.min()), float(data.covered.max()))}
    if known := [r.log.temperature_c for r in data.records if r.log.temperature_c is not None]:
        low, high = np.nanquantile(np.concatenate(known), [0.001, 0.999]).tolist()
        levels = solution.problem.data.levels.tolist()
        measured["temperature_c"] = (min([low, *levels]), max([high, *levels]))
    verdict = make_verdict(solution.problem.data, unseen, capacity.text, remarks)
    settings = {**origin.settings, **({END_SIGMA: capacity.ends} if capacity.ends else {})}
    return ParameterSet(
        tables,
        temperature_c=analysis.temperature_c,
        measured=measured,
        model_error=analysis.model_error,
        sensors=analysis.sensors,
        covariance=covariance,
        provenance=replace(origin, settings=settings, runs=runs, notes=notes, flags=flags, verdict=verdict),
    )


def tables_of(
    analysis: ResidualAnalysis, capacity_sigma_ah: float, spreads: Mapping[str, float]
) -> tuple[dict[str, Table], Covariance]:
    """Values and covariance in their own units. `spreads` are relative."""
    covariance, data = (
        analysis.solution.covariance + np.diag(interpolation_variance(analysis.solution)),
        analysis.data,
    )
    columns, slopes = zip(*(fitted.terms for fitted in analysis.tables.values()), strict=True)
    pointers = np.cumsum(np.concatenate([[0], *(np.full(*part.shape) for part in columns)]))
    flat = (np.concatenate([part.ravel() for part in parts]) for parts in (slopes, columns))
    jacobian = sparse.csr_array((*flat, pointers), shape=(len(pointers) - 1, len(covariance)))
    half = jacobian @ covariance
    rows = np.repeat(np.arange(len(half)), np.diff(pointers))
    variance = np.maximum(np.bincount(rows, jacobian.data * half[rows, jacobian.indices]), 0.0)
    in_covariance = np.flatnonzero(
        np.concatenate([fitted.in_covariance for fitted in analysis.tables.values()])
    )
    matrix = (jacobian @ half[in_covariance].T)[in_covariance]
    matrix = (matrix + matrix.T) / 2
    labels = [
        (name, int(k))
        for name, fitted in analysis.tables.items()
        for k in np.flatnonzero(fitted.in_covariance)
    ]
    capacity = labels.index(("capacity_ah", 0))
    variance[in_covariance[capacity]] = matrix[capacity, capacity] = (
        matrix[capacity, capacity] + capacity_sigma_ah**2
    )

    tables, first = {}, 0
    for name, (value, axes, _, _) in analysis.tables.items():
        sigma = np.sqrt(variance[first : (first := first + value.size)]).reshape(value.shape)
        if name == "ocv_v" and (given := data.given_ocv):
            sigma = np.interp(axes["soc"], given.soc, given.sigma_v)
        tables[name] = Table(value, sigma, spreads.get(name, 0.0) * value, **axes)
    return tables, Covariance(tuple(labels), matrix)


def _runs_of(analysis: ResidualAnalysis, unseen_v: Sequence[float | None]) -> tuple[FittedRun, ...]:
    runs, data = [], analysis.data
    for n, (record, alignment, start) in enumerate(
        zip(data.records, data.alignments, analysis.starts, strict=True)
    ):
        log, time_s = record.origin.log, record.log.time_s
        runs.append(
            FittedRun(
                name=log.name,
                source_sha256=log.source.sha256 if log.source else None,
                samples_sha256=log._digest,
                soc0=alignment.soc0,
                soc0_basis=alignment.basis,
                rc0_v=start.rc0_v,
                rmse_v=rms(analysis.runs[n].voltage_v - record.measured_v),
                hysteresis0_v=start.hysteresis0_v,
                skew_s=record.skew.seconds,
                charge_gain=alignment.errors.charge_gain(record),
                kind=" and ".join(record.kinds),
                role=record.role if not data.dynamic[n] or record.is_dynamic else BOTH,
                weight=record.importance,
                window_s=(float(time_s[0]), float(time_s[-1])) if len(time_s) < len(log) else None,
                errors=_errors_of(analysis, n),
                faults=record.origin.faults,
                unseen_rmse_v=unseen_v[n],
            )
        )
    return tuple(runs)


def _errors_of(analysis: ResidualAnalysis, n: int) -> dict[str, tuple[float, float]]:
    """The value and σ of each error of a log that was estimated."""
    problem, alignment = analysis.solution.problem, analysis.data.alignments[n]
    sigma = np.sqrt(np.diag(analysis.solution.covariance))
    names, values = ("soc0", *LogErrors._fields), (alignment.soc0, *alignment.errors)
    columns = (problem.data.shifts.start + n, *problem.data.error_columns[:, n])
    found = {
        name: (float(value), float(sigma[column]))
        for name, value, column in zip(names, values, columns, strict=True)
        if not problem.held[column]
    }
    if "log_capacity" in found:
        log_share, relative = found.pop("log_capacity")
        capacity_ah = analysis.data.capacity_ah * math.exp(log_share)
        found["capacity_ah"] = capacity_ah, capacity_ah * relative
    return found
