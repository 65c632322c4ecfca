"""The ladders of one SOH as tables over temperature and SOC, which need a value at every breakpoint."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from charkit.eis.reduction.rc_ladder import Ladder
from charkit.model.arrays import Bools, Floats
from charkit.model.data.conditions import KELVIN, group_by
from charkit.model.data.parameter_set import circuit_names
from charkit.model.data.provenance import Covariance
from charkit.model.data.table import Table, interpolation_weights

SAME_SOC = 0.01  # spectra this close share a breakpoint
_BORROWED_SIGMA = 0.3  # of a logarithm whose course over SOC is that of another temperature
_ARRHENIUS_K, _ARRHENIUS_SIGMA = 10.0, 0.1  # how far the tables are extrapolated, and the σ that this adds


def tabulate(
    rows: Sequence[Sequence[Ladder]],
) -> tuple[dict[str, Table], Covariance, dict[str, tuple[float, float]]]:
    """`rows` go from cold to warm. With the covariance at each breakpoint, and the measured ranges."""
    levels = group_by((one.band.spectrum.soc or 0.0 for row in rows for one in row), float, SAME_SOC)
    socs = np.array([np.mean(level) for level in levels])
    filled = [_over_soc(row, socs) for row in rows]
    logs, blocks = np.array([one[0] for one in filled]), np.array([one[1] for one in filled])
    size = logs.shape[-1]
    widest = max(range(len(rows)), key=lambda n: filled[n][2].sum())
    for n, (_, _, reached) in enumerate(filled):
        # Beyond its own spectra, a temperature follows the course of the one with most.
        first, last = np.flatnonzero(reached)[[0, -1]]
        logs[n] += logs[widest] - logs[widest, np.clip(np.arange(len(socs)), first, last)]
        blocks[n, ~reached] += _BORROWED_SIGMA**2 * np.eye(size)

    measured, axes = {"soc": (float(socs[0]), float(socs[-1]))}, {"soc": socs} if len(socs) > 1 else {}
    each = [[x for one in row if (x := one.band.spectrum.temperature_c) is not None] for row in rows]
    if each[0]:
        measured["temperature_c"] = (min(each[0]), max(each[-1]))
    if len(rows) > 1:
        celsius = np.array([np.median(own) for own in each])
        celsius = np.r_[celsius[0] - _ARRHENIUS_K, celsius, celsius[-1] + _ARRHENIUS_K]
        x = 1 / (celsius + KELVIN)
        colder = logs[0] + np.median(logs[0] - logs[1], axis=0) * (x[0] - x[1]) / (x[1] - x[2])
        warmer = logs[-1] + np.median(logs[-1] - logs[-2], axis=0) * (x[-1] - x[-2]) / (x[-2] - x[-3])
        logs, added = np.array([colder, *logs, warmer]), _ARRHENIUS_SIGMA**2 * np.eye(size)
        blocks = np.array([blocks[0] + added, *blocks, blocks[-1] + added])
        axes["temperature_c"] = celsius

    names, values = circuit_names(size // 2), np.exp(logs)
    blocks = blocks * values[..., None] * values[..., None, :]
    sigmas = np.sqrt(np.maximum(np.diagonal(blocks, axis1=-2, axis2=-1), 0.0))
    shape = [n for n in logs.shape[:2] if n > 1]
    tables = {
        name: Table(values[..., k].reshape(shape), sigmas[..., k].reshape(shape), **axes)
        for k, name in enumerate(names)
    }
    labels = tuple((name, entry) for entry in range(values[..., 0].size) for name in names)
    return tables, Covariance(labels, block_diag(*blocks.reshape(-1, size, size))), measured


def _over_soc(row: Sequence[Ladder], socs: Floats) -> tuple[Floats, Floats, Bools]:
    """The logarithms and their covariance at each SOC, and whether it lies within the row's own."""
    places = np.array([np.abs(socs - (one.band.spectrum.soc or 0.0)).argmin() for one in row])
    logs, blocks = [], []
    for place in (own := np.unique(places)):
        same = [one for one, at in zip(row, places, strict=True) if at == place]
        each = np.array([one.logs for one in same])
        logs.append(each.mean(axis=0))
        # Repeats share their misfit, so they do not shrink σ; their scatter adds to it.
        scatter = (each - logs[-1]).T @ (each - logs[-1]) / len(same)
        blocks.append(np.mean([one.covariance for one in same], axis=0) + scatter)
    weights = interpolation_weights(socs[own], socs)
    reached = (socs >= socs[own[0]]) & (socs <= socs[own[-1]])
    return weights @ np.array(logs), np.tensordot(weights, np.array(blocks), 1), reached
