"""Reading logs from a file, a zip, a folder or a DataFrame."""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypedDict, Unpack

from charkit._notebook import FRAME, is_frame
from charkit.errors import InputError, warn
from charkit.formats.binary import read_binary
from charkit.formats.files.content import check_lines
from charkit.formats.files.members import (
    File,
    Readable,
    Skipped,
    abridged,
    attributed_to,
    natural_key,
    read_each,
)
from charkit.formats.files.text import normalise
from charkit.formats.lab_profile import with_profile
from charkit.formats.logs import workbook
from charkit.formats.logs.assemble import Reading, assemble
from charkit.formats.logs.columns import HoldsSpectrum, find_frequencies, log_kind
from charkit.formats.logs.multipart import joined, seam_s
from charkit.formats.logs.read_options import LogOptions, log_options, unused_sheet
from charkit.formats.logs.shared_headers import SharedHeaders
from charkit.formats.tabular import frames
from charkit.formats.tabular.delimited import table_at
from charkit.formats.tabular.header_search import HEAD_LINES, find_tables, no_table
from charkit.formats.tabular.table import Table
from charkit.model.data.log import COLUMNS, Log, Source

_HEAD_BYTES = 2**20  # in which the header must stand
# BioLogic lists each loop above its header, and says how many lines that takes.
_ANNOUNCED = re.compile(r"Nb header lines *: *(\d{1,5})")


class SeveralLogs(InputError):
    """One log is needed, and the source holds several."""


class _Arguments(TypedDict, total=False):
    """Those of `read_log`."""

    columns: Mapping[str, str] | None
    units: Mapping[str, str] | None
    sign: str | None
    sheet: str | int | None
    temperature_c: float | None
    profile: str | os.PathLike[str] | None


@dataclass(frozen=True)
class Collection:
    """The logs that a path holds, and why its other members were skipped."""

    name: str
    readings: Sequence[Reading]
    skipped: Sequence[Skipped]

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
        alike: dict[str, list[Skipped]] = {}
        for one in self.skipped:
            alike.setdefault(one.cause, []).append(one)
        merged = (
            Skipped(abridged([one.name for one in same]), cause, True) if same[1:] else same[0]
            for cause, same in alike.items()
        )
        skipped = [f"{self.name}: {one}" for one in merged]
        return skipped + [f"{abridged(logs)}: {note}" for note, logs in names.items()]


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
    """Read one log: a cycler's file or a table, packed or not, a zip or folder of one test, or a DataFrame.

    Each repair or assumption is listed in `log.notes` and issued as an `InputWarning`.

    Parameters
    ----------
    path : str, path or pandas.DataFrame
        A frame's labels are read as a file's headers are, and its time may be its index.
    columns : dict, optional
        The header, or the position from 1, for "time", "current", "voltage", "temperature" or "charge",
        in place of what is detected. "none" ignores an optional column.
    units : dict, optional
        The unit of each of those in the file, such as ``{"current": "mA"}``.
    sign : {"auto", "charge-positive", "discharge-positive"}, optional
        The sign of current in the file. By default the voltage's response shows it.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 1.
    temperature_c : float, optional
        The cell's temperature in °C, if the file measures none.
    profile : str or path, optional
        A file with a lab's own `columns`, `units`, `sign` and `sheet`, for those that are not given.

    Returns
    -------
    Log
        In s, A, V, °C and Ah. Positive current charges the cell.

    Raises
    ------
    InputError
        If the log cannot be read for certain.

    Examples
    --------
    >>> import pandas as pd
    >>> frame = pd.DataFrame({"Time (min)": [0, 1, 2], "I/mA": [0, -500, -500]})
    >>> log = charkit.read_log(frame)
    >>> log.time_s.tolist(), log.current_a.tolist()
    ([0.0, 60.0, 120.0], [0.0, -0.5, -0.5])
    >>> log = charkit.read_log("hppc.csv", units={"current": "mA"})  # doctest: +SKIP
    """
    given: _Arguments = {"columns": columns, "units": units, "sign": sign, "sheet": sheet}
    return _announced(read_file(path, **given | {"temperature_c": temperature_c, "profile": profile}).log)


def read_frame(frame: Any, name: str) -> Log:
    """As `read_log`, for a frame that a function was given in place of a log."""
    return _announced(read_file(frame, name).log)


