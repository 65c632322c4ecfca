"""A log as the fit sees it: rows gathered in weighted bins, and bins in folds.

A transient shows each of its time constants for about the same span of log time. So after each
step of the current, bins widen in proportion to their age and each doubling of the age weighs the
same. How densely the cycler happened to sample then has no say in the result.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from charkit.model.arrays import Bools, Floats, Ints, forward_filled, rms
from charkit.model.compiled import kernel
from charkit.model.coulomb_count import count_charge, median_step_s
from charkit.model.data.conditions import CONDITIONS
from charkit.model.data.log import Log
from charkit.model.elements.charge_transfer import THERMAL_V
from charkit.preprocess.log_kind import DRIVE, SLOW, classify
from charkit.preprocess.segments import LONG_REST_S, find_full_charges, find_segments, rest_current_a
from charkit.preprocess.skew import Skew, find_skew, realigned

OCV, DYNAMICS, BOTH = ROLES = ("ocv", "dynamics", "both")  # what a log informs

_EDGE = 0.2  # a change of the current by this share of itself starts a new transient
_DRIVE_EDGE = 0.15  # in a drive it must also be this share of the RMS current, or every sample would
_SHORT_PULSE_S = 120.0
_LATE_ROWS = 3  # within which the voltage has answered a step, even if its channel is late
_BINS_PER_E_FOLD, _SOC_PER_BIN = 4.0, 0.0025  # a bin is short enough for the tables to be constant over it
_SOC_PER_WEIGHT = 0.05  # moving this far in SOC weighs as much as one e-fold of a transient
# Per unit of SOC; about what a pulse test has. A drive cycle's thousands of steps repeat each other.
_MAX_WEIGHT = 1000.0
_SLOW_C_RATE, _MAX_SLOWNESS = 0.5, 10.0  # a steady current that is n times slower weighs n times as much
_MIN_FOLDS, _MAX_FOLDS = 12, 64  # enough to show a scatter; more would only cost time
_MORE_FOLDS = 1.25  # times as many for several temperatures
_TURN, _ON_BRANCH = 0.03, 0.9  # the SOC over which the cell changes branch, and the share that counts as all


class Origin(NamedTuple):
    """A log as it was given, with what the user has said of it, and the faults of its sensors."""

    log: Log
    soc0: float | None = None
    role: str | None = None
    weight: float = 1.0
    faults: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Record:
    """A log with its bins, and with what the fit needs to know of its rests and steps."""

    log: Log
    held_a: Floats
    charge_ah: Floats  # since the first row
    charged_ah: Floats  # the same for the charge that went in
    loaded: Bools  # rows that are not at rest
    loaded_h: Floats  # the time in such rows since the first
    kinds: tuple[str, ...]  # of test, the main one first
    slow: Bools  # bins that show the OCV's shape, and next to nothing of the dynamics
    measured_v: Floats  # aligned with the current; NaN where that is not known
    skew: Skew
    voltage_v: Floats  # the same with 0 for NaN; such rows have no share
    share: Floats  # each row's share of its bin
    starts: Ints  # each bin's first row
    base_weight: Floats  # of each bin, before its overpotential is allowed for
    overpotential_v: Floats  # of each bin
    after_rest: Bools  # bins that open a load after a rest
    rested: Ints  # the last row of each long rest
    full: Ints  # the last row of each CC-CV charge to full
    fastest_s: float  # the sampling step at the current's edges
    steadiest_s: float  # the longest time without an edge
    opening_a: float  # the load that the cell may have been under before the log
    branch: Floats  # of each bin: +1 well into a charge, -1 well into a discharge, else 0
    origin: Origin
    role: str
    trust: float = 1.0  # a factor on its weight, from how well it fits
    circuit_v: Floats | None = None  # of each bin, where it is taken as known instead of being fitted
    importance: float = 1.0  # the user's factor on its weight

    @property
    def is_dynamic(self) -> bool:
        return self.role != OCV

    def mean(self, values: Floats) -> Floats:
        """A row quantity averaged over each bin."""
        return np.add.reduceat(values * self.share, self.starts)

    def centre(self, values: Floats) -> Floats:
        """As `mean`, but also for bins without a voltage."""
        return np.where(self.base_weight > 0, self.mean(values), values[self.starts])

    def charged_since(self, row: int) -> Floats:
        """For each bin, the charge in Ah that has gone in since that row."""
        return np.asarray(self.centre(self.charged_ah) - self.charged_ah[row])

    @cached_property
    def current_a(self) -> Floats:
        return self.centre(self.log.current_a)

    @cached_property
    def temperature_c(self) -> Floats | None:
        if self.log.temperature_c is None:
            return None
        measured = np.where(is_impossible(self.log.temperature_c), np.nan, self.log.temperature_c)
        return self.centre(forward_filled(measured, float(np.nanmedian(measured))))

    @property
    def weight(self) -> Floats:
        """A bin is trusted less the further it is from the OCV, since a circuit's error grows with that."""
        return self.base_weight / (1.0 + (self.overpotential_v / THERMAL_V) ** 2)

    @cached_property
    def has_long_loads(self) -> bool:
        """Whether it charges the slowest pair as a drive does."""
        loads_s = (one.duration_s for one in find_segments(self.log) if one.kind != "rest")
        return self.is_dynamic and (self.kinds[0] == DRIVE or max(loads_s, default=0.0) > _SHORT_PULSE_S)

    @cached_property
    def step_ohm(self) -> float:
        """The usual resistance at the current's steps, as far as the sampling shows it; else 0."""
        current_a, voltage_v = self.log.current_a, self.log._voltage("fit a model")
        step_a, step_v = (x[_LATE_ROWS:] - x[:-_LATE_ROWS] for x in (current_a, voltage_v))
        clear = (np.abs(step_a) > _EDGE * np.abs(step_a).max()) & ~np.isnan(step_v)
        return max(float(np.median(step_v[clear] / step_a[clear])), 0.0) if clear.any() else 0.0

    def with_ocv(self, ocv_v: Floats) -> "Record":
        """With the overpotentials that follow from this OCV at each row."""
        return replace(self, overpotential_v=self.mean(self.voltage_v - ocv_v))


