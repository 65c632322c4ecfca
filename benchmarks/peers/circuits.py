"""A circuit of nine parameters on a simulated spectrum, beside impedance.py.

impedance.py starts within a factor of two of the truth. charkit's time includes its starting values, σ and
the Kramers-Kronig check.
"""

from collections.abc import Callable, Iterator

import numpy as np

import charkit
from benchmarks.peers.timing import SCALES, Race, apart, require
from tests import spectra

POINTS = 50


def spectrum(scale: int) -> tuple[np.ndarray, np.ndarray]:
    frequency_hz = np.geomspace(5e3, 2e-3, POINTS * scale)
    return frequency_hz, spectra.noisy(spectra.impedance(frequency_hz))


def ours(scale: int) -> Callable[[], float]:
    f, z = spectrum(scale)
    return lambda: charkit.fit_circuit(charkit.Spectrum(f, z), spectra.CIRCUIT).residual


def theirs(scale: int) -> Callable[[], float]:
    from impedance.models.circuits import CustomCircuit

    f, z = spectrum(scale)
    start = [0.8 if name.endswith("_1") else 1.5 * true for name, true in spectra.TRUTH.items()]

    def work() -> float:
        model = CustomCircuit(spectra.CIRCUIT, initial_guess=start).fit(f, z, weight_by_modulus=True)
        return float(np.sqrt(np.mean(np.abs(model.predict(f) / z - 1) ** 2)))

    return work


def races() -> Iterator[Race]:
    for scale in SCALES:
        own, peer = apart(ours, scale), apart(theirs, scale)
        require(own.result < 1.01 * peer.result, "charkit's circuit fits worse than impedance.py's")
        yield Race("`fit_circuit`", f"{POINTS * scale} points", "impedance.py", own, peer)
