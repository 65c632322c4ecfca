"""`fit`: the steps from logs to a parameter set, in order."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from charkit._version import __version__
from charkit.errors import InputError, require_choice, require_fraction, require_positive, require_type
from charkit.fitting.checks import check_logs
from charkit.fitting.choosing import Chooser, Progress
from charkit.fitting.design import HYSTERESIS, Design, read_limits
from charkit.fitting.placing import place
from charkit.fitting.record import prepare
from charkit.fitting.residuals import Residuals
from charkit.fitting.result import parameter_set
from charkit.fitting.searching import NELDER_MEAD, SA_PSO, search
from charkit.fitting.stages import balance, reweigh, settle
from charkit.fitting.temperatures import check_temperatures
from charkit.model.charge import count_charge
from charkit.model.log import Log
from charkit.model.ocv import OcvCurve
from charkit.model.parameters import ParameterSet
from charkit.model.records import Provenance
from charkit.model.segments import least_full_v

LEAST_SQUARES = "least-squares"
OPTIMIZERS = (LEAST_SQUARES, NELDER_MEAD, SA_PSO)
_MOST_POINTS = 101
_MOST_REPEATS = 100


def fit(
    logs: Log | Iterable[Log],
    capacity_ah: float | None = None,
    ocv: OcvCurve | None = None,
    soc0: float | Sequence[float | None] | None = None,
    rc_pairs: int | None = None,
    soc_points: int | None = None,
    optimizer: str = "least-squares",
    seed: int = 0,
    *,
    hysteresis: bool | None = None,
    current_dependence: bool | None = None,
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    repeats: int = 1,
    progress: Progress | None = None,
    _alike: bool = False,  # the logs are known to be of one cell at one age
    _capacity_sigma_ah: float = 0.0,  # of a capacity that is given
) -> ParameterSet:
    """Identify the OCV, hysteresis, and R and τ, each with its σ. What is left as None is worked out.

    `capacity_ah` is the charge from SOC 0 to 1. `soc0` is the starting SOC of every log, or a list with
    one for each. `soc_points=1` gives constant parameters. `bounds`, `start` and `fixed` go by parameter
    name, such as `fixed={"tau1_s": 10}`. `repeats` runs a direct search that often, and adds the scatter
    to σ. `progress` is called with the name of each stage and the share of the work that is done.
    The set's `provenance.notes` says what was assumed.
    """
    logs = [logs] if isinstance(logs, Log | str) or not isinstance(logs, Iterable) else list(logs)
    for log in logs:
        require_type("each log", log, Log, "read a file with charkit.read_log")
    if ocv is not None:
        require_type("ocv", ocv, OcvCurve, "write charkit.OcvCurve(soc, voltage_v)")
    rc_pairs, soc_points = (None if n is None else operator.index(n) for n in (rc_pairs, soc_points))
    _check_settings(capacity_ah, rc_pairs, soc_points)
    check_search(optimizer, seed, repeats)
    limits = read_limits(bounds, start, fixed, rc_pairs)
    if named := limits.names & set(HYSTERESIS):
        if hysteresis is not None and not hysteresis:
            raise InputError(f"{min(named)} is given a value or bounds, but hysteresis is switched off")
        hysteresis = True
    logs, starts, twice = _distinct(logs, _starts(soc0, len(logs)))
    check_logs(logs)
    report = progress or (lambda stage, done: None)

    report("finding rests and pulses", 0.0)
    scale_ah = capacity_ah or max(float(np.ptp(count_charge(log).total_ah)) for log in logs)
    full_v = max(map(least_full_v, logs))
    records = [prepare(log, scale_ah, full_v) for log in logs]
    check_temperatures(records)
    pilot = Design(
        2, soc_points, hysteresis=hysteresis is None or bool(hysteresis), limits=limits.without_circuit
    )
    with one_thread():
        report("placing the logs on the SOC axis", 0.05)
        data = place(records, capacity_ah, ocv, starts, pilot)
        data, notes = (data, ()) if _alike else balance(data, pilot)
        chooser = Chooser(data, replace(pilot, limits=limits), rc_pairs, hysteresis, current_dependence)
        solution = settle(reweigh(chooser.choose(report)))
        if optimizer != LEAST_SQUARES and solution.converged:
            report(f"searching by {optimizer}", 0.85)
            solution = search(solution, optimizer, seed, repeats)
        if not solution.converged:
            raise InputError(
                f"{', '.join(log.name for log in logs)}: the fit of {solution.problem.rc_pairs} RC pairs did "
                "not converge; try fewer pairs (--rc) or SOC points (--soc-points)"
            )

        report("working out σ", 0.9)
        settings = {
            "capacity_ah": None if capacity_ah is None else float(capacity_ah),
            "ocv": "identified" if ocv is None else "given",
            "soc0": starts,
            "rc_pairs": rc_pairs,
            "soc_points": soc_points,
            "hysteresis": None if hysteresis is None else bool(hysteresis),
            "current_dependence": None if current_dependence is None else bool(current_dependence),
            "smoothing": solution.problem.design.smoothing,
            **limits.as_settings(),
            **({"repeats": int(repeats)} if repeats > 1 else {}),
        }
        origin = Provenance(
            fitter=optimizer,
            version=__version__,
            seed=int(seed),
            settings=settings,
            held_out_v=dict(sorted(chooser.held_out_v.items())),
            notes=(*twice, *notes),
        )
        return parameter_set(Residuals(solution), origin, _capacity_sigma_ah)


def one_thread() -> AbstractContextManager[object]:
    """The matrices are small, and threads that wait for each other cost far more than they save."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _starts(soc0: float | Sequence[float | None] | None, count: int) -> list[float | None]:
    given = [soc0] * count if np.ndim(soc0) == 0 else list(soc0)  # type: ignore[arg-type]
    if len(given) != count:
        raise InputError(
            f"there are {len(given)} starting SOCs for {count} log{'s' * (count != 1)}; "
            "give one for all, or one for each"
        )
    starts = [None if start is None else float(start) for start in given]  # type: ignore[arg-type]
    for start in starts:
        require_fraction("soc0", start or 0.0)
    return starts


