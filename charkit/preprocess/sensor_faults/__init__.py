"""Finding the faults of a log's sensors before a fit, and repairing what can be repaired."""

from typing import NamedTuple

import numpy as np

from charkit.model.arrays import Bools
from charkit.model.coulomb_count import (
    counter_intervals,
    counter_resolution_ah,
    previous,
    recharges,
    without_resets,
)
from charkit.model.data.log import Log
from charkit.preprocess.sensor_faults.current_offset import subtract_offset
from charkit.preprocess.sensor_faults.fault import Fault, changed, scales_of
from charkit.preprocess.sensor_faults.holes import split_at_holes
from charkit.preprocess.sensor_faults.stuck_voltage import blank_stuck_voltage

_SMALLEST_RESET = 0.001  # of the counter's span


class Repaired(NamedTuple):
    parts: list[Log]  # at least one; the charge between two parts is unknown
    faults: tuple[Fault, ...]


def repair(log: Log) -> Repaired:
    """The log without its sensors' faults, judged from its samples alone. A sound log is returned itself."""
    log, resets, faults = _continue_counter(log)
    scales = scales_of(log)
    for mend in (blank_stuck_voltage, subtract_offset):
        log, found = mend(log, scales)
        if found:
            faults, scales = faults + found, scales_of(log)
    parts, found = split_at_holes(log, scales, resets)
    return Repaired(parts, (*faults, *found))


def _continue_counter(log: Log) -> tuple[Log, Bools, list[Fault]]:
    at_reset = np.zeros(len(log), dtype=bool)
    if log.charge_ah is None:
        return log, at_reset, []
    known = ~np.isnan(log.charge_ah)
    counter = log.charge_ah[known]
    flow = counter_intervals(log.time_s, log.current_a, known)
    flow = flow._replace(resolution_ah=counter_resolution_ah(counter))
    _, resets = without_resets(counter, flow.amps, flow)
    if log.voltage_v is not None:
        resets &= ~recharges(counter, resets, flow, log.voltage_v[known])
    lost_ah = np.where(resets, previous(counter), 0.0)
    largest_ah = float(lost_ah[np.abs(lost_ah).argmax()])
    if abs(largest_ah) <= _SMALLEST_RESET * np.ptp(counter):
        return log, at_reset, []
    at_reset[known], charge_ah = resets, log.charge_ah.copy()
    charge_ah[known] += np.cumsum(lost_ah)
    first_s, last_s = log.time_s[at_reset][[0, -1]].tolist()
    when = f"{resets.sum()} times between {first_s:.0f} and" if resets.sum() > 1 else "at"
    text = f"the Ah counter resets {when} {last_s:.0f} s; it was continued from its last value"
    fault = Fault("counter_reset", first_s, last_s, largest_ah, text)
    return changed(log, charge_ah=charge_ah), at_reset, [fault]
