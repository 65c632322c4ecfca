"""The current in BioLogic's files that record none, binary or text."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from charkit.errors import InputError
from charkit.formats.logs.time_column import read_time
from charkit.formats.tabular.headers import Header, parse_header
from charkit.formats.tabular.numbers import read_numbers
from charkit.formats.tabular.table import Cells, Table
from charkit.model.arrays import forward_filled

RESTING = 3  # the mode of an open circuit


def with_current(table: Table) -> Table:
    """EC-Lab works the mean current out when it exports: the charge of each step in time, over that time."""
    known = {header.text.lower(): header for header in table.headers}
    time, charge, mode = (known.get(name) for name in ("time/s", "dq/ma.h", "mode"))
    basis = charge or mode
    if not time or not basis or any(h.name == "i" and h.text[0] != "|" for h in table.headers):
        return table
    current = replace(parse_header(len(table.headers), "I/mA"), text=f"from {basis.text}")

    def load(wanted: Sequence[Header]) -> Cells:
        if current not in wanted:
            return table.load(wanted)
        cells = table.load(list(dict.fromkeys([*(basis if h == current else h for h in wanted), time])))
        values = read_numbers(cells, basis)
        if charge:
            dt_s = np.diff(read_time(cells, time, None, None, []).values, prepend=np.nan)
            milliamps = np.divide(3600.0 * values, dt_s, out=np.full(len(dt_s), np.nan), where=dt_s > 1e-9)
            # A row that took no time has no current of its own, and nor has the first.
            first = milliamps[np.isnan(milliamps).argmin()]
            milliamps = np.where(np.isnan(values), np.nan, forward_filled(milliamps, first))
        elif (values == RESTING).all():
            milliamps = np.zeros(len(values))
        else:
            cause = "there is no current column"
            raise InputError(cause, remedy="export the file again with I/mA or dq/mA.h")
        return replace(cells, columns={**cells.columns, current: milliamps})

    return replace(table, headers=[*table.headers, current], load=load)
