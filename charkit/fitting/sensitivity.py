"""The model's voltage error and its exact derivatives, reduced to normal equations as the rows go by.

The Jacobian is never held, so memory does not grow with the length of the log.
"""

from typing import NamedTuple

import numpy as np

from charkit.model import circuit
from charkit.model.arrays import Floats, Ints
from charkit.model.compiled import kernel, step

# A span is a stretch of rows in one bin and between the same two knots. Within it, only three numbers
# per element change: the share that is kept of all earlier sensitivities, and those to the two knots.
_KEPT, _LOW, _HIGH = range(3)
_NEGLIGIBLE = 1e-10  # a sensitivity that has decayed to this is dropped, which keeps rows sparse


class Rows(NamedTuple):
    dt_s: Floats
    current_a: Floats
    held_a: Floats
    soc: Floats
    target_v: Floats
    share: Floats
    by_shift: Floats  # ∂v/∂(this log's starting SOC), or zeros if that is known
    by_stretch: Floats  # ∂v/∂log(1/capacity), or zeros


class Bins(NamedTuple):
    stops: Ints
    weight: Floats
    block: Ints


class Tables(NamedTuple):
    ocv_soc: Floats  # empty if the OCV is known, and already taken off the target
    ocv_v: Floats
    soc: Floats
    elements: Floats  # [R0, R1, τ1, ...][knot]
    initial_v: Floats  # of each RC pair
    shift: float
    stretch: float


class Columns(NamedTuple):
    """Where one log's derivatives go. The OCV values come first, and the residual last."""

    stretch: int
    shift: int
    elements: int
    initial: int


class _State(NamedTuple):
    rc_v: Floats
    by_element: Floats  # ∂v/∂(table entry) at the start of the span
    by_initial: Floats
    span: Floats  # [element][_KEPT, _LOW, _HIGH]
    sums: Floats  # the same, added up over the span's rows by their shares
    line: Floats  # the bin's [J r]


@kernel
def accumulate(rows: Rows, bins: Bins, tables: Tables, columns: Columns, gram: Floats) -> None:
    """Add w·[J r]ᵀ[J r] of each bin to the lower triangle of `gram[its block]`; r = model − measurement."""
    count, line = len(tables.elements), np.zeros(gram.shape[1])
    by_element, by_initial = np.zeros(tables.elements.shape), np.ones(count // 2)
    state = _State(
        tables.initial_v.copy(), by_element, by_initial, np.zeros((count, 3)), np.zeros((count, 3)), line
    )
    state.span[:, _KEPT] = 1.0
    used = np.zeros(len(line), dtype=np.int64)
    first, knot = 0, 0
    for b in range(len(bins.stops)):
        for k in range(first, bins.stops[b]):
            low, high, upper = circuit.locate(tables.soc, rows.soc[k])
            if low != knot:
                _close_span(state, knot, columns)
                knot = low
            error_v = _advance(rows, k, tables.elements, low, high, upper, state) - rows.target_v[k]
            line[-1] += rows.share[k] * (error_v + _open_circuit(rows, k, tables, columns, line))
        first = bins.stops[b]
        _close_span(state, knot, columns)
        _add_outer_product(gram[bins.block[b]], line, bins.weight[b], used)


@step
def _open_circuit(rows: Rows, k: int, tables: Tables, columns: Columns, line: Floats) -> float:
    """The part of the voltage that is linear in θ. Its derivatives go straight to the line."""
    share = rows.share[k]
    line[columns.stretch] += share * rows.by_stretch[k]
    line[columns.shift] += share * rows.by_shift[k]
    voltage_v = tables.shift * rows.by_shift[k] + tables.stretch * rows.by_stretch[k]
    if len(tables.ocv_soc):
        low, high, upper = circuit.locate(tables.ocv_soc, rows.soc[k])
        line[low] += share * (1.0 - upper)
        line[high] += share * upper
        voltage_v += circuit.blend(tables.ocv_v[low], tables.ocv_v[high], upper)
    return voltage_v


@step
def _advance(rows: Rows, k: int, elements: Floats, low: int, high: int, upper: float, state: _State) -> float:
    """Step the RC voltages and their sensitivities to row k, and return the overpotential."""
    dt_s, held_a, share, rc_v = rows.dt_s[k], rows.held_a[k], rows.share[k], state.rc_v
    _carry(state, 0, 0.0, rows.current_a[k], upper, share)
    for j in range(len(rc_v)):
        r_ohm = circuit.blend(elements[2 * j + 1, low], elements[2 * j + 1, high], upper)
        tau_s = circuit.blend(elements[2 * j + 2, low], elements[2 * j + 2, high], upper)
        decay = circuit.rc_decay(dt_s, tau_s)
        by_tau = circuit.rc_by_tau(rc_v[j], r_ohm * held_a, decay, dt_s, tau_s)
        _carry(state, 2 * j + 1, decay, circuit.rc_by_r(held_a, decay), upper, share)
        _carry(state, 2 * j + 2, decay, by_tau, upper, share)
        rc_v[j] = circuit.relax(rc_v[j], r_ohm * held_a, decay)
    r0_ohm = circuit.blend(elements[0, low], elements[0, high], upper)
    return circuit.overpotential(r0_ohm, rows.current_a[k], rc_v)


@step
def _carry(state: _State, element: int, decay: float, direct: float, upper: float, share: float) -> None:
    """What earlier steps contributed decays, and this step's part goes to the two knots in use."""
    span = state.span
    span[element, _KEPT] *= decay
    span[element, _LOW] = decay * span[element, _LOW] + (1.0 - upper) * direct
    span[element, _HIGH] = decay * span[element, _HIGH] + upper * direct
    for part in range(3):
        state.sums[element, part] += share * span[element, part]


@step
def _close_span(state: _State, low: int, columns: Columns) -> None:
    """Bring all knots up to date, and add the span's rows to the line."""
    by_element, span, sums, line = state.by_element, state.span, state.sums, state.line
    knots = by_element.shape[1]
    high = min(low + 1, knots - 1)
    for j in range(len(state.by_initial)):
        line[columns.initial + j] += sums[2 * j + 1, _KEPT] * state.by_initial[j]
        state.by_initial[j] = _unless_negligible(span[2 * j + 1, _KEPT] * state.by_initial[j])
    for e in range(len(span)):
        column = columns.elements + e * knots
        for s in range(knots):
            line[column + s] += sums[e, _KEPT] * by_element[e, s]
            by_element[e, s] = _unless_negligible(span[e, _KEPT] * by_element[e, s])
        for part, s in ((_LOW, low), (_HIGH, high)):
            line[column + s] += sums[e, part]
            by_element[e, s] += span[e, part]
            span[e, part] = sums[e, part] = 0.0
        span[e, _KEPT], sums[e, _KEPT] = 1.0, 0.0


@step
def _add_outer_product(gram: Floats, line: Floats, weight: float, used: Ints) -> None:
    """Add weight·line·lineᵀ, and clear the line."""
    count = 0
    for column in range(len(line)):
        if line[column] != 0.0:
            used[count] = column
            count += 1
    for a in range(count):
        scaled = weight * line[used[a]]
        for b in range(a + 1):
            gram[used[a], used[b]] += scaled * line[used[b]]
    for a in range(count):
        line[used[a]] = 0.0


@step
def _unless_negligible(value: float) -> float:
    return value if abs(value) > _NEGLIGIBLE else 0.0
