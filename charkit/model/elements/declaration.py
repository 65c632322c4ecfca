"""How an element of the model declares itself."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from charkit.model.data.table import AXES

# The parameters of one group share their breakpoints, and may depend on these axes.
Group = Literal["scalar", "voltage", "circuit"]
_AXES = {"scalar": ("soh",), "voltage": ("soh", "temperature_c", "soc"), "circuit": AXES}


@dataclass(frozen=True)
class Parameter:
    """A table of a parameter set. In `name` and `label`, {j} stands for the number of an RC pair.

    `unit` is the one that it is shown in, and `scale` leads there from the unit in its name.
    `neutral` is the value at which it has no effect, and counts where a set lacks it.
    """

    name: str
    label: str
    group: Group
    unit: str = ""
    scale: float = 1.0
    neutral: float | None = None
    # For the fit. Bounds and start are in the parameter's own unit; the prior is of what is fitted.
    logarithmic: bool = False
    bounds: tuple[float, float] = (0.0, math.inf)
    start: float | None = None
    prior_sigma: float | None = None

    @property
    def axes(self) -> tuple[str, ...]:
        return _AXES[self.group]

    @property
    def arrhenius(self) -> bool:
        """Whether its logarithm is interpolated over 1/T. Otherwise it is linear in the temperature."""
        return self.group == "circuit"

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
    def is_optional(self) -> bool:
        return all(parameter.neutral is not None for parameter in self.parameters)

    def numbered(self, j: int) -> "Element":
        return replace(
            self,
            name=self.name.format(j=j),
            parameters=tuple(parameter.numbered(j) for parameter in self.parameters),
            states=tuple(state.format(j=j) for state in self.states),
        )
