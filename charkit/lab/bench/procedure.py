"""Starting and resuming a procedure from end to end: check, reserve, run, record."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple

import sqlalchemy as sa

from charkit.bench.bench_file import Bench, load_bench
from charkit.bench.clock import Clock, RealClock, VirtualClock
from charkit.bench.executor.journal import Outcome
from charkit.bench.executor.runner import Job, execute
from charkit.bench.executor.state import State
from charkit.bench.recipes.recipe import Values, make_plan
from charkit.bench.recipes.steps import Checkup, Op, Plan
from charkit.bench.safety import locks
from charkit.bench.safety.precheck import check_plan, require_accepted_risks
from charkit.bench.safety.signals import Stop, stop_on_signals
from charkit.bench.station import Station
from charkit.errors import InputError
from charkit.formats.files.toml import parse
from charkit.lab.bench.monitor import monitored, stoppable
from charkit.lab.events import Note
from charkit.lab.lab import Lab
from charkit.store import runs
from charkit.store.cells import Row, check_name, list_cells
from charkit.store.database.migrations import revisions
from charkit.store.database.transactions import Location, NothingStored, check_writable, transaction
from charkit.store.jobs import backlog, rows
from charkit.store.jobs.recorder import Recorder
from charkit.store.jobs.session import Session
from charkit.virtual.bench import VirtualBench
from charkit.virtual.cell import VirtualCell
from charkit.virtual.dry_run import cell_like, rehearse

_FORECAST_SAMPLE_S = 120.0  # coarse enough to forecast days in a second or two
_SOUND_C = (-100.0, 200.0)  # a reading outside it is a sensor's fault


class LeftOn(InputError):
    """A run could not be resumed, and its cycler is as the crash left it."""


class Ended(NamedTuple):
    outcome: Outcome
    job: Job
    cell: str
    runs: list[Row]  # none if it ended before its first sample
    stop_cause: str | None = None  # of a request to stop, even one that came after the last step


class Site(NamedTuple):
    """A bench as it can be reached, and the clock that it runs on."""

    bench: Bench
    clock: Clock


def plan_job(
    procedure: str, bench: Bench, cell_name: str, values: Values | None, checkup: bool = False
) -> Job:
    """All that can be checked without an instrument is."""
    check_name(cell_name)
    cell = bench.cell(cell_name)
    plan = make_plan(procedure, cell, bench.devices, values)
    if checkup and not isinstance(plan.ops[0].step, Checkup):
        plan = plan.model_copy(
            update={"ops": [Op(place="new check-up", step=Checkup(do="checkup")), *plan.ops]}
        )
    check_plan(plan, cell, Station(bench, RealClock()))
    return Job(plan, cell)


@contextmanager
def emulated(bench: Bench, cell: VirtualCell, seed: int = 0, wall_s: float | None = None) -> Iterator[Site]:
    for device in bench.devices.values():
        if device.profile.emulator is None:
            remedy = "`dry_run=True` needs none"
            raise InputError(f"there is no emulator for {device.name}", source=bench.file, remedy=remedy)
    clock = VirtualClock(wall_s)
    models = [device.profile.emulator or "" for device in bench.devices.values()]
    with VirtualBench(models, cell, clock, seed=seed) as emulators:
        yield Site(bench.at(emulators.resources), clock)


def check_history(lab: Lab, cell: str, is_virtual: bool) -> None:
    earlier = []
    with suppress(NothingStored), transaction(lab.db) as connection:
        rows.require_one_kind(connection, cell, is_virtual)
        earlier = runs.list_runs(connection, cell) if list_cells(connection, cell) else []
    lab._events.warn(
        f"run {last['id']} ({last['name']}) has not finished; once a new procedure has begun on this cell, "
        f"`lab.resume({last['id']})` no longer works"
        for last in [run for run in earlier if run["job_id"]][-1:]
        if last["status"] != "finished"
    )


def start(lab: Lab, job: Job, site: Site, cell: str) -> Ended:
    bench = site.bench
    require_accepted_risks(bench)
    _prepare(lab.db)
    station = Station(bench, site.clock)

    def add_job(connection: sa.Connection) -> rows.Position:
        return rows.add_job(
            connection,
            cell,
            job.cell.capacity_ah,
            procedure_name=job.plan.name,
            is_virtual=not site.clock.is_real,
            sensors=bench.sensors.model_dump(exclude_none=True),
            instruments={one.device.role: one.identity for one in station.instruments},
            bench=bench.model_copy(update={"cells": {cell: job.cell}}).model_dump(),
            plan=job.plan.model_dump(),
        )

    with _reserved(lab, cell) as (session, _):
        return _operate(lab, job, station, session, add_job)


def resume(lab: Lab, run_id: int, bench_file: str | None, same_cell: bool, site: Site | None = None) -> Ended:
    """On the bench that the job began on, unless a file or a site is given."""
    db = lab.db
    with transaction(db) as connection:
        cell = runs.find_run(connection, run_id)["cell"]
    with stoppable(lab, cell, Stop()), _reserved(lab, cell) as (session, late), ExitStack() as stack:
        with transaction(db) as connection:
            stored, position = rows.find_job(connection, run_id)
        if stored["status"] == "finished" and late and late.position and late.position.job_id == stored["id"]:
            plan, state = Plan.model_validate(stored["plan"]), State.load(stored["state"])
            job = Job(plan, Bench.model_validate(stored["bench"]).cell(cell), state)
            return Ended(Outcome("finished", None), job, cell, _runs_of(db, position))
        if stored["status"] == "finished":
            remedy = "there is nothing to resume"
            raise InputError(f"run {run_id} belongs to a procedure that has finished", remedy=remedy)
        if not stored["is_newest"]:
            remedy = "start a new one"
            raise InputError(f"cell {cell!r} has been in another procedure since run {run_id}", remedy=remedy)
        state = State.load(stored["state"])
        state.output_off |= site is None and stored["is_virtual"]  # its emulators are gone
        try:
            place = f"run {run_id} was stored by charkit {stored['version']}, and this one cannot resume it"
            bench = load_bench(bench_file) if bench_file else parse(Bench, stored["bench"], place)
            job = Job(parse(Plan, stored["plan"], place), bench.cell(cell), state, same_cell)
            if (was_ah := stored["bench"]["cells"][cell]["capacity_ah"]) != job.cell.capacity_ah:
                cause = f"run {run_id} began with capacity_ah = {was_ah:g}"
                raise InputError(cause, remedy="keep that", source=bench.file)
            require_accepted_risks(bench)
            check_plan(job.plan, job.cell, Station(bench, RealClock()))
            if site is None and stored["is_virtual"]:
                replayed = _replayed(cell_like(job.cell), db, stored["id"])
                site = stack.enter_context(emulated(bench, replayed, wall_s=state.wall_s))
            elif site is None and bench.is_virtual:
                raise InputError(f"this bench is virtual, and run {run_id} was not", source=bench.file)
            _prepare(db)
            return _operate(lab, job, Station(*site or Site(bench, RealClock())), session, position)
        except (InputError, KeyboardInterrupt) as error:
            if state.output_off:
                raise
            raise LeftOn(str(error) or "Ctrl-C was pressed") from None


def _operate(
    lab: Lab, job: Job, station: Station, session: Session, at: rows.Position | rows.Opener
) -> Ended:
    if station.clock.is_real and threading.current_thread().daemon:
        raise InputError("Python ends a daemon thread without switching off", remedy="run on another thread")
    with (
        station,
        stop_on_signals() as stop,
        monitored(lab, session.cell, job, stop, station.clock) as monitor,
    ):
        recorder = Recorder(session, at, lambda text, level: monitor.send(Note(text, level=level)))
        monitor.expected_s = _forecast_s(job, station.bench, stop)
        monitor.outcome = outcome = execute(job, station, recorder, stop, monitor.alarm)
        stored = _runs_of(session.db, recorder.position)
    return Ended(outcome, job, session.cell, stored, stop.cause)


def _forecast_s(job: Job, bench: Bench, stop: Stop) -> float | None:
    """How long a virtual cell takes."""
    rehearsal = rehearse(Job(job.plan, job.cell, min_sample_s=_FORECAST_SAMPLE_S), bench, stop)
    return rehearsal.duration_s if rehearsal.outcome and rehearsal.outcome.status == "finished" else None


def _runs_of(db: Location, position: rows.Position | None) -> list[Row]:
    """A database that has failed must not keep the user from hearing how the run ended."""
    try:
        with transaction(db) as connection:
            ids = rows.run_ids(connection, position.job_id) if position else []
            return [runs.find_run(connection, n) | {"remarks": rows.remarks(connection, n)} for n in ids]
    except InputError:
        return []


def _replayed(cell: VirtualCell, db: Location, job_id: int) -> VirtualCell:
    """The virtual cell as the job left it."""
    with transaction(db) as connection:
        for run_id in rows.run_ids(connection, job_id):
            log = runs.load_run(connection, run_id)
            for n, dt_s in enumerate(log._dt_s.tolist()):
                if log.temperature_c is not None and _SOUND_C[0] < log.temperature_c[n] < _SOUND_C[1]:
                    cell.ambient_c = float(log.temperature_c[n])
                cell.step(float(log.current_a[n]), dt_s)
    return cell


@contextmanager
def _reserved(lab: Lab, cell: str) -> Iterator[tuple[Session, backlog.Backlog | None]]:
    """The cell is this run's alone. What its last run could not store is stored first, and is returned."""
    with locks.held(backlog.key_of(lab.db, cell), f"cell {cell!r}"), Session(lab.db, cell) as session:
        late, notes = backlog.deliver(session)
        for note in notes:
            lab._events.send(Note(note, level="note" if late else "warning"))
        yield session, late


def _prepare(db: Location) -> None:
    """A backup can take longer than a run waits for its first commit."""
    if check_writable(db) not in (None, revisions()[-1]):
        with transaction(db, write=True):
            pass
