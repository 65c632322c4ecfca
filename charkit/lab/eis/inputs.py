"""The spectra that a job is given, from files and from the store, and what their cell knows."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa

from charkit._notebook import frame_names, is_frame
from charkit.errors import InputError, require_fraction, require_type
from charkit.formats.spectra.columns import SpectrumOptions
from charkit.formats.spectra.read import SpectrumReading, find_spectra
from charkit.lab.inputs import ReadOptions, as_list, is_path
from charkit.lab.lab import Lab
from charkit.model.data.notes import summarised
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.spectrum import Spectrum
from charkit.store import cells, sets
from charkit.store.database.transactions import Location, NothingStored, transaction
from charkit.store.spectra import save_spectrum, spectra_of_cell

_COLUMNS = {"soc": "soc", "soh": "soh", "temperature_c": "temperature"}  # of the conditions that can be given
CHOICES = ("spectrum_ids", *_COLUMNS)  # the keywords that `gather` takes, beside those of reading


class Entry(NamedTuple):
    spectrum: Spectrum
    cell: str | None  # its name in the store
    stored_id: int | None = None

    def save(self, connection: sa.Connection) -> int:
        assert self.cell
        return self.stored_id or save_spectrum(
            connection, cells.ensure_cell(connection, self.cell)["id"], self.spectrum
        )


class Gathered(NamedTuple):
    by_cell: dict[str | None, list[Entry]]
    skipped: list[str]


class CellData(NamedTuple):
    """What the store has of a cell: its rating, and its sets that were fitted to logs, oldest first."""

    rated_ah: float | None = None
    fitted: Sequence[tuple[int, ParameterSet]] = ()

    def capacity_for(self, spectra: Sequence[Spectrum]) -> float | None:
        """What an SOH is a share of; for spectra without one, the capacity that was found last."""
        if self.fitted and all(one.soh is None for one in spectra):
            return self.fitted[-1][1].capacity_ah
        return self.rated_ah

    def nearest(self, capacity_ah: float | None) -> tuple[int, ParameterSet] | None:
        newest_first = self.fitted[::-1] if capacity_ah else self.fitted[-1:]
        return min(newest_first, key=lambda one: abs(one[1].capacity_ah - (capacity_ah or 0.0)), default=None)


def cell_data(db: Location, cell: str | None) -> CellData:
    if cell is not None:
        with suppress(NothingStored), transaction(db) as connection:
            for found in cells.list_cells(connection, cell):
                own = [(row["id"], sets.read_set(connection, row)) for row in sets.of_logs(connection, cell)]
                return CellData(found["rated_capacity_ah"], own)
    return CellData()


def gather(lab: Lab, cell: str | None, files: Sequence[Any], options: dict[str, Any]) -> Gathered:
    """Removes the keywords that it uses from `options`. The cells of one table become CELL/1, CELL/2, ..."""
    given = {key: as_list(options.pop(key, None)) for key in _COLUMNS}
    ids, reading = as_list(options.pop("spectrum_ids", None)), ReadOptions.take_from(options)
    if cell is None and (ids or not files):
        raise InputError("name files with spectra, or a cell that has stored ones (`cell`)")
    if reading.given() and all(isinstance(one, Spectrum) for one in files):
        remedy = "name the files again"
        raise InputError("the options for reading do not change stored spectra", remedy=remedy)
    parts = _read(files, SpectrumOptions(**reading.settled("spectrum")))
    stored: dict[Spectrum, int] = {}
    if cell is not None and (ids or not files):
        with transaction(lab.db) as connection:
            stored, left_out = spectra_of_cell(connection, cell, ids)
        parts.append(SpectrumReading(list(stored), left_out))
    spectra = [one for part in parts for one in part.spectra]
    gathered = Gathered({}, [cause for part in parts for cause in part.skipped])
    if not spectra:
        raise InputError(f"none of the {len(files)} files holds a spectrum; " + gathered.skipped[0])
    changed = _with_conditions(spectra, [len(part.spectra) for part in parts], given)
    several = len({one.cell for one in spectra} - {None}) > 1
    for before, one in zip(spectra, changed, strict=True):
        name = f"{cell}/{one.cell}" if cell and several and one.cell else cell
        if name:
            cells.check_name(name)
        gathered.by_cell.setdefault(name, []).append(Entry(one, name, stored.get(before)))
    lab._events.warn([*gathered.skipped, *summarised([(one.name, one.notes) for one in changed])])
    return gathered


def _read(files: Sequence[Any], options: SpectrumOptions) -> list[SpectrumReading]:
    """Of several files, one that holds no spectrum is skipped. A wrong path is the caller's fault."""
    parts, by_path = [], {}
    for source, name in frame_names(files):
        if is_frame(source):
            parts.append(find_spectra(source, options, name))
        elif not is_path(source):
            require_type("each spectrum", source, Spectrum, "a path or a pandas DataFrame will do too")
            parts.append(SpectrumReading([copy(source)]))  # since it may get notes
        else:
            try:
                parts.append(find_spectra(path := Path(source), options))
                by_path[path] = parts[-1]
            except InputError as error:
                if len(files) == 1 or not path.exists():
                    raise
                cause = InputError(error.cause, remedy=error.remedy)
                parts.append(SpectrumReading(skipped=[f"{path.name} was skipped: {cause}"]))
    _tell_apart(by_path)
    return parts


def _tell_apart(parts: Mapping[Path, SpectrumReading]) -> None:
    """Spectra of one name in different folders are named with their folder."""
    homes: dict[str, set[Path]] = {}
    for path, part in parts.items():
        for one in part.spectra:
            homes.setdefault(one.name, set()).add(path)
    for path, part in parts.items():
        for one in part.spectra:
            if len(homes[one.name]) > 1:
                home = path.parent if one.name.startswith(path.name) else path
                one.name = (home / one.name).as_posix()


def _with_conditions(
    spectra: Sequence[Spectrum], counts: Sequence[int], given: Mapping[str, list[float]]
) -> list[Spectrum]:
    """`counts` are the spectra of each file. What a spectrum knows itself stands."""
    changed = list(spectra)
    for key, values in given.items():
        for value in values if key == "soc" else ():
            require_fraction("`soc`", value)
        for n, value in enumerate(_for_each(key, values, counts) if values else ()):
            if (own := getattr(changed[n], key)) is None:
                changed[n] = changed[n].at(**{key: value})
            elif own != value:
                remedy = f"""; `columns={{"{_COLUMNS[key]}": "none"}}` ignores a file's"""
                changed[n].notes += (f"it has its own {key} of {own:.4g}, so `{key}` is not used{remedy}",)
    return changed


def _for_each(key: str, values: Sequence[float], counts: Sequence[int]) -> Sequence[float]:
    if len(values) == 1:
        return [values[0]] * sum(counts)
    if len(values) == len(counts):
        return [value for value, count in zip(values, counts, strict=True) for _ in range(count)]
    if len(values) != sum(counts):
        raise InputError(
            f"`{key}` is given {len(values)} times for {sum(counts)} "
            f"spectr{'a' if sum(counts) > 1 else 'um'}",
            remedy="give it once, once per file, or once per spectrum",
        )
    return values
