"""How often the fit's 2σ intervals hold the truth, on simulated records.

Usage: python benchmarks/sigma.py [RECORDS]
"""

import sys

import numpy as np
from scipy.signal import lfilter

import charkit

CAPACITY_AH = 2.5
SOC = np.linspace(0.0, 1.0, 201)
CIRCUIT = {"r0_ohm": 0.03, "r1_ohm": 0.015, "tau1_s": 8.0, "r2_ohm": 0.02, "tau2_s": 120.0}
LEVEL = [(-5.0, 10), (0.0, 120), (2.5, 10), (0.0, 120), (-2.5, 360), (0.0, 700)]
CURRENT_A = np.concatenate([np.zeros(60), *(np.full(seconds, amps) for amps, seconds in LEVEL * 8)])
DRIVE = charkit.Log(np.arange(len(CURRENT_A), dtype=float), CURRENT_A)
SLOW_A = np.repeat([0.0, -0.125, 0.0, 0.125], [10, 1100, 60, 1080])
SLOW = charkit.Log(60.0 * np.arange(len(SLOW_A)), SLOW_A)
CAMPAIGN = [(DRIVE, 0.01), (DRIVE, 0.01), (SLOW, 0.02)]  # each test, and the σ of its relative capacity
OFFSET_SIGMA_A = 0.002


def cell(random: np.random.Generator, tables: bool) -> dict[str, object]:
    """The OCV has two steps, like graphite's. With `tables`, R and τ wander by some tens of percent."""
    steps_v = [0.01 * np.tanh((SOC - middle) / 0.04) for middle in random.uniform(0.2, 0.9, 2)]
    ocv = charkit.OcvCurve(SOC, 3.3 + 0.6 * SOC + 0.3 * SOC**2 + sum(steps_v))
    soc = np.linspace(0.0, 1.0, 6) + np.r_[0.0, random.uniform(-0.07, 0.07, 4), 0.0]
    circuit = {
        name: charkit.Table(value * np.exp(random.normal(0.0, 0.2, len(soc)).cumsum()), soc=soc)
        for name, value in CIRCUIT.items()
    }
    return {"capacity_ah": CAPACITY_AH, "ocv_v": ocv, **(circuit if tables else CIRCUIT)}


def voltage_v(tables: dict[str, object]) -> np.ndarray:
    return charkit.simulate(charkit.ParameterSet(tables), DRIVE).voltage_v


def noise_v(random: np.random.Generator, correlation_s: float) -> np.ndarray:
    kept = np.exp(-1.0 / correlation_s) if correlation_s else 0.0
    return lfilter([np.sqrt(1.0 - kept**2)], [1.0, -kept], random.normal(0.0, 0.001, len(DRIVE) + 300))[300:]


def differing_logs(random: np.random.Generator, true: dict[str, object]) -> list[charkit.Log]:
    """Each has its own capacity, and an offset that the cycler hides by logging 0 at rest."""
    logs = []
    for test, sigma in CAMPAIGN:
        own = charkit.ParameterSet(true | {"capacity_ah": CAPACITY_AH * random.normal(1.0, sigma)})
        logged_a = test.current_a + random.normal(0.0, OFFSET_SIGMA_A) * (test.current_a != 0.0)
        noisy_v = charkit.simulate(own, test).voltage_v + random.normal(0.0, 0.001, len(test))
        logs.append(charkit.Log(test.time_s, logged_a, noisy_v))
    return logs


def coverage(records: int, tables: bool, correlation_s: float, several: bool = False) -> dict[str, float]:
    hits: dict[str, list[bool]] = {name: [] for name in ("ocv_v", *CIRCUIT)}
    for seed in range(records):
        random = np.random.default_rng(seed)
        true = cell(random, tables)
        log = charkit.Log(DRIVE.time_s, CURRENT_A, voltage_v(true) + noise_v(random, correlation_s))
        logs = differing_logs(random, true) if several else [log]
        params = charkit.fit(logs, CAPACITY_AH, soc0=1.0, rc_pairs=2, soc_points=None if tables else 1)
        for soc in random.uniform(0.2, 1.0, 10):
            fitted, truth = params.at(soc), charkit.ParameterSet(true).at(soc)
            for name, inside in hits.items():
                inside.append(abs(fitted[name].value - truth[name].value) <= 2.0 * fitted[name].sigma)
    return {name: float(np.mean(inside)) for name, inside in hits.items()}


def textbook(records: int, correlation_s: float) -> dict[str, float]:
    """s²(JᵀJ)⁻¹ for the constants, with the OCV known."""
    random = np.random.default_rng(0)
    true = cell(random, False)
    slopes = np.array(
        [voltage_v(true | {name: 1.001 * x}) - voltage_v(true) for name, x in CIRCUIT.items()]
    ).T
    noises_v = np.array([noise_v(random, correlation_s) for _ in range(records)]).T
    errors, squares, *_ = np.linalg.lstsq(slopes, noises_v)
    sigmas = np.sqrt(np.outer(np.diag(np.linalg.inv(slopes.T @ slopes)), squares / len(DRIVE)))
    return dict(zip(CIRCUIT, (np.abs(errors) <= 2.0 * sigmas).mean(axis=1), strict=True))


def show(case: str, seconds: float, shares: dict[str, float]) -> None:
    listed = ", ".join(f"{name} {share:.1%}" for name, share in shares.items())
    print(f"{case}, 1 mV correlated over {seconds:g} s: {listed}", flush=True)


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    for seconds in (0.0, 30.0):
        show("constants", seconds, coverage(count, False, seconds))
        show("tables", seconds, coverage(count, True, seconds))
        show("constants by the textbook", seconds, textbook(count, seconds))
    show("constants, logs that differ", 0.0, coverage(60, False, 0.0, several=True))
    show("tables, logs that differ", 0.0, coverage(60, True, 0.0, several=True))
