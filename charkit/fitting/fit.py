"""`fit`: the steps from logs to a parameter set, in order."""

from collections.abc import Iterable, Mapping, Sequence

from charkit._version import __version__
from charkit.errors import require_type
from charkit.fitting.logs.ages import of_another_age
from charkit.fitting.logs.binning import Record
from charkit.fitting.logs.fit_data import FitData
from charkit.fitting.logs.inputs import make_records
from charkit.fitting.logs.soc_alignment import align_logs
from charkit.fitting.model_selection import ModelSelector, Progress
from charkit.fitting.options import Structure, check_options
from charkit.fitting.result.model_error import ResidualAnalysis
from charkit.fitting.result.parameter_set import parameter_set
from charkit.fitting.solver.refinement import realign, reweight
from charkit.fitting.solver.solution import finish
from charkit.model.data.log import LogLike, as_logs
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import LeftOut, Provenance
from charkit.optimize.options import LEAST_SQUARES
from charkit.optimize.threads import one_thread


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
    roles: str | Sequence[str | None] | None = None,
    weights: float | Sequence[float | None] | None = None,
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
    roles : {"ocv", "dynamics", "both"} or list, optional
        What each log informs. Default: "ocv" for a slow test, and "both" for any other.
    weights : float or list, optional
        A factor on each log's weight. Default: 1.
    progress : callable, optional
        Is called with the name of each stage and the share of the work that is done.

    Returns
    -------
    ParameterSet
        Its `provenance.verdict` says how well it predicts, `provenance.runs` what each log was used for,
        `provenance.notes` what was assumed, and `provenance.flags` what is poorly identified.

    Raises
    ------
    InputError
        If an option is wrong, the logs cannot be fitted, or the fit does not converge.

    Examples
    --------
    >>> params = charkit.fit(charkit.read_log("hppc.csv"), capacity_ah=2.9)  # doctest: +SKIP
    >>> params.at(soc=0.5)["r0_ohm"]  # doctest: +SKIP
    """
    if hysteresis is None and getattr(ocv, "hysteresis_v", None) is not None:
        hysteresis = True
    options, logs = check_options(locals()), as_logs(logs)
    if ocv is not None:
        require_type("ocv", ocv, OcvCurve, "write charkit.OcvCurve(soc, voltage_v)")
    report = progress or (lambda stage, done: None)

    report("finding rests and pulses", 0.0)
    records, notes = make_records(logs, capacity_ah, soc0, roles, weights)
    with one_thread():
        report("placing the logs on the SOC axis", 0.05)
        data, left_out = _aligned(records, capacity_ah, ocv, options.pilot(), _alike)
        selector = ModelSelector(data, options, report)
        solution = realign(reweight(selector.choose()))
        report(f"finishing by {optimizer}", 0.85)
        solution = finish(solution, options.search)

        report("working out σ", 0.9)
        given = list({r.origin.log._digest: r.origin for r in reversed(data.records)}.values())[::-1]
        settings = {
            "capacity_ah": None if capacity_ah is None else float(capacity_ah),
            "ocv": "identified" if ocv is None else "given",
            "soc0": [origin.soc0 for origin in given],
            "rc_pairs": options.rc_pairs,
            "soc_points": options.soc_points,
            **options.switches,
            "smoothing": solution.problem.structure.smoothing,
            **({"roles": [origin.role for origin in given]} if roles is not None else {}),
            **({"weights": [origin.weight for origin in given]} if weights is not None else {}),
            **options.constraints.as_settings(),
            **({"repeats": int(repeats)} if repeats > 1 else {}),
        }
        origin = Provenance(
            fitter=optimizer,
            version=__version__,
            seed=int(seed),
            settings=settings,
            held_out_v=dict(sorted(selector.held_out_v.items())),
            notes=(*notes, *(f"{one.name} was left out: {one.reason}" for one in left_out)),
            left_out=left_out,
        )
        return parameter_set(ResidualAnalysis(solution), origin, _capacity_sigma_ah)


def _aligned(
    records: list[Record], capacity_ah: float | None, ocv: OcvCurve | None, pilot: Structure, alike: bool
) -> tuple[FitData, tuple[LeftOut, ...]]:
    """Without the logs that are of another age."""

    def align(records: list[Record]) -> FitData:
        return align_logs(records, capacity_ah, ocv, [record.origin.soc0 for record in records], pilot)

    data = align(records)
    if alike or not (shares := of_another_age(data, pilot)):
        return data, ()
    data = align([record for n, record in enumerate(records) if n not in shares])
    return data, tuple(
        LeftOut(
            (log := records[n].origin.log).name,
            log._digest,
            f"it shows {100 * abs(share - 1.0):.0f} % {'less' if share < 1.0 else 'more'} capacity than the "
            "other logs, so it is of another age or cell",
            share * data.capacity_ah,
        )
        for n, share in shares.items()
    )
