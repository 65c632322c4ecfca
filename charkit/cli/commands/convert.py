"""`convert`: logs in the Battery Data Format."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from charkit._output import check_output, staged_files
from charkit.cli import display
from charkit.cli.options import File, Json, Reading, option, switch
from charkit.cli.terminal import answer
from charkit.errors import InputError, require_choice
from charkit.lab.inputs import ReadOptions, input_files, read_collection, read_log

if TYPE_CHECKING:
    from charkit.model.data.log import Log

_FORMS = {".csv": "csv", ".bdf": "csv", ".gz": "csv.gz", ".parquet": "parquet"}
_EXTENSION = re.compile(r"(?i)(\.bdf)?\.(csv|txt|tsv|xlsx?|mat|mp[rt]|ndax?|parquet|bdf)(\.gz)?(?=:|$)")


def convert(
    *,
    file: File,
    output: Path = option(
        "OUT", "OUT.bdf.csv, OUT.bdf.csv.gz or OUT.bdf.parquet.", "--output", "-o", default=...
    ),
    form: str | None = option("NAME", "csv, csv.gz or parquet. Default: by OUT's name.", "--format"),
    each: bool = switch("Write each log of a zip or folder to a file in the folder OUT.", "--each"),
    force: bool = switch("Replace a file that is there.", "--force"),
    reading: Reading,
    json: Json = False,
) -> None:
    """Write a log in the Battery Data Format.

    The log is written as `inspect` shows it, repairs included: in s, A and V, with charge positive.
    """
    from charkit.formats.logs.bdf import labels, write_bdf

    how, inputs = ReadOptions(**reading), input_files(file, reading["profile"])
    form = _choose_form(output, form, each)
    if each:
        if not (output.is_dir() or (output.parent.is_dir() and not output.exists())):
            raise InputError("with --each the output must be a folder, in one that exists", source=output)
        found = read_collection(file, how, display.events())
        logs = _name_files([one.log for one in found.readings], output, form)
        for path in filter(Path.exists, logs):
            check_output(path, inputs, force)
    else:
        check_output(output, inputs, force)
        logs = {output: _read_one(file, how)}
    with staged_files(logs, force) as temporaries:
        for path, log in logs.items():
            with temporaries[path].open("wb") as binary:
                write_bdf(log, binary, form)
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


def _read_one(file: Path, how: ReadOptions) -> "Log":
    from charkit.formats.logs.read import SeveralLogs

    try:
        return read_log(file, how, display.events())
    except SeveralLogs as error:
        remedy = "give --each, and a folder as the output"
        raise InputError(error.cause, source=error.source, remedy=remedy) from None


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
