"""The user's choice of optimizer."""

from dataclasses import dataclass

from charkit.errors import InputError, as_whole, require_choice

LEAST_SQUARES, NELDER_MEAD, SA_PSO = OPTIMIZERS = ("least-squares", "nelder-mead", "sa-pso")
_MAX_REPEATS = 100


@dataclass(frozen=True)
class SearchOptions:
    optimizer: str = LEAST_SQUARES
    seed: int = 0
    repeats: int = 1

    def __post_init__(self) -> None:
        require_choice("optimizer", self.optimizer, OPTIMIZERS)
        if not 0 <= as_whole("the seed", self.seed) < 2**63:
            raise InputError(f"the seed is {self.seed}, but must be from 0 to 2**63 - 1")
        if not 1 <= as_whole("the number of repeats", self.repeats) <= _MAX_REPEATS:
            raise InputError(f"the number of repeats is {self.repeats}, but must be from 1 to {_MAX_REPEATS}")
        if self.repeats > 1 and self.optimizer == LEAST_SQUARES:
            cause = "least squares gives the same result each time"
            raise InputError(cause, remedy=f"repeat {SA_PSO} or {NELDER_MEAD}")
