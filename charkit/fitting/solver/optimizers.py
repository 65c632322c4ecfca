"""The choice of optimizer, which has the last word on a solution."""

import operator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache

from threadpoolctl import ThreadpoolController

from charkit.errors import InputError, require_choice
from charkit.fitting.solver.direct_search import NELDER_MEAD, SA_PSO, search
from charkit.fitting.solver.least_squares import Solution

LEAST_SQUARES = "least-squares"
OPTIMIZERS = (LEAST_SQUARES, NELDER_MEAD, SA_PSO)
_MOST_REPEATS = 100


@dataclass(frozen=True)
class Search:
    optimizer: str
    seed: int
    repeats: int

    def __post_init__(self) -> None:
        require_choice("optimizer", self.optimizer, OPTIMIZERS)
        if not 0 <= operator.index(self.seed) < 2**63:
            raise InputError(f"the seed is {self.seed}, but must be from 0 to 2**63 - 1")
        if not 1 <= operator.index(self.repeats) <= _MOST_REPEATS:
            raise InputError(
                f"the number of repeats is {self.repeats}, but must be from 1 to {_MOST_REPEATS}"
            )
        if self.repeats > 1 and self.optimizer == LEAST_SQUARES:
            raise InputError(
                f"least squares gives the same result each time; repeat {SA_PSO} or {NELDER_MEAD}"
            )

    def finish(self, solution: Solution) -> Solution:
        """Raises unless the search converges."""
        if self.optimizer != LEAST_SQUARES and solution.converged:
            solution = search(solution, self.optimizer, int(self.seed), int(self.repeats))
        if not solution.converged:
            raise InputError(
                f"the fit of {solution.problem.rc_pairs} RC pairs did not converge",
                source=solution.problem.data.names,
                remedy="try fewer pairs (`rc_pairs`) or SOC points (`soc_points`)",
            )
        return solution


def one_thread() -> AbstractContextManager[object]:
    """The matrices are small, and threads that wait for each other cost far more than they save."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
