"""What kind of test a log is, or each part of it, judged from its current alone."""

from typing import NamedTuple

import numpy as np

from charkit.model.arrays import Bools
from charkit.model.coulomb_count import count_charge
from charkit.model.data.log import Log
from charkit.preprocess.segments import find_segments, is_steady

SLOW, STEADY, PULSES, DRIVE = KINDS = ("slow", "steady", "pulses", "drive")

_SLOW_C_RATE = 0.125  # up to C/8 the voltage stays within some tens of millivolts of the OCV
_LONG_SOC = 0.2  # a load that moves this much SOC at a stretch is no step of a pulse test
_DRIVE_S = 30.0  # the loads of a drive follow each other faster than this, with no rest to speak of
_LEAST_SHARE = 0.1  # of the charge, for a kind to be named
_MOST_SLOW_LOADS = 0.9  # of the charge: a log with this much in slow loads is a slow test as a whole
_PULSE_TEST = 8  # pulses, which make a pulse test whatever charge they move


class LogKind(NamedTuple):
    """`kinds` are those that the log holds, the main one first. `slow` marks the rows of slow parts."""

    kinds: tuple[str, ...]
    slow: Bools


def classify(log: Log, capacity_ah: float) -> LogKind:
    moved = np.r_[0.0, np.cumsum(np.abs(count_charge(log).step_ah))] / capacity_ah
    slow, shares = np.zeros(len(log), dtype=bool), dict.fromkeys(KINDS, 0.0)
    segments, pulses = find_segments(log), 0
    for n, (shape, start, stop, duration_s) in enumerate(segments):
        if shape == "rest":
            continue
        soc, current_a = moved[stop] - moved[start], log.current_a[start:stop]
        rested = all(s.kind == "rest" and s.duration_s > _DRIVE_S for s in segments[n + 1 : n + 2])
        if soc > _LONG_SOC and np.quantile(np.abs(current_a), 0.99) < _SLOW_C_RATE * capacity_ah:
            kind, slow[start:stop] = SLOW, True
        elif soc > _LONG_SOC and (is_steady(current_a) or current_a.min() > 0.0):  # a CC-CV charge tapers
            kind = STEADY
        else:
            kind = PULSES if shape == "pulse" or (rested and is_steady(current_a)) else DRIVE
        shares[kind] += soc / moved[-1]
        pulses += shape == "pulse" and duration_s < _DRIVE_S * 2 and rested
    if pulses >= _PULSE_TEST:
        shares[PULSES] = max(shares[PULSES], _LEAST_SHARE)
    elif shares[SLOW] > _MOST_SLOW_LOADS:
        return LogKind((SLOW,), np.ones(len(log), dtype=bool))
    named = [kind for kind in sorted(KINDS, key=lambda kind: -shares[kind]) if shares[kind] >= _LEAST_SHARE]
    return LogKind(tuple(named) or (PULSES,), slow)
