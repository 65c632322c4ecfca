"""One circuit against the points of one spectrum, within what the user allows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import NamedTuple

import numpy as np

from charkit.eis.circuits import impedance
from charkit.eis.circuits.elements import Shape
from charkit.eis.circuits.notation import Circuit
from charkit.errors import InputError, require_choice
from charkit.fitting.solver.optimizers import LEAST_SQUARES, Search
from charkit.model.arrays import Floats
from charkit.model.data.spectrum import Complexes, Spectrum

MODULUS, UNIT = WEIGHTINGS = ("modulus", "unit")
Range = tuple[float | None, float | None]

_REACH = math.log(1e6)  # how far sizes and time constants may lie outside those measured
_FLATTEST = 0.05  # of exponents
FULL = 1000, 1e-7  # the most steps of a descent, and the gain at which it ends


@dataclass(frozen=True, kw_only=True)
class Settings:
    weighting: str = MODULUS
    window_hz: Range = (None, None)
    bounds: Mapping[str, Range] = field(default_factory=dict)
    fixed: Mapping[str, float] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)
    optimizer: str = LEAST_SQUARES
    seed: int = 0
    drop_bad: bool = False

    def __post_init__(self) -> None:
        require_choice("weighting", self.weighting, WEIGHTINGS)
        Search(self.optimizer, self.seed, 1)
        _ends("the frequency window", self.window_hz)

    def check(self, circuit: Circuit | None) -> None:
        """Refuse what suits no spectrum, so that it does not pass for the fault of each."""
        names = [*self.bounds, *self.fixed, *self.start]
        if circuit is None:
            if names:
                raise InputError(f"{names[0]!r} belongs to a circuit, so name the circuit too")
            return
        for name in names:
            require_choice(f"parameter of {circuit.text}:", name, circuit.names)
        for name, exponent in zip(circuit.names, circuit.is_exponent, strict=True):
            low, high = _ends(f"the bounds of {name}", self.bounds.get(name, (None, None)))
            if exponent and low >= 1.0:
                raise InputError(f"{name} is an exponent, so its lower bound must be below 1")
            high = min(high, 1.0) if exponent else high
            for what, value in (("fixed", self.fixed.get(name)), ("starting", self.start.get(name))):
                if value is not None and not (
                    isinstance(value, Real) and low <= value <= high and 1e-100 < value < 1e100
                ):
                    raise InputError(
                        f"the {what} value of {name} is {value}, but must be a positive number "
                        f"from {low:g} to {high:g}"
                    )


def _ends(what: str, ends: Range) -> tuple[float, float]:
    try:
        low, high = (
            default if x is None else float(x) for x, default in zip(ends, (0.0, math.inf), strict=True)
        )
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a pair of numbers, low and high; None leaves an end open") from None
    if not 0.0 <= low < high:
        raise InputError(
            f"{what}: {low:g} to {high:g} is no range; give the lower end first, and neither below 0"
        )
    return low, high


def in_window(spectrum: Spectrum, window_hz: Range) -> tuple[Floats, Complexes]:
    """By rising frequency."""
    (f, z), (low, high) = spectrum._rising(), _ends("the frequency window", window_hz)
    inside = (f >= low) & (f <= high)
    return f[inside], z[inside]


class Minimum(NamedTuple):
    cost: float
    theta: Floats
    settled: bool = True


class Problem:
    def __init__(self, circuit: Circuit, frequency_hz: Floats, z: Complexes, settings: Settings) -> None:
        self.circuit, self.settings = circuit, settings
        self.frequency_hz, self.omega, self.z = frequency_hz, 2 * np.pi * frequency_hz, np.array(z)
        modulus = np.abs(z)
        self.weight = 1 / modulus if settings.weighting == MODULUS else np.ones(len(z))
        self.log_sizes = np.log([modulus.min(), modulus.max()])
        self.log_times = -np.log([self.omega.max(), self.omega.min()])
        self.free = np.array([name not in settings.fixed for name in circuit.names])
        self.bounds = self._bounds()
        self._no_pull = np.empty((0, len(circuit.names) + 1))

    @property
    def spare(self) -> int:
        """The degrees of freedom."""
        return 2 * len(self.z) - int(self.free.sum())

    def cost(self, theta: Floats) -> float:
        cost = impedance.gram_at(self.circuit.program, theta, self.omega, self.z, self.weight)[-1, -1]
        return float(cost) if cost < math.inf else math.inf

    def floor(self) -> float:
        """The cost of a fit that is exact to nine digits. Lower ones differ by rounding alone."""
        return 1e-18 * float(np.sum(np.abs(self.weight * self.z) ** 2))

    def descend(
        self, start: Floats, steps: int = FULL[0], tolerance: float = FULL[1], pull: Floats | None = None
    ) -> Minimum:
        theta = np.minimum(np.maximum(start, self.bounds[0]), self.bounds[1])
        circuit, rows = self.circuit, self._no_pull if pull is None else pull
        data = self.omega, self.z, self.weight
        cost, settled = impedance.descend(
            circuit.program, theta, *data, self.bounds, circuit.is_exponent, rows, steps, tolerance
        )
        return Minimum(cost if cost < math.inf else math.inf, theta, settled)

    def _bounds(self) -> Floats:
        """So wide that an element on one has no effect left, unless the user's are narrower."""
        reach = np.array([-_REACH, _REACH])
        axes = self.log_sizes + reach, self.log_times + reach, [0.2, 1.0], reach, reach
        corners = Shape(*(grid.ravel() for grid in np.meshgrid(*axes)))
        reached = np.array([x for node in self.circuit.root.elements() for x in node.element.shaped(corners)])
        bounds = np.array([reached.min(axis=1), reached.max(axis=1)])
        bounds[0, self.circuit.is_exponent] = _FLATTEST
        for k, name in enumerate(self.circuit.names):
            exponent = self.circuit.is_exponent[k]
            low, high = (
                (self.settings.fixed[name],) * 2
                if not self.free[k]
                else self.settings.bounds.get(name, (0, 0))
            )
            if low:
                bounds[0, k] = low if exponent else math.log(low)
                bounds[1, k] = max(bounds[:, k])
            if high and high < math.inf:
                bounds[1, k] = min(high, 1.0) if exponent else math.log(high)
                bounds[0, k] = min(bounds[:, k])
        return bounds
