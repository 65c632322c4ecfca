"""Validating a stored set: compute first, then store the scores and write the page together."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import TYPE_CHECKING, Any

from charkit.batch.workers import worker_pool
from charkit.estimators.tuning import Tuning
from charkit.estimators.validation.validate import Validation, chosen_methods
from charkit.estimators.validation.validate import validate as score
from charkit.lab.arguments import require_known
from charkit.lab.estimators.inputs import Case, Request, gather
from charkit.lab.estimators.tunings import choose_tunings
from charkit.lab.events import Listener, Stored
from charkit.lab.fit import worse_sensors
from charkit.lab.inputs import PathLike
from charkit.lab.lab import Lab
from charkit.lab.outputs import output_path, storing
from charkit.lab.records import stored_set
from charkit.lab.report import set_page
from charkit.lab.results import Result, nth
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors
from charkit.report.figures.validations import Validated
from charkit.store import runs, validations

if TYPE_CHECKING:
    from charkit.lab.inputs import Files


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredValidations(Result):
    """What `Lab.validate` returns. Its table has a row of scores for each estimator on each log.

    Attributes
    ----------
    set_id : int
        The set that was validated.
    results : tuple of Validation
        What `charkit.validate` gives for each log, in order.
    """

    _KIND = "validations"
    set_id: int
    results: tuple[Validation, ...] = field(repr=False)
    _each: Sequence[Validated] = field(repr=False)

    def plot(self, index: int = 0) -> Any:
        """A plotly figure of one log, by default the first."""
        return nth(self.results, index, "logs").plot()


def validate(
    lab: Lab,
    cell: str | None = None,
    files: "Files" = None,
    *,
    set_id: int | None = None,
    methods: str | Iterable[str] = "ekf",
    life: bool = False,
    sensors: Sensors | None = None,
    tuning: Tuning | Mapping[str, Any] | None = None,
    report: PathLike | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
    on_event: Listener | None = None,
    **options: Any,
) -> StoredValidations:
    """Score a cell's newest set and its estimators, on logs or in the loop, and store scores and logs.

    Parameters
    ----------
    cell : str
        The cell's name. It may be left out with `set_id`.
    files : path, Log, DataFrame, or a list of them, optional
        Logs that the set was not fitted to. The default is the bench's validation runs of its check-up.
    set_id : int, optional
        Validate this set.
    methods : str or list of str
        Estimators, such as "ekf", "dekf" or "all". "dekf:tuned" takes the set's stored tuning.
    life : bool
        Carry the estimators from each log, or each SOH of a drive, to the next.
    sensors : Sensors, optional
        What is given overrides the precision that the bench or the set states.
    tuning : Tuning or dict, optional
        Overrides of every filter's noise.
    report : str or path, optional
        Also write a page with the plots.
    workers : int or None
        Processes for Monte Carlo trials; None is one for each core. With more than one, a script needs the
        usual ``if __name__ == "__main__":``.
    scheduler : str, optional
        The address of a Dask cluster to compute on.
    **options
        `run_ids` takes stored runs. `drives` takes speed traces ("steady", "urban", "mixed" or files) to
        drive the set's cell in the loop, at each `soh` and in a `vehicle`. The others are those of
        `charkit.validate`, such as `soc0`, `capacity_ah` and `trials`, and of `charkit.read_log`.

    Returns
    -------
    StoredValidations

    Raises
    ------
    InputError
        If there is no set, or a log cannot be read or scored. Nothing is then stored.

    Examples
    --------
    >>> lab.validate("A1", "us06.csv", methods=["ekf", "dekf"]).to_frame()  # doctest: +SKIP
    """
    require_known("validate", options, Request, score)
    lab, asked = lab._for_job(on_event), Request.take_from(options, files=files)
    page = output_path(lab.db, report, asked.files, asked.drives, asked.reading.profile)
    stored, params = stored_set(lab, cell, set_id)
    chosen = chosen_methods(methods)
    tunings, stored_tunings = choose_tunings(lab.db, stored["id"], chosen, tuning)
    cases = gather(lab, asked, stored, params, sensors)
    size, whole = len(cases) // (len(asked.drives) or 1) if life else 1, len(cases) + 1
    results: list[Validation] = []
    with worker_pool(workers, scheduler, lab._events.warn) as pool:
        options |= {"methods": chosen, "tuning": tunings, "_spread": pool.map}
        for first in range(0, len(cases), size):

            def progress(stage: str, done: float, first: int = first) -> None:
                lab._events.progress(stage, (first + done * size) / whole)

            results += _score(params, cases[first : first + size], life, progress=progress, **options)
    lab._events.progress("storing", len(cases) / whole)
    with storing(lab.db, page) as (connection, write):
        each = []
        for n, (case, result) in enumerate(zip(cases, results, strict=True)):
            run_id, entry = case.save(connection, stored, runs.VALIDATION), n % size if life else None
            ids = validations.add_validation(connection, stored["id"], run_id, result, stored_tunings, entry)
            each.append(
                Validated(case.log, result, [validations.find_validation(connection, k) for k in ids])
            )
        rows = [dict(row) for one in each for row in one.rows]
        if page:
            write(page, set_page(connection, stored, params, rows, each))
    for one in each:
        lab._events.send(Stored(f"{stored['cell']}: validated on {one.log.name}", stored["id"]))
        lab._events.warn(one.rows[0]["notes"], one.log.name)
    return StoredValidations(set_id=stored["id"], results=tuple(results), _rows=rows, _each=each)


def _score(params: ParameterSet, cases: Sequence[Case], life: bool, **options: Any) -> list[Validation]:
    sources, sensors, soc0, capacity_ah = zip(*cases, strict=True)
    options["sensors"] = reduce(worse_sensors, sensors)
    if life:
        return score(params, sources, soc0=soc0, capacity_ah=capacity_ah, **options)
    return [score(params, sources[0], soc0=soc0[0], capacity_ah=capacity_ah[0], **options)]
