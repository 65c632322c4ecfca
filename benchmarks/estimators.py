"""Every estimator, with default settings, on logs of real cells that were not fitted.

Usage: python benchmarks/estimators.py [METHOD...] [--data FOLDER]    (the public data; default ../shared)
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from accuracy import CYCLES, read_panasonic

import charkit
from charkit.estimators.estimator import METHODS

CUTS = (0.15, 0.3, 0.45, 0.6)  # how far into a cycle the mid-drive runs start
Case = tuple[str, charkit.ParameterSet, list[tuple[charkit.Log, float | None]]]  # logs with their true start


def midway(params: charkit.ParameterSet, logs: list[charkit.Log]) -> list[tuple[charkit.Log, float]]:
    parts = []
    for log in logs:
        soc = charkit.simulate(params, log, 1.0).soc
        parts += [(log[first:], soc[first]) for first in (int(cut * len(log)) for cut in CUTS)]
    return parts


def cases(root: Path) -> Iterator[Case]:
    pulses = [read_panasonic(root, folder, "HPPC") for folder in list(CYCLES)[:4]]
    params = charkit.fit(pulses, capacity_ah=2.9)
    for folder, names in CYCLES.items():
        logs = [read_panasonic(root, folder, name) for name in names]
        yield f"{folder}, from full", params, [(log, 1.0) for log in logs]
        yield f"{folder}, mid-drive", params, midway(params, logs)
        if folder == "25degC":
            alone = charkit.fit(pulses[:1], capacity_ah=2.9)
            yield "its own set, from full", alone, [(log, 1.0) for log in logs]
            yield "its own set, mid-drive", alone, midway(alone, logs)

    folder = root / "data/calce-inr18650-20r/25degC"
    ocv, dst, us06 = (charkit.read_log(next(folder.glob(name))) for name in ("*OCV*", "*DST_80*", "*US06*"))
    yield "CALCE, from empty", charkit.fit([ocv, dst]), [(us06, None)]

    folder = root / "data/a123-lfp-plett"
    slow = [charkit.read_log(folder / f"A123_OCV_P25_S{n}.csv.gz") for n in (1, 3)]
    log = charkit.read_log(next(folder.glob("A123_DYN_*_P25_s1.csv.gz")))
    params, half = charkit.fit([*slow, log[: len(log) // 2]]), len(log) // 2
    yield "LFP, second half", params, [(log[half:], charkit.simulate(params, log, 1.0).soc[half])]


def main(root: Path, methods: list[str]) -> None:
    print("Started 20 points low. Means of SOC RMSE, share inside 2σ and σ, all in percent")
    print(f"{'':26}", *(f"{method:>15}" for method in methods), sep=" |")
    for name, params, logs in cases(root):
        runs = [charkit.validate(params, log, methods, soc0).scores for log, soc0 in logs]
        found = [[(run[m].soc_rmse, run[m].coverage, run[m].mean_sigma) for m in methods] for run in runs]
        cells = ("{:5.2f} {:3.0f} {:5.2f}".format(*row) for row in 100 * np.mean(found, axis=0))
        print(f"{name:26}", *cells, sep=" |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", metavar="METHOD", default=list(METHODS))
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", charkit.InputWarning)
    main(arguments.data, arguments.methods)
