"""Butler-Volmer kinetics: a resistance falls once its own voltage passes about 2RT/F.

    R(i) = R · asinh(x) / x,    x = R·i / (2RT/F)

A set holds the outcome, as the current axis of its resistances, so this law adds no table of its own.
"""

from dataclasses import replace

import numpy as np

from charkit.model.arrays import Floats
from charkit.model.data.conditions import KELVIN
from charkit.model.elements.declaration import Parameter

THERMAL_V = 0.026  # RT/F near room temperature, beyond which the kinetics are no longer linear
_V_PER_K = 8.617e-5  # R/F
_SERIES_BELOW = 1e-4  # of x², where the closed form is lost in rounding

# What the fit finds, for each resistance or pair. x² is scaled by κ, and the unknown is asinh κ. R0 starts
# linear, and may also rise with the current. τ follows its R to a power, which is 1 at constant capacitance.
_COEFFICIENT = Parameter("", "", "scalar", bounds=(-np.inf, np.inf), prior_mean=0.0, flagged=False)
OHMIC_KAPPA = replace(_COEFFICIENT, name="ohmic_kappa", neutral=0.0, start=0.0, prior_sigma=2.0)
PAIR_KAPPA = replace(OHMIC_KAPPA, name="pair_kappa", bounds=(0.0, np.inf), start=1.0)
TAU_POWER = replace(_COEFFICIENT, name="tau_power", start=1.0, prior_mean=1.0, prior_sigma=0.5)
LOG_CHARGE_FACTOR = replace(_COEFFICIENT, name="log_charge_factor", neutral=0.0, start=0.0, prior_sigma=0.3)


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
