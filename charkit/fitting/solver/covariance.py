"""What the data says of its own fit: the covariance, and the error on blocks that were left out.

Residuals are mostly model error and are correlated over a whole transient, so σ from (JᵀJ)⁻¹ would be
far too small. Here only blocks count as independent, and σ comes from how much they disagree. All
of it is linear algebra on the blocks' normal equations, with no further pass over the data.
"""

from functools import cached_property

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from charkit.fitting.problem import Blocks, Problem
from charkit.model.arrays import Floats

_FEWEST_POOLED = 4
_WILDEST = 4.0
_MOST_LEVERAGE = 1.0 - 1e-6


class Evidence:
    """`blocks` are taken at the solution; `prior` is the prior's share of JᵀJ."""

    def __init__(self, blocks: Blocks, prior: Floats, problem: Problem) -> None:
        self._columns, self._grams, self.errors_v = blocks
        self._problem, free = problem, ~problem.held
        self._prior = prior * np.outer(free, free)
        self._hessian = self._prior + np.diag(problem.held * 1.0)
        for columns, gram in zip(self._columns, self._grams, strict=True):
            self._hessian[columns[:, None], columns] += gram[:-1, :-1]
        self._inverse = _inverse(self._hessian)
        # A fit absorbs part of each block's error. The leverages say how much, direction by direction.
        local = self._inverse[self._columns[:, :, None], self._columns[:, None, :]]
        self._root = np.linalg.cholesky(local * (1.0 + 1e-10 * np.eye(local.shape[1])))
        turned = np.swapaxes(self._root, 1, 2)
        leverage, self._directions = np.linalg.eigh(turned @ self._grams[:, :-1, :-1] @ self._root)
        self._leverage = np.clip(leverage, 0.0, _MOST_LEVERAGE)
        self._pull = (np.swapaxes(self._directions, 1, 2) @ turned @ self._grams[:, :-1, -1:])[..., 0]

    @cached_property
    def noise_v(self) -> float:
        """The s for which cost / s² behaves like a χ², whatever the residuals' correlation."""
        return float(
            np.sqrt((self._pull**2 / (1.0 - self._leverage)).sum() / max(self._leverage.sum(), 1e-9))
        )

    @cached_property
    def covariance(self) -> Floats:
        """A sandwich estimate with blocks as clusters, plus what the prior leaves open.

        A table entry rests on a few blocks, which may agree by chance. So no variance is let
        fall below the one that follows from the noise level of its whole table.
        """
        problem, free = self._problem, ~self._problem.held
        inverse = self._inverse * np.outer(free, free)
        from_prior = inverse @ self._prior @ inverse
        shifts = self._shifts(0.5) * free
        seen, expected = (shifts**2).sum(axis=0), np.maximum(np.diag(inverse) - np.diag(from_prior), 0.0)
        level = np.full(len(seen), self.noise_v**2)
        for table in (
            np.arange(problem.ocv.stop),
            *problem["hysteresis"],
            *np.vstack([*problem["elements"]]),
        ):
            if len(table) >= _FEWEST_POOLED and expected[table].all():
                level[table] = np.mean(seen[table] / expected[table])
        lift = np.sqrt(np.maximum(level * expected - seen, 0.0) / np.diag(self._inverse))
        return shifts.T @ shifts + self.noise_v**2 * from_prior + inverse * np.outer(lift, lift)

    @cached_property
    def held_out(self) -> Floats:
        """Each block's cost under the circuit that the other blocks give.

        The OCV is still fitted to all blocks: one block alone may hold a stretch of it, and the
        error of bridging that stretch says nothing about the circuit. Costs are capped, since the
        first-order step runs wild where one block alone pins a parameter.
        """
        shifts, ocv = self._shifts(1.0), slice(0, self._problem.data.moves.stop)
        shifts[:, ocv] = 0.0
        shifts[:, ocv] = -np.linalg.solve(self._hessian[ocv, ocv], self._hessian[ocv] @ shifts.T).T
        points = np.column_stack([np.take_along_axis(shifts, self._columns, 1), np.ones(len(shifts))])
        costs = np.maximum((points[:, None, :] @ self._grams @ points[:, :, None]).ravel(), 0.0)
        return np.minimum(costs, _WILDEST * np.maximum(np.quantile(costs, 0.8), self._grams[:, -1, -1]))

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
        whitened = self._directions @ (self._pull / (1.0 - self._leverage) ** power)[..., None]
        pulls = np.zeros((len(whitened), len(self._inverse)))
        local = np.linalg.solve(np.swapaxes(self._root, 1, 2), whitened)[..., 0]
        np.put_along_axis(pulls, self._columns, local, 1)
        return pulls @ self._inverse


def _inverse(matrix: Floats) -> Floats:
    factor = cho_factor(matrix + np.diag(1e-12 * np.diag(matrix)), check_finite=False)
    inverse: Floats = cho_solve(factor, np.eye(len(matrix)), check_finite=False)
    return (inverse + inverse.T) / 2
