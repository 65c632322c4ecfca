"""Whether a spectrum can be that of a passive cell, or has a column the wrong way round.

Any sum of a resistor, a coil, a capacitor and RC and RL pairs with positive values is passive, and such sums
follow every cell closely. With Im Z negated or the frequencies out of place, none does.
"""

import numpy as np

from charkit.model.arrays import Floats
from charkit.model.data.spectrum import Complexes

FLIPPED, GARBLED = "flipped", "garbled"
GARBLED_CAUSE = (
    "the frequency column does not belong to these impedances: it is reversed, shuffled or not a frequency"
)

_FEWEST_POINTS = 5  # fewer fit a passive circuit whichever way they are read
_PAIRS_PER_DECADE = 2.5
_CLOSE = 0.01  # of |Z|: with a misfit below this, no other reading is tried
_CLEARLY = 3.0  # another reading must fit this many times better


def diagnose(frequency_hz: Floats, impedance_ohm: Complexes) -> str | None:
    """FLIPPED, GARBLED, or None if nothing speaks against the points as they stand."""
    if len(np.unique(frequency_hz)) < _FEWEST_POINTS:
        return None
    order = np.argsort(frequency_hz, kind="stable")
    f, z = frequency_hz[order], impedance_ohm[order]
    as_given = _misfit(f, z)
    if as_given < _CLOSE:
        return None
    if _point_spacing(z) > _CLEARLY * _point_spacing(impedance_ohm) and as_given > _CLEARLY * _CLOSE:
        return GARBLED
    flipped, backwards = _misfit(f, z.conj()), _misfit(f, z[::-1])
    # A cell's spectrum backwards looks like a flipped coil's, but a cell's Re Z falls with frequency.
    third = len(z) // 3 + 1
    rises = np.median(z.real[-third:]) > np.median(z.real[:third])
    if rises and _CLEARLY * backwards < as_given and backwards < _CLEARLY * max(flipped, _CLOSE):
        return GARBLED
    return FLIPPED if _CLEARLY * flipped < as_given else None


def _point_spacing(z: Complexes) -> float:
    """The usual distance between neighbours."""
    return float(np.median(np.abs(np.diff(z)) / np.abs(z[1:])))


def _misfit(f: Floats, z: Complexes) -> float:
    """The distance from the nearest passive circuit, as a share of |Z|, that three quarters stay within."""
    from scipy.optimize import nnls

    count = int(_PAIRS_PER_DECADE * np.log10(100 * f[-1] / f[0]))
    s = 1j * f[:, None] / np.geomspace(f[0] / 10, f[-1] * 10, count)
    basis = np.column_stack([1 / (1 + s), s / (1 + s), 1j * f, -1j / f]) / np.abs(z)[:, None]
    basis /= np.linalg.norm(basis, axis=0)
    target = z / np.abs(z)
    stacked = np.vstack([basis.real, basis.imag, 1e-6 * np.eye(basis.shape[1])])
    sizes, _ = nnls(stacked, np.r_[target.real, target.imag, np.zeros(basis.shape[1])], maxiter=50 * count)
    return float(np.sort(np.abs(basis @ sizes - target))[3 * len(z) // 4])
