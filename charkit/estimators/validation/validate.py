"""`validate`: score a set's voltage, and compare estimators, against counted charge or in the loop."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, TypeAlias, overload

import numpy as np

from charkit._notebook import Plottable, frame_names
from charkit.errors import InputError, require_choice, require_type
from charkit.estimators.estimator import METHODS
from charkit.estimators.filters.settings import sensors_for
from charkit.estimators.methods import method_of, unused_overrides
from charkit.estimators.tuning import Tuning
from charkit.estimators.validation.cases import Case, make_cases
from charkit.estimators.validation.reference import Reference, wrong_start
from charkit.estimators.validation.scores import Score
from charkit.estimators.validation.trials import EstimatorSetup, Progress, Spread, run_trials
from charkit.model.arrays import rms
from charkit.model.data.log import LogLike, as_log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.model.simulate import Simulation
from charkit.virtual.drive_cycle.bms_sensors import Sensing
from charkit.virtual.drive_cycle.drive import Drive

_MAX_TRIALS = 100_000
_CAPACITY_ERRORS = (-0.6, 2.0)  # within the capacities that a filter may start from
_Source: TypeAlias = "LogLike | Drive"
_PerLog = float | Sequence[float | None] | None


@dataclass(frozen=True, eq=False)
class Validation(Plottable):
    """How a set and its estimators did on one log.

    Attributes
    ----------
    reference : Reference
        The true start and capacity, and how each is known.
    simulation : Simulation
        The open-loop run. Its `soc` is the reference.
    voltage_rmse_v, voltage_max_error_v : float
        Of that run against the log.
    scores : mapping of str to Score
        By method, from `scored_from_s` after the log's start.
    sensors : Sensors
        What the estimators were told.
    fitted : bool
        Whether the set was fitted to this log, so that the scores say nothing of how it predicts.
    seed : int or None
        None if nothing was drawn.
    notes : tuple of str
    """

    reference: Reference
    simulation: Simulation = field(repr=False)
    voltage_rmse_v: float
    voltage_max_error_v: float
    scored_from_s: float
    scores: Mapping[str, Score]
    sensors: Sensors
    fitted: bool
    notes: tuple[str, ...]
    seed: int | None
    _errors: Mapping[str, float | None] = field(repr=False)


@overload
def validate(params: ParameterSet, log: _Source, *args: Any, **named: Any) -> Validation: ...
@overload
def validate(params: ParameterSet, log: Sequence[_Source], *args: Any, **named: Any) -> list[Validation]: ...
def validate(
    params: ParameterSet,
    log: "_Source | Sequence[_Source]",
    methods: str | Iterable[str] = ("ekf",),
    soc0: _PerLog = None,
    *,
    soc0_error: float = -0.2,
    skip_s: float | None = None,
    sensors: Sensors | None = None,
    capacity_ah: _PerLog = None,
    capacity_error: float | None = None,
    current_error_a: float = 0.0,
    voltage_error_v: float = 0.0,
    current_step_a: float | None = None,
    voltage_step_v: float | None = None,
    trials: int | None = None,
    seed: int = 0,
    tolerance: float = 0.02,
    tuning: Tuning | Mapping[str, Tuning] | None = None,
    progress: Progress | None = None,
    _spread: Spread = map,
) -> Validation | list[Validation]:
    """Run the model open loop from a known state, and each estimator from a wrong one.

    Parameters
    ----------
    params : ParameterSet
    log : Log, DataFrame or Drive, or a list of them
        A list is one cell's life, which each estimator goes through in that order.
    methods : str or iterable of str
        As in `estimate`, or "all". A label lets one method run with several tunings: "dekf", "dekf:mine".
    soc0, capacity_ah : float or sequence of float, optional
        The truth, for all logs or for each. Default: the SOC from a full charge or a rest, and the set's
        capacity.
    soc0_error : float
        How far off the estimators start, as a fraction; the other way if that would leave 0 to 1.
    capacity_error : float, optional
        The share by which their starting capacity is off. Default: they start with the set's.
    skip_s : float, optional
        The time before scoring begins. Default: 300 s, or half of a shorter log.
    sensors : Sensors, optional
        The precision that the estimators are told, and that the trials are drawn from.
    current_error_a, voltage_error_v : float
        Constant errors that are added to the samples.
    current_step_a, voltage_step_v : float, optional
        The resolution that the samples are rounded to. Default: the sensors' σ where sensors are drawn.
    trials : int, optional
        How often the samples pass through newly drawn sensors. A drive has at least one trial.
    seed : int
        Of those draws.
    tolerance : float
        The SOC error within which an estimate has converged.
    tuning : Tuning or mapping of str to Tuning, optional
        For all methods, or by method.
    progress : callable, optional
        Gets the stage, and the share that is done.

    Returns
    -------
    Validation, or a list of them for a list of logs

    Raises
    ------
    InputError
        If a log is not of this cell or has no known state to count from, or an argument is out of range.

    Examples
    --------
    >>> charkit.validate(params, drive, ["ekf", "dekf"]).scores["ekf"].soc_rmse  # doctest: +SKIP
    """
    require_type("params", params, ParameterSet, "get one from charkit.fit or charkit.load_set")
    require_type("sensors", sensors or Sensors(), Sensors, "write charkit.Sensors(...)")
    _check_errors(soc0_error, capacity_error, tolerance)
    check_draws(trials, seed)
    tunings = _by_method(chosen_methods(methods), tuning)
    is_life = isinstance(log, list | tuple)
    listed = log if isinstance(log, list | tuple) else [log]
    sources = [one if isinstance(one, Drive) else as_log(one, name) for one, name in frame_names(listed)]
    if not sources:
        raise InputError("there is no log to validate on", remedy="give at least one")

    sensors = sensors_for(params, sensors)
    drawn = trials is not None or any(isinstance(source, Drive) for source in sources)
    errors = {
        "current_error_a": float(current_error_a),
        "voltage_error_v": float(voltage_error_v),
        "current_step_a": _step(current_step_a, sensors.current_sigma_a, drawn),
        "voltage_step_v": _step(voltage_step_v, sensors.voltage_sigma_v, drawn),
    }
    sensing = Sensing(**errors, noise=sensors if drawn else None, seed=int(seed))
    truths = _per_log("soc0", soc0, len(sources)), _per_log("capacity_ah", capacity_ah, len(sources))
    cases = make_cases(params, sources, *truths, skip_s, is_life)
    truth = cases[0].reference
    capacity0_ah = None if capacity_error is None else truth.capacity_ah * (1.0 + capacity_error)
    guess = wrong_start(truth.soc0, soc0_error)
    setup = EstimatorSetup(params, tunings, guess, capacity0_ah, sensing.rounded(sensors))
    report = progress or (lambda stage, done: None)
    scored = run_trials(setup, cases, sensing, trials or 1, tolerance, report, _spread)

    scored[0][1].extend(unused_overrides(params, tunings))
    if seed and not drawn:
        scored[0][1].append("the seed changes nothing without trials")
    given = errors | {"soc0_error": soc0_error, "capacity_error": capacity_error, "tolerance": tolerance}
    used_seed = int(seed) if drawn else None
    shared: dict[str, Any] = {"sensors": setup.sensors, "seed": used_seed, "_errors": given}
    results = [to_validation(case, *found, **shared) for case, found in zip(cases, scored, strict=True)]
    return results if is_life else results[0]


def chosen_methods(methods: str | Iterable[str]) -> list[str]:
    several = isinstance(methods, Iterable) and not isinstance(methods, str)
    names = list(methods) if several else [str(methods)]
    for name in names:
        require_choice("method", method_of(str(name)), dict.fromkeys(("ekf", *METHODS, "all")))
        if name != "all" and method_of(name) == "all":
            raise InputError(f"{name!r}: only a single method can have a label, as in dekf:tuned")
    return list(dict.fromkeys(one for name in names for one in (METHODS if name == "all" else [name])))


def _by_method(methods: list[str], tuning: Tuning | Mapping[str, Tuning] | None) -> dict[str, Tuning]:
    for name in methods:
        if name != method_of(name) and not (isinstance(tuning, Mapping) and name in tuning):
            remedy = f"write tuning={{{name!r}: ...}}"
            raise InputError(f"{name!r} has a label but no tuning of its own", remedy=remedy)
    if not isinstance(tuning, Mapping):
        return dict.fromkeys(methods, tuning or Tuning())
    if unused := [name for name in tuning if name not in methods]:
        cause = f"there is a tuning for {unused[0]!r}, which is not among the methods"
        raise InputError(cause, remedy="add it there")
    return {method: tuning.get(method) or Tuning() for method in methods}


def _check_errors(soc0_error: float, capacity_error: float | None, tolerance: float) -> None:
    if not -1.0 <= soc0_error <= 1.0:
        raise InputError(
            f"the starting error is {soc0_error:g}, but must be from -1 to 1 (20 points low is -0.2)"
        )
    low, high = _CAPACITY_ERRORS
    if capacity_error is not None and not low <= capacity_error <= high:
        limits = f"from {low:g} to {high:g} (10 % high is 0.1)"
        raise InputError(f"the capacity's error is {capacity_error:g}, but must be {limits}")
    if not 0.0 < tolerance < 1.0:
        raise InputError(f"the tolerance is {tolerance:g}, but must be between 0 and 1 (2 points is 0.02)")


def check_draws(trials: int | None, seed: int) -> None:
    if trials is not None and not (isinstance(trials, Integral) and 1 <= trials <= _MAX_TRIALS):
        raise InputError(
            f"the number of trials is {trials!r}, but must be a whole number from 1 to {_MAX_TRIALS:,}"
        )
    if not (isinstance(seed, Integral) and 0 <= seed < 2**63):
        raise InputError(f"the seed is {seed!r}, but must be a whole number from 0 to 2⁶³ − 1")


def _step(given: float | None, sigma: float | None, drawn: bool) -> float:
    return (sigma or 0.0) * drawn if given is None else float(given)


def _per_log(name: str, given: Any, logs: int) -> list[float | None]:
    values = [given] * logs if given is None or np.ndim(given) == 0 else list(given)
    if len(values) != logs or not all(value is None or isinstance(value, Real) for value in values):
        raise InputError(f"{name} must be one number, or one for each log, of which there are {logs}")
    return [None if value is None else float(value) for value in values]


def to_validation(case: Case, scores: Mapping[str, Score], notes: Sequence[str], **shared: Any) -> Validation:
    error_v = case.simulation.voltage_v - case.log._voltage("validate")
    return Validation(
        reference=case.reference,
        simulation=case.simulation,
        voltage_rmse_v=rms(error_v),
        voltage_max_error_v=float(np.nanmax(np.abs(error_v))),
        scored_from_s=case.skip_s,
        scores=scores,
        fitted=case.fitted,
        notes=(*notes, *case.notes),
        **shared,
    )
