"""What `validate` and `tune` work on: files, stored runs, or drives in the loop."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa

from charkit.errors import InputError, require_type
from charkit.lab.events import Events
from charkit.lab.inputs import PathLike, ReadOptions, as_list, one_each, read_logs
from charkit.lab.lab import Lab
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.store import runs
from charkit.store.cells import Row
from charkit.store.database.transactions import transaction
from charkit.store.runs import find_drive, save_drive
from charkit.store.selection import Group, runs_to_validate, soc0_of
from charkit.virtual.drive_cycle import speed_traces
from charkit.virtual.drive_cycle.drive import Drive, drive
from charkit.virtual.drive_cycle.vehicle import Vehicle


class Case(NamedTuple):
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


@dataclass(frozen=True)
class Request:
    """The keywords that choose the cases, each as a list, and those that say how files are read."""

    reading: ReadOptions
    files: list[Any]
    run_ids: list[int]
    drives: list[PathLike]
    soh: list[float]
    vehicle: list[Any]
    soc0: list[float | None]
    capacity_ah: list[float | None]

    @classmethod
    def take_from(cls, options: dict[str, Any], **more: Any) -> "Request":
        """Removes them from a job's other keywords."""
        lists = (as_list(options.pop(one.name, more.get(one.name))) for one in fields(cls)[1:])
        return cls(ReadOptions.take_from(options), *lists)

    def refuse(self, names: Sequence[str], reason: str) -> None:
        for name in names:
            if name in self.reading.given() or getattr(self, name, None):
                remedy = "leave it out"
                raise InputError(f"{'a log' if name == 'files' else f'`{name}`'} {reason}", remedy=remedy)


def gather(
    lab: Lab, asked: Request, stored: Row, params: ParameterSet, sensors: Sensors | None
) -> list[Case]:
    """Each trace at each SOH; or the files and then the stored runs, which by default are the set's own."""
    require_type("sensors", sensors := sensors or Sensors(), Sensors, "write charkit.Sensors(...)")
    if asked.drives:
        asked.refuse(
            ("files", "run_ids", "capacity_ah", "sheet", "sign", "profile"), "does not go with `drives`"
        )
        return [Case(one, sensors) for one in _drives(asked, params, lab._events)]
    asked.refuse(("soh", "vehicle"), "applies to `drives`, and none is given")
    found = [Case(log, sensors) for log in read_logs(asked.files, asked.reading, lab._events)]
    if asked.run_ids or not asked.files:
        found += _from_store(lab, stored, asked.run_ids, sensors)
    socs = one_each("soc0", asked.soc0, [one.soc0 for one in found])
    capacities_ah = one_each("capacity_ah", asked.capacity_ah, [one.capacity_ah for one in found])
    return [
        one._replace(soc0=soc, capacity_ah=ah)
        for one, soc, ah in zip(found, socs, capacities_ah, strict=True)
    ]


def _from_store(lab: Lab, stored: Row, run_ids: Sequence[int], given: Sensors) -> list[Case]:
    """Each with the first SOC that its bench counted, and that bench's sensors."""
    with transaction(lab.db) as connection:
        if run_ids:
            chosen = runs.runs_of_cell(connection, stored["cell"], run_ids)
        elif not (chosen := runs_to_validate(connection, stored)):
            raise InputError(
                f"the bench has made no validation run to go with set {stored['id']}",
                remedy='name a file, a stored run (`run_ids`) or a speed trace (`drives="urban"`), or make a '
                'run with `lab.run("dst")`',
            )
        overrides = {name: value for name, value in vars(given).items() if value is not None}
        cases = []
        for run in chosen:
            truth = find_drive(connection, run["id"]) or {"soc0": soc0_of(run, stored["capacity_ah"])}
            log, sensors = runs.load_run(connection, run["id"]), replace(Group([run]).sensors, **overrides)
            cases.append(Case(log, sensors, truth["soc0"], truth.get("capacity_ah")))
        return cases


def _drives(asked: Request, params: ParameterSet, events: Events) -> list[Drive]:
    settings: dict[str, Any] = {}
    for name, values in (("soc0", asked.soc0), ("temperature_c", as_list(asked.reading.temperature_c))):
        if len(values) > 1:
            cause = f"`{name}` is given {len(values)} times, but holds for all drives"
            raise InputError(cause, remedy="give it once")
        settings |= {name: values[0]} if values else {}
    if all(name in speed_traces.NAMES for name in asked.drives):
        asked.refuse(("columns", "units"), "applies to files, and none is named")
    for vehicle in asked.vehicle:
        if not isinstance(vehicle, Mapping):
            require_type("`vehicle`", vehicle, Vehicle, "a dict of its values will do too")
        settings["vehicle"] = vehicle if isinstance(vehicle, Vehicle) else Vehicle._of(vehicle)
    traces = [_trace(os.fspath(name), asked.reading, events) for name in asked.drives]
    return [drive(params, trace, soh, **settings) for trace in traces for soh in as_list(asked.soh or [None])]


def _trace(name: str, reading: ReadOptions, events: Events) -> speed_traces.Trace:
    from charkit.formats.speed_trace import read_speed

    if name in speed_traces.NAMES:
        return speed_traces.bundled_trace(name)
    if name.isalpha() and not os.path.exists(name):  # noqa: PTH110, as Path.exists raises on a long name
        remedy = f"name a file, or one of: {', '.join(speed_traces.NAMES)}"
        raise InputError(f"unknown speed trace {name!r}", remedy=remedy)
    path, columns = Path(name), reading.columns or {}
    time_s, speed_m_per_s, notes = read_speed(path, columns=columns, units=reading.units or {})
    events.warn(notes, path.name)
    chosen = f" ({columns['speed']})" if "speed" in columns else ""
    return speed_traces.make_trace(path.name + chosen, time_s, speed_m_per_s)
