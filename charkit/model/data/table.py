"""A parameter with its uncertainty, over any of SOH, temperature, current and SOC."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from charkit._notebook import Tabular
from charkit.errors import InputError, require_choice
from charkit.model.arrays import Floats, Ints, frozen
from charkit.model.data.conditions import KELVIN

AXES = ("soh", "temperature_c", "current_a", "soc")


class Value(NamedTuple):
    """A number, the fit's own σ, and the spread between cells or over the operating range.

    All three are arrays where a set was read at arrays of points.
    """

    value: float
    sigma: float
    spread: float


class Table(Tabular):
    """A parameter's values on a grid, or a constant. Outside its breakpoints a table holds its edge value.

    Parameters
    ----------
    value : array_like
        In the unit of the parameter's name. Its dimensions follow the order soh, temperature_c, current_a,
        soc, leaving out those that are not given.
    sigma, spread : array_like
        The fit's own σ, and the spread between cells or over the operating range: one number, or one
        for each value.
    **axes : array_like
        Rising breakpoints of any of `soh` and `soc` (fractions), `temperature_c` and `current_a`.

    Raises
    ------
    InputError
        If the shapes do not agree, or a number is not finite.

    Examples
    --------
    >>> charkit.Table([0.05, 0.02], sigma=0.002, temperature_c=[0, 25])
    <Table over 2 temperature_c>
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
        """The table that is left when the named axes are held at given positions."""
        if not any(axis in at for axis in self.axes):
            return self
        rest = {axis: points for axis, points in self.axes.items() if axis not in at}
        return Table(*self._read(at, arrhenius), **rest)

    def _read(self, at: Mapping[str, ArrayLike], arrhenius: bool) -> Floats:
        """Value, σ and spread at positions of one shape, followed by the dimensions that `at` leaves open.

        Interpolation is linear. With `arrhenius`, the logarithm of the value is linear in 1/T instead.
        Temperature goes last, as in the compiled look-up.
        """
        held = sorted((axis for axis in self.axes if axis in at), key=lambda axis: axis != "temperature_c")
        dimensions = [1 + list(self.axes).index(axis) for axis in held]
        parts = np.moveaxis(
            np.array([self.value, self.sigma, self.spread]), dimensions, range(1, len(held) + 1)
        )
        geometric = [arrhenius and axis == "temperature_c" for axis in held]
        brackets = [_bracket(self.axes[axis], at[axis], g) for axis, g in zip(held, geometric, strict=True)]

        def blended(*corner: Ints) -> Floats:
            if len(corner) == len(held):
                return parts[:, *corner]  # type: ignore[arg-type]
            low, high, weight = brackets[len(corner)]
            below, above = blended(*corner, low), blended(*corner, high)
            weight = weight.reshape(weight.shape + (1,) * (len(self.axes) - len(held)))
            result = (1.0 - weight) * below + weight * above
            if geometric[len(corner)]:
                result[0] = below[0] ** (1.0 - weight) * above[0] ** weight
            return result

        return blended()


def _bracket(points: Floats, positions: ArrayLike, arrhenius: bool) -> tuple[Ints, Ints, Floats]:
    """The breakpoints on both sides of each position, and the weight of the upper one, clamped.

    With `arrhenius` these are temperatures, and the weight is linear in 1/T.
    """
    x = np.clip(np.asarray(positions, dtype=float), points[0], points[-1])
    if arrhenius:
        points, x = -1.0 / (points + KELVIN), -1.0 / (x + KELVIN)
    low = np.asarray(np.searchsorted(points, x, side="right") - 1)
    high = np.minimum(low + 1, len(points) - 1)
    return low, high, np.asarray((x - points[low]) / np.where(high > low, points[high] - points[low], 1.0))


def interpolation_weights(points: Floats, positions: Floats, arrhenius: bool = False) -> Floats:
    """The matrix that takes values at `points` to `positions`."""
    low, high, weight = _bracket(np.asarray(points), positions, arrhenius)
    unit = np.eye(len(points))
    return unit[low] * (1.0 - weight[..., None]) + unit[high] * weight[..., None]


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
