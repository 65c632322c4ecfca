"""The model's voltage error and its exact derivatives, reduced to normal equations as the bins go by.

The Jacobian is never held, so memory does not grow with the length of the log. Tables are read once
for each bin, at its centre. The step is the model's own; this module applies the chain rule to it.
"""

from collections import namedtuple
from typing import Any, NamedTuple, cast

import numpy as np

from charkit.model.arrays import Floats, Ints
from charkit.model.compiled import kernel, step
from charkit.model.elements.lag import Interval, Response
from charkit.model.layout import R0, SCALARS, r_column, tau_column
from charkit.model.lookup import blend, locate
from charkit.model.step import Hysteresis, circuit_reader, stepper

_NEGLIGIBLE = 1e-8  # a sensitivity that has decayed to this is dropped, which keeps the Jacobian sparse

# Where each scalar parameter is in θ, or -1 if it is not fitted.
ScalarColumns: Any = cast(Any, namedtuple("ScalarColumns", SCALARS))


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


class Lookup(NamedTuple):
    """How each bin reads the tables, and θ."""

    curves: Ints  # where the curves over SOC around it start in a flattened table; the colder two first
    shares: Floats  # each curve's, among those at its temperature
    temperature_weight: Floats  # the weight of the warmer temperature
    soc: Floats
    knots: Floats
    linear: Terms
    hysteresis: Terms  # M
    initial: Ints  # where in θ each lag's initial voltage is, as [log][lag]
    scalars: ScalarColumns


class Circuit(NamedTuple):
    values: Floats  # [R0, R1, τ1, ...][entry]
    terms: Terms  # of their logarithms


class State(NamedTuple):
    voltage_v: Floats  # of each lag
    by_theta: Floats  # [lag][column]
    row: Floats  # the bin's [J r]
    used: Ints
    surface: Floats  # ∂(the SOC at which the tables are read)/∂θ
    by_corner: Floats  # ∂log(parameter)/∂log(a corner of its cell), as [parameter][curve][low, high]
    by_soc: Floats  # ∂log(parameter)/∂SOC, if read at the surface
    knot: Ints  # the lower one of each parameter
    circuit: Floats  # R0, R1, τ1, ... in the bin


def new_state(size: int, lags: int, parameters: int) -> State:
    return State(
        np.zeros(lags),
        np.zeros((lags, size)),
        np.zeros(size + 1),
        np.zeros(size + 1, dtype=np.int64),
        np.zeros(size),
        np.zeros((parameters, 4, 2)),
        np.zeros(parameters),
        np.zeros(parameters, dtype=np.int64),
        np.zeros(parameters),
    )


class _Bin(NamedTuple):
    lookup: Lookup
    tables: Circuit
    state: State
    b: int
    soc_per_v: float
    scored: bool


@kernel
def accumulate(
    rows: Rows,
    bins: Bins,
    lookup: Lookup,
    tables: Circuit,
    theta: Floats,
    state: State,
    first: int,
    folds: Ints,
    grams: Floats,
    errors_v: Floats,
) -> None:
    """Add w·[J r]ᵀ[J r] of each bin from `first` on to the lower triangle of `grams[its fold]`.

    r = model − measurement. A bin without weight only carries the states and their derivatives on.
    """
    row, pairs = state.row, len(tables.values) // 2
    shift, log_rate = lookup.scalars.surface_soc_per_v, lookup.scalars.hysteresis_rate
    soc_per_v = theta[shift] if shift >= 0 else 0.0
    rate, rc_v = np.exp(theta[log_rate]) if log_rate >= 0 else 0.0, state.voltage_v[:pairs]
    for b in range(first, first + len(folds)):
        if b == 0 or bins.log[b] != bins.log[b - 1]:
            _open_log(state, lookup.initial[bins.log[b]], theta)
        here = _Bin(lookup, tables, state, b, soc_per_v, bins.weight[b] > 0.0)
        interval = Interval(
            rows.dt_s, rows.held_a, rows.step_soc, rows.share, bins.starts[b], bins.starts[b + 1]
        )
        _read_circuit(here, interval, lookup.soc[b], soc_per_v, rc_v, state.circuit)
        hysteresis = Hysteresis(0.0, 0.0, 0.0)
        if log_rate >= 0:
            hysteresis = Hysteresis(state.voltage_v[pairs], _value(lookup.hysteresis, b, theta), rate)
        beyond_ocv_v, _ = _advance(here, interval, bins.current_a[b], state.circuit, rc_v, hysteresis)
        errors_v[b - first] = _value(lookup.linear, b, theta) + beyond_ocv_v - bins.target_v[b]
        if here.scored:
            _add_parameter(row, lookup, tables, b, R0, state, state.circuit[R0] * bins.current_a[b])
            _add_terms(row, lookup.linear, b, 1.0)
            row[-1] = errors_v[b - first]
            _add_outer_product(grams[folds[b - first]], row, bins.weight[b], state.used)


