"""A constant 2-RC fit of simulated samples, beside PyBOP at its best.

PyBOP needs an older numpy, hence its own environment. Its time is that of its fastest tolerances that
give each parameter within 3 %, and an RMSE within 1 % of the noise's.
"""

import json
import subprocess
from collections.abc import Callable, Iterator, Mapping

import numpy as np
from scipy.signal import lfilter

import charkit
from benchmarks.peers.timing import SCALES, Cost, Race, apart, require

TRUTH = {"r0_ohm": 0.03, "r1_ohm": 0.015, "tau1_s": 8.0, "r2_ohm": 0.02, "tau2_s": 120.0}
CAPACITY_AH, SOC0, NOISE_V = 2.5, 0.9, 0.001
SOC = np.linspace(0.0, 1.0, 21)
OCV_V = 3.3 + 0.6 * SOC + 0.3 * SOC**2
# PyBOP's solver restarts at each edge of the current, so the record matters.
CURRENTS_A = {
    "pulses": np.tile(np.repeat([0, -5, 0, 2.5, 0, -2.5, 0], [30, 20, 100, 20, 100, 330, 600]), 3),
    "a drive": np.r_[np.zeros(30), np.repeat(np.random.default_rng(1).normal(-1.2, 2.5, 357), 10)],
}


class Record:
    def __init__(self, case: str, scale: int) -> None:
        """Every other hour gives the charge back."""
        self.current_a = np.concatenate([CURRENTS_A[case] * (-1.0) ** n for n in range(scale)])
        self.time_s = np.arange(len(self.current_a), dtype=float)
        self.measured_v = np.random.default_rng(0).normal(self.voltage_v(TRUTH), NOISE_V)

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
        worst = max(abs(values[name] / true - 1) for name, true in TRUTH.items())
        return worst < 0.03 and self.rmse_v(values) < 1.01 * self.rmse_v(TRUTH)


def ours(case: str, scale: int) -> Callable[[], dict[str, float]]:
    record, ocv = Record(case, scale), charkit.OcvCurve(SOC, OCV_V)

    def work() -> dict[str, float]:
        log = charkit.Log(record.time_s, record.current_a, record.measured_v)
        point = charkit.fit([log], CAPACITY_AH, ocv, SOC0, rc_pairs=2, soc_points=1).at(soc=0.5)
        return {name: point[name].value for name in TRUTH}

    return work


def theirs(python: str, record: Record, settings: list[dict[str, float]]) -> list[dict]:
    """The accurate trials, fastest first."""
    arrays = {"time_s": record.time_s, "current_a": record.current_a, "voltage_v": record.measured_v}
    request = {name: values.tolist() for name, values in (arrays | {"soc": SOC, "ocv_v": OCV_V}).items()}
    done = subprocess.run(
        [python, "-m", "benchmarks.peers.pybop_fit"],
        input=json.dumps(request | {"capacity_ah": CAPACITY_AH, "soc0": SOC0, "settings": settings}),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    trials = [json.loads(line) for line in done.stdout.splitlines() if line.startswith("{")]
    return sorted(
        (one for one in trials if record.is_accurate(one["values"])), key=lambda one: one["seconds"]
    )


def races(python: str) -> Iterator[Race]:
    grid = [{"solver": a, "optimiser": b} for a in (1e-6, 1e-5, 1e-4, 1e-3) for b in (1e-6, 1e-4, 1e-3, 1e-2)]
    for case in CURRENTS_A:
        ranked = [trial["setting"] for trial in theirs(python, Record(case, 1), grid)]
        for scale in SCALES:
            record, own = Record(case, scale), apart(ours, case, scale)
            best = next((found[0] for one in ranked if (found := theirs(python, record, [one]))), None)
            require(best is not None, "no setting of PyBOP is accurate")
            require(record.is_accurate(own.result), "charkit's fit is off")
            peer = Cost(best["seconds"], best["peak_mb"])
            yield Race(f"`fit` of {case}", f"{len(record.time_s):,} rows", "PyBOP", own, peer)
