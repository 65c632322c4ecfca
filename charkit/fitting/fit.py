"""`fit`: the steps from logs to a parameter set, in order."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from charkit._version import __version__
from charkit.errors import InputError, require_fraction, require_type
from charkit.fitting.input_checks import check_logs, check_temperature
from charkit.fitting.logs.binning import bin_log
from charkit.fitting.logs.soc_alignment import align_logs
from charkit.fitting.model_selection import ModelSelector, Progress
from charkit.fitting.options import check_options
from charkit.fitting.result.model_error import ResidualAnalysis
from charkit.fitting.result.parameter_set import parameter_set
from charkit.fitting.solver.refinement import balance_logs, realign, reweight
from charkit.fitting.solver.solution import finish
from charkit.model.coulomb_count import count_charge
from charkit.model.data.log import Log, LogLike, as_logs
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Provenance
from charkit.optimize.options import LEAST_SQUARES
from charkit.optimize.threads import one_thread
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

    Parameters
    ----------
    logs : Log, DataFrame, or several of them
        Tests of one cell at one age, of any kind and at any temperatures.
    capacity_ah : float, optional
        The charge from SOC 0 to 1, in Ah.
    ocv : OcvCurve, optional
        The OCV, if it is known. Otherwise it is fitted with the circuit.
    soc0 : float or list, optional
        The starting SOC of every log, as a fraction, or a list with a value or None for each.
    rc_pairs : int, optional
        The number of RC pairs.
    soc_points : int, optional
        The number of breakpoints of R and τ over SOC. 1 gives constant parameters.
    optimizer : {"least-squares", "nelder-mead", "sa-pso"}
        The last two fit constant parameters by themselves, and start tables from least squares.
    seed : int
        For the random starts of those two.
    hysteresis, current_dependence, surface_shift : bool, optional
        Switch these parts of the model on or off.
    bounds, start, fixed : dict, optional
        By parameter name and in its unit, such as `bounds={"tau1_s": (1, None)}` or `fixed={"tau1_s": 10}`.
    repeats : int
        Run a direct search this often, keep the best, and add the scatter to σ.
    progress : callable, optional
        Is called with the name of each stage and the share of the work that is done.

    Returns
    -------
    ParameterSet
        Its `provenance.notes` says what was assumed, and `provenance.flags` what is poorly identified.

    Raises
    ------
    InputError
        If an option is wrong, the logs cannot be fitted, or the fit does not converge.

    Examples
    --------
    >>> params = charkit.fit(charkit.read_log("hppc.csv"), capacity_ah=2.9)  # doctest: +SKIP
    >>> params.at(soc=0.5)["r0_ohm"]  # doctest: +SKIP
    """
    options, logs = check_options(locals()), as_logs(logs)
    if ocv is not None:
        require_type("ocv", ocv, OcvCurve, "write charkit.OcvCurve(soc, voltage_v)")
    logs, starts, twice = _distinct(logs, _starts(soc0, len(logs)))
    check_logs(logs)
    for log in logs:
        check_temperature(log)
    report = progress or (lambda stage, done: None)

    report("finding rests and pulses", 0.0)
    scale_ah = capacity_ah or max(float(np.ptp(count_charge(log).total_ah)) for log in logs)
    full_v = max(map(least_full_v, logs))
    records = [bin_log(log, scale_ah, full_v) for log in logs]
    pilot = options.pilot()
    with one_thread():
        report("placing the logs on the SOC axis", 0.05)
        data = align_logs(records, capacity_ah, ocv, starts, pilot)
        data, notes = (data, ()) if _alike else balance_logs(data, pilot)
        selector = ModelSelector(data, options, report)
        solution = realign(reweight(selector.choose()))
        report(f"finishing by {optimizer}", 0.85)
        solution = finish(solution, options.search)

        report("working out σ", 0.9)
        settings = {
            "capacity_ah": None if capacity_ah is None else float(capacity_ah),
            "ocv": "identified" if ocv is None else "given",
            "soc0": starts,
            "rc_pairs": options.rc_pairs,
            "soc_points": options.soc_points,
            **options.switches,
            "smoothing": solution.problem.structure.smoothing,
            **options.constraints.as_settings(),
            **({"repeats": int(repeats)} if repeats > 1 else {}),
        }
        origin = Provenance(
            fitter=optimizer,
            version=__version__,
            seed=int(seed),
            settings=settings,
            held_out_v=dict(sorted(selector.held_out_v.items())),
            notes=(*twice, *notes),
        )
        return parameter_set(ResidualAnalysis(solution), origin, _capacity_sigma_ah)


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
