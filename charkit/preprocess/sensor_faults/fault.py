"""A fault of a sensor, and what the searches for faults share."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from charkit.model.arrays import Bools, Floats
from charkit.model.coulomb_count import count_charge, find_gaps
from charkit.model.data.log import Log

FLAT_V = 0.0025  # a last digit of 1 mV may flicker up and down within this
CLEAR_V = 0.01  # a change of voltage that no logger misses
_STEP_ROWS = 3  # a step is measured over several rows, since the voltage may lag the current


@dataclass(frozen=True)
class Fault:
    """What was wrong from `start_s` to `stop_s`. `str` gives it in words, with what was done about it.

    `size` is in A for a current offset (with its standard error in `sigma`), in V for a stuck voltage,
    and in Ah for the largest reset of a counter.
    """

    kind: Literal["counter_reset", "stuck_voltage", "current_offset", "hole", "short_part"]
    start_s: float
    stop_s: float
    size: float | None
    text: str
    sigma: float | None = None

    def __str__(self) -> str:
        return self.text


class Scales(NamedTuple):
    """What a log shows of its cell without a model."""

    gaps: Bools
    charge_ah: Floats  # leaves out the gaps that no counter bridges
    span_ah: float
    resistance_ohm: float  # on the low side; 0 if the voltage answers no step of the current


def scales_of(log: Log) -> Scales:
    gaps, count = find_gaps(log), count_charge(log)
    charge_ah = np.cumsum(np.where(gaps & ~count.bridged, 0.0, count.step_ah))
    return Scales(gaps, charge_ah, float(np.ptp(charge_ah)), _resistance_ohm(log))


def changed(log: Log, **columns: Floats | None) -> Log:
    return Log(**log._columns() | columns, source=log.source, notes=log.notes)  # type: ignore[arg-type]


def _resistance_ohm(log: Log) -> float:
    if log.voltage_v is None or len(log) <= _STEP_ROWS:
        return 0.0
    step_a, step_v = (x[_STEP_ROWS:] - x[:-_STEP_ROWS] for x in (log.current_a, log.voltage_v))
    large = np.abs(step_a) > 0.3 * np.abs(step_a).max()
    answered = large & (step_v * np.sign(step_a) > FLAT_V)
    return float(np.quantile(step_v[answered] / step_a[answered], 0.25)) if answered.any() else 0.0
