"""The model's voltage error and its exact derivatives, reduced to normal equations as the bins go by.

The Jacobian is never held, so memory does not grow with the length of the log. Tables are read once
for each bin, at its centre. The step is the model's own; this module applies the chain rule to it.
"""

from typing import NamedTuple

import numpy as np

from charkit.model.arrays import Floats, Ints
from charkit.model.compiled import kernel, step
from charkit.model.elements.lag import Interval, Response
from charkit.model.layout import R0, r_column, tau_column
from charkit.model.lookup import blend, locate
from charkit.model.step import Hysteresis, circuit_reader, stepper

_NEGLIGIBLE = 1e-10  # a sensitivity that has decayed to this is dropped, which keeps lines sparse


class Rows(NamedTuple):
    dt_s: Floats
    held_a: Floats
    step_soc: Floats
    share: Floats


class Bins(NamedTuple):
    starts: Ints  # each bin's first row, and one past the last
    log: Ints
    weight: Floats
    current_a: Floats
    target_v: Floats


class Terms(NamedTuple):
    """Derivatives by θ, few for each row: `slopes[..., k]` belongs to `columns[..., k]`."""

    columns: Ints
    slopes: Floats


class Reading(NamedTuple):
    """How each bin reads the tables, and θ."""

    curves: Ints  # where the curves over SOC around it start in a flattened table; the colder two first
    shares: Floats  # each curve's, among those at its temperature
    warmth: Floats  # the weight of the warmer temperature
    soc: Floats
    knots: Floats
    linear: Terms
    hysteresis: Terms  # M
    initial: Ints  # where in θ each lag's first voltage is, as [log][lag]
    rate: int  # where log γ is; -1 without hysteresis
    surface: int  # where the surface's SOC per volt is; -1 without


class Circuit(NamedTuple):
    values: Floats  # [R0, R1, τ1, ...][entry]
    terms: Terms  # of their logarithms


class State(NamedTuple):
    voltage_v: Floats  # of each lag
    by_theta: Floats  # [lag][column]
    line: Floats  # the bin's [J r]
    used: Ints
    surface: Floats  # ∂(the SOC at which the tables are read)/∂θ
    by_corner: Floats  # ∂log(element)/∂log(a corner of its cell), as [element][curve][low, high]
    by_soc: Floats  # ∂log(element)/∂SOC, if it is read at the surface
    knot: Ints  # the lower one of each element
    circuit: Floats  # R0, R1, τ1, ... in the bin


def new_state(size: int, lags: int, elements: int) -> State:
    return State(
        np.zeros(lags),
        np.zeros((lags, size)),
        np.zeros(size + 1),
        np.zeros(size + 1, dtype=np.int64),
        np.zeros(size),
        np.zeros((elements, 4, 2)),
        np.zeros(elements),
        np.zeros(elements, dtype=np.int64),
        np.zeros(elements),
    )


class _Bin(NamedTuple):
    reading: Reading
    tables: Circuit
    state: State
    b: int
    soc_per_v: float


@kernel
def accumulate(
    rows: Rows,
    bins: Bins,
    reading: Reading,
    tables: Circuit,
    theta: Floats,
    state: State,
    first: int,
    slots: Ints,
    grams: Floats,
    errors_v: Floats,
) -> None:
    """Add w·[J r]ᵀ[J r] of each bin from `first` on to the lower triangle of `grams[its slot]`.

    r = model − measurement.
    """
    line, pairs = state.line, len(tables.values) // 2
    soc_per_v = theta[reading.surface] if reading.surface >= 0 else 0.0
    rate, rc_v = np.exp(theta[reading.rate]) if reading.rate >= 0 else 0.0, state.voltage_v[:pairs]
    for b in range(first, first + len(slots)):
        if b == 0 or bins.log[b] != bins.log[b - 1]:
            _open_log(state, reading.initial[bins.log[b]], theta)
        here = _Bin(reading, tables, state, b, soc_per_v)
        interval = Interval(
            rows.dt_s, rows.held_a, rows.step_soc, rows.share, bins.starts[b], bins.starts[b + 1]
        )
        _read_circuit(here, interval, reading.soc[b], soc_per_v, rc_v, state.circuit)
        hysteresis = Hysteresis(0.0, 0.0, 0.0)
        if reading.rate >= 0:
            hysteresis = Hysteresis(state.voltage_v[pairs], _value(reading.hysteresis, b, theta), rate)
        beyond_ocv_v, _ = _advance(here, interval, bins.current_a[b], state.circuit, rc_v, hysteresis)
        _add_element(line, reading, tables, b, R0, state, state.circuit[R0] * bins.current_a[b])
        _add_terms(line, reading.linear, b, 1.0)
        line[-1] = errors_v[b] = _value(reading.linear, b, theta) + beyond_ocv_v - bins.target_v[b]
        _add_outer_product(grams[slots[b - first]], line, bins.weight[b], state.used)


