"""Each filter's covariances after ten million steps.

Usage: python -m benchmarks.endurance    (from the top of the checkout)
"""

import numpy as np

import charkit
from charkit.estimators.estimator import METHODS
from tests import known, tabled

STEPS = 10_000_000


def cycles(params: charkit.ParameterSet, count: int) -> charkit.Log:
    """Drives and charges back, in steps of 1 s. It ends at the SOC at which it starts."""
    drive_a = known.drive_profile()[1]
    charge_a = np.r_[np.full(3000, -drive_a.sum() / 3000), np.zeros(1500)]
    current_a = np.tile(np.r_[drive_a, charge_a], count)
    time_s = np.arange(len(current_a), dtype=float)
    voltage_v = charkit.simulate(params, charkit.Log(time_s, current_a), 0.9).voltage_v
    return charkit.Log(time_s, current_a, np.random.default_rng(0).normal(voltage_v, 1e-3))


def health(matrix: list[list[float]]) -> tuple[float, float]:
    """Of the correlations: the largest asymmetry, and the smallest eigenvalue."""
    p = np.array(matrix)
    used = np.flatnonzero(np.diag(p))
    if not len(used):
        return 0.0, 1.0
    scaled = (p / np.sqrt(np.outer(np.diag(p), np.diag(p)) + 1e-300))[np.ix_(used, used)]
    return abs(scaled - scaled.T).max(), np.linalg.eigvalsh(scaled)[0]


def endurance() -> None:
    params = tabled.rich()
    log = cycles(params, 10)
    print(f"Over {STEPS:,} steps, with tables and hysteresis: largest asymmetry, smallest eigenvalue")
    for method in METHODS:
        estimator, found = charkit.Estimator(params, method), []
        for first in range(0, STEPS, len(log)):
            run = estimator.run(charkit.Log(log.time_s + first, log.current_a, log.voltage_v))
            assert np.isfinite(run.soc).all() and (run.soc_sigma > 0.0).all()
            found += [health(estimator.state()[name]) for name in "ps"]
        print(f"{method:20} {np.max(found, axis=0)[0]:8.0e} {np.min(found, axis=0)[1]:8.0e}", flush=True)


if __name__ == "__main__":
    endurance()
