"""The choice among the usual battery circuits: leads, R0, up to three arcs, and a tail.

On real spectra AIC alone always takes the largest circuit, since what a circuit misses is not noise. So of
the circuits that come near the best residual, those whose parameters the data pins go first.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from charkit.eis.circuits.arcs import outside, sorted_arcs
from charkit.eis.circuits.notation import Circuit, parse
from charkit.eis.fit.initial_guess import find_minima
from charkit.eis.fit.problem import Problem, Settings
from charkit.eis.fit.result import UNPINNED, Candidate, CircuitFit, describe
from charkit.eis.fit.spectrum import Points
from charkit.optimize.result import Minimum

_LEADS = {"": "no inductance", "L0": "an inductance", "L0-p(R4,L4)": "an inductance with skin effect"}
_TAILS = {
    "": "no element for a tail",
    "W1": "semi-infinite diffusion",
    "CPE5": "a tail of constant phase",
    "Wo1": "diffusion into a closed particle",
    "Ws1": "diffusion through a layer",
}
_MAX_ARCS = 3  # a cell's sweep seldom resolves more
_NEAR = 2.0  # times the least residual: such circuits compete on how well they are pinned
_MAX_LOSS = 0.05  # of |Z|: where outliers spoil every fit, twice the least would admit any circuit
_EXACT = 1e-6  # of |Z|: residuals below it count as equal
_PENALTY = 7.0  # for each parameter, in place of AIC's 2
_MAX_CORRELATION = 0.5  # of neighbouring residuals: at least a third of the points count as independent
_SAMPLES = 5  # spectra of a series on which each circuit is tried
_COMPLETE = 0.8  # of the median number of points: a shorter sweep was cut off


class Form(NamedTuple):
    leads: str
    arcs: tuple[str, ...]  # "CPE" or "C" for each
    tail: str

    def circuit(self) -> Circuit:
        arcs = (f"p(R{n},{kind}{n})" for n, kind in enumerate(self.arcs, 1))
        return parse("-".join(filter(None, (self.leads, "R0", *arcs, self.tail))))


SIMPLEST = Form("", ("C",), "")


class Choice(NamedTuple):
    circuit: Circuit
    reason: str
    candidates: tuple[Candidate, ...]


class Trial(NamedTuple):
    fits: list[CircuitFit]
    summary: Candidate
    redundancy: float  # how many neighbouring residuals say as much as one


def choose(series: Sequence[Points], settings: Settings) -> Choice:
    """One circuit for all of `series`, judged on a few spectra that span it."""
    samples = _spanning(series)
    trials: dict[Form, Trial] = {}

    def attempt(forms: Sequence[Form], starts: Sequence[dict[str, float]] = ({},) * len(samples)) -> Form:
        for form in forms:
            circuit = form.circuit()
            if form not in trials and all(points.suffice_for(len(circuit.names)) for points in samples):
                trials[form] = _try(circuit, samples, [replace(settings, start=one) for one in starts])
        return _ranked(trials)[0]

    attempt([SIMPLEST])
    # The leads show at the top of the sweep, whatever the rest is, so they are settled first.
    leads = attempt([Form(leads, ("CPE", "CPE"), "CPE5") for leads in _LEADS]).leads
    best = attempt([Form(leads, ("CPE",) * n, tail) for n, tail in product(range(_MAX_ARCS + 1), _TAILS)])
    best = attempt([best._replace(leads=leads) for leads in _LEADS])
    fits = trials[best].fits
    best = attempt([best._replace(arcs=_ideal_where_possible(best, fits))], [*map(_ideal_start, fits)])
    candidates = [trials[form].summary for form in _ranked(trials)]
    best = _in_order(best, trials[best].fits)
    candidates[0] = candidates[0]._replace(circuit=best.circuit().text)
    return Choice(best.circuit(), _reason(best, candidates, len(samples)), tuple(candidates))


def _spanning(series: Sequence[Points]) -> list[Points]:
    """From the smallest impedance to the largest, without fragments, or drifting spectra if others remain."""
    usual = np.median([len(points.frequency_hz) for points in series])
    complete = [points for points in series if len(points.frequency_hz) >= _COMPLETE * usual]
    steady = [points for points in complete if not (points.check and points.check.drift)]
    pool = steady if 2 * len(steady) >= len(complete) else complete
    pool.sort(key=lambda points: float(np.log(np.abs(points.impedance_ohm)).mean()))
    count = min(len(pool), _SAMPLES)
    return [pool[int((n + 0.5) * len(pool) / count)] for n in range(count)]


def _try(circuit: Circuit, samples: Sequence[Points], settings: Sequence[Settings]) -> Trial:
    fits, unpinned, correlations = [], [], []
    for points, own in zip(samples, settings, strict=True):
        problem = Problem(circuit, points.frequency_hz, points.impedance_ohm, own)
        theta = sorted_arcs(circuit, find_minima(problem, quick=True)[0].point)
        fits.append(fit := describe(problem, Minimum(theta, 0.0, True), points.spectrum))
        # An arc beyond the sweep is an extrapolation however small its σ, and diffusion must be slowest.
        times = {name: one.value for name, one in fit.time_constants.items()}
        misused = [name for name in times if name[0] == "W" and times[name] < max(times.values())]
        misused += outside(circuit, theta, problem.log_times)
        unpinned.append(2 * len(misused) + sum(flag.cause == UNPINNED for flag in fit.flags))
        errors = problem.weight * (fit.predict(points.frequency_hz) - problem.z)
        correlations.append(np.vdot(errors[1:], errors[:-1]).real / (fit.chi_square + problem.floor))
    residual = float(np.exp(np.mean(np.log([max(fit.residual, 1e-16) for fit in fits]))))
    aic = float(np.mean([fit.aic for fit in fits]))
    correlation = float(np.clip(np.mean(correlations), 0.0, _MAX_CORRELATION))
    summary = Candidate(circuit.text, len(circuit.names), residual, aic, float(np.mean(unpinned)))
    return Trial(fits, summary, (1 + correlation) / (1 - correlation))


def _ranked(trials: dict[Form, Trial]) -> list[Form]:
    closest = min(trials.values(), key=lambda trial: trial.summary.residual)
    least = closest.summary.residual

    def rank(form: Form) -> tuple[float, ...]:
        own = trials[form].summary
        if own.residual > max(min(_NEAR * least, least + _MAX_LOSS), _EXACT):
            return 1, own.residual
        misfit = (own.aic - 2 * own.parameters) / closest.redundancy if least > _EXACT else 0.0
        return 0, round(own.unpinned), misfit + _PENALTY * own.parameters

    return sorted(trials, key=rank)


def _ideal_where_possible(form: Form, fits: Sequence[CircuitFit]) -> tuple[str, ...]:
    """A capacitor for each CPE whose exponent is within 3σ of 1 throughout."""

    def is_ideal(name: str) -> bool:
        return all(1 - fit.parameters[name].value <= 3 * fit.parameters[name].sigma + _EXACT for fit in fits)

    return tuple("C" if kind == "C" or is_ideal(f"CPE{n}_1") else kind for n, kind in enumerate(form.arcs, 1))


def _ideal_start(fit: CircuitFit) -> dict[str, float]:
    """Its values, and for each arc the C with the same τ. A quick search often misses sharp arcs."""
    values = {name: one.value for name, one in fit.parameters.items()}
    arcs = {name: tau.value for name, tau in fit.time_constants.items() if name in values}
    return values | {name.replace("R", "C"): tau_s / values[name] for name, tau_s in arcs.items()}


def _in_order(form: Form, fits: Sequence[CircuitFit]) -> Form:
    """Arcs of two kinds cannot change places in a fit, so they are numbered from fast to slow here."""
    names = [f"R{n + 1}" for n in range(len(form.arcs))]
    times = [np.median([fit.time_constants[name].value for fit in fits]) for name in names]
    return form._replace(arcs=tuple(form.arcs[n] for n in np.argsort(times)))


def _reason(best: Form, candidates: Sequence[Candidate], samples: int) -> str:
    own, *others = candidates
    arcs = f"{len(best.arcs) or 'no'} arc{'s' * (len(best.arcs) != 1)}"
    unpinned = _unpinned(own) if own.unpinned else "every parameter pinned"
    sentences = [
        f"Of {len(candidates)} circuits{f', each tried on {samples} spectra' * (samples > 1)}, {own.circuit} "
        f"({_LEADS[best.leads]}, {arcs}, {_TAILS[best.tail]}) leaves {100 * own.residual:.2g} % of |Z|, "
        f"with {unpinned}."
    ]
    if simpler := [one for one in others if one.parameters < own.parameters]:
        one = min(simpler, key=lambda one: one.residual)
        sentences.append(f"The best simpler one, {one.circuit}, leaves {100 * one.residual:.2g} %.")
    if closer := [one for one in others if one.residual < own.residual]:
        one = min(closer, key=lambda one: one.residual)
        looser = round(one.unpinned) > round(own.unpinned)
        fault = f"has {_unpinned(one)}" if looser else "gains too little for its further parameters"
        sentences.append(f"The closest, {one.circuit}, leaves {100 * one.residual:.2g} % but {fault}.")
    return " ".join(sentences)


def _unpinned(candidate: Candidate) -> str:
    return f"{candidate.unpinned:.2g} unpinned parameter{'s' * (candidate.unpinned != 1)}"
