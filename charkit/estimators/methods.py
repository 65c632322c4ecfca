"""The methods by name: which filter each is, what it tracks, and which fields of a tuning it reads."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from charkit.estimators.filters import loops
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import INV_CAPACITY, PAIR_C, PAIR_R, SERIES_R
from charkit.estimators.tuning import Tuning
from charkit.model.data.parameter_set import ParameterSet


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


def _unread(params: ParameterSet, name: str) -> set[str]:
    method = BY_NAME[name]
    sliding = method.loop is loops.artificial and method.options[0]
    needs = {
        ("hysteresis_noise_v", "hysteresis_start_sigma_v"): "hysteresis_v" in params.tables,
        ("rc_noise_v", "rc_start_sigma_v"): params.rc_pairs > 0,
        ("capacity_noise_ah", "unseen_capacity_sigma_ah", "ocv_over_soh"): method.tracks_capacity,
        ("only_observable",): method.joint or method.factors,
        ("recomputed_jacobian",): method.joint and method.loop is loops.extended,
        ("r0_noise_ohm", "r0_start_sigma_ohm", "parameter_noise_v"): SERIES_R in method.factors,
        ("polarization_noise", "polarization_start_sigma"): PAIR_R in method.factors,
        ("fading_per_s", "forgetting_s"): PAIR_R in method.factors,
        ("soc_delta", "rc_delta_v"): sliding,
        ("capacity_delta_ah", "r0_delta_ohm"): sliding and method.factors,
    }
    return {field for fields, met in needs.items() if not met for field in fields}


def unused_overrides(params: ParameterSet, tunings: Mapping[str, Tuning]) -> list[str]:
    """A note of the fields that are given, but not to any method that reads them. `tunings` is by method."""
    given, read = set(), set()
    for name, tuning in tunings.items():
        own = {field for field, value in vars(tuning).items() if value != getattr(Tuning, field)}
        given |= own
        read |= own - _unread(params, method_of(name))
    unused = ", ".join(sorted(given - read))
    return [f"with this set and {', '.join(tunings)}, these change nothing: {unused}"] if unused else []
