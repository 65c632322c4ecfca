"""What a parameter set knows besides its parameters: where it came from and how wrong it is."""

from collections.abc import Mapping, Sequence
from dataclasses import MISSING, Field, dataclass, field, fields
from typing import Any

from charkit.errors import InputError
from charkit.model.arrays import Floats, frozen
from charkit.model.elements import declared

CYCLER_GAIN = 0.001  # σ of a cycler's current gain, which no log can reveal
# In a set's settings: the share of its capacity's σ that is about where SOC 0 and 1 lie, and not about the
# charge between two SOCs. A filter counts along the set's own axis, so this is no error of its count.
END_SIGMA = "capacity_end_sigma"
_LARGEST = 1e4  # beyond any real sensor or model, and safe to square


def _require_sizes(record: "Sensors | ModelError") -> None:
    for item in fields(record):
        value = getattr(record, item.name)
        if value is None:
            continue
        if not 0.0 <= value <= _LARGEST:
            raise InputError(
                f"{item.name} is {value:g}, but must be zero or a positive number up to {_LARGEST:g}"
            )
        object.__setattr__(record, item.name, float(value))


@dataclass(frozen=True, kw_only=True)
class Sensors:
    """The precision of the sensors that feed an estimator, each as one σ.

    Parameters
    ----------
    voltage_sigma_v, current_sigma_a : float, optional
        The noise of one sample, in V and A.
    current_offset_a, current_gain : float, optional
        The current sensor's offset in A, and its gain error as a fraction.
        For each that is left out, the worse of the set's own bench and a good BMS is taken.

    Examples
    --------
    >>> charkit.Sensors(voltage_sigma_v=0.002, current_gain=0.01).current_gain
    0.01
    """

    voltage_sigma_v: float | None = None
    current_sigma_a: float | None = None
    current_offset_a: float | None = None
    current_gain: float | None = None

    def __post_init__(self) -> None:
        _require_sizes(self)


@dataclass(frozen=True, kw_only=True)
class ModelError:
    """The model's own voltage error: σ² = rest_v² + (relative · overpotential)²."""

    rest_v: float = 0.0
    relative: float = 0.0

    def __post_init__(self) -> None:
        _require_sizes(self)


@dataclass(frozen=True, eq=False)
class Covariance:
    """The fit's covariance, in the parameters' own units.

    A label is a parameter's name and the index of an entry in its flattened table.
    """

    labels: tuple[tuple[str, int], ...]
    matrix: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "matrix", frozen("the covariance", self.matrix))
        if self.matrix.shape != (len(self.labels),) * 2:
            raise InputError(
                f"a covariance of shape {self.matrix.shape} cannot have {len(self.labels)} labels"
            )


@dataclass(frozen=True, kw_only=True)
class FittedRun:
    """A log that went into a fit. One that was split at a hole has a run for each part."""

    name: str
    source_sha256: str | None
    samples_sha256: str
    soc0: float
    soc0_basis: str
    rc0_v: tuple[float, ...]  # the RC voltages at its first row
    rmse_v: float
    hysteresis0_v: float = 0.0
    skew_s: float = 0.0  # by how much its voltage was late, and was moved
    charge_gain: float | None = None  # the share of its charge that counted, if not the set's efficiency
    kind: str = ""  # the test that it was recognised as, such as "slow" or "pulses and drive"
    role: str = ""  # what it informed: "ocv", "dynamics" or "both"
    weight: float = 1.0  # the user's factor
    window_s: tuple[float, float] | None = None  # the first and last time of a part
    # value and σ of those of soc0, capacity_ah, offset_a, gain and series_ohm that were estimated
    errors: Mapping[str, tuple[float, float]] = field(default_factory=dict, hash=False)
    faults: tuple[str, ...] = ()  # of its sensors
    unseen_rmse_v: float | None = None  # its error where the fit did not see it


@dataclass(frozen=True)
class LeftOut:
    """A log that a fit did not use. It has a `capacity_ah` if that is because it is of another age."""

    name: str
    samples_sha256: str
    reason: str
    capacity_ah: float | None = None


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """How well a set predicts data that it was not fitted to, and what would improve it.

    Attributes
    ----------
    rmse_v : float
        The voltage error on data that was not fitted, in V.
    method : str
        How it was measured, in words that follow the error, such as "each log left out in turn".
    soc, temperature_c, current_a : tuple of float
        The lowest and highest values that it holds for. The temperature is None if it is unknown.
    capacity : str
        Which capacity the set carries, and why.
    findings : tuple of str
        What matters most, at most three things.
    tests : tuple of str
        The tests that would help.
    """

    rmse_v: float
    method: str
    soc: tuple[float, float]
    temperature_c: tuple[float, float] | None
    current_a: tuple[float, float]
    capacity: str = ""
    findings: tuple[str, ...] = ()
    tests: tuple[str, ...] = ()

    def __str__(self) -> str:
        spans = [_span([round(100 * soc) for soc in self.soc], "% SOC")]
        if self.temperature_c:
            spans.append(_span([round(value) for value in self.temperature_c], "°C"))
        current = _span([float(f"{value:.3g}") + 0.0 for value in self.current_a], "A")
        return (
            f"The set predicts unseen data to {1e3 * self.rmse_v:.1f} mV RMS ({self.method}). "
            f"That holds for {', '.join(spans)} and {current}."
        )


def _span(ends: Sequence[float], unit: str) -> str:
    low, high = ends
    return f"{low:g} {unit}" if low == high else f"{low:g} to {high:g} {unit}"


@dataclass(frozen=True, kw_only=True)
class Flag:
    """A parameter that is "unpinned" by the data or "on a bound", where, and the test that would pin it."""

    parameter: str
    cause: str
    where: str
    advice: str

    def __str__(self) -> str:
        try:
            label = declared(self.parameter).label
        except KeyError:  # an element of an impedance circuit
            label = self.parameter
        state = "is poorly identified" if self.cause == "unpinned" else "is at the limit of its range"
        found = f"{label} {state} {self.where}".rstrip()
        return f"{found}. {self.advice[0].upper()}{self.advice[1:]}." if self.advice else f"{found}."


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """How a set was made. `held_out_v` is the error on unseen segments for each number of RC pairs tried."""

    fitter: str
    version: str
    seed: int
    settings: Mapping[str, Any] = field(default_factory=dict)
    runs: tuple[FittedRun, ...] = ()
    held_out_v: Mapping[int, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    flags: tuple[Flag, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    verdict: Verdict | None = None


def provenance_of(plain: Mapping[str, Any]) -> Provenance:
    """From its fields as a database or a JSON file holds them. What an earlier release lacks may be None."""
    parts: dict[str, Any] = {
        name: tuple(_record(kind, one) for one in plain[name] or ())
        for name, kind in (("runs", FittedRun), ("flags", Flag), ("left_out", LeftOut))
    }
    return Provenance(
        **{name: plain[name] for name in ("fitter", "version", "seed", "settings")},
        held_out_v={int(pairs): error_v for pairs, error_v in plain["held_out_v"].items()},
        notes=tuple(plain["notes"]),
        verdict=plain["verdict"] and _record(Verdict, plain["verdict"]),
        **parts,
    )


def _record(kind: Any, plain: Mapping[str, Any]) -> Any:
    known = (one.name for one in fields(kind) if plain[one.name] is not None or _is_required(one))
    return kind(**{name: _with_tuples(plain[name]) for name in known})


def _is_required(item: Field[Any]) -> bool:
    return item.default is MISSING and item.default_factory is MISSING


def _with_tuples(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_tuples(item) for key, item in value.items()}
    return tuple(value) if isinstance(value, list) else value