def bin_log(log: Log, capacity_ah: float, least_full_v: float | None = None) -> Record:
    skew = find_skew(log)
    voltage_v = realigned(log, skew)
    count = count_charge(log)
    rest_a = rest_current_a(log)
    kinds, slow = classify(log, capacity_ah)
    edge = (
        _find_edges(
            log.current_a,
            max(2.0 * rest_a, _DRIVE_EDGE * rms(log.current_a, log._dt_s) * (kinds[0] == DRIVE)),
        )
        | count.bridged
    )
    edge_row = np.maximum.accumulate(np.where(edge, np.arange(len(log)), 0))
    age_s = log.time_s - log.time_s[np.maximum(edge_row - 1, 0)]
    fastest_s = _step_at_edges(log, edge & ~count.bridged)

    log_age = np.log(age_s + fastest_s)
    travel = np.where(count.bridged, 0.0, np.abs(count.step_ah) / capacity_ah)
    # One sample that stands for a long stretch counts for one doubling at most.
    row_weight = np.minimum(log_age - np.log(np.maximum(age_s - log._dt_s, 0.0) + fastest_s), math.log(2.0))
    slowness = 1.0 / np.clip(np.abs(log.current_a) / (_SLOW_C_RATE * capacity_ah), 1.0 / _MAX_SLOWNESS, 1.0)
    row_weight += np.minimum(np.where(age_s > LONG_REST_S, slowness, 1.0) * travel / _SOC_PER_WEIGHT, 1.0)
    row_weight = np.where(np.isnan(voltage_v), 0.0, row_weight)

    cells = np.floor([log_age * _BINS_PER_E_FOLD, np.cumsum(travel) / _SOC_PER_BIN])
    starts = np.flatnonzero(edge | np.r_[True, np.diff(cells).any(axis=0)])
    weight = np.add.reduceat(row_weight, starts)
    share = row_weight / np.repeat(np.where(weight > 0, weight, 1.0), np.diff(starts, append=len(log)))
    most_weight = _MAX_WEIGHT * (float(np.ptp(count.total_ah)) / capacity_ah + _SOC_PER_WEIGHT)
    rests = [segment for segment in find_segments(log) if segment.kind == "rest"]
    loaded = np.abs(log.current_a) > rest_a
    return Record(
        log=log,
        origin=Origin(log),
        held_a=count.held_a,
        charge_ah=count.total_ah,
        charged_ah=np.cumsum(np.maximum(count.step_ah, 0.0)),
        loaded=loaded,
        loaded_h=np.cumsum(log._dt_s * loaded) / 3600.0,
        kinds=kinds,
        slow=slow[starts],
        role=OCV if kinds == (SLOW,) else BOTH,
        measured_v=voltage_v,
        skew=skew,
        voltage_v=np.nan_to_num(voltage_v),
        share=share,
        starts=starts,
        base_weight=weight * min(most_weight / weight.sum(), 1.0),
        overpotential_v=np.zeros(len(starts)),
        after_rest=np.isin(np.arange(len(starts)), np.searchsorted(starts, [rest.stop for rest in rests])),
        rested=np.array([rest.stop - 1 for rest in rests if rest.duration_s >= LONG_REST_S], dtype=np.int64),
        full=find_full_charges(log, least_full_v),
        fastest_s=fastest_s,
        steadiest_s=float(age_s.max()),
        opening_a=rms(log.current_a) if abs(log.current_a[0]) > rest_a else 0.0,
        branch=_find_branches(count.total_ah / capacity_ah)[starts],
    )


