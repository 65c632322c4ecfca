"""Reading logs from a file, a zip or a folder."""

import hashlib
import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from charkit._notebook import is_frame
from charkit.errors import InputError, InputWarning
from charkit.formats.files import content
from charkit.formats.files.content import Readable
from charkit.formats.files.members import Listing, list_folder, list_zip
from charkit.formats.lab_profile import settle
from charkit.formats.logs.assemble import ColumnUse, Reading, assemble
from charkit.formats.logs.multipart import joined, seam_s
from charkit.formats.logs.read_options import Request, make_request, unused_sheet
from charkit.formats.tabular import delimited, frames, matlab, parquet, workbook
from charkit.formats.tabular.table import Table
from charkit.formats.vendors import mpr, neware
from charkit.model.data.log import COLUMNS, Log, Source

__all__ = ["Collection", "ColumnUse", "Reading", "read_collection", "read_file", "read_log", "read_logs"]

ONE_OF_SEVERAL = "name a file with one, or in Python read them all with charkit.read_logs"

# By the name that `content.identify` gives. A format has only to turn bytes into a `Table`, or into
# one for each record, by name.
_READERS: Mapping[str, Callable[[bytes, Request], Table | Mapping[str, Table]]] = {
    "csv": delimited.read_table,
    "matlab": matlab.read_table,
    "excel": workbook.read_table,
    "parquet": parquet.read_table,
    "mpr": mpr.read_table,
    "nda": neware.read_table,
    "ndax": neware.read_table,
}


@dataclass(frozen=True)
class Collection:
    """The logs that a path holds, and why its other members were skipped."""

    name: str
    readings: Sequence[Reading]
    skipped: Sequence[str]

    def one_test(self) -> Reading | None:
        """The only log, or the logs as one if each runs on from the one before."""
        if len(self.readings) == 1:
            return self.readings[0]
        sources = [source for reading in self.readings if (source := reading.log.source)]
        sha256 = hashlib.sha256(" ".join(source.sha256 for source in sources).encode()).hexdigest()
        return joined(self.readings, Source(self.name, sha256, sources[0].format))

    def warnings(self) -> list[str]:
        """A note that many logs share is given once."""
        names: dict[str, list[str]] = {}
        for reading in self.readings:
            for note in reading.log.notes:
                names.setdefault(note, []).append(reading.log.name)
        return [
            *(f"{self.name}: {cause}" for cause in self.skipped),
            *(f"{_some(logs)}: {note}" for note, logs in names.items()),
        ]


def read_log(
    path: Readable,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sign: str | None = None,
    sheet: str | int | None = None,
    temperature_c: float | None = None,
    profile: str | os.PathLike[str] | None = None,
) -> Log:
    """Read a log from a cycler's file or a table, packed or not, or from a zip or folder of one test.

    `columns` and `units` override what is detected, by quantity: "time", "current", "voltage",
    "temperature" or "charge". The column "none" ignores an optional one. `sign` is the file's
    convention: "auto" (the default), "charge-positive" or "discharge-positive". `sheet` is a workbook's
    sheet, by name or by position from 1. `profile` is a file with a lab's own choice of these four, for
    those that are not given. `temperature_c` is the cell's temperature, if the file measures none.

    Each repair or assumption is listed in `log.notes` and issued as an `InputWarning`.
    A file that cannot be read for certain raises `InputError`.
    """
    log = read_file(
        path,
        columns=columns,
        units=units,
        sign=sign,
        sheet=sheet,
        temperature_c=temperature_c,
        profile=profile,
    ).log
    for note in log.notes:
        warnings.warn(f"{log.name}: {note}", InputWarning, stacklevel=2)
    return log


def read_logs(
    path: Readable,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sign: str | None = None,
    sheet: str | int | None = None,
    temperature_c: float | None = None,
    profile: str | os.PathLike[str] | None = None,
) -> list[Log]:
    """Read every log in a zip or a folder, in natural order of their names, or those in one file.

    The options are those of `read_log`, and apply to each log. A member that cannot be read as a log
    is skipped with an `InputWarning`. If none can be read, `InputError` is raised.
    """
    found = read_collection(
        path,
        columns=columns,
        units=units,
        sign=sign,
        sheet=sheet,
        temperature_c=temperature_c,
        profile=profile,
    )
    for message in found.warnings():
        warnings.warn(message, InputWarning, stacklevel=2)
    return [reading.log for reading in found.readings]


def read_file(
    path: Readable,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sign: str | None = None,
    sheet: str | int | None = None,
    temperature_c: float | None = None,
    profile: str | os.PathLike[str] | None = None,
) -> Reading:
    """As `read_log`, without issuing warnings, and with an account of how the file was read."""
    options = settle("log", profile, columns, units, sign, sheet)
    name, data = _open(path)
    skipped: list[str] = []
    with _naming(name):
        request = make_request(**options, temperature_c=temperature_c)
        parts: list[Reading] = []
        for reading in _readings(path, data, request, skipped):
            parts.append(reading)
            if parts[1:] and seam_s(*parts[-2:]) is None:
                break
        if not (whole := Collection(name, parts, skipped).one_test()):
            raise InputError(
                f"this holds several logs that do not run on as one test ({parts[-2].log.name}, "
                f"{parts[-1].log.name}, ...), where one is needed; {ONE_OF_SEVERAL}"
            )
    whole.log.notes += tuple(f"in {name}, {cause}" for cause in skipped)
    return whole