@step
def _read(here: _Bin, soc: float, first: int, stop: int, circuit: Floats) -> None:
    slowest = r_column(len(circuit) // 2 - 1)
    for p in range(first, stop):
        shifted = here.lookup.scalars.surface_soc_per_v >= 0 and p < slowest
        circuit[p] = _interpolate(here.lookup, here.tables, here.b, p, soc, shifted, here.state)


@step
def _chain_pair(here: _Bin, pair: int, mean: Response, end: Response) -> None:
    lookup, _, state, _, soc_per_v, scored = here
    tau, shift = tau_column(pair), lookup.scalars.surface_soc_per_v
    by_theta = state.by_theta[pair]
    if shift >= 0 and tau == len(state.circuit) - 1:  # the slowest pair comes first
        for n in range(len(by_theta)):
            state.surface[n] = soc_per_v * mean.decay * by_theta[n]
        _add_pair(state.surface, here, pair, soc_per_v, mean)
        state.surface[shift] = mean.voltage_v
    _propagate(state, pair, mean, end, scored)
    if scored:
        _add_pair(state.row, here, pair, 1.0, mean)
    _add_pair(by_theta, here, pair, 1.0, end)


@step
def _add_pair(target: Floats, here: _Bin, pair: int, factor: float, response: Response) -> None:
    lookup, tables, state, b, _, _ = here
    r, tau = r_column(pair), tau_column(pair)
    _add_parameter(target, lookup, tables, b, r, state, factor * state.circuit[r] * response.by_gain)
    _add_parameter(target, lookup, tables, b, tau, state, factor * response.by_log_tau)


@step
def _chain_hysteresis(here: _Bin, mean: Response, end: Response) -> None:
    lookup, state = here.lookup, here.state
    lag, rate = len(state.voltage_v) - 1, lookup.scalars.hysteresis_rate
    state.voltage_v[lag] = end.voltage_v
    _propagate(state, lag, mean, end, here.scored)
    if here.scored:
        _add_terms(state.row, lookup.hysteresis, here.b, mean.by_gain)
        state.row[rate] -= mean.by_log_tau
    _add_terms(state.by_theta[lag], lookup.hysteresis, here.b, end.by_gain)
    state.by_theta[lag, rate] -= end.by_log_tau


_read_circuit, _advance = circuit_reader(_read), stepper(_chain_pair, _chain_hysteresis)


@step
def _open_log(state: State, columns: Ints, theta: Floats) -> None:
    for j in range(len(columns)):
        for column in range(state.by_theta.shape[1]):
            state.by_theta[j, column] = 0.0
        state.voltage_v[j], state.by_theta[j, columns[j]] = theta[columns[j]], 1.0


@step
def _propagate(state: State, lag: int, mean: Response, end: Response, scored: bool) -> None:
    """What earlier bins contributed to a lag goes into the Jacobian's row, and decays."""
    by_theta, row = state.by_theta[lag], state.row
    mean_decay, end_decay = _unless_negligible(mean.decay), _unless_negligible(end.decay)
    for column in range(len(by_theta) if scored else 0):
        row[column] += mean_decay * by_theta[column]
    for column in range(len(by_theta)):
        by_theta[column] = _unless_negligible(end_decay * by_theta[column])


@step
def _interpolate(
    lookup: Lookup, tables: Circuit, b: int, p: int, soc: float, shifted: bool, state: State
) -> float:
    """As `lookup.look_up`, and leaves the derivatives in the state."""
    knots, by_corner, temperature_weight = lookup.knots, state.by_corner[p], lookup.temperature_weight[b]
    low, high, upper = locate(knots, soc)
    cold = warm = cold_rise = warm_rise = 0.0
    for c in range(lookup.curves.shape[1]):
        below = lookup.shares[b, c] * tables.values[p, lookup.curves[b, c] + low]
        above = lookup.shares[b, c] * tables.values[p, lookup.curves[b, c] + high]
        by_corner[c, 0], by_corner[c, 1] = (1.0 - upper) * below, upper * above
        if c < 2:
            cold, cold_rise = cold + blend(below, above, upper), cold_rise + above - below
        else:
            warm, warm_rise = warm + blend(below, above, upper), warm_rise + above - below
    by_cold, by_warm = (
        (1.0 - temperature_weight) / cold,
        temperature_weight / warm if temperature_weight > 0.0 else 0.0,
    )
    for c in range(lookup.curves.shape[1]):
        for side in range(2):
            by_corner[c, side] *= by_cold if c < 2 else by_warm
    inside = shifted and knots[0] < soc < knots[-1]
    state.by_soc[p] = (
        (by_cold * cold_rise + by_warm * warm_rise) / (knots[high] - knots[low]) if inside else 0.0
    )
    state.knot[p] = low
    return float(cold * (warm / cold) ** temperature_weight if temperature_weight > 0.0 else cold)


@step
def _add_parameter(
    target: Floats, lookup: Lookup, tables: Circuit, b: int, p: int, state: State, by_log: float
) -> None:
    terms = tables.terms
    for c in range(lookup.curves.shape[1]):
        for side in range(2):
            entry, amount = lookup.curves[b, c] + state.knot[p] + side, by_log * state.by_corner[p, c, side]
            for k in range(terms.columns.shape[2] if amount != 0.0 else 0):
                target[terms.columns[p, entry, k]] += amount * terms.slopes[p, entry, k]
    amount = by_log * state.by_soc[p]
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
def _add_outer_product(gram: Floats, row: Floats, weight: float, used: Ints) -> None:
    """Add weight·row·rowᵀ, and clear the row."""
    count = 0
    for column in range(len(row)):
        if row[column] != 0.0:
            used[count], row[column], row[count] = column, 0.0, row[column]
            count += 1
    for a in range(count):
        scaled, sums = weight * row[a], gram[used[a]]
        for b in range(a + 1):
            sums[used[b]] += scaled * row[b]
    for a in range(count):
        row[a] = 0.0


@step
def _unless_negligible(value: float) -> float:
    return value if abs(value) > _NEGLIGIBLE else 0.0
