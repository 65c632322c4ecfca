"""The methods by name: which filter each is, what it tracks, and how it starts."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from charkit.estimators.filters import loops
from charkit.estimators.filters.settings import Settings, doubt_of, share
from charkit.estimators.filters.state import (
    AGREED,
    ANCHOR_VARIANCE,
    FURTHEST,
    GAIN_ERROR,
    HYSTERESIS_V,
    LAST_A,
    LAST_CAPACITY,
    LAST_STEP_S,
    MEAN_A,
    MEAN_V,
    NO_ANCHOR,
    OCV_ERROR,
    OFFSET_ERROR,
    OPENING_VARIANCE,
    PAIR_C,
    PAIR_R,
    PER_AH,
    R0,
    RC,
    RESISTANCE_ERROR,
    SOC,
    STEP_S,
    TRAVEL,
    Filter,
)
from charkit.estimators.tuning import Tuning
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.layout import HYSTERESIS
from charkit.model.packed import Cell

_REST_C_RATE = 1.0 / 30.0
# As shares: how far a cell that is tracked may be from its set, and may move between two logs.
_CAPACITY_SIGMA, _RESISTANCE_SIGMA = 0.25, 0.3
_UNSEEN_CAPACITY, _UNSEEN_RESISTANCE = 0.01, 0.03
_UNTRACKED_CAPACITY_SIGMA = 0.1  # where only the resistances are tracked


class Method(NamedTuple):
    loop: Callable[..., None]
    options: tuple[bool, ...] = ()
    factors: tuple[int, ...] = ()  # that a second filter tracks
    joint: bool = False
    listens: bool = True  # to the voltage

    @property
    def tracks_capacity(self) -> bool:
        return self.joint or PER_AH in self.factors

    def settings(self, plain: Settings, tuning: Tuning) -> Settings:
        return plain._replace(
            tracks=self.tracks_capacity,
            joint=self.joint,
            recompute=self.joint and self.loop is loops.extended and tuning.recomputed_jacobian,
            learns_errors=PAIR_R not in self.factors,
        )


BY_NAME = {
    "coulomb": Method(loops.extended, listens=False),
    "ekf": Method(loops.extended),
    "dekf": Method(loops.two_stage, (False,), (PER_AH, R0)),
    "sif": Method(loops.measured, (True,)),
    "dual-sif": Method(loops.measured, (True,), (PER_AH, R0)),
    "dual-kf": Method(loops.measured, (False,), (PER_AH, R0)),
    "joint-ekf": Method(loops.extended, joint=True),
    "ukf": Method(loops.sigma_points, joint=True),
    "adaptive-ekf": Method(loops.two_stage, (True,), (R0, PAIR_R, PAIR_C)),
}


def method_of(name: str) -> str:
    """Without its label."""
    return name.partition(":")[0]


def start_errors(
    state: Filter, method: Method, params: ParameterSet, settings: Settings, tuning: Tuning
) -> None:
    """The variances of what lasts from one log to the next."""
    given = [
        share(tuning.capacity_start_sigma_ah, params.capacity_ah / state.factors[PER_AH]),
        share(tuning.r0_start_sigma_ohm, params.at()["r0_ohm"].value),
        *[share(tuning.polarization_start_sigma)] * 2,
    ]
    own = doubt_of(params, "capacity_ah") / params.capacity_ah
    aged = _CAPACITY_SIGMA if method.tracks_capacity else _UNTRACKED_CAPACITY_SIGMA * bool(method.factors)
    usual = [max(own, aged), *[_RESISTANCE_SIGMA] * 3]
    variances = np.where(np.isnan(given), usual, given) ** 2
    for factor in method.factors:
        state.s[factor, factor] = max(variances[factor], 1e-20)
    if method.joint:
        state.p[GAIN_ERROR, GAIN_ERROR] = variances[PER_AH]
    elif settings.lasting:
        state.p[GAIN_ERROR, GAIN_ERROR] = settings.gain**2 + variances[PER_AH] * (not method.tracks_capacity)
    state.p[OFFSET_ERROR, OFFSET_ERROR] = settings.lasting


def allow_for_unseen_use(state: Filter, method: Method, params: ParameterSet, tuning: Tuning) -> None:
    """A capacity that has moved in the last log may move as much again, or still be catching up."""
    per_count = 1.0 + state.x[GAIN_ERROR] * method.joint
    capacity = 1.0 / (state.factors[PER_AH] * per_count)
    moved = min(abs(math.log(capacity / (state.memory[LAST_CAPACITY] or capacity))), _CAPACITY_SIGMA)
    state.memory[LAST_CAPACITY] = capacity
    given = share(tuning.unseen_capacity_sigma_ah, capacity * params.capacity_ah)
    variance = _UNSEEN_CAPACITY**2 + moved**2 if math.isnan(given) else given**2
    for factor in method.factors:
        state.s[factor, factor] += _UNSEEN_RESISTANCE**2 if factor else variance
    state.p[GAIN_ERROR, GAIN_ERROR] += method.joint * variance * per_count**2


def start_from_charge(state: Filter) -> None:
    """The guess is one of the charge, so the capacity's error adds to it (Jiang et al. 2024, eq. 17)."""
    by_gain = state.x[SOC] / (1.0 + state.x[GAIN_ERROR])
    state.p[SOC] += by_gain * state.p[GAIN_ERROR]
    state.p[:, SOC] += by_gain * state.p[:, GAIN_ERROR]


def start_states(
    state: Filter, cell: Cell, tuning: Tuning, soc_sigma: float, r_ohm: list[float], current_a: float
) -> None:
    """The covariance follows from bounds on each state (Rzepka et al. 2021, eq. 35 to 37)."""
    # A cell that is found at rest may have been stopped only a moment ago.
    rested = abs(current_a) < _REST_C_RATE * cell.capacity_ah
    earlier_a = cell.capacity_ah / 3.0 if rested else max(abs(current_a), cell.capacity_ah)
    widest_v, given_v = cell.voltages.values[..., HYSTERESIS].max(), tuning.hysteresis_start_sigma_v
    sigmas = {
        SOC: soc_sigma,
        HYSTERESIS_V: widest_v if given_v is None else given_v,
        OCV_ERROR: float(not tuning.textbook),
        RESISTANCE_ERROR: float(not tuning.textbook),
    }
    sigmas |= {
        n: r * earlier_a if tuning.rc_start_sigma_v is None else tuning.rc_start_sigma_v
        for n, r in enumerate(r_ohm, RC)
    }
    fresh = list(sigmas)
    state.p[fresh], state.p[:, fresh], state.by_factor[fresh], state.x[fresh[1:]] = 0.0, 0.0, 0.0, 0.0
    state.p[fresh, fresh] = np.square(list(sigmas.values()))
    state.memory[[STEP_S, LAST_STEP_S, AGREED, MEAN_V, TRAVEL, FURTHEST]] = 0.0
    state.memory[[LAST_A, MEAN_A]] = current_a
    state.memory[[OPENING_VARIANCE, ANCHOR_VARIANCE]] = soc_sigma**2, NO_ANCHOR
