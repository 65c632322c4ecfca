"""A BMS's current and voltage sensors, with their offsets, noise and quantisation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from charkit.errors import InputError
from charkit.model.arrays import Floats
from charkit.model.data.log import Log
from charkit.model.data.provenance import Sensors

_MAX_ERROR = 1e4  # in A or V: more is a mistake
_MIN_STEP = 1e-12  # a step below this rounds nothing


@dataclass(frozen=True, kw_only=True)
class Sensing:
    """The `error`s are added to every sample, and the `step`s are what the converters round to.

    With `noise`, each trial also draws an offset and a gain of the current from it, and each sample noise.
    """

    current_error_a: float = 0.0
    voltage_error_v: float = 0.0
    current_step_a: float = 0.0
    voltage_step_v: float = 0.0
    noise: Sensors | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        for name in ("current_error_a", "voltage_error_v", "current_step_a", "voltage_step_v"):
            lowest = 0.0 if "step" in name else -_MAX_ERROR
            if not lowest <= (value := getattr(self, name)) <= _MAX_ERROR:
                raise InputError(f"{name} is {value:g}, but must be from {lowest:g} to {_MAX_ERROR:g}")

    def rounded(self, sensors: Sensors) -> Sensors:
        """Their precision behind the converters, whose rounding has a variance of step² / 12."""
        voltage_v = math.hypot(sensors.voltage_sigma_v or 0.0, self.voltage_step_v / math.sqrt(12))
        current_a = math.hypot(sensors.current_sigma_a or 0.0, self.current_step_a / math.sqrt(12))
        return replace(sensors, voltage_sigma_v=voltage_v, current_sigma_a=current_a)

    def measure(self, log: Log, trial: int = 0, entry: int = 0) -> Log:
        """Without the cycler's counter. The `entry`s of one trial are made by the same sensors."""
        current_a = log.current_a + self.current_error_a
        voltage_v = log._voltage("measure it") + self.voltage_error_v
        if self.noise:
            offset, gain = np.random.default_rng([self.seed, trial, 0]).standard_normal(2)
            white = np.random.default_rng([self.seed, trial, entry + 1]).standard_normal((len(log), 2)).T
            current_a += gain * (self.noise.current_gain or 0.0) * log.current_a
            current_a += offset * (self.noise.current_offset_a or 0.0)
            current_a += white[0] * (self.noise.current_sigma_a or 0.0)
            voltage_v += white[1] * (self.noise.voltage_sigma_v or 0.0)
        current_a = _quantized(current_a, self.current_step_a)
        voltage_v = _quantized(voltage_v, self.voltage_step_v)
        return Log(log.time_s, current_a, voltage_v, log.temperature_c, source=log.source)


def _quantized(values: Floats, step: float) -> Floats:
    return step * np.round(values / step) if step > _MIN_STEP else values
