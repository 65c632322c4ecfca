"""Making time run forwards: single rows out of line, steps that count from 0, and restarted tests."""

from typing import NamedTuple

import numpy as np

from charkit.errors import InputError
from charkit.formats.logs.channel import FEW_ROWS, LOAD_STEP, Channel
from charkit.formats.logs.time_column import clock_steps, mend_glitches
from charkit.formats.tabular.dates import DAY_S
from charkit.formats.tabular.headers import column_option
from charkit.formats.tabular.table import Column, Places
from charkit.model.arrays import Bools, Floats
from charkit.model.coulomb_count import median_step_s

MOST_STEPS_APART = 10  # a file or sheet runs on from the last if it starts within so many nearby steps
SAME_CELL_V = 0.3  # a voltage that moves less from one row to the next is of the same test
_JITTER = 1.5  # a row may come this many usual steps after the last, or after its step's start
_COARSE_SHARE = 0.6  # of the rows repeat a time stamp before that is worth a warning
_WRAP_STEPS = 3  # nearby steps, within which midnight or the end of summer time must explain a leap
_RESUMED_SHARE = 0.02  # of the rows may be resumptions; more are rows out of order
# A step's first row is its own zero if the clock is ahead by this share of a row, in this share of the steps.
_AHEAD, _AHEAD_SHARE = 0.25, 0.8

_HOUR_S = 3600.0


class OrderEvidence(NamedTuple):
    """What else a table says about the order of its rows."""

    per_step: bool  # the header says that time counts from the start of each step
    current_a: Floats
    voltage_v: Floats | None
    steps: Column | None  # a number or a word that changes with the step
    clock: Column | None


class Order(NamedTuple):
    time_s: Floats
    glitches: Bools | None = None
    per_step: bool = False


def is_newest_first(time_s: Floats) -> bool:
    return len(time_s) > 2 and time_s[0] > time_s[-1] and bool((np.diff(time_s) <= 0).all())


def put_in_order(time: Channel, evidence: OrderEvidence, places: Places, notes: list[str]) -> Order:
    """A step backwards that nothing in the table explains is refused."""
    time_s, name = time.values, f"column {time.header.text!r}"
    order = _mend(time, evidence, places, notes) if (time_s[1:] < time_s[:-1]).any() else Order(time_s)
    time_s = order.time_s
    if len(time_s) > 1 and time_s[-1] == time_s[0]:
        raise InputError(f"{name}: time never advances", remedy=f"name another with {column_option('time')}")
    if len(time_s) > FEW_ROWS and np.mean(time_s[1:] == time_s[:-1]) > _COARSE_SHARE:
        notes.append(f"most rows repeat a time stamp: {name} is coarser than the sampling")
    return order


def _mend(time: Channel, evidence: OrderEvidence, places: Places, notes: list[str]) -> Order:
    time_s, glitches = mend_glitches(time.values)
    # Steps of a single row look like glitches, so a step time is taken as it stands.
    counts_steps = _backwards(time_s).any() and time.unit.name != "date"
    if counts_steps and (starts := _step_starts(time.values, evidence)) is not None:
        if not evidence.per_step:
            notes.append(
                f"column {time.header.text!r} restarts with each step, at {places.of(starts)}; "
                "the steps were put end to end"
            )
        gaps_s = _step_gaps(time.values, starts, evidence.clock)
        return Order(_continued(time.values, starts, gaps_s), per_step=True)
    if glitches.any():
        notes.append(f"the time is out of line at {places.of(glitches)}; it was set between its neighbours")
    if (backwards := _backwards(time_s)).any():
        gaps_s = _pauses(time_s, backwards, time, evidence, places, notes)
        time_s = _continued(time_s, backwards, gaps_s)
    return Order(time_s, glitches)


def _backwards(time_s: Floats) -> Bools:
    return np.r_[False, time_s[1:] < time_s[:-1]]


def _continued(time_s: Floats, rows: Bools, gaps_s: Floats) -> Floats:
    """With each of `rows` its gap after the row before it."""
    shifts = np.zeros(len(time_s))
    shifts[rows] = np.roll(time_s, 1)[rows] + gaps_s - time_s[rows]
    return np.maximum.accumulate(time_s + np.cumsum(shifts))  # against rounding


def _step_starts(time_s: Floats, evidence: OrderEvidence) -> Bools | None:
    """The first rows of the steps, if time counts from 0 in each."""
    backwards = _backwards(time_s)
    # A step's first row comes no later than its rows lie apart, or those of some other step.
    fresh = (time_s >= 0) & (time_s <= _JITTER * np.diff(mend_glitches(time_s)[0]).max())
    if evidence.per_step and evidence.steps is not None:
        fresh |= _changes(evidence.steps)
    if time_s.min() < 0 or (backwards & ~fresh).any():
        return None
    # Rows that were sorted by their step take the wall clock back with them.
    if not evidence.per_step and evidence.clock is not None:
        turned = clock_steps(evidence.clock, np.flatnonzero(backwards)) < -1.0
        if turned.mean() > 0.5:
            return None
    if evidence.steps is not None and evidence.steps.dtype != object:
        changes = _changes(evidence.steps)
        # A step that loops to itself keeps its number, and one may start later than the last one ended.
        agreed = (changes & backwards).sum() > 0.5 * max(changes.sum(), backwards.sum())
        return backwards | (changes & fresh) if evidence.per_step or agreed else None
    changes = _load_changes(evidence)
    shown = (backwards & changes).sum() >= max(2, 0.5 * backwards.sum())
    return backwards if evidence.per_step or shown else None


