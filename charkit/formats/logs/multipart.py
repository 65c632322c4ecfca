"""One test that a cycler wrote as several files."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from charkit.formats.logs.assemble import Reading
from charkit.formats.logs.channel import LOAD_STEP
from charkit.formats.logs.time_column import clock_steps
from charkit.formats.logs.time_order import MOST_STEPS_APART, SAME_CELL_V
from charkit.model.arrays import Floats
from charkit.model.data.log import Log, Source

_SEAM_S = 60.0  # that a cycler may take to start a new file
_NEARBY_ROWS = 200  # whose steps show how far apart rows may be
_STEPPED_V = 3 * SAME_CELL_V  # by which the voltage may jump if the current does


def seam_s(earlier: Reading, later: Reading) -> float | None:
    """The time between two logs, if one runs on from the other as its rows do from each other."""
    one, other = earlier.log, later.log
    # A part may be too short for its wall clock to show the unit that the others have.
    before, after = earlier.columns["time"], later.columns["time"]
    if before.header == after.header and before.unit != after.unit:
        return None
    nearby_s = max(one._dt_s[-_NEARBY_ROWS:].max(), other._dt_s[:_NEARBY_ROWS].max())
    longest_s = max(_SEAM_S, MOST_STEPS_APART * nearby_s)
    gap_s = float(other.time_s[0] - one.time_s[-1])
    if not 0 <= gap_s <= longest_s:
        if earlier.clock_ends is None or later.clock_ends is None:
            return None
        (gap_s,) = clock_steps(np.r_[earlier.clock_ends[1:], later.clock_ends[:1]], np.array([1]))
    if not 0 <= gap_s <= longest_s or (one.voltage_v is None) != (other.voltage_v is None):
        return None
    if one.voltage_v is not None and other.voltage_v is not None:
        stepped = abs(other.current_a[0] - one.current_a[-1]) > LOAD_STEP * abs(one.current_a[-1])
        if abs(other.voltage_v[0] - one.voltage_v[-1]) > (_STEPPED_V if stepped else SAME_CELL_V):
            return None
    return float(gap_s)


def joined(parts: Sequence[Reading], source: Source) -> Reading | None:
    """The parts as one log, if each runs on from the one before."""
    logs, times = [part.log for part in parts], [parts[0].log.time_s]
    for earlier, later in pairwise(parts):
        if (gap_s := seam_s(earlier, later)) is None:
            return None
        shift_s = times[-1][-1] + gap_s - later.log.time_s[0]
        times.append(later.log.time_s + (shift_s if abs(shift_s) > 1e-6 else 0.0))
    time_s = np.maximum.accumulate(np.concatenate(times))
    # A file of one steady load does not show its sign, and has that of the others.
    flipped = any(part.sign < 0 for part in parts)
    signs = [-1.0 if flipped and not part.sign else 1.0 for part in parts]
    amps = np.concatenate([0.0 + sign * log.current_a for sign, log in zip(signs, logs, strict=True)])
    volts, celsius = (
        np.concatenate(
            [np.full(len(log), np.nan) if (v := getattr(log, name)) is None else v for log in logs]
        )
        for name in ("voltage_v", "temperature_c")
    )
    notes = [f"{len(logs)} files, {logs[0].name} to {logs[-1].name}, run on as one test and were joined"]
    firsts: dict[str, list[str]] = {}
    for sign, log in zip(signs, logs, strict=True):
        flip = ["the current was flipped, as in the other files"] if sign < 0 and log.current_a.any() else []
        for note in (*flip, *log.notes):
            firsts.setdefault(note, []).append(log.name)
    for note, (first, *more) in firsts.items():
        notes.append(f"in {first}{f' and {len(more)} more' * bool(more)}, {note}")
    log = Log(time_s, amps, volts, celsius, _counter(logs, signs, time_s, amps), source=source, notes=notes)
    return replace(parts[0], log=log, steps=None, layout={**parts[0].layout, "files": str(len(parts))})


def _counter(logs: Sequence[Log], signs: Sequence[float], time_s: Floats, amps: Floats) -> Floats | None:
    """Each part's counter goes on from the last. The current stands in for a part that has none."""
    if all(log.charge_ah is None for log in logs):
        return None
    counted = np.cumsum(amps * np.diff(time_s, prepend=time_s[0])) / 3600.0
    start, ahead_ah = 0, 0.0
    for sign, log in zip(signs, logs, strict=True):
        own, start = counted[start : start + len(log)], start + len(log)
        beyond = np.zeros(len(log)) if log.charge_ah is None else sign * log.charge_ah - own
        known = beyond[~np.isnan(beyond)]
        own += ahead_ah + beyond - known[0]
        ahead_ah += known[-1] - known[0]
    return counted
