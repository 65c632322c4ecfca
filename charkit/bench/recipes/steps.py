"""The steps of a procedure. Positive current and power charge the cell."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from charkit.bench.drivers.profile import mode_name
from charkit.bench.safety.limits import Cell
from charkit.formats.files.toml import Document, Positive

SLOWEST_SAMPLE_S = 10.0  # limits are checked only at samples
_FULL_TAPER_C = 0.101  # a CC-CV charge that ends at C/10 or less leaves the cell full
_Fraction = Annotated[float, Field(ge=0, le=1)]
_Seconds = Annotated[float, Field(ge=0, le=366 * 86400)]
SIGN_HINT = "positive charges, negative discharges"
_VOLTAGE = ("voltage_below_v", "voltage_above_v")
_CHARGE = ("charge_ah", "charge_fraction", "soc_below", "soc_above")
_CURRENT = ("current_below_a", "current_below_c")


class Until(Document):
    """The first of these that is met ends the step."""

    time_s: _Seconds | None = None
    voltage_below_v: Positive | None = None
    voltage_above_v: Positive | None = None
    current_below_a: Positive | None = None
    current_below_c: Positive | None = None
    charge_ah: Positive | None = None
    charge_fraction: Annotated[float, Field(gt=0, le=1.5)] | None = None
    soc_below: _Fraction | None = None
    soc_above: _Fraction | None = None
    soh_below: _Fraction | None = None
    settled_v: Annotated[float, Field(gt=0, le=0.1)] | None = None

    def voltage_v(self, direction: float) -> float | None:
        return self.voltage_above_v if direction > 0 else self.voltage_below_v

    def current_a(self, cell: Cell) -> float | None:
        return _amperes(self.current_below_a, self.current_below_c, cell) or None


class _Step(Document):
    one_of: ClassVar[tuple[str, ...]] = ()

    @model_validator(mode="after")
    def _check_choice(self) -> Self:
        if self.one_of and sum(getattr(self, name) is not None for name in self.one_of) != 1:
            raise ValueError(f"give exactly one of {' and '.join(self.one_of)}")
        return self


class Ending(_Step):
    """A step with end conditions, of which `ends` lists those that apply."""

    ends: ClassVar[tuple[str, ...]] = ("time_s", *_VOLTAGE, *_CHARGE)
    until: Until = Until()

    @model_validator(mode="after")
    def _check_ends(self) -> Self:
        given = self.until.model_dump(exclude_none=True)
        if invalid := [name for name in given if name not in self.ends]:
            raise ValueError(f"until.{invalid[0]} does not apply here; use: {', '.join(self.ends)}")
        for pair in (_CURRENT, _CHARGE[:2]):
            if all(name in given for name in pair):
                raise ValueError(f"give until.{pair[0]} or until.{pair[1]}, not both")
        return self


class Sampled(Ending):
    sample_s: Annotated[float, Field(gt=0, le=SLOWEST_SAMPLE_S)] | None = None


class Rest(Sampled):
    ends = ("time_s", "settled_v", *_VOLTAGE)
    do: Literal["rest"]
    settle_s: Annotated[float, Field(ge=1)] = 300.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.until.time_s is None:
            raise ValueError("a rest needs until.time_s, which beside another end is its longest time")
        return self


class Steady(Sampled):
    """A step in one direction."""

    measures_capacity: bool = False

    @property
    def direction(self) -> float:
        return float(next(value for name in self.one_of if (value := getattr(self, name)) is not None))

    @model_validator(mode="after")
    def _check_direction(self) -> Self:
        if not self.direction and self.until.time_s is None:
            raise ValueError("with no current the step is a rest, which needs until.time_s")
        kind, side = ("charge", "below") if self.direction > 0 else ("discharge", "above")
        for name in (f"voltage_{side}_v", f"soc_{side}"):
            if self.direction and getattr(self.until, name) is not None:
                raise ValueError(f"a {kind} cannot end on until.{name}; {SIGN_HINT}")
        if self.measures_capacity and self.direction >= 0:
            raise ValueError("only a discharge can measure the capacity")
        return self


class _AtCurrent(Steady):
    one_of = ("current_a", "current_c")
    current_a: float | None = None
    current_c: float | None = None

    def amperes(self, cell: Cell) -> float:
        return _amperes(self.current_a, self.current_c, cell)


class Current(_AtCurrent):
    do: Literal["current"]


class Cccv(_AtCurrent):
    ends = ("time_s", *_CURRENT, *_CHARGE)
    do: Literal["cccv"]
    voltage_v: Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.direction:
            raise ValueError("the current must not be zero")
        if all(getattr(self.until, name) is None for name in ("time_s", *_CURRENT)):
            raise ValueError("cccv needs until.current_below_c, until.current_below_a or until.time_s")
        return self

    def fills(self, cell: Cell) -> bool:
        """Whether the cell is full once the current has tapered: at full_v, and down to C/10 or less."""
        end_a = self.until.current_a(cell) or cell.capacity_ah
        at_full_v = self.direction > 0 and self.voltage_v in (None, cell.full_v)
        return at_full_v and end_a < _FULL_TAPER_C * cell.capacity_ah


class Power(Steady):
    one_of = ("power_w", "power_e")
    do: Literal["power"]
    power_w: float | None = None
    power_e: float | None = None

    def watts(self, cell: Cell) -> float:
        return self.power_w or (self.power_e or 0.0) * cell.energy_wh


class Chirp(Sampled):
    one_of = ("amplitude_a", "amplitude_c")
    do: Literal["chirp"]
    amplitude_a: Positive | None = None
    amplitude_c: Positive | None = None
    start_hz: Positive
    end_hz: Positive
    duration_s: Annotated[float, Field(gt=0, le=86400)]
    fade: bool = True

    def amperes(self, cell: Cell) -> float:
        return _amperes(self.amplitude_a, self.amplitude_c, cell)


class FromFile(Sampled):
    do: Literal["profile"]
    file: str
    scale: float = 1.0
    stamps: Literal["start", "end"] | None = None


class Eis(_Step):
    do: Literal["eis"]
    highest_hz: Positive
    lowest_hz: Positive
    points_per_decade: Annotated[int, Field(ge=1, le=100)] = 10
    amplitude_a: Positive | None = None
    amplitude_c: Positive | None = None
    amplitude_v: Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.lowest_hz > self.highest_hz:
            raise ValueError("lowest_hz is above highest_hz")
        if sum(x is not None for x in (self.amplitude_a, self.amplitude_c, self.amplitude_v)) > 1:
            raise ValueError("give at most one of amplitude_a, amplitude_c and amplitude_v")
        return self

    def amperes(self, cell: Cell) -> float | None:
        return _amperes(self.amplitude_a, self.amplitude_c, cell) or None


class Climate(_Step):
    do: Literal["chamber"]
    temperature_c: float
    soak_s: _Seconds = 3600.0
    tolerance_k: Annotated[float, Field(ge=0.1)] = 1.0
    timeout_s: Positive = 14400.0  # to reach the set point


class Begin(_Step):
    do: Literal["begin"]
    name: Annotated[str, Field(min_length=1)]
    purpose: Literal["fit", "validation", "other"] = "fit"


class Checkup(_Step):
    do: Literal["checkup"]


class Repeat(Ending):
    ends = (*Ending.ends, "soh_below")
    do: Literal["repeat"]
    times: Annotated[int, Field(ge=0, le=1_000_000)]


class Again(_Step):
    """The end of a loop."""

    do: Literal["again"]


Step = Rest | Current | Cccv | Power | Chirp | FromFile | Eis | Climate | Begin | Checkup | Repeat | Again


class Waveform(Document):
    """Currents or powers, each held until its end."""

    ends_s: list[float]
    values: list[float]
    unit: Literal["A", "W"]


class Op(Document):
    place: str  # in its recipe
    uses: str = ""  # the recipe's values that went into it, for messages
    step: Annotated[Step, Field(discriminator="do")]
    waveform: Waveform | None = None

    @property
    def label(self) -> str:
        return label(self.place, self.uses)


class Plan(Document):
    """A recipe with its values, includes and files filled in. A run stores this, to resume from."""

    name: str
    ops: list[Op]
    notes: list[str]


def label(place: str, uses: str) -> str:
    return f"{place} ({uses})" if uses else place


def _amperes(current_a: float | None, c_rate: float | None, cell: Cell) -> float:
    return current_a or (c_rate or 0.0) * cell.capacity_ah


def describe(op: Op, cell: Cell) -> str:
    match step := op.step:
        case Cccv():
            voltage_v = step.voltage_v or cell.end_v(step.direction)
            return f"CC-CV {mode_name(step.direction)} at {abs(step.amperes(cell)):.4g} A to {voltage_v:g} V"
        case Current() if step.direction:
            return f"{mode_name(step.direction)} at {abs(step.amperes(cell)):.4g} A"
        case Power() if step.direction:
            return f"{mode_name(step.direction)} at {abs(step.watts(cell)):.4g} W"
        case Chirp():
            return f"chirp from {step.start_hz:g} to {step.end_hz:g} Hz"
        case FromFile():
            return f"profile {step.file}"
        case Eis():
            return f"impedance from {step.highest_hz:g} to {step.lowest_hz:g} Hz"
        case Climate():
            return f"soak at {step.temperature_c:g} °C"
    return "rest"
