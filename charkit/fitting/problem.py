"""The least-squares problem: its unknowns θ, and its normal equations at any point.

After the unknowns of `Data` come: each lag's voltage at the start of each log, which need not begin
at rest; the hysteresis M and log γ; the logarithms of R0, R1, τ1, ... at each temperature and knot;
and the numbers that say how those depend on the current.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from charkit.fitting import knots
from charkit.fitting.logs.fit_data import UNFITTED, Data
from charkit.fitting.logs.temperatures import with_margins
from charkit.fitting.options import EFFICIENCY, SURFACE, Design
from charkit.fitting.residuals.circuit_tables import Grid, circuit_tables
from charkit.fitting.residuals.time_domain import Circuit, Reading, State, Terms, accumulate, new_state
from charkit.model.arrays import Bools, Floats, Ints
from charkit.model.data.conditions import KELVIN
from charkit.model.layout import circuit_names

_DENSE_NUMBERS = 300_000
_SURFACE_MARGIN, _WIDE = 0.05, 0.3  # of SOC


class Blocks(NamedTuple):
    """[J r]ᵀ W [J r] of each block, on the columns of θ that it depends on (padded to one number)."""

    columns: Ints
    grams: Floats
    errors_v: Floats  # of each bin


@dataclass(frozen=True, eq=False)
class Problem:
    data: Data
    design: Design

    @property
    def rc_pairs(self) -> int:
        return self.design.rc_pairs

    @cached_property
    def soc(self) -> Floats:
        """The knots of the circuit's tables."""
        soc = knots.circuit_knots(self.data.covered, self.design.soc_points)
        return np.r_[soc[0] - _SURFACE_MARGIN, soc] if self.reaches_below else soc

    @property
    def reaches_below(self) -> bool:
        """Whether the first knot lies below the data, where only the surface goes."""
        return (
            self.design.surface and self.design.soc_points is None and bool(np.ptp(self.data.covered) > _WIDE)
        )

    @cached_property
    def hysteresis_soc(self) -> Floats:
        return self.data.coarse_soc if self.design.hysteresis and self.design.soc_points != 1 else self.soc

    @cached_property
    def _layout(self) -> dict[str, Ints]:
        levels, elements, on = max(len(self.data.levels), 1), 1 + 2 * self.rc_pairs, self.design.hysteresis
        shapes = {
            "data": (self.data.moves.stop,),
            "initial": (len(self.data.records), self.rc_pairs + on),
            "hysteresis": (levels, len(self.hysteresis_soc)) if on else (0, 0),
            "rate": (int(on),),
            "surface": (int(self.design.surface),),
            "elements": (elements, levels, len(self.soc)),
            "bends": (elements * self.design.by_current,),
            "charging": ((1 + self.rc_pairs) * self.design.by_current,),
            "end": (1,),
        }
        layout, first = {}, 0
        for name, shape in shapes.items():
            layout[name] = np.arange(first, first := first + math.prod(shape)).reshape(shape)
        return layout

    def __getitem__(self, part: str) -> Ints:
        """Where a group of unknowns is in θ."""
        return self._layout[part]

    @property
    def ocv(self) -> slice:
        return slice(0, len(self.data.ocv_soc))

    @cached_property
    def linear(self) -> int:
        """The voltage is linear in this many unknowns, at the head of θ."""
        return self.data.moves.stop + self["initial"].size + self["hysteresis"].size

    @cached_property
    def size(self) -> int:
        return int(self["end"][0])

    @cached_property
    def named(self) -> dict[str, Ints]:
        """Where each parameter's table is in θ."""
        named = dict(zip(circuit_names(self.rc_pairs), self["elements"], strict=True))
        if self.design.hysteresis:
            named |= {"hysteresis_v": self["hysteresis"], "hysteresis_rate": self["rate"]}
        return named | ({SURFACE: self["surface"]} if self.design.surface else {})

    @cached_property
    def held(self) -> Bools:
        """The unknowns that are not fitted."""
        data, fixed, held = self.data, self.design.limits.fixed, np.zeros(self.size, dtype=bool)
        held[data.moves.start] = not data.capacity_free
        held[data.shifts] = [not place.free for place in data.places]
        groups = {place.gain_group for place in data.places} - {UNFITTED}
        held[data.gains] = [
            group not in groups or (group == 0 and EFFICIENCY in fixed)
            for group in range(data.gains.stop - data.gains.start)
        ]
        held[data.ocv_changes[data.home : data.home + 1]] = True
        if self.rc_pairs > 1:  # the slowest stands for diffusion, which is linear
            held[self["bends"][-2:]] = held[self["charging"][-1:]] = True
        for e, (name, columns) in enumerate(self.named.items()):
            if name in fixed:
                held[columns] = held[self["bends"][e : e + 1]] = True
                held[self["charging"][(e + 1) // 2 : (e + 1) // 2 + name.endswith("ohm")]] = True
        return held

    @cached_property
    def grid(self) -> Grid:
        data, limits = self.data, self.design.limits
        return Grid(
            data.levels,
            with_margins(data.levels),
            knots.current_knots(data.point["current_a"]) if self.design.by_current else np.zeros(0),
            self["elements"],
            self["bends"],
            self["charging"],
            np.array([limits.range_of(name) or (0.0, np.inf) for name in circuit_names(self.rc_pairs)]),
        )

    @cached_property
    def reading(self) -> Reading:
        data, grid, point = self.data, self.grid, self.data.point
        levels, by_level = knots.neighbours(
            -1.0 / (grid.temperature_c + KELVIN), -1.0 / (point["temperature_c"] + KELVIN)
        )
        currents, by_current = knots.neighbours(grid.current_a, point["current_a"])
        curves = levels[:, :, None] * max(len(grid.current_a), 1) + currents[:, None, :]
        count = 4 if len(data.levels) else 2 if len(grid.current_a) else 1
        on = self.design.hysteresis
        return Reading(
            curves.reshape(-1, 4)[:, :count] * len(self.soc),
            np.tile(by_current, 2)[:, :count].copy(),
            by_level[:, 1].copy(),
            point["soc"],
            self.soc,
            data.linear,
            data.coarse_terms(self["hysteresis"], self.hysteresis_soc) if on else data.linear,
            self["initial"],
            int(self["rate"][0]) if on else -1,
            int(self["surface"][0]) if self.design.surface else -1,
        )

    def gram(self, theta: Floats, by_level: bool = False) -> Floats:
        """[J r]ᵀ W [J r], with J = ∂r/∂θ and weights that add up to 1.

        `by_level` leaves each element one unknown, the logarithm of a factor on its whole table.
        """
        tables, size = circuit_tables(self.grid, theta, slopes=not by_level), self.size
        if by_level:
            levels = np.arange(len(tables.values)) + self["elements"].min()
            columns = np.repeat(levels, tables.values.shape[1]).reshape(*tables.values.shape, 1)
            tables, size = tables._replace(terms=Terms(columns, np.ones(columns.shape))), int(levels[-1]) + 1
        grams, errors_v = np.zeros((1, size + 1, size + 1)), np.empty(len(self.data.log_of_bin))
        self._add(
            tables, theta, self._state(size), 0, np.zeros(len(errors_v), dtype=np.int64), grams, errors_v
        )
        return _mirrored(grams[0])

    def blocks(self, theta: Floats) -> Blocks:
        tables, state, starts = (
            circuit_tables(self.grid, theta),
            self._state(self.size),
            self.data.block_starts,
        )
        errors_v, at_once = np.empty(starts[-1]), max(_DENSE_NUMBERS // self.size**2, 1)
        orders, parts = [], []
        for first in range(0, len(starts) - 1, at_once):
            lengths = np.diff(starts[first : first + at_once + 1])
            slots, grams = np.arange(len(lengths)), np.zeros((len(lengths), self.size + 1, self.size + 1))
            self._add(tables, theta, state, int(starts[first]), np.repeat(slots, lengths), grams, errors_v)
            used = (np.diagonal(grams, axis1=1, axis2=2) > 0.0) & np.append(~self.held, False)
            used[:, -1] = True
            # Each block's own columns come last, just before the residual; others fill the rest.
            orders.append(np.argsort(used, axis=1, kind="stable"))
            kept = orders[-1][:, -used.sum(axis=1).max() :]
            live = np.take_along_axis(used, kept, 1)
            part = grams[slots[:, None, None], kept[:, :, None], kept[:, None, :]]
            parts.extend(part * (live[:, :, None] & live[:, None, :]))
        width = max(map(len, parts))
        grams = np.zeros((len(parts), width, width))
        for gram, part in zip(grams, parts, strict=True):
            gram[-len(part) :, -len(part) :] = part
        return Blocks(np.vstack(orders)[:, -width:-1], _mirrored(grams), errors_v)

    def _state(self, size: int) -> State:
        return new_state(size, self["initial"].shape[1], len(self["elements"]))

    def _add(
        self, tables: Circuit, theta: Floats, state: State, first: int, slots: Ints, *results: Floats
    ) -> None:
        accumulate(self.data.rows, self.data.bins, self.reading, tables, theta, state, first, slots, *results)


def _mirrored(lower: Floats) -> Floats:
    return lower + np.swapaxes(lower, -1, -2) - lower * np.eye(lower.shape[-1])