@step
def _read(here: _Bin, soc: float, first: int, stop: int, circuit: Floats) -> None:
    slowest = r_column(len(circuit) // 2 - 1)
    for e in range(first, stop):
        shifted = here.reading.surface >= 0 and e < slowest
        circuit[e] = _element(here.reading, here.tables, here.b, e, soc, shifted, here.state)


@step
def _chain_pair(here: _Bin, pair: int, mean: Response, end: Response) -> None:
    reading, tables, state, b, soc_per_v = here
    _carry(state, pair, mean, end)
    r, tau = r_column(pair), tau_column(pair)
    for target, response in ((state.line, mean), (state.by_theta[pair], end)):
        _add_element(target, reading, tables, b, r, state, state.circuit[r] * response.by_gain)
        _add_element(target, reading, tables, b, tau, state, response.by_log_tau)
    if reading.surface >= 0 and tau == len(state.circuit) - 1:
        # So far the line holds the slowest pair's derivatives alone.
        for n in range(len(state.surface)):
            state.surface[n] = soc_per_v * state.line[n]
        state.surface[reading.surface] = mean.voltage_v


@step
def _chain_hysteresis(here: _Bin, mean: Response, end: Response) -> None:
    reading, state = here.reading, here.state
    lag = len(state.voltage_v) - 1
    state.voltage_v[lag] = end.voltage_v
    _carry(state, lag, mean, end)
    for target, response in ((state.line, mean), (state.by_theta[lag], end)):
        _add_terms(target, reading.hysteresis, here.b, response.by_gain)
        target[reading.rate] -= response.by_log_tau


_read_circuit, _advance = circuit_reader(_read), stepper(_chain_pair, _chain_hysteresis)


@step
def _open_log(state: State, columns: Ints, theta: Floats) -> None:
    for j in range(len(columns)):
        for column in range(state.by_theta.shape[1]):
            state.by_theta[j, column] = 0.0
        state.voltage_v[j], state.by_theta[j, columns[j]] = theta[columns[j]], 1.0


@step
def _carry(state: State, lag: int, mean: Response, end: Response) -> None:
    """What earlier bins contributed to a lag goes into the line, and decays."""
    by_theta, line = state.by_theta[lag], state.line
    mean_decay, end_decay = _unless_negligible(mean.decay), _unless_negligible(end.decay)
    for column in range(len(by_theta)):
        line[column] += mean_decay * by_theta[column]
        by_theta[column] = _unless_negligible(end_decay * by_theta[column])


@step
def _element(
    reading: Reading, tables: Circuit, b: int, e: int, soc: float, shifted: bool, state: State
) -> float:
    """As `lookup.look_up`, and leaves the derivatives in the state."""
    knots, by_corner, warmth = reading.knots, state.by_corner[e], reading.warmth[b]
    low, high, upper = locate(knots, soc)
    cold = warm = cold_rise = warm_rise = 0.0
    for c in range(reading.curves.shape[1]):
        below = reading.shares[b, c] * tables.values[e, reading.curves[b, c] + low]
        above = reading.shares[b, c] * tables.values[e, reading.curves[b, c] + high]
        by_corner[c, 0], by_corner[c, 1] = (1.0 - upper) * below, upper * above
        if c < 2:
            cold, cold_rise = cold + blend(below, above, upper), cold_rise + above - below
        else:
            warm, warm_rise = warm + blend(below, above, upper), warm_rise + above - below
    by_cold, by_warm = (1.0 - warmth) / cold, warmth / warm if warmth > 0.0 else 0.0
    for c in range(reading.curves.shape[1]):
        for side in range(2):
            by_corner[c, side] *= by_cold if c < 2 else by_warm
    inside = shifted and knots[0] < soc < knots[-1]
    state.by_soc[e] = (
        (by_cold * cold_rise + by_warm * warm_rise) / (knots[high] - knots[low]) if inside else 0.0
    )
    state.knot[e] = low
    return float(cold * (warm / cold) ** warmth if warmth > 0.0 else cold)


@step
def _add_element(
    target: Floats, reading: Reading, tables: Circuit, b: int, e: int, state: State, by_log: float
) -> None:
    terms = tables.terms
    for c in range(reading.curves.shape[1]):
        for side in range(2):
            entry, amount = reading.curves[b, c] + state.knot[e] + side, by_log * state.by_corner[e, c, side]
            for k in range(terms.columns.shape[2] if amount != 0.0 else 0):
                target[terms.columns[e, entry, k]] += amount * terms.slopes[e, entry, k]
    amount = by_log * state.by_soc[e]
    for column in range(len(state.surface) if amount != 0.0 else 0):
        target[column] += amount * state.surface[column]


@step
def _add_terms(target: Floats, terms: Terms, b: int, amount: float) -> None:
    for k in range(terms.columns.shape[1]):
        target[terms.columns[b, k]] += amount * terms.slopes[b, k]


@step
def _value(terms: Terms, b: int, theta: Floats) -> float:
    total = 0.0
    for k in range(terms.columns.shape[1]):
        total += terms.slopes[b, k] * theta[terms.columns[b, k]]
    return total


@step
def _add_outer_product(gram: Floats, line: Floats, weight: float, used: Ints) -> None:
    """Add weight·line·lineᵀ, and clear the line."""
    count = 0
    for column in range(len(line)):
        if line[column] != 0.0:
            used[count], line[column], line[count] = column, 0.0, line[column]
            count += 1
    for a in range(count):
        scaled, row = weight * line[a], gram[used[a]]
        for b in range(a + 1):
            row[used[b]] += scaled * line[b]
    for a in range(count):
        line[a] = 0.0


@step
def _unless_negligible(value: float) -> float:
    return value if abs(value) > _NEGLIGIBLE else 0.0
