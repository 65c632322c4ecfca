"""Tables II and III of Jiang et al. 2024: SOC and SOH by joint filters, with each improvement switched off.

Usage: python benchmarks/jiang.py [--trials N] [--data FOLDER]    (the public data sets; default ../shared)
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.io import loadmat

import charkit

RATED_AH, TRUE_SOH = 2.2, 0.9
R0_OHM, R1_OHM, PER_TAU = 0.08, 0.05, 8e-3  # each is drawn anew at every step, with a σ of a tenth
CURRENT_SIGMA_A, VOLTAGE_SIGMA_V = 5e-4, 5e-3
SOC0, SOH0, CHARGE_SIGMA = 0.9, 0.95, 0.05  # eq. 17; the σ is a share of the rated capacity

# Method, the improvements that are on, and the paper's RMSE of SOC (CC, UDDS) and SOH (CC, UDDS) in percent.
ROWS = [
    ("joint-ekf", "123", (0.141, 0.101, 0.500, 0.615)),
    ("joint-ekf", "23", (0.148, 0.114, 0.648, 0.841)),
    ("joint-ekf", "3", (0.238, 0.165, 1.665, 1.464)),
    ("joint-ekf", "", (1.079, 1.350, 3.557, 6.752)),
    ("ukf", "23", (0.140, 0.099, 0.586, 0.530)),
    ("ukf", "2", (1.125, 1.369, 3.197, 6.713)),
    ("ukf", "3", (4.334, 0.697, 5.802, 2.549)),
    ("ukf", "", (3.979, 1.408, 5.425, 5.024)),
]


def paper_set(polynomials: np.ndarray) -> charkit.ParameterSet:
    """Of the new cell, with its OCV over SOH."""
    soh, soc = np.linspace(0.8, 1.0, len(polynomials))[::10], np.linspace(0.0, 1.0, 501)
    ocv_v = np.maximum.accumulate([np.polyval(row, soc) for row in polynomials[::10]], axis=1)
    tables = {"r0_ohm": R0_OHM, "r1_ohm": R1_OHM, "tau1_s": 1 / PER_TAU}
    return charkit.ParameterSet(
        {
            "capacity_ah": charkit.Table(RATED_AH * soh, soh=soh),
            "ocv_v": charkit.Table(ocv_v, soh=soh, soc=soc),
            **{name: charkit.Table(value, 0.1 * value) for name, value in tables.items()},
        },
        soh=1.0,
    )


def measure(current_a: np.ndarray, ocv_v: np.ndarray, random: np.random.Generator, trials: int) -> np.ndarray:
    """Voltages as [trial][sample]."""
    voltage_v, rc_v = np.empty((trials, len(current_a))), np.zeros(trials)
    for k, amperes in enumerate(current_a):
        r0, r1, per_tau = np.array([[R0_OHM], [R1_OHM], [PER_TAU]]) * random.normal(1.0, 0.1, (3, trials))
        rc_v = np.exp(-per_tau) * rc_v - np.expm1(-per_tau) * r1 * amperes
        voltage_v[:, k] = ocv_v[k] + rc_v + r0 * amperes + random.normal(0.0, VOLTAGE_SIGMA_V, trials)
    voltage_v[:, 0] = np.nan  # the first sample that is scored is the starting guess
    return voltage_v


def scores(
    params: charkit.ParameterSet,
    logs: list[charkit.Log],
    soc: np.ndarray,
    method: str,
    tuning: charkit.Tuning,
) -> np.ndarray:
    """RMSE of SOC and SOH, and how often each is within 2σ, in percent."""
    sensors = charkit.Sensors(
        voltage_sigma_v=VOLTAGE_SIGMA_V, current_sigma_a=CURRENT_SIGMA_A, current_offset_a=0, current_gain=0
    )
    start = {"soc0_sigma": CHARGE_SIGMA / SOH0, "capacity0_ah": SOH0 * RATED_AH}
    found = []
    for log in logs:
        run = charkit.estimate(params, log, method, SOC0, sensors=sensors, tuning=tuning, **start)
        errors = np.array([run.soc - soc, run.capacity_ah / RATED_AH - TRUE_SOH])
        inside = abs(errors) <= 2 * np.array([run.soc_sigma, run.capacity_sigma_ah / RATED_AH])
        found.append([*np.sqrt(np.mean(errors**2, axis=1)), *inside.mean(axis=1)])
    return 100 * np.mean(found, axis=0)


def main(folder: Path, trials: int) -> None:
    polynomials = loadmat(folder / "saveP.mat")["P"]
    profiles = next(x for name, x in loadmat(folder / "Current_Profiles.mat").items() if name[0] != "_")
    one_c = RATED_AH * TRUE_SOH
    loads = {
        "CC": np.repeat([0.0, -one_c, 0.0, one_c], [300, 3600, 300, 3600]),
        "UDDS": np.tile(-RATED_AH * profiles.ravel()[3].ravel(), 3),
    }
    params, random = paper_set(polynomials), np.random.default_rng(0)
    plain = charkit.Tuning(
        textbook=True, capacity_start_sigma_ah=CHARGE_SIGMA * RATED_AH, rc_start_sigma_v=0.0
    )
    for n, (name, load_a) in enumerate(loads.items()):
        current_a, time_s = np.r_[0.0, load_a], np.arange(len(load_a) + 1.0)
        soc = 1.0 + np.cumsum(current_a) / 3600 / one_c
        voltages_v = measure(current_a, np.polyval(polynomials[100], soc), random, trials)
        logs = [charkit.Log(time_s, random.normal(current_a, CURRENT_SIGMA_A), v) for v in voltages_v]
        print(f"\n{name}, {trials} trials {'':8} SOC RMSE (paper)  SOH RMSE (paper)  inside 2σ: SOC  SOH")
        for method, on, paper in ROWS:
            switches = {
                "recomputed_jacobian": "1" in on,
                "derived_noise": "2" in on,
                "ocv_over_soh": "3" in on,
            }
            tuning = replace(plain, **switches)
            if "2" not in on:  # eq. 18 knows the profile's RMS current
                tuning = replace(tuning, rc_noise_v=0.1 * R1_OHM * np.sqrt(np.mean(load_a**2)))
            show(f"{method} {'+'.join(on)}", scores(params, logs, soc, method, tuning), paper[n::2])
        for method in ("joint-ekf", "ukf"):
            found = scores(params, logs, soc, method, replace(plain, textbook=False))
            show(f"{method}, correlated errors", found, (np.nan, np.nan))


def show(label: str, ours: np.ndarray, paper: tuple[float, ...]) -> None:
    pairs = (f"{mine:8.3f} ({theirs:5.3f}) " for mine, theirs in zip(ours, paper, strict=False))
    print(f"{label:25}", *pairs, f"{ours[2]:14.0f} {ours[3]:4.0f}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    arguments = parser.parse_args()
    main(arguments.data / "data/jiang-ocv-soh", arguments.trials)
