"""What can be overridden in an estimator. Nothing has to be."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

import numpy as np

from charkit.errors import InputError, require_choice

_SWITCHES = ("textbook", "only_observable", "recomputed_jacobian", "derived_noise", "ocv_over_soh")
_POSITIVE = ("voltage_noise_v", "parameter_noise_v", "forgetting_s")
_LARGEST = 1e6  # safe to square


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """Overrides for an estimator. Each number is a σ, or None to derive it from the set and the sensors.

    Parameters
    ----------
    textbook : bool
        The papers' plain filters, which take every error as new at each step, and have few guards.
    only_observable : bool, optional
        Update a parameter only while the load shows it. Default: unless `textbook`.
    recomputed_jacobian, derived_noise, ocv_over_soh : bool
        The three improvements of Jiang et al. 2024.
    soc_noise, rc_noise_v, hysteresis_noise_v : float, optional
        The process noise, per √s. `rc_noise_v` may have one value for each pair.
    voltage_noise_v, parameter_noise_v : float, optional
        The measurement noise of the state filter and of the parameter filter, per sample.
    rc_start_sigma_v, hysteresis_start_sigma_v : float, optional
        How well these states are known at the start.
    capacity_noise_ah, r0_noise_ohm, polarization_noise : float, optional
        How fast tracked parameters wander, per √s. The last is a share of the pairs' R and C.
    capacity_start_sigma_ah, r0_start_sigma_ohm, polarization_start_sigma : float, optional
        How well they are known at the start.
    unseen_capacity_sigma_ah : float, optional
        How far the capacity may move at an interruption.
    soc_delta, rc_delta_v, capacity_delta_ah, r0_delta_ohm : float, optional
        The widths of the sliding filters' boundary layers.
    fading_per_s, forgetting_s : float, optional
        The share by which `adaptive-ekf` raises the SOC's variance each second, and its memory.

    Raises
    ------
    InputError
        If a number is negative, or zero where it divides.

    Examples
    --------
    >>> charkit.Tuning(textbook=True, voltage_noise_v=0.005).voltage_noise_v
    0.005
    """

    textbook: bool = False
    only_observable: bool | None = None
    recomputed_jacobian: bool = True
    derived_noise: bool = True
    ocv_over_soh: bool = True

    soc_noise: float | None = None
    rc_noise_v: float | Sequence[float] | None = None
    hysteresis_noise_v: float | None = None
    voltage_noise_v: float | None = None
    rc_start_sigma_v: float | None = None
    hysteresis_start_sigma_v: float | None = None

    capacity_noise_ah: float | None = None
    r0_noise_ohm: float | None = None
    polarization_noise: float | None = None
    parameter_noise_v: float | None = None
    capacity_start_sigma_ah: float | None = None
    unseen_capacity_sigma_ah: float | None = None
    r0_start_sigma_ohm: float | None = None
    polarization_start_sigma: float | None = None

    soc_delta: float | None = None
    rc_delta_v: float | None = None
    capacity_delta_ah: float | None = None
    r0_delta_ohm: float | None = None

    fading_per_s: float | None = None
    forgetting_s: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name in _SWITCHES:
                if not isinstance(value, bool | np.bool_) and (name, value) != ("only_observable", None):
                    raise InputError(f"{name} is {value!r}, but must be true or false")
                plain: object = None if value is None else bool(value)
            elif name == "rc_noise_v" and isinstance(value, list | tuple | np.ndarray):
                plain = tuple(_size(name, one) for one in value)
            else:
                plain = None if value is None else _size(name, value)
            object.__setattr__(self, name, plain)

    @staticmethod
    def of(values: Mapping[str, Any]) -> "Tuning":
        """The tuning with these fields, by name. Raises InputError for a name that is no field."""
        for name in values:
            require_choice("tuning", name, [item.name for item in fields(Tuning)])
        return Tuning(**values)


def _size(name: str, value: object) -> float:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    positive = name in _POSITIVE or "delta" in name
    if not 0.0 <= number <= _LARGEST or (positive and number < 1.0 / _LARGEST**2):
        allowed = "a positive number" if positive else "zero or a positive number"
        raise InputError(f"{name} is {value!r}, but must be {allowed} up to {_LARGEST:g}")
    return number
