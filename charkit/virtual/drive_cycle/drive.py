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
_END_SOC = 0.1
_LONGEST_S = 200 * 3600.0
_RESERVE = 1.3  # more laps than the cell's energy allows for, so that it is sure to reach the end
_CELSIUS = (-60.0, 100.0)
_FLOOR = 2.0 / 3.0  # of the mean OCV: below this, a falling voltage draws no more current
_SETTLED_V = 1e-7
_MOST_PASSES = 100

Plant = Callable[[Log], tuple[Floats, Floats]]  # from a current to the voltage and the SOC


@dataclass(frozen=True, eq=False)
class Drive(Plottable):
    """What truly happened in the cell. `log` has no errors of sensors."""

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

    `speed` is "steady", "urban", "mixed", or times in s and speeds in m/s. The cell obeys the set, at `soh`
    and `temperature_c`, or else at its own.
    """
    if isinstance(speed, str):
        trace = bundled_trace(speed)
    elif isinstance(speed, Trace):
        trace = speed
    elif isinstance(speed, tuple | list) and len(speed) == 2:
        trace = make_trace("trace", *speed)
    else:
        raise InputError("the speed must be a trace's name, or a pair of times in s and speeds in m/s")
    if temperature_c is not None and not _CELSIUS[0] <= temperature_c <= _CELSIUS[1]:
        raise InputError(
            f"the temperature is {temperature_c:g} °C, but must be from {_CELSIUS[0]:g} to {_CELSIUS[1]:g}"
        )
    require_type("params", params, ParameterSet, "get one from charkit.fit or charkit.load_set")
    require_type("vehicle", vehicle := vehicle or Vehicle(), Vehicle, "write charkit.Vehicle(...)")
    require_fraction("soc0", soc0)
    cell, notes = aged(params, soh)
    soh = cell.soh or 1.0
    lowest, highest = cell.ocv.soc[[0, -1]]
    end_soc = max(_END_SOC, lowest)
    if soc0 <= end_soc + 0.01:
        raise InputError(f"the drive would start at SOC {soc0:g}, but ends at {end_soc:.3g}; start higher")
    if lowest > _END_SOC or highest < soc0 - 0.01:
        notes += (f"the set's OCV is known only from SOC {lowest:.0%} to {highest:.0%}",)

    def tempered(log: Log) -> Log:
        celsius = None if temperature_c is None else np.full(len(log), temperature_c)
        return Log(log.time_s, log.current_a, log.voltage_v, celsius)

    def plant(log: Log) -> tuple[Floats, Floats]:
        run = simulate(cell, tempered(log), soc0)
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
    log = tempered(log)
    log.source = Source(f"{trace.name} at SOH {100 * soh:.3g} %", log._digest, LOOP)
    settings = {"trace": trace.name, "vehicle": asdict(vehicle)}
    return Drive(log, soc, cell.capacity_ah, soh, notes, settings)


def demand_w(trace: Trace, vehicle: Vehicle, energy_wh: float) -> Floats:
    """The battery's power in each step, over as many laps as use that energy. It opens with none."""
    if trace.time_s[-1] > _LONGEST_S:
        raise InputError(f"{trace.name}: it lasts over {_LONGEST_S / 3600:g} h; check the unit of its time")
    time_s = np.arange(0.0, max(trace.time_s[-1], _STEP_S) + _STEP_S / 2, _STEP_S)
    speed = np.interp(time_s, trace.time_s, trace.speed_m_per_s)
    # At 1 m/s², back to the speed at which the next lap begins.
    joint = np.linspace(speed[-1], speed[0], int(np.ceil(abs(speed[-1] - speed[0]) / _STEP_S)) + 1)[1:]
    speed = np.r_[speed, joint]
    lap_w = vehicle._power_w(np.full(len(speed) - 1, _STEP_S), speed)
    rows = 3600.0 * energy_wh / max(-lap_w.mean() * _STEP_S, 1e-30)
    if rows * _STEP_S > _LONGEST_S:
        raise InputError(
            f"{trace.name}: the vehicle would take over {_LONGEST_S / 3600:g} h to empty its battery; "
            "check the speed's unit, or give it a smaller battery_kwh"
        )
    return np.r_[0.0, np.tile(lap_w, int(rows / len(lap_w)) + 1)]


def deliver(plant: Plant, power_w: Floats, usual_v: float, end_soc: float, name: str) -> tuple[Log, Floats]:
    """The log of a cell that gives this power until `end_soc`, and its SOC.

    The current depends on the voltage that it causes, so the whole drive is run again until that settles.
    """
    time_s, voltage_v = _STEP_S * np.arange(len(power_w)), np.full(len(power_w), usual_v)
    for _ in range(_MOST_PASSES):
        current_a, before_v = power_w / np.maximum(voltage_v, _FLOOR * usual_v), voltage_v
        voltage_v, soc = plant(Log(time_s, current_a))
        rows = int(np.argmax(np.r_[soc[:-1] <= end_soc, True])) + 1
        if np.abs(voltage_v - before_v)[:rows].max() < _SETTLED_V:
            break
    if voltage_v[:rows].min() < _FLOOR * usual_v / 2.0:
        raise InputError(
            f"{name}: at {time_s[voltage_v[:rows].argmin()]:g} s the vehicle asks for "
            f"{-power_w[voltage_v[:rows].argmin()]:.3g} W, which the cell cannot give; "
            "give the vehicle a larger battery_kwh"
        )
    return Log(time_s[:rows], current_a[:rows], voltage_v[:rows]), soc[:rows]
