"""What a fit has to tell its user: what it assumed, and where the test was too poor for the model."""

from collections.abc import Iterator, Mapping

import numpy as np

from charkit.errors import InputError
from charkit.fitting.logs.fit_data import FitData
from charkit.fitting.logs.soc_alignment import FROM_VOLTAGE, FULL_CHARGE, FULLEST
from charkit.fitting.result.verdict import PULSE_TEST, SLOW_CYCLE, Concern, Note
from charkit.fitting.solver.solution import Solution
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.provenance import FittedRun, Provenance
from charkit.model.data.table import Table

_DOUBTFUL_V, _IMPOSSIBLE_V = 0.1, 0.3  # how far the OCV may reach beyond every measured voltage
_COARSE_S = 5.0  # such sampling hides charge transfer in R0
_WIDE_HOLE = 0.15  # of SOC: wider than the usual step between pulses
_MIN_FULL_V = 4.05  # a cell that is full at a lower voltage has an OCV that shoots up at the end:
_STEEP_END_V, _END_SOC = 0.15, 0.95  # by this much from that SOC on
_STEEP_SWING_V, _STEEP_SPAN = 0.6, 0.25  # a swing of the OCV that needs more SOC than this, but for the knee
_LOW_EFFICIENCY = 0.99  # a sound lithium-ion cell has more
_POOR_FIT_V = 0.05  # several times the usual RMSE
_FAR_WORSE, _GOOD_FIT_V = 4.0, 0.015  # times the other logs' error, unless it is this small anyway
# A log's own error is large beyond these, if it also stands out of its σ.
_LARGE_OFFSET, _LARGE_CAPACITY, _LARGE_GAIN, _LARGE_SERIES = 0.002, 0.03, 0.01, 0.2  # in C; and as shares
_CLEAR_SIGMAS = 2.0
_MISMATCH_V = 0.015  # about what an unfinished relaxation leaves
_UNLESS_FULL = "if the cell was not full there, give the starting SOC (`soc0`)"


def assumptions(data: FitData, ocv: OcvCurve, capacity_measured: bool) -> Iterator[Note]:
    low_v, high_v = ocv([0.0, 1.0])
    for record, alignment in zip(data.records, data.alignments, strict=True):
        if alignment.basis == FULLEST:
            yield Note(
                f"{record.log.name} has no CC-CV charge to full, so its fullest point (OCV {high_v:.3f} V) "
                f"is taken as SOC 1; {_UNLESS_FULL}",
                Concern.WRONG_SET if _short_of_full(high_v, ocv) else None,
            )
        if alignment.basis == FULL_CHARGE and _short_of_full(held_v := record.voltage_v[record.full[0]], ocv):
            yield Note(
                f"{record.log.name}: its CC-CV charge to {held_v:.2f} V is taken as SOC 1, but looks like "
                f"one to a storage level; {_UNLESS_FULL}",
                Concern.WRONG_SET,
            )
    if capacity_measured and not data.ocv_known:
        yield Note(
            f"the capacity is the charge that the logs span, {data.capacity_ah:.4g} Ah, from an OCV of "
            f"{high_v:.3f} V to {low_v:.3f} V; give the capacity if that is not from full to empty"
        )
    for record in data.records:
        if len(data.levels) and record.temperature_c is None:
            yield Note(
                f"{record.log.name} has no temperature, and is taken to be at "
                f"{data.levels[data.reference_level]:.0f} °C; if it is not, give it (`temperature_c`)"
            )
    if data.efficiency is not None and data.efficiency < _LOW_EFFICIENCY:
        yield Note(
            f"a coulombic efficiency of {data.efficiency:.3f} is low for a sound cell; "
            "an offset of the current sensor looks the same",
            Concern.LOG_ERROR,
            (1.0 - data.efficiency) / (1.0 - _LOW_EFFICIENCY),
            SLOW_CYCLE,
        )
    for record in data.records:
        if record.skew:
            yield Note(f"{record.log.name}: {record.skew}, so the fit moved it back in line")


def given_notes(origin: Provenance) -> Iterator[Note]:
    """Those that were made before the fit."""
    for text in origin.notes:
        left_out = any(one.name in text and one.reason in text for one in origin.left_out)
        yield Note(text, Concern.LEFT_OUT if left_out else None)


def data_warnings(solution: Solution) -> Iterator[Note]:
    """Raises if the model cannot be right."""
    data = solution.problem.data
    if not data.ocv_known:
        yield from _ocv_overshoot(data, solution.ocv)
        yield from _too_steep(data, solution.ocv)
    if data.step_s > _COARSE_S:
        yield Note(f"the samples are {data.step_s:.0f} s apart, so R0 includes all that is faster")
    intervals = data.covered[np.argsort(data.covered[:, 0])]
    for low, high in zip(np.maximum.accumulate(intervals[:-1, 1]), intervals[1:, 0], strict=True):
        if high - low > _WIDE_HOLE:
            yield Note(
                f"there is no data from SOC {low:.2f} to {high:.2f}; tables are only interpolated there, "
                "σ included",
                Concern.UNCERTAIN,
                np.inf,
                PULSE_TEST,
            )


def log_notes(data: FitData, runs: tuple[FittedRun, ...], tables: Mapping[str, Table]) -> Iterator[Note]:
    for text in dict.fromkeys(f"{run.name}: {fault}" for run in runs for fault in run.faults):
        yield Note(text, Concern.FAULTY_SENSOR)
    for n, run in enumerate(runs):
        yield from _poor_fit(data, runs, n)
        yield from _large_errors(data, run, n, float(tables["capacity_ah"].value))
        if len(runs) > 1 and "hysteresis_v" in tables:
            yield from _unexplained_start(run, tables["hysteresis_v"])


