"""The spectra that an `eis` command is given, from files and from the store, and what their cell knows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa

from charkit.cli.options import How
from charkit.cli.terminal import warn_all
from charkit.errors import InputError, require_fraction
from charkit.formats.spectra.columns import Wishes
from charkit.formats.spectra.read import Found, find_spectra
from charkit.model.data.notes import summarised
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.spectrum import Spectrum
from charkit.store import cells, sets
from charkit.store.database.transactions import Location, transaction
from charkit.store.spectra import save_spectrum, spectra_of_cell

_OPTIONS = {"soc": "soc", "soh": "soh", "temperature_c": "temperature"}


class Entry(NamedTuple):
    spectrum: Spectrum
    cell: str | None  # its name in the store
    stored_id: int | None = None

    def save(self, connection: sa.Connection) -> int:
        assert self.cell
        return self.stored_id or save_spectrum(
            connection, cells.ensure_cell(connection, self.cell)["id"], self.spectrum
        )


@dataclass
class Taken:
    entries: list[Entry] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)

    def by_cell(self) -> dict[str | None, list[Entry]]:
        groups: dict[str | None, list[Entry]] = {}
        for entry in self.entries:
            groups.setdefault(entry.cell, []).append(entry)
        return groups


class Known(NamedTuple):
    """What the store has of a cell: its rating, and its sets that were fitted to logs, oldest first."""

    rated_ah: float | None = None
    fitted: Sequence[tuple[int, ParameterSet]] = ()

    def capacity_for(self, spectra: Sequence[Spectrum]) -> float | None:
        """What an SOH is a share of; for spectra without one, the capacity that was found last."""
        if self.fitted and all(one.soh is None for one in spectra):
            return self.fitted[-1][1].capacity_ah
        return self.rated_ah

    def nearest(self, capacity_ah: float | None) -> tuple[int, ParameterSet] | None:
        return min(
            reversed(self.fitted),
            key=lambda one: abs(one[1].capacity_ah - capacity_ah) if capacity_ah else 0.0,
            default=None,
        )


def known_of(db: Location, cell: str | None) -> Known:
    if cell is None:
        return Known()
    with transaction(db, write=True) as connection:  # so that a new database is no error
        known = Known()
        for found in cells.list_cells(connection, cell):
            own = [(row["id"], sets.read_set(connection, row)) for row in sets.of_logs(connection, cell)]
            known = Known(found["rated_capacity_ah"], own)
        connection.rollback()
    return known


def gather(
    files: Sequence[Path],
    ids: Sequence[int],
    cell: str | None,
    db: Location,
    given: Mapping[str, list[float] | None],
    how: How,
) -> Taken:
    """Reports what was repaired or assumed. The cells of one table are stored as CELL/1, CELL/2, ..."""
    if cell is None and (ids or not files):
        raise InputError("name files with spectra, or a cell that has stored ones (--cell NAME)")
    if not files and how.given():
        raise InputError("the options for reading do not change stored spectra; name the files again")
    parts = _read(files, Wishes(**how.settled("spectrum")))
    stored: dict[Spectrum, int] = {}
    if cell is not None and (ids or not files):
        with transaction(db) as connection:
            stored, left_out = spectra_of_cell(connection, cell, ids)
        parts.append(Found(list(stored), left_out))
    spectra = [one for part in parts for one in part.spectra]
    taken = Taken(skipped=[cause for part in parts for cause in part.skipped])
    if not spectra:
        raise InputError(f"none of the {len(files)} files holds a spectrum; " + taken.skipped[0])
    changed = _with_conditions(spectra, [len(part.spectra) for part in parts], given)
    several = len({one.cell for one in spectra} - {None}) > 1
    for before, one in zip(spectra, changed, strict=True):
        name = f"{cell}/{one.cell}" if cell and several and one.cell else cell
        if name:
            cells.check_name(name)
        taken.entries.append(Entry(one, name, stored.get(before)))
    warn_all([*taken.skipped, *summarised([(one.name, one.notes) for one in changed])])
    return taken


def _read(files: Sequence[Path], wishes: Wishes) -> list[Found]:
    """Of several files, one that holds no spectrum is skipped. A wrong path is the command's fault."""
    parts = []
    for path in files:
        try:
            parts.append(find_spectra(path, wishes))
        except InputError as error:
            if len(files) == 1 or not path.exists():
                raise
            cause = str(error).removeprefix(f"{path.name}: ")
            parts.append(Found(skipped=[f"{path.name} was skipped: {cause}"]))
    _tell_apart(files, parts)
    return parts


def _tell_apart(files: Sequence[Path], parts: Sequence[Found]) -> None:
    """Spectra of one name in different folders are named with their folder."""
    homes: dict[str, set[Path]] = {}
    for path, part in zip(files, parts, strict=True):
        for one in part.spectra:
            homes.setdefault(one.name, set()).add(path)
    for path, part in zip(files, parts, strict=True):
        for one in part.spectra:
            if len(homes[one.name]) > 1:
                one.name = (
                    (path.parent if one.name.startswith(path.name) else path).joinpath(one.name).as_posix()
                )


def _with_conditions(
    spectra: Sequence[Spectrum], counts: Sequence[int], given: Mapping[str, list[float] | None]
) -> list[Spectrum]:
    """`counts` are the spectra of each file. What a spectrum knows itself stands."""
    changed = list(spectra)
    for key, values in given.items():
        option = _OPTIONS[key]
        for value in values if values and key == "soc" else ():
            require_fraction("--soc", value)
        for n, value in enumerate(_for_each(option, values, counts) if values else ()):
            if (own := getattr(changed[n], key)) is None:
                changed[n] = changed[n].at(**{key: value})
            elif own != value:
                remedy = f"; --column {option}=none ignores a file's"
                changed[n].notes += (f"it has its own {key} of {own:.4g}, so --{option} is not used{remedy}",)
    return changed


def _for_each(option: str, values: Sequence[float], counts: Sequence[int]) -> Sequence[float]:
    if len(values) == 1:
        return [values[0]] * sum(counts)
    if len(values) == len(counts):
        return [value for value, count in zip(values, counts, strict=True) for _ in range(count)]
    if len(values) != sum(counts):
        raise InputError(
            f"--{option} is given {len(values)} times for {sum(counts)} "
            f"spectr{'a' if sum(counts) > 1 else 'um'}; "
            "give it once, once per file, or once per spectrum"
        )
    return values
