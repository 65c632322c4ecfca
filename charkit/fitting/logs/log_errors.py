"""The small errors by which one test of a cell differs from the next, their priors, and first guesses.

Each test was made on another day, and often on another current range with other leads. Left out of the fit,
the differences would pass for hysteresis, a poor efficiency or a slow RC pair.
"""

from typing import NamedTuple

import numpy as np

from charkit.fitting.logs.binning import Record
from charkit.model.arrays import Floats
from charkit.model.coulomb_count import count_charge
from charkit.model.data.log import Log
from charkit.preprocess.segments import rest_current_a


class LogErrors(NamedTuple):
    """The measured current is (1 + `gain`) times the true one, plus `offset_a` while it is not at rest.

    An offset that shows at rest has been subtracted before. Many cyclers hide theirs by logging 0 there.
    """

    log_capacity: float = 0.0  # of the cell in this log, over the set's
    offset_a: float = 0.0
    gain: float = 0.0
    series_ohm: float = 0.0  # beyond the set's R0

    def true_current(self, record: Record, current_a: Floats) -> Floats:
        return np.asarray((current_a - self.offset_a * record.loaded) / (1.0 + self.gain))

    def moved_ah(self, record: Record, efficiency: float) -> Floats:
        """The charge stored since the first row, scaled to the set's capacity."""
        stored_ah = (
            record.charge_ah + (efficiency - 1.0) * record.charged_ah - self.offset_a * record.loaded_h
        )
        return np.asarray(stored_ah * np.exp(-self.log_capacity) / (1.0 + self.gain))

    def charge_gain(self, record: Record) -> float | None:
        """By how much more a charge counts than a discharge, once the offset is taken out."""
        current_a = record.log.current_a[record.loaded]
        if not (self.offset_a and current_a.min() < 0.0 < current_a.max()):
            return None
        up, down = (1.0 - self.offset_a / np.median(current_a[current_a * side > 0.0]) for side in (1, -1))
        return float(up / down)

    def true_log(self, log: Log) -> Log:
        """With the true current and count, and no voltage."""
        if not (self.offset_a or self.gain):
            return log
        offset_a = self.offset_a * (np.abs(log.current_a) > rest_current_a(log))
        charge_ah = count_charge(log).total_ah - np.cumsum(offset_a * log._dt_s) / 3600.0
        current_a, charge_ah = (
            values / (1.0 + self.gain) for values in (log.current_a - offset_a, charge_ah)
        )
        return Log(log.time_s, current_a, None, log.temperature_c, charge_ah)


NO_ERRORS = LogErrors()
# The priors' σ: the offset per Ah of capacity, and the series resistance as a share of the cell's. A slow
# test counts a small current for days, and hardly shows its resistance, so both are far less certain.
DYNAMIC_SIGMAS = LogErrors(log_capacity=0.005, offset_a=0.0003, gain=0.002, series_ohm=0.05)
SLOW_SIGMAS = DYNAMIC_SIGMAS._replace(log_capacity=0.04, series_ohm=0.3)

_FOREIGN_OHM = 20.0  # times the other logs' resistance at a step: far beyond what slower sampling adds
_SAMPLING_OHM = 2.0  # what it does add
_MIN_BRANCH = 0.5  # of the capacity, which each branch must cover to show an offset
_OFFSET_SHARES = np.linspace(-0.15, 0.15, 121)  # that are tried, of the current
_SLOW_C_RATE = 0.2  # below it, the voltage follows a branch of the OCV
_LEAST_SHARE = 0.015  # a smaller offset is left to the fit, which can tell it from hysteresis
_CLEAR_RATIO = 0.7  # an offset counts only if it cuts the scatter of the branches' distance to this share


def first_errors(records: list[Record], capacity_ah: float) -> list[LogErrors]:
    """Errors that are too large for a linear fit to find from zero. Only a slow cycle shows them plainly."""
    usual_ohm = max((record.step_ohm for record in records if record.is_dynamic), default=0.0) or np.inf
    return [_of_slow_cycle(record, capacity_ah, usual_ohm) for record in records]


def _of_slow_cycle(record: Record, capacity_ah: float, usual_ohm: float) -> LogErrors:
    """The offset is that at which the charge keeps the most even distance from the discharge.

    At C/20, a few milliamperes open a cycle by several percent, which no efficiency explains. A resistance
    must show in that distance as well as at the steps, since those lie in the steep ends of the OCV.
    """
    slow = (np.abs(record.current_a) < _SLOW_C_RATE * capacity_ah) & (record.base_weight > 0)
    up, down = (slow & (record.branch == side) & (record.current_a * side > 0) for side in (1, -1))
    charge_ah, hours, voltage_v = map(record.mean, (record.charge_ah, record.loaded_h, record.voltage_v))
    if any(not side.any() or np.ptp(charge_ah[side]) < _MIN_BRANCH * capacity_ah for side in (up, down)):
        return NO_ERRORS

    def gaps_v(offset_a: float) -> Floats:
        true_ah = charge_ah - offset_a * hours
        order = np.argsort(true_ah[down])
        below_v = np.interp(true_ah[up], true_ah[down][order], voltage_v[down][order])
        return np.asarray(voltage_v[up] - below_v)

    def scatter_v(offset_a: float) -> float:
        found_v = gaps_v(offset_a)
        return float(np.mean(np.abs(found_v - np.median(found_v))))

    usual_a = np.median(np.abs(record.current_a[up | down]))
    best = min(_OFFSET_SHARES * usual_a, key=scatter_v)
    clear = abs(best) > _LEAST_SHARE * usual_a and scatter_v(best) < _CLEAR_RATIO * scatter_v(0.0)
    offset_a = float(best) if clear else 0.0
    foreign = min(record.step_ohm, np.median(gaps_v(offset_a)) / (2.0 * usual_a)) > _FOREIGN_OHM * usual_ohm
    return LogErrors(
        offset_a=offset_a, series_ohm=record.step_ohm - _SAMPLING_OHM * usual_ohm if foreign else 0.0
    )
