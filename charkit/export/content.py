"""What goes into an export, what its files say of that, and what comes of it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from charkit._notebook import Tabular
from charkit._version import __version__
from charkit.estimators.tuning import Tuning
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors

SIGN = "charge-positive"
_UNITS = {"_per_v": "1/V", "_ah": "Ah", "_ohm": "ohm", "_v": "V", "_s": "s", "_a": "A", "_c": "degC"}


@dataclass(frozen=True)
class Stage:
    """A set, with what a database keeps beside it."""

    params: ParameterSet
    set_id: int | None = None
    created_at: str | None = None
    tunings: Sequence[Mapping[str, Any]] = ()  # as `schema.StoredTuning`, oldest first
    chosen: Mapping[str, Tuning] = field(default_factory=dict)  # for the exported filters, by method

    def tuning(self, method: str) -> Tuning:
        return self.chosen.get(method) or Tuning()


@dataclass(frozen=True)
class Content:
    """One cell's sets, oldest first."""

    stages: Sequence[Stage]
    cell: str | None = None
    rated_capacity_ah: float | None = None
    sensors: Sensors | None = None  # of the exported filters


@dataclass(frozen=True, kw_only=True)
class Dropped:
    """A part of the model that the target lacks, and by how much the voltage differs for it."""

    part: str
    rms_v: float
    max_v: float
    soh: float | None  # of the set

    def __str__(self) -> str:
        return f"{self.part}: {1e3 * self.rms_v:.2f} mV RMS, {1e3 * self.max_v:.2f} mV at most"


class Rendered(NamedTuple):
    """`files` is by name; the first is the main one."""

    files: Mapping[str, bytes]
    dropped: Sequence[Dropped] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Export(Tabular):
    """What an export wrote.

    Attributes
    ----------
    format : str
    files : tuple of Path
        The main file first.
    dropped : tuple of Dropped
        Each `part` of the model that the target lacks, with its `rms_v` and `max_v` on a standard load.
    notes : tuple of str
    """

    format: str
    files: tuple[Path, ...]
    dropped: tuple[Dropped, ...]
    notes: tuple[str, ...]


def unit_of(name: str) -> str:
    """Of a parameter, a state or an axis; 1 for a plain number."""
    return next((unit for ending, unit in _UNITS.items() if name.endswith(ending)), "1")


def heading(content: Content) -> str:
    return f"Exported by charkit {__version__}" + (f" for cell {content.cell}." if content.cell else ".")


def summary(stage: Stage) -> str:
    params = stage.params
    facts = [
        f"set {stage.set_id}" if stage.set_id else "",
        f"{params.capacity_ah:.4g} Ah",
        f"SOH {params.soh:.3f}" if params.soh else "",
        "" if params.temperature_c is None else f"{params.temperature_c:.1f} °C",
        f"R0 and {params.rc_pairs} RC pair{'s' * (params.rc_pairs != 1)}",
    ]
    return ", ".join(filter(None, facts))


def fit_notes(stage: Stage) -> list[str]:
    origin = stage.params.provenance
    texts = dict.fromkeys([*origin.notes, *map(str, origin.flags)] if origin else [])
    return [f"Note: {text}." for text in texts]


def description(content: Content, dropped: Iterable[Dropped] = ()) -> list[str]:
    """Of an export of one set."""
    (stage,) = content.stages
    losses = (f"Dropped {one}." for one in dropped)
    return [heading(content), f"It holds {summary(stage)}.", *losses, *fit_notes(stage)]
