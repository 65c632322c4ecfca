"""Stored validations hold scores, and no estimates. For a plot, their first trial is run again."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from charkit.estimators.tuning import Tuning
from charkit.estimators.validation.cases import Case
from charkit.estimators.validation.reference import Reference
from charkit.estimators.validation.trials import EstimatorSetup, run_trials
from charkit.estimators.validation.validate import Validation, to_validation
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.model.simulate import simulate_from
from charkit.report.content.scores import method_label
from charkit.report.text import Row
from charkit.virtual.drive_cycle.aged_cell import with_capacity
from charkit.virtual.drive_cycle.bms_sensors import Sensing

Life = list[list[Row]]  # the logs that estimators went through in a row, each with a row for each estimator

_SENSING = ("current_error_a", "voltage_error_v", "current_step_a", "voltage_step_v")
_LOG_CONDITIONS = (
    *("set_id", "run_id", "life_entry", "reference_soc0", "reference_capacity_ah", "scored_from_s"),
    *("errors", "sensors", "trials", "seed", "version"),
)


def lives_of(rows: Sequence[Row]) -> list[Life]:
    """Oldest first. A log by itself is a life of one. Of two that were validated alike, the later stays."""
    lives: list[Life] = []
    latest: dict[int, Life] = {}  # by set
    for row in rows:
        life = latest.get(row["set_id"], [])
        same_log = life and _conditions(life[-1][0]) == _conditions(row)
        if same_log and _estimator(row) not in map(_estimator, life[-1]):
            life[-1].append(row)
        elif life and row["life_entry"] == len(life):
            life.append([row])
        else:
            lives.append([[row]])
            latest[row["set_id"]] = lives[-1]
    last = {repr([(_conditions(own[0]), *map(_estimator, own)) for own in life]): life for life in lives}
    return sorted(last.values(), key=lambda life: life[0][0]["id"])


def replay(params: ParameterSet, life: Life, logs: Sequence[Log]) -> list[Validation]:
    """Each result's scores follow its log's rows."""
    first = life[0][0]
    assumed = Sensors(**first["sensors"])
    errors: dict[str, Any] = {key: (first["errors"] or {}).get(key) or 0.0 for key in _SENSING}
    sensing = Sensing(**errors, seed=first["seed"] or 0)
    if first["seed"] is not None:
        sensing = replace(sensing, noise=_before_rounding(assumed, sensing))
    estimators = {_estimator(row): row for rows in life for row in rows}
    keys = {name: f"{row['method']}:{n}" for n, (name, row) in enumerate(estimators.items())}
    tunings = {keys[name]: Tuning.of(row["tuning"] or {}) for name, row in estimators.items()}
    capacity0_ah = None if (first["errors"] or {}).get("capacity_error") is None else first["capacity0_ah"]
    cases = [_case(params, log, rows[0]) for log, rows in zip(logs, life, strict=True)]
    setup = EstimatorSetup(params, tunings, first["soc0"], capacity0_ah, assumed)
    scored = run_trials(setup, cases, sensing, 1, 0.02, lambda stage, done: None, map)
    results = []
    for case, (scores, _), rows in zip(cases, scored, life, strict=True):
        own: dict[str, Any] = {}
        for row in rows:
            name = method_label(row)
            own[f"{name} ({row['id']})" if name in own else name] = scores[keys[_estimator(row)]]
        results.append(to_validation(case, own, (), sensors=assumed, seed=first["seed"], _errors={}))
    return results


def _conditions(row: Row) -> list[Any]:
    return [row[key] for key in _LOG_CONDITIONS]


def _estimator(row: Row) -> str:
    return repr((row["method"], row["tuning_id"], row["tuning"]))


def _case(params: ParameterSet, log: Log, row: Row) -> Case:
    capacity_ah = row["reference_capacity_ah"] or params.capacity_ah
    reference = Reference(row["reference_soc0"], row["reference_sigma"], row["reference_basis"], capacity_ah)
    simulation = simulate_from(with_capacity(params, capacity_ah), log, reference.soc0)
    return Case(log, reference, simulation, row["scored_from_s"], row["fitted"], ())


def _before_rounding(assumed: Sensors, sensing: Sensing) -> Sensors:
    """What is stored is what the estimators assumed, and that includes the converters' rounding."""

    def without(sigma: float | None, step: float) -> float:
        return math.sqrt(max((sigma or 0.0) ** 2 - step**2 / 12, 0.0))

    voltage_v = without(assumed.voltage_sigma_v, sensing.voltage_step_v)
    current_a = without(assumed.current_sigma_a, sensing.current_step_a)
    return replace(assumed, voltage_sigma_v=voltage_v, current_sigma_a=current_a)
