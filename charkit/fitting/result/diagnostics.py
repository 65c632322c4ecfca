"""What a fit has to tell its user: what it assumed, and where the test was too poor for the model."""

import numpy as np

from charkit.errors import InputError
from charkit.fitting.logs.fit_data import FitData
from charkit.fitting.logs.soc_alignment import FROM_VOLTAGE, FULL_CHARGE, FULLEST
from charkit.fitting.solver.solution import Solution
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.provenance import FittedRun
from charkit.model.data.table import Table

_DOUBTFUL_V, _IMPOSSIBLE_V = 0.1, 0.3  # how far the OCV may reach beyond every measured voltage
_COARSE_S = 5.0  # such sampling hides charge transfer in R0
_WIDE_HOLE = 0.15  # of SOC: wider than the usual step between pulses
_MIN_FULL_V = 4.05  # a cell that is full at a lower voltage has an OCV that shoots up at the end:
_STEEP_END_V, _END_SOC = 0.15, 0.95  # by this much from that SOC on
_STEEP_SWING_V, _STEEP_SPAN = 0.6, 0.25  # a swing of the OCV that needs more SOC than this, but for the knee
_LOW_EFFICIENCY = 0.99  # a sound lithium-ion cell has more
_POOR_FIT_V = 0.05  # several times the usual RMSE
_MISMATCH_V = 0.015  # about what an unfinished relaxation leaves
_UNLESS_FULL = "if the cell was not full there, give the starting SOC (`soc0`)"


def assumptions(data: FitData, ocv: OcvCurve, capacity_measured: bool) -> list[str]:
    low_v, high_v = ocv([0.0, 1.0])
    bases = [alignment.basis for alignment in data.alignments]
    notes = [
        f"{record.log.name} has no CC-CV charge to full, so its fullest point (OCV {high_v:.3f} V) is taken "
        f"as SOC 1; {_UNLESS_FULL}"
        for record, basis in zip(data.records, bases, strict=True)
        if basis == FULLEST
    ]
    notes += [
        f"{record.log.name}: its CC-CV charge to {held_v:.2f} V is taken as SOC 1, but looks like one to a "
        f"storage level; {_UNLESS_FULL}"
        for record, basis in zip(data.records, bases, strict=True)
        if basis == FULL_CHARGE and _short_of_full(held_v := record.voltage_v[record.full[0]], ocv)
    ]
    if capacity_measured and not data.ocv_known:
        notes.append(
            f"the capacity is the charge that the logs span, {data.capacity_ah:.4g} Ah, from an OCV of "
            f"{high_v:.3f} V to {low_v:.3f} V; give the capacity if that is not from full to empty"
        )
    notes += [
        f"{record.log.name} has no temperature, and is taken to be at "
        f"{data.levels[data.reference_level]:.0f} °C; if it is not, give it (`temperature_c`)"
        for record in data.records
        if len(data.levels) and record.temperature_c is None
    ]
    if data.efficiency is not None and data.efficiency < _LOW_EFFICIENCY:
        notes.append(
            f"a coulombic efficiency of {data.efficiency:.3f} is low for a sound cell; "
            "an offset of the current sensor looks the same"
        )
    notes += [f"{r.log.name}: {r.skew}, so the fit moved it back in line" for r in data.records if r.skew]
    return notes


def data_warnings(solution: Solution) -> list[str]:
    """Raises if the model cannot be right."""
    data = solution.problem.data
    notes = [] if data.ocv_known else [*_ocv_overshoot(data, solution.ocv), *_too_steep(data, solution.ocv)]
    if data.step_s > _COARSE_S:
        notes.append(f"the samples are {data.step_s:.0f} s apart, so R0 includes all that is faster")
    intervals = data.covered[np.argsort(data.covered[:, 0])]
    notes += [
        f"there is no data from SOC {low:.2f} to {high:.2f}; tables are only interpolated there, σ included"
        for low, high in zip(np.maximum.accumulate(intervals[:-1, 1]), intervals[1:, 0], strict=True)
        if high - low > _WIDE_HOLE
    ]
    return notes


def poor_fits(runs: tuple[FittedRun, ...]) -> list[str]:
    return [
        f"{run.name} is fitted only to {1e3 * run.rmse_v:.0f} mV RMSE, so the set does not describe it well; "
        "look at the residual in the report (`report`)"
        for run in runs
        if run.rmse_v > _POOR_FIT_V
    ]


def ocv_mismatches(runs: tuple[FittedRun, ...], hysteresis: Table | None) -> list[str]:
    """A log with another OCV than the rest gets a starting hysteresis that the cell cannot have."""
    if hysteresis is None or len(runs) < 2:
        return []
    return [
        f"{run.name} lines up with the other logs only if it starts {1e3 * abs(run.hysteresis0_v):.0f} mV "
        "off their OCV, which is more than the hysteresis; they may be of different ages or cells, and the "
        "set is then poor, so validate it beside a set of fewer logs"
        for run in runs
        if run.soc0_basis == FROM_VOLTAGE
        and abs(run.hysteresis0_v) > _widest_v(hysteresis, run.soc0) + _MISMATCH_V
    ]


def _widest_v(hysteresis: Table, soc: float) -> float:
    """Over all temperatures."""
    if (points := hysteresis.axes.get("soc")) is None:
        return float(hysteresis.value.max())
    return max(float(np.interp(soc, points, row)) for row in hysteresis.value.reshape(-1, len(points)))


def _short_of_full(held_v: float, ocv: OcvCurve) -> bool:
    """Cells that are full at a low voltage, such as LFP and LTO, have an OCV that shoots up at the end."""
    return held_v < _MIN_FULL_V and held_v - float(ocv(_END_SOC)) < _STEEP_END_V


def _too_steep(data: FitData, ocv: OcvCurve) -> list[str]:
    swing_v, span = float(np.ptp(ocv.voltage_v)), float(np.ptp(data.covered))
    if swing_v < _STEEP_SWING_V or span > _STEEP_SPAN:
        return []
    return [
        f"the OCV moves by {swing_v:.2f} V over only {span:.0%} of the capacity of {data.capacity_ah:g} Ah; "
        "check the capacity, and the unit of the current"
    ]


def _ocv_overshoot(data: FitData, ocv: OcvCurve) -> list[str]:
    measured_v = np.concatenate([record.log._voltage("fit a model") for record in data.records])
    beyond_v = max(np.nanmin(measured_v) - ocv.voltage_v[0], ocv.voltage_v[-1] - np.nanmax(measured_v))
    cause = (
        f"the fitted OCV reaches {beyond_v:.2f} V beyond any measured voltage, because too few steps of "
        "the current tell it from the resistance"
    )
    remedy = "add a log with pulses or rests"
    if beyond_v > _IMPOSSIBLE_V:
        raise InputError(cause, source=data.names, remedy=remedy)
    return [f"{cause}; {remedy}"] if beyond_v > _DOUBTFUL_V else []
