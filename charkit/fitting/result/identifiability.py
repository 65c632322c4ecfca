"""Parameters that the data identifies poorly or that sit on a bound, and the test that would help each."""

import math
from collections.abc import Iterator

import numpy as np

from charkit.fitting.problem import Problem
from charkit.fitting.result.unseen_error import UnseenError
from charkit.fitting.result.verdict import LONG_LOAD, PULSE_TEST, SLOW_CYCLE, Concern, Note, in_words
from charkit.fitting.solver.solution import Solution
from charkit.model.arrays import Bools, Floats
from charkit.model.data.provenance import Flag
from charkit.model.elements import pair_number
from charkit.model.elements.capacity import EFFICIENCY
from charkit.model.elements.declaration import Parameter
from charkit.model.elements.hysteresis import MAGNITUDE, RATE

UNPINNED, ON_BOUND = "unpinned", "on a bound"

_LOOSE = 0.5  # σ over the value
_LOOSE_EFFICIENCY = 0.005  # σ: half the prior's, so the data has added little
_MIN_SAMPLES_PER_TAU = 4.0  # with fewer, the sampling is at fault and not the load
_LOADS_S = (10.0, 600.0)  # a pulse and a long load at 1C, under which an uncertainty is judged
_NOTICEABLE_V = 0.005
_END_SOC = 0.05  # the narrowest end of the range that is named
_USUAL_S = (10, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 10800)  # for a load or a rest
_PULLED = "the data pulls it past the bounds that were given, {:g} to {:g}"


def find_flags(solution: Solution) -> tuple[Flag, ...]:
    return (*(flag for flag, _, _ in _flagged(solution)), *_efficiency_flags(solution))


def flag_notes(solution: Solution, unseen: UnseenError) -> Iterator[Note]:
    """A flag is a concern only if its σ moves the voltage by more than the set errs anyway.

    Of the flags on one RC pair, the worst speaks for all.
    """
    data, least_v = solution.problem.data, max(_NOTICEABLE_V, unseen.rmse_v)
    soc, notes = data.point["soc"][unseen.scored], list[tuple[int | str, Note]]()
    for flag, parameter, found in _flagged(solution):
        effects_v, pair = found * _effects_v(solution, parameter), pair_number(parameter.name)
        levels: tuple[int, ...] = ()
        if found.ndim > 1:  # a table is judged over the range that the verdict holds for
            knots = solution.problem.soc_of(parameter)
            effects_v = np.array([np.interp(np.linspace(soc.min(), soc.max()), knots, e) for e in effects_v])
            levels = tuple(np.flatnonzero((effects_v**2).mean(axis=1) > least_v**2).tolist())
        test = SLOW_CYCLE if parameter is MAGNITUDE else PULSE_TEST
        if parameter is RATE or 0 < pair == solution.problem.rc_pairs:
            test = LONG_LOAD
        effect_v = float(np.sqrt(np.mean(effects_v**2)))
        notes.append((pair or flag.parameter, Note(str(flag), None, effect_v, test, levels)))
    for flag in _efficiency_flags(solution):  # over a charge through the middle half of the OCV
        sigma = math.sqrt(solution.covariance[data.efficiency_column, data.efficiency_column])
        effect_v = sigma * float(solution.ocv(0.75) - solution.ocv(0.25))
        notes.append((flag.parameter, Note(str(flag), None, effect_v, SLOW_CYCLE)))
    for part, note in notes:
        worst_v = max(other.size for own, other in notes if own == part)
        yield note._replace(concern=Concern.UNCERTAIN) if note.size == worst_v > least_v else note


def _flagged(solution: Solution) -> Iterator[tuple[Flag, Parameter, Bools]]:
    """Each flag, with the entries of its table that it is about."""
    problem, theta = solution.problem, solution.theta
    sigma, given = np.sqrt(np.diag(solution.covariance)), problem.structure.constraints.bounds
    for parameter, columns in problem.columns.items():
        if not parameter.flagged:
            continue
        # Without a logarithm, 0 is a usual value though a bound, and σ counts against the largest entry.
        size = 1.0 if parameter.logarithmic else theta[columns].max()
        bound = solution.on_bound[columns] & (parameter.logarithmic or parameter.name in given)
        for cause, found in ((ON_BOUND, bound), (UNPINNED, (sigma[columns] > _LOOSE * size) & ~bound)):
            if not found.any():
                continue
            where, advice = _where(problem, parameter, found), _advice(solution, parameter, cause, found)
            if cause == UNPINNED and (usual := np.median(sigma[columns][found])) < 10.0 * size:
                where = f"{where} (±{round(100 * usual / size, -1):.0f} %)".lstrip()
            yield Flag(parameter=parameter.name, cause=cause, where=where, advice=advice), parameter, found


