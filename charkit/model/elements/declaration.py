"""How an element of the model declares itself."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from charkit.model.arrays import Floats
from charkit.model.data.table import AXES

# The parameters of one group share their breakpoints, and may depend on these axes.
Group = Literal["scalar", "voltage", "circuit"]
_AXES = {"scalar": ("soh",), "voltage": ("soh", "temperature_c", "soc"), "circuit": AXES}


@dataclass(frozen=True)
class Parameter:
    """A table of a parameter set. In `name` and `label`, {j} stands for the number of an RC pair.

    `unit` is the one that it is shown in, and `scale` leads there from the unit in its name.
    `neutral` is the value at which it has no effect, and counts where a set lacks it.

    The other fields are for the fit, whose unknown is the value or, if `logarithmic`, its logarithm.
    `bounds` and `start` are values: in the unit of the name, or in multiples of what `relative_to` names,
    which is the parameter's own first guess or the inverse slope of the OCV. Without a `start`, the fit
    finds one in the data. The prior is of the unknown; its mean and σ default to the unknown's start.
    A `flagged` parameter is reported if the data does not identify it, with `advice` on the test that would.
    """

    name: str
    label: str
    group: Group
    unit: str = ""
    scale: float = 1.0
    neutral: float | None = None
    logarithmic: bool = False
    bounds: tuple[float, float] = (0.0, math.inf)
    start: float | None = None
    relative_to: Literal["first_guess", "soc_per_v"] | None = None
    prior_mean: float | None = None
    prior_sigma: float | None = None
    flagged: bool = True
    advice: str = ""

    @property
    def axes(self) -> tuple[str, ...]:
        return _AXES[self.group]

    @property
    def arrhenius(self) -> bool:
        """Whether its logarithm is interpolated over 1/T. Otherwise it is linear in the temperature."""
        return self.group == "circuit"

    def to_unknown(self, value: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(value) if self.logarithmic else np.asarray(value)

    def to_value(self, unknown: Floats) -> Floats:
        return np.exp(unknown) if self.logarithmic else unknown

    def numbered(self, j: int) -> "Parameter":
        return replace(self, name=self.name.format(j=j), label=self.label.format(j=j))


@dataclass(frozen=True)
class Element:
    """A set has all of an element's parameters or, if each has a neutral value, may have none.

    `impedance` takes the angular frequency and the parameters' values, and is None where small signals
    see nothing of the element.
    """

    name: str
    parameters: tuple[Parameter, ...]
    states: tuple[str, ...] = ()
    impedance: Callable[..., Any] | None = None
    least_rc_pairs: int = 0

    @property
    def key(self) -> str:
        """Its name as a keyword of `fit`, and in a set's settings."""
        return self.name.replace(" ", "_")

    @property
    def is_optional(self) -> bool:
        return all(parameter.neutral is not None for parameter in self.parameters)

    def numbered(self, j: int) -> "Element":
        return replace(
            self,
            name=self.name.format(j=j),
            parameters=tuple(parameter.numbered(j) for parameter in self.parameters),
            states=tuple(state.format(j=j) for state in self.states),
        )
