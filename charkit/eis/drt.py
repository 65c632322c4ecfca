"""The distribution of relaxation times: Z = R∞ + jωL + 1/(jωC) + ∫ γ(τ) / (1 + jωτ) d ln τ, with γ ≥ 0."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import nnls

from charkit._notebook import Plottable
from charkit.eis.fit.problem import Range
from charkit.eis.kramers_kronig import MIN_FREQUENCIES, usable_points
from charkit.errors import require_positive
from charkit.model.arrays import Bools, Floats
from charkit.model.data.spectrum import Complexes, SpectrumLike, as_spectrum

_PER_DECADE = 10  # time constants: finer than any peak that smoothing leaves
_FASTER, _SLOWER = 2.0, 10.0  # the factors by which τ reaches past the measured range
_SMOOTHINGS = 10.0 ** np.arange(-9, 0.1)
_LEAD_PENALTY = 3.0  # on the leads' resistances, relative to that on the slope of γ
_MAX_LOSS = 1.1  # times the least residual: what smoothing may cost
_MIN_PEAK = 0.05  # of the resistance in the measured range: smaller lobes are ripples


@dataclass(frozen=True, eq=False)
class Relaxation(Plottable):
    """A distribution of relaxation times, as `charkit.relaxation_times` returns it.

    Attributes
    ----------
    tau_s, gamma_ohm : ndarray
        Time constants in s, and the resistance per unit of ln τ at each.
    peaks : tuple of (float, float)
        Each peak's τ in s and its resistance in Ω.
    series_ohm : float
        R∞.
    smoothing : float
        The weight of the penalty on the slope of γ.
    residual : float
        The RMS of |Z − fit| / |Z|.
    """

    tau_s: Floats
    gamma_ohm: Floats
    peaks: tuple[tuple[float, float], ...]
    series_ohm: float
    smoothing: float
    residual: float


def relaxation_times(
    spectrum: SpectrumLike, *, window_hz: Range = (None, None), smoothing: float | None = None
) -> Relaxation:
    """The distribution of relaxation times, whose peaks show a spectrum's arcs without a circuit.

    Parameters
    ----------
    spectrum : Spectrum or DataFrame
    window_hz : (float or None, float or None)
        The lowest and highest frequency to use, in Hz. None leaves an end open.
    smoothing : float, optional
        The weight of the penalty on the slope of γ. Default: the most that costs under 10 % of the residual.

    Returns
    -------
    Relaxation

    Raises
    ------
    InputError
        As `check_spectrum`, or if `smoothing` is not positive.

    Examples
    --------
    >>> f = np.geomspace(1e3, 0.01, 30)
    >>> found = charkit.relaxation_times(charkit.Spectrum(f, 0.02 + 0.01 / (1 + 2j * np.pi * f * 0.1)))
    >>> [(round(tau_s, 1), round(r_ohm, 3)) for tau_s, r_ohm in found.peaks]
    [(0.1, 0.01)]
    """
    if smoothing is not None:
        require_positive("the smoothing", smoothing)
    points = usable_points(as_spectrum(spectrum), window_hz, "a distribution of relaxation times")
    return distribution(*points, smoothing)


def distribution(f: Floats, z: Complexes, smoothing: float | None = None) -> Relaxation:
    # Where the leads outweigh the cell, their own errors would pass for fast relaxations.
    if (of_cell := z.imag < z.real).sum() >= MIN_FREQUENCIES:
        f, z = f[of_cell], z[of_cell]
    omega, modulus = 2 * np.pi * f, np.abs(z)
    fastest, slowest = 1 / (_FASTER * omega[-1]), _SLOWER / omega[0]
    tau_s = np.geomspace(fastest, slowest, int(_PER_DECADE * np.log10(slowest / fastest)) + 1)
    step, s = float(np.log(tau_s[1] / tau_s[0])), 1j * omega[:, None]
    # γ is solved for as a share of |Z| at ω = 1/τ, so that small arcs are smoothed no more than large ones.
    local = np.interp(-np.log(tau_s), np.log(omega), modulus)
    # The leads' skin effect makes Re Z rise at the top, as a coil with a resistor across it does.
    leads = s / (s + omega[-1] * np.array([0.3, 1.0, 3.0]))
    others = modulus.min() * np.column_stack([np.ones(len(f)), s / omega[-1], omega[0] / s, leads])
    basis = np.column_stack([step * local / (1 + s * tau_s), others]) / modulus[:, None]
    target, slope = z / modulus, np.diff(np.eye(len(tau_s), basis.shape[1]), axis=0, prepend=0.0)
    # Such a coil and an arc of the same τ add up to a resistor, so the coil is held back unless it is needed.
    slope = np.vstack([slope, _LEAD_PENALTY * np.eye(basis.shape[1])[-leads.shape[1] :]])

    def solve(weight: float) -> tuple[Floats, float]:
        matrix = np.vstack([basis.real, basis.imag, np.sqrt(weight * len(f) / step) * slope])
        wanted = np.r_[target.real, target.imag, np.zeros(len(slope))]
        values, _ = nnls(matrix, wanted, maxiter=50 * len(slope))
        return values, float(np.sqrt(np.mean(np.abs(basis @ values - target) ** 2)))

    chosen = float(smoothing or _SMOOTHINGS[0])
    values, least = solve(chosen)
    residual = least
    for weight in _SMOOTHINGS[1:] if smoothing is None else ():
        if (tried := solve(weight))[1] > _MAX_LOSS * least:
            break
        chosen, (values, residual) = float(weight), tried
    gamma = values[: len(tau_s)] * local
    peaks = _peaks(tau_s, gamma * step, tau_s <= 1 / omega[0])
    return Relaxation(tau_s, gamma, peaks, float(values[len(tau_s)] * modulus.min()), chosen, residual)


def _peaks(tau_s: Floats, parts_ohm: Floats, measured: Bools) -> tuple[tuple[float, float], ...]:
    """Noise leaves ripples, so a lobe that is too small joins the neighbour from which it is least apart."""
    slope = np.diff(parts_ohm)
    edges = [0, *(np.flatnonzero((slope[:-1] <= 0) & (slope[1:] > 0)) + 1).tolist(), len(tau_s)]
    least = _MIN_PEAK * parts_ohm[measured].sum()
    while len(edges) > 2 and (sizes := np.add.reduceat(parts_ohm, edges[:-1])).min() < least:
        n = int(sizes.argmin())
        edges.remove(max(sorted(set(edges[n : n + 2]) - {0, len(tau_s)}), key=lambda edge: parts_ohm[edge]))
    peaks = []
    for start, stop in pairwise(edges):
        top, size = start + int(parts_ohm[start:stop].argmax()), float(parts_ohm[start:stop].sum())
        if measured[top] and size > 0:
            peaks.append((float(tau_s[top]), size))
    return tuple(peaks)
