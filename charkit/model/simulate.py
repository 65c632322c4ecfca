"""Open-loop simulation: voltage from current alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from charkit._notebook import Plottable
from charkit.errors import InputError, require_fraction, require_number, require_type
from charkit.model.arrays import Bools, Floats
from charkit.model.compiled import kernel, step
from charkit.model.coulomb_count import count_charge, uncounted_gaps
from charkit.model.data.log import Log, LogLike, as_log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.elements.capacity import soc_change
from charkit.model.elements.lag import Response, one_row
from charkit.model.layout import HYSTERESIS, OCV
from charkit.model.lookup import OperatingPoint, look_up
from charkit.model.measured_range import find_clamped
from charkit.model.packed import Cell, pack, temperatures
from charkit.model.step import Hysteresis, read_circuit, stepper


@dataclass(frozen=True, eq=False)
class Simulation(Plottable):
    """What `simulate` returns, with one row per row of the log.

    Attributes
    ----------
    time_s, current_a, voltage_v, soc : ndarray
        The log's time and current, the terminal voltage, and the SOC as a fraction.
    clamped : ndarray of bool
        The rows that lie outside the range that the set was measured on.
    notes : tuple of str
        Which range was left, and any gap in which charge may be missing.
    """

    time_s: Floats
    current_a: Floats = field(kw_only=True)
    voltage_v: Floats
    soc: Floats
    clamped: Bools
    notes: tuple[str, ...]


def simulate(params: ParameterSet, log: LogLike, soc0: float = 1.0, *, branch0: float = 0.0) -> Simulation:
    """The voltage that a log's current causes in a cell that starts relaxed.

    Parameters
    ----------
    params : ParameterSet
    log : Log or DataFrame
        The model never reads its voltage. Its counter, if it has one, carries the SOC across gaps. A frame
        is first read as by `read_log`, which judges the sign by the voltage, and drops rows with no current.
    soc0 : float
        The SOC at the first row, from 0 to 1.
    branch0 : float
        Where the hysteresis starts: 1 after a charge, -1 after a discharge, 0 midway.

    Returns
    -------
    Simulation

    Raises
    ------
    InputError
        If `soc0` or `branch0` is out of range.

    Examples
    --------
    >>> ocv = charkit.OcvCurve([0, 1], [3.0, 4.2])
    >>> params = charkit.ParameterSet({"capacity_ah": 2.0, "ocv_v": ocv, "r0_ohm": 0.05})
    >>> charkit.simulate(params, charkit.Log([0, 1800], [0, -2])).voltage_v
    array([4.2, 3.5])
    """
    require_type("params", params, ParameterSet, "get one from charkit.fit or charkit.load_set")
    log = as_log(log)
    require_fraction("soc0", soc0)
    require_number("branch0", branch0)
    if not -1.0 <= branch0 <= 1.0:
        raise InputError(f"branch0 is {branch0:g}, but must be from -1 (discharged) to 1 (charged)")
    magnitude = params._at(soc0, float(temperatures(params, log)[0])).get("hysteresis_v") if branch0 else None
    return simulate_from(params, log, soc0, hysteresis0_v=branch0 * magnitude.value if magnitude else 0.0)


def simulate_from(
    params: ParameterSet,
    log: Log,
    soc0: float,
    rc0_v: Sequence[float] = (),
    hysteresis0_v: float = 0.0,
    charge_gain: float | None = None,
    capacity_share: float = 1.0,
) -> Simulation:
    """As `simulate`, from a state that was worked out: it may be unrelaxed, or lie outside 0 to 1.

    `charge_gain` stands in for the set's coulombic efficiency, and `capacity_share` scales its capacity.
    """
    cell = pack(params)
    cell = cell._replace(capacity_ah=cell.capacity_ah * capacity_share)
    if charge_gain is not None:
        cell = cell._replace(coulombic_efficiency=float(charge_gain))
    count = count_charge(log)
    drive = log._dt_s, log.current_a, count.held_a, count.step_ah, temperatures(params, log)
    rc_v = np.array(rc0_v, dtype=float) if len(rc0_v) else np.zeros(params.rc_pairs)
    voltage_v, soc = np.empty(len(log)), np.empty(len(log))
    _run(cell, *drive, float(soc0), float(hysteresis0_v), rc_v, voltage_v, soc)
    clamped, notes = find_clamped(params, log, soc)
    notes = (*uncounted_gaps(log), *notes)
    return Simulation(log.time_s, voltage_v, soc, clamped, notes, current_a=log.current_a)


@step
def _ignore_pair(context: None, pair: int, mean: Response, end: Response) -> None:
    """A simulation needs no derivatives."""


@step
def _ignore_hysteresis(context: None, mean: Response, end: Response) -> None:
    pass


_advance = stepper(_ignore_pair, _ignore_hysteresis)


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
    circuit = np.zeros(cell.circuit.values.shape[3])
    voltages = np.zeros(cell.voltages.values.shape[3])
    for k in range(len(dt_s)):
        change = soc_change(step_ah[k], cell.capacity_ah, cell.coulombic_efficiency)
        soc += change
        row, at = (
            one_row(dt_s[k], held_a[k], change),
            OperatingPoint(cell.circuit, temperature_c[k], current_a[k]),
        )
        read_circuit(at, row, soc, cell.surface_soc_per_v, rc_v, circuit)
        look_up(cell.voltages, soc, temperature_c[k], current_a[k], voltages)
        hysteresis = Hysteresis(hysteresis_v, voltages[HYSTERESIS], cell.hysteresis_rate)
        beyond_ocv_v, hysteresis_v = _advance(None, row, current_a[k], circuit, rc_v, hysteresis)
        voltage_out[k], soc_out[k] = voltages[OCV] + beyond_ocv_v, soc
