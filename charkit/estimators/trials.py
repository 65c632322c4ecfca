"""Carrying estimators through the cases of one life, once for each draw of the sensors."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from charkit.estimators.cases import Case
from charkit.estimators.estimation import Estimator
from charkit.estimators.methods import method_of
from charkit.estimators.results import Estimate
from charkit.estimators.scoring import POOR_COVERAGE, Score, Trial, score_trial, summarise
from charkit.estimators.tuning import Tuning
from charkit.model.parameters import ParameterSet
from charkit.model.records import Sensors
from charkit.virtual.sensing import Sensing

Progress = Callable[[str, float], None]


@dataclass(frozen=True)
class Setup:
    """All that the estimators are told."""

    params: ParameterSet
    tunings: Mapping[str, Tuning]  # by method
    soc0: float
    capacity0_ah: float | None
    sensors: Sensors

    def start(self, method: str) -> Estimator:
        return Estimator(
            self.params,
            method_of(method),
            self.soc0,
            sensors=self.sensors,
            capacity0_ah=self.capacity0_ah,
            tuning=self.tunings[method],
        )


@dataclass
class _Tally:
    """Of one method on one case."""

    first: Estimate
    trials: list[Trial] = field(default_factory=list)
    diverged: int = 0


def run_trials(
    setup: Setup, cases: Sequence[Case], sensing: Sensing, trials: int, tolerance: float, progress: Progress
) -> list[tuple[dict[str, Score], list[str]]]:
    """For each case the scores by method, and what they give cause to warn of. All get the same samples."""
    # A first sample loads or compiles each filter, which must not count as its run time.
    for method, spare in [(method, setup.start(method)) for method in setup.tunings]:
        progress(f"loading {method} (its first run also compiles it)", 0.0)
        spare.step(0.0, 0.0)
    tallies: list[dict[str, _Tally]] = [{} for _ in cases]
    for trial in range(trials):
        estimators = {method: setup.start(method) for method in setup.tunings}
        for n, case in enumerate(cases):
            stage = f"validating on {case.log.name}" + f", trial {trial + 1} of {trials}" * (trials > 1)
            progress(stage, (trial + n / len(cases)) / trials)
            measured = sensing.measure(case.log, trial, n)
            truth = case.simulation.soc, case.reference.capacity_ah
            for method, estimator in estimators.items():
                began = time.perf_counter()
                found = estimator.run(measured)
                run_time_s = time.perf_counter() - began
                estimator.interrupt()
                tally = tallies[n].setdefault(method, _Tally(found))
                tally.trials.append(score_trial(found, *truth, case.skip_s, tolerance, run_time_s))
                tally.diverged += bool(found.diverged.any())
    return [_sum_up(setup, now, before) for now, before in zip(tallies, [{}, *tallies[:-1]], strict=True)]


def _sum_up(
    setup: Setup, tallies: Mapping[str, _Tally], before: Mapping[str, _Tally]
) -> tuple[dict[str, Score], list[str]]:
    scores, notes = {}, []
    for method, tally in tallies.items():
        soc0, capacity0_ah = setup.soc0, setup.capacity0_ah or setup.params.capacity_ah
        if method in before:
            last = before[method].first
            soc0 = float(last.soc[-1])
            capacity0_ah = capacity0_ah if last.capacity_ah is None else float(last.capacity_ah[-1])
        score = summarise(tally.trials, tally.first, soc0, capacity0_ah, setup.tunings[method])
        scores[method] = score
        if len(tally.trials) == 1:
            notes += [f"{method}: {note}" for note in tally.first._doubts]
        elif tally.diverged:
            notes.append(
                f"{method}: the filter has diverged in {tally.diverged} of {len(tally.trials)} trials"
            )
        if score.coverage < POOR_COVERAGE:
            notes.append(
                f"{method}: the reference is inside its 2σ band in only {score.coverage:.0%} of the rows; "
                "under conditions like these, do not rely on the band"
            )
        notes += [f"{method}: {note}" for note in _capacity_notes(tally.first, tally.trials[0])]
    return scores, notes


def _capacity_notes(found: Estimate, trial: Trial) -> list[str]:
    if found.capacity_sigma_ah is None or trial.capacity_error_ah is None:
        return []
    off = abs(trial.capacity_error_ah) / max(found.capacity_sigma_ah[-1], 1e-12)
    return [f"its last capacity is {off:.1f}σ from the reference's; do not rely on that σ"] * bool(off > 3.0)
