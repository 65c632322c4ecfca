"""R0 and a few RC pairs that follow the slow part of a spectrum.

A cell's tail holds the capacitance of its OCV, C = Q / (dOCV/dSOC). The time-domain model has that already,
in its SOC, so it is a fixed capacitor in series here and no pair takes it on a second time. What is faster
than an estimator's steps is fitted by one more pair, whose resistance then joins R0.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from charkit.eis.circuits.arcs import sorted_arcs
from charkit.eis.circuits.notation import parse
from charkit.eis.fit.covariance import uncertainty_at
from charkit.eis.fit.initial_guess import find_minima
from charkit.eis.fit.problem import Problem, Settings
from charkit.eis.fit.spectrum import frequencies_needed, prepare
from charkit.errors import InputError
from charkit.model.arrays import Floats
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.spectrum import Complexes, Spectrum
from charkit.model.elements import elements
from charkit.model.layout import PAIR_RS, R0, TAUS
from charkit.optimize.result import cost_of

MAX_PAIRS = 4  # the band spans about as many decades
TOP_HZ = 5.0  # of the band: an estimator's steps see nothing faster
_SLOW_HZ = 0.2  # what a sweep must reach down to
_FASTEST_S = 0.2  # two steps of a log at 10 Hz
_TAU_MARGIN = 2.0  # the factor by which the slowest τ may lie past the sweep
_SLOPE_SOC = 0.05  # the width over which the OCV's slope is taken, so that its noise averages out
_MIN_TAU_RATIO = 2.0  # of neighbouring pairs in the common ladder, which keeps them distinct
_TAU_SIGMA, _R_SIGMA = 0.5, 2.0  # of each ln τ about the common ladder, and each ln R about an equal share
_MISFIT_DOF = 8.0  # independent numbers in a band's misfit
_MAX_OCV_REACTANCE = 1.5  # times the measured one, beyond which the OCV and the spectrum disagree

# θ is R0, the fast pair's R and τ, each further pair's, and the OCV's capacitance. From the fast pair's τ,
# in whose place the set has R0, up to the capacitance it has the layout of a set's circuit.
_SERIES_RS, _FAST_TAU = slice(0, 2), 2
_CIRCUIT = slice(_FAST_TAU, -1)


class Band(NamedTuple):
    spectrum: Spectrum
    frequency_hz: Floats
    impedance_ohm: Complexes
    elastance: float  # 1/C of the OCV
    arcs_ohm: float  # from the least Re Z to that at `_SLOW_HZ`
    real_ohm: float  # at the lowest frequency
    notes: tuple[str, ...]  # of the Kramers-Kronig check

    @property
    def ocv_too_steep(self) -> bool:
        """Whether the OCV's capacitance alone is well over the whole tail."""
        reactance_ohm = self.elastance / (2 * np.pi * self.frequency_hz[0])
        return bool(reactance_ohm > -_MAX_OCV_REACTANCE * self.impedance_ohm[0].imag)


class Ladder(NamedTuple):
    """The logarithms of r0_ohm, r1_ohm, tau1_s, ..., and their covariance."""

    band: Band
    logs: Floats
    covariance: Floats
    residual: float


def band_of(spectrum: Spectrum, ocv: OcvCurve, capacity_ah: float, pairs: int, settings: Settings) -> Band:
    _, f, z, _, notes = prepare(spectrum, settings)
    inside, fewest = f <= TOP_HZ, frequencies_needed(3 + 2 * pairs)
    if len(np.unique(f[inside])) < fewest or f[0] > _SLOW_HZ:
        need = f"{pairs} RC pairs need {fewest} below {TOP_HZ:g} Hz, down to {_SLOW_HZ:g} Hz or lower"
        raise InputError(f"too few slow points; {need}", source=spectrum.name)
    arcs_ohm = float(np.interp(np.log(_SLOW_HZ), np.log(f), z.real) - z.real.min())
    elastance = _elastance(ocv, capacity_ah, spectrum.soc or 0.0)
    real_ohm = float(max(z[0].real, 0.01 * abs(z[0])))
    return Band(spectrum, f[inside], z[inside], elastance, arcs_ohm, real_ohm, notes)


