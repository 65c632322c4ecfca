"""Reading the JSON format, with errors that name the field."""

import json
import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from charkit._version import __version__
from charkit.errors import InputError, require_choice
from charkit.estimators.tuning import Tuning
from charkit.export.content import Content, Stage, unit_of
from charkit.export.json import schema
from charkit.model.data.parameter_set import FROM_SPECTRA, SPECTRA, ParameterSet
from charkit.model.data.provenance import Covariance, ModelError, Provenance, Sensors, provenance_of
from charkit.model.data.table import AXES, Table

_ASYMMETRY = 1e-3  # of a correlation, which a matrix that was rounded for print may have
_CAUSES = {
    "missing": "it is missing",
    "extra_forbidden": "there is no such field; check its spelling",
    "model_type": "it should be an object",
    "string_pattern_mismatch": "it holds a character that is not allowed there",
    "dict_type": "it should be an object",
}


def holds_json(path: Path) -> bool:
    """Whether the file opens as a JSON object does, which no log does."""
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError:
        return False
    return bool(re.match(r'\s*\{\s*["}]', head.decode(json.detect_encoding(head), "ignore")))


def read_sets(path: str | os.PathLike[str]) -> list[ParameterSet]:
    """Read the sets of a file that was exported as `json`.

    Parameters
    ----------
    path : str or path

    Returns
    -------
    list of ParameterSet
        Oldest first.

    Raises
    ------
    InputError
        If the file cannot be read, or a field is wrong. It names the field.

    Examples
    --------
    >>> (params,) = charkit.read_sets("A1.json")  # doctest: +SKIP
    """
    return [stage.params for stage in read_content(Path(path)).stages]


def read_content(path: Path) -> Content:
    with within(str(path)):
        try:
            data = json.loads(
                path.read_bytes(), object_pairs_hook=_once_each, parse_float=_finite, parse_constant=str
            )
        except OSError as error:
            raise InputError(f"it cannot be read ({error.strerror})") from None
        except json.JSONDecodeError as error:
            cause = f"line {error.lineno}, column {error.colno}: this is not whole JSON ({error.msg})"
            raise InputError(cause, remedy="export it again") from None
        except (UnicodeDecodeError, RecursionError):
            raise InputError("this is not JSON", remedy='export the set with `format="json"`') from None
        return checked(data)


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the field {key!r} comes twice in one object", remedy="keep one")
        found[key] = value
    return found


def _finite(text: str) -> float | str:
    """What overflows stays text, as NaN does, so that the schema refuses it by its field."""
    return number if math.isfinite(number := float(text)) else text


@contextmanager
def within(place: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise (error if isinstance(error, InputError) else InputError(error)).within(place) from None


def checked(data: Any) -> Content:
    if not isinstance(data, dict) or data.get("format") != schema.FORMAT:
        remedy = 'only what was exported with `format="json"` is read'
        raise InputError(f'format: it should be "{schema.FORMAT}"', remedy=remedy)
    if type(version := data.get("version")) is int and version > schema.VERSION:
        raise InputError(
            f"version: a newer charkit wrote this file (format {version}; version {__version__} knows up to "
            f"{schema.VERSION})",
            remedy="upgrade charkit",
        )
    try:
        document = schema.Document.model_validate(data)
    except ValidationError as error:
        raise InputError(_first_fault(error)) from None
    stages = [_stage(one, f"sets[{n}]") for n, one in enumerate(document.sets)]
    return Content(stages, document.cell.name, document.cell.rated_capacity_ah)


def _first_fault(error: ValidationError) -> str:
    """A misspelt field is both unknown and missing, and the first tells more."""
    fault = min(error.errors(), key=lambda one: one["type"] != "extra_forbidden")
    steps = (f"[{key}]" if isinstance(key, int) else f".{key}" for key in fault["loc"] if key != "[key]")
    cause = fault["msg"].replace("Value error, ", "it ").replace("Input ", "it ")
    if fault["type"] != "value_error" and not isinstance(fault["input"], list | dict):
        cause += f", but is {json.dumps(fault['input'])[:40]}"
    return f"{''.join(steps).lstrip('.')}: {_CAUSES.get(fault['type'], cause)}"


def _stage(one: schema.Set, place: str) -> Stage:
    tables = {}
    for name, table in one.parameters.items():
        with within(f"{place}.parameters.{name}"):
            if table.unit not in (None, unit_of(name)):
                raise InputError(f"its unit is {table.unit!r}, but must be {unit_of(name)!r}")
            axes = {axis: points for axis in AXES if (points := getattr(table, axis)) is not None}
            tables[name] = Table(table.value, table.sigma, table.spread, **axes)
    for axis, (low, high) in one.measured.items():
        if low > high:
            raise InputError(f"{place}.measured.{axis}: the lower end must come first")
    with within(f"{place}.parameters"):
        params = ParameterSet(
            tables,
            temperature_c=one.temperature_c,
            soh=one.soh,
            measured={axis: (low, high) for axis, (low, high) in one.measured.items()},
        )
    with within(f"{place}.model_error"):
        params.model_error = ModelError(**one.model_error.model_dump())
    with within(f"{place}.sensors"):
        params.sensors = Sensors(**one.sensors.model_dump())
    if one.covariance:
        params.covariance = _covariance(one.covariance, params, f"{place}.covariance")
    if one.provenance:
        params.provenance = _provenance(one.provenance, params, f"{place}.provenance")
    for n, tuning in enumerate(one.tunings):
        _check_tuning(tuning, params, f"{place}.tunings[{n}]")
    return Stage(params, one.id, one.created_at, [tuning.model_dump() for tuning in one.tunings])


def _covariance(given: schema.Covariance, params: ParameterSet, place: str) -> Covariance:
    for n, (name, entry) in enumerate(given.labels):
        if name not in params.tables or entry >= params.tables[name].value.size:
            raise InputError(f"{place}.labels[{n}]: the set has no entry {entry} of {name!r}")
    size = len(given.labels)
    with within(f"{place}.matrix"):
        if len(given.matrix) != size or any(len(row) != size for row in given.matrix):
            raise InputError(f"it must have {size} rows of {size} numbers, one for each label")
        matrix = np.reshape(given.matrix, (size, size))
        if (np.diag(matrix) < 0).any():
            raise InputError(f"the variance in row {np.diag(matrix).argmin()} is negative")
        sigma = np.sqrt(np.diag(matrix))
        if len(apart := np.argwhere(abs(matrix - matrix.T) > _ASYMMETRY * np.outer(sigma, sigma) + 1e-30)):
            raise InputError(f"it is not symmetric at {apart[0].tolist()}")
    return Covariance(tuple(given.labels), matrix)


def _provenance(given: schema.Provenance, params: ParameterSet, place: str) -> Provenance:
    settings = given.settings.model_dump(exclude_unset=True)
    if given.fitter == FROM_SPECTRA and SPECTRA not in settings:
        raise InputError(f"{place}.settings.{SPECTRA}: it is missing")
    for n, run in enumerate(given.runs):
        if len(run.rc0_v) not in (0, params.rc_pairs):
            raise InputError(f"{place}.runs[{n}].rc0_v: it must have one voltage for each RC pair")
    return provenance_of(given.model_dump() | {"settings": settings})


def _check_tuning(given: schema.StoredTuning, params: ParameterSet, place: str) -> None:
    from charkit.estimators.estimator import METHODS, Estimator

    with within(f"{place}.method"):
        require_choice("method", given.method, METHODS)
    with within(f"{place}.tuning"):
        Estimator(params, given.method, tuning=Tuning.of(given.tuning))
