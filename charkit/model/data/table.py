"""A parameter with its uncertainty, over any of SOH, temperature, current and SOC."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from charkit._notebook import Tabular
from charkit.errors import InputError, require_choice
from charkit.model.arrays import Floats, frozen
from charkit.model.data.conditions import KELVIN

AXES = ("soh", "temperature_c", "current_a", "soc")


class Value(NamedTuple):
    """A number, the fit's own σ, and the spread between cells or over the operating range."""

    value: float
    sigma: float
    spread: float


class Table(Tabular):
    """Values on a grid, such as `Table([0.03, 0.02], soc=[0.1, 0.9])`, or a constant.

    Dimensions follow the order soh, temperature_c, current_a, soc, leaving out those not given.
    Outside its breakpoints a table holds its edge value.
    """

    def __init__(
        self, value: ArrayLike, sigma: ArrayLike = 0.0, spread: ArrayLike = 0.0, **axes: ArrayLike
    ) -> None:
        for name in axes:
            require_choice("table axis", name, AXES)
        self.axes: Mapping[str, Floats] = MappingProxyType(
            {name: _breakpoints(name, axes[name]) for name in AXES if name in axes}
        )
        shape = tuple(len(points) for points in self.axes.values())
        self.value = _filled("value", value, shape)
        self.sigma = _filled("sigma", sigma, shape)
        self.spread = _filled("spread", spread, shape)
        if (self.sigma < 0).any() or (self.spread < 0).any():
            raise InputError("a table's sigma and spread cannot be negative")

    def __repr__(self) -> str:
        over = " × ".join(f"{len(points)} {name}" for name, points in self.axes.items())
        return f"<Table over {over}>" if over else f"<Table {float(self.value):g}>"

    def __reduce__(self) -> tuple[object, ...]:
        return _rebuilt, (self.value, self.sigma, self.spread, dict(self.axes))

    def _fixed(self, at: Mapping[str, float], arrhenius: bool = False) -> "Table":
        """The table that is left when the named axes are held at given positions.

        Interpolation is linear. With `arrhenius`, the logarithm of the value is linear in 1/T instead.
        Temperature goes last, as in the compiled look-up.
        """
        if not any(axis in at for axis in self.axes):
            return self
        axes = dict(self.axes)
        value, sigma, spread = self.value, self.sigma, self.spread
        for name in sorted(set(axes) & set(at), key=lambda axis: axis == "temperature_c"):
            dimension = list(axes).index(name)
            points, position = axes.pop(name), at[name]
            geometric = arrhenius and name == "temperature_c"
            weights = axis_weights(points, np.array([position]), geometric)[0]
            value = np.tensordot(np.log(value) if geometric else value, weights, (dimension, 0))
            value = np.exp(value) if geometric else value
            sigma = np.tensordot(sigma, weights, (dimension, 0))
            spread = np.tensordot(spread, weights, (dimension, 0))
        return Table(value, sigma, spread, **axes)


def interpolation_weights(points: Floats, positions: Floats) -> Floats:
    """The matrix that takes values at `points` to `positions`, linearly and clamped."""
    return np.stack([np.interp(positions, points, unit) for unit in np.eye(len(points))], axis=-1)


def axis_weights(points: Floats, positions: Floats, arrhenius: bool) -> Floats:
    """As `interpolation_weights`; with `arrhenius` these are temperatures, and it is linear in 1/T."""
    if arrhenius:
        points, positions = -1.0 / (points + KELVIN), -1.0 / (np.maximum(positions, points[0]) + KELVIN)
    return interpolation_weights(points, positions)


def _rebuilt(value: Floats, sigma: Floats, spread: Floats, axes: dict[str, Floats]) -> Table:
    return Table(value, sigma, spread, **axes)


def _breakpoints(name: str, values: ArrayLike) -> Floats:
    points = frozen(name, values)
    if points.ndim != 1 or len(points) == 0 or not np.isfinite(points).all() or (np.diff(points) <= 0).any():
        raise InputError(f"the {name} breakpoints must be finite numbers in strictly rising order")
    return points


def _filled(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    array = frozen(name, values)
    if array.ndim and array.shape != shape:
        raise InputError(f"a table's {name} has shape {array.shape}, but its breakpoints call for {shape}")
    if not np.isfinite(array).all():
        raise InputError(f"a table's {name} must be finite")
    return frozen(name, np.broadcast_to(array, shape))
