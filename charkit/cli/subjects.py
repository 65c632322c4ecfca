"""What `validate` and `tune` work on: files, stored runs, or drives in the loop."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa

from charkit.cli import options
from charkit.cli.assignments import assigned
from charkit.cli.terminal import warn_all
from charkit.errors import InputError
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.store import runs
from charkit.store.cells import Row
from charkit.store.database.transactions import Location, transaction
from charkit.store.drives import find_drive, save_drive
from charkit.store.selection import Group, runs_to_validate, soc0_of
from charkit.virtual.drive_cycle import speed_traces
from charkit.virtual.drive_cycle.drive import Drive, drive
from charkit.virtual.drive_cycle.vehicle import Vehicle


class Subject(NamedTuple):
    """`soc0` and `capacity_ah` are the truth, where it is known from elsewhere than the source."""

    source: Log | Drive
    sensors: Sensors
    soc0: float | None = None
    capacity_ah: float | None = None

    @property
    def log(self) -> Log:
        return self.source.log if isinstance(self.source, Drive) else self.source

    def save(self, connection: sa.Connection, stored: Row, purpose: str) -> int:
        if isinstance(self.source, Drive):
            return save_drive(connection, stored, self.source)
        return runs.save_run(connection, stored["cell_id"], self.source, purpose)[0]


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options that choose the subjects, under their own names."""

    files: list[Path] | None
    run: list[int] | None
    drive: list[str] | None
    soh: list[float] | None = None
    vehicle: list[str] | None
    soc0: list[float] | None
    capacity: list[float] | None
    how: options.How
    temperature: list[float] | None

    def refuse(self, names: Sequence[str], reason: str) -> None:
        for name in names:
            if name in self.how.given() or getattr(self, name, None):
                raise InputError(f"{'a log' if name == 'files' else f'--{name}'} {reason}; leave it out")


def gather(
    asked: Request, db: Location, stored: Row, params: ParameterSet, sensors: Sensors
) -> list[Subject]:
    """Each trace at each SOH; or the files and then the stored runs, which by default are the set's own."""
    if asked.drive:
        asked.refuse(("files", "run", "capacity", "sheet", "sign", "profile"), "does not go with --drive")
        return [Subject(one, sensors) for one in _drives(asked, asked.drive, params)]
    asked.refuse(("soh", "vehicle"), "applies to --drive, and none is given")
    logs = options.read_logs(asked.files or [], asked.how, asked.temperature)
    found = [Subject(log, sensors) for log in logs]
    if asked.run or not asked.files:
        found += _from_store(db, stored, asked.run, sensors)
    socs = _for_each("--soc0", asked.soc0, [one.soc0 for one in found])
    capacities_ah = _for_each("--capacity", asked.capacity, [one.capacity_ah for one in found])
    return [
        one._replace(soc0=soc, capacity_ah=ah)
        for one, soc, ah in zip(found, socs, capacities_ah, strict=True)
    ]


def _for_each(option: str, given: list[float] | None, known: list[float | None]) -> Sequence[float | None]:
    if given and len(given) not in (1, len(known)):
        raise InputError(
            f"{option} is given {len(given)} times for {len(known)} files; give it once, or once per file"
        )
    return [given[n % len(given)] for n in range(len(known))] if given else known


def _from_store(db: Location, stored: Row, run_ids: Sequence[int] | None, given: Sensors) -> list[Subject]:
    """Each with the first SOC that its bench counted, and that bench's sensors."""
    with transaction(db) as connection:
        if run_ids:
            chosen = runs.runs_of_cell(connection, stored["cell"], run_ids)
        elif not (chosen := runs_to_validate(connection, stored)):
            raise InputError(
                f"the bench has made no validation run to go with set {stored['id']}; name a file, a stored "
                "run (--run ID) or a speed trace (--drive urban), or make a run with `charkit run dst`"
            )
        overrides = {name: value for name, value in vars(given).items() if value is not None}
        subjects = []
        for run in chosen:
            truth = find_drive(connection, run["id"]) or {"soc0": soc0_of(run, stored["capacity_ah"])}
            log, sensors = runs.load_run(connection, run["id"]), replace(Group([run]).sensors, **overrides)
            subjects.append(Subject(log, sensors, truth["soc0"], truth.get("capacity_ah")))
        return subjects


def _drives(asked: Request, names: Sequence[str], params: ParameterSet) -> list[Drive]:
    for option, values in (("--soc0", asked.soc0), ("--temperature", asked.temperature)):
        if values and len(values) > 1:
            raise InputError(f"{option} is given {len(values)} times, but holds for all drives; give it once")
    if all(name in speed_traces.NAMES for name in names):
        asked.refuse(("column", "unit"), "applies to files, and none is named")
    settings: dict[str, Any] = {
        "vehicle": Vehicle._of(assigned("--vehicle", asked.vehicle)),
        "soc0": asked.soc0[0] if asked.soc0 else 1.0,
        "temperature_c": asked.temperature[0] if asked.temperature else None,
    }
    found = [_trace(name, asked.how.column, asked.how.unit) for name in names]
    sohs: Sequence[float | None] = asked.soh or [None]
    return [drive(params, trace, soh, **settings) for trace in found for soh in sohs]


def _trace(name: str, columns: list[str] | None, units: list[str] | None) -> speed_traces.Trace:
    from charkit.formats.speed_trace import read_speed

    if name in speed_traces.NAMES:
        return speed_traces.bundled_trace(name)
    if name.isalpha() and len(name) < 100 and not Path(name).exists():
        raise InputError(
            f"unknown speed trace {name!r}; name a file, or one of: {', '.join(speed_traces.NAMES)}"
        )
    named = options.columns_and_units(columns, units)
    time_s, speed_m_per_s, notes = read_speed(path := Path(name), **named)
    warn_all(notes, path.name)
    chosen = f" ({named['columns']['speed']})" if "speed" in named["columns"] else ""
    return speed_traces.make_trace(path.name + chosen, time_s, speed_m_per_s)
