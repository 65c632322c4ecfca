"""How often the fit's 2σ intervals hold the truth, on simulated records.

Usage: python benchmarks/sigma.py [RECORDS]
"""

import sys

import numpy as np
from scipy.signal import lfilter

import charkit

CAPACITY_AH = 2.5
SOC = np.linspace(0.0, 1.0, 201)
OCV = charkit.OcvCurve(SOC, 3.3 + 0.6 * SOC + 0.3 * SOC**2)
CIRCUIT = {"r0_ohm": 0.03, "r1_ohm": 0.015, "tau1_s": 8.0, "r2_ohm": 0.02, "tau2_s": 120.0}
LEVEL = [(-5.0, 10), (0.0, 120), (2.5, 10), (0.0, 120), (-2.5, 360), (0.0, 700)]


def cell(random: np.random.Generator, tables: bool) -> charkit.ParameterSet:
    """With `tables`, each parameter wanders over SOC by some tens of percent."""
    soc = np.linspace(0.0, 1.0, 6)
    circuit = {
        name: charkit.Table(value * np.exp(tables * random.normal(0.0, 0.2, len(soc)).cumsum()), soc=soc)
        for name, value in CIRCUIT.items()
    }
    return charkit.ParameterSet({"capacity_ah": CAPACITY_AH, "ocv_v": OCV, **circuit})


def coverage(records: int, tables: bool, correlation_s: float) -> dict[str, float]:
    current_a = np.concatenate([np.zeros(60), *(np.full(seconds, amps) for amps, seconds in LEVEL * 8)])
    time_s = np.arange(len(current_a), dtype=float)
    kept = np.exp(-1.0 / correlation_s) if correlation_s else 0.0
    hits: dict[str, list[bool]] = {name: [] for name in ("ocv_v", *CIRCUIT)}
    for seed in range(records):
        random = np.random.default_rng(seed)
        truth = cell(random, tables)
        noise_v = lfilter([np.sqrt(1.0 - kept**2)], [1.0, -kept], random.normal(0.0, 0.001, len(time_s)))
        voltage_v = charkit.simulate(truth, charkit.Log(time_s, current_a)).voltage_v + noise_v
        log = charkit.Log(time_s, current_a, voltage_v)
        params = charkit.fit([log], CAPACITY_AH, soc0=1.0, rc_pairs=2, soc_points=None if tables else 1)
        soc = random.uniform(0.2, 1.0)
        fitted, true = params.at(soc), truth.at(soc)
        for name, inside in hits.items():
            inside.append(abs(fitted[name].value - true[name].value) <= 2.0 * fitted[name].sigma)
    return {name: float(np.mean(inside)) for name, inside in hits.items()}


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    for with_tables in (False, True):
        for seconds in (0.0, 30.0):
            shares = coverage(count, with_tables, seconds)
            case = f"{'tables' if with_tables else 'constants'}, 1 mV correlated over {seconds:g} s"
            print(f"{case}:", ", ".join(f"{name} {share:.0%}" for name, share in shares.items()), flush=True)
