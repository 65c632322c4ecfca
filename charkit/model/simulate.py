"""Open-loop simulation: voltage from current alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from charkit._notebook import Plottable
from charkit.errors import InputError, require_fraction
from charkit.model import circuit
from charkit.model.arrays import Bools, Floats
from charkit.model.circuit import HYSTERESIS, OCV, Cell
from charkit.model.compiled import kernel
from charkit.model.coulomb_count import count_charge, uncounted_gaps
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import FittedRun
from charkit.model.layout import pack, temperatures
from charkit.model.measured_range import find_clamped


@dataclass(frozen=True, eq=False)
class Simulation(Plottable):
    """One row per row of the log. `clamped` marks rows outside the set's range; `notes` says why."""

    time_s: Floats
    voltage_v: Floats
    soc: Floats
    clamped: Bools
    notes: tuple[str, ...]


def simulate(params: ParameterSet, log: Log, soc0: float = 1.0, *, branch0: float = 0.0) -> Simulation:
    """The voltage that the log's current causes in a cell that starts relaxed at `soc0`.

    `branch0` is where its hysteresis starts: 1 after a charge, -1 after a discharge, 0 midway.
    The log's voltage is never read. Its counter, if it has one, carries SOC across gaps.
    """
    require_fraction("soc0", soc0)
    if not -1.0 <= branch0 <= 1.0:
        raise InputError(f"branch0 is {branch0:g}, but must be from -1 (discharged) to 1 (charged)")
    half_gap = params.at(soc0, float(temperatures(params, log)[0])).get("hysteresis_v") if branch0 else None
    return simulate_from(params, log, soc0, hysteresis0_v=branch0 * half_gap.value if half_gap else 0.0)


def replay(params: ParameterSet, log: Log, run: FittedRun) -> Simulation:
    """A fitted log, as the fit saw it."""
    return simulate_from(params, log, run.soc0, run.rc0_v, run.hysteresis0_v, run.charge_gain)


def simulate_from(
    params: ParameterSet,
    log: Log,
    soc0: float,
    rc0_v: Sequence[float] = (),
    hysteresis0_v: float = 0.0,
    charge_gain: float | None = None,
) -> Simulation:
    """As `simulate`, from a state that was worked out: it may be unrelaxed, or lie outside 0 to 1.

    `charge_gain` stands in for the set's coulombic efficiency.
    """
    cell = pack(params) if charge_gain is None else pack(params)._replace(efficiency=float(charge_gain))
    count = count_charge(log)
    drive = log._dt_s, log.current_a, count.held_a, count.step_ah, temperatures(params, log)
    rc_v = np.array(rc0_v, dtype=float) if len(rc0_v) else np.zeros(params.rc_pairs)
    voltage_v, soc = np.empty(len(log)), np.empty(len(log))
    _run(cell, *drive, float(soc0), float(hysteresis0_v), rc_v, voltage_v, soc)
    clamped, notes = find_clamped(params, log, soc)
    return Simulation(log.time_s, voltage_v, soc, clamped, (*uncounted_gaps(log), *notes))


@kernel
def _run(
    cell: Cell,
    dt_s: Floats,
    current_a: Floats,
    held_a: Floats,
    step_ah: Floats,
    temperature_c: Floats,
    soc: float,
    hysteresis_v: float,
    rc_v: Floats,
    voltage_out: Floats,
    soc_out: Floats,
) -> None:
    elements = np.zeros(cell.circuit.values.shape[3])
    voltages = np.zeros(cell.voltages.values.shape[3])
    for k in range(len(dt_s)):
        change = circuit.soc_change(cell, step_ah[k])
        soc += change
        slowest_v = rc_v[-1] if cell.rc_pairs else 0.0
        circuit.read_elements(
            cell, soc, temperature_c[k], current_a[k], slowest_v, held_a[k], dt_s[k], elements
        )
        circuit.look_up(cell.voltages, soc, temperature_c[k], current_a[k], voltages)
        for j in range(cell.rc_pairs):
            decay = circuit.rc_decay(dt_s[k], elements[2 * j + 2])
            rc_v[j] = circuit.relax(rc_v[j], elements[2 * j + 1] * held_a[k], decay)
        decay = circuit.hysteresis_decay(cell.hysteresis_rate, change)
        hysteresis_v = circuit.relax(hysteresis_v, math.copysign(voltages[HYSTERESIS], change), decay)
        voltage_out[k] = voltages[OCV] + hysteresis_v + circuit.overpotential(elements[0], current_a[k], rc_v)
        soc_out[k] = soc
