"""One circuit against the points of one spectrum, within what the user allows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real

import numpy as np

from charkit.eis.circuits import impedance
from charkit.eis.circuits.elements import Shape
from charkit.eis.circuits.notation import Circuit
from charkit.errors import InputError, require_choice
from charkit.model.arrays import Floats, rms
from charkit.model.data.spectrum import Complexes, Spectrum
from charkit.optimize.options import LEAST_SQUARES, SearchOptions
from charkit.optimize.result import Minimum

MODULUS, UNIT = WEIGHTINGS = ("modulus", "unit")
Range = tuple[float | None, float | None]

CONVERGED = 1e-9, 1000  # the share of the cost that a step must gain, and the most steps
AS_GOOD = 4.0  # χ²: a fit within 2σ of the best
_REACH = math.log(1e6)  # how far sizes and time constants may lie outside those measured
_MIN_EXPONENT = 0.05  # below it a CPE is a resistor
_FIRST_DAMPING, _MIN_DAMPING = 1.0, 1e-9  # of the first cost: short first steps stay in the start's basin


@dataclass(frozen=True)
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
        SearchOptions(self.optimizer, self.seed)
        _checked_range("the frequency window", self.window_hz)

    def check(self, circuit: Circuit | None) -> None:
        """Refuses settings that no spectrum could be fitted with, so that the spectra are not blamed."""
        names = [*self.bounds, *self.fixed, *self.start]
        if circuit is None:
            if names:
                raise InputError(f"{names[0]!r} belongs to a circuit, so name the circuit too")
            return
        for name in names:
            require_choice(f"parameter of {circuit.text}:", name, circuit.names)
        for name, exponent in zip(circuit.names, circuit.is_exponent, strict=True):
            low, high = _checked_range(f"the bounds of {name}", self.bounds.get(name, (None, None)))
            if exponent and low >= 1.0:
                raise InputError(f"{name} is an exponent, so its lower bound must be below 1")
            high = min(high, 1.0) if exponent else high
            for what, value in (("fixed", self.fixed.get(name)), ("starting", self.start.get(name))):
                allowed = isinstance(value, Real) and low <= value <= high and 1e-100 < value < 1e100
                if value is not None and not allowed:
                    rule = f"must be a positive number from {low:g} to {high:g}"
                    raise InputError(f"the {what} value of {name} is {value}, but {rule}")


def _checked_range(what: str, ends: Range) -> tuple[float, float]:
    try:
        low, high = (
            default if x is None else float(x) for x, default in zip(ends, (0.0, math.inf), strict=True)
        )
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a pair of numbers, low and high; None leaves an end open") from None
    if not 0.0 <= low < high:
        remedy = "give the lower end first, and neither below 0"
        raise InputError(f"{what}: {low:g} to {high:g} is no range", remedy=remedy)
    return low, high


def in_window(spectrum: Spectrum, window_hz: Range) -> tuple[Floats, Complexes]:
    """By rising frequency."""
    (f, z), (low, high) = spectrum._rising(), _checked_range("the frequency window", window_hz)
    inside = (f >= low) & (f <= high)
    return f[inside], z[inside]


class Problem:
    """`dof` is the degrees of freedom. Costs below `floor` (nine digits) differ by rounding alone."""

    def __init__(self, circuit: Circuit, frequency_hz: Floats, z: Complexes, settings: Settings) -> None:
        self.circuit, self.settings = circuit, settings
        self.frequency_hz, self.omega, self.z = frequency_hz, 2 * np.pi * frequency_hz, np.array(z)
        modulus = np.abs(z)
        self.weight = 1 / modulus if settings.weighting == MODULUS else np.ones(len(z))
        self.log_sizes = np.log([modulus.min(), modulus.max()])
        self.log_times = -np.log([self.omega.max(), self.omega.min()])
        self.free = np.array([name not in settings.fixed for name in circuit.names])
        self.bounds = self._bounds()
        self.dof = 2 * len(z) - int(self.free.sum())
        self.floor = 1e-18 * float(np.sum(np.abs(self.weight * z) ** 2))
        self._data = circuit.program, self.omega, self.z, self.weight
        self._no_prior = np.empty((0, len(circuit.names) + 1))

    def cost(self, theta: Floats) -> float:
        cost = impedance.gram_at(theta, *self._data, self._no_prior)[-1, -1]
        return float(cost) if cost < math.inf else math.inf

    def residual(self, theta: Floats) -> float:
        """The RMS of |Z − fit| / |Z|."""
        return rms(np.abs(impedance.evaluate(self.circuit.program, theta, self.omega)[:, -1] / self.z - 1))

    def allows(self, theta: Floats) -> bool:
        return bool(((theta >= self.bounds[0]) & (theta <= self.bounds[1])).all())

    def minimize(
        self, start: Floats, stop: tuple[float, int] = CONVERGED, prior: Floats | None = None
    ) -> Minimum:
        """By least squares. `prior` holds further residuals, as `impedance.gram_at` takes them."""
        theta = np.minimum(np.maximum(start, self.bounds[0]), self.bounds[1])
        data = *self._data, self._no_prior if prior is None else np.ascontiguousarray(prior)
        gram = impedance.gram_at(theta, *data)
        first, least = (share * (gram[-1, -1] + self.floor) for share in (_FIRST_DAMPING, _MIN_DAMPING))
        weights = self.circuit.scales**2
        found = Minimum(
            *impedance.iterate(theta, data, gram, self.bounds, weights, first, least, (*stop, 0.0))
        )
        return found if found.cost < math.inf else found._replace(cost=math.inf)

    def _bounds(self) -> Floats:
        """So wide that an element on one has no effect left, unless the user's are narrower."""
        reach = np.array([-_REACH, _REACH])
        axes = self.log_sizes + reach, self.log_times + reach, [0.2, 1.0], reach, reach
        corners = Shape(*(grid.ravel() for grid in np.meshgrid(*axes)))
        elements = self.circuit.root.elements()
        reached = np.array([x for node in elements for x in node.element.theta_of(corners)])
        bounds = np.array([reached.min(axis=1), reached.max(axis=1)])
        bounds[0, self.circuit.is_exponent] = _MIN_EXPONENT
        for k, name in enumerate(self.circuit.names):
            exponent, fixed = self.circuit.is_exponent[k], self.settings.fixed.get(name)
            low, high = (fixed, fixed) if fixed else self.settings.bounds.get(name, (None, None))
            if low:
                bounds[0, k] = low if exponent else math.log(low)
                bounds[1, k] = max(bounds[:, k])
            if high and high < math.inf:
                bounds[1, k] = min(high, 1.0) if exponent else math.log(high)
                bounds[0, k] = min(bounds[:, k])
        return bounds
