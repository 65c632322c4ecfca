"""Parameters that the data does not pin or that sit on a bound, and the test that would pin each."""

import re

import numpy as np

from charkit.fitting.logs.fit_data import SHARED
from charkit.fitting.options import EFFICIENCY, SURFACE
from charkit.fitting.solver.least_squares import Solution
from charkit.model.arrays import Bools, Floats, Ints
from charkit.model.data.provenance import Flag

UNPINNED, ON_BOUND = "unpinned", "on a bound"

_LOOSE = 0.5  # σ over the value
_LOOSE_EFFICIENCY = 0.005
_PULLED = "the data pulls it past the bounds that were given, {:g} to {:g}"
_ADVICE = {
    "hysteresis_v": "add a pulse OCV test or a slow cycle, in both directions",
    "hysteresis_rate": "add loads that change direction every few percent of SOC, with rests between",
    EFFICIENCY: "add a slow cycle from full to empty and back to full, in one log",
}


def find_flags(solution: Solution) -> tuple[Flag, ...]:
    problem, theta, flags = solution.problem, solution.theta, []
    sigma = np.sqrt(np.diag(solution.covariance))
    for name, columns in problem.named.items():
        if name == SURFACE:  # it is there only if it predicts better, and its upper bound is a usual value
            continue
        # Where M is next to nothing, that it is known only roughly says nothing.
        size = theta[columns].max() if name == "hysteresis_v" else 1.0
        bound = solution.on_bound[columns] & (name != "hysteresis_v" or name in problem.design.limits.bounds)
        loose = (sigma[columns] > _LOOSE * size) & ~bound
        for cause, found in ((ON_BOUND, bound), (UNPINNED, loose)):
            if found.any():
                advice = _advice(solution, name, cause, columns[found])
                flags.append(
                    Flag(parameter=name, cause=cause, where=_where(solution, name, found), advice=advice)
                )
    return (*flags, *_efficiency_flags(solution, sigma))


def _efficiency_flags(solution: Solution, sigma: Floats) -> list[Flag]:
    """An efficiency of 1 is a usual value, though it is a bound."""
    data, limits = solution.problem.data, solution.problem.design.limits
    for gain in {place.gain for place in data.places if place.gain_group == SHARED}:
        given, value = limits.bounds.get(EFFICIENCY, ()), gain + solution.theta[data.gains.start]
        if EFFICIENCY not in limits.fixed and any(end < 1.0 and abs(value - end) < 1e-6 for end in given):
            return [Flag(parameter=EFFICIENCY, cause=ON_BOUND, where="", advice=_PULLED.format(*given))]
        if sigma[data.gains.start] > _LOOSE_EFFICIENCY:
            return [Flag(parameter=EFFICIENCY, cause=UNPINNED, where="", advice=_ADVICE[EFFICIENCY])]
    return []


def _where(solution: Solution, name: str, found: Bools) -> str:
    if found.all():
        return ""
    problem, words = solution.problem, []
    soc = (problem.hysteresis_soc if name == "hysteresis_v" else problem.soc)[found.any(axis=0)]
    if len(soc) < found.shape[1]:
        words.append(
            f"at SOC {soc[0]:.2f}"
            if len(soc) == 1
            else f"at {len(soc)} of {found.shape[1]} SOC points, from {soc[0]:.2f} to {soc[-1]:.2f}"
        )
    if len(found) > 1:
        levels = ", ".join(f"{level:.0f}" for level in problem.data.levels[found.any(axis=1)])
        words.append(f"at {levels} °C")
    return ", ".join(words)


def _advice(solution: Solution, name: str, cause: str, columns: Ints) -> str:
    problem, theta = solution.problem, solution.theta
    value: Floats = theta[columns] if name == "hysteresis_v" else np.exp(theta[columns])
    given = problem.design.limits.bounds.get(name)
    if cause == ON_BOUND and given and np.isclose(value[:, None], given, rtol=0.02, atol=0.0).any():
        return _PULLED.format(*given)
    if name in _ADVICE:
        return _ADVICE[name]
    step_s, pair = problem.data.step_s, int(re.sub(r"\D", "", name))
    if pair == 0:
        return f"add sharp steps of the current there, sampled every {_rounded(step_s / 2)} or faster"
    # A pair's τ follows its R in θ.
    behind = problem["elements"][0].size * name.startswith("r")
    tau_s = float(np.exp(np.median(theta[columns + behind])))
    if tau_s < 4.0 * step_s:
        return f"add pulses sampled every {_rounded(tau_s / 10)} or faster"
    if cause == ON_BOUND and name.startswith("tau") and tau_s < 0.5 * problem.data.tau_range_s[1]:
        return "it runs into the next faster pair, so fewer pairs (`rc_pairs`) would do there"
    return f"add a steady load of {_rounded(2 * tau_s)} followed by a rest of {_rounded(5 * tau_s)}"


def _rounded(seconds: float) -> str:
    amount, unit = (
        (seconds, "s")
        if seconds < 120
        else (seconds / 60, "min")
        if seconds < 7200
        else (seconds / 3600, "h")
    )
    return f"{float(f'{amount:.2g}'):g} {unit}"
