"""`run`, `resume` and `stop`. A procedure that does not finish, with its outputs confirmed off, raises."""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from charkit.bench.bench_file import load_bench
from charkit.bench.clock import RealClock
from charkit.bench.safety.signals import Stop
from charkit.errors import InputError
from charkit.lab.bench import dry_run as rehearsals
from charkit.lab.bench import procedure as procedures
from charkit.lab.bench.monitor import STOPS_LOCK, stoppable
from charkit.lab.events import Alarm, Listener
from charkit.lab.inputs import PathLike
from charkit.lab.lab import Lab
from charkit.lab.outputs import output_path
from charkit.lab.records import log
from charkit.lab.results import Result, nth
from charkit.virtual.dry_run import cell_like

if TYPE_CHECKING:
    import pandas as pd

_ASKED = "the program asked it to stop"


@dataclass(frozen=True, eq=False, kw_only=True)
class RunResult(Result):
    """How a procedure ended. Its table has a row for each stored run, or for each sample of a dry run.

    Attributes
    ----------
    status : {"finished", "stopped", "failed"}
    cause : str or None
        Why it did not finish.
    outputs_off : bool
        Whether every output was confirmed off.
    cell, procedure : str
    duration_s, throughput_ah : float
    capacity_ah : float or None
        The capacity, if the procedure measured it.
    run_ids : tuple of int
        Its stored runs, oldest first.
    """

    _KIND = "runs"
    status: str
    cause: str | None
    outputs_off: bool
    cell: str
    procedure: str
    duration_s: float
    throughput_ah: float
    capacity_ah: float | None
    run_ids: tuple[int, ...]
    _lab: Lab = field(repr=False)
    _ended: procedures.Ended = field(repr=False)
    _dry: rehearsals.DryRun | None = field(repr=False)

    def to_frame(self) -> "pd.DataFrame":
        return self._dry.log.to_frame() if self._dry else super().to_frame()

    def plot(self, index: int = -1) -> Any:
        """A plotly figure of one of its runs, by default the last; or of the whole dry run."""
        return (
            self._dry.log if self._dry else log(self._lab, nth(self.run_ids, index, "stored runs"))
        ).plot()


