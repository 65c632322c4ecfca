"""Finding TOML files, and reading them into checked models with one clear message for a mistake."""

import difflib
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from charkit._resources import bundled
from charkit.errors import InputError
from charkit.formats.files.text import normalise

FOLDERS = {"procedure": "procedures", "profile": "instruments", "bench": "instruments/benches"}

Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]


class Document(BaseModel):
    """A misspelt key could leave a limit unset, so none is ignored, and no text passes for a number."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)


_Model = TypeVar("_Model", bound=Document)


def bundled_files(kind: str) -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled(FOLDERS[kind]).glob("*.toml"))}


def locate(kind: str, name: str, folder: Path) -> Path:
    """A name that ends in .toml, or has a folder in it, is a file; any other is a bundled one."""
    if name.lower().endswith(".toml") or re.search(r"[/\\]", name):
        return folder / Path(name).expanduser()
    known = bundled_files(kind)
    if name not in known:
        cause = f"unknown {kind} {name!r}"
        raise InputError(cause, remedy=f"give a .toml file, or one of these: {', '.join(known)}")
    return known[name]


def read_toml(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
        return tomllib.loads(normalise(data).data.decode(errors="replace")) if data.strip() else {}
    except (OSError, ValueError) as error:
        if isinstance(error, OSError):
            raise InputError(f"it cannot be read ({error.strerror})", source=path) from None
        cause = "it is not text" if isinstance(error, InputError) else str(error)
        hint = "; write a Windows path in single quotes" * bool(re.search("hex value|backslash|\\\\", cause))
        raise InputError(f"this is not valid TOML: {cause}{hint}", source=path) from None


def parse(model: type[_Model], data: Any, place: str) -> _Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(_explain(error.errors(), model), source=place) from None


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Tables are merged; lists and values are replaced."""
    result = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both_tables else value
    return result


def suggestion(name: str, known: Iterable[str]) -> str:
    near = difflib.get_close_matches(name, list(known), n=1)
    return f"; did you mean {near[0]}?" if near else ""


def _explain(errors: list[Any], model: type[Document]) -> str:
    def path(error: Any) -> str:
        parts = (part for part in error["loc"] if part != "[key]")
        return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in parts).lstrip(".")

    # An unknown key comes first, since it is usually why another is missing.
    if unknown := next((error for error in errors if error["type"] == "extra_forbidden"), None):
        return f"unknown key {path(unknown)}{_advice(unknown, model)}"
    if missing := [path(error) for error in errors if error["type"] == "missing"]:
        return f"{', '.join(missing)} must be given"
    error = errors[0]
    if error["type"] == "value_error":
        return f"{path(error)}{': ' * bool(path(error))}{error['ctx']['error']}"
    rule = re.sub(r"^\w+ should", "must", error["msg"])
    rule = re.sub(r"a valid dictionary.*", "a table", rule)
    rule = rule.replace("a valid i", "an i").replace("a valid ", "a ")
    if isinstance(error["input"], list | dict):
        return f"{path(error) or 'it'} {rule}"
    rule += "; escapes work only in double quotes" * ("\\" in str(error["input"]))
    return f"{path(error) or 'it'} is {error['input']!r:.60}, but {rule}"


def _advice(unknown: Any, model: type[Document]) -> str:
    key, fields = str(unknown["loc"][-1]), model.model_fields
    if key in fields:
        return "; it belongs at the top, above the first [table]"
    if "until" in fields and key in _keys(model):
        return f"; did you mean until.{key}?"
    if key in _keys(model):
        return "; it belongs in another table"
    dotted = "; put a name that has a dot in quotes" if isinstance(unknown["input"], dict) else ""
    return suggestion(key, _keys(model)) or dotted


def _keys(model: type[Document]) -> set[str]:
    schema = model.model_json_schema()
    return {key for part in (schema, *schema.get("$defs", {}).values()) for key in part.get("properties", ())}
