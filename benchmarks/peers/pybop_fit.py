"""PyBOP's half of fitting.py, which runs it with the Python of PyBOP's own environment.

Reads the record as JSON from standard input, and prints a JSON line for each setting.
Only the optimiser's run is timed: the imports, the model's build and the first solve are not.
It starts within a factor of two of the truth, with exact gradients. Finite differences, a limit on the
solver's step instead of stops, and a sum of squares as the cost are each slower.
"""

import json
import sys
import time

import numpy as np
import pybamm
import pybop

from benchmarks.memory import peak_mb

START = {"r0_ohm": 0.02, "r1_ohm": 0.01, "tau1_s": 5.0, "r2_ohm": 0.01, "tau2_s": 200.0}
NAMES = {
    "r0_ohm": "R0 [Ohm]",
    "r1_ohm": "R1 [Ohm]",
    "tau1_s": "Tau1 [s]",
    "r2_ohm": "R2 [Ohm]",
    "tau2_s": "Tau2 [s]",
}
RAMP_S = 1e-3


def make_problem(record: dict, tolerance: float) -> pybop.Problem:
    time_s, discharge_a = np.array(record["time_s"]), -np.array(record["current_a"])
    # A row's current flowed before its time stamp, so each step begins just after the row before it.
    edges = np.flatnonzero(np.diff(discharge_a))
    knots_s = np.r_[time_s[0], np.c_[time_s[edges], time_s[edges] + RAMP_S].ravel(), time_s[-1]]
    knots_a = np.r_[
        discharge_a[0], np.c_[discharge_a[edges], discharge_a[edges + 1]].ravel(), discharge_a[-1]
    ]
    soc, ocv_v = np.array(record["soc"]), np.array(record["ocv_v"])

    model = pybamm.equivalent_circuit.Thevenin(options={"number of rc elements": 2})
    values = model.default_parameter_values
    unknowns = {
        NAMES[name]: pybop.Parameter(
            initial_value=start, bounds=[start / 30, start * 30], transformation=pybop.LogTransformation()
        )
        for name, start in START.items()
    }
    values.update(
        {
            "Cell capacity [A.h]": record["capacity_ah"],
            "Initial SoC": record["soc0"],
            "Open-circuit voltage [V]": lambda z: pybamm.Interpolant(soc, ocv_v, z),
            "Entropic change [V/K]": 0.0,
            "Current function [A]": pybamm.Interpolant(knots_s, knots_a, pybamm.t),
            "Element-2 initial overpotential [V]": 0.0,
            "C1 [F]": pybamm.Parameter("Tau1 [s]") / pybamm.Parameter("R1 [Ohm]"),
            "C2 [F]": pybamm.Parameter("Tau2 [s]") / pybamm.Parameter("R2 [Ohm]"),
            **unknowns,
        }
    )
    solver = pybamm.IDAKLUSolver(rtol=tolerance, atol=tolerance)
    simulator = pybop.pybamm.Simulator(model, parameter_values=values, protocol=time_s, solver=solver)
    # Without stops at the edges the solver steps over pulses. PyBOP has no argument for them.
    simulator._t_eval = np.intersect1d(knots_s, time_s)
    data = pybop.Dataset({"Time [s]": time_s, "Voltage [V]": np.array(record["voltage_v"])})
    return pybop.Problem(simulator, pybop.RootMeanSquaredError(data))


def optimise(record: dict, setting: dict[str, float]) -> dict:
    problem = make_problem(record, setting["solver"])
    options = pybop.SciPyMinimizeOptions(method="SLSQP", jac=True, tol=setting["optimiser"])
    optimiser = pybop.SciPyMinimize(problem, options=options)
    problem.evaluate(problem.parameters.to_dict("initial"), calculate_sensitivities=True)
    start = time.perf_counter()
    result = optimiser.run()
    seconds = time.perf_counter() - start
    values = {name: float(result.best_inputs[key]) for name, key in NAMES.items()}
    return {"setting": setting, "seconds": seconds, "peak_mb": peak_mb(), "values": values}


if __name__ == "__main__":
    request = json.load(sys.stdin)
    for tolerances in request["settings"]:
        print(json.dumps(optimise(request, tolerances)))
