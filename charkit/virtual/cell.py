"""A cell that no equivalent circuit describes exactly, so that a fit cannot pass by fitting itself.

It has solid diffusion behind a curved OCV, Butler-Volmer kinetics, electrolyte polarisation,
hysteresis, self-heating and ageing. It shares no equation with `charkit.model`.
"""

import math
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field

from charkit.virtual.instruments.terminals import Source

_KELVIN = 273.15
_ROOM_K = 25.0 + _KELVIN
_THERMAL_V_PER_K = 8.617e-5
# The roots of tan λ = λ give the modes of diffusion in a sphere, with time constants in 1 / λ².
_MODE_SHARES = tuple(root**-2 for root in (4.4934, 7.7253, 10.9041, 14.0662))
_MODE_GAIN = 2.0 / 3.0
_HYSTERESIS_SOC = 0.03  # the charge over which the branch changes
_MIN_SOH = 0.05

_STEADY_STEP_S, _TAPER_STEP_S = 60.0, 10.0  # a substep holds its current, which changes in a taper
_SETTLED_C_RATE = 0.002  # below it, a taper is over
_TOLERANCE_V = 1e-8  # far below any instrument's resolution

# Terminal voltage, SOC, diffusion modes, kinetic and electrolyte overpotentials, hysteresis branch.
_Response = tuple[float, float, list[float], float, float, float]
_CYCLE_C, _TAPER_C, _PULSE_C = 0.5, 0.05, 1.0
_RELAXED_S = 1e6


def open_circuit_v(soc: float) -> float:
    """An NMC-like curve from 3.0 to 4.2 V, which runs away beyond empty and full."""
    if soc < 0.0:
        return 3.0 + soc * (9.81 - 100.0 * soc)
    if soc > 1.0:
        return 4.2 + (soc - 1.0) * (1.65 + 100.0 * (soc - 1.0))
    cubic_v = 3.42 + 0.42 * soc + 0.36 * soc**3
    return cubic_v - 0.42 * math.exp(-22.0 * soc) + 0.012 * math.sin(4.0 * math.pi * soc)


