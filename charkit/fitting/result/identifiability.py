"""Parameters that the data identifies poorly or that sit on a bound, and the test that would help each."""

import numpy as np

from charkit.fitting.problem import Problem
from charkit.fitting.solver.solution import Solution
from charkit.model.arrays import Bools, Floats
from charkit.model.data.provenance import Flag
from charkit.model.elements import pair_number
from charkit.model.elements.capacity import EFFICIENCY
from charkit.model.elements.declaration import Parameter

UNPINNED, ON_BOUND = "unpinned", "on a bound"

_LOOSE = 0.5  # σ over the value
_LOOSE_EFFICIENCY = 0.005  # σ: half the prior's, so the data has added little
_MIN_SAMPLES_PER_TAU = 4.0  # with fewer, the sampling is at fault and not the load
_PULLED = "the data pulls it past the bounds that were given, {:g} to {:g}"


def find_flags(solution: Solution) -> tuple[Flag, ...]:
    problem, theta, flags = solution.problem, solution.theta, []
    sigma, given = np.sqrt(np.diag(solution.covariance)), problem.structure.constraints.bounds
    for parameter, columns in problem.columns.items():
        if not parameter.flagged:
            continue
        # Without a logarithm, 0 is a usual value though a bound, and σ counts against the largest entry.
        size = 1.0 if parameter.logarithmic else theta[columns].max()
        bound = solution.on_bound[columns] & (parameter.logarithmic or parameter.name in given)
        for cause, found in ((ON_BOUND, bound), (UNPINNED, (sigma[columns] > _LOOSE * size) & ~bound)):
            if found.any():
                where, advice = _where(problem, parameter, found), _advice(solution, parameter, cause, found)
                flags.append(Flag(parameter=parameter.name, cause=cause, where=where, advice=advice))
    return (*flags, *_efficiency_flags(solution, sigma))


def _efficiency_flags(solution: Solution, sigma: Floats) -> list[Flag]:
    """An efficiency of 1 is a usual value, though it is a bound."""
    data, constraints, name = solution.problem.data, solution.problem.structure.constraints, EFFICIENCY.name
    if data.efficiency is not None:
        given, value = (
            constraints.bounds.get(name, ()),
            data.efficiency + solution.theta[data.efficiency_column],
        )
        if name not in constraints.fixed and any(end < 1.0 and abs(value - end) < 1e-6 for end in given):
            return [Flag(parameter=name, cause=ON_BOUND, where="", advice=_PULLED.format(*given))]
        if sigma[data.efficiency_column] > _LOOSE_EFFICIENCY:
            return [Flag(parameter=name, cause=UNPINNED, where="", advice=EFFICIENCY.advice)]
    return []


def _where(problem: Problem, parameter: Parameter, found: Bools) -> str:
    if found.all():
        return ""
    soc, words = problem.soc_of(parameter)[found.any(axis=0)], []
    if len(soc) < found.shape[1]:
        several = f"at {len(soc)} of {found.shape[1]} SOC points, from {soc[0]:.2f} to {soc[-1]:.2f}"
        words.append(f"at SOC {soc[0]:.2f}" if len(soc) == 1 else several)
    if len(found) > 1:
        levels = ", ".join(f"{level:.0f}" for level in problem.data.levels[found.any(axis=1)])
        words.append(f"at {levels} °C")
    return ", ".join(words)


def _advice(solution: Solution, parameter: Parameter, cause: str, found: Bools) -> str:
    problem, theta, name = solution.problem, solution.theta, parameter.name
    value = parameter.to_value(theta[problem.columns[parameter][found]])
    given = problem.structure.constraints.bounds.get(name)
    if cause == ON_BOUND and given and np.isclose(value[:, None], given, rtol=0.02, atol=0.0).any():
        return _PULLED.format(*given)
    if parameter.group != "circuit":
        return parameter.advice
    step_s, pair = problem.data.step_s, pair_number(name)
    if pair == 0:
        return f"add sharp steps of the current there, sampled every {_rounded(step_s / 2)} or faster"
    tau_s = float(np.exp(np.median(theta[problem.taus[pair - 1][found]])))
    if tau_s < _MIN_SAMPLES_PER_TAU * step_s:
        return f"add pulses sampled every {_rounded(tau_s / 10)} or faster"
    if cause == ON_BOUND and name.startswith("tau") and tau_s < 0.5 * problem.data.tau_range_s[1]:
        return "it runs into the next faster pair, so fewer pairs (`rc_pairs`) would do there"
    return f"add a steady load of {_rounded(2 * tau_s)} followed by a rest of {_rounded(5 * tau_s)}"


def _rounded(seconds: float) -> str:
    size_s, unit = (1, "s") if seconds < 120 else (60, "min") if seconds < 7200 else (3600, "h")
    return f"{float(f'{seconds / size_s:.2g}'):g} {unit}"
