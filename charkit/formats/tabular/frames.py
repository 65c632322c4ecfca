"""A pandas DataFrame as a table. Its values are copied, so the caller's frame never changes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from charkit._notebook import FRAME, is_frame
from charkit.errors import InputError
from charkit.formats.files.members import as_path
from charkit.formats.tabular.headers import Header, parse_headers
from charkit.formats.tabular.numbers import decimal_of
from charkit.formats.tabular.sheets import as_column
from charkit.formats.tabular.table import Cells, Column, Places, Table


def name_of(source: Any, frame_name: str = FRAME) -> str:
    """What messages call a path or a frame."""
    return frame_name if is_frame(source) else as_path(source).name or str(source)


def read_table(frame: Any) -> Table:
    if frame.empty:
        raise InputError("it is empty", remedy="check the filter or the query that made it")
    named = _named_columns(frame)
    headers = parse_headers([name for name, _ in named])
    kinds = [values.dtype.kind for _, values in named]
    for index, kind in enumerate(kinds):
        # The type of a time says what it counts, whatever its name does.
        if kind in "mM":
            headers[index] = headers[index].in_unit("s")
        if kind == "M" and kinds.count("M") == 1:
            headers[index] = replace(headers[index], name="timestamp")

    def load(wanted: Sequence[Header]) -> Cells:
        columns = {header: _column(named[header.index][1], header == wanted[0]) for header in wanted}
        # A row is named by its label, which is what `frame.loc` takes.
        places = Places("row", np.arange(len(frame)), lambda row: frame.index[row])
        return Cells(columns, places, decimal_of(columns))

    return Table(headers, load, {})


def _named_columns(frame: Any) -> list[tuple[str, Any]]:
    """The columns, and after them each level of the index that has a name or holds times."""
    labels = frame.columns
    levels = [[*map(str, labels.get_level_values(n))] for n in range(labels.nlevels)]
    # Of several rows of labels, one that is the same throughout only names the table.
    levels = [level for level in levels if len(set(level)) > 1] or levels[-1:]
    by_column = zip(*levels, strict=True)
    names = [" ".join(part for part in parts if not part.startswith("Unnamed: ")) for parts in by_column]
    named = [(name.strip(), frame.iloc[:, n].infer_objects()) for n, name in enumerate(names)]
    for level in map(frame.index.get_level_values, range(frame.index.nlevels)):
        name = {"M": "timestamp", "m": "duration"}.get(level.dtype.kind) if level.name is None else level.name
        if name is not None and str(name) not in names:
            named.append((str(name), level.to_series()))
    for n, (name, values) in enumerate(list(named)):
        if values.dtype.kind == "c":
            named[n] = f"real {name}", values.map(np.real)
            named.append((f"imag {name}", values.map(np.imag)))
    return named


def _column(values: Any, is_time: bool) -> Column:
    import pandas as pd

    if values.dtype.kind == "M":
        # Unix time, as a wall clock is read, is too coarse in floating point for the time itself.
        values = values - (values.min() if is_time else pd.Timestamp(0, tz=values.dt.tz))
    if values.dtype.kind == "m":
        values = values / pd.Timedelta(seconds=1)
    if values.dtype.kind in "fiu":
        return np.array(values.to_numpy(float, na_value=np.nan))
    return as_column(values.astype(object).where(values.notna(), "").tolist())
