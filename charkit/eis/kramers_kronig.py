"""Whether a spectrum is that of a linear cell that kept still, by impedance.py's lin-KK (Schönleber 2014).

A chain of RC pairs with fixed time constants, a coil and a capacitor obeys the Kramers-Kronig relations
whatever their values. What the best such chain leaves over is noise, or else no circuit can explain it.
The chain has a fixed density, because lin-KK's own rule (μ < 0.85) stops early at any sharp arc.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lstsq

from charkit._notebook import Plottable
from charkit.eis.fit.problem import Range, in_window
from charkit.errors import InputError, require_type
from charkit.model.arrays import Bools, Floats
from charkit.model.data.spectrum import Complexes, Spectrum
from charkit.preprocess.passivity import FLIPPED, GARBLED_CAUSE, diagnose

FEWEST = 8

_PAIRS_PER_DECADE = 4
_BEYOND = 2.0  # how far the time constants reach past the measured range
_NOTABLE = 0.005  # of |Z|
_BAD_SIGMAS, _DRIFT_SIGMAS = 6.0, 3.5
_RUN = 5  # neighbours that are judged together
_MOST_BAD = 0.1  # of the points


@dataclass(frozen=True, eq=False)
class Check(Plottable):
    """`residual` is (Z − the chain's Z) / |Z| at each of `frequency_hz`, and `noise` its σ in either part.

    `bad` marks single points that stand out. `drift` is the largest residual that several neighbours
    share, if that stands out too, and else 0.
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


def check_spectrum(spectrum: Spectrum, *, window_hz: Range = (None, None)) -> Check:
    """The Kramers-Kronig check. Raises `InputError` for a flipped Im Z, garbled frequencies or few points."""
    require_sound(spectrum)
    f, z = in_window(spectrum, window_hz)
    if len(np.unique(f)) < FEWEST:
        raise InputError(
            f"{spectrum.name}: too few points; the Kramers-Kronig check needs {FEWEST} frequencies, "
            f"and has {len(np.unique(f))}"
        )
    return check_points(f, z)


def require_sound(spectrum: Spectrum) -> None:
    require_type("a spectrum", spectrum, Spectrum, "charkit.read_spectra gives a list of them")
    if np.median(spectrum.impedance_ohm.real) < 0:
        raise InputError(
            f"{spectrum.name}: Re Z is negative at most frequencies, which no passive cell gives; "
            "the sense leads or the columns of Re Z and Im Z are swapped"
        )
    verdict = diagnose(spectrum.frequency_hz, spectrum.impedance_ohm)
    if verdict == FLIPPED:
        raise InputError(
            f"{spectrum.name}: the sign of Im Z is flipped, and no passive cell could give this spectrum; "
            "the imaginary part must be negative where the cell is capacitive, so give Z's conjugate"
        )
    if verdict:
        raise InputError(f"{spectrum.name}: {GARBLED_CAUSE}; give each Z its own frequency in Hz")


def check_points(f: Floats, z: Complexes) -> Check:
    """The frequencies rise."""
    pairs = int(min(_PAIRS_PER_DECADE * np.log10(_BEYOND**2 * f[-1] / f[0]), 0.9 * len(np.unique(f)) - 2))
    tau_s = np.geomspace(1 / (_BEYOND * f[-1]), _BEYOND / f[0], max(pairs, 2)) / (2 * np.pi)
    kept = np.ones(len(f), dtype=bool)
    chain, target = _chain(f, tau_s) / np.abs(z)[:, None], z / np.abs(z)
    for _ in range(int(_MOST_BAD * len(f))):
        if (worst := _worst(chain, target, kept)) is None:
            break
        kept[worst] = False
    residual = lin_kk(f, z, tau_s, kept)

    # Differences between neighbours show the noise, whatever runs on beneath it.
    steps = np.diff(residual[kept])
    noise = 1.4826 * float(np.median(np.abs(np.r_[steps.real, steps.imag]))) / np.sqrt(2)
    shared = np.abs(np.convolve(residual[kept], np.ones(_RUN) / _RUN, "valid"))
    notes, drift = [], 0.0
    if not kept.all():
        where = ", ".join(f"{x:.3g}" for x in f[~kept])
        notes.append(
            f"bad point{'s' * int((~kept).sum() > 1)} at {where} Hz, off the Kramers-Kronig relations "
            "that the neighbours follow; --drop-bad leaves such points out"
        )
    if len(off := np.flatnonzero(shared > max(_NOTABLE, _DRIFT_SIGMAS * noise / np.sqrt(_RUN)))):
        drift = float(shared.max())
        low, high, worst = f[kept][[off[0], off[-1] + _RUN - 1, shared.argmax() + _RUN // 2]]
        cause = (
            "the cell drifted during the sweep, or was driven too hard; rest it longer, or use --fmin"
            if worst < np.sqrt(f[0] * f[-1])
            else "look to the cables, a change of range or drift; --fmin and --fmax cut such points"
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
        values, _ = fit_linKK(
            f[kept] / middle_hz, tau_s * middle_hz, len(tau_s), z[kept] / size, "complex", True
        )
    return (z - size * _chain(f / middle_hz, tau_s * middle_hz) @ values) / np.abs(z)


def _chain(f: Floats, tau_s: Floats) -> Complexes:
    """A column for each of lin-KK's unknowns, in its order: R0, each pair's R, 1/C and L."""
    s = 2j * np.pi * f[:, None]
    return np.column_stack([np.ones(len(f)), 1 / (1 + s * tau_s), 1 / s, s])


def _left_over(chain: Complexes, target: Complexes, kept: Bools) -> Floats:
    """The sizes of lin-KK's residuals at the points kept, at a tenth of its cost, for the many trials."""
    rows = np.column_stack([chain[kept] / np.linalg.norm(chain, axis=0), target[kept]])
    rows = np.vstack([rows.real, rows.imag])
    left = rows[:, -1] - rows[:, :-1] @ lstsq(rows[:, :-1], rows[:, -1], lapack_driver="gelsy")[0]
    return np.hypot(*left.reshape(2, -1))


def _worst(chain: Complexes, target: Complexes, kept: Bools) -> int | None:
    """The point that stands out most from its neighbours; None if none does."""
    places, sizes = np.flatnonzero(kept), _left_over(chain, target, kept)
    if sizes.max() < _NOTABLE / 2:
        return None
    # The chain bends towards a point near either end, whose neighbour may then look worse than it.
    suspects = set(np.argsort(sizes)[-2:].tolist())
    suspects |= {
        n for end in ((0, 1), (len(places) - 1, len(places) - 2)) for n in end if suspects & set(end)
    }
    best, found = 1.0, None
    for n in sorted(suspects):
        left = _left_over(chain, target, kept & (np.arange(len(kept)) != places[n]))
        gain = np.sqrt(max(np.sum(sizes**2) - np.sum(left**2), 0.0))
        usual = max(np.median(left), np.median(left[max(n - _RUN, 0) : n + _RUN]))
        if (score := gain / max(_NOTABLE, _BAD_SIGMAS * usual)) > best:
            best, found = score, int(places[n])
    return found