def is_impossible(temperature_c: Floats) -> Bools:
    low, high, _ = CONDITIONS["temperature_c"]
    return (temperature_c < low) | (temperature_c > high)


def assign_folds(records: list[Record], weight: Floats, temperatures: int) -> Ints:
    """Number each bin's fold. Folds are the stretches of time whose errors count as independent.

    A load stays with the rest that follows it, unless that would leave too few folds.
    """
    opens = np.concatenate([np.r_[True, record.after_rest[1:]] for record in records])
    before = (np.cumsum(weight) - weight) / weight.sum()
    candidates = before[opens]
    cuts = candidates[
        np.unique(np.floor(candidates * _MAX_FOLDS * min(temperatures, _MORE_FOLDS)), return_index=True)[1]
    ]
    pieces = [
        np.linspace(low, high, math.ceil((high - low) * 2 * _MIN_FOLDS), endpoint=False)
        for low, high in zip(cuts, np.r_[cuts[1:], 1.0], strict=True)
        if high - low > 1.0 / (_MIN_FOLDS - 2)
    ]
    fold = np.searchsorted(np.unique(np.concatenate([cuts, *pieces])), before, side="right")
    return np.unique(fold, return_inverse=True)[1].astype(np.int64)


def _step_at_edges(log: Log, edge: Bools) -> float:
    """The faster quartile of the steps just after edges, where many cyclers sample more densely."""
    after = log._dt_s[np.r_[False, edge[:-1]] & (log._dt_s > 0)]
    return float(np.quantile(after, 0.25)) if len(after) else median_step_s(log._dt_s)


@kernel
def _find_edges(current_a: Floats, least_a: float) -> Bools:
    edge = np.zeros(len(current_a), dtype=np.bool_)
    level = current_a[0]
    for k in range(len(current_a)):
        if abs(current_a[k] - level) > max(least_a, _EDGE * abs(level)):
            edge[k] = True
            level = current_a[k]
    return edge


@kernel
def _find_branches(soc: Floats) -> Floats:
    branch, play = np.zeros(len(soc)), 0.0
    for k in range(1, len(soc)):
        play = min(max(play + (soc[k] - soc[k - 1]) / _TURN, -1.0), 1.0)
        branch[k] = np.sign(play) if abs(play) > _ON_BRANCH else 0.0
    return branch
