"""The time column: its spelling, and its unit against the wall clock."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from charkit.errors import InputError
from charkit.formats.logs.channel import Channel, read_channel
from charkit.formats.tabular.dates import DAY_S, is_date, is_duration, is_unbroken, read_dates, read_durations
from charkit.formats.tabular.headers import Header, column_option
from charkit.formats.tabular.numbers import bad_cell, text_of
from charkit.formats.tabular.table import Cells, Column
from charkit.formats.tabular.units import Unit, unit_near, unit_option, unit_remedy
from charkit.model.arrays import Bools, Floats, Ints

_UNIX_S = (9e8, 4e9)  # from 1998 to 2096; no test lasts as long as the first
_DAY_NUMBERS = ((3e4, 7e4), (7.2e5, 7.7e5))  # about those years in a spreadsheet, and in MATLAB
_CLOCK_SAMPLES = 200  # rows at which the wall clock is read
_SAME_RATE = (0.8, 1.25)  # of the clock to the test time, which coarse stamps and short pauses blur
_CLOCK_TICKS = 10  # that a stretch must last for its rate to count
_TIMES_OF_DAY = ("time", "timeof", "timeofday", "uhrzeit", "heure")
_SHORT_TIMES = dict.fromkeys(("mm:ss", "min:s", "m:s"), "0:{}")
_SHORT_TIMES |= dict.fromkeys(("hh:mm", "h:mm", "h:min"), "{}:00")


def read_time(
    cells: Cells, header: Header, clock: Header | None, given: Unit | None, notes: list[str]
) -> Channel:
    first = _first_text(cells.columns[header])
    # Only the header can tell whether 10:05 is in hours or in minutes.
    short = first.count(":") == 1 and not is_date(first) and _SHORT_TIMES.get(header.unit_text.lower())
    if not short and re.fullmatch(r"\d+:\d\d([.,]\d*)?", first):
        remedy = (
            "end the header in (mm:ss) or (hh:mm). "
            "If a spreadsheet has cut off the hours, go back to the cycler's own export"
        )
        row = [*map(text_of, cells.columns[header])].index(first)
        raise bad_cell(cells, header, row, "may be minutes or hours", remedy)
    if not short and not is_date(first) and not is_duration(first):
        time = _from_stamps(read_channel(cells, header, "time", given), notes)
        if clock and not given:
            return _check_clock(time, cells.columns[clock], "date" in clock.name, notes)
        return time

    texts = [text_of(cell) for cell in cells.columns[header]]
    if short:
        texts = [text and short.format(text) for text in texts]
    if first.count(":") == 3 and header.unit_text.lower().endswith(":ms"):  # and not days first
        texts = [re.sub(r":(\d+)$", lambda ms: f".{ms[1]:0>3}", text) for text in texts]
    day = _first_text(cells.columns[clock]) if clock else ""
    beside_day = header.name in _TIMES_OF_DAY and is_duration(first) and is_date(day) and ":" not in day
    if clock and beside_day and not _is_elapsed(read_durations(texts), cells.columns[clock]):
        days = map(text_of, cells.columns[clock])
        texts = [text and f"{date} {text}" for date, text in zip(days, texts, strict=True)]
        first = day
    if is_date(first):
        spelling, seconds = "date", _choose_dates(read_dates(texts), header, notes)
    else:
        spelling, seconds = "h:mm:ss", read_durations(texts)
    for row in np.flatnonzero(np.isnan(seconds)).tolist():
        if texts[row]:
            cause = f"is not a valid time ({spelling})"
            raise bad_cell(cells, header, row, cause, "correct or empty the cell")
    return Channel(header, seconds, Unit("time", spelling, ""), "confirmed")


def mend_glitches(time_s: Floats) -> tuple[Floats, Bools]:
    """With the single rows whose time is far out of line set between their neighbours, and those rows."""
    padded = np.r_[np.inf, np.nan, time_s, np.nan, -np.inf]
    before2, before, after, after2 = padded[:-4], padded[1:-3], padded[3:-1], padded[4:]
    # A row only one place out of order may as well be its neighbour's fault, so it is not mended.
    dips = (time_s < before) & ~(time_s >= before2)
    spikes = (time_s > after) & (time_s > after2)
    glitches = (dips | spikes) & (before <= after)
    return np.where(glitches, (before + after) / 2, time_s), glitches


def clock_steps(clock: Column, rows: Ints) -> Floats:
    """The seconds on the wall clock from the row before to each of `rows`; NaN where it does not tell."""
    cells = clock[np.column_stack([rows - 1, rows]).ravel()]
    if clock.dtype == object and ":" not in _first_text(cells):
        return np.full(len(rows), np.nan)
    ways = [way[1::2] - way[::2] for way in _clock_readings(cells, named_date=True)]
    # Dates that are read with day and month swapped leap by weeks.
    return min(ways, key=lambda way: np.nansum(np.abs(way)), default=np.full(len(rows), np.nan))


class ClockConflict(InputError):
    """The wall clock shows another unit than the header states. `time` is as the clock has it."""

    time: Channel


def _first_text(column: Column) -> str:
    return next(filter(None, map(text_of, column)), "") if column.dtype == object else ""


def _is_elapsed(time_s: Floats, days: Column) -> bool:
    """A time of day goes back when the date changes. One that takes no notice is the test's own."""
    steps_s, changes = np.diff(time_s), days[1:] != days[:-1]
    changes &= (days[1:] == days[1:]) & (days[:-1] == days[:-1])  # an empty cell is no change
    usual_s = np.fmax.reduce(steps_s[~changes], initial=0.0)
    return bool(changes.any() and ((steps_s[changes] >= 0) & (steps_s[changes] <= 1.5 * usual_s)).all())