def read_collection(
    path: Readable,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sign: str | None = None,
    sheet: str | int | None = None,
    temperature_c: float | None = None,
    profile: str | os.PathLike[str] | None = None,
) -> Collection:
    """As `read_logs`, without issuing warnings, and with an account of how each file was read."""
    options = settle("log", profile, columns, units, sign, sheet)
    name, data = _open(path)
    skipped: list[str] = []
    with _naming(name):
        request = make_request(**options, temperature_c=temperature_c)
        return Collection(name, list(_readings(path, data, request, skipped)), skipped)


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _open(path: Any) -> tuple[str, bytes | None]:
    """The name for messages, and the bytes; a folder has none."""
    if is_frame(path):
        return frames.NAME, None
    path = Path(path)
    return path.name or str(path), None if content.is_folder(path) else content.read_text_or_bytes(path)


def _read_frame(frame: Any, request: Request) -> Reading:
    """A frame that is still as `Log.to_frame` made it needs no repair, and gets none."""
    if "log_digest" in frame.attrs and request == make_request(None, None, "auto", None, None):
        with suppress(InputError, TypeError):
            log = Log(**{name: frame[name] for name in COLUMNS if name in frame})
            if log._digest == frame.attrs["log_digest"]:
                return Reading(log, None, {}, {})
    return assemble(frames.read_table(frame), None, request)


def _readings(path: Any, data: bytes | None, request: Request, skipped: list[str]) -> Iterator[Reading]:
    """At least one."""
    if is_frame(path):
        yield _read_frame(path, request)
        return
    path = Path(path)
    if data is None:
        yield from _read_members(list_folder(path), request, skipped)
        return
    plain = content.unpack(data)
    if content.identify(plain) == "zip":
        yield from _read_members(list_zip(plain), request, skipped)
    else:
        yield from _read(path.name, data, plain, request, skipped)


def _read_members(listing: Listing, request: Request, skipped: list[str]) -> Iterator[Reading]:
    causes, size = [], 0
    for member in listing.members:
        try:
            data = member.read()
            plain = content.unpack(data)
            size += len(plain)
            yield from _read(member.name, data, plain, request, skipped)
        except InputError as error:
            causes.append((member.name, str(error)))
        # Gzipped members hide their size from the zip's own list.
        if size > content.SIZE_LIMIT and listing.kind != "folder":
            raise content.too_large()
    if not listing.members:
        raise InputError(f"the {listing.kind} holds no files; name one with logs in it")
    if len(causes) == len(listing.members):
        # The commonest cause is that of the records, not of a README beside them.
        counts = Counter(cause for _, cause in causes)
        name, cause = max(causes, key=lambda entry: (counts[entry[1]], "--" in entry[1]))
        raise InputError(f"no file in the {listing.kind} can be read as a log; {name}: {cause}")
    skipped += [f"{name} was skipped: {cause}" for name, cause in causes]
    if listing.hidden:
        skipped.append(f"hidden and system files were skipped: {_some(listing.hidden)}")


def _read(name: str, data: bytes, plain: bytes, request: Request, skipped: list[str]) -> list[Reading]:
    kind = content.identify(plain)
    if kind == "zip":
        raise InputError("it is a zip file among other files; name it by itself")
    with ThreadPoolExecutor(1) as pool:
        # Hashing a large file takes a good part of the time that reading it does, so both go on at once.
        digest = pool.submit(lambda: hashlib.sha256(data).hexdigest())
        found = _READERS[kind](plain, request)
        if isinstance(found, Table):
            readings = [assemble(found, Source(name, "", kind), request)]
            readings[0].log.source = Source(name, digest.result(), kind)
        else:
            readings = _read_records(found, Source(name, digest.result(), kind), request, skipped)
    for reading in readings:
        reading.log.notes += tuple(unused_sheet(request.sheet, kind))
    packing = {} if plain is data else {"compression": "gzip"}
    return [replace(reading, layout={**packing, **reading.layout}) for reading in readings]


def _read_records(
    tables: Mapping[str, Table], file: Source, request: Request, skipped: list[str]
) -> list[Reading]:
    readings, causes = [], dict[str, list[str]]()
    for label, table in tables.items():
        # The store tells sources apart by their hashes.
        sha256 = hashlib.sha256(f"{file.sha256} {label}".encode()).hexdigest()
        try:
            readings.append(assemble(table, Source(f"{file.name}:{label}", sha256, file.format), request))
        except InputError as error:
            causes.setdefault(str(error), []).append(label)
    if not readings:
        cause, labels = max(causes.items(), key=lambda entry: len(entry[1]))
        raise InputError(f"no record can be read as a log; {labels[0]}: {cause}")
    for cause, labels in causes.items():
        skipped.append(f"{_some(labels)} of {file.name} {'were' if labels[1:] else 'was'} skipped: {cause}")
    return readings


def _some(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more"
