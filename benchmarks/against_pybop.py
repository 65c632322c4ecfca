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
TIME_S = np.arange(3600.0)
# PyBOP's solver restarts at each edge of the current, so the record matters.
CURRENTS_A = {
    "pulses, 18 edges": np.tile(np.repeat([0, -5, 0, 2.5, 0, -2.5, 0], [30, 20, 100, 20, 100, 330, 600]), 3),
    "a drive, a new current every 10 s": np.r_[
        np.zeros(30), np.repeat(np.random.default_rng(1).normal(-1.2, 2.5, 357), 10)
    ],
}


class Record:
    def __init__(self, current_a: np.ndarray) -> None:
        self.current_a = current_a
        self.measured_v = self.voltage_v(TRUTH) + np.random.default_rng(0).normal(0.0, NOISE_V, len(TIME_S))

    def voltage_v(self, values: Mapping[str, float]) -> np.ndarray:
        """The exact response, which shares no code with either fitter."""
        volts = np.interp(SOC0 + np.cumsum(self.current_a) / 3600 / CAPACITY_AH, SOC, OCV_V)
        for pair in (1, 2):
            decay = np.exp(-1 / values[f"tau{pair}_s"])
            volts += lfilter([(1 - decay) * values[f"r{pair}_ohm"]], [1, -decay], self.current_a)
        return volts + values["r0_ohm"] * self.current_a

    def rmse_v(self, values: Mapping[str, float]) -> float:
        return float(np.sqrt(np.mean((self.voltage_v(values) - self.measured_v) ** 2)))

    def is_accurate(self, values: Mapping[str, float]) -> bool:
        return max(map(abs, errors(values).values())) < 0.03 and self.rmse_v(values) < 1.01 * self.rmse_v(
            TRUTH
        )


def errors(values: Mapping[str, float]) -> dict[str, float]:
    return {name: values[name] / true - 1 for name, true in TRUTH.items()}


def by_charkit(record: Record) -> tuple[float, dict[str, float]]:
    ocv, seconds = charkit.OcvCurve(SOC, OCV_V), []
    for _ in range(16):
        log = charkit.Log(TIME_S, record.current_a, record.measured_v)
        start = time.perf_counter()
        params = charkit.fit([log], CAPACITY_AH, ocv, SOC0, rc_pairs=2, soc_points=1)
        seconds.append(time.perf_counter() - start)
    point = params.at(soc=0.5)
    return statistics.median(seconds[1:]), {name: point[name].value for name in TRUTH}


def by_pybop(python: str, record: Record, settings: list[dict[str, float]]) -> list[dict]:
    arrays = {"time_s": TIME_S, "current_a": record.current_a, "voltage_v": record.measured_v}
    request = {name: values.tolist() for name, values in (arrays | {"soc": SOC, "ocv_v": OCV_V}).items()}
    done = subprocess.run(
        [python, str(Path(__file__).with_name("pybop_fit.py"))],
        input=json.dumps(request | {"capacity_ah": CAPACITY_AH, "soc0": SOC0, "settings": settings}),
        env=os.environ | {"PYBAMM_DISABLE_TELEMETRY": "true"},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return [json.loads(line) for line in done.stdout.splitlines() if line.startswith("{")]


def compare(python: str, record: Record) -> None:
    grid = [{"solver": a, "optimiser": b} for a in (1e-6, 1e-5, 1e-4, 1e-3) for b in (1e-6, 1e-4, 1e-3, 1e-2)]
    accurate = [trial for trial in by_pybop(python, record, grid) if record.is_accurate(trial["values"])]
    if not accurate:
        sys.exit("No setting of PyBOP was accurate.")
    best = min(accurate, key=lambda trial: trial["seconds"])
    pybop_s = statistics.median(trial["seconds"] for trial in by_pybop(python, record, [best["setting"]] * 5))
    charkit_s, ours = by_charkit(record)
    print(f"{len(accurate)} of {len(grid)} tolerances of PyBOP are accurate; the fastest: {best['setting']}")
    for name, seconds, values in (
        (f"PyBOP {best['version']}", pybop_s, best["values"]),
        ("charkit", charkit_s, ours),
    ):
        off = ", ".join(f"{key} {100 * error:+.2f} %" for key, error in errors(values).items())
        print(f"{name}: {1e3 * seconds:.1f} ms, RMSE {1e3 * record.rmse_v(values):.4f} mV; {off}")
    print(
        f"charkit is {pybop_s / charkit_s:.0f} times as fast{'' if record.is_accurate(ours) else ', but off'}"
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for case, amps in CURRENTS_A.items():
        print(f"\n{case}", flush=True)
        compare(sys.argv[1], Record(amps.astype(float)))
