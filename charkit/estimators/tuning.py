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
    """Each number is a σ, or None to derive it from the set and the sensors.

    A state's or parameter's noise is per √s, and a voltage's is per sample. `textbook` gives the papers'
    plain filters, which take every error as new at each step.
    """

    textbook: bool = False
    only_observable: bool | None = None  # None: unless `textbook`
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
    polarization_noise: float | None = None  # of the pairs' R and C, as shares of themselves
    parameter_noise_v: float | None = None
    capacity_start_sigma_ah: float | None = None
    unseen_capacity_sigma_ah: float | None = None  # of its change at an interruption
    r0_start_sigma_ohm: float | None = None
    polarization_start_sigma: float | None = None

    soc_delta: float | None = None  # the widths of the sliding boundary layers
    rc_delta_v: float | None = None
    capacity_delta_ah: float | None = None
    r0_delta_ohm: float | None = None

    fading_per_s: float | None = None  # by this share, the SOC's variance grows each second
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
        for name in values:
            require_choice("tuning", name, [item.name for item in fields(Tuning)])
        return Tuning(**values)


def _size(name: str, value: object) -> float:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    positive = name in _POSITIVE or "delta" in name
    if not 0.0 <= number <= _LARGEST or (positive and number < 1.0 / _LARGEST**2):
        raise InputError(
            f"{name} is {value!r}, but must be {'' if positive else 'zero or '}a positive number "
            f"up to {_LARGEST:g}"
        )
    return number
