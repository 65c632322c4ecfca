"""Open-loop simulation: voltage from current alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from charkit.errors import require_fraction
from charkit.model import circuit
from charkit.model.arrays import Bools, Floats
from charkit.model.charge import count_charge, uncounted_gaps
from charkit.model.circuit import HYSTERESIS, OCV, Cell
from charkit.model.clamping import find_clamped
from charkit.model.compiled import kernel
from charkit.model.log import Log
from charkit.model.packing import pack, temperatures
from charkit.model.parameters import ParameterSet


@dataclass(frozen=True, eq=False)
class Simulation:
    """One row per row of the log. `clamped` marks rows outside the set's range; `notes` says why."""

    time_s: Floats
    voltage_v: Floats
    soc: Floats
    clamped: Bools
    notes: tuple[str, ...]


def simulate(params: ParameterSet, log: Log, soc0: float = 1.0) -> Simulation:
    """The voltage that the log's current causes in a cell that starts relaxed at `soc0`.

    The log's voltage is never read. Its counter, if it has one, carries SOC across gaps.
    """
    require_fraction("soc0", soc0)
    return simulate_from(params, log, soc0)


def simulate_from(params: ParameterSet, log: Log, soc0: float, rc0_v: Sequence[float] = ()) -> Simulation:
    """As `simulate`, from a state that was worked out: it may be unrelaxed, or lie outside 0 to 1."""
    count = count_charge(log)
    drive = log._dt_s, log.current_a, count.held_a, count.step_ah, temperatures(params, log)
    rc_v = np.array(rc0_v, dtype=float) if len(rc0_v) else np.zeros(params.rc_pairs)
    voltage_v, soc = np.empty(len(log)), np.empty(len(log))
    _run(pack(params), *drive, float(soc0), rc_v, voltage_v, soc)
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
    rc_v: Floats,
    voltage_out: Floats,
    soc_out: Floats,
) -> None:
    elements = np.zeros(cell.circuit.values.shape[3])
    voltages = np.zeros(cell.voltages.values.shape[3])
    hysteresis_v = 0.0
    for k in range(len(dt_s)):
        change = circuit.soc_change(cell, step_ah[k])
        soc += change
        circuit.look_up(cell.circuit, soc, temperature_c[k], current_a[k], elements)
        circuit.look_up(cell.voltages, soc, temperature_c[k], current_a[k], voltages)
        for j in range(cell.rc_pairs):
            decay = circuit.rc_decay(dt_s[k], elements[2 * j + 2])
            rc_v[j] = circuit.relax(rc_v[j], elements[2 * j + 1] * held_a[k], decay)
        decay = circuit.hysteresis_decay(cell.hysteresis_rate, change)
        hysteresis_v = circuit.relax(hysteresis_v, math.copysign(voltages[HYSTERESIS], change), decay)
        voltage_out[k] = voltages[OCV] + hysteresis_v + circuit.overpotential(elements[0], current_a[k], rc_v)
        soc_out[k] = soc
