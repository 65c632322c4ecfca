"""A cell's voltage, current and temperature limits."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from charkit.bench.errors import BenchError
from charkit.formats.files.toml import Document, Positive

_Celsius = Annotated[float, Field(ge=-100, le=200)]
_NO_CELL = 0.1  # of the lower voltage limit: less is what open leads read
_MAX_RATIO = 200.0  # between Ah and A: beyond it, one of them was given in mAh or mA
_CURRENT_NOISE = 0.02  # relative: noise must not stop a step that runs at the limit


class Cell(Document):
    """Steps work between `empty_v` and `full_v`. Beyond a limit, the run stops."""

    capacity_ah: Positive
    full_v: Positive
    empty_v: Positive
    max_voltage_v: Positive
    min_voltage_v: Positive
    max_charge_a: Positive
    max_discharge_a: Positive
    min_temperature_c: _Celsius
    max_temperature_c: _Celsius
    min_charge_temperature_c: _Celsius = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.min_voltage_v < self.empty_v < self.full_v < self.max_voltage_v:
            raise ValueError(
                "min_voltage_v, empty_v, full_v and max_voltage_v must rise in that order, as in 2.45, 2.5, "
                "4.2 and 4.25: steps work between the inner two, and the run stops beyond the outer two"
            )
        if self.min_temperature_c >= self.max_temperature_c:
            raise ValueError("min_temperature_c must be below max_temperature_c")
        if self.capacity_ah > _MAX_RATIO * max(self.max_charge_a, self.max_discharge_a):
            raise ValueError(f"capacity_ah is {self.capacity_ah:g}, which looks like mAh; give it in Ah")
        if min(self.max_charge_a, self.max_discharge_a) > _MAX_RATIO * self.capacity_ah:
            raise ValueError("the current limits are over 200 C, which looks like mA; give them in A")
        return self

    @property
    def window_v(self) -> float:
        return self.full_v - self.empty_v

    @property
    def energy_wh(self) -> float:
        return self.capacity_ah * (self.full_v + self.empty_v) / 2

    @property
    def _outside_v(self) -> str:
        return f"outside the cell's limits of {self.min_voltage_v:g} to {self.max_voltage_v:g} V"

    def max_current_a(self, direction: float) -> float:
        return self.max_charge_a if direction > 0 else self.max_discharge_a

    def end_v(self, direction: float) -> float:
        return self.full_v if direction > 0 else self.empty_v

    def require_present(self, voltage_v: float) -> None:
        """Check the first reading, before any current flows."""
        if self.min_voltage_v <= voltage_v <= self.max_voltage_v:
            return
        if abs(voltage_v) < _NO_CELL * self.min_voltage_v:
            cause = "no cell is connected, or it is reversed; check the power and sense leads"
        elif voltage_v < 0:
            cause = "the cell is reversed; swap its leads"
        else:
            cause = f"that is {self._outside_v}, so this is another type of cell or a damaged one"
        raise BenchError(f"the voltage is {voltage_v:.3f} V: {cause}")

    def require_within(self, voltage_v: float, current_a: float, accuracy_a: float) -> None:
        if not self.min_voltage_v <= voltage_v <= self.max_voltage_v:
            raise BenchError(f"the voltage is {voltage_v:.4f} V, {self._outside_v}")
        limit_a = self.max_current_a(current_a)
        if abs(current_a) > (1.0 + _CURRENT_NOISE) * limit_a + accuracy_a:
            raise BenchError(f"the current is {current_a:+.4g} A, beyond the cell's limit of {limit_a:g} A")

    def require_temperature(self, temperature_c: float, charging: bool = False) -> None:
        found = f"the temperature is {temperature_c:.1f} °C"
        if not self.min_temperature_c <= temperature_c <= self.max_temperature_c:
            limits = f"{self.min_temperature_c:g} to {self.max_temperature_c:g} °C"
            raise BenchError(f"{found}, outside the cell's limits of {limits}")
        if charging and temperature_c < self.min_charge_temperature_c:
            limit = f"from {self.min_charge_temperature_c:g} °C up (min_charge_temperature_c)"
            raise BenchError(f"{found}, and the cell may be charged only {limit}")
