"""From a vehicle's speed to the power that its battery gives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

import numpy as np

from charkit.errors import InputError, require_choice
from charkit.model.arrays import Floats

_GRAVITY = 9.81
_AIR_KG_PER_M3 = 1.2
_FRACTIONS = ("rolling", "efficiency", "recuperation")
_MAY_BE_ZERO = ("drag_area_m2", "rolling", "recuperation", "auxiliary_w")
_MAX_VALUE = 1e7  # in any of the units: more is a mistake


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """A vehicle for `drive`: longitudinal dynamics on a level road. The default is a small two-seater.

    Parameters
    ----------
    mass_kg : float
        The mass with its load, in kg.
    drag_area_m2 : float
        The drag coefficient times the frontal area, in m².
    rolling : float
        The coefficient of rolling resistance.
    efficiency : float
        Between battery and wheels, in each direction, as a fraction.
    recuperation : float
        The fraction of the braking that the motor does.
    auxiliary_w : float
        A constant load on the battery, in W.
    battery_kwh : float
        The new battery's energy, in kWh. It sets the number of cells that share the power.

    Raises
    ------
    InputError
        If a value is not a number in its range.

    Examples
    --------
    >>> charkit.Vehicle(mass_kg=1500, battery_kwh=30).mass_kg
    1500.0
    """

    mass_kg: float = 1000.0
    drag_area_m2: float = 0.7
    rolling: float = 0.011
    efficiency: float = 0.85
    recuperation: float = 0.6
    auxiliary_w: float = 400.0
    battery_kwh: float = 14.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
            highest = 1.0 if name in _FRACTIONS else _MAX_VALUE
            if not (0.0 if name in _MAY_BE_ZERO else 1.0 / _MAX_VALUE) <= number <= highest:
                span = f"{'from 0' if name in _MAY_BE_ZERO else 'above 0 and up'} to {highest:g}"
                raise InputError(f"the vehicle's {name} is {value!r}, but must be a number {span}")
            object.__setattr__(self, name, number)

    @staticmethod
    def _of(values: Mapping[str, Any]) -> "Vehicle":
        for name in values:
            require_choice("vehicle parameter", name, [item.name for item in fields(Vehicle)])
        return Vehicle(**values)

    def _power_w(self, dt_s: Floats, speed_m_per_s: Floats) -> Floats:
        """Into the battery, as the mean over each interval between two speeds."""
        speed = (speed_m_per_s[1:] + speed_m_per_s[:-1]) / 2.0
        inertia_n = self.mass_kg * np.diff(speed_m_per_s) / dt_s
        road_n = self.mass_kg * _GRAVITY * self.rolling + 0.5 * _AIR_KG_PER_M3 * self.drag_area_m2 * speed**2
        wheels_w = (inertia_n + road_n) * speed
        share = np.where(wheels_w > 0.0, 1.0 / self.efficiency, self.efficiency * self.recuperation)
        return -wheels_w * share - self.auxiliary_w
