"""What every format gives: named columns of cells, not yet interpreted."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from charkit.formats.tabular.headers import Header, parse_header
from charkit.model.arrays import Bools, Ints

Column = NDArray[Any]  # floats, or objects where the column holds text; NaN is an empty cell


@dataclass(frozen=True)
class Places:
    """Where each row stands in the file, for messages."""

    word: str
    numbers: Ints

    def __getitem__(self, row: int | Any) -> str:
        return f"{self.word} {self.numbers[row]}"

    def of(self, rows: Bools) -> str:
        """As in "line 7" or "line 7 and 2 more"."""
        more = int(rows.sum()) - 1
        return self[rows.argmax()] + (f" and {more} more" if more else "")

    def only(self, rows: Bools | slice) -> Self:
        return replace(self, numbers=self.numbers[rows])


@dataclass(frozen=True)
class SheetPlaces(Places):
    """Each of `numbers` is a pair: an index into `sheets`, and a row of that sheet."""

    sheets: Sequence[str]

    def __getitem__(self, row: int | Any) -> str:
        sheet, number = self.numbers[row]
        return f"{self.word} {number} of sheet {self.sheets[sheet]!r}"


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
    """From columns of one length, by header. `word` is what a row is called, and they count from `first`."""
    headers, arrays = [parse_header(index, name) for index, name in enumerate(columns)], [*columns.values()]
    places = Places(word, first + np.arange(len(arrays[0])))

    def load(wanted: Sequence[Header]) -> Cells:
        return Cells({header: arrays[header.index] for header in wanted}, places, notes=notes)

    return Table(headers, load, {}, vendor)