class RunError(RuntimeError):
    """A procedure failed or was stopped, or an output could not be confirmed off.

    Attributes
    ----------
    outputs_off : bool
        If it is False, an output may still be on: switch it off by hand.
    result : RunResult or None
        What was done and stored. It is None if a run could not be resumed.
    """

    def __init__(self, message: str, outputs_off: bool = False, result: RunResult | None = None) -> None:
        super().__init__(message)
        self.outputs_off, self.result = outputs_off, result

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets it without the `result`, whose lab may hold a listener."""
        return RunError, (str(self), self.outputs_off)


def run(
    lab: Lab,
    procedure: PathLike,
    bench: PathLike = "bench.toml",
    *,
    cell: str,
    values: Mapping[str, Any] | None = None,
    virtual: bool = False,
    checkup: bool = False,
    dry_run: bool = False,
    report: PathLike | None = None,
    on_event: Listener | None = None,
) -> RunResult:
    """Run a procedure on the bench, and store its runs as they come.

    Parameters
    ----------
    procedure : str or path
        A bundled recipe's name, or a .toml file.
    bench : str or path
        The bench file, or "virtual" for the bundled bench of emulators.
    cell : str
        The cell's name, under which the bench file has its limits.
    values : dict, optional
        Overrides of the recipe's values, such as ``{"pulse_c": 2}``.
    virtual : bool
        Run and store it on emulators of the bench's instruments, on a virtual clock.
    checkup : bool
        The cell has aged, so these runs are fitted apart from its earlier ones.
    dry_run : bool
        Only play it on a virtual cell, with no instrument and no database.
    report : str or path, optional
        With `dry_run`, write its plot as a page.
    on_event : callable, optional
        Once the run has begun it is called from another thread, so it cannot delay a sample.

    Returns
    -------
    RunResult
        Only of a procedure that finished with all outputs confirmed off.

    Raises
    ------
    InputError
        If it is refused before any current flows.
    RunError
        If it fails, if `stop` is called, or if an output is not confirmed off.
    KeyboardInterrupt
        After Ctrl-C, Jupyter's interrupt or SIGTERM, once the outputs are off and the samples stored.

    Examples
    --------
    >>> lab.run("hppc", bench="virtual", cell="A1", values={"pulse_c": 2}, on_event=print)  # doctest: +SKIP
    """
    lab = lab._for_job(on_event)
    if report and not dry_run:
        raise InputError("`report` goes with `dry_run=True`", remedy="`lab.fit` writes the report of a fit")
    with stoppable(lab, cell, Stop()):
        page, loaded = output_path(lab.db, report, procedure, bench), load_bench(os.fspath(bench))
        job = procedures.plan_job(os.fspath(procedure), loaded, cell, values, checkup)
        lab._events.warn(job.plan.notes)
        if dry_run:
            return conclude(lab, *rehearsals.dry_run(lab, job, loaded, cell, page))
        virtual = virtual or loaded.is_virtual
        procedures.check_history(lab, cell, virtual)
        real = nullcontext(procedures.Site(loaded, RealClock()))
        with procedures.emulated(loaded, cell_like(job.cell)) if virtual else real as site:
            return conclude(lab, procedures.start(lab, job, site, cell))


def resume(
    lab: Lab,
    run_id: int,
    bench: PathLike | None = None,
    *,
    same_cell: bool = False,
    on_event: Listener | None = None,
) -> RunResult:
    """Go on with a procedure that was stopped, failed or killed. It returns and raises as `run` does.

    Parameters
    ----------
    run_id : int
        Any run of the procedure.
    bench : str or path, optional
        The default is the bench as it was when the procedure began.
    same_cell : bool
        Go on although the cell's voltage is not where it was left.

    Examples
    --------
    >>> lab.resume(lab.runs("A1")["id"].iloc[-1])  # doctest: +SKIP
    """
    lab = lab._for_job(on_event)
    try:
        return conclude(lab, procedures.resume(lab, run_id, os.fspath(bench) if bench else None, same_cell))
    except procedures.LeftOn as error:
        alarm = Alarm(("The cycler was not reached, and may still be driving the cell as the run left it.",))
        try:
            lab._events.send(alarm)
        finally:
            raise RunError(f"{error}. {alarm}") from error


def stop(lab: Lab, cell: str | None = None) -> list[str]:
    """Ask this lab's procedures in other threads to stop, as Ctrl-C would: all, or that of one cell.

    Their `run` raises `RunError` once the outputs are off.

    Parameters
    ----------
    cell : str, optional
        The cell's name.

    Returns
    -------
    list of str
        At once, the names of the cells whose `run` or `resume` had been called.
    """
    with STOPS_LOCK:
        running = [(name, switch) for name, switch in list(lab._stops.values()) if cell in (None, name)]
        for _, switch in running:
            switch.cause = switch.cause or _ASKED
    return [name for name, _ in running]


def conclude(lab: Lab, ended: procedures.Ended, dry: rehearsals.DryRun | None = None) -> RunResult:
    outcome, job, cell, runs, stop_cause = ended
    is_signalled = (stop_cause or outcome.cause) != _ASKED and bool(stop_cause or outcome.status == "stopped")
    if (
        not job.has_begun
        and not outcome.unsafe
        and outcome.status == "failed"
        and not (outcome.bug or is_signalled)
    ):
        raise InputError(f"{outcome.cause}. Nothing was run")
    result = RunResult(
        status=outcome.status,
        cause=outcome.cause,
        outputs_off=not outcome.unsafe,
        cell=cell,
        procedure=job.plan.name,
        duration_s=job.state.time_s,
        throughput_ah=job.state.throughput_ah,
        capacity_ah=job.state.capacity_ah,
        run_ids=tuple(run["id"] for run in runs),
        _rows=runs,
        _lab=lab,
        _ended=ended,
        _dry=dry,
    )
    try:
        lab._events.warn(note for run in runs for note in run["remarks"])
    finally:  # a warning that is set to raise must not hide how the run ended
        if outcome.cause or outcome.unsafe or is_signalled:
            raise _error_of(result, is_signalled) from outcome.bug
    return result


def _error_of(result: RunResult, is_signalled: bool) -> BaseException:
    """A signal must end the program's other work too, so it raises what `except Exception` lets through."""
    off = "All outputs are confirmed off"
    safety = off if result.outputs_off else Alarm(tuple(result._ended.outcome.unsafe))
    message = f"{result.cause or 'the procedure has finished'}. {safety}"
    if result.outputs_off and result.run_ids and result.cause:
        message += f", and `lab.resume({result.run_ids[-1]})` goes on"
    if result.outputs_off and is_signalled:
        vars(interrupt := KeyboardInterrupt(message))["result"] = result
        return interrupt
    return RunError(message, result.outputs_off, result)
