"""Checking a bench, with no current."""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass

from charkit.bench.bench_file import load_bench
from charkit.bench.check import inspect
from charkit.bench.clock import RealClock
from charkit.bench.safety.precheck import risk_warnings
from charkit.bench.safety.signals import stop_on_signals
from charkit.bench.station import Station
from charkit.lab.bench.procedure import Site, emulated
from charkit.lab.events import Alarm, Listener, Note
from charkit.lab.inputs import PathLike
from charkit.lab.lab import Lab
from charkit.lab.results import Result
from charkit.virtual.cell import VirtualCell
from charkit.virtual.dry_run import cell_like


@dataclass(frozen=True, eq=False, kw_only=True)
class BenchCheck(Result):
    """Its table has a row for each instrument. A sound bench has no `problems`, and its `outputs_off`."""

    _KIND = "instruments"
    problems: tuple[str, ...]
    outputs_off: bool
    risks: Mapping[str, str]


def check(
    lab: Lab, bench: PathLike = "bench.toml", *, cell: str | None = None, on_event: Listener | None = None
) -> BenchCheck:
    """Identify each instrument and read the cell. No current flows, and all outputs are left off.

    Each problem is sent as a failure, and an output that is not confirmed off as an `Alarm`.

    Parameters
    ----------
    bench : str or path
        The bench file, or "virtual".
    cell : str, optional
        Also judge the readings by this cell's limits.

    Returns
    -------
    BenchCheck
        With `problems`, `outputs_off` and `risks`.

    Examples
    --------
    >>> lab.check("bench.toml", cell="A1").to_frame()  # doctest: +SKIP
    """
    events, loaded = lab._for_job(on_event)._events, load_bench(os.fspath(bench))
    limits = None if cell is None else loaded.cell(cell)
    real, stand_in = Site(loaded, RealClock()), cell_like(limits) if limits else VirtualCell(soc=0.5)
    with (
        emulated(loaded, stand_in) if loaded.is_virtual else nullcontext(real) as site,
        Station(*site) as station,
        stop_on_signals() as stop,
    ):
        found = inspect(station, limits)
    if found.unsafe:
        events.send(Alarm(tuple(found.unsafe)))
    elif stop.cause:
        raise KeyboardInterrupt(stop.cause)
    events.warn(risk_warnings(loaded))
    for problem in found.problems:
        events.send(Note(problem, level="failure"))
    rows = [
        {"role": one.device.role, "model": one.profile.description, "resource": one.device.resource}
        | {"identity": one.identity, "voltage_v": None, "temperature_c": None}
        | found.readings.get(one.device.role, {})
        for one in station.instruments
    ]
    return BenchCheck(
        problems=(*found.problems,), outputs_off=not found.unsafe, risks=loaded.risks, _rows=rows
    )
