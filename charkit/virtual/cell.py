"""A cell that no equivalent circuit describes exactly, so that a fit cannot pass by fitting itself.

It has solid diffusion behind a curved OCV, Butler-Volmer kinetics, electrolyte polarisation,
hysteresis and self-heating. It shares no equation with `charkit.model`.
"""

import math
from dataclasses import dataclass, field

_KELVIN = 273.15
_THERMAL_V_PER_K = 8.617e-5
_SPHERE_ROOTS = (4.4934, 7.7253, 10.9041, 14.0662)  # of tan λ = λ, the modes of diffusion in a sphere


def open_circuit_v(soc: float) -> float:
    """An NMC-like curve from 3.0 to 4.2 V."""
    return (
        3.42
        + 0.42 * soc
        + 0.36 * soc**3
        - 0.42 * math.exp(-22.0 * soc)
        + 0.012 * math.sin(4.0 * math.pi * soc)
    )


@dataclass
class VirtualCell:
    capacity_ah: float = 3.0
    soc: float = 1.0
    ambient_c: float = 25.0
    ohmic_ohm_ah: float = 0.054
    electrolyte_ohm_ah: float = 0.024
    electrolyte_s: float = 20.0
    exchange_c_rate: float = 1.6  # at half charge and 25 °C
    double_layer_s: float = 0.8
    diffusion_s: float = 3000.0  # radius² over diffusivity
    hysteresis_v: float = 0.003
    activation_k: float = 2500.0
    heating_k_ah_per_w: float = 25.0
    cooling_s: float = 400.0

    _modes: list[float] = field(default_factory=lambda: [0.0] * len(_SPHERE_ROOTS), init=False)
    _kinetic_v: float = field(default=0.0, init=False)
    _electrolyte_v: float = field(default=0.0, init=False)
    _branch: float = field(default=0.0, init=False)
    _warming_k: float = field(default=0.0, init=False)

    @property
    def temperature_c(self) -> float:
        return self.ambient_c + self._warming_k

    def step(self, current_a: float, dt_s: float) -> float:
        """Pass a current for a time, and return the terminal voltage at its end."""

        def lag(value: float, target: float, tau_s: float) -> float:
            return value + (target - value) * -math.expm1(-dt_s / tau_s)

        c_rate = current_a / self.capacity_ah
        kelvin = self.temperature_c + _KELVIN
        slowness = math.exp(self.activation_k * (1.0 / kelvin - 1.0 / (25.0 + _KELVIN)))
        self.soc += c_rate * dt_s / 3600.0

        diffusion_s = self.diffusion_s * slowness
        self._modes = [
            lag(mode, 2.0 / 3.0 * c_rate / 3600.0 * diffusion_s / root**2, diffusion_s / root**2)
            for mode, root in zip(self._modes, _SPHERE_ROOTS, strict=True)
        ]
        surface = self.soc + sum(self._modes)
        filled = min(max(0.03 + 0.87 * surface, 0.005), 0.995)
        exchange = 2.0 * self.exchange_c_rate * math.sqrt(filled * (1.0 - filled)) / slowness
        kinetic_v = 2.0 * _THERMAL_V_PER_K * kelvin * math.asinh(c_rate / (2.0 * exchange))
        self._kinetic_v = lag(self._kinetic_v, kinetic_v, self.double_layer_s)
        self._electrolyte_v = lag(
            self._electrolyte_v, self.electrolyte_ohm_ah * slowness * c_rate, self.electrolyte_s
        )
        if c_rate:
            self._branch = lag(self._branch, math.copysign(1.0, c_rate), 0.03 * 3600.0 / abs(c_rate))

        ohmic_v = self.ohmic_ohm_ah * math.sqrt(slowness) * c_rate
        voltage_v = open_circuit_v(surface) + self.hysteresis_v * self._branch
        voltage_v += ohmic_v + self._kinetic_v + self._electrolyte_v
        heat_w = current_a * (voltage_v - open_circuit_v(self.soc))
        self._warming_k = lag(
            self._warming_k, heat_w * self.heating_k_ah_per_w / self.capacity_ah, self.cooling_s
        )
        return voltage_v
