"""The covariance of a fit, from what its residuals show of the errors.

The textbook s²·(JᵀJ)⁻¹ holds if the errors are independent and as large as the weights say. Real ones
are neither: drift and a circuit's own misfit run on over many frequencies. So a family of error models
is weighed by restricted maximum likelihood, and the fit's covariance under each is averaged. The errors
grow as |Z|¹, |Z|^½ or not at all, and a share of them is correlated along ln f.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from charkit.eis.circuits import impedance
from charkit.eis.circuits.arcs import fast_to_slow
from charkit.eis.fit.problem import Minimum, Problem
from charkit.model.arrays import Floats

_POWERS = np.array([1.0, 0.5, 0.0])
_LENGTHS = np.array([1 / 2, 2.0, 1 / 3, 2 / 3])  # in ln f
_SMOOTH = np.array([False, False, True, True])  # as a misfit is, where drift is rough
_SHARES = np.array([0.0, 0.5, 0.9, 0.99, 0.999])
_PRIOR = np.array([0.8, 0.05, 0.05, 0.05, 0.05])  # of each share
_UNKNOWN = 1e3  # the least σ of a logarithm of which the data says nothing; for an exponent it is 1
_AS_GOOD = 4.0  # χ²
_TWO_SIGMA = 0.97725


class Errors(NamedTuple):
    covariance: Floats  # of θ
    inflation: float  # the usual ratio of σ to the textbook's
    rivals: int = 0  # other minima that fit as well, for which σ was widened


def errors_at(problem: Problem, theta: Floats, others: Sequence[Minimum] = ()) -> Errors:
    circuit, free, spare = problem.circuit, problem.free, problem.spare
    covariance = np.zeros((len(theta), len(theta)))
    if not free.any():
        return Errors(covariance, 1.0)
    out = impedance.evaluate(circuit.program, theta, problem.omega)
    # An element that has shrunk to nothing is still allowed a σ that would make it as large as Z.
    effect = np.abs(out[:, :-1] / problem.z[:, None]).max(axis=0)
    vague = np.where(circuit.is_exponent, 1.0, np.maximum(_UNKNOWN, 1 / (effect + 1e-30)))[free]
    slopes = out[:, :-1][:, free] * problem.weight[:, None] * vague
    residual = (out[:, -1] - problem.z) * problem.weight
    basis, singular, directions = np.linalg.svd(np.vstack([slopes.real, slopes.imag]), full_matrices=False)
    textbook = max(float(np.sum(np.abs(residual) ** 2)), problem.floor()) / spare
    columns = np.column_stack([basis, np.r_[residual.real, residual.imag]])
    projected = _projected_errors(problem, columns.reshape(2, len(residual), -1))
    projected *= (stdtrit(spare, _TWO_SIGMA) / 2) ** 2

    # Where the data says next to nothing, the vague prior takes over, so that σ is huge and not infinite.
    noise = np.diag(projected)
    gain, left = singular / (singular**2 + noise), noise / (singular**2 + noise)
    back = directions.T * vague[:, None]
    covariance[np.ix_(free, free)] = back @ (gain[:, None] * projected * gain + np.diag(left**2)) @ back.T
    plain = back**2 @ (textbook / (singular**2 + textbook))
    inflation, rivals = float(np.sqrt(np.median(np.diag(covariance)[free] / plain))), 0

    # The slopes at one minimum know nothing of another. One that fits as well is brought within 2σ.
    for other in others:
        if other.cost < textbook * (spare + _AS_GOOD * inflation**2):
            rival = other.theta[fast_to_slow(circuit, other.theta[None])]
            gap = np.where(circuit.is_exponent, rival - theta, np.expm1(rival - theta)) * free
            gap = np.minimum(gap, _UNKNOWN)  # a value may run off to infinity there
            if (np.abs(gap) > 2 * np.sqrt(np.diag(covariance)))[free].any():
                covariance, rivals = covariance + np.outer(gap, gap) / 3.9, rivals + 1
    return Errors(covariance, inflation, rivals)


def _projected_errors(problem: Problem, columns: Floats) -> Floats:
    """The covariance of the errors along an orthonormal basis of J.

    `columns` is [real or imaginary][frequency][that basis, then the residual].
    """
    modulus = np.abs(problem.z)
    sizes = problem.weight * (modulus / modulus.mean()) ** _POWERS[:, None]
    sizes /= np.exp(np.log(sizes).mean(axis=1, keepdims=True))
    strengths, modes = _modes(np.log(problem.omega).tobytes())
    variances = np.tile(1 - _SHARES[:, None] + _SHARES[:, None] * strengths[:, None], 2)  # [length][share]

    def grams(power: int) -> Floats:
        """[power of |Z|][length][share]: columnsᵀ·C^power·columns."""
        turned = modes[None, :, None] @ (columns * sizes[:, None, :, None] ** power)[:, None]
        flat = turned.reshape(len(_POWERS), len(_LENGTHS), 1, -1, columns.shape[-1])
        return flat.swapaxes(-1, -2) @ (flat * variances[..., None] ** power)

    whitened = grams(-1)
    information, pull = whitened[..., :-1, :-1], whitened[..., :-1, -1:]
    rest = whitened[..., -1, -1] - (pull * np.linalg.solve(information, pull)).sum(axis=(-1, -2))
    rest = np.maximum(rest, problem.floor())
    deviance = (
        problem.spare * np.log(rest) + np.log(variances).sum(axis=-1) + np.linalg.slogdet(information)[1]
    )
    weights = _PRIOR * np.exp(-0.5 * (deviance - deviance.min()))
    return np.tensordot(weights / weights.sum() * rest / problem.spare, grams(1)[..., :-1, :-1], 3)


@lru_cache(maxsize=4)
def _modes(log_omega: bytes) -> tuple[Floats, Floats]:
    """The eigenvalues of each correlation over ln f (Matérn 1/2 or 5/2), and its eigenvectors as rows."""
    x = np.frombuffer(log_omega)
    apart = np.abs(x[:, None] - x) / _LENGTHS[:, None, None]
    strengths, modes = np.linalg.eigh((1 + _SMOOTH[:, None, None] * (apart + apart**2 / 3)) * np.exp(-apart))
    return np.maximum(strengths, 0.0), np.ascontiguousarray(modes.swapaxes(1, 2))