@dataclass
class VirtualCell:
    """Overpotentials are given for a cell that is full at 4.2 V, and scale with `full_v`."""

    capacity_ah: float = 3.0  # when new
    soc: float = 1.0
    ambient_c: float = 25.0
    empty_v: float = 3.0
    full_v: float = 4.2
    ohmic_ohm_ah: float = 0.054
    electrolyte_ohm_ah: float = 0.024
    electrolyte_s: float = 20.0
    exchange_c_rate: float = 1.6  # at half charge and 25 °C
    double_layer_s: float = 0.8
    diffusion_s: float = 3000.0  # radius² over diffusivity
    hysteresis_v: float = 0.003
    inductance_h: float = 2e-7  # too fast for `step`, so only `impedance` shows it
    activation_k: float = 2500.0
    heating_k_ah_per_w: float = 25.0
    cooling_s: float = 400.0
    fade_per_cycle: float = 0.0003  # at 25 °C; a cycle is `capacity_ah` out and in again
    growth_per_fade: float = 2.5  # 20 % less capacity comes with 50 % more resistance

    charge_ah: float = field(default=0.0, init=False)
    _modes: list[float] = field(default_factory=lambda: [0.0] * len(_MODE_SHARES), init=False)
    _kinetic_v: float = field(default=0.0, init=False)
    _electrolyte_v: float = field(default=0.0, init=False)
    _branch: float = field(default=0.0, init=False)
    _self_heating_k: float = field(default=0.0, init=False)
    _fade: float = field(default=0.0, init=False)
    _current_a: float = field(default=0.0, init=False)
    _tapering: bool = field(default=False, init=False)

    @property
    def temperature_c(self) -> float:
        return self.ambient_c + self._self_heating_k

    @property
    def soh(self) -> float:
        return 1.0 - self._fade

    @property
    def true_capacity_ah(self) -> float:
        return self.capacity_ah * self.soh

    def age(self, cycles: float) -> None:
        """As if it had been cycled so often at 25 °C."""
        self._fade = min(self._fade + cycles * self.fade_per_cycle, 1.0 - _MIN_SOH)

    def ocv_v(self, soc: float) -> float:
        return self.empty_v + (self.full_v - self.empty_v) * (open_circuit_v(soc) - 3.0) / 1.2

    def step(self, current_a: float, dt_s: float) -> float:
        """Pass a current for a time, and return the terminal voltage at its end."""
        return self._accept(current_a, dt_s, self._respond(current_a, dt_s))

    def regulate(
        self, voltage_v: float, max_charge_a: float, max_discharge_a: float, dt_s: float
    ) -> tuple[float, float]:
        """Connect a voltage source with current limits, and return current and voltage at the end."""
        return self.follow((Source(voltage_v, -max_discharge_a, max_charge_a),), dt_s)

    def follow(self, stairs: Sequence[Source], dt_s: float) -> tuple[float, float]:
        """`regulate` for sources in parallel. Each substep is implicit, so none can overshoot."""
        while True:
            step_s = min(dt_s, _TAPER_STEP_S if self._tapering else _STEADY_STEP_S)
            current_a, response, holding = self._solve_staircase(stairs, step_s)
            self._tapering = holding and abs(current_a) > _SETTLED_C_RATE * self.capacity_ah
            if self._tapering and step_s > _TAPER_STEP_S:
                continue
            voltage_v = self._accept(current_a, step_s, response)
            dt_s -= step_s
            if dt_s <= 0.0:
                return current_a, voltage_v

    def impedance(self, frequency_hz: float) -> complex:
        """The equations of `step`, linearised about the present state and current."""
        s = 2j * math.pi * frequency_hz
        kelvin, arrhenius, growth = self._conditions()
        surface = self.soc + sum(self._modes)
        slope_v = (self.ocv_v(surface + 1e-6) - self.ocv_v(surface - 1e-6)) / 2e-6
        lags_s = [self.diffusion_s * arrhenius * share for share in _MODE_SHARES]
        storage = 1.0 / s + sum(_MODE_GAIN * lag_s / (1.0 + s * lag_s) for lag_s in lags_s)
        exchange = self._exchange(surface) / (arrhenius * growth)
        c_rate = self._current_a / self.capacity_ah
        kinetic = 2.0 * _THERMAL_V_PER_K * kelvin / math.hypot(2.0 * exchange, c_rate)
        ohm_ah = (
            self.ohmic_ohm_ah * math.sqrt(arrhenius) * growth
            + kinetic / (1.0 + s * self.double_layer_s)
            + self.electrolyte_ohm_ah * arrhenius * growth / (1.0 + s * self.electrolyte_s)
            + self.hysteresis_v / (3600.0 * _HYSTERESIS_SOC * s)
        )
        diffusion_ohm = slope_v * storage / (3600.0 * self.true_capacity_ah)
        return s * self.inductance_h + ohm_ah * self.full_v / 4.2 / self.capacity_ah + diffusion_ohm

    def _conditions(self) -> tuple[float, float, float]:
        """The temperature in kelvin, and the factors by which cold and age slow the cell."""
        kelvin = max(self.ambient_c + self._self_heating_k + _KELVIN, 100.0)
        arrhenius = math.exp(self.activation_k * (1.0 / kelvin - 1.0 / _ROOM_K))
        return kelvin, arrhenius, 1.0 + self.growth_per_fade * self._fade

    def _exchange(self, surface: float) -> float:
        filled = min(max(0.03 + 0.87 * surface, 0.005), 0.995)
        return 2.0 * self.exchange_c_rate * math.sqrt(filled * (1.0 - filled))

    def _respond(self, current_a: float, dt_s: float) -> _Response:
        """What a current would do, without doing it."""
        exp = math.exp
        kelvin, arrhenius, growth = self._conditions()
        c_rate = current_a / self.capacity_ah
        soc_per_s = c_rate / (3600.0 * (1.0 - self._fade))
        surface = soc = self.soc + soc_per_s * dt_s

        modes = []
        for n, share in enumerate(_MODE_SHARES):
            lag_s = self.diffusion_s * arrhenius * share
            target = _MODE_GAIN * soc_per_s * lag_s
            modes.append(target + (self._modes[n] - target) * exp(-dt_s / lag_s))
            surface += modes[n]
        exchange = self._exchange(surface) / (arrhenius * growth)
        target = 2.0 * _THERMAL_V_PER_K * kelvin * math.asinh(c_rate / (2.0 * exchange))
        kinetic_v = target + (self._kinetic_v - target) * exp(-dt_s / self.double_layer_s)
        target = self.electrolyte_ohm_ah * arrhenius * growth * c_rate
        electrolyte_v = target + (self._electrolyte_v - target) * exp(-dt_s / self.electrolyte_s)
        target = 1.0 if c_rate > 0.0 else -1.0
        branch = target + (self._branch - target) * exp(-abs(c_rate) * dt_s / (3600.0 * _HYSTERESIS_SOC))

        ohmic_v = self.ohmic_ohm_ah * math.sqrt(arrhenius) * growth * c_rate
        over_v = ohmic_v + kinetic_v + electrolyte_v + self.hysteresis_v * branch
        return self.ocv_v(surface) + over_v * self.full_v / 4.2, soc, modes, kinetic_v, electrolyte_v, branch

    def _accept(self, current_a: float, dt_s: float, response: _Response) -> float:
        """Take on a response, with the heat and wear that it causes."""
        voltage_v, self.soc, self._modes, self._kinetic_v, self._electrolyte_v, self._branch = response
        self._current_a = current_a
        settled_k = 0.0
        if current_a:
            charge_ah = current_a * dt_s / 3600.0
            self.charge_ah += charge_ah
            acceleration = 2.0 ** (min(self.ambient_c + self._self_heating_k - 25.0, 100.0) / 15.0)
            wear = self.fade_per_cycle * acceleration * abs(charge_ah) / (2.0 * self.capacity_ah)
            self._fade = min(self._fade + wear, 1.0 - _MIN_SOH)
            heat_w = current_a * (voltage_v - self.ocv_v(self.soc))
            settled_k = heat_w * self.heating_k_ah_per_w * 4.2 / (self.capacity_ah * self.full_v)
        decay = math.exp(-dt_s / self.cooling_s)
        self._self_heating_k = settled_k + (self._self_heating_k - settled_k) * decay
        return voltage_v

    def _solve_staircase(self, stairs: Sequence[Source], dt_s: float) -> tuple[float, _Response, bool]:
        """The steady current that ends on the staircase, and whether a voltage is being held."""
        n, last = 0, len(stairs) - 1
        while n < last and self._current_a < stairs[n].low_a:
            n += 1
        for _ in stairs:
            stair = stairs[n]
            current_a, response = self._solve(stair, dt_s)
            if n < last and current_a <= stair.low_a and response[0] > stairs[n + 1].voltage_v:
                n += 1
            elif n > 0 and current_a >= stair.high_a and response[0] < stairs[n - 1].voltage_v:
                n -= 1
            else:
                break
        return current_a, response, stair.low_a < current_a < stair.high_a

    def _solve(self, source: Source, dt_s: float) -> tuple[float, _Response]:
        """The secant method from the last current, falling back on bisection."""
        target_v, low_a, high_a = source
        next_a = min(max(self._current_a, low_a), high_a)
        under_a, over_a = -math.inf, math.inf
        slope_ohm = 0.02 * self.full_v / self.capacity_ah
        last_a = last_v = math.nan
        for _ in range(100):
            current_a = next_a
            response = self._respond(current_a, dt_s)
            error_v = response[0] - target_v
            limited = current_a >= high_a if error_v < 0.0 else current_a <= low_a
            if limited or abs(error_v) < _TOLERANCE_V or current_a == last_a:
                break
            under_a, over_a = (current_a, over_a) if error_v < 0.0 else (under_a, current_a)
            if (secant_ohm := (error_v - last_v) / (current_a - last_a)) > 0.0:
                slope_ohm = secant_ohm
            last_a, last_v = current_a, error_v
            next_a = min(max(current_a - error_v / slope_ohm, low_a), high_a)
            if not under_a < next_a < over_a and math.isfinite(under_a + over_a):
                next_a = (under_a + over_a) / 2.0
        return current_a, response


