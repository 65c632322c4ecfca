"""A notebook's habits for every value and result: DataFrames in and out, plots, and tables in Jupyter.

The values lie below the readers and the plots, which they reach only here, and only when they are asked to.
"""

import reprlib
import sys
from collections.abc import Iterable
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import pandas as pd

FRAME = "DataFrame"  # what messages call one


class _Brief(reprlib.Repr):
    def repr_ndarray(self, values: Any, level: int) -> str:
        return f"<{values.size} values>"


def _brief_repr(value: object) -> str:
    brief = _Brief()
    brief.maxstring = brief.maxother = 200
    public = (f"{name}={brief.repr(x)}" for name, x in vars(value).items() if not name.startswith("_"))
    return f"{type(value).__name__}({', '.join(public)})"


class Tabular:
    """A value that gives a DataFrame, and shows as a table in Jupyter."""

    def __init_subclass__(cls) -> None:
        # A dataclass keeps a repr that the class itself has, and else writes one that prints every array.
        if cls.__repr__ in (object.__repr__, _brief_repr):
            cls.__repr__ = _brief_repr  # type: ignore[method-assign]

    def to_frame(self) -> "pd.DataFrame":
        """The numbers as a new pandas DataFrame, which is the caller's to change.

        Returns
        -------
        pandas.DataFrame
            On a default index. Units are in the columns' names or in a `unit` column, and σ stands beside
            its value. A time series has one row for each row of its log.

        Examples
        --------
        >>> charkit.Log([0, 1], [0.0, -2.5], [4.2, 4.1]).to_frame()
           time_s  current_a  voltage_v
        0     0.0        0.0        4.2
        1     1.0       -2.5        4.1
        """
        return import_module("charkit.notebook").to_frame(self)

    def _repr_html_(self) -> str:
        return import_module("charkit.notebook").to_html(self)


class Plottable(Tabular):
    """A value that also plots itself."""

    def plot(self) -> Any:
        """Draw it, with bands or error bars of ±2σ.

        Returns
        -------
        plotly.graph_objects.Figure
            Jupyter shows it; elsewhere, call its `show` or `write_html`. A long time series is thinned to
            its extremes, so plot a slice of a log to see every sample.

        Examples
        --------
        >>> params.plot().write_html("set.html")  # doctest: +SKIP
        """
        return import_module("charkit.notebook").plot(self)


def is_frame(value: object) -> bool:
    """Without importing pandas, which a program that holds a DataFrame has done already."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def frame_names(values: Iterable[Any], name: str = FRAME) -> list[tuple[Any, str]]:
    """Each value with the name that it has as a frame: "DataFrame 2", or "DataFrame 2.1" within that."""
    listed, joint = list(values), " " if name == FRAME else "."
    return [(one, f"{name}{joint}{n}" if listed[1:] else name) for n, one in enumerate(listed, 1)]


def read_frame(kind: Literal["logs", "spectra"], frame: object, name: str) -> Any:
    """A log, or a list of spectra. Repairs are issued as warnings."""
    return import_module(f"charkit.formats.{kind}.read").read_frame(frame, name)
