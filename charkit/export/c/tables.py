"""What an `Estimator` runs on, for C: the constants that it shares, and the fields of `model` in tables.h."""

import inspect
import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from charkit.estimators.estimator import Estimator
from charkit.estimators.filters import noise, ocv_table, state, state_vector, thresholds
from charkit.estimators.filters.ocv_table import COLUMNS, OcvTable
from charkit.estimators.filters.settings import counting_sigma
from charkit.estimators.filters.state import SERIES_R
from charkit.export.grids import squeezed
from charkit.export.text import comment_lines
from charkit.model import layout
from charkit.model.arrays import Floats
from charkit.model.data import conditions
from charkit.model.layout import SCALARS, circuit_names
from charkit.model.lookup import Grid

# The fields of `Settings` that `model` has under the same name.
_SETTINGS = (
    "correlated_errors guarded only_observable coldest_c warmest_c lowest_v highest_v knee_soc "
    "voltage_sigma_v current_sigma_a offset_sigma_a gain_sigma efficiency_sigma hysteresis_rate_sigma "
    "rest_sigma_v relative_sigma ocv_ageing_v start_rc_v start_hysteresis_v r factor_r"
)
_INFINITY = 1e30  # a float can hold it
_WIDTH = 110
FACTORS = ("INV_CAPACITY", "SERIES_R")  # those that the dual EKF tracks
_DEFINITION = re.compile(r"^([A-Z]\w*) = .*  # (.*)$", re.MULTILINE)


class Definitions:
    """Constant arrays. One that both filters or several stages have is defined once."""

    def __init__(self) -> None:
        self.texts: list[str] = []
        self._names: dict[tuple[str, str, str], str] = {}

    def array(self, kind: str, name: str, lines: Iterable[str], label: str = "") -> str:
        """Returns its name, which gets a number if it is taken. Only those of one `label` are shared."""
        body = "".join(f"    {line}\n" for line in lines)
        if (key := (kind, label, body)) not in self._names:
            self._names[key] = name + f"_{len(self._names)}" * (name in self._names.values())
            self.texts.append(f"static const {kind} {self._names[key]}[] = {{\n{body}}};")
        return self._names[key]

    def numbers(self, prefix: str, name: str, values: Floats) -> str:
        """Each row along the last axis starts a line."""
        rows = (" ".join(f"{_number(x)}," for x in row) for row in values.reshape(-1, values.shape[-1]))
        lines = [line for row in rows for line in textwrap.wrap(row, _WIDTH, break_on_hyphens=False)]
        return self.array("real", f"{prefix}_{name}", lines, name)

    def axis(self, prefix: str, name: str, points: Floats) -> str:
        return _braced([self.numbers(prefix, name, points), len(points)])

    def grid(
        self, prefix: str, name: str, grid: Grid | OcvTable, columns: Sequence[str], arrhenius: int
    ) -> str:
        """The first `arrhenius` columns follow that law."""
        axes = [self.axis(prefix, f"{name}_{axis}", getattr(grid, axis)) for axis in grid._fields[:3]]
        tables = []
        for n, column in enumerate(columns):
            values = squeezed(grid.values[..., n])
            strides = [math.prod(values.shape[k + 1 :]) * (values.shape[k] > 1) for k in range(3)]
            tables.append(_braced([self.numbers(prefix, column, values), *strides]) + ",")
        listed = self.array("table", f"{prefix}_{name}", tables)
        rest = f"{listed}, {len(columns)}, {arrhenius}"
        return "{" + "".join(f"\n            {part}," for part in (*axes, rest)) + "\n        }"


def model_fields(estimator: Estimator, definitions: Definitions, prefix: str) -> dict[str, str]:
    params, cell, settings, state = estimator._params, estimator._cell, estimator._settings, estimator._filter
    names = circuit_names(cell.rc_pairs)
    sigmas = [name.replace("_", "_sigma_") for name in names]
    numbers = {
        **{name: getattr(cell, name) for name in SCALARS},
        **{name: getattr(settings, name) for name in _SETTINGS.split()},
        "nominal_r0_ohm": params.at()["r0_ohm"].value,
        "own_c": state.scalars.last_c,
        "capacity_sigma": counting_sigma(params),
        "start_capacity_ah": estimator._tuning.capacity_start_sigma_ah,
        "start_r0_share": math.sqrt(state.factor_p[SERIES_R, SERIES_R]),
        "unseen_capacity_ah": estimator._tuning.unseen_capacity_sigma_ah,
    }
    return {
        "circuit": definitions.grid(prefix, "circuit", cell.circuit, names + sigmas, len(names)),
        "voltages": definitions.grid(prefix, "voltages", settings.ocv, COLUMNS, 0),
        "rested_v": definitions.axis(prefix, "rested_v", params.ocv.voltage_v),
        "rested_soc": definitions.numbers(prefix, "rested_soc", params.ocv.soc),
        "pairs": str(cell.rc_pairs),
        **{name: _number(value) for name, value in numbers.items()},
        "q": _braced(map(_number, settings.q)),
        "factor_q": _braced(map(_number, settings.factor_q[: len(FACTORS)])),
    }


def _number(value: float | None) -> str:
    if isinstance(value, bool):
        return f"{value:d}"
    if value is None or math.isnan(value):
        return "DERIVED"
    return f"K({min(max(float(value), -_INFINITY), _INFINITY)!r})"


def _braced(items: Iterable[object]) -> str:
    return "{" + ", ".join(map(str, items)) + "}"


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
