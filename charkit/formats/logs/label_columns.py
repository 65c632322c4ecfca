"""Columns that say, row by row, which cell or which unit the numbers are of."""

import numpy as np

from charkit.errors import InputError
from charkit.formats.logs.channel import Channel
from charkit.formats.tabular.headers import Header
from charkit.formats.tabular.numbers import bad_cell, text_of
from charkit.formats.tabular.table import Cells
from charkit.formats.tabular.units import find_unit, unit_option
from charkit.model.arrays import Floats, runs_of

_LARGEST_CHANNEL = 999  # larger numbers are millivolts


def require_one_channel(cells: Cells, header: Header, time_s: Floats) -> None:
    """A test may move to another channel, but its rows do not take turns between two, or start again."""
    labels = cells.columns[header]
    rows = np.flatnonzero(labels == labels)  # an empty cell is no change
    starts = rows[runs_of(labels[rows])[0]] if len(rows) else rows
    if len(starts) < 2:
        return
    # A column named just `Cell` or `Battery` may as well hold volts, millivolts or percent.
    numbers = labels.dtype != object and header.name in ("cell", "battery")
    if numbers and ((labels[starts] % 1).any() or labels[starts].max() > _LARGEST_CHANNEL):
        return
    # Landt's `channel_index` counts the rows.
    kinds = len(set(labels[starts]))
    in_turn = len(starts) >= max(2 * kinds, 0.5 * len(rows) * numbers)
    in_blocks = 2 * len(starts) < len(rows) and (time_s[starts[1:]] < time_s[starts[1:] - 1]).all()
    if in_turn or in_blocks:
        raise InputError(
            f"{cells.places[starts[1]]}: column {header.text!r} shows that the rows are of {kinds} channels "
            "or cells",
            remedy="export each to a file of its own. If they are of one cell, rename the column",
        )


def require_unit_of(channel: Channel, cells: Cells, header: Header) -> None:
    """Each unit in the column must be the one that was taken. One that the caller gave may replace it."""
    labels = cells.columns[header]
    if labels.dtype != object:
        return
    firsts = {text_of(labels[row]): int(row) for row in runs_of(labels)[0][::-1]}
    found = ((find_unit(text), row) for text, row in firsts.items())
    units = {unit: row for unit, row in found if unit and unit.quantity == channel.unit.quantity}
    if len(units) > 1:
        raise bad_cell(cells, header, max(units.values()), "is a change of unit", "export in a single unit")
    for unit, row in units.items():
        if unit != channel.unit and channel.basis in ("stated", "assumed"):
            remedy = f"settle it with {unit_option(unit.quantity, unit.name)}"
            raise bad_cell(cells, header, row, f"stands here, but {channel.described}", remedy)
