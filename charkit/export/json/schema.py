"""The fields of the JSON format. `sets.schema.json` is made of these: `python -m charkit.export.json.schema`.

Every later release opens what an earlier one wrote, so a new field needs a default and a new VERSION.
"""

import json
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from charkit.model.data.conditions import KELVIN
from charkit.model.elements import parameters

FORMAT, VERSION = "charkit-sets", 2
SCHEMA_FILE = Path(__file__).parents[1] / "sets.schema.json"
_REQUIRED = [name for name, one in parameters(0).items() if one.neutral is None]
_OPTIONAL = ", ".join(name for name, one in parameters(1).items() if one.neutral is not None)


def _regular(values: Any) -> Any:
    entries = np.array(values, dtype=object)
    if entries.ndim > 4 or any(isinstance(entry, list) for entry in entries.flat):
        raise ValueError("must have rows of equal length, in four dimensions at most")
    for place, entry in np.ndenumerate(entries):
        if type(entry) not in (int, float) or not abs(entry) < 1e300:
            where = f" at {list(place)}" if place else ""
            raise ValueError(f"must hold finite numbers only, but has {json.dumps(entry)[:40]}{where}")
    return values


def _in_utc(text: str) -> str:
    with suppress(ValueError, OverflowError):
        if (time := datetime.fromisoformat(text)).tzinfo:
            return time.astimezone(UTC).isoformat(timespec="seconds").replace("+00:00", "Z")
    raise ValueError(f"must be a time with its zone, such as 2026-01-31T12:00:00Z, but is {text[:40]!r}")


def _nested(depth: int) -> dict[str, Any]:
    return {"type": ["number", "array"], "items": _nested(depth - 1)} if depth else {"type": "number"}


_Numbers = Annotated[Any, AfterValidator(_regular), WithJsonSchema(_nested(4))]
_Positive = Annotated[float, Field(gt=0)]
_Size = Annotated[float, Field(ge=0)]
_Celsius = Annotated[float, Field(gt=-KELVIN)]
_Text = Annotated[str, Field(pattern=r"^[^\x00]*$")]
_WHOLE = BeforeValidator(lambda x: int(x) if isinstance(x, float) and x.is_integer() else x)  # as JSON Schema
_Name = Annotated[_Text, Field(min_length=1)]
_Seed = Annotated[int, Field(ge=-(2**63), lt=2**63), _WHOLE]
_Time = Annotated[str, AfterValidator(_in_utc), Field(json_schema_extra={"format": "date-time"})]
_Axis = Literal["soh", "temperature_c", "current_a", "soc"]
_Matrix = list[list[float]]
_Pair = Annotated[list[float], Field(min_length=2, max_length=2)]


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class Table(_Part):
    """A number, or lists nested in the order soh, temperature_c, current_a, soc of the axes that it has."""

    unit: str | None = Field(None, description="Ah, V, ohm, s, 1/V or 1, as the parameter's name says.")
    soh: list[_Positive] | None = None
    temperature_c: list[_Celsius] | None = None
    current_a: list[float] | None = None
    soc: list[Annotated[float, Field(ge=-1, le=2)]] | None = None
    value: _Numbers
    sigma: _Numbers = Field(0.0, description="The fit's own standard deviation.")
    spread: _Numbers = Field(0.0, description="That between cells, or over the operating range.")


class Covariance(_Part):
    """In the parameters' own units. A label is a name, and an index from 0 into its table, row by row."""

    labels: list[Annotated[tuple[str, Annotated[int, Field(ge=0), _WHOLE]], Field(strict=False)]]
    matrix: _Matrix


class ModelError(_Part):
    """The model's own voltage error: variance = rest_v^2 + (relative * overpotential)^2."""

    rest_v: _Size = 0.0
    relative: _Size = 0.0


class Sensors(_Part):
    """Each a standard deviation; null where it is not known."""

    voltage_sigma_v: _Size | None = None
    current_sigma_a: _Size | None = None
    current_offset_a: _Size | None = None
    current_gain: _Size | None = None


class Run(_Part):
    """A log, by the hashes of its file and of its samples."""

    name: _Text
    source_sha256: _Text | None
    samples_sha256: _Text


class FittedRun(Run):
    """A log that the set was fitted to, and the state at its first row."""

    soc0: float
    soc0_basis: _Text
    rc0_v: list[float]
    rmse_v: _Size
    hysteresis0_v: float = 0.0
    skew_s: float = 0.0
    charge_gain: _Positive | None = None
    kind: _Text = ""
    role: Literal["", "ocv", "dynamics", "both"] = ""
    weight: _Size = 1.0
    window_s: _Pair | None = Field(None, description="The first and last time, if it is a part of the log.")
    errors: dict[_Text, _Pair] = Field({}, description="The log's own errors, each as value and sigma.")
    faults: list[_Text] = Field([])
    unseen_rmse_v: _Size | None = None


