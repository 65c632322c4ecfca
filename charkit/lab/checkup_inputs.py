"""From what `history` is given to check-ups."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from charkit._notebook import FRAME
from charkit.errors import InputError
from charkit.fitting.history import Checkup
from charkit.formats.files.content import is_folder
from charkit.formats.files.members import SYSTEM_FILES, natural_key
from charkit.formats.logs.read import read_collection
from charkit.formats.logs.read_options import log_options
from charkit.lab.events import Events
from charkit.lab.inputs import ReadOptions, is_path, read_logs


class Gathered(NamedTuple):
    checkups: list[Checkup]
    unread: list[tuple[Checkup, str]]  # with no logs, and the cause
    notes: list[tuple[Checkup, str]]


def gather(sources: Sequence[Any], reading: ReadOptions, events: Events) -> Gathered:
    """A file is a check-up, and so is each log in a zip, and each file and sub-folder of a folder.

    So are a `Log`, a DataFrame, and a list of any of these.
    """
    found, settled = Gathered([], [], []), reading.settled("log")
    for n, (source, celsius) in enumerate(zip(sources, reading.temperatures(len(sources)), strict=True), 1):
        log_options(**settled, temperature_c=celsius)  # a wrong option is no check-up's fault
        if is_path(source):
            for entry in _entries(Path(source)):
                _add(found, entry, temperature_c=celsius, **settled)
        else:
            logs = read_logs(source, replace(reading, temperature_c=celsius), events, f"{FRAME} {n}")
            found.checkups.append(Checkup(logs[0].name if logs and logs[0].source else f"check-up {n}", logs))
    folders = [Path(source) for source in sources if is_path(source) and is_folder(Path(source))]
    if len(flat := [path for path in folders if not any(map(is_folder, _entries(path)))]) > 1:
        note = "each file in it is taken as a check-up; to fit each folder as one, name the folder above them"
        found.notes.append((Checkup(str(flat[0]), ()), note))
    first: dict[frozenset[str], Checkup] = {}
    for checkup in found.checkups:
        if (same := first.setdefault(checkup.digests, checkup)) is not checkup:
            found.notes.append((checkup, f"it has the same samples as {same.name}, and counts once"))
    return found._replace(checkups=list(first.values()))


def _entries(path: Path) -> list[Path]:
    try:
        if not is_folder(path):
            path.stat()
            return [path]
        entries = [entry for entry in path.iterdir() if not SYSTEM_FILES.search(entry.name)]
    except OSError as error:
        raise InputError(
            f"it cannot be opened ({error.strerror})", source=path, remedy="check the path"
        ) from None
    if not entries:
        raise InputError("the folder holds no files", source=path, remedy="name one with check-ups in it")
    return sorted(entries, key=lambda entry: (natural_key(entry.name), entry.name))


def _add(found: Gathered, entry: Path, **options: Any) -> None:
    try:
        collection = read_collection(entry, **options)
    except InputError as error:
        found.unread.append((Checkup(entry.name, ()), str(error)))
        return
    logs = [reading.log for reading in collection.readings]
    whole = Checkup(entry.name, logs)
    checkups = [whole] if is_folder(entry) else [Checkup(log.name, [log]) for log in logs]
    found.checkups.extend(checkups)
    for skipped in collection.skipped:
        if skipped.are_several or is_folder(entry):
            found.notes.append((whole, str(skipped)))
        else:
            found.unread.append((Checkup(skipped.name, ()), skipped.cause))
    found.notes.extend(
        (one, f"{log.name}: {note}") for one in checkups for log in one.logs for note in log.notes
    )
