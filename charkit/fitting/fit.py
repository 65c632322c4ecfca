"""`fit`: the steps from logs to a parameter set, in order."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from charkit._version import __version__
from charkit.errors import InputError, require_fraction, require_type
from charkit.fitting.input_checks import check_logs, check_temperature
from charkit.fitting.logs.binning import prepare
from charkit.fitting.logs.soc_alignment import place
from charkit.fitting.model_selection import Chooser, Progress
from charkit.fitting.options import Design, Wishes, _check_settings, read_limits
from charkit.fitting.result.model_error import Residuals
from charkit.fitting.result.parameter_set import parameter_set
from charkit.fitting.solver.optimizers import LEAST_SQUARES, Search, one_thread
from charkit.fitting.solver.refinement import balance, reweigh, settle
from charkit.model.coulomb_count import count_charge
from charkit.model.data.log import Log, LogLike, as_logs
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Provenance
from charkit.preprocess.segments import least_full_v


def fit(
    logs: "LogLike | Iterable[LogLike]",
    capacity_ah: float | None = None,
    ocv: OcvCurve | None = None,
    soc0: float | Sequence[float | None] | None = None,
    rc_pairs: int | None = None,
    soc_points: int | None = None,
    optimizer: str = LEAST_SQUARES,
    seed: int = 0,
    *,
    hysteresis: bool | None = None,
    current_dependence: bool | None = None,
    surface_shift: bool | None = None,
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
    one for each. `soc_points=1` gives constant parameters. `hysteresis`, `current_dependence` and
    `surface_shift` switch those parts of the model on or off. `bounds`, `start` and `fixed` go by parameter
    name, such as `fixed={"tau1_s": 10}`. `repeats` runs a direct search that often, and adds the scatter
    to σ. `progress` is called with the name of each stage and the share of the work that is done.
    The set's `provenance.notes` says what was assumed.
    """
    logs = as_logs(logs)
    if ocv is not None:
        require_type("ocv", ocv, OcvCurve, "write charkit.OcvCurve(soc, voltage_v)")
    rc_pairs, soc_points = (None if n is None else operator.index(n) for n in (rc_pairs, soc_points))
    _check_settings(capacity_ah, rc_pairs, soc_points)
    search = Search(optimizer, seed, repeats)
    limits = read_limits(bounds, start, fixed, rc_pairs)
    wishes = Wishes.of(rc_pairs, hysteresis, current_dependence, surface_shift, limits)
    logs, starts, twice = _distinct(logs, _starts(soc0, len(logs)))
    check_logs(logs)
    for log in logs:
        check_temperature(log)
    report = progress or (lambda stage, done: None)

    report("finding rests and pulses", 0.0)
    scale_ah = capacity_ah or max(float(np.ptp(count_charge(log).total_ah)) for log in logs)
    full_v = max(map(least_full_v, logs))
    records = [prepare(log, scale_ah, full_v) for log in logs]
    pilot = Design(2, soc_points, hysteresis=wishes.hysteresis is not False, limits=limits.without_circuit)
    with one_thread():
        report("placing the logs on the SOC axis", 0.05)
        data = place(records, capacity_ah, ocv, starts, pilot)
        data, notes = (data, ()) if _alike else balance(data, pilot)
        chooser = Chooser(data, replace(pilot, limits=limits), wishes)
        solution = settle(reweigh(chooser.choose(report)))
        report(f"finishing by {optimizer}", 0.85)
        solution = search.finish(solution)

        report("working out σ", 0.9)
        settings = {
            "capacity_ah": None if capacity_ah is None else float(capacity_ah),
            "ocv": "identified" if ocv is None else "given",
            "soc0": starts,
            "rc_pairs": rc_pairs,
            "soc_points": soc_points,
            "hysteresis": wishes.hysteresis,
            "current_dependence": wishes.by_current,
            "surface_shift": wishes.surface,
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


def _starts(soc0: float | Sequence[float | None] | None, count: int) -> list[float | None]:
    given = [soc0] * count if np.ndim(soc0) == 0 else list(soc0)  # type: ignore[arg-type]
    if len(given) != count:
        raise InputError(
            f"there are {len(given)} starting SOCs for {count} log{'s' * (count != 1)}",
            remedy="give one for all, or one for each",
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
            raise InputError(f"{same}, but another starting SOC", remedy="give it once")
        notes.append(f"{same}, and is fitted once")
    return [logs[n] for n in first.values()], [starts[n] for n in first.values()], notes
