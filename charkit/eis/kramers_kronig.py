"""Whether a spectrum is that of a linear cell in a steady state, by impedance.py's lin-KK (Schönleber 2014).

A chain of RC pairs with fixed time constants, a coil and a capacitor obeys the Kramers-Kronig relations
whatever their values. The best such chain's residual is noise, or else no circuit can explain it.
The chain has a fixed density, because lin-KK's own rule (μ < 0.85) stops early at any sharp arc.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lstsq

from charkit._notebook import Plottable
from charkit.eis.fit.problem import Range, in_window
from charkit.errors import InputError
from charkit.model.arrays import Bools, Floats
from charkit.model.data.spectrum import Complexes, Spectrum, SpectrumLike, as_spectrum
from charkit.preprocess.passivity import FLIPPED, GARBLED_CAUSE, diagnose

MIN_FREQUENCIES = 8  # with fewer, the chain fits anything
_PAIRS_PER_DECADE = 4  # enough to follow an ideal arc, and too few to follow noise
_TAU_MARGIN = 2.0  # the factor by which the time constants reach past the measured range
_MIN_DEVIATION = 0.005  # of |Z|: smaller residuals do a fit no harm
_BAD_SIGMAS, _DRIFT_SIGMAS = 6.0, 3.5  # which noise alone all but never reaches, at one point and in a run
_RUN = 5  # neighbours that are judged together
_MAX_BAD = 0.1  # of the points: more are no longer single outliers


@dataclass(frozen=True, eq=False)
class Check(Plottable):
    """The result of `charkit.check_spectrum`.

    Attributes
    ----------
    frequency_hz : ndarray
        The points that were checked, rising.
    residual : ndarray of complex
        (Z − the chain's Z) / |Z| at each.
    bad : ndarray of bool
        Marks single points that stand out.
    noise : float
        The σ of the residual's real or imaginary part.
    drift : float
        The largest residual that several neighbours share, if that stands out too, and else 0.
    notes : tuple of str
        What was found. The spectrum has `passed` if there are none.
    """

    frequency_hz: Floats
    residual: Complexes
    bad: Bools
    noise: float
    drift: float
    notes: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return not self.notes


def check_spectrum(spectrum: SpectrumLike, *, window_hz: Range = (None, None)) -> Check:
    """Check a spectrum against the Kramers-Kronig relations, for bad points and drift.

    Parameters
    ----------
    spectrum : Spectrum or DataFrame
    window_hz : (float or None, float or None)
        The lowest and highest frequency to check, in Hz. None leaves an end open.

    Returns
    -------
    Check

    Raises
    ------
    InputError
        For a flipped Im Z, a negative Re Z, garbled frequencies, or fewer than 8 of them.

    Examples
    --------
    >>> f = np.geomspace(1e3, 0.01, 30)
    >>> charkit.check_spectrum(charkit.Spectrum(f, 0.02 + 0.01 / (1 + 2j * np.pi * f * 0.1))).passed
    True
    """
    return check_points(*usable_points(as_spectrum(spectrum), window_hz, "the Kramers-Kronig check"))


def usable_points(spectrum: Spectrum, window_hz: Range, method: str) -> tuple[Floats, Complexes]:
    require_passive(spectrum)
    f, z = in_window(spectrum, window_hz)
    if (count := len(np.unique(f))) < MIN_FREQUENCIES:
        cause = f"too few points; {method} needs {MIN_FREQUENCIES} frequencies, and has {count}"
        raise InputError(cause, source=spectrum.name)
    return f, z


def require_passive(spectrum: Spectrum) -> None:
    if np.median(spectrum.impedance_ohm.real) < 0:
        cause = "Re Z is negative at most frequencies, which no passive cell gives"
        remedy = "the sense leads or the columns of Re Z and Im Z are swapped"
    elif (verdict := diagnose(spectrum.frequency_hz, spectrum.impedance_ohm)) == FLIPPED:
        cause = "the sign of Im Z is flipped, and no passive cell could give this spectrum"
        remedy = "the imaginary part must be negative where the cell is capacitive, so give Z's conjugate"
    elif verdict:
        cause, remedy = GARBLED_CAUSE, "give each Z its own frequency in Hz"
    else:
        return
    raise InputError(cause, source=spectrum.name, remedy=remedy)


def check_points(f: Floats, z: Complexes) -> Check:
    """The frequencies rise."""
    decades = np.log10(_TAU_MARGIN**2 * f[-1] / f[0])
    pairs = int(min(_PAIRS_PER_DECADE * decades, 0.9 * len(np.unique(f)) - 2))
    tau_s = np.geomspace(1 / (_TAU_MARGIN * f[-1]), _TAU_MARGIN / f[0], max(pairs, 2)) / (2 * np.pi)
    kept = np.ones(len(f), dtype=bool)
    chain, target = _chain(f, tau_s) / np.abs(z)[:, None], z / np.abs(z)
    for _ in range(int(_MAX_BAD * len(f))):
        if (worst := _worst_outlier(chain, target, kept)) is None:
            break
        kept[worst] = False
    residual = lin_kk(f, z, tau_s, kept)

    # Differences between neighbours show the noise, whatever trend lies beneath it.
    steps = np.diff(residual[kept])
    noise = 1.4826 * float(np.median(np.abs(np.r_[steps.real, steps.imag]))) / np.sqrt(2)
    running_mean = np.abs(np.convolve(residual[kept], np.ones(_RUN) / _RUN, "valid"))
    notes, drift = [], 0.0
    if not kept.all():
        where = ", ".join(f"{x:.3g}" for x in f[~kept])
        notes.append(
            f"bad point{'s' * int((~kept).sum() > 1)} at {where} Hz, off the Kramers-Kronig relations "
            "that the neighbours follow; `drop_bad=True` leaves such points out"
        )
    if len(off := np.flatnonzero(running_mean > max(_MIN_DEVIATION, _DRIFT_SIGMAS * noise / np.sqrt(_RUN)))):
        drift = float(running_mean.max())
        low, high, worst = f[kept][[off[0], off[-1] + _RUN - 1, running_mean.argmax() + _RUN // 2]]
        cause = (
            "the cell drifted during the sweep, or was driven too hard; rest it longer, or narrow `window_hz`"
            if worst < np.sqrt(f[0] * f[-1])
            else "check the cables, or look for a change of range or drift; `window_hz` can cut such points"
        )
        notes.append(
            f"from {low:.3g} to {high:.3g} Hz the spectrum is up to {100 * drift:.1f} % of |Z| off the "
            f"Kramers-Kronig relations: {cause}"
        )
    return Check(f, residual, ~kept, noise, drift, tuple(notes))


def lin_kk(f: Floats, z: Complexes, tau_s: Floats, kept: Bools) -> Complexes:
    """The residuals at all points, of the chain that is fitted to those kept."""
    from impedance.validation import fit_linKK

    # `linKK` itself would only add the search for μ, and an `eval` that fails on numpy 2.
    middle_hz, size = np.sqrt(f[0] * f[-1]), np.abs(z).mean()
    with np.errstate(all="ignore"):
        scaled = f[kept] / middle_hz, tau_s * middle_hz, len(tau_s), z[kept] / size
        values, _ = fit_linKK(*scaled, "complex", True)
    return (z - size * _chain(f / middle_hz, tau_s * middle_hz) @ values) / np.abs(z)


def _chain(f: Floats, tau_s: Floats) -> Complexes:
    """A column for each of lin-KK's unknowns, in its order: R0, each pair's R, 1/C and L."""
    s = 2j * np.pi * f[:, None]
    return np.column_stack([np.ones(len(f)), 1 / (1 + s * tau_s), 1 / s, s])


def _residual_sizes(chain: Complexes, target: Complexes, kept: Bools) -> Floats:
    """The sizes of lin-KK's residuals at the points kept, at a tenth of its cost, for the many trials."""
    rows = np.column_stack([chain[kept] / np.linalg.norm(chain, axis=0), target[kept]])
    rows = np.vstack([rows.real, rows.imag])
    residuals = rows[:, -1] - rows[:, :-1] @ lstsq(rows[:, :-1], rows[:, -1], lapack_driver="gelsy")[0]
    return np.hypot(*residuals.reshape(2, -1))


def _worst_outlier(chain: Complexes, target: Complexes, kept: Bools) -> int | None:
    """The point that stands out most from its neighbours; None if none does."""
    indices, sizes = np.flatnonzero(kept), _residual_sizes(chain, target, kept)
    if sizes.max() < _MIN_DEVIATION / 2:
        return None
    # The chain bends towards a point near either end, whose neighbour may then look worse than it.
    suspects = set(np.argsort(sizes)[-2:].tolist())
    for end in ({0, 1}, {len(indices) - 2, len(indices) - 1}):
        suspects |= end if suspects & end else set()
    best, found = 1.0, None
    for n in sorted(suspects):
        residuals = _residual_sizes(chain, target, kept & (np.arange(len(kept)) != indices[n]))
        gain = np.sqrt(max(np.sum(sizes**2) - np.sum(residuals**2), 0.0))
        usual = max(np.median(residuals), np.median(residuals[max(n - _RUN, 0) : n + _RUN]))
        if (score := gain / max(_MIN_DEVIATION, _BAD_SIGMAS * usual)) > best:
            best, found = score, int(indices[n])
    return found
