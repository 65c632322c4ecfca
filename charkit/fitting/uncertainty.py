"""What the data says of its own fit: the covariance, and the error on blocks that were left out.

Residuals are mostly model error and are correlated over a whole transient, so σ from (JᵀJ)⁻¹ would be
far too small. Here only blocks count as independent, and σ comes from how much they disagree. All
of it is linear algebra on the blocks' normal equations, with no further pass over the data.
"""

from functools import cached_property

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from charkit.fitting.problem import Problem
from charkit.model.arrays import Floats

_FEWEST_POOLED = 4
_MOST_LEVERAGE = 1.0 - 1e-6


class Evidence:
    """`grams` holds [J r]ᵀ W [J r] for each block at the solution; `prior` is the prior's share of JᵀJ."""

    def __init__(self, grams: Floats, prior: Floats, problem: Problem) -> None:
        self._grams, self._prior, self._problem = grams, prior, problem
        self._hessian = grams[:, :-1, :-1].sum(axis=0) + prior
        root = cholesky(self._hessian + np.diag(1e-12 * np.diag(self._hessian)), lower=True)
        self._whiten = solve_triangular(root, np.eye(len(root)), lower=True)
        # A fit absorbs part of each block's error. The leverages say how much, direction by direction.
        leverage, directions = np.linalg.eigh(self._whiten @ grams[:, :-1, :-1] @ self._whiten.T)
        self._leverage = np.clip(leverage, 0.0, _MOST_LEVERAGE)
        self._directions = directions
        self._pull = np.einsum("bpd,bp->bd", directions, grams[:, :-1, -1] @ self._whiten.T)

    @cached_property
    def noise_v(self) -> float:
        """The s for which cost / s² behaves like a χ², whatever the residuals' correlation."""
        return float(np.sqrt((self._pull**2 / (1.0 - self._leverage)).sum() / self._leverage.sum()))

    @cached_property
    def covariance(self) -> Floats:
        """A sandwich estimate with blocks as clusters, plus what the prior leaves open.

        A table entry rests on a few blocks, which may agree by chance. So no variance is let
        fall below the one that follows from the noise level of its whole table.
        """
        inverse = self._whiten.T @ self._whiten
        from_prior = inverse @ self._prior @ inverse
        shifts = self._shifts(0.5)
        seen, expected = (shifts**2).sum(axis=0), np.maximum(np.diag(inverse) - np.diag(from_prior), 0.0)
        level = np.full(len(seen), self.noise_v**2)
        for table in (np.arange(self._problem.ocv.stop), *self._problem.columns):
            if len(table) >= _FEWEST_POOLED and expected[table].all():
                level[table] = np.mean(seen[table] / expected[table])
        lift = np.sqrt(np.maximum(level * expected - seen, 0.0) / np.diag(inverse))
        return shifts.T @ shifts + self.noise_v**2 * from_prior + inverse * np.outer(lift, lift)

    @cached_property
    def held_out(self) -> Floats:
        """Each block's cost under the circuit that the other blocks give.

        The OCV is still fitted to all blocks: one block alone may hold a stretch of it, and the
        error of bridging that stretch says nothing about the circuit.
        """
        shifts, ocv = self._shifts(1.0), self._problem.linear
        shifts[:, ocv] = 0.0
        shifts[:, ocv] = -np.linalg.solve(self._hessian[ocv, ocv], self._hessian[ocv] @ shifts.T).T
        points = np.column_stack([shifts, np.ones(len(shifts))])
        return np.asarray(
            np.maximum(np.einsum("bp,bpq,bq->b", points, self._grams, points, optimize=True), 0.0)
        )

    @property
    def fitted(self) -> float:
        """The cost of all blocks at the solution."""
        return float(self._grams[:, -1, -1].sum())

    @property
    def optimism(self) -> float:
        """How many times larger the error is on unseen blocks than on fitted ones."""
        return max(float(np.sqrt(self.held_out.sum() / self.fitted)), 1.0) if self.fitted > 0 else 1.0

    def _shifts(self, power: float) -> Floats:
        """With power 1, how θ moves when a block is left out; with ½, the block's share of θ's error."""
        whitened = np.einsum("bpd,bd->bp", self._directions, self._pull / (1.0 - self._leverage) ** power)
        return whitened @ self._whiten
