"""From the paths that `history` is given to check-ups."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from charkit.errors import InputError
from charkit.fitting.history import Checkup
from charkit.formats.files.content import is_folder
from charkit.formats.files.members import _SYSTEM, _natural
from charkit.formats.logs.read import read_collection
from charkit.formats.logs.read_options import make_request


class Gathered(NamedTuple):
    checkups: list[Checkup]
    unread: list[tuple[Checkup, str]]  # with no logs, and the cause
    notes: list[tuple[Checkup, str]]


def gather(paths: Sequence[Path], temperatures: Sequence[float | None], **how: Any) -> Gathered:
    """A file is a check-up, and so is each log in a zip, and each file and sub-folder of a folder."""
    found = Gathered([], [], [])
    for path, temperature_c in zip(paths, temperatures, strict=True):
        # A wrong option or path is the command's fault, and no check-up's.
        make_request(how["columns"], how["units"], how["sign"], how["sheet"], temperature_c)
        for entry in _entries(path):
            _add(found, entry, temperature_c=temperature_c, **how)
    if (
        len(flat := [path for path in paths if is_folder(path) and not any(map(is_folder, _entries(path)))])
        > 1
    ):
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
        entries = [entry for entry in path.iterdir() if not _SYSTEM.search(entry.name)]
    except OSError as error:
        raise InputError(f"{path}: it cannot be opened ({error.strerror}); check the path") from None
    if not entries:
        raise InputError(f"{path}: the folder holds no files; name one with check-ups in it")
    return sorted(entries, key=lambda entry: (_natural(entry.name), entry.name))


def _add(found: Gathered, entry: Path, **how: Any) -> None:
    try:
        collection = read_collection(entry, **how)
    except InputError as error:
        found.unread.append((Checkup(entry.name, ()), str(error)))
        return
    logs = [reading.log for reading in collection.readings]
    whole = Checkup(entry.name, logs)
    checkups = [whole] if is_folder(entry) else [Checkup(log.name, [log]) for log in logs]
    found.checkups.extend(checkups)
    for skipped in collection.skipped:
        name, unreadable, cause = skipped.partition(" was skipped: ")
        if unreadable and not is_folder(entry):
            found.unread.append((Checkup(name, ()), cause))
        else:
            found.notes.append((whole, skipped))
    found.notes.extend(
        (one, f"{log.name}: {note}") for one in checkups for log in one.logs for note in log.notes
    )
