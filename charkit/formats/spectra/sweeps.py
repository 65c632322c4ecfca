"""A table with a row for each frequency, split into its sweeps."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from charkit.errors import InputError
from charkit.formats.spectra.columns import SpectrumOptions, choose, scale_of
from charkit.formats.spectra.points import States, Sweep, impedance
from charkit.formats.tabular.headers import Header
from charkit.formats.tabular.numbers import bad_cell, lenient_numbers, text_of
from charkit.formats.tabular.table import Cells, Table
from charkit.model.arrays import Bools, Floats, Ints
from charkit.model.data.spectrum import FREQUENCIES_HZ, Complexes

_LABELS = ("cell", "cycle", "sweep")
_SHORTEST = 3  # rows in one direction that make a sweep
_SAME = 0.02  # of ln f: an analyser's frequencies differ a little between sweeps
_REPEATS, _WHOLE = 1.5, 0.8  # of interleaved sweeps: rows to a frequency, and each one's share of them
_DISTINCT = 0.9  # of the frequencies differ in a single sweep that is in no order
_LOST_PREFIX = np.log(100)  # the least leap in ln f that a lost m or k makes
_FAR = 5  # times the nearby steps, in ln f or in Z, is out of line


def read_sweeps(table: Table, options: SpectrumOptions) -> tuple[list[Sweep], dict[str, Header]]:
    chosen = choose(table.headers, options.columns)
    cells = table.load(list(dict.fromkeys(chosen.values())))
    quantities, headers = list(chosen)[:3], list(chosen.values())[:3]
    raw = np.array([lenient_numbers(cells.columns[header], cells.decimal) for header in headers])
    f = raw[0] * (scale_of("frequency", headers[0], options.units)[0] or 1.0)
    z = impedance(tuple(quantities[1:]), headers[1:], raw[1], raw[2], options)
    states = States(cells, chosen, options)
    notes = [*cells.notes, *states.notes]

    # Rows of a rest or a load between the sweeps have neither a frequency nor an impedance.
    no_frequency = (f == 0) | np.isnan(f)
    idle = no_frequency & ~(np.abs(z) > 0)
    faulty = np.isinf(raw).any(axis=0) | (~no_frequency & ((f < FREQUENCIES_HZ[0]) | (f > FREQUENCIES_HZ[1])))
    empty = ~idle & ~faulty & (no_frequency | ~(np.abs(z) > 0))
    usable = ~no_frequency & (f >= FREQUENCIES_HZ[0]) & (f <= FREQUENCIES_HZ[1])
    if not usable.any():
        if faulty.any():
            raise _fault(cells, headers, raw, int(faulty.argmax()))
        cause = f"column {headers[0].text!r} has no frequency above 0"
        raise InputError(cause, remedy="name a file with a spectrum")

    sweeps = []
    labelled = _labelled(cells, chosen, ~idle | faulty)
    for group in (part for rows in labelled for part in _by_state(f, rows, usable, states)):
        for rows, fault in _rejoined(f, z, _split(f, group, usable), usable & ~empty & ~faulty):
            sweep = _sweep(f, z, rows, empty | faulty, cells)
            sweep.state, sweep.notes = states.of(rows), notes + sweep.notes
            if faulty[rows].any():
                sweep.fault = _fault(cells, headers, raw, int(rows[faulty[rows]][0]))
            elif fault is not None:
                cause = "is out of line with the frequencies around it"
                sweep.fault = bad_cell(cells, headers[0], fault, cause, "correct or remove the row")
            elif len(sweep.frequency_hz) == 0:
                sweep.fault = InputError(
                    f"from {cells.places[rows[0]]} on, no row has a frequency with both {headers[1].text!r} "
                    f"and {headers[2].text!r}",
                    remedy="export the spectrum again",
                )
            sweeps.append(sweep)
    return sweeps, chosen


def _fault(cells: Cells, headers: Sequence[Header], raw: Floats, row: int) -> InputError:
    column = int(np.isinf(raw[:, row]).argmax())
    cause = "is not a frequency" if column == 0 else "is not a number"
    return bad_cell(cells, headers[column], row, cause, "correct or remove the row")


def _labelled(cells: Cells, chosen: Mapping[str, Header], kept: Bools) -> list[Ints]:
    """The rows of each cell, cycle and sweep that the file names."""
    columns = [cells.columns[chosen[name]] for name in _LABELS if name in chosen]
    groups: dict[tuple[str, ...], list[int]] = {}
    key = ("",) * len(columns)
    for row in np.flatnonzero(kept).tolist():
        # A label may be written in a sweep's first row alone.
        key = tuple(text_of(column[row]) or last for column, last in zip(columns, key, strict=True))
        groups.setdefault(key, []).append(row)
    if len(groups) == kept.sum():  # a count of the rows, then
        return [np.flatnonzero(kept)]
    return [np.array(rows) for rows in groups.values()]


def _by_state(f: Floats, group: Ints, usable: Bools, states: States) -> list[Ints]:
    """A table that is sorted by frequency has its sweeps interleaved, and only their states part them."""
    own = f[group[usable[group]]]
    steps, count = np.diff(own), len(np.unique(own))
    if count < _SHORTEST or len(own) < _REPEATS * count or ((steps > 0).any() and (steps < 0).any()):
        return [group]
    for key in ("soc", "soh", "temperature_c", "charge_ah", "voltage_v"):
        parts = states.alike(group, key)
        # A reading that only flickers gives no whole sweeps.
        if all(_WHOLE * count <= len(np.unique(f[rows])) for rows in parts) and len(parts) > 1:
            return [one for rows in parts for one in _by_state(f, rows, usable, states)]
    return [group]


def _split(f: Floats, group: Ints, usable: Bools) -> Iterator[tuple[Ints, int | None]]:
    """A new sweep starts where the frequency turns back. With each, a row that is out of line, if any."""
    rows = group[usable[group]]
    if len(rows) == 0:
        yield group, None
        return
    x = np.log(f[rows])
    outliers = _out_of_line(x)
    starts = _turns(x[~outliers])
    lengths = np.diff([*starts, (~outliers).sum()])
    if len(starts) > 1 and np.median(lengths) <= _SHORTEST + 1 and len(np.unique(x)) > _DISTINCT * len(x):
        yield group, None  # in no order, as from a multisine; `diagnose` tells if Z belongs to them
        return
    firsts = rows[~outliers][starts]
    parts = np.split(group, np.searchsorted(group, firsts[1:]))
    # A stub is a garbled row of the sweep beside it, unless it starts as the others do and was aborted.
    origins = x[~outliers][starts]
    stubs = (lengths < _SHORTEST) & (np.abs(origins - origins[lengths.argmax()]) > _SAME)
    wrong = {*rows[outliers].tolist(), *firsts[stubs].tolist()}
    for n in np.flatnonzero(stubs)[::-1].tolist():
        if n or len(parts) > 1:
            parts[max(n - 1, 0) : max(n, 1) + 1] = [np.concatenate(parts[max(n - 1, 0) : max(n, 1) + 1])]
    for part in parts:
        yield part, min(wrong.intersection(part.tolist()), default=None)


def _rejoined(
    f: Floats, z: Complexes, parts: Iterable[tuple[Ints, int | None]], whole: Bools
) -> list[tuple[Ints, int | None]]:
    """Where the frequency leaps back and Z goes on, as when mHz lose their prefix, no new sweep starts."""
    joined: list[tuple[Ints, int | None]] = []
    for rows, fault in parts:
        before, after = (part[whole[part]] for part in (joined[-1][0] if joined else rows[:0], rows))
        if len(before) >= _SHORTEST and len(after) and _goes_on(f, z, before, int(after[0])):
            earlier, own = joined.pop()
            joined.append((np.r_[earlier, rows], int(after[0]) if own is None else own))
        else:
            joined.append((rows, fault))
    return joined


def _goes_on(f: Floats, z: Complexes, before: Ints, row: int) -> bool:
    x, own = np.log(f[before]), np.log(f[row])
    if abs(own - x[0]) < _SAME or abs(own - x[-1]) < _LOST_PREFIX:
        return False
    step, last = abs(z[row] - z[before[-1]]), np.abs(np.diff(z[before[-_SHORTEST:]])).max()
    there = z[before[np.abs(x - own).argmin()]]
    return bool(step < 2 * last and abs(z[row] - there) > _FAR * max(step, last))


def _out_of_line(x: Floats) -> Bools:
    """Single rows without which a sweep would go on as it did before and does after."""
    outliers = np.zeros(len(x), dtype=bool)
    for k in (np.flatnonzero(np.diff(x)[1:] * np.diff(x)[:-1] < 0) + 1).tolist():
        around = np.diff(np.r_[x[max(k - 2, 0) : k], x[k + 1 : k + 3]])
        steady = (around > 0).all() or (around < 0).all()
        even = len(around) > 1 and np.abs(around).max() < _FAR * np.abs(around).min()
        outliers[k] = steady and even and not outliers[k - 1]
    return outliers


def _turns(x: Floats) -> list[int]:
    starts, direction = [0], 0.0
    for k, sign in enumerate(np.sign(np.diff(x)).tolist(), 1):
        if sign * direction < 0:
            # A sweep that retraces the one before starts with the frequency at which that ended.
            retraces = k - 3 >= starts[-1] and x[k - 1] == x[k - 2] and abs(x[k] - x[k - 3]) < _SAME
            starts.append(k - int(retraces))
            direction = 0.0
        elif sign:
            direction = sign
    return starts


def _sweep(f: Floats, z: Complexes, rows: Ints, lacking: Bools, cells: Cells) -> Sweep:
    places, notes = cells.places, []
    if len(dropped := rows[lacking[rows]]):
        notes.append(f"{places.of(dropped)} had no frequency or no impedance, and was dropped")
    rows = rows[~lacking[rows]]
    repeats = np.r_[False, (np.diff(f[rows]) == 0) & (np.diff(z[rows]) == 0)][: len(rows)]
    if repeats.any():
        notes.append(f"{places.of(rows[repeats])} repeated the point before, and was dropped")
    return Sweep(f[rows[~repeats]], z[rows[~repeats]], notes=notes)
