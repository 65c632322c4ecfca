"""Running a plan. However it ends, the outputs go off first and the record is closed last."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from charkit.bench.drivers.instrument import Instrument
from charkit.bench.errors import BenchError, Interrupted, Stalled
from charkit.bench.executor.control import Control
from charkit.bench.executor.gaps import bridge_gap, require_same_cell
from charkit.bench.executor.journal import Journal, Outcome, Sink
from charkit.bench.executor.sequencer import Sequencer
from charkit.bench.executor.state import State
from charkit.bench.recipes.steps import Climate, Eis, Op, Plan
from charkit.bench.safety.limits import Cell
from charkit.bench.safety.precheck import check_plan
from charkit.bench.safety.signals import Stop
from charkit.bench.station import Station
from charkit.errors import InputError


@dataclass
class Job:
    """A plan for a cell. With a state that has rows, it is resumed."""

    plan: Plan
    cell: Cell
    state: State = field(default_factory=State)
    same_cell: bool = False  # the user vouches for a cell whose voltage has changed
    min_sample_s: float = 0.0  # a dry run saves time by raising it

    @property
    def op(self) -> Op:
        """The current step, or the last once all are done."""
        return self.plan.ops[min(self.state.index, len(self.plan.ops) - 1)]

    @property
    def has_begun(self) -> bool:
        return self.state.wall_s > 0


def execute(
    job: Job, station: Station, sink: Sink, stop: Stop, alarm: Callable[[list[str]], None] = lambda _: None
) -> Outcome:
    """The station must have been entered. Nothing is recorded of a job that fails before its first sample.

    `alarm` is told at once of outputs that are not confirmed off, since closing the record can take minutes.
    """
    control = Control(station, job.cell, job.state, Journal(sink, job.state), stop, job.min_sample_s)
    left_on = _left_on(job, station)
    accounted = not job.has_begun  # whether the rows account for all that the cycler has done
    try:
        while True:
            if not accounted:
                station.connect(station.units or station.instruments)
                bridge_gap(control, job.plan)
                accounted = True
            try:
                _run(job, control)
                break
            except Stalled:
                accounted = False
        outcome = Outcome("finished", None)
    except (Interrupted, KeyboardInterrupt) as request:
        outcome = Outcome("stopped", str(request) or "Ctrl-C was pressed")
    except (BenchError, InputError) as error:
        outcome = Outcome("failed", str(error))
    except BaseException as bug:
        outcome = Outcome("failed", f"charkit itself failed: {bug!r}", bug=bug)

    unsafe = station.make_safe()
    unsafe += [f"{one.name} was left on, and was not reached" for one in left_on if one.identity is None]
    with suppress(OSError):
        alarm(unsafe)
    outcome = outcome._replace(unsafe=unsafe)
    return _close(job, control, sink, outcome, accounted) if job.has_begun else outcome


def _left_on(job: Job, station: Station) -> list[Instrument]:
    """The instruments that a crashed run may have left on."""
    if not job.has_begun or job.state.output_off:
        return []
    step = job.op.step
    if station.analyser and isinstance(step, Eis):
        station.analyser.expect_point(step.lowest_hz)  # it answers only once its last point has ended
        return [*station.units, station.analyser]
    return [*station.units]


def _run(job: Job, control: Control) -> None:
    state, station, resumed = job.state, control.station, job.has_begun
    sequencer = Sequencer(control, job.plan)
    station.connect(station.instruments)
    check_plan(job.plan, job.cell, station)  # again, with the ratings that the instruments have told
    held = [] if state.climate is None else [job.plan.ops[state.climate]]
    steps = [op.step for op in (*held, *job.plan.ops)]
    station.set_up(job.cell, [step.temperature_c for step in steps if isinstance(step, Climate)])

    control.rest_for_a_reading()
    voltage_v = control.cycler.read().voltage_v
    job.cell.require_present(voltage_v)
    if resumed:
        _check_resumed(job, control, voltage_v)
    else:
        state.run_name = job.plan.name
        sequencer.skip_to_a_step()
        control.skip(0.0)
    control.sample()
    control.journal.send()
    control.journal.send_if_due()
    sequencer.run()


def _check_resumed(job: Job, control: Control, voltage_v: float) -> None:
    try:
        require_same_cell(control, voltage_v)
    except BenchError:
        if not job.same_cell:
            raise
        text = f"the cell was found at {voltage_v:.3f} V; its charge is unknown, so the run ends"
        control.journal.note("gap", text)
        job.state.counted, job.state.run_s, job.state.low_v = False, None, None


def _close(job: Job, control: Control, sink: Sink, outcome: Outcome, accounted: bool) -> Outcome:
    state, units = job.state, control.station.units
    if accounted and all(unit.off_at is not None for unit in units):
        if state.demand_a and state.run_s is not None:
            control.row_at(max(unit.off_at or 0.0 for unit in units))
        state.demand_a, state.output_off = 0.0, True
    try:
        for text in filter(None, (outcome.cause, *(f"NOT CONFIRMED OFF: {why}" for why in outcome.unsafe))):
            control.journal.note("stop", text)
        control.journal.send()
        sink.close(outcome)
    except BenchError as error:
        earlier = outcome.cause and outcome.cause not in str(error)
        cause = f"{outcome.cause}; then {error}" if earlier else str(error)
        return outcome._replace(status="failed", cause=cause)
    return outcome
