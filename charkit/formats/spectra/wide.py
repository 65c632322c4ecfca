"""A table with a row for each spectrum, and the frequencies in its names: Zreal_100Hz, Zimag_100Hz, ..."""

import re
from collections.abc import Sequence

import numpy as np

from charkit.errors import InputError
from charkit.formats.spectra.columns import SpectrumOptions, choose, find_roles, pair_of
from charkit.formats.spectra.points import States, Sweep, impedance
from charkit.formats.tabular.headers import Header, column_option, parse_header
from charkit.formats.tabular.numbers import bad_cell, lenient_numbers
from charkit.formats.tabular.table import Table
from charkit.model.arrays import Floats

_NAME = re.compile(r"(.+?)[_ @]+(\d+(?:\.\d*)?(?:[eE][-+]?\d+)?) ?([kKm]?)(?i:hz)")
_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "m": 1e-3}
_FEWEST = 3  # frequencies that make a spectrum
_MIN_ROUNDED = 10  # that show an even sweep behind their rounding
_FITTED_ERROR = 1.5  # in roundings, for a sweep whose ends are no round numbers


def is_wide(headers: Sequence[Header]) -> bool:
    return sum(bool(_NAME.fullmatch(header.text)) for header in headers) >= 2 * _FEWEST


def read_rows(table: Table, options: SpectrumOptions) -> tuple[list[Sweep], dict[str, Header]]:
    families: dict[str, dict[str, Header]] = {}
    for header in table.headers:
        if named := _NAME.fullmatch(header.text):
            hertz = f"{float(named[2]) * _PREFIXES[named[3]]:.12g}"
            if hertz in families.setdefault(named[1], {}):
                cause = f"there are two columns {header.text!r}"
                raise InputError(cause, remedy="give the frequencies more digits")
            families[named[1]][hertz] = header
    roles = find_roles([parse_header(n, name) for n, name in enumerate(families)], {})
    if not (pair := pair_of(roles)):
        cause = f"there is no Re Z and Im Z among {', '.join(families)}"
        raise InputError(cause, remedy="name them Zreal and Zimag")
    heads = roles[pair[0]][0], roles[pair[1]][0]
    first, second = (families[head.text] for head in heads)
    if lone := sorted(first.keys() ^ second.keys()):
        cause = f"{lone[0]} Hz has only one of {heads[0].text} and {heads[1].text}"
        raise InputError(cause, remedy="add or remove it")

    others = [header for header in table.headers if not _NAME.fullmatch(header.text)]
    chosen, notes = choose(others, options.columns, points=False), []
    if "soh" not in {*chosen, *options.columns} and (ratio := [h for h in others if h.text == "q"]):
        chosen["soh"] = ratio[0]
        notes.append(f"column 'q' was taken as the SOH; {column_option('soh', 'none')} ignores it")
    columns = [*first.values(), *(second[key] for key in first)]
    cells = table.load([*columns, *chosen.values()])
    raw = np.array([lenient_numbers(cells.columns[header], cells.decimal) for header in columns]).T
    z = impedance(pair, heads, raw[:, : len(first)], raw[:, len(first) :], options)
    f, states = _frequencies(list(first), notes), States(cells, chosen, options)
    sweeps = []
    for row, known in enumerate(np.abs(z) > 0):
        state = states.of(np.array([row]))
        sweep = Sweep(f[known], z[row, known], state, [*cells.notes, *notes, *states.notes])
        if not known.all():
            sweep.notes.append(f"it has no impedance at {', '.join(f'{x:.3g}' for x in f[~known])} Hz")
        if np.isinf(raw[row]).any():
            header = columns[int(np.isinf(raw[row]).argmax())]
            sweep.fault = bad_cell(cells, header, row, "is not a number", "correct or empty the cell")
        if known.any() or sweep.fault:
            sweeps.append(sweep)
    return sweeps, dict(zip(pair, heads, strict=True)) | chosen


def _frequencies(texts: Sequence[str], notes: list[str]) -> Floats:
    """Two digits are up to 5 % off, which would show in a fit. The even sweep behind them is restored."""
    f = np.array([float(text) for text in texts])
    if (f <= 0).any():
        raise InputError("a column is named for a frequency of 0 Hz", remedy="remove it")
    rounding = 0.5 * 10.0 ** (np.floor(np.log10(f)) - 1)
    if len(f) < _MIN_ROUNDED or any(float(f"{x:.2g}") != x for x in f):
        return f
    steps = np.arange(len(f))
    slope, start = np.polyfit(steps, np.log10(f), 1, w=f / rounding)
    per_decade = max(round(1 / abs(slope)), 1) if slope else 1
    whole = (np.round(start * per_decade) + np.sign(slope) * steps) / per_decade
    for even, tolerance in ((10.0**whole, 1.001), (10.0 ** (start + slope * steps), _FITTED_ERROR)):
        if (np.abs(even - f) <= tolerance * rounding).all():
            notes.append(
                "the frequencies in the column names are rounded to two digits, and were taken as the even "
                f"sweep from {even[0]:.4g} to {even[-1]:.4g} Hz that they follow"
            )
            return even
    return f
