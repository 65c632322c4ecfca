"""The methods by name: which filter each is, and what it tracks."""

from collections.abc import Callable
from typing import NamedTuple

from charkit.estimators.filters import loops
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import INV_CAPACITY, PAIR_C, PAIR_R, SERIES_R
from charkit.estimators.tuning import Tuning


class Method(NamedTuple):
    loop: Callable[..., None]
    options: tuple[bool, ...] = ()
    factors: tuple[int, ...] = ()  # that a second filter tracks
    joint: bool = False
    uses_voltage: bool = True

    @property
    def tracks_capacity(self) -> bool:
        return self.joint or INV_CAPACITY in self.factors

    def settings(self, plain: Settings, tuning: Tuning) -> Settings:
        return plain._replace(
            tracks_capacity=self.tracks_capacity,
            joint=self.joint,
            recompute=self.joint and self.loop is loops.extended and tuning.recomputed_jacobian,
            learns_errors=PAIR_R not in self.factors,
        )


BY_NAME = {
    "coulomb": Method(loops.extended, uses_voltage=False),
    "ekf": Method(loops.extended),
    "dekf": Method(loops.two_stage, (False,), (INV_CAPACITY, SERIES_R)),
    "sif": Method(loops.artificial, (True,)),
    "dual-sif": Method(loops.artificial, (True,), (INV_CAPACITY, SERIES_R)),
    "dual-kf": Method(loops.artificial, (False,), (INV_CAPACITY, SERIES_R)),
    "joint-ekf": Method(loops.extended, joint=True),
    "ukf": Method(loops.sigma_points, joint=True),
    "adaptive-ekf": Method(loops.two_stage, (True,), (SERIES_R, PAIR_R, PAIR_C)),
}


def method_of(name: str) -> str:
    """Without its label."""
    return name.partition(":")[0]
