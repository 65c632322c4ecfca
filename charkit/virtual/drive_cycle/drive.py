"""`drive`: model in the loop, after Wassiliadis et al. 2018. A vehicle empties a set's cell at some SOH."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from charkit._notebook import Plottable
from charkit.errors import InputError, require_fraction, require_type
from charkit.model.arrays import Floats
from charkit.model.data.log import Log, Source
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.simulate import simulate
from charkit.virtual.drive_cycle.aged_cell import aged
from charkit.virtual.drive_cycle.speed_traces import Trace, bundled_trace, make_trace
from charkit.virtual.drive_cycle.vehicle import Vehicle

LOOP = "loop"  # as a source's format

_STEP_S = 1.0
_END_SOC = 0.1  # where a vehicle's range ends
_SOC_MARGIN = 0.01  # SOCs that differ by less count as the same
_MAX_DURATION_S = 200 * 3600.0  # a longer drive comes of a wrong unit
_RESERVE = 1.3  # more laps than the cell's energy allows for, so that it is sure to reach the end
_MIN_C, _MAX_C = -60.0, 100.0  # no vehicle's cell works beyond these
_FLOOR = 2.0 / 3.0  # of the mean OCV: below this, a falling voltage draws no more current
_TOLERANCE_V, _MAX_PASSES = 1e-7, 100  # of the iteration between current and voltage

Plant = Callable[[Log], tuple[Floats, Floats]]  # from a current to the voltage and the SOC


@dataclass(frozen=True, eq=False)
class Drive(Plottable):
    """The result of `drive`: the cell's true behaviour, with no sensor errors.

    Attributes
    ----------
    log : Log
        Current and voltage, in steps of 1 s.
    soc : ndarray
        The true SOC at each row of `log`, as a fraction.
    capacity_ah : float
        The cell's true capacity, in Ah.
    soh : float
        Its state of health, as a fraction.
    notes : tuple of str
        What had to be assumed, and where the cell fell short of the power.
    """

    log: Log
    soc: Floats
    capacity_ah: float
    soh: float
    notes: tuple[str, ...]
    _settings: Mapping[str, Any]


def drive(
    params: ParameterSet,
    speed: str | Trace | tuple[ArrayLike, ArrayLike] = "urban",
    soh: float | None = None,
    *,
    soc0: float = 1.0,
    vehicle: Vehicle | None = None,
    temperature_c: float | None = None,
) -> Drive:
    """Repeat a speed trace from `soc0` until the SOC reaches 10 %, in steps of 1 s.

    Parameters
    ----------
    params : ParameterSet
        The cell.
    speed : str or (array_like, array_like)
        "steady", "urban" or "mixed", or else times in s and speeds in m/s.
    soh : float, optional
        The state of health, as a fraction from 0.4 to 1.2; by default the set's own. Beyond the set's tables
        over SOH, capacity and resistances are scaled, and a note says by how much.
    soc0 : float
        The SOC at the start, as a fraction.
    vehicle : Vehicle, optional
        By default, `Vehicle()`.
    temperature_c : float, optional
        The cell's temperature, in °C; by default the set's own.

    Returns
    -------
    Drive
        The true current, voltage and SOC. `validate` takes it in place of a log.

    Raises
    ------
    InputError
        If the trace is implausible, a value is out of range, or the cell cannot give the power.

    Examples
    --------
    >>> params = charkit.load_set("A1", "lab.db")  # doctest: +SKIP
    >>> aged = charkit.drive(params, "mixed", soh=0.8)  # doctest: +SKIP
    >>> charkit.validate(params, aged)  # doctest: +SKIP
    """
    if isinstance(speed, str):
        trace = bundled_trace(speed)
    elif isinstance(speed, Trace):
        trace = speed
    elif isinstance(speed, tuple | list) and len(speed) == 2:
        trace = make_trace("trace", *speed)
    else:
        raise InputError("the speed must be a trace's name, or a pair of times in s and speeds in m/s")
    if temperature_c is not None and not _MIN_C <= temperature_c <= _MAX_C:
        raise InputError(
            f"`temperature_c` is {temperature_c:g} °C, but must be from {_MIN_C:g} to {_MAX_C:g}"
        )
    require_type("params", params, ParameterSet, "get one from charkit.fit or charkit.load_set")
    require_type("vehicle", vehicle := vehicle or Vehicle(), Vehicle, "write charkit.Vehicle(...)")
    require_fraction("soc0", soc0)
    cell, notes = aged(params, soh)
    soh = cell.soh or 1.0
    lowest, highest = cell.ocv.soc[[0, -1]]
    end_soc = max(_END_SOC, lowest)
    if soc0 <= end_soc + _SOC_MARGIN:
        cause = f"the drive would start at SOC {soc0:g}, but ends at {end_soc:.3g}"
        raise InputError(cause, remedy="start higher")
    if lowest > _END_SOC or highest < soc0 - _SOC_MARGIN:
        notes += (f"the set's OCV is known only from SOC {lowest:.0%} to {highest:.0%}",)

    def at_temperature(log: Log) -> Log:
        celsius = None if temperature_c is None else np.full(len(log), temperature_c)
        return Log(log.time_s, log.current_a, log.voltage_v, celsius)

    def plant(log: Log) -> tuple[Floats, Floats]:
        run = simulate(cell, at_temperature(log), soc0)
        return run.voltage_v, run.soc

    mean_v = float(np.mean(params.ocv(np.linspace(0.0, 1.0, 101))))
    cells = 1e3 * vehicle.battery_kwh / (mean_v * params.capacity_ah / (params.soh or 1.0))
    needed_wh = _RESERVE * (soc0 - end_soc) * cell.capacity_ah * float(cell.ocv(soc0))
    power_w = demand_w(trace, vehicle, cells * needed_wh) / cells
    log, soc = deliver(plant, power_w, mean_v, end_soc, trace.name)
    if (short := log._voltage("drive") < _FLOOR * mean_v).any():
        notes += (
            f"for {short.sum() * _STEP_S:g} s the voltage is below {_FLOOR * mean_v:.2f} V, "
            "and the vehicle gets less power than it asks for",
        )
    log = at_temperature(log)
    log.source = Source(f"{trace.name} at SOH {100 * soh:.3g} %", log._digest, LOOP)
    settings = {"trace": trace.name, "vehicle": asdict(vehicle)}
    return Drive(log, soc, cell.capacity_ah, soh, notes, settings)


def demand_w(trace: Trace, vehicle: Vehicle, energy_wh: float) -> Floats:
    """The battery's power in each step, over as many laps as use that energy. It opens with none."""
    too_long = f"over {_MAX_DURATION_S / 3600:g} h"
    if trace.time_s[-1] > _MAX_DURATION_S:
        raise InputError(f"it lasts {too_long}", source=trace.name, remedy="check the unit of its time")
    time_s = np.arange(0.0, max(trace.time_s[-1], _STEP_S) + _STEP_S / 2, _STEP_S)
    speed = np.interp(time_s, trace.time_s, trace.speed_m_per_s)
    # At 1 m/s², back to the speed at which the next lap begins.
    joint = np.linspace(speed[-1], speed[0], int(np.ceil(abs(speed[-1] - speed[0]) / _STEP_S)) + 1)[1:]
    speed = np.r_[speed, joint]
    lap_w = vehicle._power_w(np.full(len(speed) - 1, _STEP_S), speed)
    rows = 3600.0 * energy_wh / max(-lap_w.mean() * _STEP_S, 1e-30)
    if rows * _STEP_S > _MAX_DURATION_S:
        cause = f"the vehicle would take {too_long} to empty its battery"
        remedy = "check the speed's unit, or give it a smaller battery_kwh"
        raise InputError(cause, source=trace.name, remedy=remedy)
    return np.r_[0.0, np.tile(lap_w, int(rows / len(lap_w)) + 1)]


def deliver(plant: Plant, power_w: Floats, mean_v: float, end_soc: float, name: str) -> tuple[Log, Floats]:
    """The log of a cell that gives this power until `end_soc`, and its SOC.

    The current depends on the voltage that it causes, so the whole drive is run again until that settles.
    """
    time_s, voltage_v = _STEP_S * np.arange(len(power_w)), np.full(len(power_w), mean_v)
    for _ in range(_MAX_PASSES):
        current_a, before_v = power_w / np.maximum(voltage_v, _FLOOR * mean_v), voltage_v
        voltage_v, soc = plant(Log(time_s, current_a))
        rows = int(np.argmax(np.r_[soc[:-1] <= end_soc, True])) + 1
        if np.abs(voltage_v - before_v)[:rows].max() < _TOLERANCE_V:
            break
    if voltage_v[n := voltage_v[:rows].argmin()] < _FLOOR * mean_v / 2.0:
        cause = f"at {time_s[n]:g} s the vehicle asks for {-power_w[n]:.3g} W, which the cell cannot give"
        raise InputError(cause, source=name, remedy="give the vehicle a larger battery_kwh")
    return Log(time_s[:rows], current_a[:rows], voltage_v[:rows]), soc[:rows]