def _peers(data: FitData, n: int) -> list[int]:
    """The other dynamic tests at a log's temperature."""
    alike = data.dynamic & (data.level_of_log == data.level_of_log[n])
    return [k for k in np.flatnonzero(alike).tolist() if k != n]


def _poor_fit(data: FitData, runs: tuple[FittedRun, ...], n: int) -> Iterator[Note]:
    """A slow test's error lies in the steep ends of the OCV, where it says little of the set."""
    run, remedy = runs[n], "look at the residual in the report (`report`)"
    others_v = [rmse_v for k in _peers(data, n) if (rmse_v := runs[k].unseen_rmse_v)]
    own_v, usual_v = run.unseen_rmse_v or 0.0, float(np.median(others_v)) if others_v else np.inf
    if run.rmse_v > _POOR_FIT_V:
        yield Note(
            f"{run.name} is fitted only to {1e3 * run.rmse_v:.0f} mV RMSE, so the set does not describe it "
            f"well; {remedy}",
            Concern.POOR_FIT if data.dynamic[n] else None,
            run.rmse_v,
        )
    elif data.dynamic[n] and own_v > max(_FAR_WORSE * usual_v, _GOOD_FIT_V):
        yield Note(
            f"{run.name} is predicted only to {1e3 * own_v:.0f} mV, and the other logs at its temperature "
            f"to {1e3 * usual_v:.1f} mV; {remedy}",
            Concern.POOR_FIT,
            own_v,
        )


def _large_errors(data: FitData, run: FittedRun, n: int, capacity_ah: float) -> Iterator[Note]:
    usual_ohm = float(np.median([data.records[k].step_ohm for k in _peers(data, n) or [n]])) or np.inf
    for name, (value, sigma) in run.errors.items():
        if name == "offset_a":
            large = _LARGE_OFFSET * capacity_ah
            what = f"its current sensor has an offset of {1e3 * value:+.1f} mA under load"
        elif name == "capacity_ah":
            value, large = value - capacity_ah, _LARGE_CAPACITY * capacity_ah
            side = "more" if value > 0.0 else "less"
            what = f"it shows {100 * abs(value) / capacity_ah:.1f} % {side} capacity than the set carries"
        elif name == "gain":
            large = _LARGE_GAIN
            what = f"its current reads {100 * abs(value):.1f} % too {'high' if value > 0.0 else 'low'}"
        elif name == "series_ohm":
            large, side = _LARGE_SERIES * usual_ohm, "more" if value > 0.0 else "less"
            what = f"it shows {1e3 * abs(value):.3g} mΩ {side} resistance than the set, as other leads would"
        else:
            continue
        if abs(value) > max(large, _CLEAR_SIGMAS * sigma):
            yield Note(f"{run.name}: {what}; the fit allows for it", Concern.LOG_ERROR, abs(value) / large)


def _unexplained_start(run: FittedRun, hysteresis: Table) -> Iterator[Note]:
    """The starting hysteresis is free, so it takes up what else sets a log's first rows apart."""
    off_v = abs(run.hysteresis0_v)
    if run.soc0_basis == FROM_VOLTAGE and off_v > _widest_v(hysteresis, run.soc0) + _MISMATCH_V:
        yield Note(
            f"{run.name} starts {1e3 * off_v:.0f} mV off the set's OCV, which is more than the hysteresis, "
            "as a cell that has not finished relaxing does; the fit allows for it"
        )


def _widest_v(hysteresis: Table, soc: float) -> float:
    """Over all temperatures."""
    if (points := hysteresis.axes.get("soc")) is None:
        return float(hysteresis.value.max())
    return max(float(np.interp(soc, points, row)) for row in hysteresis.value.reshape(-1, len(points)))


def _short_of_full(held_v: float, ocv: OcvCurve) -> bool:
    """Cells that are full at a low voltage, such as LFP and LTO, have an OCV that shoots up at the end."""
    return held_v < _MIN_FULL_V and held_v - float(ocv(_END_SOC)) < _STEEP_END_V


def _too_steep(data: FitData, ocv: OcvCurve) -> Iterator[Note]:
    swing_v, span = float(np.ptp(ocv.voltage_v)), float(np.ptp(data.covered))
    if swing_v >= _STEEP_SWING_V and span <= _STEEP_SPAN:
        yield Note(
            f"the OCV moves by {swing_v:.2f} V over only {span:.0%} of the capacity of {data.capacity_ah:g} "
            "Ah; check the capacity, and the unit of the current",
            Concern.WRONG_SET,
            swing_v,
        )


def _ocv_overshoot(data: FitData, ocv: OcvCurve) -> Iterator[Note]:
    measured_v = np.concatenate([record.log._voltage("fit a model") for record in data.records])
    beyond_v = max(np.nanmin(measured_v) - ocv.voltage_v[0], ocv.voltage_v[-1] - np.nanmax(measured_v))
    cause = (
        f"the fitted OCV reaches {beyond_v:.2f} V beyond any measured voltage, because too few steps of "
        "the current tell it from the resistance"
    )
    remedy = "add a log with pulses or rests"
    if beyond_v > _IMPOSSIBLE_V:
        raise InputError(cause, source=data.names, remedy=remedy)
    if beyond_v > _DOUBTFUL_V:
        yield Note(f"{cause}; {remedy}", Concern.WRONG_SET, beyond_v, PULSE_TEST)
