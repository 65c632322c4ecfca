"""What all filters do around a step: mind gaps and wild starts, keep the state in bounds, and report."""

import math

from charkit.estimators.filters.correction import OUTLIER, surprise_of
from charkit.estimators.filters.kalman import clip
from charkit.estimators.filters.noise import voltage_variance
from charkit.estimators.filters.prediction import capacity_share, linearise, predict, voltage
from charkit.estimators.filters.settings import Settings
from charkit.estimators.filters.state import (
    AGREED,
    ANCHOR_DOUBT,
    ANCHOR_VARIANCE,
    DOUBT,
    DOUBT_V,
    GAIN_ERROR,
    HYSTERESIS_V,
    LAST_A,
    LAST_C,
    LAST_STEP_S,
    MEAN_A,
    NO_ANCHOR,
    OCV_ERROR,
    OFFSET_ERROR,
    OPENING_VARIANCE,
    PER_AH,
    R0,
    RESISTANCE_ERROR,
    SOC,
    STEP_S,
    STRAIN,
    Filter,
    Sample,
    Samples,
    Track,
)
from charkit.model.compiled import step
from charkit.model.layout import HYSTERESIS, HYSTERESIS_SIGMA
from charkit.model.packed import Cell

_GAP_S, _GAP_RATIO = 300.0, 10.0  # to the step before it
_FIRST_STEP_S = 1.0  # what a sample stands for when no step is known yet
_WITNESSES = 3  # voltages that must agree before the start is believed
_SURPRISING = 4.0  # σ
_STRAIN_ROWS = 100.0
DIVERGED = 0.15  # the share of recent voltages that were surprising
_OPENING, _WIDEST_STEP = 0.2, 1e-3  # of the variance of the SOC, with each such voltage
_WIDEST_CAPACITY = 0.25  # σ, as a share
_MOST_ERROR = 3.0  # σ
_LEEWAY = 0.1  # of SOC beyond its range; that it gets there tells a tracker of the capacity
_MOMENT_S, _MOMENT_ROWS = 10.0, 3.0
_MOST_UNSEEN_LOSS = 0.1  # of the capacity, that is allowed for before it has shown
_BELIEVABLE = 0.34  # the share of the set's capacity, just inside the trackers' limits
_GAINS = (-2.0 / 3.0, 2.0)


@step
def advance(cell: Cell, settings: Settings, state: Filter, samples: Samples, k: int) -> tuple[Sample, float]:
    """Predict the state and the voltage of row k. Returns the sample, and its voltage's variance R."""
    memory, dt_s, current_a = state.memory, samples.dt_s[k], samples.current_a[k]
    if not math.isnan(samples.temperature_c[k]):
        memory[LAST_C] = samples.temperature_c[k]
    stands_s = max(dt_s, memory[LAST_STEP_S]) or _FIRST_STEP_S
    voltage_v = samples.voltage_v[k]
    if voltage_v < settings.lowest_v or voltage_v > settings.highest_v:
        voltage_v = math.nan
        memory[STRAIN] += (1.0 - memory[STRAIN]) / _STRAIN_ROWS
    now = Sample(dt_s, current_a, voltage_v, memory[LAST_C], current_a - memory[LAST_A], stands_s)
    if settings.tracks and settings.lasting:
        _allow_for_ageing(settings, state)
    predict(cell, settings, state, now)
    if dt_s > _GAP_S and dt_s > _GAP_RATIO * memory[STEP_S] > 0.0:
        # In a hole in the log the cell may have been used: at up to 1C, or not at this row's current.
        hours = dt_s / 3600.0
        state.p[SOC, SOC] += min(max(min(hours, 0.3), abs(current_a) * hours / cell.capacity_ah), 1.0) ** 2
        memory[ANCHOR_VARIANCE] = NO_ANCHOR
    memory[LAST_A], memory[LAST_STEP_S], memory[STEP_S] = current_a, dt_s, dt_s or memory[STEP_S]
    linearise(cell, settings, state, state.x[SOC], now)
    return now, voltage_variance(settings, state, now)


@step
def _allow_for_ageing(settings: Settings, state: Filter) -> None:
    """A cell that has lost capacity has changed in other ways too, which the set does not hold."""
    lost = max(1.0 - capacity_share(state, state.x[GAIN_ERROR]), 0.0)
    lost = math.hypot(lost, min(math.sqrt(_capacity_variance(settings, state)), _MOST_UNSEEN_LOSS))
    state.memory[DOUBT_V] = settings.ageing_v * lost * clip(2.0 * (1.0 - state.x[SOC]), 0.0, 1.0)
    state.memory[DOUBT] = lost + 0.5 * abs(1.0 - 1.0 / state.factors[R0])


