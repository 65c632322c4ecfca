"""Each filter on a 2-RC cell, beside filterpy's EKF with three states."""

from collections.abc import Callable, Iterator

import numpy as np

import charkit
from benchmarks.endurance import cycles
from benchmarks.peers.timing import SCALES, Race, apart, require
from tests import known

ROWS, SOC0 = 10_000, 0.7013


def drive(scale: int) -> charkit.Log:
    return cycles(known.known_set(), 2 * scale)[: ROWS * scale]


def ours(scale: int, method: str, settings: dict) -> Callable[[], np.ndarray]:
    params, log = known.known_set(), drive(scale)
    return lambda: charkit.estimate(params, log, method, SOC0, **settings).soc


def theirs(scale: int) -> Callable[[], np.ndarray]:
    from tests.estimators.independent import filterpy_ekf

    log = drive(scale)
    return lambda: filterpy_ekf(log, SOC0)[0]


def races() -> Iterator[Race]:
    from charkit.estimators.estimator import METHODS
    from tests.estimators.independent import SOC0_SIGMA, TUNING

    for scale in SCALES:
        size, peer = f"{ROWS * scale:,} rows", apart(theirs, scale)
        same = apart(ours, scale, "ekf", {"soc0_sigma": SOC0_SIGMA, "tuning": TUNING})
        require(abs(same.result - peer.result).max() < 1e-6, "filterpy and charkit disagree")
        yield Race("`ekf`, set as filterpy's", size, "filterpy", same, peer)
        for method in METHODS:
            yield Race(f"`{method}`", size, "filterpy", apart(ours, scale, method, {}), peer)