def _distinct(logs: list[Log], starts: list[float | None]) -> tuple[list[Log], list[float | None], list[str]]:
    """A log that counted twice would make σ too small."""
    first: dict[str, int] = {}
    notes = []
    for n, log in enumerate(logs):
        if (k := first.setdefault(log._digest, n)) == n:
            continue
        same = f"{log.name} has the same samples as {logs[k].name}"
        if starts[n] != starts[k]:
            raise InputError(f"{same}, but another starting SOC; give it once")
        notes.append(f"{same}, and is fitted once")
    return [logs[n] for n in first.values()], [starts[n] for n in first.values()], notes


def check_search(optimizer: str, seed: int, repeats: int) -> None:
    require_choice("optimizer", optimizer, OPTIMIZERS)
    if not 0 <= operator.index(seed) < 2**63:
        raise InputError(f"the seed is {seed}, but must be from 0 to 2**63 - 1")
    if not 1 <= operator.index(repeats) <= _MOST_REPEATS:
        raise InputError(f"the number of repeats is {repeats}, but must be from 1 to {_MOST_REPEATS}")
    if repeats > 1 and optimizer == LEAST_SQUARES:
        raise InputError(f"least squares gives the same result each time; repeat {SA_PSO} or {NELDER_MEAD}")


def _check_settings(capacity_ah: float | None, rc_pairs: int | None, soc_points: int | None) -> None:
    if capacity_ah is not None:
        require_positive("the capacity", capacity_ah)
    if rc_pairs is not None and rc_pairs < 0:
        raise InputError(f"the number of RC pairs is {rc_pairs}, but must be 0 or more")
    if soc_points is not None and not 1 <= soc_points <= _MOST_POINTS:
        raise InputError(f"the number of SOC points is {soc_points}, but must be from 1 to {_MOST_POINTS}")
