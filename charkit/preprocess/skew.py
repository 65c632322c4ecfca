"""Skew between a log's voltage and current channels.

After a step of the current, a circuit of resistors and capacitors moves most in the step's own row,
and the decay of its further moves only ever slows. Any other pattern comes from the logger.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from charkit.model.arrays import Floats
from charkit.model.data.log import Log

_EARLIEST, _LATEST = -4, 6  # the rows, counted from a step, in which its response is looked for
_LARGE = 0.1  # of the largest step
_UNEVEN = 1.5  # a row that is this many times longer than the step's moves more for that reason alone
_CLEAR, _CLEAR_ONSET = 6.0, 4.0  # standard errors, of the response's peak and of its first row
_ONSET_SHARE, _TAIL_SHARE = 0.25, 0.4  # of the peak: a row before it, or after it, that belongs to the step
_SLOWING = 1.5  # a circuit's moves a, b, c keep b² below a·c; this allows for noise
_SMALLEST_STEP = 0.01  # of the largest, around which rows are dropped
_MOST_DROPPED = 0.2  # of the rows


class Skew(NamedTuple):
    """By how much the voltage is late; negative if it is early."""

    rows: int = 0  # by which the response to a step is complete
    smeared: int = 0  # rows before that which hold a part of it
    seconds: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.rows or self.smeared)

    def __str__(self) -> str:
        when = "after" if self.seconds > 0 else "before"
        return (
            f"its voltage answers a step of the current about {abs(self.seconds):.2g} s {when} it is logged"
        )


def find_skew(log: Log) -> Skew:
    response, error, step_s = _step_response(log)
    peak = response.max(initial=0.0)
    if peak <= _CLEAR * error:
        return Skew()
    first, last = (
        int((response > max(_ONSET_SHARE * peak, _CLEAR_ONSET * error)).argmax()),
        int(response.argmax()),
    )
    while last + 2 < len(response):
        here, next_one, after = response[last : last + 3]
        if next_one < _TAIL_SHARE * peak or (next_one - 2.0 * error) ** 2 < _SLOWING * here * (
            after + 2.0 * error
        ):
            break
        last += 1
    lags = np.arange(first, last + 1)
    centre = float(np.average(lags, weights=np.abs(response[lags]))) + _EARLIEST
    return Skew(last + _EARLIEST, last - first, centre * step_s)


def realigned(log: Log, skew: Skew) -> Floats:
    """The voltage moved back in line, with NaN where it is unknown or holds part of a coming step."""
    voltage_v = log._voltage("fit a model")
    if not skew:
        return voltage_v
    rows = np.arange(len(log)) + skew.rows
    moved_v = np.where((rows >= 0) & (rows < len(log)), voltage_v[rows.clip(0, len(log) - 1)], np.nan)
    step_a = np.abs(np.diff(log.current_a))
    least_a = max(
        _SMALLEST_STEP * step_a.max(), np.quantile(step_a, 1.0 - _MOST_DROPPED / max(skew.smeared, 1))
    )
    for back in range(skew.smeared):
        moved_v[(np.flatnonzero(step_a > least_a) - back).clip(0)] = np.nan
    return moved_v


def _step_response(log: Log) -> tuple[Floats, float, float]:
    """Ohms by rows since a step, their largest standard error, and the sampling step around the steps."""
    width, nothing = _LATEST - _EARLIEST + 1, (np.zeros(0), 0.0, 0.0)
    if log.voltage_v is None or len(log) < 4 * width:
        return nothing
    step_a, step_v, dt_s = np.diff(log.current_a), np.diff(log.voltage_v), log._dt_s[1:]
    steps = np.flatnonzero(np.abs(step_a) > _LARGE * np.abs(step_a).max())
    steps = steps[(steps >= 2 * width) & (steps < len(step_a) - 2 * width)]
    after_s = dt_s[steps[:, None] + np.arange(_LATEST + 1)]
    steps = steps[(after_s[:, :3].max(axis=1) <= _UNEVEN * after_s[:, 0]) & (after_s[:, 0] > 0)]
    rows = np.unique(steps[:, None] + np.arange(_EARLIEST, _LATEST + 1))
    rows = rows[~np.isnan(step_v[rows])]
    if len(steps) < 2 or len(rows) < 2 * width:
        return nothing
    step_s = float(np.median(dt_s[steps + 1]))
    rows = rows[dt_s[rows] <= _UNEVEN * max(step_s, float(np.median(dt_s[steps])))]
    lagged = sliding_window_view(step_a, width)[rows - _LATEST, ::-1]
    # Where the rows before each step are too long to count, noise alone would speak for those lags.
    excited = np.sum(lagged**2, axis=0)
    seen = excited > _LARGE**3 * excited.max(initial=0.0)
    if len(rows) <= width or not seen.any():
        return nothing
    lagged = lagged * seen
    inverse = np.linalg.inv(lagged.T @ lagged + 1e-9 * excited.max() * np.eye(width)) * np.outer(seen, seen)
    response = inverse @ (lagged.T @ step_v[rows])
    variance = np.sum((step_v[rows] - lagged @ response) ** 2) / (len(rows) - width)
    return response, float(np.sqrt(variance * inverse.diagonal()[2:-2].max())), step_s
