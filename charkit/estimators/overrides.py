"""Which fields of a tuning a method reads, so that none is ignored in silence."""

from collections.abc import Mapping

from charkit.estimators.filters import loops
from charkit.estimators.filters.state import PAIR_R, SERIES_R
from charkit.estimators.methods import BY_NAME, method_of
from charkit.estimators.tuning import Tuning
from charkit.model.data.parameter_set import ParameterSet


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
    if unused := sorted(given - read):
        return [f"with this set and {', '.join(tunings)}, these change nothing: {', '.join(unused)}"]
    return []
