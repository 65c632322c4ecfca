"""DataFrames, tables and plots of every value and result, behind the methods of `charkit._notebook`.

`frames`, `summaries` and `plots` have a function for each class, named after it: `of_parameter_set`. Going by
name lets a log give its frame without loading the fitters and filters.
"""

import re
from functools import partial
from importlib import import_module
from typing import Any


def _view(module: str, value: object) -> Any:
    views = vars(import_module(f"charkit.notebook.{module}"))
    names = ["of" + re.sub("[A-Z]", r"_\g<0>", kind.__name__).lower() for kind in type(value).__mro__]
    return views[next(filter(views.__contains__, names), names[0])](value)


to_frame = partial(_view, "frames")
to_html = partial(_view, "summaries")
plot = partial(_view, "plots")
