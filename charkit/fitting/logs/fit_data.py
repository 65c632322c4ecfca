"""The logs of one fit, aligned on one SOC axis, and the unknowns that are linear in them.

Those come first in θ: the OCV at its knots; its change at each further temperature; and small
corrections to the capacity, to each log's starting SOC, and to how much of a charge is stored.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from charkit.fitting import knots
from charkit.fitting.logs.binning import Record, assign_folds
from charkit.fitting.logs.temperatures import bin_temperatures, find_levels
from charkit.fitting.residuals.time_domain import Bins, Rows, Terms
from charkit.model.arrays import Bools, Floats, Ints
from charkit.model.data.conditions import ROOM_C
from charkit.model.data.ocv import OcvCurve

CELL_GAIN, NO_GAIN = 0, -1

_MAX_TAU_S = 5000.0  # a slower pair cannot be told from hysteresis or the OCV
_UNSTEADY_TAU_S, _MIN_TAU_RANGE = 1000.0, 100.0  # any long log may show a τ this slow, and any log this ratio
_MIDDLE_SOC, _MAX_SOC_PER_V = (0.2, 0.9), 10.0  # the OCV's usual slope is taken there, and no flatter
_STEP, _NEGLIGIBLE = 0.3, 0.01  # a step changes the current by this share, of itself or that of the largest
_BRANCH_CELL = 0.02  # of SOC: the width in which a log is noted as charging or discharging
_MIN_BOTH_WAYS = 0.1  # the span of SOC that must be gone through both ways to show hysteresis


@dataclass(frozen=True)
class Alignment:
    """Where a log lies on the SOC axis."""

    soc0: float
    basis: str  # how that is known
    low: float  # the range in which the fit may move the start
    high: float
    anchor: int = 0  # the row whose SOC is known best
    gain: float = 1.0  # the share of a charge that is stored
    gain_group: int = NO_GAIN  # CELL_GAIN is the cell's efficiency; a higher group is one log's own

    @property
    def free(self) -> bool:
        return self.high > self.low

    def shifted(self, soc: float) -> "Alignment":
        return replace(self, soc0=self.soc0 + soc, low=self.low + soc, high=self.high + soc)


@dataclass(frozen=True, eq=False)
class FitData:
    """`ocv` is the known curve if `ocv_known`. Otherwise it is at most a rough one, whose slope says
    what moving a log would do.
    """

    records: list[Record]
    capacity_ah: float
    alignments: list[Alignment]
    ocv: OcvCurve | None = None
    ocv_known: bool = False
    capacity_free: bool = False

    @property
    def names(self) -> str:
        return ", ".join(record.log.name for record in self.records)

    @property
    def given_ocv(self) -> OcvCurve | None:
        return self.ocv if self.ocv_known else None

    @property
    def efficiency(self) -> float | None:
        """The cell's coulombic efficiency, if the fit has one."""
        return next((one.gain for one in self.alignments if one.gain_group == CELL_GAIN), None)

    @cached_property
    def socs(self) -> list[Floats]:
        return [
            p.soc0 + (r.charge_ah + (p.gain - 1.0) * r.charged_ah) / self.capacity_ah
            for r, p in zip(self.records, self.alignments, strict=True)
        ]

    @cached_property
    def bin_socs(self) -> list[Floats]:
        return [r.centre(soc) for r, soc in zip(self.records, self.socs, strict=True)]

    @cached_property
    def covered(self) -> Floats:
        return np.vstack(
            [knots.covered(soc, soc[r.rested]) for r, soc in zip(self.records, self.socs, strict=True)]
        )

    @cached_property
    def ocv_soc(self) -> Floats:
        """The knots of the OCV that is to be found."""
        return np.zeros(0) if self.ocv_known else knots.ocv_knots(self.covered, self.ocv)

    @cached_property
    def coarse_soc(self) -> Floats:
        """The knots of what is added to the OCV: hysteresis, and its change with temperature."""
        return knots.coarse_knots(knots.ocv_knots(self.covered))

    @cached_property
    def levels(self) -> Floats:
        """The temperatures that get values of their own; empty for a set at one temperature."""
        return find_levels(self.records, self.bin_socs)

    @property
    def reference_level(self) -> int:
        """The level nearest to room temperature, which becomes the set's own."""
        return int(np.abs(self.levels - ROOM_C).argmin()) if len(self.levels) else 0

    @cached_property
    def point(self) -> dict[str, Floats]:
        """The operating point of every bin."""
        return {
            "soc": np.concatenate(self.bin_socs),
            "temperature_c": np.concatenate(bin_temperatures(self.records)),
            "current_a": np.concatenate([r.current_a for r in self.records]),
        }

    @cached_property
    def step_socs(self) -> Floats:
        """Where the current takes a real step."""
        current_a = self.point["current_a"]
        load_a = np.maximum(np.abs(current_a), _NEGLIGIBLE * np.abs(current_a).max())
        size_a = np.maximum(load_a[1:], load_a[:-1])
        steps = (np.abs(np.diff(current_a)) > _STEP * size_a) & (np.diff(self.log_of_bin) == 0)
        return self.point["soc"][1:][steps & (self.bins_weight[1:] > 0)]

    @cached_property
    def branches(self) -> Bools:
        """[log][discharge, charge][cell of SOC]: where each log has kept going one way."""
        cells = np.floor(self.point["soc"] / _BRANCH_CELL).astype(np.int64)
        cells -= cells.min()
        branch = np.concatenate([record.branch for record in self.records])
        seen = np.zeros((len(self.records), 2, cells.max() + 1), dtype=bool)
        kept = (branch != 0) & (self.bins_weight > 0)
        seen[self.log_of_bin[kept], (branch[kept] > 0).astype(int), cells[kept]] = True
        return seen

    def both_ways(self, log: int | None = None) -> float:
        """The span of SOC through which the cell was both discharged and charged (by this log)."""
        charged = self.branches[:, 1].any(axis=0) if log is None else self.branches[log, 1]
        return _BRANCH_CELL * float((self.branches[:, 0].any(axis=0) & charged).sum())

    @property
    def has_both_branches(self) -> bool:
        return self.both_ways() >= _MIN_BOTH_WAYS

    @cached_property
    def log_of_bin(self) -> Ints:
        return np.repeat(np.arange(len(self.records)), [len(record.starts) for record in self.records])

    @cached_property
    def bins_weight(self) -> Floats:
        weight = np.concatenate([record.weight for record in self.records])
        return weight / weight.sum()

    @cached_property
    def fold_starts(self) -> Ints:
        """Each fold's first bin, and one past the last."""
        fold = assign_folds(self.records, max(len(self.levels), 1))
        return np.r_[np.flatnonzero(np.diff(fold, prepend=-1)), len(fold)]

    @property
    def step_s(self) -> float:
        return min(record.fastest_s for record in self.records)

    @property
    def tau_range_s(self) -> tuple[float, float]:
        """Faster than the sampling, a pair is part of R0; slower than any transient, part of the OCV."""
        fastest = self.step_s / 2.0
        slowest = max(max(r.steadiest_s, min(r.log.duration_s / 4.0, _UNSTEADY_TAU_S)) for r in self.records)
        return fastest, max(min(slowest, _MAX_TAU_S), _MIN_TAU_RANGE * fastest)

    @property
    def soc_per_v(self) -> float:
        """The inverse slope of the OCV, over its middle."""
        assert self.ocv
        middle = np.interp(_MIDDLE_SOC, [0.0, 1.0], self.ocv.soc[[0, -1]])
        return float(min(np.ptp(middle) / max(np.ptp(self.ocv(middle)), 1e-9), _MAX_SOC_PER_V))

    @cached_property
    def ocv_changes(self) -> Ints:
        """Where the OCV's changes are in θ, as [level][coarse knot]. The reference level's stay 0."""
        levels = 0 if self.ocv_known else len(self.levels)
        count = len(self.coarse_soc) if levels else 0
        return len(self.ocv_soc) + np.arange(levels * count).reshape(levels, count)

    @cached_property
    def corrections(self) -> slice:
        """Where they are in θ: log(1 / capacity), then each log's starting SOC, then each group's gain."""
        return slice(self.capacity_column, self.gains.stop)

    @property
    def capacity_column(self) -> int:
        return len(self.ocv_soc) + self.ocv_changes.size

    @property
    def shifts(self) -> slice:
        return slice(self.capacity_column + 1, self.capacity_column + 1 + len(self.records))

    @property
    def gains(self) -> slice:
        """The cell's efficiency is the first."""
        return slice(self.shifts.stop, self.shifts.stop + 1 + max(p.gain_group for p in self.alignments))

    @property
    def correctable(self) -> bool:
        return self.capacity_free or any(p.free or p.gain_group != NO_GAIN for p in self.alignments)

    def corrected(self, theta: Floats) -> "FitData":
        """With the corrections in θ applied."""
        if not theta[self.corrections].any():
            return self
        capacity_ah, alignments = self.capacity_ah * float(np.exp(-theta[self.capacity_column])), []
        for record, alignment, shift in zip(self.records, self.alignments, theta[self.shifts], strict=True):
            more = 0.0 if alignment.gain_group == NO_GAIN else theta[self.gains][alignment.gain_group]
            soc0 = float(np.clip(alignment.soc0 + shift, alignment.low, alignment.high))
            alignment = replace(alignment, soc0=soc0, gain=alignment.gain + float(more))
            alignments.append(
                alignment.shifted(-float(more * record.charged_ah[alignment.anchor]) / capacity_ah)
            )
        return replace(self, capacity_ah=capacity_ah, alignments=alignments)

    @cached_property
    def rows(self) -> Rows:
        columns = [
            (r.log._dt_s, r.held_a, np.diff(soc, prepend=soc[0]), r.share)
            for r, soc in zip(self.records, self.socs, strict=True)
        ]
        return Rows(*map(np.concatenate, zip(*columns, strict=True)))

    @cached_property
    def bins(self) -> Bins:
        firsts = np.cumsum([0, *(len(record.log) for record in self.records)])
        starts = [first + record.starts for first, record in zip(firsts, self.records, strict=False)]
        known = self.given_ocv
        target_v = [
            r.mean(r.voltage_v - known(soc) if known else r.voltage_v)
            for r, soc in zip(self.records, self.socs, strict=True)
        ]
        return Bins(
            np.concatenate([*starts, firsts[-1:]]),
            self.log_of_bin,
            self.bins_weight,
            np.concatenate([r.mean(r.log.current_a) for r in self.records]),
            np.concatenate(target_v),
        )

    @cached_property
    def linear(self) -> Terms:
        """Each bin's voltage as a function of the unknowns that are linear."""
        parts = [self._correction_terms()] if self.ocv and self.correctable else []
        if len(self.ocv_soc):
            logs = zip(self.records, self.socs, strict=True)
            parts.append(_joined([_ocv_terms(record, soc, self.ocv_soc) for record, soc in logs], 0))
        if self.ocv_changes.size:
            parts.append(self.coarse_terms(self.ocv_changes, self.coarse_soc))
        none = np.zeros((len(self.log_of_bin), 0))
        return _joined([Terms(none.astype(np.int64), none), *parts], 1)

    def coarse_terms(self, columns: Ints, soc: Floats) -> Terms:
        """Each bin's reading of a voltage table whose entries, as [level][knot], are at `columns` of θ."""
        levels, by_level = knots.neighbours(self.levels, self.point["temperature_c"])
        points, by_point = knots.neighbours(soc, self.point["soc"])
        return Terms(
            columns[levels[:, :, None], points[:, None, :]].reshape(-1, 4),
            (by_level[:, :, None] * by_point[:, None, :]).reshape(-1, 4),
        )

    def _correction_terms(self) -> Terms:
        assert self.ocv
        # A slope that jumped at each knot would look like information on where the logs lie.
        points = knots.ocv_knots(self.ocv.soc[None, [0, -1]], self.ocv) if self.ocv_known else self.ocv.soc
        middles, parts = (points[1:] + points[:-1]) / 2, []
        slopes_v = np.diff(self.ocv(points)) / np.diff(points)
        if len(self.ocv_soc):  # so would one that the OCV's own knots cannot follow, when all logs move
            middles, slopes_v = self.ocv_soc, np.interp(self.ocv_soc, middles, slopes_v)
        for n, (record, alignment, soc) in enumerate(
            zip(self.records, self.alignments, self.bin_socs, strict=True)
        ):
            slope_v = np.interp(soc, middles, slopes_v)
            charged = record.charged_since(alignment.anchor) / self.capacity_ah
            by_correction = [
                (soc - alignment.soc0) * self.capacity_free,
                np.full(len(soc), float(alignment.free)),
                charged * (alignment.gain_group != NO_GAIN),
            ]
            columns = [self.capacity_column, self.shifts.start + n, self.gains.start + alignment.gain_group]
            parts.append(
                Terms(np.tile(columns, (len(soc), 1)), slope_v[:, None] * np.column_stack(by_correction))
            )
        return _joined(parts, 0)


def _ocv_terms(record: Record, soc: Floats, ocv_soc: Floats) -> Terms:
    """A bin is narrower than the knots are apart, so three neighbouring knots give its mean OCV."""
    points, weights = knots.neighbours(ocv_soc, soc)
    first = np.minimum.reduceat(points[:, 0], record.starts)
    bins = np.repeat(np.arange(len(first)), np.diff(record.starts, append=len(soc)))[:, None]
    slots = 3 * bins + np.minimum(points - first[bins], 2)
    sums = np.bincount(slots.ravel(), (weights * record.share[:, None]).ravel(), 3 * len(first))
    columns = np.minimum(first[:, None] + np.arange(3), len(ocv_soc) - 1)
    return Terms(columns, sums.reshape(-1, 3).astype(float))


def _joined(parts: list[Terms], axis: int) -> Terms:
    return Terms(*(np.concatenate(arrays, axis=axis) for arrays in zip(*parts, strict=True)))
