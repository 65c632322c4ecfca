"""From a solution to a parameter set."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse

from charkit.fitting.logs.fit_data import CELL_GAIN
from charkit.fitting.result.diagnostics import assumptions, data_warnings, ocv_mismatches, poor_fits
from charkit.fitting.result.identifiability import find_flags
from charkit.fitting.result.interpolation_error import interpolation_variance
from charkit.fitting.result.model_error import ResidualAnalysis
from charkit.fitting.result.spread import relative_spreads
from charkit.model.arrays import rms
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import CYCLER_GAIN, Covariance, FittedRun, Provenance
from charkit.model.data.table import Table


def parameter_set(analysis: ResidualAnalysis, origin: Provenance, capacity_sigma_ah: float) -> ParameterSet:
    """`origin` gains the runs, the flags and the notes."""
    solution, spreads = analysis.solution, relative_spreads(analysis)
    data, capacity_measured = analysis.data, origin.settings["capacity_ah"] is None
    flags, runs = find_flags(solution), _runs_of(analysis)
    capacity_sigma_ah = CYCLER_GAIN * data.capacity_ah if capacity_measured else capacity_sigma_ah
    tables, covariance = tables_of(analysis, capacity_sigma_ah, spreads)
    notes = (
        *assumptions(data, solution.ocv, capacity_measured),
        *origin.notes,
        *data_warnings(solution),
        *map(str, flags),
        *poor_fits(runs),
        *ocv_mismatches(runs, tables.get("hysteresis_v")),
    )
    measured = {"soc": (float(data.covered.min()), float(data.covered.max()))}
    if known := [r.log.temperature_c for r in data.records if r.log.temperature_c is not None]:
        low, high = np.nanquantile(np.concatenate(known), [0.001, 0.999]).tolist()
        levels = solution.problem.data.levels.tolist()
        measured["temperature_c"] = (min([low, *levels]), max([high, *levels]))
    return ParameterSet(
        tables,
        temperature_c=analysis.temperature_c,
        measured=measured,
        model_error=analysis.model_error,
        sensors=analysis.sensors,
        covariance=covariance,
        provenance=replace(origin, runs=runs, notes=notes, flags=flags),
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


def _runs_of(analysis: ResidualAnalysis) -> tuple[FittedRun, ...]:
    return tuple(
        FittedRun(
            name=record.log.name,
            source_sha256=record.log.source.sha256 if record.log.source else None,
            samples_sha256=record.log._digest,
            soc0=alignment.soc0,
            soc0_basis=alignment.basis,
            rc0_v=start.rc0_v,
            rmse_v=rms(run.voltage_v - record.measured_v),
            hysteresis0_v=start.hysteresis0_v,
            skew_s=record.skew.seconds,
            charge_gain=alignment.gain if alignment.gain_group > CELL_GAIN else None,
        )
        for record, alignment, start, run in zip(
            analysis.data.records, analysis.data.alignments, analysis.starts, analysis.runs, strict=True
        )
    )
