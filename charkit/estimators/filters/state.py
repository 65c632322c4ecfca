"""What a filter takes, what it carries from one sample to the next, and what it gives."""

from typing import NamedTuple

import numpy as np

from charkit.estimators.filters.ocv_table import COLUMNS
from charkit.estimators.filters.state_vector import RC
from charkit.model.arrays import Floats
from charkit.model.packed import Cell

# Tracked factors on the set's 1 / capacity, R0, and the pairs' R and C.
INV_CAPACITY, SERIES_R, PAIR_R, PAIR_C = range(FACTORS := 4)
NO_ANCHOR = 1e30  # a variance that any SOC improves on


class Scalars:
    """The fields of a numpy record, which compiled code can change in place."""

    last_dt_s: float
    last_nonzero_dt_s: float
    last_a: float
    last_c: float
    mean_a: float  # the recent mean of the current
    consistent_samples: float  # voltages in a row that have confirmed the start
    start_variance: float  # of the SOC
    counted_soc: float  # the change of SOC in this step, at the set's capacity
    soc_by_offset: float  # F's entry for the SOC by the offset's error
    base_v: float  # the voltage is base_v + H·x
    v_by_inv_capacity: float
    sample_variance: float  # of one voltage by itself
    innovation_v: float
    innovation_variance: float
    outlier_rate: float  # the recent share of voltages that the filter cannot explain
    ageing_sigma: float  # what ageing adds to the σ of the resistances, as a share
    ageing_sigma_v: float  # and to that of the OCV
    innovation_mean_v: float
    innovation_mean_square: float
    adapted_q: float
    anchor_soc: float  # the anchor is where the present measurement of the capacity began
    anchor_soc_variance: float
    anchor_factor: float  # on 1 / capacity
    anchor_factor_variance: float
    soc_travel: float  # the SOC that was counted since the anchor
    max_soc_travel: float
    last_capacity: float  # at the last interruption, as a share of the set's


_RECORD = np.dtype((np.record, [(name, float) for name in Scalars.__annotations__]), align=True)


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
    span_s: float  # the time that it stands for


class Track(NamedTuple):
    """A filter's output. The last three are empty where it tracks no parameter."""

    soc: Floats
    soc_sigma: Floats
    voltage_v: Floats
    outlier_rate: Floats
    capacity_ah: Floats
    capacity_sigma_ah: Floats
    r0_ohm: Floats


class Filter(NamedTuple):
    x: Floats
    p: Floats
    factors: Floats
    factor_p: Floats  # the covariance of their logarithms
    by_factor: Floats  # the total derivative of x, as [state][factor]
    scalars: Scalars
    # Work space, which each step fills anew:
    circuit: Floats  # the row of the circuit's table at the present operating point
    voltages: Floats  # and that of the OCV's table
    decay: Floats  # the diagonal of the transition matrix
    by_current: Floats  # B
    by_r: Floats  # each RC voltage's step, by log R and log τ
    by_tau: Floats
    q: Floats  # the diagonal of J·Qp·Jᵀ
    h: Floats
    ph: Floats
    gain: Floats
    factor_h: Floats
    factor_ph: Floats
    factor_gain: Floats


def new_filter(cell: Cell) -> Filter:
    size = RC + cell.rc_pairs
    return Filter(
        np.zeros(size),
        np.zeros((size, size)),
        np.ones(FACTORS),
        np.zeros((FACTORS, FACTORS)),
        np.zeros((size, FACTORS)),
        np.zeros(1, _RECORD)[0],
        np.zeros(cell.circuit.values.shape[-1]),
        np.zeros(len(COLUMNS)),
        np.ones(size),
        *np.zeros((7, size)),
        *np.zeros((3, FACTORS)),
    )
