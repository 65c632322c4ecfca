"""From a solution to a parameter set."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse

from charkit.fitting.logs.fit_data import SHARED
from charkit.fitting.result.diagnostics import assumptions, doubts, poor_fits, strangers
from charkit.fitting.result.identifiability import find_flags
from charkit.fitting.result.interpolation_error import unresolved
from charkit.fitting.result.model_error import Residuals
from charkit.fitting.result.spread import relative_spreads
from charkit.model.arrays import rms
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import CYCLER_GAIN, Covariance, FittedRun, Provenance
from charkit.model.data.table import Table


def parameter_set(left: Residuals, origin: Provenance, capacity_sigma_ah: float) -> ParameterSet:
    """`origin` gains the runs, the flags and the notes."""
    solution, spreads = left.solution, relative_spreads(left)
    data, capacity_measured = left.data, origin.settings["capacity_ah"] is None
    flags, runs = find_flags(solution), _runs_of(left)
    tables, covariance = tables_of(
        left, CYCLER_GAIN * data.capacity_ah if capacity_measured else capacity_sigma_ah, spreads
    )
    notes = (
        *assumptions(data, solution.ocv, capacity_measured),
        *origin.notes,
        *doubts(solution),
        *map(str, flags),
        *poor_fits(runs),
        *strangers(runs, tables.get("hysteresis_v")),
    )
    measured = {"soc": (float(data.covered.min()), float(data.covered.max()))}
    if known := [r.log.temperature_c for r in data.records if r.log.temperature_c is not None]:
        low, high = np.nanquantile(np.concatenate(known), [0.001, 0.999]).tolist()
        levels = solution.problem.data.levels.tolist()
        measured["temperature_c"] = (min([low, *levels]), max([high, *levels]))
    return ParameterSet(
        tables,
        temperature_c=left.temperature_c,
        measured=measured,
        model_error=left.model_error,
        sensors=left.sensors,
        covariance=covariance,
        provenance=replace(origin, runs=runs, notes=notes, flags=flags),
    )


def tables_of(
    left: Residuals, capacity_sigma_ah: float, spreads: Mapping[str, float]
) -> tuple[dict[str, Table], Covariance]:
    """Values and covariance in their own units. `spreads` are relative."""
    covariance, data = left.solution.covariance + np.diag(unresolved(left.solution)), left.data
    columns, slopes = zip(*(fitted.terms for fitted in left.tables.values()), strict=True)
    pointers = np.cumsum(np.concatenate([[0], *(np.full(*part.shape) for part in columns)]))
    flat = (np.concatenate([part.ravel() for part in parts]) for parts in (slopes, columns))
    jacobian = sparse.csr_array((*flat, pointers), shape=(len(pointers) - 1, len(covariance)))
    half = jacobian @ covariance
    rows = np.repeat(np.arange(len(half)), np.diff(pointers))
    variance = np.maximum(np.bincount(rows, jacobian.data * half[rows, jacobian.indices]), 0.0)
    central = np.flatnonzero(np.concatenate([fitted.central for fitted in left.tables.values()]))
    matrix = (jacobian @ half[central].T)[central]
    matrix = (matrix + matrix.T) / 2
    variance[0] = matrix[0, 0] = matrix[0, 0] + capacity_sigma_ah**2

    tables, first = {}, 0
    for name, (value, axes, _, _) in left.tables.items():
        sigma = np.sqrt(variance[first : (first := first + value.size)]).reshape(value.shape)
        if name == "ocv_v" and data.ocv and data.ocv_known:
            sigma = np.interp(axes["soc"], data.ocv.soc, data.ocv.sigma_v)
        tables[name] = Table(value, sigma, spreads.get(name, 0.0) * value, **axes)
    labels = [(name, int(k)) for name, fitted in left.tables.items() for k in np.flatnonzero(fitted.central)]
    return tables, Covariance(tuple(labels), matrix)


def _runs_of(left: Residuals) -> tuple[FittedRun, ...]:
    return tuple(
        FittedRun(
            name=record.log.name,
            source_sha256=record.log.source.sha256 if record.log.source else None,
            samples_sha256=record.log._digest,
            soc0=place.soc0,
            soc0_basis=place.basis,
            rc0_v=start.rc0_v,
            rmse_v=rms(run.voltage_v - record.measured_v),
            hysteresis0_v=start.hysteresis0_v,
            skew_s=record.skew.seconds,
            charge_gain=place.gain if place.gain_group > SHARED else None,
        )
        for record, place, start, run in zip(
            left.data.records, left.data.places, left.starts, left.runs, strict=True
        )
    )
