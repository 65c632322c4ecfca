"""The least-squares problem: its unknowns, and its normal equations at any point.

The unknowns θ are, in order: the OCV at its knots; small corrections to the capacity and to each
log's starting SOC, where those are not known; the logarithm of R0, R1, τ1, ... at their knots; and the
RC voltages at the start of each log, which need not begin at rest.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from charkit.fitting import knots
from charkit.fitting.record import Record, assign_blocks
from charkit.fitting.sensitivity import Bins, Columns, Rows, Tables, accumulate
from charkit.model.arrays import Floats, Ints
from charkit.model.ocv import OcvCurve

_SLOWEST_S = 5000.0
_SLOPE_SPAN = 0.01


@dataclass(frozen=True, eq=False)
class Data:
    """Records with their place on the SOC axis.

    `ocv` is the known curve if `ocv_known`. Otherwise it is at most a rough one, whose slope says
    what moving a log would do.
    """

    records: list[Record]
    capacity_ah: float
    soc0: list[float]
    soc0_range: Floats  # the lowest and the highest start of each log; equal where it is known
    ocv: OcvCurve | None = None
    ocv_known: bool = False
    capacity_free: bool = False

    @cached_property
    def socs(self) -> list[Floats]:
        return [z + r.charge_ah / self.capacity_ah for r, z in zip(self.records, self.soc0, strict=True)]

    @cached_property
    def covered(self) -> Floats:
        return np.vstack(
            [knots.covered(soc, soc[r.rested]) for r, soc in zip(self.records, self.socs, strict=True)]
        )

    @cached_property
    def ocv_soc(self) -> Floats:
        """The knots of the OCV that is to be found."""
        return np.zeros(0) if self.ocv_known else knots.ocv_knots(self.covered)

    @cached_property
    def packed(self) -> list[tuple[Rows, Bins]]:
        total = sum(record.weight.sum() for record in self.records)
        return [
            (self._rows(n), Bins(np.r_[record.starts[1:], len(record.log)], record.weight / total, block))
            for n, (record, block) in enumerate(zip(self.records, assign_blocks(self.records), strict=True))
        ]

    @property
    def step_s(self) -> float:
        return min(record.fastest_s for record in self.records)

    @property
    def tau_range_s(self) -> tuple[float, float]:
        """Faster than the sampling, a pair is part of R0; slower than any transient, part of the OCV."""
        fastest = self.step_s / 2.0
        slowest = max(max(r.steadiest_s, min(r.log.duration_s / 4.0, 1000.0)) for r in self.records)
        return fastest, max(min(slowest, _SLOWEST_S), 100.0 * fastest)

    def moved(self, moves: Floats) -> "Data":
        """With corrections applied: the first to the capacity, the others to the starting SOCs."""
        capacity_ah = self.capacity_ah * float(np.exp(-moves[0]))
        soc0 = np.clip(np.array(self.soc0) + moves[1:], *self.soc0_range.T)
        return replace(self, capacity_ah=capacity_ah, soc0=soc0.tolist())

    def _rows(self, n: int) -> Rows:
        record, soc, free = self.records[n], self.socs[n], bool(np.ptp(self.soc0_range[n]))
        target_v, slope_v = record.voltage_v, np.zeros(len(soc))
        if self.ocv and self.ocv_known:
            target_v = target_v - self.ocv(soc)
        if self.ocv and (free or self.capacity_free):
            inside = np.clip(soc, self.ocv.soc[0] + _SLOPE_SPAN / 2, self.ocv.soc[-1] - _SLOPE_SPAN / 2)
            slope_v = (self.ocv(inside + _SLOPE_SPAN / 2) - self.ocv(inside - _SLOPE_SPAN / 2)) / _SLOPE_SPAN
        by_shift, by_stretch = slope_v * free, slope_v * (soc - soc[0]) * self.capacity_free
        log = record.log
        return Rows(
            log._dt_s, log.current_a, record.held_a, soc, target_v, record.share, by_shift, by_stretch
        )


@dataclass(frozen=True, eq=False)
class Problem:
    data: Data
    soc: Floats  # the knots of the circuit's tables
    rc_pairs: int

    @property
    def ocv(self) -> slice:
        return slice(0, len(self.data.ocv_soc))

    @property
    def moves(self) -> slice:
        return slice(self.ocv.stop, self.ocv.stop + 1 + len(self.data.records))

    @property
    def linear(self) -> slice:
        return slice(0, self.moves.stop)

    @property
    def elements(self) -> slice:
        return slice(self.moves.stop, self.moves.stop + (1 + 2 * self.rc_pairs) * len(self.soc))

    @property
    def initial(self) -> slice:
        return slice(self.elements.stop, self.elements.stop + self.rc_pairs * len(self.data.records))

    @property
    def size(self) -> int:
        return self.initial.stop

    @property
    def columns(self) -> Ints:
        """Where each element is in θ, as [R0, R1, τ1, ...][knot]."""
        return np.arange(self.elements.start, self.elements.stop).reshape(-1, len(self.soc))

    def theta(self, ocv_v: Floats, elements: Floats) -> Floats:
        """θ for elements that are the same at every SOC, and logs that start relaxed where they lie."""
        theta = np.zeros(self.size)
        theta[self.ocv] = ocv_v
        theta[self.columns] = np.log(elements)[:, None]
        return theta

    def grams(self, theta: Floats, only: int | None = None) -> Floats:
        """[J r]ᵀ W [J r] for each block, with J = ∂r/∂θ. The weights of all blocks add up to 1.

        `only` limits the sums to one log.
        """
        packed = self.data.packed
        ocv_v, elements = theta[self.ocv].copy(), np.exp(theta[self.columns])
        grams = np.zeros((packed[-1][1].block[-1] + 1, self.size + 1, self.size + 1))
        for n in range(len(packed)) if only is None else [only]:
            first = self.initial.start + n * self.rc_pairs
            at = Columns(self.moves.start, self.moves.start + 1 + n, self.elements.start, first)
            initial_v = theta[first : first + self.rc_pairs].copy()
            tables = Tables(
                self.data.ocv_soc, ocv_v, self.soc, elements, initial_v, theta[at.shift], theta[at.stretch]
            )
            accumulate(*packed[n], tables, at, grams)
        return grams

    def finish(self, gram: Floats, theta: Floats) -> Floats:
        """Fill the upper triangle, and turn derivatives by R and τ into those by their logarithms."""
        scale = np.ones(self.size + 1)
        scale[self.elements] = np.exp(theta[self.elements])
        return (gram + np.swapaxes(np.tril(gram, -1), -1, -2)) * np.outer(scale, scale)
