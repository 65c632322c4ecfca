"""`tune`: constant covariances for a textbook filter, by global search (Wassiliadis et al. 2018, eq. 11).

The state filter is tuned first, from a wrong SOC with the true parameters. The parameter filter follows,
from the true SOC with wrong parameters.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import differential_evolution

from charkit._notebook import Tabular
from charkit.errors import InputError, require_choice, require_positive, require_type
from charkit.estimators.estimator import Estimator, require_same_kind_of_cell, samples_of
from charkit.estimators.filters.settings import sensors_for
from charkit.estimators.filters.state import SERIES_R, Samples, Track
from charkit.estimators.tuning import Tuning
from charkit.estimators.validation.reference import find_reference, wrong_start
from charkit.estimators.validation.scores import POOR_COVERAGE
from charkit.estimators.validation.trials import Progress, Spread
from charkit.model.arrays import Floats, rms
from charkit.model.data.log import Log, LogLike, as_logs
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.model.simulate import simulate_from
from charkit.preprocess.sign import require_charge_positive

TUNABLE = ("ekf", "dekf")

_WRONG_SOC, _WRONG_CAPACITY, _WRONG_R0 = 0.2, 0.1, 0.3  # the starting errors; the last two are shares
_MIN_ROWS, _MIN_TRAVEL = 100, 0.1  # a shorter log does not tell one tuning from another
_AGED = 0.02  # with a capacity further from the set's, the set's R0 is no longer the truth
_PENALTY = 1.0  # for each variance that ends above its start; more than any RMSE
_JITTER_S = 60.0  # the steps of the error are penalised by how far they would wander in this time
_R0_WEIGHT = 0.1  # a share of R0 against a share of the capacity
_MEMBERS, _GENERATIONS = 8, 25  # the first for each number that is sought

_Range = tuple[str, float, float]


@dataclass(frozen=True, kw_only=True)
class Tuned(Tabular):
    """What `tune` found.

    Attributes
    ----------
    tuning : Tuning
    soc_rmse, untuned_soc_rmse : float
        Of the tuned and of the default filter: on the logs that were tuned on, from a wrong SOC.
    notes : tuple of str
    """

    tuning: Tuning
    soc_rmse: float
    untuned_soc_rmse: float
    notes: tuple[str, ...]


class _Trial(NamedTuple):
    samples: Samples
    soc: Floats  # the reference, which only the cost sees
    r0_ohm: Floats
    sign: float  # of its errors


def tune(
    params: ParameterSet,
    logs: "LogLike | Iterable[LogLike]",
    method: str = "dekf",
    soc0: float | Sequence[float | None] | None = None,
    *,
    capacity_ah: float | None = None,
    sensors: Sensors | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    _spread: Spread = map,
) -> Tuned:
    """Find the constant Q and R with which the papers' plain `ekf` or `dekf` does best on these logs.

    Parameters
    ----------
    params : ParameterSet
    logs : Log or DataFrame, or several
        Drive cycles of at least 100 rows and 10 points of SOC each.
    method : {"dekf", "ekf"}
    soc0 : float or sequence of float, optional
        The true starting SOC, for all logs or for each. Default: found as `validate` finds it.
    capacity_ah : float, optional
        The cell's true capacity, if that is no longer the set's.
    sensors : Sensors, optional
        Their offset and gain error are added to the current.
    seed : int
        Of the search.
    progress : callable, optional
        Gets the stage, and the share that is done.

    Returns
    -------
    Tuned

    Raises
    ------
    InputError
        If a log is too short, is not of this cell, or has no known state to count charge from.

    Examples
    --------
    >>> tuned = charkit.tune(params, drive, "ekf")  # doctest: +SKIP
    >>> charkit.estimate(params, other_drive, tuning=tuned.tuning)  # doctest: +SKIP
    """
    require_type("params", params, ParameterSet, "get one from charkit.fit or charkit.load_set")
    require_choice("method to tune", method, TUNABLE)
    if capacity_ah is not None:
        require_positive("the capacity", capacity_ah)
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"the seed is {seed!r}, but must be a whole number, zero or more")
    given = as_logs(logs)
    starts = list(soc0) if isinstance(soc0, Iterable) else [soc0] * len(given)
    if not given or len(starts) != len(given):
        raise InputError(f"tuning needs logs, and a starting SOC for all or for each; there are {len(given)}")
    study = _Study(params, sensors_for(params, sensors), capacity_ah)
    for log, start in zip(given, starts, strict=True):
        study.add(log, start)

    random, stages = np.random.default_rng(seed), [(_state_ranges(params), study.state_cost)]
    if method == "dekf":
        stages.append((_parameter_ranges(params), study.parameter_cost))
    tuning, notes = Tuning(textbook=True), []
    for n, (ranges, cost) in enumerate(stages):

        def report(done: float, n: int = n) -> None:
            if progress:
                progress(f"tuning the {('state', 'parameter')[n]} filter", (n + done) / len(stages))

        tuning, least = _search(_Objective(tuning, ranges, cost), random, report, _spread)
        if least >= _PENALTY:
            notes.append("no tuning made the filter more certain over these logs; tune on longer ones")
    (tuned, coverage), (untuned, _) = study.score(method, tuning), study.score(method, Tuning())
    if untuned <= tuned:
        notes.append("the filter does at least as well without this tuning, even on the logs it was tuned on")
    if coverage < POOR_COVERAGE:
        notes.append(
            f"the tuned filter's 2σ band holds the reference in only {coverage:.0%} of the rows; "
            "it is tuned for a small error, so do not rely on its σ"
        )
    return Tuned(tuning=tuning, soc_rmse=tuned, untuned_soc_rmse=untuned, notes=tuple(dict.fromkeys(notes)))


def _state_ranges(params: ParameterSet) -> list[_Range]:
    lags = ["rc_noise_v"] * params.rc_pairs + ["hysteresis_noise_v"] * ("hysteresis_v" in params.tables)
    return [("soc_noise", 1e-7, 1e-2), ("voltage_noise_v", 1e-4, 1.0), *((name, 1e-6, 0.1) for name in lags)]


def _parameter_ranges(params: ParameterSet) -> list[_Range]:
    capacity_ah, r0_ohm = params.capacity_ah, params.at()["r0_ohm"].value
    return [
        ("capacity_noise_ah", 1e-8 * capacity_ah, 1e-2 * capacity_ah),
        ("r0_noise_ohm", 1e-7 * r0_ohm, 0.1 * r0_ohm),
        ("parameter_noise_v", 1e-4, 1.0),
    ]


class _Objective(NamedTuple):
    """The cost of a point, whose coordinates are the logarithms of the noises."""

    base: Tuning
    ranges: list[_Range]
    cost: Callable[[Tuning], float]

    def tuning_at(self, point: Floats) -> Tuning:
        found = [(name, math.exp(x)) for (name, *_), x in zip(self.ranges, point, strict=True)]
        values: dict[str, Any] = dict(found)
        if "rc_noise_v" in values:
            values["rc_noise_v"] = [x for name, x in found if name == "rc_noise_v"]
        return replace(self.base, **values)

    def at(self, point: Floats) -> float:
        return self.cost(self.tuning_at(point))


def _search(
    objective: _Objective, random: np.random.Generator, report: Callable[[float], None], spread: Spread
) -> tuple[Tuning, float]:
    """Differential evolution. A generation is scored as a whole, so workers do not change the result."""
    generations = count()

    def costs(points: Floats) -> Floats:
        report(next(generations) / (_GENERATIONS + 1))
        return np.array(list(spread(objective.at, list(points.T))))

    box = np.log([limits for _, *limits in objective.ranges])
    size = {"popsize": _MEMBERS, "maxiter": _GENERATIONS}
    whole_generations = {"updating": "deferred", "vectorized": True}
    best = differential_evolution(costs, box, seed=random, polish=False, **size, **whole_generations)
    return objective.tuning_at(best.x), float(best.fun)


class _Study:
    """Each log is run whole, and from a third of the way in, with errors of the opposite sign.

    The current gets the sensors' offset and gain error. Since the reference is counted from that current,
    the best filter would otherwise be one that stops listening to the voltage.
    """

    def __init__(self, params: ParameterSet, sensors: Sensors, capacity_ah: float | None) -> None:
        self._params, self._sensors = params, sensors
        self._capacity_ah = capacity_ah or params.capacity_ah
        self._aged = not math.isclose(self._capacity_ah, params.capacity_ah, rel_tol=_AGED)
        self._trials: list[_Trial] = []

    def add(self, log: Log, soc0: float | None) -> None:
        require_same_kind_of_cell(self._params, log, "tune")
        require_charge_positive(log)
        soc = simulate_from(self._params, log, 0.0).soc * self._params.capacity_ah / self._capacity_ah
        if len(log) < _MIN_ROWS or np.ptp(soc) < _MIN_TRAVEL:
            raise InputError(
                f"it has {len(log)} rows and spans {100 * np.ptp(soc):.1f} points of SOC, "
                f"but tuning needs {_MIN_ROWS} and {100 * _MIN_TRAVEL:.0f}",
                source=log.name,
                remedy="use a drive cycle",
            )
        soc += find_reference(self._params, log, soc0).soc0
        gain, offset_a = self._sensors.current_gain or 0.0, self._sensors.current_offset_a or 0.0
        for first, sign in ((0, -1.0), (len(log) // 3, 1.0)):
            samples = samples_of(log[first:])
            r0_ohm = self._own_r0(samples, soc[first])
            samples.current_a[:] += sign * (gain * abs(samples.current_a) + offset_a)
            self._trials.append(_Trial(samples, soc[first:], r0_ohm, sign))

    def _own_r0(self, samples: Samples, soc0: float) -> Floats:
        """The set's R0 along the reference, from a filter that gets no voltage."""
        start = min(max(soc0, 0.0), 1.0)
        open_loop = Estimator(self._params, "dekf", start, tuning=Tuning(textbook=True))
        return open_loop._filter_samples(samples._replace(voltage_v=samples.voltage_v + np.nan), 0.0).r0_ohm

    def state_cost(self, tuning: Tuning) -> float:
        costs = []
        for trial in self._trials:
            track, grown = self._run(trial, "ekf", tuning, wrong_soc=True)
            error, later = track.soc - trial.soc, slice(len(trial.soc) // 10, None)
            wander = np.sum(np.diff(error[later]) ** 2) / max(trial.samples.dt_s[later].sum(), _JITTER_S)
            costs.append(rms(error) + math.sqrt(wander * _JITTER_S) + _PENALTY * grown)
        return float(np.mean(costs))

    def parameter_cost(self, tuning: Tuning) -> float:
        """The true R0 is known only for a cell that has not aged since the fit."""
        costs = []
        for trial in self._trials:
            track, grown = self._run(trial, "dekf", tuning, wrong_soc=False)
            cost = rms(track.soc - trial.soc) + rms(track.capacity_ah / self._capacity_ah - 1.0)
            if not self._aged:
                cost += _R0_WEIGHT * rms(track.r0_ohm / trial.r0_ohm - 1.0)
            costs.append(cost + _PENALTY * grown)
        return float(np.mean(costs))

    def score(self, method: str, tuning: Tuning) -> tuple[float, float]:
        """The mean RMSE, and share of rows within 2σ."""
        scores = []
        for trial in self._trials:
            track, _ = self._run(trial, method, tuning, wrong_soc=True)
            error = abs(track.soc - trial.soc)
            scores.append((rms(error), float(np.mean(error <= 2.0 * track.soc_sigma))))
        rmse, coverage = np.mean(scores, axis=0)
        return float(rmse), float(coverage)

    def _run(self, trial: _Trial, method: str, tuning: Tuning, wrong_soc: bool) -> tuple[Track, int]:
        """The track, and how many variances have grown. Either the SOC or the parameters start wrong."""
        wrong = trial.sign * (not wrong_soc)
        soc0 = wrong_start(float(trial.soc[0]), trial.sign * _WRONG_SOC * wrong_soc)
        capacity0_ah = self._capacity_ah * (1.0 + wrong * _WRONG_CAPACITY)
        estimator = Estimator(
            self._params, method, soc0, sensors=self._sensors, capacity0_ah=capacity0_ah, tuning=tuning
        )
        state = estimator._filter
        state.factors[SERIES_R] += wrong * _WRONG_R0
        estimator._start(trial.samples)
        before = np.r_[state.p.diagonal(), state.factor_p.diagonal()]
        track = estimator._filter_samples(trial.samples, 0.0)
        return track, int(np.sum(np.r_[state.p.diagonal(), state.factor_p.diagonal()] > before))
