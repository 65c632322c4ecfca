"""`validate`: score a set's voltage, and estimators' SOC, against counted charge."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from charkit.errors import InputError
from charkit.estimators.estimation import estimate, require_same_kind_of_cell
from charkit.estimators.reference import Reference, find_reference
from charkit.estimators.results import Estimate
from charkit.estimators.settings import sensors_for
from charkit.model.arrays import Bools, Floats, rms
from charkit.model.log import Log
from charkit.model.parameters import ParameterSet
from charkit.model.polarity import require_charge_positive
from charkit.model.records import Sensors
from charkit.model.simulation import Simulation, simulate_from
from charkit.model.skew import find_skew

_SKIP_S = 300.0
_POOR_COVERAGE = 0.75


@dataclass(frozen=True, eq=False)
class Score:
    """One estimator on one log. `coverage` is the share of rows whose reference lies within 2σ."""

    soc0: float
    soc_rmse: float
    soc_max_error: float
    coverage: float
    mean_sigma: float
    estimate: Estimate


@dataclass(frozen=True, eq=False)
class Validation:
    """`simulation` is the open-loop run, and its `soc` the reference. `fitted`: the set has seen the log."""

    reference: Reference
    simulation: Simulation
    voltage_rmse_v: float
    voltage_max_error_v: float
    scored_from_s: float
    scores: Mapping[str, Score]
    sensors: Sensors
    fitted: bool
    notes: tuple[str, ...]


def validate(
    params: ParameterSet,
    log: Log,
    methods: str | Iterable[str] = ("ekf",),
    soc0: float | None = None,
    *,
    soc0_error: float = -0.2,
    skip_s: float | None = None,
    sensors: Sensors | None = None,
) -> Validation:
    """Run the model open loop from a known state, and each estimator from a wrong one.

    `soc0` is the true starting SOC; None finds it from a full charge or a rest. Estimators start
    `soc0_error` away from it (the other way, if that leaves 0 to 1). They are scored after `skip_s`,
    by default 300 s or half of a shorter log.
    """
    voltage_v = log._voltage("validate")
    skip_s = min(_SKIP_S, log.duration_s / 2) if skip_s is None else float(skip_s)
    if not 0.0 <= skip_s < log.duration_s:
        raise InputError(
            f"{log.name}: it lasts {log.duration_s:g} s, so nothing is left to score after {skip_s:g} s"
        )
    if not -1.0 <= soc0_error <= 1.0:
        raise InputError(
            f"the starting error is {soc0_error:g}, but must be from -1 to 1 (20 points low is -0.2)"
        )
    require_charge_positive(log)
    require_same_kind_of_cell(params, log)

    sensors = sensors_for(params, sensors)
    reference = find_reference(params, log, soc0)
    simulation = simulate_from(params, log, reference.soc0)
    guess = reference.soc0 + (soc0_error if 0.0 <= reference.soc0 + soc0_error <= 1.0 else -soc0_error)
    guess = min(max(guess, 0.0), 1.0)
    scored = log.time_s >= log.time_s[0] + skip_s
    scores = {
        method: _score(estimate(params, log, method, guess, sensors=sensors), guess, simulation.soc, scored)
        for method in ([methods] if isinstance(methods, str) else methods)
    }
    fitted = _was_fitted(params, log)
    notes = [
        *simulation.notes,
        *(f"{m}: {note}" for m, score in scores.items() for note in score.estimate._doubts),
    ]
    notes += [
        f"{method}: the reference is inside its 2σ band in only {score.coverage:.0%} of the rows; "
        "under conditions like these, do not rely on the band"
        for method, score in scores.items()
        if score.coverage < _POOR_COVERAGE
    ]
    if skew := find_skew(log):
        notes.append(f"{skew}, which counts as the model's error here")
    if fitted:
        notes.append("the set was fitted to this log, so these scores say nothing of how it predicts")
    error_v = simulation.voltage_v - voltage_v
    worst_v = float(np.nanmax(np.abs(error_v)))
    return Validation(
        reference, simulation, rms(error_v), worst_v, skip_s, scores, sensors, fitted, tuple(notes)
    )


def _score(result: Estimate, guess: float, truth: Floats, scored: Bools) -> Score:
    error, sigma = np.abs(result.soc - truth)[scored], result.soc_sigma[scored]
    coverage = float(np.mean(error <= 2.0 * sigma))
    return Score(guess, rms(error), float(error.max()), coverage, float(sigma.mean()), result)


def _was_fitted(params: ParameterSet, log: Log) -> bool:
    runs = params.provenance.runs if params.provenance else ()
    source = log.source.sha256 if log.source else ""
    return any(log._digest == run.samples_sha256 or source == run.source_sha256 for run in runs)
