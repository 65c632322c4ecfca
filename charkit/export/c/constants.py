"""The constants, indices and sizes that the C shares with Python, each from its one definition there."""

import inspect
import re
from typing import Any

from charkit.estimators.filters import noise, ocv_table, state, state_vector, thresholds
from charkit.export.text import comment_lines
from charkit.model import layout
from charkit.model.data import conditions

FACTORS = ("INV_CAPACITY", "SERIES_R")  # those that the dual EKF tracks
_DEFINITION = re.compile(r"^([A-Z]\w*) = .*  # (.*)$", re.MULTILINE)


def shared_constants() -> dict[str, Any]:
    """For the templates: each constant with its value and its comment, and the modules that hold indices."""
    constants = [
        (name, getattr(module, name), " ".join(comment_lines([comment])))
        for module in (thresholds, noise)
        for name, comment in _DEFINITION.findall(inspect.getsource(module))
    ]
    return {
        "constants": constants,
        "thresholds": thresholds,
        "kelvin": conditions.KELVIN,
        "layout": layout,
        "states": state_vector.FIXED_STATES,
        "columns": ocv_table.COLUMNS,
        "factors": {name: getattr(state, name) for name in FACTORS},
    }
