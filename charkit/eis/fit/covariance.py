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
from charkit.eis.circuits.arcs import sorted_arcs
from charkit.eis.fit.problem import AS_GOOD, Problem
from charkit.model.arrays import Floats
from charkit.optimize.result import Minimum

_POWERS = np.array([1.0, 0.5, 0.0])  # of |Z|, with which the errors may grow
_LENGTHS = np.array([1 / 2, 2.0, 1 / 3, 2 / 3])  # of their correlation, in ln f
_SMOOTH = np.array([False, False, True, True])  # as a misfit is, where drift is rough
_CORRELATED = np.array([0.0, 0.5, 0.9, 0.99, 0.999])  # shares of their variance
_PRIOR = np.array([0.8, 0.05, 0.05, 0.05, 0.05])  # of each share
_VAGUE_SIGMA = 1e3  # the least σ of a logarithm that the data leaves open; for an exponent it is 1
_TWO_SIGMA = 0.97725  # the normal distribution at 2σ, for the same quantile of Student's t


class Uncertainty(NamedTuple):
    covariance: Floats  # of θ
    inflation: float  # the usual ratio of σ to the textbook's
    rivals: int = 0  # other minima that fit as well, for which σ was widened


def uncertainty_at(problem: Problem, theta: Floats, others: Sequence[Minimum] = ()) -> Uncertainty:
    circuit, free, dof = problem.circuit, problem.free, problem.dof
    covariance = np.zeros((len(theta), len(theta)))
    if not free.any():
        return Uncertainty(covariance, 1.0)
    out = impedance.evaluate(circuit.program, theta, problem.omega)
    # An element that has shrunk to nothing is still allowed a σ that would make it as large as Z.
    effect = np.abs(out[:, :-1] / problem.z[:, None]).max(axis=0)
    vague = np.where(circuit.is_exponent, 1.0, np.maximum(_VAGUE_SIGMA, 1 / (effect + 1e-30)))[free]
    slopes = out[:, :-1][:, free] * problem.weight[:, None] * vague
    residual = (out[:, -1] - problem.z) * problem.weight
    basis, singular, directions = np.linalg.svd(np.vstack([slopes.real, slopes.imag]), full_matrices=False)
    textbook = max(float(np.sum(np.abs(residual) ** 2)), problem.floor) / dof
    columns = np.column_stack([basis, np.r_[residual.real, residual.imag]])
    projected = _projected_errors(problem, columns.reshape(2, len(residual), -1))
    projected *= (stdtrit(dof, _TWO_SIGMA) / 2) ** 2

    # Where the data says next to nothing, the vague prior takes over, so that σ is huge and not infinite.
    noise = np.diag(projected)
    gain, shrinkage = singular / (singular**2 + noise), noise / (singular**2 + noise)
    to_theta = directions.T * vague[:, None]
    along_basis = gain[:, None] * projected * gain + np.diag(shrinkage**2)
    covariance[np.ix_(free, free)] = to_theta @ along_basis @ to_theta.T
    plain = to_theta**2 @ (textbook / (singular**2 + textbook))
    inflation, rivals = float(np.sqrt(np.median(np.diag(covariance)[free] / plain))), 0

    # The slopes at one minimum know nothing of another. One that fits as well is brought within 2σ.
    for other in others:
        if other.cost < textbook * (dof + AS_GOOD * inflation**2):
            rival = sorted_arcs(circuit, other.point)
            gap = np.where(circuit.is_exponent, rival - theta, np.expm1(rival - theta)) * free
            gap = np.minimum(gap, _VAGUE_SIGMA)  # a value may run off to infinity there
            if (np.abs(gap) > 2 * np.sqrt(np.diag(covariance)))[free].any():
                covariance, rivals = covariance + np.outer(gap, gap) / 3.9, rivals + 1
    return Uncertainty(covariance, inflation, rivals)


def _projected_errors(problem: Problem, columns: Floats) -> Floats:
    """The covariance of the errors along an orthonormal basis of J.

    `columns` is [real or imaginary][frequency][that basis, then the residual].
    """
    modulus = np.abs(problem.z)
    sizes = problem.weight * (modulus / modulus.mean()) ** _POWERS[:, None]
    sizes /= np.exp(np.log(sizes).mean(axis=1, keepdims=True))
    eigenvalues, modes = _modes(np.log(problem.omega).tobytes())
    shares = _CORRELATED[:, None]
    variances = np.tile(1 - shares + shares * eigenvalues[:, None], 2)  # [length][share]

    def grams(power: int) -> Floats:
        """[power of |Z|][length][share]: columnsᵀ·C^power·columns."""
        rotated = modes[None, :, None] @ (columns * sizes[:, None, :, None] ** power)[:, None]
        flat = rotated.reshape(len(_POWERS), len(_LENGTHS), 1, -1, columns.shape[-1])
        return flat.swapaxes(-1, -2) @ (flat * variances[..., None] ** power)

    whitened = grams(-1)
    information, gradient = whitened[..., :-1, :-1], whitened[..., :-1, -1:]
    remainder = whitened[..., -1, -1] - (gradient * np.linalg.solve(information, gradient)).sum(axis=(-1, -2))
    remainder = np.maximum(remainder, problem.floor)
    deviance = problem.dof * np.log(remainder) + np.log(variances).sum(axis=-1)
    deviance += np.linalg.slogdet(information)[1]
    weights = _PRIOR * np.exp(-0.5 * (deviance - deviance.min()))
    return np.tensordot(weights / weights.sum() * remainder / problem.dof, grams(1)[..., :-1, :-1], 3)


@lru_cache(maxsize=4)
def _modes(log_omega: bytes) -> tuple[Floats, Floats]:
    """The eigenvalues of each correlation over ln f (Matérn 1/2 or 5/2), and its eigenvectors as rows."""
    x = np.frombuffer(log_omega)
    distance = np.abs(x[:, None] - x) / _LENGTHS[:, None, None]
    correlations = (1 + _SMOOTH[:, None, None] * (distance + distance**2 / 3)) * np.exp(-distance)
    eigenvalues, modes = np.linalg.eigh(correlations)
    return np.maximum(eigenvalues, 0.0), np.ascontiguousarray(modes.swapaxes(1, 2))
