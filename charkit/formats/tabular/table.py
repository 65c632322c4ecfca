"""What every format gives: named columns of cells, not yet interpreted."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from charkit.errors import InputError
from charkit.formats.tabular.headers import Header, parse_headers
from charkit.model.arrays import Bools, Ints

Column = NDArray[Any]  # floats, or objects where the column holds text; NaN is an empty cell


@dataclass(frozen=True)
class Places:
    """Where each row stands in the file, for messages."""

    word: str
    numbers: NDArray[Any]  # one for each row, or in a workbook a pair: its sheet and its row
    label: Callable[[Any], object] = str  # how a message shows one

    def __getitem__(self, row: int | Any) -> str:
        return f"{self.word} {self.label(self.numbers[row])}"

    def of(self, rows: Bools | Ints) -> str:
        """As in "line 7" or "line 7 and 2 more"."""
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return self[rows[0]] + f" and {len(rows) - 1} more" * (len(rows) > 1)

    def only(self, rows: Bools | Ints | slice) -> Self:
        return replace(self, numbers=self.numbers[rows])


@dataclass(frozen=True)
class Cells:
    columns: Mapping[Header, Column]
    places: Places
    decimal: str = "."
    notes: Sequence[str] = ()
    layout: Mapping[str, str] = field(default_factory=dict)

    def only(self, rows: Bools | slice) -> Self:
        columns = {header: column[rows] for header, column in self.columns.items()}
        return replace(self, columns=columns, places=self.places.only(rows))


@dataclass(frozen=True)
class Table:
    """`load` takes the columns to read, time first, so that a wide file costs no more than a narrow one."""

    headers: Sequence[Header]
    load: Callable[[Sequence[Header]], Cells]
    layout: Mapping[str, str]
    vendor: str | None = None  # if the format tells, and not only the headers


def table_of(
    columns: Mapping[str, Column],
    word: str,
    first: int = 1,
    notes: Sequence[str] = (),
    vendor: str | None = None,
) -> Table:
    """From columns by header. `word` is what a row is called, and they count from `first`."""
    headers, arrays = parse_headers([*columns]), [*columns.values()]

    def load(wanted: Sequence[Header]) -> Cells:
        rows = len(arrays[wanted[0].index])
        if odd := next((header for header in wanted if len(arrays[header.index]) != rows), None):
            cause = f"{odd.text!r} has {len(arrays[odd.index])} values, but {wanted[0].text!r} has {rows}"
            raise InputError(cause, remedy="save vectors of one length, or choose others with `columns`")
        return Cells({h: arrays[h.index] for h in wanted}, Places(word, first + np.arange(rows)), notes=notes)

    return Table(headers, load, {}, vendor)
