"""Running the estimators through the cases of one life, once for each draw of the sensors."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from charkit.estimators.estimator import Estimator
from charkit.estimators.methods import method_of
from charkit.estimators.results import Estimate
from charkit.estimators.tuning import Tuning
from charkit.estimators.validation.cases import Case
from charkit.estimators.validation.scores import POOR_COVERAGE, Score, Trial, score_trial, summarise
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.virtual.drive_cycle.bms_sensors import Sensing

Progress = Callable[[str, float], None]
Spread = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]  # `map`, perhaps over workers

_CAPACITY_SIGMAS = 3.0  # a last capacity that is further off shows that its σ is too small
_LOADED: set[str] = set()  # the filters that this process has run


@dataclass(frozen=True)
class EstimatorSetup:
    """All that the estimators are told."""

    params: ParameterSet
    tunings: Mapping[str, Tuning]  # by method
    soc0: float
    capacity0_ah: float | None
    sensors: Sensors

    def start(self, method: str) -> Estimator:
        given: dict[str, Any] = {"sensors": self.sensors, "capacity0_ah": self.capacity0_ah}
        return Estimator(self.params, method_of(method), self.soc0, **given, tuning=self.tunings[method])


@dataclass
class _Results:
    """Of one method on one case. Only the first trial's estimate is kept."""

    first: Estimate
    trials: list[Trial] = field(default_factory=list)
    diverged: int = 0


@dataclass(frozen=True)
class _Trials:
    """A trial depends on its number alone, so trials may run anywhere and in any order."""

    setup: EstimatorSetup
    cases: Sequence[Case]
    sensing: Sensing
    tolerance: float

    def load(self, progress: Progress) -> None:
        """A first sample loads or compiles each filter, which must not count as its run time."""
        for method, spare in [(method, self.setup.start(method)) for method in self.setup.tunings]:
            progress(f"loading {method}", 0.0)
            spare.step(0.0, 0.0)

    def runs(self, trial: int) -> Iterator[tuple[int, str, Estimate, Trial]]:
        """By case and method."""
        estimators = {method: self.setup.start(method) for method in self.setup.tunings}
        for n, case in enumerate(self.cases):
            measured = self.sensing.measure(case.log, trial, n)
            truth = case.simulation.soc, case.reference.capacity_ah
            for method, estimator in estimators.items():
                began = time.perf_counter()
                found = estimator.run(measured)
                run_time_s = time.perf_counter() - began
                estimator.interrupt()
                yield n, method, found, score_trial(found, *truth, case.skip_s, self.tolerance, run_time_s)

    def scores(self, trial: int) -> list[tuple[int, str, bool, Trial]]:
        if not _LOADED.issuperset(kinds := {method_of(name) for name in self.setup.tunings}):
            self.load(lambda stage, done: None)
            _LOADED.update(kinds)
        return [(n, method, bool(found.diverged.any()), one) for n, method, found, one in self.runs(trial)]


def run_trials(
    setup: EstimatorSetup,
    cases: Sequence[Case],
    sensing: Sensing,
    trials: int,
    tolerance: float,
    progress: Progress,
    spread: Spread,
) -> list[tuple[dict[str, Score], list[str]]]:
    """For each case the scores by method, and what they give cause to warn of. All get the same samples."""
    runner = _Trials(setup, cases, sensing, tolerance)
    runner.load(progress)
    by_case: list[dict[str, _Results]] = [{} for _ in cases]
    for n, method, found, score in runner.runs(0):
        progress(f"validating on {cases[n].log.name}", n / len(cases) / trials)
        by_case[n][method] = _Results(found, [score], int(found.diverged.any()))
    for trial, scores in enumerate(spread(runner.scores, range(1, trials)), 2):
        progress(f"trial {trial} of {trials}", trial / trials)
        for n, method, diverged, score in scores:
            by_case[n][method].trials.append(score)
            by_case[n][method].diverged += diverged
    return [_sum_up(setup, now, before) for now, before in zip(by_case, [{}, *by_case[:-1]], strict=True)]


def _sum_up(
    setup: EstimatorSetup, by_method: Mapping[str, _Results], before: Mapping[str, _Results]
) -> tuple[dict[str, Score], list[str]]:
    scores, notes = {}, []
    for method, results in by_method.items():
        soc0, capacity0_ah = setup.soc0, setup.capacity0_ah or setup.params.capacity_ah
        if method in before:
            last = before[method].first
            soc0 = float(last.soc[-1])
            capacity0_ah = capacity0_ah if last.capacity_ah is None else float(last.capacity_ah[-1])
        score = summarise(results.trials, results.first, soc0, capacity0_ah, setup.tunings[method])
        scores[method], own = score, list[str]()
        if len(results.trials) == 1:
            own += results.first._filter_notes
        elif results.diverged:
            own.append(f"the filter has diverged in {results.diverged} of {len(score.trials)} trials")
        if score.coverage < POOR_COVERAGE:
            own.append(
                f"the reference is inside its 2σ band in only {score.coverage:.0%} of the rows; "
                "under conditions like these, do not rely on the band"
            )
        sigma_ah, error_ah = results.first.capacity_sigma_ah, abs(results.trials[0].capacity_error_ah or 0.0)
        if sigma_ah is not None and (off := error_ah / max(sigma_ah[-1], 1e-12)) > _CAPACITY_SIGMAS:
            own.append(f"its last capacity is {off:.1f}σ from the reference's; do not rely on that σ")
        notes += [f"{method}: {note}" for note in own]
    return scores, notes
