"""The three optimizers on a simulated cell and on real pulses.

Usage: python benchmarks/optimizers.py [FOLDER]    (the public data sets; default ../shared)
"""

import sys
import time
from pathlib import Path

import numpy as np
import sigma

import charkit

OPTIMIZERS = ("least-squares", "nelder-mead", "sa-pso")
RECORDS = 20


def simulated(optimizer: str) -> None:
    errors, seconds = [], []
    for seed in range(RECORDS):
        random = np.random.default_rng(seed)
        voltage_v = sigma.voltage_v(sigma.cell(random, False)) + sigma.noise_v(random, 0.0)
        log, began = charkit.Log(sigma.DRIVE.time_s, sigma.CURRENT_A, voltage_v), time.perf_counter()
        point = charkit.fit([log], sigma.CAPACITY_AH, None, 1.0, 2, 1, optimizer, seed).at()
        seconds.append(time.perf_counter() - began)
        errors += [abs(point[name].value / true - 1.0) for name, true in sigma.CIRCUIT.items()]
    print(
        f"{optimizer}: worst parameter of {RECORDS} records {max(errors):.2%} off; {np.median(seconds):.2f} s"
    )


def real(path: Path) -> None:
    log = charkit.read_log(path)
    fits = [charkit.fit_pulses(log, optimizer=optimizer) for optimizer in OPTIMIZERS]
    print(*(note for fit in fits for note in fit.notes), sep="\n")
    values = np.array([[list(pulse.parameters.values()) for pulse in fit.pulses] for fit in fits])
    apart = np.ptp(values[..., 0], axis=0)
    for unit, scale in (("%", values[0, ..., 0] / 100), ("σ", values[0, ..., 1])):
        worst = (apart / scale).max(axis=1)
        print(
            f"{len(worst)} real pulses, the parameter that differs most between the three, in {unit}: "
            f"median {np.median(worst):.2f}, 90 % {np.quantile(worst, 0.9):.2f}, worst {worst.max():.2f}"
        )


if __name__ == "__main__":
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[2] / "shared"
    for name in OPTIMIZERS:
        simulated(name)
    real(next((root / "data/panasonic-18650pf/25degC").glob("*HPPC*.mat")))
