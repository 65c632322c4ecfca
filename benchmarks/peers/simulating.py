"""A 2-RC cell with tables over SOC, on a drive whose current changes every second, beside PyBaMM.

PyBaMM loads charkit's export, and its model is built beforehand. It gets the fastest way that is within 1 mV
RMS: of four tolerances, with the current held over each step or interpolated, with stops at each row or none.
"""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

import charkit
from benchmarks.peers.timing import SCALES, Race, apart, require

SECONDS, SOC0, RAMP_S = 3600, 0.8, 1e-3


def cell() -> charkit.ParameterSet:
    soc, fine = np.linspace(0.0, 1.0, 11), np.linspace(0.0, 1.0, 41)
    means = {"r0_ohm": 0.03, "r1_ohm": 0.015, "tau1_s": 8.0, "r2_ohm": 0.02, "tau2_s": 120.0}
    tables = {name: charkit.Table(mean * (1.3 - 0.6 * soc), soc=soc) for name, mean in means.items()}
    ocv = charkit.OcvCurve(fine, 3.3 + 0.6 * fine + 0.3 * fine**2)
    return charkit.ParameterSet({"capacity_ah": 2.5, "ocv_v": ocv, **tables})


def currents_a(scale: int) -> np.ndarray:
    """An hour's drive; every other hour gives the charge back."""
    from scipy.signal import lfilter

    hour = lfilter([1.0], [1.0, -0.8], np.random.default_rng(0).normal(-0.25, 1.0, SECONDS))
    return np.r_[0.0, np.concatenate([hour * (-1) ** n for n in range(scale)])]


def ours(scale: int) -> Callable[[], np.ndarray]:
    params, current_a = cell(), currents_a(scale)
    time_s = np.arange(len(current_a), dtype=float)
    return lambda: charkit.simulate(params, charkit.Log(time_s, current_a), SOC0).voltage_v


def theirs(scale: int, file: Path, tolerance: float, holds: bool, stops: bool) -> Callable[[], np.ndarray]:
    import pybamm

    discharge_a = -currents_a(scale)
    time_s = np.arange(len(discharge_a), dtype=float)
    held = np.c_[time_s, time_s + RAMP_S].ravel()[:-1], np.repeat(discharge_a, 2)[1:]
    values = pybamm.ParameterValues.from_json(str(file))
    load = pybamm.Interpolant(*(held if holds else (time_s, discharge_a)), pybamm.t)
    values.update({"Initial SoC": SOC0, "Current function [A]": load})
    model = pybamm.equivalent_circuit.Thevenin(options={"number of rc elements": 2})
    solver = pybamm.IDAKLUSolver(rtol=tolerance, atol=tolerance, output_variables=["Voltage [V]"])
    simulation = pybamm.Simulation(model, parameter_values=values, solver=solver)
    simulation.build()
    ends_s = time_s if stops else time_s[[0, -1]]
    return lambda: solver.solve(simulation.built_model, ends_s, t_interp=time_s)["Voltage [V]"].entries


def races() -> Iterator[Race]:
    ways = [
        (x, *how) for x in (1e-6, 1e-5, 1e-4, 1e-3) for how in ((True, True), (False, True), (False, False))
    ]
    with tempfile.TemporaryDirectory() as folder:
        charkit.export_set(cell(), file := Path(folder, "cell.json"), "pybamm")
        for scale in SCALES:
            own, accurate = apart(ours, scale), {}
            for way in ways:
                cost = apart(theirs, scale, file, *way)
                if np.sqrt(np.mean((cost.result - own.result) ** 2)) < 1e-3:
                    accurate[way] = cost
                    if scale > 1:  # they are in the order of their speed by now
                        break
            require(bool(accurate), "PyBaMM and charkit disagree")
            ways = sorted(accurate, key=lambda way: accurate[way].seconds)
            yield Race("`simulate`", f"{SECONDS * scale:,} rows", "PyBaMM", own, accurate[ways[0]])
