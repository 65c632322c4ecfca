"""Which way a log's current points, judged from the voltage's response."""

import numpy as np

from charkit.errors import InputError
from charkit.model.arrays import Bools, Floats, runs_of
from charkit.model.coulomb_count import long_steps
from charkit.model.data.log import Log

_FEWEST_ROWS = 4
_CLEAR = 0.6  # the share of the evidence, net of that against, that settles the sign
_NOISE_MARGIN = 6.0  # times the voltage's usual move between steps
_SMALLEST_RESPONSE_V = 0.002

# From steps of the current
_STEP_SHARE = 0.2  # of the peak current
_MANY_STEPS = 20  # fewer may be a taper or a gap, and do not outweigh the whole log's drift
_CONTRARY_SHARE = 0.2  # how far the responses after one and after two rows may disagree
_LATEST = 5  # rows by which the voltage channel may be late
_LATE_RATIO, _LATE_V = 5.0, 0.01  # how clear a late response must be, against the prompt one and by itself

# From the voltage's drift
_LEAST_SWING_V = 0.2  # under less, relaxation from an earlier load can outweigh the charge
_STEADY_RATIO = 3.0  # of the current's mean to its standard deviation

# A magnitude that flows both ways
_LEVEL_SHARE = 0.05  # of the peak: the least step between two levels, and the least load
_SETTLED_SHARE = 0.3  # of a step: what may follow it, and of the usual resistance: the least that counts
_MINORITY_SHARE = 0.05  # of the steps, which must point the other way
_STEADY_SHARE, _STEADY_ROWS = 0.02, 10  # a steady load changes by less from row to row, for more rows
_REVERSAL_V = 0.4  # by which the voltage must both rise and fall under steady loads


def polarity(time_s: Floats, current_a: Floats, voltage_v: Floats) -> int:
    """+1 if positive current charges the cell, -1 if it discharges it, 0 if the log does not tell.

    A cell's voltage steps the way its charging current steps. A log without steps still drifts
    the way it is charged.
    """
    known = ~np.isnan(voltage_v)
    time_s, current_a, voltage_v = time_s[known], current_a[known], voltage_v[known]
    if len(time_s) < _FEWEST_ROWS:
        return 0
    drift = _drift(time_s, current_a, voltage_v)
    steps = np.abs(np.diff(current_a)[:-1]) > _STEP_SHARE * np.abs(current_a).max()
    if found := _step_response(current_a, voltage_v, steps):
        return 0 if found * drift < 0 and steps.sum() < _MANY_STEPS else found
    return drift if abs(current_a.mean()) > _STEADY_RATIO * current_a.std() else 0


def _drift(time_s: Floats, current_a: Floats, voltage_v: Floats) -> int:
    charge = np.cumsum(current_a * np.diff(time_s, prepend=time_s[0]))
    if np.ptp(voltage_v) < _LEAST_SWING_V or np.ptp(charge) == 0:
        return 0
    agreement = np.corrcoef(charge / np.ptp(charge), voltage_v)[0, 1]
    return int(np.sign(agreement)) if abs(agreement) > _CLEAR else 0


def _step_response(current_a: Floats, voltage_v: Floats, steps: Bools) -> int:
    """Judged in the step's own row, and further on in case the voltage channel is late."""
    if not steps.any():
        return 0
    direction = np.sign(np.diff(current_a)[:-1][steps])
    responses_v = (np.diff(voltage_v)[:-1], voltage_v[2:] - voltage_v[:-2])
    means_v = [float(np.mean(direction * response_v[steps])) for response_v in responses_v]
    rows = np.flatnonzero(steps)
    rows = rows[(np.diff(rows, append=len(steps)) > _LATEST) & (np.diff(rows, prepend=-_LATEST) >= _LATEST)]
    late_v = np.sign(np.diff(current_a)[rows]) * (voltage_v[rows + _LATEST] - voltage_v[rows])
    if len(rows) > 3 and abs(late_v.mean()) > max(
        _CLEAR * np.abs(late_v).mean(), _LATE_RATIO * np.abs(means_v).max(), _LATE_V
    ):
        return int(np.sign(late_v.mean()))
    for response_v, mean_v, other_v in zip(responses_v, means_v, reversed(means_v), strict=True):
        noise_v = _NOISE_MARGIN * float(np.median(np.abs(response_v[~steps]))) if (~steps).any() else 0.0
        least_v = max(_SMALLEST_RESPONSE_V, noise_v / np.sqrt(len(direction)))
        if (
            abs(mean_v) > max(least_v, _CLEAR * np.abs(response_v[steps]).mean())
            and other_v / mean_v > -_CONTRARY_SHARE
        ):
            return int(np.sign(mean_v))
    return 0


