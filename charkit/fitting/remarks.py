"""What a fit has to tell its user: what it assumed, and where the test was too poor for the model."""

import numpy as np

from charkit.errors import InputError
from charkit.fitting.placing import FULLEST
from charkit.fitting.problem import Data
from charkit.fitting.solve import Solution
from charkit.model.charge import uncounted_gaps
from charkit.model.ocv import OcvCurve
from charkit.model.parameters import circuit_names

_DOUBTFUL_V, _IMPOSSIBLE_V = 0.1, 0.3  # how far the OCV may reach beyond every measured voltage
_COARSE_S = 5.0
_WIDE_HOLE = 0.15


def assumptions(data: Data, ocv: OcvCurve, bases: list[str], capacity_measured: bool) -> list[str]:
    low_v, high_v = ocv([0.0, 1.0])
    notes = [
        f"{record.log.name} has no CC-CV charge, so its fullest point (OCV {high_v:.3f} V) is taken as SOC 1"
        for record, basis in zip(data.records, bases, strict=True)
        if basis == FULLEST
    ]
    if capacity_measured and not data.ocv_known:
        notes.append(
            f"the capacity is the charge that the logs span, {data.capacity_ah:.4g} Ah, from an OCV of "
            f"{high_v:.3f} V to {low_v:.3f} V; give the capacity if that is not from full to empty"
        )
    return notes + [f"{r.log.name}: {note}" for r in data.records for note in uncounted_gaps(r.log)]


def doubts(solution: Solution) -> list[str]:
    """Raises if the model cannot be right."""
    data = solution.problem.data
    notes = [] if data.ocv_known else _unseparated(data, solution.ocv)
    if data.step_s > _COARSE_S:
        notes.append(f"the samples are {data.step_s:.0f} s apart, so R0 includes all that is faster")
    intervals = data.covered[np.argsort(data.covered[:, 0])]
    notes += [
        f"there is no data from SOC {low:.2f} to {high:.2f}; tables are only interpolated there, σ included"
        for low, high in zip(np.maximum.accumulate(intervals[:-1, 1]), intervals[1:, 0], strict=True)
        if high - low > _WIDE_HOLE
    ]
    names = circuit_names(solution.problem.rc_pairs)
    return notes + [
        f"{name} is at the limit of what this test resolves"
        + (f", at {at_limit.sum()} of {len(at_limit)} SOC points" if len(at_limit) > 1 else "")
        for name, at_limit in zip(names, solution.on_bound[solution.problem.columns], strict=True)
        if at_limit.any()
    ]


def _unseparated(data: Data, ocv: OcvCurve) -> list[str]:
    measured_v = np.concatenate([record.log._voltage("fit a model") for record in data.records])
    beyond_v = max(np.nanmin(measured_v) - ocv.voltage_v[0], ocv.voltage_v[-1] - np.nanmax(measured_v))
    cause = (
        f"the fitted OCV reaches {beyond_v:.2f} V beyond any measured voltage, because too few steps of "
        "the current tell it from the resistance; add a log with pulses or rests"
    )
    if beyond_v > _IMPOSSIBLE_V:
        raise InputError(f"{', '.join(record.log.name for record in data.records)}: {cause}")
    return [cause] if beyond_v > _DOUBTFUL_V else []
