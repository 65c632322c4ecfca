"""Butler-Volmer kinetics: a resistance falls once its own voltage passes about 2RT/F.

    R(i) = R · asinh(x) / x,    x = R·i / (2RT/F)

A set holds the outcome, as the current axis of its resistances, so this law adds no table of its own.
"""

import numpy as np

from charkit.model.arrays import Floats
from charkit.model.data.conditions import KELVIN

THERMAL_V = 0.026  # RT/F near room temperature, beyond which the kinetics are no longer linear
_V_PER_K = 8.617e-5  # R/F
_SERIES_BELOW = 1e-4  # of x², where the closed form is lost in rounding


def thermal_voltage(temperature_c: float) -> float:
    """RT/F."""
    return _V_PER_K * (temperature_c + KELVIN)


def drive_squared(r_ohm: Floats | float, current_a: Floats | float, thermal_v: float = THERMAL_V) -> Floats:
    """x²."""
    return np.asarray(r_ohm * current_a / (2.0 * thermal_v)) ** 2


def log_factor(square: Floats) -> tuple[Floats, Floats]:
    """log(R(i) / R) for x², and its derivative by x²."""
    small = square < _SERIES_BELOW
    x = np.sqrt(np.where(small, 1.0, square))
    value = np.log(np.arcsinh(x) / x)
    slope = (x / (np.arcsinh(x) * np.sqrt(1.0 + x**2)) - 1.0) / (2.0 * x**2)
    series = square * (11.0 * square / 180.0 - 1.0 / 6.0), 11.0 * square / 90.0 - 1.0 / 6.0
    return np.where(small, series[0], value), np.where(small, series[1], slope)