def _step_gaps(time_s: Floats, starts: Bools, clock: Column | None) -> Floats:
    """A step starts where the last one ends, unless the clock shows that its first row is its own zero."""
    gaps_s = time_s[starts]
    if clock is None:
        return gaps_s
    steps_s = np.diff(time_s)
    beyond_s = clock_steps(clock, np.flatnonzero(starts)) - gaps_s
    later = (beyond_s > _AHEAD * median_step_s(steps_s)) & (beyond_s <= _JITTER * steps_s.max())
    return np.where(later & (later.mean() > _AHEAD_SHARE), gaps_s + beyond_s, gaps_s)


def _load_changes(evidence: OrderEvidence) -> Bools:
    amps, before = evidence.current_a, np.roll(evidence.current_a, 1)
    changes = np.abs(amps - before) > LOAD_STEP * np.maximum(np.abs(amps), np.abs(before))
    # The first row of a step may still show the current of the one before.
    return changes | np.roll(changes, -1) | (evidence.steps is not None and _changes(evidence.steps))


def _changes(steps: Column) -> Bools:
    known = steps == steps  # an empty cell is no change
    return np.r_[False, (steps[1:] != steps[:-1]) & known[1:] & known[:-1]]


def _pauses(
    time_s: Floats, backwards: Bools, time: Channel, evidence: OrderEvidence, places: Places, notes: list[str]
) -> Floats:
    """The time that passed before each row at which the column steps back."""
    rows, steps_s = np.flatnonzero(backwards), np.diff(time_s)
    leaps_s, where = steps_s[rows - 1], places.of(backwards)
    around = np.clip(rows[:, None] + np.array([-3, -2, 0, 1]), 0, len(steps_s) - 1)
    nearby_s = np.maximum(steps_s[around].max(axis=1), median_step_s(steps_s))

    def wraps(period_s: float) -> bool:
        passed_s = leaps_s + period_s
        return bool(((passed_s >= 0) & (passed_s <= np.minimum(_WRAP_STEPS * nearby_s, period_s / 2))).all())

    if time.unit.name == "h:mm:ss" and time_s.max() < DAY_S and wraps(DAY_S):
        notes.append(f"the time of day passes midnight at {where}; a day was added")
        return leaps_s + DAY_S
    if time.unit.name == "date" and wraps(_HOUR_S):
        notes.append(f"the clock goes back an hour at {where}, as when summer time ends; the hour was added")
        return leaps_s + _HOUR_S

    # A restart goes back to about 0, or to where the column began, and runs on from there.
    explained = time_s[rows] <= max(time_s[0], 0.0) + _JITTER * nearby_s
    explained &= (time_s[rows] < 0.5 * time_s[rows - 1]) & (rows < len(time_s) - 1)
    explained &= time.unit.name != "date"
    restart = f"the time restarts at {where}, as when a test is restarted; it was continued"
    gaps_s = np.full(len(rows), np.nan) if evidence.clock is None else clock_steps(evidence.clock, rows)
    if np.isnan(gaps_s).any():
        # Rows that were pasted twice restart too, but with no new heading and no new step.
        headed = (places.numbers[rows] - places.numbers[rows - 1]).reshape(len(rows), -1)[:, -1] != 1
        explained &= _voltage_goes_on(evidence.voltage_v, rows) & (headed | _load_changes(evidence)[rows])
        following_s = steps_s[around[:, 2]].clip(min=0)
        gaps_s = np.where(time_s[rows] > 0, np.minimum(time_s[rows], nearby_s), following_s)
        restart += " without a pause, since no wall clock shows how long that was"
    else:
        # With a clock, a test may also be taken up again from some earlier time, but not row by row.
        is_rare = len(rows) < _RESUMED_SHARE * len(time_s) and time.unit.name != "date"
        resumed = is_rare & (-leaps_s > MOST_STEPS_APART * nearby_s)
        explained = (explained | resumed) & (gaps_s >= 0)
        restart += f" after the pause that the wall clock shows ({gaps_s[0]:.6g} s)"
    if not explained.all():
        row = int(rows[explained.argmin()])
        raise InputError(
            f"{places[row]}, column {time.header.text!r}: time runs backwards, from {time_s[row - 1]:.10g} "
            f"s to {time_s[row]:.10g} s",
            remedy="sort the rows, split the file where a new test starts, or name the test's total time "
            f"with {column_option('time')}",
        )
    notes.append(restart)
    return gaps_s


def _voltage_goes_on(voltage_v: Floats | None, rows: Column) -> Bools:
    if voltage_v is None:
        return np.zeros(len(rows), dtype=bool)
    return np.abs(voltage_v[rows] - voltage_v[rows - 1]) < SAME_CELL_V
