"""What a batch is to do: files, gathered into the check-ups of cells."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from charkit.errors import InputError

FIT, VALIDATION = "fit", "validation"


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A row of a manifest. From `cell` on, the fields are its columns."""

    path: Path
    label: str  # the path as it is shown
    place: str = ""  # in the manifest
    named_c: float | None = None  # a temperature that the path tells

    cell: str
    checkup: str = ""
    purpose: str = FIT
    type: str | None = None
    temperature_c: float | None = None
    soc0: float | None = None
    capacity_ah: float | None = None
    rated_ah: float | None = None
    profile: Path | None = None
    sheet: str | None = None
    used_for: str | None = None  # the fit's role
    weight: float | None = None
    window_s: str | None = None  # as FROM:TO
    steps: str | None = None

    @property
    def celsius(self) -> float | None:
        """The cell's temperature, if the file measures none."""
        return self.named_c if self.temperature_c is None else self.temperature_c

    @property
    def location(self) -> Path:
        """A link is not followed, since several check-ups may link to one file."""
        return self.path.parent.resolve() / self.path.name

    @property
    def line(self) -> str:
        return self.place.rpartition(", ")[2]


@dataclass(eq=False)
class Checkup:
    cell: str
    name: str
    capacity_ah: float | None = None
    fitted: list[Entry] = field(default_factory=list)
    validated: list[Entry] = field(default_factory=list)

    def __str__(self) -> str:
        return f"{self.cell}, {self.name}" if self.name else self.cell


@dataclass(eq=False)
class Cell:
    name: str
    type: str
    rated_ah: float | None
    checkups: list[Checkup] = field(default_factory=list)  # oldest first


def cells_of(
    entries: Sequence[Entry], kind: str, rated_ah: float | None, capacity_ah: float | None
) -> list[Cell]:
    """In the order in which they first come. The other arguments stand in where the entries say nothing."""
    cells = []
    for name, own in grouped(entries, "cell").items():
        groups = grouped(own, "checkup")
        if len(groups) > 1 and all(entry.purpose == VALIDATION for entry in groups.get("", ())):
            loose = groups.pop("", [])
            groups[next(reversed(groups))] += loose
        cell = Cell(name, _agreed(own, "type", "cell") or kind, _agreed(own, "rated_ah", "cell") or rated_ah)
        for label, group in groups.items():
            size_ah, by = _agreed(group, "capacity_ah", "check-up") or capacity_ah, grouped(group, "purpose")
            cell.checkups.append(Checkup(name, label, size_ah, by.get(FIT, []), by.get(VALIDATION, [])))
        cells.append(cell)
    return cells


def grouped(items: Iterable[Any], key: str) -> dict[str, list[Any]]:
    groups: dict[str, list[Any]] = {}
    for item in items:
        groups.setdefault(getattr(item, key), []).append(item)
    return groups


def _agreed(entries: Sequence[Entry], column: str, whole: str) -> Any:
    given = [entry for entry in entries if getattr(entry, column) is not None]
    for entry in given:
        if (value := getattr(entry, column)) != (first := getattr(given[0], column)):
            cause = f"{column} is {value!r}, but {first!r} in {given[0].line}"
            raise InputError(cause, source=entry.place, remedy=f"a {whole} has one")
    return getattr(given[0], column) if given else None
