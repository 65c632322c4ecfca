"""A constant 2-RC fit of 3,600 simulated samples, by charkit and by PyBOP at its best.

Usage: python benchmarks/against_pybop.py PYTHON    (the interpreter of an environment that has pybop)
PyBOP needs an older numpy, hence its own environment. Its time is that of its fastest tolerances that
give each parameter within 3 %, and an RMSE within 1 % of the noise's.
"""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

import charkit

TRUTH = {"r0_ohm": 0.03, "r1_ohm": 0.015, "tau1_s": 8.0, "r2_ohm": 0.02, "tau2_s": 120.0}
CAPACITY_AH, SOC0, NOISE_V = 2.5, 0.9, 0.001
SOC = np.linspace(0.0, 1.0, 21)
OCV_V = 3.3 + 0.6 * SOC + 0.3 * SOC**2
# Few edges suit PyBOP, whose solver restarts at each. They make no difference to charkit.
CURRENT_A = np.tile(np.repeat([0, -5, 0, 2.5, 0, -2.5, 0], [30, 20, 100, 20, 100, 330, 600]), 3)
TIME_S = np.arange(len(CURRENT_A), dtype=float)


def voltage_v(values: Mapping[str, float]) -> np.ndarray:
    """The exact response, which shares no code with either fitter."""
    volts = np.interp(SOC0 + np.cumsum(CURRENT_A) / 3600 / CAPACITY_AH, SOC, OCV_V)
    for pair in (1, 2):
        decay = np.exp(-1 / values[f"tau{pair}_s"])
        volts += lfilter([(1 - decay) * values[f"r{pair}_ohm"]], [1, -decay], CURRENT_A)
    return volts + values["r0_ohm"] * CURRENT_A


MEASURED_V = voltage_v(TRUTH) + np.random.default_rng(0).normal(0.0, NOISE_V, len(TIME_S))


def rmse_v(values: Mapping[str, float]) -> float:
    return float(np.sqrt(np.mean((voltage_v(values) - MEASURED_V) ** 2)))


def errors(values: Mapping[str, float]) -> dict[str, float]:
    return {name: values[name] / true - 1 for name, true in TRUTH.items()}


def is_accurate(values: Mapping[str, float]) -> bool:
    return max(map(abs, errors(values).values())) < 0.03 and rmse_v(values) < 1.01 * rmse_v(TRUTH)


def by_charkit() -> tuple[float, dict[str, float]]:
    log, ocv = charkit.Log(TIME_S, CURRENT_A, MEASURED_V), charkit.OcvCurve(SOC, OCV_V)
    seconds = []
    for _ in range(16):
        start = time.perf_counter()
        params = charkit.fit([log], CAPACITY_AH, ocv, SOC0, rc_pairs=2, soc_points=1)
        seconds.append(time.perf_counter() - start)
    point = params.at(soc=0.5)
    return statistics.median(seconds[1:]), {name: point[name].value for name in TRUTH}


def by_pybop(python: str, settings: list[dict[str, float]]) -> list[dict]:
    arrays = {"time_s": TIME_S, "current_a": CURRENT_A, "voltage_v": MEASURED_V, "soc": SOC, "ocv_v": OCV_V}
    record = {name: values.tolist() for name, values in arrays.items()}
    done = subprocess.run(
        [python, str(Path(__file__).with_name("pybop_fit.py"))],
        input=json.dumps(record | {"capacity_ah": CAPACITY_AH, "soc0": SOC0, "settings": settings}),
        env=os.environ | {"PYBAMM_DISABLE_TELEMETRY": "true"},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return [json.loads(line) for line in done.stdout.splitlines() if line.startswith("{")]


def show(name: str, seconds: float, values: Mapping[str, float]) -> None:
    off = ", ".join(f"{key} {100 * error:+.2f} %" for key, error in errors(values).items())
    print(f"{name}: {1e3 * seconds:.1f} ms, RMSE {1e3 * rmse_v(values):.4f} mV; {off}")


def main(python: str) -> None:
    grid = [{"solver": a, "optimiser": b} for a in (1e-6, 1e-5, 1e-4, 1e-3) for b in (1e-6, 1e-4, 1e-3, 1e-2)]
    accurate = [trial for trial in by_pybop(python, grid) if is_accurate(trial["values"])]
    if not accurate:
        sys.exit("No setting of PyBOP was accurate.")
    best = min(accurate, key=lambda trial: trial["seconds"])
    pybop_s = statistics.median(trial["seconds"] for trial in by_pybop(python, [best["setting"]] * 5))
    charkit_s, values = by_charkit()
    print(f"{len(accurate)} of {len(grid)} tolerances of PyBOP are accurate; the fastest: {best['setting']}")
    show(f"PyBOP {best['version']}", pybop_s, best["values"])
    show("charkit", charkit_s, values)
    print(f"charkit is {pybop_s / charkit_s:.0f} times as fast{'' if is_accurate(values) else ', but off'}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
