"""DataFrames, tables and plots of every value and result, behind the methods of `charkit._notebook`.

Each module has a function for each class, listed by the class's name in `BY_CLASS`. Going by name lets a log
give its frame without loading the fitters and filters.
"""

from functools import partial
from importlib import import_module
from typing import Any


def _view(module: str, value: object) -> Any:
    views = import_module(f"charkit.notebook.{module}").BY_CLASS
    for kind in type(value).__mro__:
        if kind.__name__ in views:
            return views[kind.__name__](value)
    raise NotImplementedError(f"charkit.notebook.{module} has no entry for {type(value).__name__}")


to_frame = partial(_view, "frames")
to_html = partial(_view, "summaries")
plot = partial(_view, "plots")