def _choose_dates(ways: Sequence[Floats], header: Header, notes: list[str]) -> Floats:
    if len(ways) == 1:
        return ways[0]
    unbroken = [is_unbroken(way) for way in ways]
    if sum(unbroken) != 1:
        raise InputError(
            f"column {header.text!r}: the dates may be day first or month first",
            remedy="write them as 2024-02-01 10:00:00, or name a column of elapsed time with "
            f"{column_option('time')}",
        )
    order = "month" if unbroken[0] else "day"
    notes.append(f"the dates were read {order} first, since the other order makes the log jump by weeks")
    return ways[unbroken.index(True)]


def _from_stamps(time: Channel, notes: list[str]) -> Channel:
    """Dates held as numbers count from the log's first row. Their size gives away their unit."""
    first = time.values[np.isnan(time.values).argmin()]
    unit = _stamp_unit(first, "date" in time.header.name) if time.basis == "assumed" else None
    if unit is None:
        return replace(time, values=time.values - first) if first > _UNIX_S[0] else time
    if unit.name != "s":
        notes.append(f"column {time.header.text!r} has no unit and was read as dates counted in {unit.name}")
    return Channel(time.header, unit.convert(time.values - first), unit, "confirmed")


def _stamp_unit(stamp: float, named_date: bool) -> Unit | None:
    """Unix time, or the day numbers of spreadsheets and of MATLAB."""
    if named_date and any(first < stamp < last for first, last in _DAY_NUMBERS):
        return unit_near("time", DAY_S)
    scales = [scale for scale in (1.0, 1e-3, 1e-6) if _UNIX_S[0] < stamp * scale < _UNIX_S[1]]
    return unit_near("time", scales[0]) if scales else None


def _check_clock(time: Channel, clock: Column, named_date: bool, notes: list[str]) -> Channel:
    known = np.flatnonzero(~np.isnan(time.values))
    picks = np.linspace(0, len(known) - 1, min(len(known), _CLOCK_SAMPLES)).astype(int)
    elapsed = _elapsed(time.values[known])[picks]
    ways = _clock_readings(clock[known[picks]], named_date)
    rates = [rate for way in ways if (rate := _clock_rate(elapsed, way))]
    if not rates:
        return time
    if any(_SAME_RATE[0] < rate < _SAME_RATE[1] for rate in rates):
        return replace(time, basis="confirmed")
    unit = next(filter(None, (unit_near("time", rate * time.unit.scale) for rate in rates)), None)
    if unit and time.basis == "assumed":
        notes.append(f"column {time.header.text!r} has no unit; the wall clock shows that it is {unit.name}")
        return Channel(time.header, unit.convert(time.values), unit, "confirmed")
    conflict = f"{time.described}, but the wall clock runs {rates[0]:.3g} times as fast"
    if unit:
        error = ClockConflict(conflict, remedy=f"give {unit_option('time', unit.name)} if the clock is right")
        error.time = Channel(time.header, unit.convert(time.values / time.unit.scale), unit, "confirmed")
        raise error
    if time.basis == "assumed":
        raise InputError(conflict, remedy=unit_remedy("time"))
    notes.append(conflict)
    return time


def _elapsed(time_s: Floats) -> Floats:
    """Near enough to judge the unit of a time that restarts."""
    if (time_s[1:] >= time_s[:-1]).all():
        return time_s
    mended = mend_glitches(time_s)[0]
    steps = np.diff(mended, prepend=mended[0])
    return np.cumsum(np.where(steps < 0, np.minimum(mended, steps.max()), steps))


def _clock_readings(clock: Column, named_date: bool) -> list[Floats]:
    if clock.dtype == object:
        return read_dates([text_of(cell) for cell in clock]) if is_date(_first_text(clock)) else []
    stamps = np.where(np.isfinite(clock), clock, np.nan)
    unit = _stamp_unit(np.fmax.reduce(stamps, initial=0.0), named_date)
    return [unit.convert(stamps)] if unit else []


def _clock_rate(time_s: Floats, clock_s: Floats) -> float | None:
    """Seconds on the clock per second of test time: a median over stretches, since tests get paused."""
    time_s, clock_s = time_s[~np.isnan(clock_s)], clock_s[~np.isnan(clock_s)]
    tick_s = next((tick for tick in (DAY_S, 60.0) if not (np.diff(clock_s) % tick).any()), 1.0)
    for least_s in (_CLOCK_TICKS * tick_s, _CLOCK_TICKS):
        rates, start = [], 0
        for row in range(1, len(time_s)):
            if clock_s[row] - clock_s[start] >= least_s:
                if time_s[row] > time_s[start] + 1e-9:
                    rates.append((clock_s[row] - clock_s[start]) / (time_s[row] - time_s[start]))
                start = row
        if rates:
            return float(np.median(rates))
        # Stamps on whole minutes are exact, not coarse, if every row has a new one.
        if not (np.diff(clock_s) > 0).all():
            break
    return None
