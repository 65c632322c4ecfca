"""From a folder with a folder for each cell to a batch's entries."""

import os
from dataclasses import replace
from pathlib import Path, PurePath

from charkit.batch import path_names
from charkit.batch.plan import FIT, VALIDATION, Entry
from charkit.errors import InputError
from charkit.formats.files.members import SYSTEM_FILES, natural_key
from charkit.store.cells import check_name

_NO_DATA = {
    *(".pdf", ".doc", ".docx", ".ppt", ".pptx", ".md", ".html", ".png", ".jpg", ".jpeg", ".svg", ".gif"),
    *(".py", ".m", ".ipynb", ".toml", ".db", ".db-wal", ".db-shm", ".db-journal", ".bak", ".lock", ".lnk"),
}


def read_folder(root: Path) -> tuple[list[Entry], list[str]]:
    """The entries, with each cell's check-ups oldest first; and what was left out or assumed."""
    by_cell: dict[str, list[Entry]] = {}
    found, no_data, no_cell = [], [], []
    for path in _files(root):
        label = path.relative_to(root).as_posix()
        if path.suffix.lower() in _NO_DATA or path.stem.lower() == "readme":
            no_data.append(label)
        elif entry := _entry(root, path):
            found.append(entry)
        else:
            no_cell.append(label)
    # In lower case, a cell that is named P10 is not taken for a temperature.
    paths = [PurePath(one.label.replace(one.cell, one.cell.lower())) for one in found]
    for entry, celsius in zip(found, path_names.temperatures_in(paths), strict=True):
        by_cell.setdefault(entry.cell, []).append(replace(entry, named_c=celsius))
    if not by_cell:
        raise InputError(
            "it has no folder of a cell with files in it",
            source=root,
            remedy="lay them out as CELL/FILE or CELL/CHECKUP/FILE, or list them in a manifest",
        )
    notes = [
        f"{_some(labels)} left out, as {why}"
        for labels, why in ((no_data, "no measurement"), (no_cell, "not in a cell's folder"))
        if labels
    ]
    return [
        one for cell in sorted(by_cell, key=natural_key) for one in _arranged(by_cell[cell], notes)
    ], notes


def _files(root: Path) -> list[Path]:
    """Linked folders are followed, each once."""

    def refuse(error: OSError) -> None:
        raise InputError(
            f"it cannot be opened ({error.strerror})", source=error.filename, remedy="check its permissions"
        )

    found, seen = [], set()
    for parent, folders, files in os.walk(root, onerror=refuse, followlinks=True):
        if (real := Path(parent).resolve()) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not SYSTEM_FILES.search(name))
        found += [Path(parent, name) for name in files if not SYSTEM_FILES.search(name)]
    return sorted(found, key=lambda path: (natural_key(path.as_posix()), path))


def _entry(root: Path, path: Path) -> Entry | None:
    """Folders of a temperature or of a kind of test may stand anywhere. The others are cell and check-up."""
    *folders, file = path.relative_to(root).parts
    named: list[str] = []
    for folder in folders:
        passed = path_names.is_condition(folder) if named else path_names.in_degrees(folder)
        if not passed and not path_names.is_kind_of_test(folder):
            named.append(folder)
    if not named:
        return None
    try:
        check_name(named[0])
    except InputError as error:
        raise InputError(f"the folder {error}", source=root) from None
    about_test = [name for name in (*folders, file) if name != named[0]]
    return Entry(
        path=path,
        label=path.relative_to(root).as_posix(),
        cell=named[0],
        checkup=named[1] if named[1:] and not path_names.is_drive(named[1]) else "",
        purpose=VALIDATION if any(map(path_names.is_drive, about_test)) else FIT,
    )


def _arranged(entries: list[Entry], notes: list[str]) -> list[Entry]:
    loose = [one for one in entries if not one.checkup and one.purpose == FIT]
    if path_names.are_repeats([one.path.name for one in loose]):
        numbers = {path_names.number_of(one.path.name) for one in loose}
        notes.append(
            f"{loose[0].cell}: its files are taken as {len(numbers)} check-ups, by the numbers in their "
            "names; to fit them as one, put them in a folder that names the check-up"
        )
        entries = [
            replace(one, checkup=number)
            if not one.checkup and (number := path_names.number_of(one.path.name)) in numbers
            else one
            for one in entries
        ]
    fitted = {one.checkup for one in entries if one.purpose == FIT}
    # Drive cycles are fitted where there is nothing else. Loose ones go with the latest check-up.
    entries = [
        replace(one, purpose=FIT) if one.checkup not in fitted and (one.checkup or not fitted) else one
        for one in entries
    ]
    return sorted(entries, key=lambda one: path_names.age_order(one.checkup))


def _some(labels: list[str]) -> str:
    return f"{labels[0]} is" if len(labels) == 1 else f"{labels[0]} and {len(labels) - 1} more are"
