"""R0 and a few RC pairs that follow the slow part of a spectrum.

A cell's tail holds the capacitance of its OCV, C = Q / (dOCV/dSOC). The time-domain model has that already,
in its SOC, so it is a fixed capacitor in series here and no pair takes it on a second time. What is faster
than an estimator's steps is fitted by one more pair, whose resistance then joins R0.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from charkit.eis.circuits import impedance
from charkit.eis.circuits.arcs import fast_to_slow
from charkit.eis.circuits.notation import parse
from charkit.eis.fit import spectrum as single
from charkit.eis.fit.covariance import errors_at
from charkit.eis.fit.initial_guess import find_minima
from charkit.eis.fit.problem import Problem, Settings
from charkit.errors import InputError
from charkit.model.arrays import Floats
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.spectrum import Complexes, Spectrum

MOST_PAIRS = 4
TOP_HZ = 5.0  # of the band

_SLOW_HZ = 0.2  # what a sweep must reach down to
_FASTEST_S = 0.2  # two steps of a log at 10 Hz
_BEYOND = 2.0  # how far the slowest τ may lie past the sweep
_SLOPE_SOC = 0.025  # either way
_APART = 2.0  # the least ratio of neighbouring τ, in the common ladder
_DRIFT = 0.5  # σ of each ln τ about the common ladder
_EVIDENCE = 8.0  # independent numbers in a band's misfit


class Band(NamedTuple):
    spectrum: Spectrum
    frequency_hz: Floats
    impedance_ohm: Complexes
    elastance: float  # 1/C of the OCV
    arcs_ohm: float  # from the least Re Z to that at `_SLOW_HZ`
    real_ohm: float  # at the lowest frequency
    notes: tuple[str, ...]  # of the Kramers-Kronig check

    @property
    def overdrawn(self) -> bool:
        """Whether the OCV's capacitance alone is well over the whole tail."""
        return bool(self.elastance / (2 * np.pi * self.frequency_hz[0]) > -1.5 * self.impedance_ohm[0].imag)


class Ladder(NamedTuple):
    """The logarithms of r0_ohm, r1_ohm, tau1_s, ..., and their covariance."""

    band: Band
    logs: Floats
    covariance: Floats
    residual: float


def band_of(spectrum: Spectrum, ocv: OcvCurve, capacity_ah: float, pairs: int, settings: Settings) -> Band:
    _, f, z, _, notes = single.prepare(spectrum, settings)
    inside, fewest = f <= TOP_HZ, single.needed(3 + 2 * pairs)
    if len(np.unique(f[inside])) < fewest or f[0] > _SLOW_HZ:
        raise InputError(
            f"{spectrum.name}: too few slow points; {pairs} RC pairs need {fewest} below {TOP_HZ:g} Hz, "
            f"down to {_SLOW_HZ:g} Hz or lower"
        )
    arcs_ohm = float(np.interp(np.log(_SLOW_HZ), np.log(f), z.real) - z.real.min())
    elastance = _elastance(ocv, capacity_ah, spectrum.soc or 0.0)
    real_ohm = float(max(z[0].real, 0.01 * abs(z[0])))
    return Band(spectrum, f[inside], z[inside], elastance, arcs_ohm, real_ohm, notes)


def impedance_of(params: ParameterSet, soc: float, temperature_c: float | None, f: Floats) -> Complexes:
    """What an analyser would measure on a set's circuit, with the capacitance of its OCV."""
    at, s = params.at(soc, temperature_c), 2j * np.pi * f
    pairs = [at[f"r{j}_ohm"].value / (1 + s * at[f"tau{j}_s"].value) for j in range(1, params.rc_pairs + 1)]
    return np.asarray(at["r0_ohm"].value + sum(pairs) + _elastance(params.ocv, params.capacity_ah, soc) / s)


def _elastance(ocv: OcvCurve, capacity_ah: float, soc: float) -> float:
    width = min(2 * _SLOPE_SOC, float(np.ptp(ocv.soc)))
    low = float(np.clip(soc - width / 2, ocv.soc[0], ocv.soc[-1] - width))
    return max(float(ocv(low + width) - ocv(low)) / width, 1e-9) / (3600 * capacity_ah)


def _problem(band: Band, pairs: int) -> Problem:
    """θ is R0; the fast pair's R and τ; each further pair's; and the OCV's capacitance."""
    circuit = parse("-".join(["R0", *(f"K{j}" for j in range(pairs + 1)), "C0"]))
    slowest_s = _BEYOND / (2 * np.pi * band.frequency_hz[0])
    bounds = {"K0_1": (0.1 / (2 * np.pi * TOP_HZ), _FASTEST_S)}
    bounds |= {f"K{j}_1": (_FASTEST_S, slowest_s) for j in range(1, pairs + 1)}
    settings = Settings(bounds=bounds, fixed={"C0": 1 / band.elastance})
    return single.pose(
        single.Points(band.spectrum, band.frequency_hz, band.impedance_ohm, None, ()), circuit, settings
    )


def fit_ladders(bands: Sequence[Band], pairs: int) -> list[Ladder]:
    """The bands are of one temperature, and share a common ladder."""
    problems = [_problem(band, pairs) for band in bands]
    circuit = problems[0].circuit
    alone = [find_minima(problem, quick=True)[0] for problem in problems]
    thetas = np.array([one.theta[fast_to_slow(circuit, one.theta[None])] for one in alone])
    taus, sizes = np.arange(4, 3 + 2 * pairs, 2), np.arange(3, 3 + 2 * pairs, 2)
    common = np.median(thetas[:, taus], axis=0)
    for j in range(pairs - 2, -1, -1):
        common[j] = min(common[j], common[j + 1] - np.log(_APART))
    ladders = []
    for band, problem, theta, best in zip(bands, problems, thetas, alone, strict=True):
        # Pairs that the band leaves open stay near the common ladder, and none shrinks to nothing.
        whole = np.log(band.real_ohm)
        pulled = np.r_[taus, 0, 1, sizes]
        middle = np.r_[common, np.full(pairs + 2, whole - np.log(pairs + 2))]
        widths = np.r_[np.full(pairs, _DRIFT), np.full(pairs + 2, 2.0)]
        rows = np.column_stack([np.eye(len(theta))[pulled], -middle]) / widths[:, None]
        start = theta.copy()
        start[pulled] = middle
        pull = np.sqrt((best.cost + problem.floor()) / _EVIDENCE) * rows
        found = min((problem.descend(one, pull=pull) for one in (theta, start)), key=lambda one: one.cost)
        theta = found.theta[fast_to_slow(circuit, found.theta[None])]
        ladders.append(_ladder(band, problem, theta, rows[:, :-1]))
    return ladders


def _ladder(band: Band, problem: Problem, theta: Floats, prior: Floats) -> Ladder:
    covariance = errors_at(problem, theta).covariance
    prior = np.vstack([prior, np.eye(len(theta))[2]])  # the fast pair's τ is within its bounds
    seen = prior @ covariance
    covariance = covariance - seen.T @ np.linalg.solve(seen @ prior.T + np.eye(len(prior)), seen)
    r0_ohm = np.exp(theta[:2]).sum()
    slopes = np.eye(len(theta))[2:-1]
    slopes[0, :3] = *np.exp(theta[:2]) / r0_ohm, 0.0
    model = impedance.evaluate(problem.circuit.program, theta, problem.omega)[:, -1]
    residual = float(np.sqrt(np.mean(np.abs(model / problem.z - 1) ** 2)))
    return Ladder(band, np.r_[np.log(r0_ohm), theta[3:-1]], slopes @ covariance @ slopes.T, residual)