class LeftOut(_Part):
    """A log that the fit did not use. It has a capacity if that is because it is of another age."""

    name: _Text
    samples_sha256: _Text
    reason: _Text
    capacity_ah: _Positive | None = None


class Verdict(_Part):
    """The voltage error on data that was not fitted, and the ranges that it holds for."""

    rmse_v: _Size
    method: _Text
    soc: _Pair
    temperature_c: _Pair | None
    current_a: _Pair
    capacity: _Text = ""
    findings: list[_Text] = Field([])
    tests: list[_Text] = Field([])


class Flag(_Part):
    """A parameter that the data did not pin, or that is on a bound."""

    parameter: _Text
    cause: _Text
    where: _Text
    advice: _Text


class _Open(_Part):
    model_config = ConfigDict(extra="allow")


class SourceSet(_Open):
    name: _Text
    soh: float | None
    capacity_ah: float
    temperature_c: float | None


class SourceSpectrum(_Open):
    name: _Text
    soc: float | None
    temperature_c: float | None
    residual: float | None
    source_sha256: _Text | None
    points_sha256: _Text


class Settings(_Open):
    """The fitter's options, and the sets or spectra that a derived set was made of."""

    sources: list[SourceSet] = Field(default=[])
    spectra: list[SourceSpectrum] = Field(default=[])


class Provenance(_Part):
    fitter: _Name
    version: _Text = Field(description="Of the charkit that made the set.")
    seed: _Seed
    settings: Settings = Settings()
    runs: list[FittedRun] = Field([])
    held_out_v: dict[Annotated[str, Field(pattern=r"^[0-9]{1,3}$")], float] = Field(
        {}, description="The error on unseen data, by the number of RC pairs."
    )
    notes: list[_Text] = Field([])
    flags: list[Flag] = Field([])
    left_out: list[LeftOut] = Field([])
    verdict: Verdict | None = None


class StoredTuning(_Part):
    method: str
    tuning: dict[str, Any] = Field(description="The fields of charkit.Tuning that are not the default.")
    seed: _Seed | None = None
    soc_rmse: _Size | None = None
    untuned_soc_rmse: _Size | None = None
    settings: dict[str, Any] = Field({})
    notes: list[_Text] = Field([])
    runs: list[Run] = Field([])
    version: _Text
    created_at: _Time | None = None


class Point(_Part):
    soc: float
    current_a: float
    temperature_c: float | None
    dt_s: float


class Matrices(_Part):
    """A step leads from x to F x + B i. Q is that of one step, R that of one voltage."""

    states: list[str]
    F: _Matrix
    B: _Matrix
    H: _Matrix
    Q: _Matrix
    R: _Matrix
    P0: _Matrix


class FilterNoise(_Part):
    """At one operating point. It follows from the other fields, so importing passes over it."""

    at: Point
    sensors: Sensors
    ekf: Matrices
    textbook: Matrices


class Set(_Part):
    id: Annotated[int, _WHOLE] | None = Field(None, description="In the database that it came from.")
    created_at: _Time | None = None
    soh: _Positive | None = None
    temperature_c: _Celsius | None = Field(None, description="Where tables are read unless another is given.")
    parameters: dict[str, Table] = Field(
        description=f"{', '.join(_REQUIRED)}; and any of r1_ohm, tau1_s, r2_ohm, ..., {_OPTIONAL}.",
        json_schema_extra={"required": [*_REQUIRED]},
    )
    measured: dict[_Axis, _Pair] = Field({}, description="The range that the data covered.")
    model_error: ModelError = ModelError()
    sensors: Sensors = Sensors()
    provenance: Provenance | None = None
    tunings: list[StoredTuning] = Field([])
    filter_noise: FilterNoise | None = None
    covariance: Covariance | None = None

    model_config = ConfigDict(protected_namespaces=())


class Cell(_Part):
    name: _Name | None = None
    rated_capacity_ah: _Positive | None = None


class Document(_Part):
    """Equivalent-circuit parameter sets of one cell, oldest first. SOC and SOH are fractions."""

    model_config = ConfigDict(title="charkit parameter sets")

    format: Literal["charkit-sets"]
    version: Annotated[Literal[1, 2], _WHOLE]
    charkit_version: str | None = None
    current_sign: Literal["charge-positive"] = "charge-positive"
    cell: Cell = Cell()
    sets: list[Set] = Field(min_length=1)


def json_schema() -> dict[str, Any]:
    def untitled(node: Any) -> Any:
        if isinstance(node, dict):
            return {key: untitled(value) for key, value in node.items() if key != "title"}
        return [untitled(item) for item in node] if isinstance(node, list) else node

    head = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": Document.model_config["title"],
    }
    return head | untitled(Document.model_json_schema())


if __name__ == "__main__":
    from charkit.export.text import compact_json

    SCHEMA_FILE.write_text(compact_json(json_schema()) + "\n", encoding="utf-8")
