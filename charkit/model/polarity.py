"""Which way a log's current points, judged from the voltage's response."""

import numpy as np

from charkit.errors import InputError
from charkit.model.arrays import Floats, runs_of
from charkit.model.charge import long_steps
from charkit.model.log import Log

_CLEAR = 0.6  # share of the evidence, net of that against, that settles the sign
_SMALLEST_RESPONSE_V = 0.002
_REVERSAL_V = 0.4


def polarity(time_s: Floats, current_a: Floats, voltage_v: Floats) -> int:
    """+1 if positive current charges the cell, -1 if it discharges it, 0 if the log does not tell.

    A cell's voltage steps the way its charging current steps. A log without steps still drifts
    the way it is charged.
    """
    known = ~np.isnan(voltage_v)
    time_s, current_a, voltage_v = time_s[known], current_a[known], voltage_v[known]
    if len(time_s) < 4:
        return 0
    # Compare across three rows, so that a voltage channel one sample late still shows its step.
    step_a = np.diff(current_a)[:-1]
    response_v = voltage_v[2:] - voltage_v[:-2]
    steps = np.abs(step_a) > 0.2 * np.abs(current_a).max()
    if steps.any():
        votes = np.sign(step_a[steps]) * response_v[steps]
        noise_v = 3.0 * float(np.median(np.abs(response_v[~steps]))) if (~steps).any() else 0.0
        if abs(votes.mean()) < max(_SMALLEST_RESPONSE_V, noise_v / np.sqrt(len(votes))):
            return 0
        agreement = votes.sum() / np.abs(votes).sum()
    else:
        charge = np.cumsum(current_a * np.diff(time_s, prepend=time_s[0]))
        one_way = abs(current_a.mean()) > 3.0 * current_a.std()
        # Under less than this swing, relaxation from an earlier load can outweigh the charge.
        if not one_way or np.ptp(voltage_v) < 0.2 or np.ptp(charge) == 0:
            return 0
        agreement = np.corrcoef(charge, voltage_v)[0, 1]
    return int(np.sign(agreement)) if abs(agreement) > _CLEAR else 0


def flows_both_ways(time_s: Floats, current_a: Floats, voltage_v: Floats) -> bool:
    """Whether a current of one sign is only a magnitude: the voltage shows charge and discharge."""
    known = ~np.isnan(voltage_v)
    dt_s, size_a, voltage_v = np.diff(time_s[known]), np.abs(current_a[known]), voltage_v[known]
    if len(size_a) < 4:
        return False
    step_a, step_v, logged = np.diff(size_a), np.diff(voltage_v), ~long_steps(dt_s)

    # Under a steady load a cell's voltage goes one way, but for what it regains by warming up.
    steady = logged & (np.abs(step_a) < 0.02 * size_a[1:]) & (size_a[1:] > 0.05 * size_a.max())
    steady[1:] &= steady[:-1].copy()
    for start, stop in zip(*runs_of(steady), strict=True):
        if steady[start] and stop - start > 10:
            stretch = voltage_v[start : stop + 1]
            rise = (stretch - np.minimum.accumulate(stretch)).max()
            fall = (np.maximum.accumulate(stretch) - stretch).max()
            if min(rise, fall) > _REVERSAL_V:
                return True

    # Steps from one level to another, compared across three rows as in `polarity`.
    change_a, response_v = size_a[2:] - size_a[:-2], voltage_v[2:] - voltage_v[:-2]
    steps = (np.abs(step_a[:-1]) > 0.05 * size_a.max()) & (np.abs(step_a[1:]) < 0.3 * np.abs(step_a[:-1]))
    steps &= (step_v[:-1] * response_v >= 0) & logged[1:]
    if not steps.any():
        return False
    ohms = response_v[steps] / change_a[steps]
    noise_v = 6.0 * float(np.median(np.abs(response_v[~steps]))) if (~steps).any() else 0.0
    clear = np.abs(response_v[steps]) > max(_SMALLEST_RESPONSE_V, noise_v)
    ohms = ohms[clear & (np.abs(ohms) > 0.3 * np.median(np.abs(ohms)))]
    return bool(min((ohms > 0).sum(), (ohms < 0).sum()) >= max(2 if len(ohms) > 4 else 1, 0.03 * len(ohms)))


def require_charge_positive(log: Log) -> None:
    if log.voltage_v is not None and polarity(log.time_s, log.current_a, log.voltage_v) < 0:
        raise InputError(
            f"{log.name}: the current's sign is reversed: the voltage falls when the current rises. "
            "Positive current must charge the cell; negate it, or read the file with sign 'auto'"
        )
