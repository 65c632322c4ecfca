"""`convert`: logs in the Battery Data Format."""

import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from charkit._output import _unwritable, check_output, staged
from charkit.cli.options import (
    Columns,
    File,
    How,
    Json,
    Profile,
    Sheet,
    Sign,
    Temperature,
    Units,
    input_files,
    read,
    read_collections,
)
from charkit.cli.terminal import answer
from charkit.errors import InputError, require_choice

if TYPE_CHECKING:
    from charkit.model.data.log import Log

commands = typer.Typer()

_FORMS = {".csv": "csv", ".bdf": "csv", ".gz": "csv.gz", ".parquet": "parquet"}
_EXTENSION = re.compile(r"(?i)(\.bdf)?\.(csv|txt|tsv|xlsx?|mat|mp[rt]|ndax?|parquet|bdf)(\.gz)?(?=:|$)")


@commands.command()
def convert(
    file: File,
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="OUT", help="OUT.bdf.csv, OUT.bdf.csv.gz or OUT.bdf.parquet."),
    ],
    form: Annotated[
        str | None, Option("--format", metavar="NAME", help="csv, csv.gz or parquet. Default: by OUT's name.")
    ] = None,
    each: Annotated[
        bool, Option("--each", help="Write each log of a zip or folder to a file in the folder OUT.")
    ] = False,
    force: Annotated[bool, Option("--force", help="Replace a file that is there.")] = False,
    column: Columns = None,
    unit: Units = None,
    sign: Sign = None,
    sheet: Sheet = None,
    profile: Profile = None,
    temperature: Temperature = None,
    json: Json = False,
) -> None:
    """Write a log in the Battery Data Format.

    The log is written as `inspect` shows it, repairs included: in s, A and V, with charge positive.
    """
    from charkit.formats.logs.bdf import labels, write_bdf

    how, inputs = How(column, unit, sign, sheet, profile), [*input_files([file]), profile]
    form = _choose_form(output, form, each)
    if each:
        if not (output.is_dir() or (output.parent.is_dir() and not output.exists())):
            raise InputError(f"{output}: with --each the output must be a folder, in one that exists")
        (found,) = read_collections([file], how, temperature)
        logs = _name_files([reading.log for reading in found.readings], output, form)
        _write_folder(logs, output, form, inputs, force)
    else:
        _check_target(output, inputs, force)
        logs = {output: _read_one(file, how, temperature)}
        with staged(output) as text:
            assert text
            write_bdf(logs[output], text.buffer, form)
            _check_target(output, inputs, force)  # reading may have taken a while
    written = [
        {
            "file": str(path),
            "source": log.name,
            "rows": len(log),
            "columns": [*labels(log).values()],
            "notes": [*log.notes],
        }
        for path, log in logs.items()
    ]
    rows = sum(map(len, logs.values()))
    files = f"{len(logs)} file{'s' * (len(logs) > 1)} in " * each
    answer(
        json,
        {"output": str(output), "format": form, "rows": rows, "files": written},
        f"Wrote {rows:,} rows to {files}{output}.",
    )


def _choose_form(output: Path, given: str | None, each: bool) -> str:
    named = None if each else _FORMS.get(output.suffix.lower())
    if given is None and named is None and not each:
        raise InputError(
            f"{output}: the name does not tell the format; end it in .bdf.csv, .bdf.csv.gz or .bdf.parquet, "
            "or give --format. For a folder of files, give --each"
        )
    form = given or named or "csv"
    require_choice("format", form, dict.fromkeys(_FORMS.values()))
    if named not in (None, form):
        raise InputError(f"{output}: the name says {named}, but --format says {form}; change one")
    return form


def _read_one(file: Path, how: How, temperature: list[float] | None) -> "Log":
    from charkit.formats.logs.read import ONE_OF_SEVERAL

    try:
        return read(file, how, temperature).log
    except InputError as error:
        raise InputError(
            str(error).replace(ONE_OF_SEVERAL, "give --each, and a folder as the output")
        ) from None


def _check_target(path: Path, inputs: Sequence[Path | None], force: bool) -> None:
    check_output(path, inputs)
    if os.path.lexists(path) and not force:
        raise InputError(
            f"{path}: this file is there already; name another output, or replace it with --force"
        )


def _name_files(logs: Sequence["Log"], folder: Path, form: str) -> dict[Path, "Log"]:
    """A member's name is not trusted as a path, and two may differ in no more than case or extension."""
    named, taken = {}, set()
    for log in logs:
        stem = name = re.sub(r"[^\w.-]+", "_", _EXTENSION.sub("", log.name)).strip("._-")[-60:] or "log"
        count = 1
        while name.casefold() in taken:
            name = f"{stem}_{(count := count + 1)}"
        taken.add(name.casefold())
        named[folder / f"{name}.bdf.{form}"] = log
    return named


def _write_folder(
    logs: Mapping[Path, "Log"], folder: Path, form: str, inputs: Sequence[Path | None], force: bool
) -> None:
    """No file appears before all are written."""
    from charkit.formats.logs.bdf import write_bdf

    try:
        beside = folder if folder.is_dir() else folder.parent
        with tempfile.TemporaryDirectory(prefix=".charkit-", dir=beside) as staging:
            for path, log in logs.items():
                with Path(staging, path.name).open("xb") as file:
                    write_bdf(log, file, form)
                    file.flush()
                    os.fsync(file.fileno())
            for path in filter(os.path.lexists, logs):
                _check_target(path, inputs, force)
            folder.mkdir(exist_ok=True)
            for path in logs:
                Path(staging, path.name).replace(path)
    except OSError as error:
        raise _unwritable(folder, error) from None
