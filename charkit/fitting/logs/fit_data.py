"""The logs of one fit, aligned on one SOC axis, and the unknowns that are linear in them.

Those come first in θ: the OCV at its knots; its change at each further temperature; some logs' own deviation
from it; and small corrections to the capacity, the efficiency, and each log's starting SOC and errors.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from charkit.fitting import knots
from charkit.fitting.logs import weights
from charkit.fitting.logs.binning import DYNAMICS, Record, assign_folds
from charkit.fitting.logs.log_errors import DYNAMIC_SIGMAS, NO_ERRORS, SLOW_SIGMAS, LogErrors
from charkit.fitting.logs.temperatures import bin_temperatures, find_levels
from charkit.fitting.residuals.time_domain import Bins, Rows, Terms
from charkit.model.arrays import Bools, Floats, Ints
from charkit.model.data.conditions import ROOM_C
from charkit.model.data.ocv import OcvCurve

_MAX_TAU_S = 5000.0  # a slower pair cannot be told from hysteresis or the OCV
_UNSTEADY_TAU_S, _MIN_TAU_RANGE = 1000.0, 100.0  # any long log may show a τ this slow, and any log this ratio
_MIDDLE_SOC, _MAX_SOC_PER_V = (0.2, 0.9), 10.0  # the OCV's usual slope is taken there, and no flatter
_STEP, _NEGLIGIBLE = 0.3, 0.01  # a step changes the current by this share, of itself or that of the largest
_BRANCH_CELL = 0.02  # of SOC: the width in which a log is noted as charging or discharging
_MIN_BOTH_WAYS = 0.1  # the span of SOC that must be gone through both ways to show hysteresis
_OUTLYING_SIGMAS = 5.0
MIN_CYCLE = 0.25  # the same, to show an efficiency or an offset of the current


@dataclass(frozen=True)
class Alignment:
    """Where a log lies on the SOC axis."""

    soc0: float
    basis: str  # how that is known
    low: float  # the range in which the fit may move the start
    high: float
    anchor: int = 0  # the row whose SOC is known best
    errors: LogErrors = NO_ERRORS
    sigma: float | None = None  # of the start about the middle of its range; default: a quarter of that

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
    efficiency: float | None = None  # the cell's coulombic efficiency, if the fit has one
    slow_factor: float = 1.0  # on the weight of slow tests
    dynamic_sigmas: LogErrors = DYNAMIC_SIGMAS  # by which the dynamic tests may differ
    exact: bool = False  # the logs are taken to have no errors of their own

    @property
    def names(self) -> str:
        return ", ".join(record.log.name for record in self.records)

    @property
    def given_ocv(self) -> OcvCurve | None:
        return self.ocv if self.ocv_known else None

    def moved(self, n: int) -> Floats:
        """The change of a log's SOC since its first row."""
        return self.alignments[n].errors.moved_ah(self.records[n], self.efficiency or 1.0) / self.capacity_ah

    @cached_property
    def socs(self) -> list[Floats]:
        return [one.soc0 + self.moved(n) for n, one in enumerate(self.alignments)]

    @cached_property
    def bin_socs(self) -> list[Floats]:
        return [r.centre(soc) for r, soc in zip(self.records, self.socs, strict=True)]

    @cached_property
    def _intervals(self) -> list[Floats]:
        return [knots.covered(soc, soc[r.rested]) for r, soc in zip(self.records, self.socs, strict=True)]

    @cached_property
    def covered(self) -> Floats:
        return np.vstack(self._intervals)

    @cached_property
    def excited(self) -> Floats:
        """As `covered`, by the logs that inform the dynamics."""
        return np.vstack([own for own, on in zip(self._intervals, self.dynamic, strict=True) if on])

    @cached_property
    def ocv_soc(self) -> Floats:
        """The knots of the OCV that is to be found. Slow tests add to those of the others, and move none."""
        if self.ocv_known:
            return np.zeros(0)
        own = knots.ocv_knots(self.excited, self.ocv)
        return own if self.dynamic.all() else knots.filled(own, knots.ocv_knots(self.covered, self.ocv))

    @cached_property
    def coarse_soc(self) -> Floats:
        """The knots of what is added to the OCV: hysteresis, and its change with temperature."""
        own = knots.coarse_knots(knots.ocv_knots(self.excited))
        return (
            own
            if self.dynamic.all()
            else knots.filled(own, knots.coarse_knots(knots.ocv_knots(self.covered)))
        )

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
        return self.point["soc"][1:][steps & (self.bins_weight[1:] > 0) & ~self.slow_bins[1:]]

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

    def recharged(self, log: int) -> float:
        """The span of SOC that a log charges through, and some log discharges through."""
        return _BRANCH_CELL * float((self.branches[:, 0].any(axis=0) & self.branches[log, 1]).sum())

    def has_both_branches(self, logs: Bools | slice = slice(None)) -> bool:
        """Whether these logs together go both ways through enough SOC to show hysteresis."""
        return bool(_BRANCH_CELL * self.branches[logs].any(axis=0).all(axis=0).sum() >= _MIN_BOTH_WAYS)

    @cached_property
    def log_of_bin(self) -> Ints:
        return np.repeat(np.arange(len(self.records)), [len(record.starts) for record in self.records])

    @cached_property
    def level_of_log(self) -> Ints:
        """The temperature level that each log is nearest to."""
        weight = np.concatenate([record.base_weight for record in self.records])
        usual_c = np.bincount(self.log_of_bin, weight * self.point["temperature_c"]) / np.bincount(
            self.log_of_bin, weight
        )
        return np.abs(usual_c[:, None] - (self.levels if len(self.levels) else 0.0)).argmin(axis=1)

    @cached_property
    def dynamic(self) -> Bools:
        """The logs that inform the dynamics: all of them, if each is a slow test."""
        dynamic = np.array([record.is_dynamic for record in self.records])
        return dynamic | ~dynamic.any()

    @cached_property
    def slow_bins(self) -> Bools:
        """Those of slow tests, and of the slow parts of other logs; none, if that would be all."""
        slow = np.concatenate(
            [r.slow if on else r.slow | True for r, on in zip(self.records, self.dynamic, strict=True)]
        )
        return slow & ~slow.all()

    @cached_property
    def bins_weight(self) -> Floats:
        return weights.bin_weights(self)

    @cached_property
    def fold_starts(self) -> Ints:
        """Each fold's first bin, and one past the last."""
        fold = assign_folds(self.records, self.bins_weight, max(len(self.levels), 1))
        return np.r_[np.flatnonzero(np.diff(fold, prepend=-1)), len(fold)]

    @property
    def step_s(self) -> float:
        return min(r.fastest_s for r, on in zip(self.records, self.dynamic, strict=True) if on)

    @property
    def tau_range_s(self) -> tuple[float, float]:
        """Faster than the sampling, a pair is part of R0; slower than any transient, part of the OCV."""
        fastest = self.step_s / 2.0
        slowest = max(
            max(r.steadiest_s, min(r.log.duration_s / 4.0, _UNSTEADY_TAU_S))
            for r, on in zip(self.records, self.dynamic, strict=True)
            if on
        )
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
    def deviations(self) -> Ints:
        """Where each log's own deviation from the OCV is in θ, as [such log][coarse knot]."""
        first, count = len(self.ocv_soc) + self.ocv_changes.size, len(self.deviating)
        return first + np.arange(count * len(self.coarse_soc)).reshape(count, len(self.coarse_soc))

    @cached_property
    def deviating(self) -> Ints:
        """The logs that may: slow ones a little, since they are not at rest, and those for dynamics alone."""
        slow = np.bincount(self.log_of_bin, self.slow_bins) > 0
        return np.flatnonzero((slow) | np.array([r.role == DYNAMICS for r in self.records]))

    @property
    def capacity_column(self) -> int:
        """Where log(1 / capacity) is in θ. The other corrections follow it."""
        return len(self.ocv_soc) + self.ocv_changes.size + self.deviations.size

    @property
    def efficiency_column(self) -> int:
        return self.capacity_column + 1

    @property
    def shifts(self) -> slice:
        return slice(self.efficiency_column + 1, self.efficiency_column + 1 + len(self.records))

    @cached_property
    def error_columns(self) -> Ints:
        """As [field of LogErrors][log]."""
        return self.shifts.stop + np.arange(len(LogErrors._fields) * len(self.records)).reshape(
            -1, len(self.records)
        )

    @cached_property
    def corrections(self) -> slice:
        return slice(self.capacity_column, int(self.error_columns.max()) + 1)

    @cached_property
    def errors(self) -> Any:
        """A `LogErrors` of arrays, with an entry for each log."""
        return LogErrors(*np.array([one.errors for one in self.alignments]).T)

    @cached_property
    def error_sigmas(self) -> Floats:
        """The prior's σ of each log's errors, as `error_columns`; 0 for those that are held.

        A single log has none but its offset, which shows only in a slow cycle. An error that has
        proved large widens its own prior.
        """
        sigmas = np.zeros(self.error_columns.shape)
        several, step_ohm = len(self.records) > 1, np.array([record.step_ohm for record in self.records])
        for n, alignment in enumerate(() if self.exact or not self.ocv else self.alignments):
            usual = self.dynamic_sigmas if self.dynamic[n] else SLOW_SIGMAS
            peers = self.dynamic & (self.level_of_log == self.level_of_log[n])
            usual_ohm = float(np.median(step_ohm[peers if peers.any() else self.dynamic]))
            closes = (
                self.records[n].slow.any() and _BRANCH_CELL * self.branches[n].all(axis=0).sum() >= MIN_CYCLE
            )
            sigmas[:, n] = LogErrors(
                several * usual.log_capacity,
                closes * np.hypot(usual.offset_a * self.capacity_ah, alignment.errors.offset_a),
                several * usual.gain,
                several * np.hypot(usual.series_ohm * usual_ohm, alignment.errors.series_ohm),
            )
        return sigmas

    @cached_property
    def reference_shares(self) -> Floats:
        """As [temperature][log]. The set is the cell as its dynamic tests saw it, so at each temperature
        their errors of capacity, gain and resistance average to 0 with these weights.
        """
        weight = np.bincount(self.log_of_bin, self.bins_weight) * self.dynamic
        shares = weight * (np.unique(self.level_of_log[self.dynamic])[:, None] == self.level_of_log)
        usual_ohm = min(record.step_ohm or np.inf for record in self.records)
        scores = (
            self.errors.log_capacity / DYNAMIC_SIGMAS.log_capacity,
            self.errors.series_ohm / (DYNAMIC_SIGMAS.series_ohm * usual_ohm),
        )
        for row, score in product(shares, scores):  # a log that is far from the rest hardly counts
            median = np.quantile(score, 0.5, weights=row, method="inverted_cdf")
            row /= 1.0 + ((score - median) / _OUTLYING_SIGMAS) ** 4
        return np.asarray(shares / shares.sum(axis=1, keepdims=True))

    @property
    def capacity_scatter(self) -> float:
        """The σ of that average of the capacities, as a share. Where logs differ, each may be off."""
        errors, shares = self.errors.log_capacity, self.reference_shares
        spare = self.dynamic.sum() - len(shares)
        between = np.sqrt(np.sum(errors[self.dynamic] ** 2) / spare) if spare else 0.0
        each = max(between, min(DYNAMIC_SIGMAS.log_capacity, np.abs(errors).max()))
        return float(each * np.linalg.norm(shares, axis=1).max())

    @property
    def correctable(self) -> bool:
        free = self.capacity_free or self.efficiency is not None or any(p.free for p in self.alignments)
        return free or bool(self.error_sigmas.any())

    def soc_changes(self, theta: Floats) -> float:
        """The farthest that the corrections in θ move any bin."""
        moved = self.corrected(theta)
        return max(float(np.abs(a - b).max()) for a, b in zip(self.bin_socs, moved.bin_socs, strict=True))

    def corrected(self, theta: Floats) -> "FitData":
        """With the corrections in θ applied. Each log's anchor moves by its shift alone."""
        if not theta[self.corrections].any():
            return self
        efficiency = self.efficiency and self.efficiency + float(theta[self.efficiency_column])
        errors = (np.array(self.errors) + theta[self.error_columns]).T.tolist()
        alignments = [
            replace(one, errors=LogErrors(*own), soc0=float(np.clip(one.soc0 + shift, one.low, one.high)))
            for one, own, shift in zip(self.alignments, errors, theta[self.shifts], strict=True)
        ]
        new = replace(self, alignments=alignments, efficiency=efficiency)
        alignments = [
            one.shifted(float(self.moved(n)[one.anchor] - new.moved(n)[one.anchor])) if one.anchor else one
            for n, one in enumerate(alignments)
        ]
        capacity_ah = self.capacity_ah * float(np.exp(-theta[self.capacity_column]))
        return replace(new, capacity_ah=capacity_ah, alignments=alignments)

    @cached_property
    def rows(self) -> Rows:
        columns = [
            (
                r.log._dt_s,
                one.errors.true_current(r, r.held_a) * (r.circuit_v is None),
                np.diff(soc, prepend=soc[0]),
                r.share,
            )
            for r, one, soc in zip(self.records, self.alignments, self.socs, strict=True)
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
        logs = zip(self.records, self.alignments, strict=True)
        current_a = np.concatenate([r.mean(one.errors.true_current(r, r.log.current_a)) for r, one in logs])
        series_v = self.errors.series_ohm[self.log_of_bin] * current_a
        return Bins(
            np.concatenate([*starts, firsts[-1:]]),
            self.log_of_bin,
            weights.sampled(self.bins_weight, self.log_of_bin),
            current_a * np.array([r.circuit_v is None for r in self.records])[self.log_of_bin],
            np.concatenate(
                [
                    v if r.circuit_v is None else v - r.circuit_v
                    for r, v in zip(self.records, target_v, strict=True)
                ]
            )
            - series_v,
        )

    @cached_property
    def linear(self) -> Terms:
        """Each bin's voltage as a function of the unknowns that are linear."""
        parts = [self._correction_terms()] if self.ocv and self.correctable else []
        if len(self.ocv_soc):
            parts.append(_joined(self._ocv_terms, 0))
        if self.ocv_changes.size:
            parts.append(self.coarse_terms(self.ocv_changes, self.coarse_soc))
        if self.deviations.size:
            points, by_point = knots.neighbours(self.coarse_soc, self.point["soc"])
            own = np.searchsorted(self.deviating, self.log_of_bin).clip(max=len(self.deviating) - 1)
            deviates = self.slow_bins | np.array([r.role == DYNAMICS for r in self.records])[self.log_of_bin]
            deviates &= np.isin(self.log_of_bin, self.deviating)
            parts.append(Terms(self.deviations[own[:, None], points], by_point * deviates[:, None]))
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

    @cached_property
    def _ocv_terms(self) -> list[Terms]:
        return [_ocv_terms(r, soc, self.ocv_soc) for r, soc in zip(self.records, self.socs, strict=True)]

    def _along_ocv(self, n: int, origin: float | None = None) -> Floats:
        """What a log's voltage does when it is shifted along the OCV, or stretched about an SOC.

        The OCV's own knots can follow that exactly. Any remainder would pass for information on where the
        log lies, as would a slope that jumped at each knot.
        """
        assert self.ocv
        points = knots.ocv_knots(self.ocv.soc[None, [0, -1]], self.ocv) if self.ocv_known else self.ocv.soc
        soc = self.bin_socs[n] if self.ocv_known else self.ocv_soc
        change_v = np.interp(soc, (points[1:] + points[:-1]) / 2, np.diff(self.ocv(points)) / np.diff(points))
        change_v *= 1.0 if origin is None else soc - origin
        if self.ocv_known:
            return change_v
        return np.asarray((change_v[self._ocv_terms[n].columns] * self._ocv_terms[n].slopes).sum(axis=1))

    def _correction_terms(self) -> Terms:
        assert self.ocv
        parts = []
        for n, (record, alignment) in enumerate(zip(self.records, self.alignments, strict=True)):
            anchor, slope_v = alignment.anchor, self._along_ocv(n)
            stretch_v = self._along_ocv(n, float(self.socs[n][anchor]))
            hours = record.centre(record.loaded_h) - record.loaded_h[anchor]
            ocv_v = self.ocv(self.bin_socs[n]) + alignment.errors.series_ohm * record.current_a
            by_error = (
                -stretch_v,
                -slope_v * hours / self.capacity_ah,
                -stretch_v - (record.mean(record.voltage_v) - ocv_v),
                record.current_a,
            )
            by_correction = [
                self._along_ocv(n, alignment.soc0) * self.capacity_free,
                slope_v * record.charged_since(anchor) / self.capacity_ah * (self.efficiency is not None),
                slope_v * alignment.free,
                *np.array(by_error) * (self.error_sigmas[:, n, None] > 0.0),
            ]
            own = self.shifts.start + n, *self.error_columns[:, n]
            columns = np.tile([self.capacity_column, self.efficiency_column, *own], (len(slope_v), 1))
            parts.append(Terms(columns, np.column_stack(by_correction)))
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
