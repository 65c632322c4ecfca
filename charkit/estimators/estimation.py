"""`estimate`: SOC from current and voltage, row by row."""

from dataclasses import dataclass

import numpy as np

from charkit.errors import InputError, require_choice, require_fraction, require_positive
from charkit.estimators.ekf import Samples, Track, run_filter, start_filter
from charkit.estimators.noise import derive_noise
from charkit.model.arrays import Bools, Floats
from charkit.model.clamping import find_clamped
from charkit.model.log import Log
from charkit.model.packing import pack, temperatures
from charkit.model.parameters import ParameterSet
from charkit.model.polarity import require_charge_positive
from charkit.model.records import Sensors

METHODS = ("ekf",)

_GAP_S = 300.0
_GAP_RATIO = 10.0  # to the step before it
_SURPRISING = 4.0  # σ
_FOREIGN_V = 1.0


@dataclass(frozen=True, eq=False)
class Estimate:
    """One row per row of the log. `clamped` marks rows outside the set's range; `notes` warns."""

    time_s: Floats
    soc: Floats
    soc_sigma: Floats
    voltage_v: Floats
    clamped: Bools
    _range_notes: tuple[str, ...]
    _doubts: tuple[str, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        return self._range_notes + self._doubts


def estimate(
    params: ParameterSet,
    log: Log,
    method: str = "ekf",
    soc0: float | None = None,
    *,
    soc0_sigma: float = 0.3,
    sensors: Sensors | None = None,
) -> Estimate:
    """Track the SOC. Row k uses the rows up to k only, and never the log's counter.

    `soc0` is a guess that may be far off, unless `soc0_sigma` says that it is good. Without one, the
    filter starts from the first voltage. All other noise follows from the set's σ and from `sensors`.
    """
    require_choice("method", method, METHODS)
    require_fraction("soc0", soc0 or 0.0)
    require_positive("soc0_sigma", soc0_sigma)
    voltage_v = log._voltage("estimate the SOC")
    require_charge_positive(log)
    require_same_kind_of_cell(params, log)

    cell = pack(params)
    samples = Samples(
        log._dt_s, log.current_a, voltage_v, temperatures(params, log), _unseen_soc(log, params)
    )
    if soc0 is None:
        open_circuit_v = voltage_v[0] - params.at()["r0_ohm"].value * log.current_a[0]
        soc0 = float(np.nan_to_num(params.ocv.soc_at(open_circuit_v), nan=0.5))
    track = Track(*(np.zeros(len(log)) for _ in Track._fields))
    run_filter(
        cell,
        derive_noise(params, sensors),
        samples,
        start_filter(cell, samples, float(soc0), soc0_sigma),
        track,
    )

    doubts = []
    if (share := float(np.mean(np.abs(track.surprise) > _SURPRISING))) > 0.05:
        doubts.append(
            f"the voltage is over {_SURPRISING:g}σ from the filter's prediction in {share:.0%} of rows: "
            "the set does not describe this cell here, and the σ of SOC is too small"
        )
    return Estimate(
        log.time_s,
        track.soc,
        track.soc_sigma,
        track.voltage_v,
        *find_clamped(params, log, track.soc),
        tuple(doubts),
    )


def require_same_kind_of_cell(params: ParameterSet, log: Log) -> None:
    low_v, high_v = params.ocv.voltage_v[[0, -1]]
    voltage_v = log._voltage("compare it with the model")
    if not ((voltage_v > low_v - _FOREIGN_V) & (voltage_v < high_v + _FOREIGN_V)).any():
        raise InputError(
            f"{log.name}: its voltage is about {np.nanmedian(voltage_v):.4g} V, but the set's OCV runs from "
            f"{low_v:.3f} to {high_v:.3f} V; check the cell and the voltage's unit"
        )


def _unseen_soc(log: Log, params: ParameterSet) -> Floats:
    """In a hole in the log the cell may have been used: at up to 1C, or not at the next row's current."""
    rows = np.flatnonzero(log._dt_s > 0)
    steps = log._dt_s[rows]
    gaps = rows[1:][(steps[1:] > _GAP_S) & (steps[1:] > _GAP_RATIO * steps[:-1])]
    hours = log._dt_s[gaps] / 3600.0
    unseen = np.zeros(len(log))
    unseen[gaps] = np.maximum(
        np.minimum(hours, 0.3), np.abs(log.current_a[gaps]) * hours / params.capacity_ah
    )
    return unseen
