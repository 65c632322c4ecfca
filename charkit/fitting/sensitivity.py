"""The model's voltage error and its exact derivatives, reduced to normal equations as the rows go by.

The Jacobian is never held, so memory does not grow with the length of the log.
"""

from typing import NamedTuple

import numpy as np

from charkit.model import circuit
from charkit.model.arrays import Floats, Ints
from charkit.model.compiled import kernel, step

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


@kernel
def accumulate(rows: Rows, bins: Bins, tables: Tables, columns: Columns, gram: Floats) -> None:
    """Add w·[J r]ᵀ[J r] of each bin to the lower triangle of `gram[its block]`; r = model − measurement."""
    rc_v = tables.initial_v.copy()
    by_element = np.zeros(tables.elements.shape)  # ∂v/∂(table entry)
    by_initial = np.ones(len(rc_v))
    line = np.zeros(gram.shape[1])
    used = np.zeros(len(line), dtype=np.int64)
    first = 0
    for b in range(len(bins.stops)):
        for k in range(first, bins.stops[b]):
            error_v = _advance(rows, k, tables, rc_v, by_element, by_initial) - rows.target_v[k]
            error_v += tables.shift * rows.by_shift[k] + tables.stretch * rows.by_stretch[k]
            share = rows.share[k]
            if len(tables.ocv_soc):
                low, high, upper = circuit.locate(tables.ocv_soc, rows.soc[k])
                error_v += circuit.blend(tables.ocv_v[low], tables.ocv_v[high], upper)
                line[low] += share * (1.0 - upper)
                line[high] += share * upper
            line[columns.stretch] += share * rows.by_stretch[k]
            line[columns.shift] += share * rows.by_shift[k]
            _add(line, columns.elements, by_element.ravel(), share)
            _add(line, columns.initial, by_initial, share)
            line[-1] += share * error_v
        first = bins.stops[b]
        _add_outer_product(gram[bins.block[b]], line, bins.weight[b], used)
        _drop_negligible(by_element.ravel())
        _drop_negligible(by_initial)


@step
def _advance(
    rows: Rows, k: int, tables: Tables, rc_v: Floats, by_element: Floats, by_initial: Floats
) -> float:
    """Step the RC voltages and their sensitivities to row k, and return the overpotential."""
    elements, dt_s, held_a = tables.elements, rows.dt_s[k], rows.held_a[k]
    low, high, upper = circuit.locate(tables.soc, rows.soc[k])
    _carry(by_element[0], 0.0, low, high, upper, rows.current_a[k])
    for j in range(len(rc_v)):
        r_ohm = circuit.blend(elements[2 * j + 1, low], elements[2 * j + 1, high], upper)
        tau_s = circuit.blend(elements[2 * j + 2, low], elements[2 * j + 2, high], upper)
        decay = circuit.rc_decay(dt_s, tau_s)
        by_tau = circuit.rc_by_tau(rc_v[j], r_ohm * held_a, decay, dt_s, tau_s)
        _carry(by_element[2 * j + 1], decay, low, high, upper, circuit.rc_by_r(held_a, decay))
        _carry(by_element[2 * j + 2], decay, low, high, upper, by_tau)
        by_initial[j] *= decay
        rc_v[j] = circuit.relax(rc_v[j], r_ohm * held_a, decay)
    r0_ohm = circuit.blend(elements[0, low], elements[0, high], upper)
    return circuit.overpotential(r0_ohm, rows.current_a[k], rc_v)


@step
def _carry(by_knot: Floats, decay: float, low: int, high: int, upper: float, direct: float) -> None:
    """What earlier steps contributed decays, and this step's part goes to the two knots in use."""
    for s in range(len(by_knot)):
        by_knot[s] *= decay
    by_knot[low] += (1.0 - upper) * direct
    by_knot[high] += upper * direct


@step
def _add(line: Floats, offset: int, values: Floats, share: float) -> None:
    part = line[offset : offset + len(values)]
    for n in range(len(values)):
        part[n] += share * values[n]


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
def _drop_negligible(values: Floats) -> None:
    for n in range(len(values)):
        if abs(values[n]) < _NEGLIGIBLE:
            values[n] = 0.0