def _announced(log: Log) -> Log:
    for note in log.notes:
        warn(f"{log.name}: {note}")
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

    A member that cannot be read as a log is skipped with an `InputWarning`.

    Parameters
    ----------
    path : str, path or pandas.DataFrame
    columns, units, sign, sheet, temperature_c, profile : optional
        As for `read_log`. They apply to each log.

    Returns
    -------
    list of Log

    Raises
    ------
    InputError
        If no log can be read.

    Examples
    --------
    >>> logs = charkit.read_logs("B0005_discharge.zip")  # doctest: +SKIP
    """
    given: _Arguments = {"columns": columns, "units": units, "sign": sign, "sheet": sheet}
    found = read_collection(path, **given | {"temperature_c": temperature_c, "profile": profile})
    for message in found.warnings():
        warn(message)
    return [reading.log for reading in found.readings]


def read_file(path: Readable, frame_name: str = FRAME, **given: Unpack[_Arguments]) -> Reading:
    """As `read_log`, without issuing warnings, and with an account of how the file was read."""
    name, parts, skipped = frames.name_of(path, frame_name), list[Reading](), list[Skipped]()
    for reading in _readings(path, name, given, skipped):
        parts.append(reading)
        if parts[1:] and seam_s(*parts[-2:]) is None:
            break
    if not (whole := Collection(name, parts, skipped).one_test()):
        raise SeveralLogs(
            f"this holds several logs that do not run on as one test ({parts[-2].log.name}, "
            f"{parts[-1].log.name}, ...), where one is needed",
            source=name,
            remedy="name a file with one, or in Python read them all with charkit.read_logs",
        )
    whole.log.notes += tuple(f"in {name}, {cause}" for cause in skipped)
    return whole


def read_collection(path: Readable, frame_name: str = FRAME, **given: Unpack[_Arguments]) -> Collection:
    """As `read_logs`, without issuing warnings, and with an account of how each file was read."""
    name, skipped = frames.name_of(path, frame_name), list[Skipped]()
    readings = sorted(_readings(path, name, given, skipped), key=lambda one: natural_key(one.member))
    return Collection(name, readings, skipped)


def _readings(path: Any, name: str, given: _Arguments, skipped: list[Skipped]) -> Iterator[Reading]:
    own = given.get("columns"), given.get("units"), given.get("sign"), given.get("sheet")
    settled = with_profile("log", given.get("profile"), *own)
    with attributed_to(name):
        options = log_options(**settled, temperature_c=given.get("temperature_c"))
        if is_frame(path):
            reading = _of_frame(path, options)
            reading.log._name = name
            return iter([reading])
    return _read_files(Path(path), options, skipped)


def _read_files(path: Path, options: LogOptions, skipped: list[Skipped]) -> Iterator[Reading]:
    """A text file without a header is read last, with that of the others, if they agree on one that fits."""
    headers = SharedHeaders()
    yield from read_each(path, lambda file: _read(file, options, skipped, headers), "log", skipped)
    for file, table, note in headers.borrowers():
        with suppress(InputError):  # it stays skipped, for its lack of a header
            reading = assemble(table, file.source(), options)
            reading.log.notes = (note, *reading.log.notes)
            skipped[:] = [one for one in skipped if one.name != file.name]
            yield replace(reading, member=file.member)


def _of_frame(frame: Any, options: LogOptions) -> Reading:
    """A frame that is still as `Log.to_frame` made it needs no repair, and gets none."""
    if "log_digest" in frame.attrs and options == log_options(None, None, "auto", None, None):
        with suppress(InputError, TypeError):
            log = Log(**{name: frame[name] for name in COLUMNS if name in frame})
            if log._digest == frame.attrs["log_digest"]:
                return Reading(log, None, {}, {})
    return assemble(frames.read_table(frame), None, options)


def _read(file: File, options: LogOptions, skipped: list[Skipped], headers: SharedHeaders) -> list[Reading]:
    found: Table | Mapping[str, Table]
    if file.format == "csv":
        found = _text_table(file, options.columns, headers)
    elif file.format == "excel":
        found = workbook.read_table(file.content, options.columns, options.sheet)
    else:
        found = read_binary(file, options.columns)
    if isinstance(found, Table):
        readings = [assemble(found, file.source(), options)]
    else:
        readings = _read_records(found, file.source(), options, skipped)
    for reading in readings:
        reading.log.notes += tuple(unused_sheet(options.sheet, file.format))
    packing = {"compression": "gzip"} if file.is_packed else {}
    return [
        replace(reading, layout={**packing, **reading.layout}, member=file.member) for reading in readings
    ]


def _read_records(
    tables: Mapping[str, Table], file: Source, options: LogOptions, skipped: list[Skipped]
) -> list[Reading]:
    readings, causes = [], dict[tuple[str, str | None], list[str]]()
    for label, table in tables.items():
        # The store tells sources apart by their hashes.
        sha256 = hashlib.sha256(f"{file.sha256} {label}".encode()).hexdigest()
        try:
            readings.append(assemble(table, Source(f"{file.name}:{label}", sha256, file.format), options))
        except InputError as error:
            causes.setdefault((error.cause, error.remedy), []).append(label)
    if not readings:
        (cause, remedy), labels = max(causes.items(), key=lambda entry: len(entry[1]))
        raise InputError(f"no record can be read as a log; {labels[0]}: {cause}", remedy=remedy)
    for (cause, remedy), labels in causes.items():
        why = InputError(cause, remedy=remedy)
        skipped.append(Skipped(f"{abridged(labels)} of {file.name}", str(why), len(labels) > 1))
    return readings


def _text_table(file: File, named: Mapping[str, str], shared: SharedHeaders) -> Table:
    text = normalise(file.content)
    check_lines(text.data)
    head = text.data[:_HEAD_BYTES].decode(errors="replace")
    if re.search(r"\nZCURVE\w*\tTABLE", head):  # Gamry's, among tables that would pass for logs
        raise HoldsSpectrum.error()
    announced = _ANNOUNCED.search(head[:200])
    skipped = max(int(announced[1]) - HEAD_LINES // 2, 0) if announced else 0
    lines, log = head.split("\n", skipped + HEAD_LINES)[skipped : skipped + HEAD_LINES], log_kind(named)
    # A spectrum's table ends the search too, and is refused when its columns are chosen.
    kind = log._replace(score=lambda headers: 1.0 if find_frequencies(headers) else log.score(headers))
    layout = next(find_tables(lines, kind), None)
    if not (layout and layout.is_complete) and _mentions_impedance(head):
        raise HoldsSpectrum.error()
    if layout is None:
        shared.bare.append((file, lines[0].rstrip("\r")))
        raise no_table([""] * skipped + lines, log)
    layout = layout._replace(header_line=layout.header_line + skipped, first_line=layout.first_line + skipped)
    if layout.is_complete and not find_frequencies(layout.headers):
        shared.layouts[file.name] = layout
    return table_at(text, layout, "time")


def _mentions_impedance(text: str) -> bool:
    return bool(re.search(r"(?i)freq|\bhz\b", text) and re.search(r"(?i)z_?re|z'|re\(z|impedance", text))
