"""The model's voltage error and its exact derivatives, reduced to normal equations as the bins go by.

The Jacobian is never held, so memory does not grow with the length of the log. Tables are read once
for each bin, at its centre. Hysteresis is one more first-order lag: charge is its time, the sign of the
current its drive, M its gain and 1/γ its time constant.
"""

from typing import NamedTuple

import numpy as np

from charkit.model import circuit
from charkit.model.arrays import Floats, Ints
from charkit.model.compiled import kernel, step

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
    )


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
    for b in range(first, first + len(slots)):
        if b == 0 or bins.log[b] != bins.log[b - 1]:
            _open_log(state, reading.initial[bins.log[b]], theta)
        soc, voltage_v, shifted = reading.soc[b], _value(reading.linear, b, theta), False
        for j in range(pairs - 1, -1, -1):
            pair_v = _pair(rows, bins, reading, tables, b, j, soc, shifted, state)
            voltage_v += pair_v
            if reading.surface >= 0 and not shifted:
                soc, shifted = _surface(state, soc, pair_v, theta[reading.surface], reading.surface), True
        ohmic_v = _element(reading, tables, b, 0, soc, shifted, state) * bins.current_a[b]
        _add_element(line, reading, tables, b, 0, state, ohmic_v)
        _add_terms(line, reading.linear, b, 1.0)
        voltage_v += ohmic_v
        if reading.rate >= 0:
            voltage_v += _hysteresis(rows, bins, reading, theta, b, state)
        line[-1] = errors_v[b] = voltage_v - bins.target_v[b]
        _add_outer_product(grams[slots[b - first]], line, bins.weight[b], state.used)


class _Response(NamedTuple):
    """A lag's voltage, and its derivatives by its voltage before the bin, its gain, and log τ."""

    voltage_v: float
    kept: float
    by_gain: float
    by_tau: float


@step
def _respond(
    rows: Rows, first: int, stop: int, by_charge: bool, voltage_v: float, gain: float, tau: float
) -> tuple[_Response, _Response]:
    """A lag's response as the mean over a bin, and at the bin's end."""
    kept, by_gain, by_tau = 1.0, 0.0, 0.0
    mean_v = mean_kept = mean_gain = mean_tau = 0.0
    last, decay = 0.0, 1.0
    for k in range(first, stop):
        passed = abs(rows.step_soc[k]) if by_charge else rows.dt_s[k]
        drive = np.sign(rows.step_soc[k]) if by_charge else rows.held_a[k]
        if passed != last:
            last, decay = passed, circuit.rc_decay(passed, tau)
        by_tau = decay * by_tau + tau * circuit.rc_by_tau(voltage_v, gain * drive, decay, passed, tau)
        by_gain = decay * by_gain + circuit.rc_by_r(drive, decay)
        voltage_v = circuit.relax(voltage_v, gain * drive, decay)
        kept = _unless_negligible(kept * decay)
        share = rows.share[k]
        mean_v, mean_kept = mean_v + share * voltage_v, mean_kept + share * kept
        mean_gain, mean_tau = mean_gain + share * by_gain, mean_tau + share * by_tau
    return _Response(mean_v, mean_kept, mean_gain, mean_tau), _Response(voltage_v, kept, by_gain, by_tau)


@step
def _surface(state: State, soc: float, slowest_v: float, per_volt: float, column: int) -> float:
    """So far the line holds the slowest pair's derivatives alone."""
    for n in range(len(state.surface)):
        state.surface[n] = per_volt * state.line[n]
    state.surface[column] = slowest_v
    return circuit.surface_soc(soc, slowest_v, per_volt)


@step
def _pair(
    rows: Rows,
    bins: Bins,
    reading: Reading,
    tables: Circuit,
    b: int,
    j: int,
    soc: float,
    shifted: bool,
    state: State,
) -> float:
    r, tau = 2 * j + 1, 2 * j + 2
    r_ohm = _element(reading, tables, b, r, soc, shifted, state)
    tau_s = _element(reading, tables, b, tau, soc, shifted, state)
    mean, end = _respond(rows, bins.starts[b], bins.starts[b + 1], False, state.voltage_v[j], r_ohm, tau_s)
    _carry(state, j, mean, end)
    for target, response in ((state.line, mean), (state.by_theta[j], end)):
        _add_element(target, reading, tables, b, r, state, r_ohm * response.by_gain)
        _add_element(target, reading, tables, b, tau, state, response.by_tau)
    return mean.voltage_v


@step
def _hysteresis(rows: Rows, bins: Bins, reading: Reading, theta: Floats, b: int, state: State) -> float:
    j, m_v, soc = len(state.voltage_v) - 1, _value(reading.hysteresis, b, theta), np.exp(-theta[reading.rate])
    mean, end = _respond(rows, bins.starts[b], bins.starts[b + 1], True, state.voltage_v[j], m_v, soc)
    _carry(state, j, mean, end)
    for target, response in ((state.line, mean), (state.by_theta[j], end)):
        _add_terms(target, reading.hysteresis, b, response.by_gain)
        target[reading.rate] -= response.by_tau
    return mean.voltage_v


@step
def _open_log(state: State, columns: Ints, theta: Floats) -> None:
    for j in range(len(columns)):
        for column in range(state.by_theta.shape[1]):
            state.by_theta[j, column] = 0.0
        state.voltage_v[j], state.by_theta[j, columns[j]] = theta[columns[j]], 1.0


@step
def _carry(state: State, j: int, mean: _Response, end: _Response) -> None:
    """What earlier bins contributed to a lag goes into the line, and decays."""
    state.voltage_v[j], by_theta, line = end.voltage_v, state.by_theta[j], state.line
    for column in range(len(by_theta)):
        line[column] += mean.kept * by_theta[column]
        by_theta[column] = _unless_negligible(end.kept * by_theta[column])


@step
def _element(
    reading: Reading, tables: Circuit, b: int, e: int, soc: float, shifted: bool, state: State
) -> float:
    """As `circuit.look_up`, and leaves the derivatives in the state."""
    knots, by_corner, warmth = reading.knots, state.by_corner[e], reading.warmth[b]
    low, high, upper = circuit.locate(knots, soc)
    cold = warm = cold_rise = warm_rise = 0.0
    for c in range(reading.curves.shape[1]):
        below = reading.shares[b, c] * tables.values[e, reading.curves[b, c] + low]
        above = reading.shares[b, c] * tables.values[e, reading.curves[b, c] + high]
        by_corner[c, 0], by_corner[c, 1] = (1.0 - upper) * below, upper * above
        if c < 2:
            cold, cold_rise = cold + circuit.blend(below, above, upper), cold_rise + above - below
        else:
            warm, warm_rise = warm + circuit.blend(below, above, upper), warm_rise + above - below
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
