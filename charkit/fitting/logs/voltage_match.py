"""Aligning a log by the shape of its voltage.

On a plateau, an error of a few mV in the overpotential puts a log far off, in a minimum that the fit
does not leave. So the log is slid along the whole OCV, and at each place gets a linear circuit of its own.
"""

import math

import numpy as np

from charkit.fitting.logs.binning import Record
from charkit.model.arrays import Floats
from charkit.model.compiled import kernel
from charkit.model.data.ocv import OcvCurve

_STEP, _LOG_CAPACITY_STEP = 0.005, 0.02  # between trials of the SOC and the capacity; the fit does the rest
_OVERHANG = 0.01  # of SOC: how far a log may reach beyond the curve
_MAX_BINS = 600  # enough to show the shape
_TAUS_S, _RATE, _MAX_HYSTERESIS_V = (5.0, 30.0, 200.0), 40.0, 0.03  # of a usual cell
_RIDGE = 0.02  # this share of each lag's voltage counts as error, or a steady load would fit anywhere
# A trial wins if it is this far from the guess, with this share of its error.
_ELSEWHERE, _CLEAR_RATIO = 0.02, 0.6


def match_voltage(
    record: Record, ocv: OcvCurve, soc0: float, capacity_ah: float, capacity_free: bool = False
) -> tuple[float, float]:
    """The starting SOC and the capacity as guessed, unless the log fits clearly better elsewhere."""
    bins = np.flatnonzero(record.base_weight > 0)
    bins = bins[:: math.ceil(len(bins) / _MAX_BINS)]
    charge_ah, voltage_v = record.mean(record.charge_ah)[bins], record.mean(record.voltage_v)[bins]
    lags, weight = _lags(record, capacity_ah)[bins], record.base_weight[bins]
    low, high = ocv.soc[0] - _OVERHANG, ocv.soc[-1] + _OVERHANG

    guess = soc0 + charge_ah / capacity_ah
    on = (guess > low) & (guess < high)
    if on.sum() < 3 * lags.shape[1]:
        return soc0, capacity_ah
    least_v = _CLEAR_RATIO * _errors_v((voltage_v - ocv(guess))[None, on], lags[on], weight[on])[0]
    best = soc0, capacity_ah
    trials_ah = [capacity_ah]
    if capacity_free:
        ends = np.log([np.ptp(record.charge_ah), 2.0 * capacity_ah])
        trials_ah += np.exp(np.arange(ends[0], ends[1], _LOG_CAPACITY_STEP)).tolist()
    for trial_ah in trials_ah:
        moved = charge_ah / trial_ah
        if len(starts := np.arange(low - moved.min(), high - moved.max(), _STEP)):
            errors_v = _errors_v(voltage_v - ocv(starts[:, None] + moved), lags, weight)
            if errors_v.min() < least_v:
                least_v, best = errors_v.min(), (float(starts[errors_v.argmin()]), trial_ah)
    return best if np.abs(best[0] + charge_ah / best[1] - guess).max() > _ELSEWHERE else (soc0, capacity_ah)


def _lags(record: Record, capacity_ah: float) -> Floats:
    """For each bin: the current through R0 and a few RC pairs, the same times the SOC moved, the share of
    the first hysteresis voltage that is left, and the branch.
    """
    moved = record.charge_ah / capacity_ah
    steps = np.diff(moved, prepend=0.0)
    currents = [record.log.current_a, *(_lagged(record.held_a, record.log._dt_s / tau) for tau in _TAUS_S)]
    rows = [
        *currents,
        *(current_a * moved for current_a in currents),
        np.exp(-_RATE * np.cumsum(np.abs(steps))),
        _lagged(np.sign(steps), _RATE * np.abs(steps)),
    ]
    return np.column_stack([record.mean(values) for values in rows])


def _errors_v(overpotentials_v: Floats, lags: Floats, weight: Floats) -> Floats:
    """The RMS that the best circuit leaves of each row of overpotentials."""
    root = np.sqrt(weight / weight.sum())
    currents, rows = lags[:, :-2] * root[:, None], np.vstack([overpotentials_v, lags[:, -2:].T]) * root
    basis = np.linalg.qr(np.vstack([currents, np.diag(_RIDGE * np.linalg.norm(currents, axis=0))]))[0]
    rows = np.pad(rows, ((0, 0), (0, currents.shape[1])))
    rows -= rows @ basis @ basis.T
    residual_v, branches = rows[:-2], rows[-2:]
    hysteresis_v = np.clip(residual_v @ np.linalg.pinv(branches), -_MAX_HYSTERESIS_V, _MAX_HYSTERESIS_V)
    return np.linalg.norm(residual_v - hysteresis_v @ branches, axis=1)


@kernel
def _lagged(drive: Floats, passed: Floats) -> Floats:
    lagged, level = np.empty(len(drive)), 0.0
    for k in range(len(drive)):
        level = lagged[k] = drive[k] + (level - drive[k]) * math.exp(-passed[k])
    return lagged
