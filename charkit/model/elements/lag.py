"""The first-order lag, of which RC pairs and hysteresis are two kinds.

Each row's step is the exact solution for an input that is held over it, so rows may be of any length.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from charkit.model.compiled import step


class Interval(NamedTuple):
    """Rows `first` to `stop` of a log, over which the parameters are held: one row, or a bin of the fit."""

    dt_s: Any  # this and the next three are arrays, or tuples
    current_a: Any
    soc_change: Any
    weight: Any  # in the interval's mean
    first: int
    stop: int


class Response(NamedTuple):
    """A lag's voltage, and its derivatives by its voltage before the interval, its gain, and log τ."""

    voltage_v: float
    decay: float
    by_gain: float
    by_log_tau: float


@step
def one_row(dt_s: float, current_a: float, soc_change: float) -> Interval:
    return Interval((dt_s,), (current_a,), (soc_change,), (1.0,), 0, 1)


def first_order_lag(
    drive: Callable[[Interval, int], tuple[float, float]],
) -> Callable[[Interval, float, float, float], tuple[Response, Response]]:
    """The step of a lag that relaxes towards gain · input. `drive` gives a row's length and its input."""

    @step
    def respond(rows: Interval, voltage_v: float, gain: float, tau: float) -> tuple[Response, Response]:
        """As the mean over the interval, and at its end (Rzepka et al. 2021, eq. 3, 4, 17 and 18)."""
        decay, by_gain, by_log_tau = 1.0, 0.0, 0.0
        mean_v = mean_decay = mean_by_gain = mean_by_log_tau = 0.0
        last_length, row_decay = 0.0, 1.0
        for k in range(rows.first, rows.stop):
            length, level = drive(rows, k)
            if length != last_length:
                last_length, row_decay = length, math.exp(-length / tau)
            remaining_v = row_decay * (voltage_v - gain * level)
            voltage_v, decay = gain * level + remaining_v, decay * row_decay
            by_gain = row_decay * by_gain + (1.0 - row_decay) * level
            by_log_tau = row_decay * by_log_tau + length / tau * remaining_v
            weight = rows.weight[k]
            mean_v += weight * voltage_v
            mean_decay += weight * decay
            mean_by_gain += weight * by_gain
            mean_by_log_tau += weight * by_log_tau
        mean = Response(mean_v, mean_decay, mean_by_gain, mean_by_log_tau)
        return mean, Response(voltage_v, decay, by_gain, by_log_tau)

    return respond