class Truth:
    """SOC runs between the ends of a CC-CV charge and discharge, as it does on the bench."""

    def __init__(self, cell: VirtualCell) -> None:
        self._cell = deepcopy(cell)
        self._cell.fade_per_cycle = 0.0
        self._full, self._empty = (self._soc_after_cccv(v) for v in (cell.full_v, cell.empty_v))
        self.capacity_ah = (self._full - self._empty) * cell.true_capacity_ah

    def ocv_v(self, soc: float) -> float:
        """Midway between the branches of the hysteresis."""
        return self._cell.ocv_v(self._internal_soc(soc))

    def pulse_ohm(self, soc: float, duration_s: float) -> float:
        """The overpotential after a discharge of that length, per ampere."""
        cell, current_a = deepcopy(self._cell), -_PULSE_C * self._cell.capacity_ah
        cell.soc = self._internal_soc(soc)
        rested_v = cell.step(0.0, _RELAXED_S) - cell.ocv_v(cell.soc)
        for _ in range(20):
            voltage_v = cell.step(current_a, duration_s / 20)
        return (voltage_v - cell.ocv_v(cell.soc) - rested_v) / current_a

    def _internal_soc(self, soc: float) -> float:
        return self._empty + soc * (self._full - self._empty)

    def _soc_after_cccv(self, voltage_v: float) -> float:
        cell, most_a = self._cell, _CYCLE_C * self._cell.capacity_ah
        while abs(cell.regulate(voltage_v, most_a, most_a, 1.0)[0]) > _TAPER_C * cell.capacity_ah:
            pass
        return cell.soc
