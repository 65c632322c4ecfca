"""`validate`: score a set's voltage, and compare estimators, against counted charge or in the loop."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, overload

import numpy as np

from charkit._notebook import Plottable
from charkit.errors import InputError, require_choice, require_type
from charkit.estimators.estimator import METHODS
from charkit.estimators.filters.settings import sensors_for
from charkit.estimators.methods import method_of
from charkit.estimators.overrides import unused_overrides
from charkit.estimators.tuning import Tuning
from charkit.estimators.validation.cases import Case, make_cases
from charkit.estimators.validation.reference import Reference
from charkit.estimators.validation.scores import Score
from charkit.estimators.validation.trials import Progress, Setup, Spread, run_trials
from charkit.model.arrays import rms
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.model.simulate import Simulation
from charkit.virtual.drive_cycle.bms_sensors import Sensing
from charkit.virtual.drive_cycle.drive import Drive

_MOST_TRIALS = 100_000
_PerLog = float | Sequence[float | None] | None


@dataclass(frozen=True, eq=False)
class Validation(Plottable):
    """`simulation` is the open-loop run, and its `soc` the reference. `fitted`: the set has seen the log.

    `seed` is None if nothing was drawn. `sensors` is what the estimators were told.
    """

    reference: Reference
    simulation: Simulation
    voltage_rmse_v: float
    voltage_max_error_v: float
    scored_from_s: float
    scores: Mapping[str, Score]
    sensors: Sensors
    fitted: bool
    notes: tuple[str, ...]
    seed: int | None
    _errors: Mapping[str, float | None]


@overload
def validate(
    params: ParameterSet,
    log: Log | Drive,
    methods: str | Iterable[str] = ...,
    soc0: float | None = ...,
    **options: Any,
) -> Validation: ...
@overload
def validate(
    params: ParameterSet,
    log: Sequence[Log | Drive],
    methods: str | Iterable[str] = ...,
    soc0: _PerLog = ...,
    **options: Any,
) -> list[Validation]: ...
def validate(  # type: ignore[misc]
    params: ParameterSet,
    log: Log | Drive | Sequence[Log | Drive],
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
    """Run the model open loop from a known state, and each estimator (or "all") from a wrong one.

    `soc0` and `capacity_ah` are the truth; None finds the one from a full charge or a rest, and takes the
    set's for the other. Estimators start `soc0_error` away from it (the other way, if that leaves 0 to 1),
    and with a capacity that is off by the share `capacity_error`, or else with the set's. They are scored
    after `skip_s`, by default 300 s or half of a shorter log.

    With `trials`, and always on a drive, the samples first pass through sensors that are drawn from
    `sensors`. A list of logs is one cell's life, which each estimator goes through in that order; it gives
    a list of results. A label lets one method run with several tunings, as "dekf" and "dekf:mine".
    """
    require_type("params", params, ParameterSet, "get one from charkit.fit or charkit.load_set")
    require_type("sensors", sensors or Sensors(), Sensors, "write charkit.Sensors(...)")
    _check_errors(soc0_error, capacity_error, tolerance)
    check_draws(trials, seed)
    tunings = _by_method(chosen_methods(methods), tuning)
    is_life = isinstance(log, list | tuple)
    sources: list[Any] = list(log) if isinstance(log, list | tuple) else [log]
    if not sources:
        raise InputError("there is no log to validate on; give at least one")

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
    guess = truth.soc0 + (soc0_error if 0.0 <= truth.soc0 + soc0_error <= 1.0 else -soc0_error)
    capacity0_ah = None if capacity_error is None else truth.capacity_ah * (1.0 + capacity_error)
    setup = Setup(params, tunings, min(max(guess, 0.0), 1.0), capacity0_ah, sensing.rounded(sensors))
    report = progress or (lambda stage, done: None)
    scored = run_trials(setup, cases, sensing, trials or 1, tolerance, report, _spread)

    scored[0][1].extend(unused_overrides(params, tunings))
    if seed and not drawn:
        scored[0][1].append("the seed changes nothing without trials")
    given = errors | {"soc0_error": soc0_error, "capacity_error": capacity_error, "tolerance": tolerance}
    shared: dict[str, Any] = {
        "sensors": setup.sensors,
        "seed": int(seed) if drawn else None,
        "_errors": given,
    }
    results = [_result(case, *found, **shared) for case, found in zip(cases, scored, strict=True)]
    return results if is_life else results[0]


def chosen_methods(methods: str | Iterable[str]) -> list[str]:
    names = (
        list(methods) if isinstance(methods, Iterable) and not isinstance(methods, str) else [str(methods)]
    )
    for name in names:
        require_choice("method", method_of(str(name)), dict.fromkeys(("ekf", *METHODS, "all")))
        if name != "all" and method_of(name) == "all":
            raise InputError(f"{name!r}: only a single method can have a label, as in dekf:tuned")
    return list(dict.fromkeys(one for name in names for one in (METHODS if name == "all" else [name])))


def _by_method(methods: list[str], tuning: Tuning | Mapping[str, Tuning] | None) -> dict[str, Tuning]:
    for name in methods:
        if name != method_of(name) and not (isinstance(tuning, Mapping) and name in tuning):
            raise InputError(f"{name!r} has a label but no tuning of its own; write tuning={{{name!r}: ...}}")
    if not isinstance(tuning, Mapping):
        return dict.fromkeys(methods, tuning or Tuning())
    if unused := [name for name in tuning if name not in methods]:
        raise InputError(f"there is a tuning for {unused[0]!r}, which is not among the methods; add it there")
    return {method: tuning.get(method) or Tuning() for method in methods}


def _check_errors(soc0_error: float, capacity_error: float | None, tolerance: float) -> None:
    if not -1.0 <= soc0_error <= 1.0:
        raise InputError(
            f"the starting error is {soc0_error:g}, but must be from -1 to 1 (20 points low is -0.2)"
        )
    if capacity_error is not None and not -0.6 <= capacity_error <= 2.0:
        raise InputError(
            f"the capacity's error is {capacity_error:g}, but must be from -0.6 to 2 (10 % high is 0.1)"
        )
    if not 0.0 < tolerance < 1.0:
        raise InputError(f"the tolerance is {tolerance:g}, but must be between 0 and 1 (2 points is 0.02)")


def check_draws(trials: int | None, seed: int) -> None:
    if trials is not None and not (isinstance(trials, Integral) and 1 <= trials <= _MOST_TRIALS):
        raise InputError(
            f"the number of trials is {trials!r}, but must be a whole number from 1 to {_MOST_TRIALS:,}"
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


def _result(case: Case, scores: Mapping[str, Score], notes: Sequence[str], **shared: Any) -> Validation:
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
