"""How well an estimate follows its reference: in one trial, and over many."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from charkit._notebook import Tabular
from charkit.estimators.results import Estimate
from charkit.estimators.tuning import Tuning
from charkit.model.arrays import Floats, rms

POOR_COVERAGE = 0.75  # far below the 95 % of a true 2σ band
_HOLD_S = 300.0  # an error that is small for less time may only be crossing zero


@dataclass(frozen=True, kw_only=True)
class Trial:
    """One run of an estimator against the reference. Errors of SOC are fractions.

    Attributes
    ----------
    soc_rmse, soc_max_error, mean_sigma : float
        Over the scored rows.
    converged_s : float or None
        Until the error stays within the tolerance; None if it never does.
    coverage : float
        The share of scored rows whose reference lies within 2σ.
    run_time_s : float
    capacity_rmse_ah, capacity_error_ah : float or None
        Over the scored rows, and at the end. None if the method tracks no capacity.
    """

    soc_rmse: float
    soc_max_error: float
    converged_s: float | None
    coverage: float
    mean_sigma: float
    run_time_s: float
    capacity_rmse_ah: float | None
    capacity_error_ah: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Score(Trial, Tabular):
    """One estimator on one log: the worst of the trials' errors, the median of their times, else the mean.

    It has the attributes of a `Trial`, and these.

    Attributes
    ----------
    estimate : Estimate
        The first trial's track.
    soc0, capacity0_ah : float
        Where that starts.
    soc_rmse_sigma : float or None
        The spread between the trials; None for a single one.
    converged_share : float
        Of the trials.
    trials : tuple of Trial
    tuning : Tuning
    """

    soc0: float
    capacity0_ah: float
    soc_rmse_sigma: float | None
    converged_share: float
    trials: tuple[Trial, ...] = field(repr=False)
    tuning: Tuning = field(repr=False)
    estimate: Estimate


def score_trial(
    found: Estimate, soc: Floats, capacity_ah: float, skip_s: float, tolerance: float, run_time_s: float
) -> Trial:
    scored = found.time_s >= found.time_s[0] + skip_s
    error, sigma = np.abs(found.soc - soc), found.soc_sigma[scored]
    off_ah = None if found.capacity_ah is None else found.capacity_ah[scored] - capacity_ah
    return Trial(
        soc_rmse=rms(error[scored]),
        soc_max_error=float(error[scored].max()),
        converged_s=time_to_converge(found.time_s, error, tolerance),
        coverage=float(np.mean(error[scored] <= 2.0 * sigma)),
        mean_sigma=float(sigma.mean()),
        run_time_s=run_time_s,
        capacity_rmse_ah=None if off_ah is None else rms(off_ah),
        capacity_error_ah=None if off_ah is None else float(off_ah[-1]),
    )


def time_to_converge(time_s: Floats, error: Floats, tolerance: float) -> float | None:
    """Until the error stays within the tolerance to the end, which must be 300 s or half the log away."""
    outside = np.flatnonzero(np.abs(error) > tolerance)
    inside_s = time_s[outside[-1] + 1 :] if len(outside) else time_s
    if not len(inside_s) or np.ptp(inside_s) < min(_HOLD_S, np.ptp(time_s) / 2):
        return None
    return float(inside_s[0] - time_s[0])


def summarise(
    trials: Sequence[Trial], first: Estimate, soc0: float, capacity0_ah: float, tuning: Tuning
) -> Score:
    def each(name: str) -> Floats:
        return np.array([getattr(trial, name) for trial in trials], dtype=float)

    def finite(value: float | np.floating) -> float | None:
        return float(value) if math.isfinite(value) else None

    converged_s = np.nan_to_num(each("converged_s"), nan=math.inf)
    return Score(
        soc_rmse=float(each("soc_rmse").mean()),
        soc_max_error=float(each("soc_max_error").max()),
        converged_s=finite(np.median(converged_s)),
        coverage=float(each("coverage").mean()),
        mean_sigma=float(each("mean_sigma").mean()),
        run_time_s=float(np.median(each("run_time_s"))),
        capacity_rmse_ah=finite(each("capacity_rmse_ah").mean()),
        capacity_error_ah=finite(each("capacity_error_ah").mean()),
        soc0=soc0,
        capacity0_ah=capacity0_ah,
        soc_rmse_sigma=float(each("soc_rmse").std(ddof=1)) if len(trials) > 1 else None,
        converged_share=float(np.isfinite(converged_s).mean()),
        trials=tuple(trials),
        tuning=tuning,
        estimate=first,
    )
