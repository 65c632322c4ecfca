"""The covariance of a fit, and its error on data that was left out.

Residuals are mostly model error and are correlated over a whole transient, so σ from (JᵀJ)⁻¹ would be
far too small. Here only folds, which are long stretches of a log, count as independent, and σ comes from how
much they disagree. All of it is linear algebra on the folds' normal equations, with no pass over the data.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from charkit.fitting.logs.log_errors import LogErrors
from charkit.fitting.objective import Objective
from charkit.fitting.problem import Problem
from charkit.fitting.residuals.block import ResidualBlock, mirrored
from charkit.model.arrays import Bools, Floats, Ints

_MIN_POOLED = 4  # entries of a table that give it a noise level of its own
_MAX_COST, _USUAL_COST = 4.0, 0.8  # a held-out cost is capped at so many times that quantile of all
_MAX_LEVERAGE = 1.0 - 1e-6  # keeps 1 / (1 − leverage) finite


class Folds(NamedTuple):
    """The Gram matrix of each fold, on the columns of θ that it depends on (padded to one number)."""

    columns: Ints
    grams: Floats
    residuals: dict[type[ResidualBlock], Floats]


def collect_folds(objective: Objective, theta: Floats) -> Folds:
    orders, parts = [], []
    residuals: dict[type[ResidualBlock], Floats] = {}
    for block in objective.blocks:
        for grams, errors in block.folds(theta):
            residuals[type(block)] = np.append(residuals.get(type(block), []), errors)
            used = (np.diagonal(grams, axis1=1, axis2=2) > 0.0) & np.append(~objective.problem.held, False)
            used[:, -1] = True
            # Each fold's own columns come last, just before the residual; others fill the rest.
            orders.append(np.argsort(used, axis=1, kind="stable"))
            kept = orders[-1][:, -used.sum(axis=1).max() :]
            live = np.take_along_axis(used, kept, 1)
            part = grams[np.arange(len(grams))[:, None, None], kept[:, :, None], kept[:, None, :]]
            parts.extend(part * (live[:, :, None] & live[:, None, :]))
    width = max(map(len, parts))
    grams = np.zeros((len(parts), width, width))
    for gram, part in zip(grams, parts, strict=True):
        gram[-len(part) :, -len(part) :] = part
    return Folds(np.vstack(orders)[:, -width:-1], mirrored(grams), residuals)


class CrossValidation:
    """`folds` are taken at the solution; `prior` is the prior's share of JᵀJ."""

    def __init__(self, folds: Folds, prior: Floats, problem: Problem) -> None:
        self._columns, self._grams, _ = folds
        self.fitted = float(self._grams[:, -1, -1].sum())  # the cost of all folds
        self._problem, free = problem, ~problem.held
        self._prior = prior * np.outer(free, free)
        self._hessian = self._prior + np.diag(problem.held * 1.0)
        for columns, gram in zip(self._columns, self._grams, strict=True):
            self._hessian[columns[:, None], columns] += gram[:-1, :-1]
        self._inverse = _inverse(self._hessian)
        # A fit absorbs part of each fold's error. The leverage matrix says how much.
        self._local = self._inverse[self._columns[:, :, None], self._columns[:, None, :]]

    @cached_property
    def _left_out(self) -> tuple[Floats, float]:
        """Each fold's gradient if the fit had not seen it, and the sum of all leverages."""
        leverage = self._grams[:, :-1, :-1] @ self._local
        kept = np.eye(leverage.shape[1]) - _MAX_LEVERAGE * leverage
        gradients = np.asarray(np.linalg.solve(kept, self._grams[:, :-1, -1:]), dtype=float)
        return gradients, float(np.trace(leverage, axis1=1, axis2=2).sum())

    @cached_property
    def noise_v(self) -> float:
        """The s for which cost / s² behaves like a χ², whatever the residuals' correlation."""
        gradients, leverage = self._left_out
        squares = (self._grams[:, :-1, -1:] * (self._local @ gradients)).sum()
        return float(np.sqrt(max(squares, 0.0) / max(leverage, 1e-9)))

    @cached_property
    def covariance(self) -> Floats:
        """A sandwich estimate with folds as clusters, plus what the prior leaves open.

        A table entry rests on a few folds, which may agree by chance. So no variance may
        fall below the one that follows from the noise level of its whole table.
        """
        problem, free = self._problem, ~self._problem.held
        inverse = self._inverse * np.outer(free, free)
        from_prior = inverse @ self._prior @ inverse
        shifts = self._shifts(self._error_shares()) * free
        seen, expected = (shifts**2).sum(axis=0), np.maximum(np.diag(inverse) - np.diag(from_prior), 0.0)
        level = np.full(len(seen), self.noise_v**2)
        curves = (curve for table in problem.columns.values() if table.ndim > 1 for curve in table)
        for table in (np.arange(problem.ocv.stop), *curves):
            if len(table) >= _MIN_POOLED and expected[table].all():
                level[table] = np.mean(seen[table] / expected[table])
        lift = np.sqrt(np.maximum(level * expected - seen, 0.0) / np.diag(self._inverse))
        covariance = shifts.T @ shifts + self.noise_v**2 * from_prior + inverse * np.outer(lift, lift)
        return covariance + self._of_mean_capacity(inverse)

    def _of_mean_capacity(self, inverse: Floats) -> Floats | float:
        """What follows if the dynamic tests' mean capacity, which the fit holds, is a little off."""
        data = self._problem.data
        if not (sigma := data.capacity_scatter):
            return 0.0
        columns = data.error_columns[LogErrors._fields.index("log_capacity")]
        pulls = inverse[:, columns] @ data.reference_shares.T
        moves = pulls @ np.linalg.inv(data.reference_shares @ pulls[columns])
        return np.asarray(sigma**2 * moves @ moves.T)

    @cached_property
    def held_out(self) -> Floats:
        """Each fold's cost under the circuit that the other folds give.

        The OCV is still fitted to all folds: one fold alone may hold a stretch of it, and the
        error of bridging that stretch says nothing about the circuit. Costs are capped, since the
        first-order step overshoots where one fold alone identifies a parameter.
        """
        shifts, ocv = self._shifts(self._left_out[0]), slice(0, self._problem.data.corrections.stop)
        shifts[:, ocv] = 0.0
        shifts[:, ocv] = -np.linalg.solve(self._hessian[ocv, ocv], self._hessian[ocv] @ shifts.T).T
        points = np.column_stack([np.take_along_axis(shifts, self._columns, 1), np.ones(len(shifts))])
        costs = np.maximum((points[:, None, :] @ self._grams @ points[:, :, None]).ravel(), 0.0)
        return np.minimum(
            costs, _MAX_COST * np.maximum(np.quantile(costs, _USUAL_COST), self._grams[:, -1, -1])
        )

    @property
    def optimism(self) -> float:
        """How many times larger the error is on unseen folds than on fitted ones."""
        return max(float(np.sqrt(self.held_out.sum() / self.fitted)), 1.0) if self.fitted > 0 else 1.0

    def without(self, left_out: Bools) -> Floats:
        """Newton's step of θ when these folds are left out together."""
        hessian, gradient = self._hessian.copy(), np.zeros(len(self._hessian))
        for columns, gram in zip(self._columns[left_out], self._grams[left_out], strict=True):
            hessian[columns[:, None], columns] -= _MAX_LEVERAGE * gram[:-1, :-1]
            gradient[columns] += gram[:-1, -1]
        return np.asarray(_inverse(hessian) @ gradient * ~self._problem.held)

    def _error_shares(self) -> Floats:
        """Each fold's gradient over the root of 1 − leverage: its unbiased share of θ's error."""
        root = np.linalg.cholesky(self._local * (1.0 + 1e-10 * np.eye(self._local.shape[1])))
        turned = np.swapaxes(root, 1, 2)
        leverage, directions = np.linalg.eigh(turned @ self._grams[:, :-1, :-1] @ root)
        gradient = np.swapaxes(directions, 1, 2) @ turned @ self._grams[:, :-1, -1:]
        kept = 1.0 - np.clip(leverage, 0.0, _MAX_LEVERAGE)[..., None]
        return np.linalg.solve(turned, directions @ (gradient / np.sqrt(kept)))

    def _shifts(self, local: Floats) -> Floats:
        """How θ moves under each fold's gradient."""
        gradients = np.zeros((len(local), len(self._inverse)))
        np.put_along_axis(gradients, self._columns, local[..., 0], 1)
        return gradients @ self._inverse


def _inverse(matrix: Floats) -> Floats:
    factor = cho_factor(matrix + np.diag(1e-12 * np.diag(matrix)), check_finite=False)
    inverse: Floats = cho_solve(factor, np.eye(len(matrix)), check_finite=False)
    return (inverse + inverse.T) / 2