def impedance_of(params: ParameterSet, soc: float, temperature_c: float | None, f: Floats) -> Complexes:
    """What an analyser would measure on a set's circuit, with the capacitance of its OCV."""
    at, omega = params.at(soc, temperature_c), 2 * np.pi * f
    z = _elastance(params.ocv, params.capacity_ah, soc) / (1j * omega)
    for element in elements(params.rc_pairs):
        if element.impedance and all(one.name in at for one in element.parameters):
            z += element.impedance(omega, *(at[one.name].value for one in element.parameters))
    return np.asarray(z)


def _elastance(ocv: OcvCurve, capacity_ah: float, soc: float) -> float:
    width = min(_SLOPE_SOC, float(np.ptp(ocv.soc)))
    low = float(np.clip(soc - width / 2, ocv.soc[0], ocv.soc[-1] - width))
    return max(float(ocv(low + width) - ocv(low)) / width, 1e-9) / (3600 * capacity_ah)


def _problem(band: Band, pairs: int) -> Problem:
    circuit = parse("-".join(["R0", *(f"K{j}" for j in range(pairs + 1)), "C0"]))
    slowest_s = _TAU_MARGIN / (2 * np.pi * band.frequency_hz[0])
    bounds = {"K0_1": (0.1 / (2 * np.pi * TOP_HZ), _FASTEST_S)}
    bounds |= {f"K{j}_1": (_FASTEST_S, slowest_s) for j in range(1, pairs + 1)}
    settings = Settings(bounds=bounds, fixed={"C0": 1 / band.elastance})
    return Problem(circuit, band.frequency_hz, band.impedance_ohm, settings)


def fit_ladders(bands: Sequence[Band], pairs: int) -> list[Ladder]:
    """The bands are of one temperature, and share a common ladder."""
    problems = [_problem(band, pairs) for band in bands]
    circuit = problems[0].circuit
    alone = [find_minima(problem, quick=True)[0] for problem in problems]
    thetas = np.array([sorted_arcs(circuit, one.point) for one in alone])
    columns = np.arange(len(circuit.names))
    taus, resistances = columns[_CIRCUIT][TAUS], np.r_[columns[_SERIES_RS], columns[_CIRCUIT][PAIR_RS]]
    drawn = np.r_[taus, resistances]
    sigmas = np.repeat([_TAU_SIGMA, _R_SIGMA], [len(taus), len(resistances)])
    common = np.median(thetas[:, taus], axis=0)
    for j in range(pairs - 2, -1, -1):
        common[j] = min(common[j], common[j + 1] - np.log(_MIN_TAU_RATIO))
    ladders = []
    for band, problem, theta, best in zip(bands, problems, thetas, alone, strict=True):
        # Pairs that the band leaves open stay near the common ladder, and none shrinks to nothing.
        start = theta.copy()
        start[taus], start[resistances] = common, np.log(band.real_ohm / len(resistances))
        rows = np.column_stack([np.eye(len(theta))[drawn], -start[drawn]]) / sigmas[:, None]
        prior = np.sqrt((best.cost + problem.floor) / _MISFIT_DOF) * rows
        found = min((problem.minimize(one, prior=prior) for one in (theta, start)), key=cost_of)
        ladders.append(_ladder(band, problem, sorted_arcs(circuit, found.point), rows[:, :-1]))
    return ladders


def _ladder(band: Band, problem: Problem, theta: Floats, prior: Floats) -> Ladder:
    covariance = uncertainty_at(problem, theta).covariance
    prior = np.vstack([prior, np.eye(len(theta))[_FAST_TAU]])  # its bounds hold it to about a factor of e
    seen = prior @ covariance
    covariance = covariance - seen.T @ np.linalg.solve(seen @ prior.T + np.eye(len(prior)), seen)
    logs, slopes, series_ohm = theta[_CIRCUIT].copy(), np.eye(len(theta))[_CIRCUIT], np.exp(theta[_SERIES_RS])
    logs[R0] = np.log(series_ohm.sum())
    slopes[R0, _SERIES_RS], slopes[R0, _FAST_TAU] = series_ohm / series_ohm.sum(), 0.0
    return Ladder(band, logs, slopes @ covariance @ slopes.T, problem.residual(theta))
