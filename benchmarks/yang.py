"""The tests of Yang et al. 2021 on CALCE's DST: largest error, convergence, and a mismatched capacity.

Usage: python benchmarks/yang.py [FOLDER]    (the public data sets; default ../shared)
"""

import sys
import warnings
from pathlib import Path

import numpy as np

import charkit
from charkit.preprocess.segments import find_segments

METHODS = ("adaptive-ekf", "ekf")
CONVERGED = 0.03  # the error that is never exceeded again
SETTLING_S = 300.0
DEVIATIONS = (0.2, 0.4, 0.6, 0.8, 1.0)
PAPER_S = {"adaptive-ekf": (95, 155, 253, 259, 307), "ekf": (198, 243, 337, 364, 470)}
CAPACITIES = np.array([111.15, 115.53, 129.12, 135.78]) / 129.12  # Table 9, as shares of the true one
PAPER_POINTS = {"adaptive-ekf": (1.02, 1.33, 1.14, 1.25), "coulomb": (16.54, 12.21, 0.0, 4.65)}

Run = tuple[charkit.Log, np.ndarray]  # with the reference SOC


def parts(params: charkit.ParameterSet, log: charkit.Log) -> tuple[Run, Run]:
    """From the end of the rest at full, and from the first load of the DST."""
    soc = charkit.validate(params, log).simulation.soc
    rests = [
        segment for segment in find_segments(log) if segment.kind == "rest" and segment.duration_s > 1800
    ]
    return tuple((log[first:], soc[first:]) for first in (rests[-2].stop - 1, rests[-1].stop + 1))


def errors(params: charkit.ParameterSet, run: Run, method: str, off: float, **settings: float) -> np.ndarray:
    log, soc = run
    return abs(charkit.estimate(params, log, method, np.clip(soc[0] - off, 0, 1), **settings).soc - soc)


def converged_s(log: charkit.Log, error: np.ndarray) -> float:
    outside = np.flatnonzero(error > CONVERGED)
    return np.r_[log.time_s - log.time_s[0], np.inf][outside[-1] + 1] if len(outside) else 0.0


def show(label: str, ours: list[float], paper: tuple[float, ...] = (), digits: int = 2) -> None:
    print(f"{label:40}", *(f"{x:6.{digits}f}" for x in ours), f"  paper: {paper}" * bool(paper), flush=True)


def study(params: charkit.ParameterSet, logs: dict[str, charkit.Log]) -> None:
    full, dst = zip(*(parts(params, log) for log in logs.values()), strict=True)
    print(f"Largest error after {SETTLING_S:.0f} s, from 20 points low, in points:", ", ".join(logs))
    for method, paper in zip(METHODS, (2.94, 6.72), strict=True):
        late = [errors(params, r, method, 0.2)[r[0].time_s > r[0].time_s[0] + SETTLING_S] for r in dst]
        show(method, [100 * error.max() for error in late], (paper,))

    print(f"\nSeconds until the error stays within {CONVERGED:.0%}, from starts that are low by", DEVIATIONS)
    for method in METHODS:
        for name, run in (("at full", full[0]), ("in the DST", dst[0])):
            possible = [off for off in DEVIATIONS if off < run[1][0] + 0.01]
            times_s = [converged_s(run[0], errors(params, run, method, off)) for off in possible]
            show(f"{method}, {name}", times_s, PAPER_S[method], 0)

    print("\nError at the end, in points, from full with a capacity that is off by", CAPACITIES.round(3))
    for method in (*METHODS, "dekf", "coulomb"):
        given = params.capacity_ah * CAPACITIES
        ends = [100 * errors(params, full[0], method, 0.0, capacity0_ah=ah)[-1] for ah in given]
        show(method, ends, PAPER_POINTS.get(method, ()))


def main(folder: Path) -> None:
    def read(pattern: str) -> charkit.Log:
        return charkit.read_log(next(folder.glob(pattern)))

    params = charkit.fit([read("*OCV*"), read("*US06*")])
    study(params, {f"DST from {start} %": read(f"*DST_{start}SOC*") for start in (80, 50)})


if __name__ == "__main__":
    warnings.simplefilter("ignore", charkit.InputWarning)
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[2] / "shared"
    main(root / "data/calce-inr18650-20r/25degC")