def _effects_v(solution: Solution, parameter: Parameter) -> Floats:
    """How far the σ of each entry moves the voltage.

    In the circuit that is at most the σ of all its voltage: a pair at the sampling limit trades with R0,
    and their sum is known well.
    """
    problem, theta, covariance = solution.problem, solution.theta, solution.covariance
    columns = problem.columns[parameter]
    sigma = np.sqrt(np.diag(covariance))[columns]
    if parameter is RATE:  # x·exp(−x) is at most 1/e
        return np.asarray(sigma * theta[problem.columns[MAGNITUDE]].mean() / math.e)
    if parameter.group != "circuit":
        return np.asarray(sigma)
    current_a = min(problem.data.capacity_ah, float(np.abs(problem.data.point["current_a"]).max()))
    blocks, effects_v = covariance[problem.circuit[:, None], problem.circuit], np.zeros(columns.shape)
    for load_s in _LOADS_S:
        slopes_v, age = np.zeros(problem.size), load_s / np.exp(theta[problem.taus])
        slopes_v[problem.resistances] = current_a * np.exp(theta[problem.resistances])
        slopes_v[problem.taus] = -slopes_v[problem.pair_rs] * age * np.exp(-age)
        slopes_v[problem.pair_rs] *= -np.expm1(-age)
        each_v = slopes_v[problem.circuit]
        total_v = np.sqrt(np.abs(np.einsum("ilk,ijlk,jlk->lk", each_v, blocks, each_v)))
        effects_v = np.maximum(effects_v, np.minimum(np.abs(slopes_v[columns]) * sigma, total_v))
    return effects_v


def _efficiency_flags(solution: Solution) -> list[Flag]:
    """An efficiency of 1 is a usual value, though it is a bound."""
    data, constraints, name = solution.problem.data, solution.problem.structure.constraints, EFFICIENCY.name
    if data.efficiency is not None:
        given, value = (
            constraints.bounds.get(name, ()),
            data.efficiency + solution.theta[data.efficiency_column],
        )
        if name not in constraints.fixed and any(end < 1.0 and abs(value - end) < 1e-6 for end in given):
            return [Flag(parameter=name, cause=ON_BOUND, where="", advice=_PULLED.format(*given))]
        if solution.covariance[data.efficiency_column, data.efficiency_column] > _LOOSE_EFFICIENCY**2:
            return [Flag(parameter=name, cause=UNPINNED, where="", advice=EFFICIENCY.advice)]
    return []


def _where(problem: Problem, parameter: Parameter, found: Bools) -> str:
    if found.all():
        return ""
    points = np.asarray(found.any(axis=0))
    words = [] if points.all() else [_soc_words(problem.soc_of(parameter), points)]
    if len(found) > 1:
        words.append(f"at {in_words([round(level) for level in problem.data.levels[found.any(axis=1)]])} °C")
    return " ".join(words)


def _soc_words(knots: Floats, found: Bools) -> str:
    """An entry bears on the SOCs up to its neighbours."""
    percent = np.round(100 * np.clip(knots, 0.0, 1.0)).astype(int)
    first, last = np.flatnonzero(found)[[0, -1]]
    if found[first : last + 1].all():
        if first == 0:
            return f"below {max(percent[last + 1], 100 * _END_SOC):.0f} % SOC"
        if last == len(knots) - 1:
            return f"above {min(percent[first - 1], 100 * (1.0 - _END_SOC)):.0f} % SOC"
    if percent[first] == percent[last]:
        return f"near {percent[first]} % SOC"
    return (
        f"{'in places ' * (not found[first : last + 1].all())}from {percent[first]} to {percent[last]} % SOC"
    )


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
    load, rest = (_rounded(next((s for s in _USUAL_S if s >= n * tau_s), _USUAL_S[-1])) for n in (2, 5))
    return f"a {load} discharge with a {rest} rest{' there' * (not found.all())} would fix it"


def _rounded(seconds: float) -> str:
    size_s, unit = (1, "s") if seconds < 60 else (60, "min") if seconds < 3600 else (3600, "h")
    return f"{float(f'{seconds / size_s:.2g}'):g} {unit}"