def flows_both_ways(time_s: Floats, current_a: Floats, voltage_v: Floats) -> bool:
    """Whether a current of one sign is only a magnitude: the voltage shows charge and discharge."""
    known = ~np.isnan(voltage_v)
    time_s, size_a, voltage_v = time_s[known], np.abs(current_a[known]), voltage_v[known]
    if len(time_s) < _FEWEST_ROWS:
        return False
    ohms = _step_resistances(time_s, size_a, voltage_v)
    minority = min((ohms > 0).sum(), (ohms < 0).sum())
    if minority >= max(2 if len(ohms) > 4 else 1, _MINORITY_SHARE * len(ohms)):
        return True
    return _steady_swing_v(time_s, size_a, voltage_v) > _REVERSAL_V


def _step_resistances(time_s: Floats, size_a: Floats, voltage_v: Floats) -> Floats:
    """The voltage's move per ampere, at the steps from one level to another where that is clear."""
    step_a, step_v = np.diff(size_a), np.diff(voltage_v)
    change_a, response_v = size_a[2:] - size_a[:-2], voltage_v[2:] - voltage_v[:-2]
    steps = (np.abs(step_a[:-1]) > _LEVEL_SHARE * size_a.max() + 1e-12) & (
        np.abs(step_a[1:]) < _SETTLED_SHARE * np.abs(step_a[:-1])
    )
    # The row after a larger step still shows the response to that one.
    steps[1:] &= np.abs(step_a[:-2]) < np.abs(step_a[1:-1])
    steps &= (step_v[:-1] * response_v >= 0) & ~long_steps(np.diff(time_s))[1:]
    if not steps.any():
        return np.empty(0)
    ohms: Floats = response_v[steps] / change_a[steps]
    noise_v = _NOISE_MARGIN * float(np.median(np.abs(response_v[~steps]))) if (~steps).any() else 0.0
    clear = np.abs(response_v[steps]) > max(_SMALLEST_RESPONSE_V, noise_v)
    return ohms[clear & (np.abs(ohms) > _SETTLED_SHARE * np.median(np.abs(ohms)))]


def _steady_swing_v(time_s: Floats, size_a: Floats, voltage_v: Floats) -> float:
    """The lesser of the voltage's largest rise and largest fall under a steady load."""
    steady = (np.abs(np.diff(size_a)) < _STEADY_SHARE * size_a[1:]) & (
        size_a[1:] > _LEVEL_SHARE * size_a.max()
    )
    steady &= ~long_steps(np.diff(time_s))
    rise_v = fall_v = 0.0
    starts, stops = runs_of(steady)
    chosen = steady[starts] & (stops - starts > _STEADY_ROWS)
    for start, stop in zip(starts[chosen], stops[chosen], strict=True):
        # The stretch opens with relaxation from the load before it.
        stretch = voltage_v[start + 1 + (stop - start) // 20 : stop + 1]
        rise_v = max(rise_v, (stretch - np.minimum.accumulate(stretch)).max())
        fall_v = max(fall_v, (np.maximum.accumulate(stretch) - stretch).max())
    return float(min(rise_v, fall_v))


def require_charge_positive(log: Log) -> None:
    if log.voltage_v is not None and polarity(log.time_s, log.current_a, log.voltage_v) < 0:
        raise InputError(
            "the current's sign is reversed: the voltage falls when the current rises",
            source=log.name,
            remedy="positive current must charge the cell, so negate it, or read the file with `sign='auto'`",
        )
