"""A log with all that is known to be true of it, and that no estimator gets to see."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from charkit.errors import InputError
from charkit.estimators.estimator import require_capacity_near, require_same_kind_of_cell
from charkit.estimators.validation.reference import OF_THE_SET, Reference, find_reference, measure_capacity
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import FittedRun
from charkit.model.simulate import Simulation, simulate_from
from charkit.preprocess.sign import require_charge_positive
from charkit.preprocess.skew import find_skew
from charkit.virtual.drive_cycle.aged_cell import with_capacity
from charkit.virtual.drive_cycle.drive import Drive

_SKIP_S = 300.0  # for a wrong start to be corrected
_ANOTHER_CAPACITY = 0.15  # a load or the cold can cost less than this share
IN_THE_LOOP = "known in the loop"


@dataclass(frozen=True, eq=False)
class Case:
    """`simulation` is the open-loop run, and its `soc` the reference."""

    log: Log
    reference: Reference
    simulation: Simulation
    skip_s: float
    fitted: bool
    notes: tuple[str, ...]


def make_cases(
    params: ParameterSet,
    sources: Sequence[Log | Drive],
    soc0s: Sequence[float | None],
    capacities_ah: Sequence[float | None],
    skip_s: float | None,
    is_life: bool,
) -> list[Case]:
    """Through a life, a capacity that is not given is measured where a log allows it, and else kept."""
    cases: list[Case] = []
    last_ah, last_basis = params.capacity_ah, OF_THE_SET
    for source, soc0, given_ah in zip(sources, soc0s, capacities_ah, strict=True):
        log = source.log if isinstance(source, Drive) else source
        log._voltage("validate")
        require_charge_positive(log)
        require_same_kind_of_cell(params, log)
        if given_ah is not None:
            require_capacity_near(params, "the true capacity", given_ah, log.name)
        notes = []
        if isinstance(source, Drive):
            if soc0 is not None or given_ah is not None:
                cause = "a drive knows its own SOC and capacity"
                raise InputError(cause, source=log.name, remedy="give neither")
            reference = Reference(float(source.soc[0]), 0.0, IN_THE_LOOP, source.capacity_ah, IN_THE_LOOP)
        else:
            capacity_ah, basis = (last_ah, last_basis) if given_ah is None else (given_ah, "given")
            if is_life and given_ah is None:
                if measured_ah := measure_capacity(with_capacity(params, last_ah), log, soc0):
                    capacity_ah, basis = measured_ah, "measured from full to empty"
                elif last_basis == OF_THE_SET and cases:
                    notes.append(
                        "no log so far goes from full to empty, so the reference counts over the set's "
                        "capacity; if the cell has aged, give its true one (`capacity_ah`)"
                    )
            elif given_ah is None:
                notes += _of_another_capacity(params, log, soc0)
            found = find_reference(with_capacity(params, capacity_ah), log, soc0)
            reference = replace(found, capacity_basis=basis)
        if reference.capacity_basis not in (last_basis, OF_THE_SET):
            last_ah, last_basis = reference.capacity_ah, f"as in {log.name}"
        cases.append(_case(params, source, reference, _scored_from(log, skip_s), notes))
    return cases


def _of_another_capacity(params: ParameterSet, log: Log, soc0: float | None) -> list[str]:
    measured_ah = measure_capacity(params, log, soc0)
    if measured_ah is None or abs(measured_ah / params.capacity_ah - 1.0) < _ANOTHER_CAPACITY:
        return []
    return [
        f"the log gives {measured_ah:.3g} Ah from full to empty, but the reference counts over the set's "
        f"{params.capacity_ah:.3g} Ah; if the cell has aged, give its true capacity (`capacity_ah`)"
    ]


def _scored_from(log: Log, skip_s: float | None) -> float:
    skip_s = min(_SKIP_S, log.duration_s / 2) if skip_s is None else float(skip_s)
    if not 0.0 <= skip_s < log.duration_s:
        cause = f"it lasts {log.duration_s:g} s, so nothing is left to score after {skip_s:g} s"
        raise InputError(cause, source=log.name)
    return skip_s


def _case(
    params: ParameterSet, source: Log | Drive, reference: Reference, skip_s: float, notes: list[str]
) -> Case:
    log = source.log if isinstance(source, Drive) else source
    simulation = simulate_from(with_capacity(params, reference.capacity_ah), log, reference.soc0)
    notes = [*simulation.notes, *notes]
    if isinstance(source, Drive):
        simulation = replace(simulation, soc=np.array(source.soc))
        return Case(log, reference, simulation, skip_s, False, (*source.notes, *notes))
    if skew := find_skew(log):
        notes.append(f"{skew}, which counts as the model's error here")
    if fitted := _is_among(log, params.provenance.runs if params.provenance else ()):
        notes.append("the set was fitted to this log, so these scores say nothing of how it predicts")
    return Case(log, reference, simulation, skip_s, fitted, tuple(notes))


def _is_among(log: Log, runs: Sequence[FittedRun]) -> bool:
    source = log.source.sha256 if log.source else ""
    return any(log._digest == run.samples_sha256 or source == run.source_sha256 for run in runs)