@step
def _capacity_variance(settings: Settings, state: Filter) -> float:
    """As a share of the capacity."""
    joint = settings.joint * state.p[GAIN_ERROR, GAIN_ERROR] / max(1.0 + state.x[GAIN_ERROR], 0.1) ** 2
    return float(state.s[PER_AH, PER_AH] + joint)


@step
def moment_weight(now: Sample) -> float:
    return now.stands_s / (now.stands_s + max(_MOMENT_S, _MOMENT_ROWS * now.stands_s))


@step
def judge(settings: Settings, state: Filter, r: float, explained: float) -> None:
    """After a correction. `explained` is the innovation's variance that the state filter does not know of."""
    memory = state.memory
    surprise = surprise_of(settings, state, r, explained)
    strained = surprise > _SURPRISING**2 or abs(state.x[OCV_ERROR]) > _MOST_ERROR
    strained |= not _BELIEVABLE < capacity_share(state, state.x[GAIN_ERROR]) < 1.0 / _BELIEVABLE
    memory[STRAIN] += (strained - memory[STRAIN]) / _STRAIN_ROWS
    memory[AGREED] += 1.0
    if settings.lasting and memory[AGREED] <= _WITNESSES and surprise > OUTLIER**2:
        # The wild sample may have been the one that the filter started from.
        state.p[SOC, SOC] += memory[OPENING_VARIANCE]
        memory[AGREED] = 0.0
    elif settings.lasting and strained and memory[STRAIN] > DIVERGED:
        # Its SOC may be what is wrong, so the band opens until the voltage makes sense again.
        state.p[SOC, SOC] += min(_OPENING * state.p[SOC, SOC], _WIDEST_STEP)
        if settings.tracks:  # or its capacity
            _doubt_capacity(settings, state)


@step
def _doubt_capacity(settings: Settings, state: Filter) -> None:
    variance = _capacity_variance(settings, state)
    more = clip(_WIDEST_CAPACITY**2 - variance, 0.0, _OPENING * variance)
    if settings.joint:
        state.p[GAIN_ERROR, GAIN_ERROR] += more * (1.0 + state.x[GAIN_ERROR]) ** 2
    else:
        state.s[PER_AH, PER_AH] += more
        state.memory[ANCHOR_DOUBT] += more


@step
def _hand_over(state: Filter, beyond: float) -> None:
    """The voltage that a SOC at its bound cannot explain falls to the states that are tied to it."""
    variance = state.p[SOC, SOC]
    if 0.0 < beyond**2 < OUTLIER**2 * variance:
        for n in range(HYSTERESIS_V, len(state.x)):
            state.x[n] -= state.p[n, SOC] / variance * beyond * (state.h[n] != 0.0)


@step
def record(
    cell: Cell, settings: Settings, state: Filter, now: Sample, out: Track, k: int, doubt: float
) -> None:
    """`doubt` is the variance of the SOC that P does not hold."""
    x, knots = state.x, cell.voltages.soc
    lowest, highest = min(0.0, knots[0]), max(1.0, knots[-1])
    leeway = _LEEWAY if settings.tracks or not settings.lasting else 0.0
    if settings.lasting:
        _hand_over(state, x[SOC] - clip(x[SOC], lowest - leeway, highest + leeway))
    x[SOC], x[GAIN_ERROR] = clip(x[SOC], lowest - leeway, highest + leeway), clip(x[GAIN_ERROR], *_GAINS)
    if settings.lasting:
        widest_v = state.voltages[HYSTERESIS] + _MOST_ERROR * state.voltages[HYSTERESIS_SIGMA]
        x[HYSTERESIS_V] = clip(x[HYSTERESIS_V], -widest_v, widest_v)
        for n in (OCV_ERROR, RESISTANCE_ERROR, OFFSET_ERROR):
            x[n] = clip(x[n], -_MOST_ERROR, _MOST_ERROR)
    out.soc[k], out.soc_sigma[k] = clip(x[SOC], lowest, highest), math.sqrt(state.p[SOC, SOC] + doubt)
    out.voltage_v[k], out.strain[k] = voltage(state), state.memory[STRAIN]
    if len(out.r0_ohm):
        state.memory[MEAN_A] += moment_weight(now) * (now.current_a - state.memory[MEAN_A])
        variance = _capacity_variance(settings, state) + settings.gain**2
        capacity_ah = cell.capacity_ah * capacity_share(state, x[GAIN_ERROR] * settings.joint)
        out.capacity_ah[k], out.capacity_sigma_ah[k] = capacity_ah, capacity_ah * math.sqrt(variance)
        out.r0_ohm[k] = state.elements[0]
