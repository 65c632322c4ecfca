"""Validating from end to end: compute first, then store and report in one transaction."""

from collections.abc import Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

from charkit.cli.jobs import worse_sensors, write_page
from charkit.cli.output import staged
from charkit.cli.subjects import Subject
from charkit.cli.terminal import progress, warn_all
from charkit.estimators.validation.trials import Progress
from charkit.estimators.validation.validate import Validation, validate
from charkit.model.data.parameter_set import ParameterSet
from charkit.report.figures.validations import Validated
from charkit.store import runs, validations
from charkit.store.cells import Row
from charkit.store.database.transactions import Location, transaction


def validate_and_store(
    subjects: Sequence[Subject],
    stored: Row,
    params: ParameterSet,
    db: Location,
    report: Path | None,
    *,
    life: int | None = None,
    stored_tunings: Mapping[str, Row] | None = None,
    **settings: Any,
) -> list[Validated]:
    """With `life`, every so many subjects in a row are one cell's life."""
    with progress() as advance:
        results: list[Validation] = []
        size, whole = life or 1, len(subjects) + 1
        for first in range(0, len(subjects), size):

            def part(stage: str, done: float, first: int = first) -> None:
                advance(stage, (first + done * size) / whole)

            results += _validate(params, subjects[first : first + size], bool(life), part, settings)
        advance("storing", len(subjects) / whole)
        with staged(report) as page, transaction(db, write=True) as connection:
            ids = [
                validations.add_validation(
                    connection,
                    stored["id"],
                    subject.save(connection, stored, runs.VALIDATION),
                    result,
                    stored_tunings or {},
                    n % life if life else None,
                )
                for n, (subject, result) in enumerate(zip(subjects, results, strict=True))
            ]
            rows = {row["id"]: row for row in validations.list_validations(connection, set_id=stored["id"])}
            done = [
                Validated(subject.log, result, [rows[n] for n in own])
                for subject, result, own in zip(subjects, results, ids, strict=True)
            ]
            write_page(page, connection, stored, params, [row for one in done for row in one.rows], done)
    for one in done:
        warn_all(one.rows[0]["notes"], one.log.name)
    return done


def _validate(
    params: ParameterSet,
    subjects: Sequence[Subject],
    is_life: bool,
    advance: Progress,
    settings: dict[str, Any],
) -> list[Validation]:
    sources, sensors, soc0, capacity_ah = zip(*subjects, strict=True)
    settings = settings | {"sensors": reduce(worse_sensors, sensors), "progress": advance}
    if is_life:
        return validate(params, sources, soc0=soc0, capacity_ah=capacity_ah, **settings)
    return [validate(params, sources[0], soc0=soc0[0], capacity_ah=capacity_ah[0], **settings)]
