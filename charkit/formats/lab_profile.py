"""A lab's profile: its options for reading logs and spectra, kept in a TOML file."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Literal, TypedDict

from pydantic import BeforeValidator

from charkit.errors import InputError, as_dict
from charkit.formats.files.members import as_path
from charkit.formats.files.toml import Document, parse, read_toml
from charkit.formats.logs.read_options import log_options
from charkit.formats.spectra.columns import SpectrumOptions

FORMAT = 1
_SIZE_LIMIT = 2**20  # bytes; a larger file is a log that was given by mistake

Kind = Literal["log", "spectrum"]
Location = str | os.PathLike[str] | None
_NameOrPosition = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)]


class Options(TypedDict):
    columns: dict[str, str]
    units: dict[str, str]
    sign: str
    sheet: str | None


class _Section(Document):
    sign: str = "auto"
    sheet: _NameOrPosition | None = None
    columns: dict[str, _NameOrPosition] = {}  # noqa: RUF012 (pydantic copies defaults)
    units: dict[str, str] = {}  # noqa: RUF012


class _Profile(Document):
    format: int
    log: _Section = _Section()
    spectrum: _Section = _Section()


def with_profile(
    kind: Kind,
    profile: Location,
    columns: Mapping[str, str] | None,
    units: Mapping[str, str] | None,
    sign: str | None,
    sheet: str | int | None,
) -> Options:
    """The given options, and the profile's for the rest. A unit in the profile goes with its column."""
    own: _Section = (
        _Section() if profile is None else getattr(_load(as_path(profile, "a profile's path")), kind)
    )
    named = {q: str(name) for q, name in as_dict("columns", columns, '{"voltage": "U1"}').items()}
    stated = {q: str(unit) for q, unit in as_dict("units", units, '{"voltage": "mV"}').items()}
    replaced = {q for q, name in named.items() if own.columns.get(q, name) != name}
    kept = {q: unit for q, unit in own.units.items() if q not in replaced}
    return Options(
        columns=own.columns | named,
        units=kept | stated,
        sign=own.sign if sign is None else sign,
        sheet=own.sheet if sheet is None else str(sheet),
    )


def profile_text(kind: Kind, options: Options, base: Location) -> str:
    """A profile with these options for one kind of file, and those of `base` for the other."""
    profile = _Profile(format=FORMAT) if base is None else _load(Path(base))
    sections = {"log": profile.log, "spectrum": profile.spectrum, kind: _Section(**options)}
    lines = ["# How charkit reads this lab's files. Give it to a command as --profile FILE."]
    lines.append(f"format = {FORMAT}")
    for name, section in sections.items():
        values = section.model_dump(exclude_defaults=True)
        if values or name == kind:
            lines += ["", f"[{name}]"]
        for key, value in values.items():
            if isinstance(value, dict):
                lines += [f"{key}.{quantity} = {_quoted(text)}" for quantity, text in value.items()]
            else:
                lines.append(f"{key} = {_quoted(value)}")
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    """JSON's escapes are TOML's, which has one more."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _load(path: Path) -> _Profile:
    if os.path.exists(path) and (not path.is_file() or path.stat().st_size > _SIZE_LIMIT):  # noqa: PTH110
        raise InputError("this is not a profile", source=path, remedy="`save_profile` writes one")
    data = read_toml(path)
    if type(version := data.get("format")) is not int or version < 1:
        cause = f"this is not a profile for reading files, which starts with format = {FORMAT}"
        raise InputError(cause, source=path)
    if version > FORMAT:
        cause = f"the profile has format {version}, from a later release"
        raise InputError(cause, source=path, remedy="upgrade charkit")
    profile = parse(_Profile, data, str(path))
    try:
        log_options(**profile.log.model_dump(), temperature_c=None)
        SpectrumOptions(**profile.spectrum.model_dump())
    except InputError as error:
        raise error.within(path) from None
    return profile
