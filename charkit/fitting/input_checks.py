"""Whether logs can be fitted at all."""

import math
from itertools import combinations

import numpy as np

from charkit.errors import InputError
from charkit.fitting.constraints import Constraints
from charkit.fitting.logs.binning import Record, is_impossible
from charkit.fitting.logs.fit_data import FitData
from charkit.model.arrays import Floats
from charkit.model.data.log import Log
from charkit.model.data.ocv import OcvCurve
from charkit.model.layout import TAUS, circuit_names
from charkit.preprocess.sign import polarity, require_charge_positive

_MIN_ROWS = 20  # a few for each unknown of the plainest circuit
_MAX_IMPOSSIBLE = 0.001  # of the temperatures: so few are a sensor's dropouts, and more are a wrong unit
_SIGNIFICANT = 6.0  # standard errors; many time scales are tried, so chance must be ruled out firmly
_SOC_MARGIN = 0.4  # how far outside 0 to 1 a rated capacity can take a real cell
_MIN_SWING_V = 0.25  # even LFP's OCV moves more than this from full to empty
_MIN_SWING_SPAN = 0.005  # of SOC: no cell's OCV moves twice as far within that


def check_logs(logs: list[Log]) -> None:
    if not logs:
        raise InputError("there is no log to fit")
    for log in logs:
        voltage_v = log._voltage("fit a model")
        usable = int((~np.isnan(voltage_v) & (log._dt_s > 0)).sum())
        if usable < _MIN_ROWS:
            raise InputError(
                f"only {usable} rows have a time step and a voltage; a fit needs {_MIN_ROWS}",
                source=log.name,
            )
        if not log.current_a[log._dt_s > 0].any():
            raise InputError(
                "there is no excitation: no current flows",
                source=log.name,
                remedy="fit a log with current pulses",
            )
        require_charge_positive(log)
    if not any(map(_responds, logs)):
        raise InputError(
            "there is no excitation: nowhere does the voltage rise and fall with a change of current",
            source=", ".join(log.name for log in logs),
            remedy="fit a log with current pulses, and check the current's column and sign",
        )


def check_temperature(log: Log) -> None:
    if log.temperature_c is None:
        return
    impossible = is_impossible(log.temperature_c)
    if impossible.sum() > _MAX_IMPOSSIBLE * np.isfinite(log.temperature_c).sum():
        raise InputError(
            f"its temperature is {log.temperature_c[impossible][0]:g} °C at index {impossible.argmax()}, "
            "which no cell has",
            source=log.name,
            remedy="give it in °C, with NaN where the sensor gave none",
        )


def _responds(log: Log) -> bool:
    """Whether the voltage clearly follows the charge, or changes of current over any time scale."""
    voltage_v = log._voltage("fit a model")
    has_step = np.ptp(log.current_a) > 0.5 * np.abs(log.current_a).max()
    swings = np.nanmax(voltage_v) - np.nanmin(voltage_v) > _MIN_SWING_V
    if has_step and swings and polarity(log.time_s, log.current_a, voltage_v) > 0:
        return True
    current_a, voltage_v = log.current_a[~np.isnan(voltage_v)], voltage_v[~np.isnan(voltage_v)]
    strides = [4**power for power in range(10) if len(current_a) >= _MIN_ROWS * 4**power]
    steps = ((np.diff(current_a[::stride]), np.diff(voltage_v[::stride])) for stride in strides)
    # A voltage channel may lag by a sample.
    return any(max(_significance(a, v), _significance(a[:-1], v[1:])) >= _SIGNIFICANT for a, v in steps)


def _significance(x: Floats, y: Floats) -> float:
    if x.std() < 1e-12 or y.std() < 1e-9:
        return 0.0
    correlation = float(np.corrcoef(x, y)[0, 1])
    return correlation * float(np.sqrt(len(x) / max(1.0 - correlation**2, 1e-12)))


def check_room(data: FitData, rc_pairs: int, constraints: Constraints) -> None:
    fastest_s, slowest_s = 2.0 * data.step_s, data.tau_range_s[1]
    if rc_pairs > (most := 1 + int(math.log2(slowest_s / fastest_s))):
        raise InputError(
            f"this test shows time constants from {fastest_s:.2g} to {slowest_s:.4g} s, which leaves room "
            f"for at most {most} distinct RC pairs, not {rc_pairs}"
        )
    if conflict := find_tau_conflict(data, rc_pairs, constraints):
        raise InputError(
            f"this test shows time constants from {data.tau_range_s[0]:.2g} to {slowest_s:.4g} s, so what is "
            f"given leaves no room for {conflict[0]} to be below {conflict[1]}",
            remedy="give both, or fewer RC pairs",
        )


def find_tau_conflict(data: FitData, rc_pairs: int, constraints: Constraints) -> tuple[str, str] | None:
    """Two τ that cannot be in order, if one is held beyond the range in which the other is looked for."""
    fastest_s, slowest_s = data.tau_range_s
    for names in combinations(circuit_names(rc_pairs)[TAUS], 2):
        fast, slow = (constraints.range_of(name) for name in names)
        least_s = fast[0] or min(fastest_s, fast[1] / math.e)
        most_s = slow[1] if slow[1] < math.inf else max(slowest_s, slow[0] * math.e)
        if least_s >= most_s:
            return names
    return None


def check_range(data: FitData) -> None:
    for record, soc in zip(data.records, data.socs, strict=True):
        if soc.min() < -_SOC_MARGIN or soc.max() > 1.0 + _SOC_MARGIN:
            raise InputError(
                f"it moves {np.ptp(record.charge_ah):.4g} Ah, which takes a cell of "
                f"{data.capacity_ah:.4g} Ah from SOC {soc.max():.2f} to {soc.min():.2f}",
                source=record.log.name,
                remedy="check the capacity, the starting SOC, and the units of current and time",
            )


def check_swing(data: FitData, ocv: OcvCurve, measured: bool) -> None:
    swing_v, span = float(np.ptp(ocv.voltage_v)), float(np.ptp(ocv.soc))
    if measured and swing_v < _MIN_SWING_V:
        raise unknown_capacity(data.records, f"the OCV moves by only {1e3 * swing_v:.0f} mV")
    if swing_v > 2.0 * _MIN_SWING_V and span < _MIN_SWING_SPAN:
        raise InputError(
            f"the OCV moves by {swing_v:.2f} V over "
            f"{span * data.capacity_ah:.4g} Ah, which no cell of {data.capacity_ah:g} Ah does",
            source=data.names,
            remedy="give the capacity in Ah, not mAh",
        )


def unknown_capacity(records: list[Record], cause: str) -> InputError:
    names = ", ".join(record.log.name for record in records)
    return InputError(
        f"{cause}, too little to measure the capacity", source=names, remedy="give it (`capacity_ah`)"
    )
