"""What an `Estimator` runs on, as C initialisers. The fields are those of `model` in tables.h."""

import math
import textwrap
from collections.abc import Iterable, Sequence

import numpy as np

from charkit.estimators.estimator import Estimator
from charkit.estimators.filters.settings import doubt_of
from charkit.estimators.filters.state import LAST_C, R0
from charkit.export.grids import squeezed
from charkit.model.arrays import Floats
from charkit.model.layout import HYSTERESIS, circuit_names
from charkit.model.lookup import Grid

_VOLTAGES = ("ocv_v", "hysteresis_v", "ocv_sigma_v", "hysteresis_sigma_v", "slope_v", "by_capacity_v")
_VOLTAGES_AND_AGEING = (*_VOLTAGES, "aged_r0", "aged_pairs")
_ENDLESS = 1e30
_WIDTH = 110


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

    def grid(self, prefix: str, name: str, grid: Grid, middle: str, columns: Sequence[str]) -> str:
        points = {"temperature_c": grid.temperature_c, middle: grid.current_a, "soc": grid.soc}
        axes = [self.axis(prefix, f"{name}_{axis}", values) for axis, values in points.items()]
        tables = []
        for n, column in enumerate(columns):
            values = squeezed(grid.values[..., n])
            strides = [math.prod(values.shape[k + 1 :]) * (values.shape[k] > 1) for k in range(3)]
            tables.append(_braced([self.numbers(prefix, column, values), *strides]) + ",")
        listed = self.array("table", f"{prefix}_{name}", tables)
        rest = f"{listed}, {len(columns)}, {len(columns) // 2 * grid.arrhenius}"
        return "{" + "".join(f"\n            {part}," for part in (*axes, rest)) + "\n        }"


def model_fields(estimator: Estimator, definitions: Definitions, prefix: str) -> dict[str, str]:
    params, cell, settings, tuning = (
        estimator._params,
        estimator._cell,
        estimator._settings,
        estimator._tuning,
    )
    names, widest_v = circuit_names(cell.rc_pairs), cell.voltages.values[..., HYSTERESIS].max()
    names += [name.replace("_", "_sigma_") for name in names]
    numbers = {
        "capacity_ah": cell.capacity_ah,
        "efficiency": cell.coulombic_efficiency,
        "hysteresis_rate": cell.hysteresis_rate,
        "surface_soc_per_v": cell.surface_soc_per_v,
        "usual_r0_ohm": params.at()["r0_ohm"].value,
        "own_c": estimator._filter.memory[LAST_C],
        **{
            name: getattr(settings, name)
            for name in ("coldest_c", "warmest_c", "lowest_v", "highest_v", "knee_soc")
        },
        **{f"sensor_{name}": getattr(settings, name) for name in ("offset_a", "gain")},
        "sensor_v": settings.voltage_v,
        "sensor_a": settings.current_a,
        "capacity_share": doubt_of(params, "capacity_ah") / cell.capacity_ah,
        "efficiency_sigma": settings.efficiency,
        "hysteresis_rate_sigma": settings.hysteresis_rate,
        **{name: getattr(settings, name) for name in ("rest_v", "relative", "ageing_v", "r", "factor_r")},
        "start_rc_v": tuning.rc_start_sigma_v,
        "start_hysteresis_v": widest_v if (given_v := tuning.hysteresis_start_sigma_v) is None else given_v,
        "start_capacity_ah": tuning.capacity_start_sigma_ah,
        "start_r0_share": np.sqrt(estimator._filter.s[R0, R0]),
        "unseen_capacity_ah": tuning.unseen_capacity_sigma_ah,
    }
    return {
        "circuit": definitions.grid(prefix, "circuit", cell.circuit, "current_a", names),
        "voltages": definitions.grid(prefix, "voltages", cell.voltages, "capacity", _VOLTAGES_AND_AGEING),
        "rested_v": definitions.axis(prefix, "rested_v", params.ocv.voltage_v),
        "rested_soc": definitions.numbers(prefix, "rested_soc", params.ocv.soc),
        "pairs": str(cell.rc_pairs),
        "lasting": f"{settings.lasting:d}",
        "only_observable": f"{settings.only_observable:d}",
        **{name: _number(value) for name, value in numbers.items()},
        "q": _braced(map(_number, settings.q)),
        "factor_q": _braced(map(_number, settings.factor_q[: R0 + 1])),
    }


def _number(value: float | None) -> str:
    if value is None or math.isnan(value):
        return "DERIVED"
    return f"K({min(max(float(value), -_ENDLESS), _ENDLESS)!r})"


def _braced(items: Iterable[object]) -> str:
    return "{" + ", ".join(map(str, items)) + "}"
