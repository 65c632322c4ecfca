"""Simulating a log as a fit saw it: repaired, from its fitted start, and with its own errors."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from charkit.fitting.logs.log_errors import LogErrors
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import FittedRun
from charkit.model.simulate import Simulation, simulate_from
from charkit.preprocess.sensor_faults import repair


def simulate_with_errors(
    params: ParameterSet,
    log: Log,
    errors: LogErrors,
    soc0: float,
    rc0_v: Sequence[float] = (),
    hysteresis0_v: float = 0.0,
    charge_gain: float | None = None,
) -> Simulation:
    true = errors.true_log(log)
    run = simulate_from(params, true, soc0, rc0_v, hysteresis0_v, charge_gain, math.exp(errors.log_capacity))
    return replace(run, voltage_v=run.voltage_v + errors.series_ohm * true.current_a)


def replay(params: ParameterSet, log: Log, run: FittedRun) -> Simulation:
    """With a row for each of the log's. Those outside the part that the run stands for are NaN."""
    parts = repair(log).parts if run.faults else [log]
    part = min(parts, key=lambda one: abs(one.time_s[0] - (run.window_s or log.time_s)[0]))
    found = {name: value for name, (value, _) in run.errors.items()}
    errors = LogErrors(
        math.log(found.get("capacity_ah", params.capacity_ah) / params.capacity_ah),
        *(found.get(name, 0.0) for name in LogErrors._fields[1:]),
    )
    gain = None if run.errors else run.charge_gain  # all that sets of charkit 0.1 have in place of an offset
    own = simulate_with_errors(params, part, errors, run.soc0, run.rc0_v, run.hysteresis0_v, gain)
    before = min(int(np.searchsorted(log.time_s, part.time_s[0])), len(log) - len(part))
    ends = before, len(log) - len(part) - before
    voltage_v, soc = (np.pad(values, ends, constant_values=np.nan) for values in (own.voltage_v, own.soc))
    clamped = np.pad(own.clamped, ends)
    return Simulation(log.time_s, voltage_v, soc, clamped, own.notes, current_a=log.current_a)
