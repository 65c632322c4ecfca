"""A notebook's habits for every value and result: DataFrames in and out, plots, and tables in Jupyter.

The values lie below the readers and the plots, which they reach only here, and only when they are asked to.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


class Tabular:
    """A value that gives a DataFrame, and shows as a table in Jupyter."""

    def to_frame(self) -> "pd.DataFrame":
        """The numbers as a new pandas DataFrame, with units in the names of its columns."""
        return import_module("charkit.notebook").to_frame(self)

    def _repr_html_(self) -> str:
        return import_module("charkit.notebook").to_html(self)


class Plottable(Tabular):
    """A value that also plots itself."""

    def plot(self) -> Any:
        """A plotly figure. Jupyter shows it; elsewhere, call its `show` or `write_html`."""
        return import_module("charkit.notebook").plot(self)


def is_frame(value: object) -> bool:
    """Without importing pandas, which a program that holds a DataFrame has done already."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def read_frame(frame: object) -> Any:
    return import_module("charkit").read_log(frame)
