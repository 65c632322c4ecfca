"""What a solution changes in the data that it was fitted to, for the next round."""

from dataclasses import replace

import numpy as np

from charkit.fitting.logs.fit_data import FitData
from charkit.fitting.logs.weights import trust_in
from charkit.fitting.replay import simulate_with_errors
from charkit.fitting.residuals.voltage import VoltageBlock
from charkit.fitting.result.tables import tabulate
from charkit.fitting.solver.solution import Solution
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.table import Table
from charkit.model.elements import hysteresis

_FLAT_V = 1.0  # an OCV that stands in for the cell's, and is subtracted again


def with_trust(data: FitData, solution: Solution) -> FitData:
    """With each log weighted by how well the solution describes it."""
    if len(data.records) == 1:
        return data
    trust = trust_in(solution.problem.data, solution.folds.residuals[VoltageBlock])
    return replace(data, records=[replace(r, trust=x) for r, x in zip(data.records, trust, strict=True)])


def with_known_circuit(data: FitData, solution: Solution) -> FitData:
    """Slow tests get the voltage of the solution's R0 and RC pairs as known, and so cannot bend those."""
    if data.dynamic.all():
        return data
    fitted, old = tabulate(solution.problem, solution.theta, data), solution.problem.data
    left_out = {one.name for one in hysteresis.ELEMENT.parameters}
    tables = {name: Table(one.value, **one.axes) for name, one in fitted.items() if name not in left_out}
    own_c = float(old.levels[old.reference_level]) if len(old.levels) else None
    circuit = ParameterSet({**tables, "ocv_v": OcvCurve([0.0, 1.0], [_FLAT_V] * 2)}, temperature_c=own_c)
    records = list(data.records)
    for n in np.flatnonzero(~data.dynamic):
        record, alignment = records[n], data.alignments[n]
        errors = alignment.errors._replace(series_ohm=0.0)
        run = simulate_with_errors(circuit, record.log, errors, alignment.soc0)
        records[n] = replace(record, circuit_v=record.mean(run.voltage_v - _FLAT_V))
    return replace(data, records=records)
