"""What every filter carries from one sample to the next.

The state x is SOC, the hysteresis voltage, four errors that last, and the RC voltages. The gain's error
is a share of the counted charge; the other three are in units of their σ.
"""

from typing import NamedTuple

import numpy as np

from charkit.model.arrays import Floats
from charkit.model.packed import Cell

SOC, HYSTERESIS_V, OCV_ERROR, RESISTANCE_ERROR, GAIN_ERROR, OFFSET_ERROR, RC = range(7)

# Factors on the set's 1 / capacity, R0, and the pairs' R and C. Their covariance is that of their logarithms.
PER_AH, R0, PAIR_R, PAIR_C = range(FACTORS := 4)

(
    STEP_S,  # the last step that was not zero
    LAST_STEP_S,
    LAST_A,
    LAST_C,
    MEAN_A,  # the current of the last moments
    AGREED,  # voltages in a row that have agreed with the start
    OPENING_VARIANCE,
    COUNTED,  # the change of SOC in this step, at the set's capacity
    BY_OFFSET,
    BASE_V,  # the voltage is BASE_V + H·x
    BY_PER_AH_V,
    SAMPLE_VARIANCE,  # of one voltage by itself
    INNOVATION_V,
    INNOVATION_VARIANCE,
    STRAIN,  # the recent share of voltages that the filter cannot explain
    DOUBT,  # σ of the resistance beyond the set's, as a share
    DOUBT_V,
    MEAN_V,  # of the innovation
    MEAN_SQUARE_V,
    ADAPTED_Q,
    ANCHOR_SOC,  # where the present measurement of the capacity began
    ANCHOR_VARIANCE,
    ANCHOR_PER_AH,
    ANCHOR_DOUBT,
    TRAVEL,  # the SOC that was counted since
    FURTHEST,
    LAST_CAPACITY,  # at the last interruption, as a share of the set's
) = range(
    _MEMORIES := 27
)  # Saved states hold these by position: a change needs a new format and a migration.
NO_ANCHOR = 1e30  # a variance that any SOC betters


class Samples(NamedTuple):
    dt_s: Floats
    current_a: Floats
    voltage_v: Floats
    temperature_c: Floats


class Sample(NamedTuple):
    dt_s: float
    current_a: float
    voltage_v: float
    temperature_c: float
    jump_a: float  # since the sample before
    stands_s: float  # the time that it stands for


class Track(NamedTuple):
    """A filter's output. The last three are empty where it tracks no parameter."""

    soc: Floats
    soc_sigma: Floats
    voltage_v: Floats
    strain: Floats
    capacity_ah: Floats
    capacity_sigma_ah: Floats
    r0_ohm: Floats


class Filter(NamedTuple):
    x: Floats
    p: Floats
    factors: Floats
    s: Floats  # their covariance
    by_factor: Floats  # the total derivative of x, as [state][factor]
    memory: Floats
    # Room to work in:
    elements: Floats  # R0, R1, τ1, ... and their σ, where the filter is now
    voltages: Floats
    decay: Floats  # the diagonal of the transition matrix
    by_current: Floats  # B
    by_r: Floats  # each RC voltage's step, by log R and log τ
    by_tau: Floats
    q: Floats  # the diagonal of J·Qp·Jᵀ
    h: Floats
    ph: Floats
    gain: Floats
    c: Floats  # as h, ph and gain, for the factors
    sc: Floats
    factor_gain: Floats


KEPT = Filter._fields[: Filter._fields.index("elements")]


def new_filter(cell: Cell) -> Filter:
    size = RC + cell.rc_pairs
    return Filter(
        np.zeros(size),
        np.zeros((size, size)),
        np.ones(FACTORS),
        np.zeros((FACTORS, FACTORS)),
        np.zeros((size, FACTORS)),
        np.zeros(_MEMORIES),
        np.zeros(cell.circuit.values.shape[3]),
        np.zeros(cell.voltages.values.shape[3]),
        np.ones(size),
        *np.zeros((7, size)),
        *np.zeros((3, FACTORS)),
    )
