"""What the solvers and the covariance ask of each term of a fit's cost."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Literal

import numpy as np

from charkit.fitting.problem import Problem
from charkit.model.arrays import Floats, Ints

Kind = Literal["data", "prior", "limit"]


class ResidualBlock(ABC):
    """Residuals r(θ), handed over as the Gram matrix [J r]ᵀ[J r], so that the Jacobian J is never held.

    Those of "data" are weighted volts, which the fit divides by the noise level that it finds. Those of a
    "prior" are in units of their own σ. A "limit" is a penalty, which does not count towards the covariance.
    """

    kind: Kind

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @abstractmethod
    def gram(self, theta: Floats) -> Floats: ...

    def table_gram(self, theta: Floats) -> Floats:
        """With one unknown for each of the circuit's tables, which moves all of it, and none after those."""
        circuit, gram = self.problem.circuit, self.gram(theta)
        if self.problem.is_constant:
            return gram
        kept = np.r_[: circuit.max() + 1, -1]
        firsts = np.r_[: circuit.min(), circuit.min(axis=(1, 2)), len(kept) - 1]
        return np.add.reduceat(np.add.reduceat(gram[kept], firsts)[:, kept], firsts, axis=1)

    def folds(self, theta: Floats) -> Iterator[tuple[Floats, Floats]]:
        """Of data: a few folds at a time, the lower triangles of their Gram matrices, and their residuals."""
        return iter(())

    def restrained(self, theta: Floats) -> Ints:
        """Of a limit: the unknowns that it holds back."""
        return np.zeros(0, dtype=np.int64)


def mirrored(lower: Floats) -> Floats:
    """Symmetric matrices from their lower triangles."""
    full, diagonal = lower + np.swapaxes(lower, -1, -2), np.arange(lower.shape[-1])
    full[..., diagonal, diagonal] /= 2.0
    return full
