"""A manifest: a CSV table with a row for each file of a batch."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from glob import glob
from pathlib import Path
from typing import Any, TextIO

from charkit.batch.plan import FIT, VALIDATION, Entry
from charkit.errors import InputError, require_choice, require_fraction, require_positive
from charkit.formats.files.content import read_bytes
from charkit.formats.files.members import natural_key
from charkit.formats.files.text import normalise
from charkit.formats.logs.adjust import parse_window
from charkit.formats.logs.read_options import log_options
from charkit.store.cells import check_name

_NUMBERS: dict[str, Callable[[float], object]] = {
    "temperature_c": lambda value: log_options(None, None, "auto", None, value),
    "soc0": lambda value: require_fraction("soc0", value),
    "capacity_ah": lambda value: require_positive("capacity_ah", value),
    "rated_ah": lambda value: require_positive("rated_ah", value),
    "weight": lambda value: require_positive("weight", value),
}
_WINDOWS = ("window_s", "steps")
COLUMNS = (
    *("file", "cell", "checkup", "purpose", "type", "temperature_c", "soc0", "capacity_ah", "rated_ah"),
    *("profile", "sheet", "used_for", "weight", *_WINDOWS, "note"),
)
_SPELLINGS = {"path": "file", "check_up": "checkup", "role": "purpose", "notes": "note", "comment": "note"}
_SPELLINGS |= {"temperature": "temperature_c", "capacity": "capacity_ah", "rated": "rated_ah"}
_FORMULA = re.compile(r"'*[=+@-]")  # a spreadsheet would run it, unless an apostrophe stands before
_HEADER_LINES = 20  # within which the header must stand, below any titles


def read_manifest(path: Path) -> list[Entry]:
    """Paths count from the manifest's folder. A pattern stands for the files that it matches."""
    entries: dict[tuple[Path, str | None], Entry] = {}
    for place, row in _rows(path):
        try:
            found = _matches(_entry(path.parent, place, row), path.parent, row["file"])
        except InputError as error:
            raise error.within(place) from None
        for entry in found:
            if (first := entries.setdefault((entry.location, entry.sheet), entry)) is not entry:
                remedy = "list each file once"
                raise InputError(f"{entry.label} is in {first.line} too", remedy=remedy, source=place)
    if not entries:
        raise InputError("the manifest lists no file", source=path)
    return list(entries.values())


def write_manifest(file: TextIO, folder: Path, entries: Sequence[Entry]) -> None:
    """For a manifest that lies in `folder`."""

    def text(value: Any) -> Any:
        if isinstance(value, Path):
            try:
                value = Path(os.path.relpath(value, folder.resolve())).as_posix()
            except ValueError:  # on another drive
                value = str(value)
            value = f"./{value}" if value.startswith("#") else value  # or its row would be skipped
        return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value

    file.write("\ufeff")  # or Excel misreads all but ASCII
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(COLUMNS[:-1])
    for entry in entries:
        filled = replace(
            entry, temperature_c=entry.celsius, profile=entry.profile and entry.profile.resolve()
        )
        writer.writerow(map(text, [entry.location, *(getattr(filled, name) for name in COLUMNS[1:-1])]))


def _rows(path: Path) -> Iterator[tuple[str, dict[str, str]]]:
    advice = "a manifest is a CSV table with the columns file and cell; or name a folder of cells"
    data = read_bytes(path)
    try:
        lines = io.StringIO(normalise(data).data.decode(errors="replace")).readlines()
    except InputError:
        raise InputError("this is no text", remedy=advice, source=path) from None
    try:
        starts = [
            (n, separator, names)
            for n, line in enumerate(lines[:_HEADER_LINES])
            for separator in ",;\t|"
            if {"file", "cell"} <= set(names := [*map(_column, *csv.reader([line], delimiter=separator))])
        ]
        if not starts:
            raise InputError("it has no header", remedy=advice, source=path)
        first, separator, names = starts[0]
        for name in filter(None, names):
            if name not in COLUMNS or names.count(name) > 1:
                cause = f"the column {name!r} is unknown or comes twice"
                remedy = f"the columns are: {', '.join(COLUMNS)}"
                raise InputError(cause, source=f"{path}, line {first + 1}", remedy=remedy)
        reader = csv.reader(lines[first + 1 :], delimiter=separator, skipinitialspace=True, strict=True)
        for cells in reader:
            place, values = f"{path}, line {first + 1 + reader.line_num}", [*map(_value, cells)]
            if not any(values) or values[0].startswith("#"):
                continue
            if any(value for n, value in enumerate(values) if n >= len(names) or not names[n]):
                remedy = f"quote any {separator!r}"
                raise InputError("it has a value in a column with no name", remedy=remedy, source=place)
            yield place, dict.fromkeys(COLUMNS, "") | dict(zip(names, values, strict=False))
    except csv.Error as error:
        raise InputError(f"its quotes or lines are not those of a CSV table ({error})", source=path) from None


def _column(header: str) -> str:
    name = re.sub(r"\W+", "_", header.lower()).strip("_")
    return _SPELLINGS.get(name, name)


def _value(cell: str) -> str:
    text = cell.strip()
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _entry(folder: Path, place: str, row: dict[str, str]) -> Entry:
    if empty := [name for name in ("file", "cell") if not row[name]]:
        raise InputError(f"the {empty[0]} is empty")
    for name in filter(None, (row["cell"], row["type"])):
        check_name(name)
    purpose = row["purpose"].lower().replace("validate", VALIDATION) or FIT
    require_choice("purpose", purpose, (FIT, VALIDATION))
    if used_for := row["used_for"].lower() or None:
        require_choice("use", used_for, ("ocv", "dynamics", "both"))
    for name in _WINDOWS:
        try:
            parse_window(row[name] or ":")
        except ValueError:
            raise InputError(
                f"{name} is {row[name]!r}", remedy="write FROM:TO; an end may be empty"
            ) from None
    numbers: dict[str, Any] = {name: _number(name, row[name]) for name in _NUMBERS if row[name]}
    return Entry(
        path=_path(folder, row["file"]),
        label=row["file"],
        place=place,
        cell=row["cell"],
        checkup=row["checkup"],
        purpose=purpose,
        type=row["type"] or None,
        profile=_path(folder, row["profile"]) if row["profile"] else None,
        sheet=row["sheet"] or None,
        used_for=used_for,
        window_s=row["window_s"] or None,
        steps=row["steps"] or None,
        **numbers,
    )


def _number(name: str, text: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        remedy = "write a point"
        raise InputError(f"{name} is {text!r}, whose comma may mark decimals or thousands", remedy=remedy)
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        raise InputError(f"{name} is {text!r}, but must be a number") from None
    _NUMBERS[name](value)
    return value


def _path(folder: Path, text: str) -> Path:
    """A manifest from Windows works elsewhere too."""
    return folder / os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111 (Path's raises for unknown users)


def _matches(entry: Entry, folder: Path, text: str) -> list[Entry]:
    """A pattern that matches nothing fails as a missing file does."""
    if not re.search(r"[*?]", text) or os.path.lexists(entry.path):
        return [entry]
    names = glob(str(_path(Path(), text)), root_dir=folder, recursive=True)  # noqa: PTH207 (may be absolute)
    found = [name for name in sorted(names, key=natural_key) if (folder / name).is_file()]
    return [replace(entry, path=folder / name, label=Path(name).as_posix()) for name in found] or [entry]
