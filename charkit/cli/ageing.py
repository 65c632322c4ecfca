"""`history`: a cell's check-ups over its life."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from charkit.cli import options
from charkit.cli import settings as how
from charkit.cli.options import CellName, Columns, Db, Json, Rated, Report, Sheet, Sign, Temperature, Units
from charkit.cli.output import check_output
from charkit.cli.terminal import answer, warn_all
from charkit.errors import InputError, require_fraction, require_positive

_HIGHEST_SOH = 2.0


def history(
    cell: CellName,
    paths: Annotated[
        list[Path] | None,
        Argument(metavar="PATH", help="Check-ups, oldest first. Default: only show those that are stored."),
    ] = None,
    rated: Rated = None,
    rc: Annotated[
        int | None,
        Option(metavar="N", help="RC pairs; refits sets with another number. Default: one choice for all."),
    ] = None,
    capacity: Annotated[
        list[float] | None, Option(metavar="AH", help="Once per check-up. Default: measured from its logs.")
    ] = None,
    soc_points: how.SocPoints = None,
    soc0: Annotated[
        float | None, Option(metavar="X", help="The starting SOC of every log. Default: found.")
    ] = None,
    ocv: how.Ocv = None,
    hysteresis: how.Hysteresis = None,
    current_dependence: how.CurrentDependence = None,
    surface_shift: how.SurfaceShift = None,
    optimizer: Annotated[str | None, how.OPTIMIZER] = None,
    seed: Annotated[int | None, how.SEED] = None,
    repeats: Annotated[int | None, how.REPEATS] = None,
    bound: how.Bounds = None,
    start: how.Starts = None,
    fix: how.Fixed = None,
    combine: Annotated[bool, Option("--combine", help="Also store one set with tables over SOH.")] = False,
    at_soh: Annotated[
        float | None, Option(metavar="X", help="Also store the set that is interpolated to this SOH.")
    ] = None,
    report: Report = None,
    column: Columns = None,
    unit: Units = None,
    sign: Sign = None,
    sheet: Sheet = None,
    profile: options.Profile = None,
    temperature: Temperature = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Fit a set to each check-up of a cell, and show its ageing.

    A file is a check-up. So is each log in a zip, and each file and sub-folder in a folder. Check-ups
    that have a set are skipped, and one that fails stops no other.
    """
    from charkit.cli import histories, views
    from charkit.cli.gathering import gather
    from charkit.fitting.history import named, nothing_fitted, one_each, said_once
    from charkit.report.content import ageing
    from charkit.store.cells import check_name
    from charkit.store.database.transactions import check_writable, sqlite_file

    check_name(cell)
    _check_numbers(rated, rc, soc0, at_soh, combine)
    check_output(report, [*options.input_files(paths or []), ocv, profile, sqlite_file(db)])
    given: dict[str, Any] = {"soc_points": soc_points, "soc0": soc0, "ocv": ocv and options.read_ocv(ocv)}
    given |= {"optimizer": optimizer, "seed": seed, "repeats": repeats, **how.limits(bound, start, fix)}
    given |= {
        "hysteresis": hysteresis,
        "current_dependence": current_dependence,
        "surface_shift": surface_shift,
    }
    settings = {key: value for key, value in given.items() if value not in (None, {})}
    work, reading = histories.Work(), options.How(column, unit, sign, sheet, profile)
    if paths:
        how.check({**settings, "rc_pairs": rc})
        check_writable(db)
        temperatures = options._temperatures(temperature, len(paths))
        checkups, work.failed, work.notes = gather(paths, temperatures, **reading.settled("log"))
        if capacity:
            each = zip(checkups, one_each(capacity, len(checkups)), strict=True)
            checkups = [replace(checkup, settings={"capacity_ah": size_ah}) for checkup, size_ah in each]
        histories.fit_new(work, checkups, cell, db, rated, rc, settings)
    elif settings or capacity or temperature or reading.given():
        raise InputError(
            "the options for reading and fitting, except --rc, apply to files, and none is named"
        )
    elif rc is not None:
        histories.refit(work, cell, db, rated, rc)
    if work.failed and not work.new_ids and not work.skipped:
        raise nothing_fitted(work.failed)

    notes = [f"no set: {named(checkup, cause)}" for checkup, cause in work.failed] + said_once(work.notes)
    notes += histories.keep_latest_newest(cell, db) if work.new_ids else []
    try:
        found, aged, made = histories.conclude(cell, db, rated, combine, at_soh, report, notes)
    except InputError as error:
        if not work.new_ids:
            raise
        warn_all(notes)
        raise InputError(f"{error} (what was fitted is stored)") from None
    warn_all(notes)

    lines = []
    if paths or rc is not None:
        lines += [
            f"Check-ups: {len(work.new_ids)} fitted, {work.skipped} done before, {len(work.failed)} failed."
        ]
    if made:
        what = "with tables over SOH, read at" if combine else "interpolated to"
        lines += [
            f"Stored as set {made['id']}, {what} SOH {100 * made['soh']:.1f} %. --cell now means this set; "
            f"that of the last check-up is --set {aged[-1].set_id}."
        ]
    data = {
        "cell": cell,
        "rated_capacity_ah": found["rated_capacity_ah"],
        "soc": ageing.SOC,
        "checkups": [views.checkup_json(one) | {"new": one.set_id in work.new_ids} for one in aged],
        "fitted": len(work.new_ids),
        "skipped": work.skipped,
        "failed": [{"name": checkup.name, "cause": cause} for checkup, cause in work.failed],
        "set_id": made["id"] if made else None,
        "notes": notes,
    }
    answer(
        json,
        data,
        ageing.table(aged),
        ageing.facts(found, aged),
        *lines,
        *[f"Wrote {report}."] * bool(report),
    )


def _check_numbers(
    rated: float | None, rc: int | None, soc0: float | None, at_soh: float | None, combine: bool
) -> None:
    if rated is not None:
        require_positive("the rated capacity", rated)
    if rc is not None and rc < 0:
        raise InputError(f"the number of RC pairs is {rc}, but must be 0 or more")
    require_fraction("--soc0", soc0 or 0.0)
    if at_soh is not None and not 0.0 < at_soh < _HIGHEST_SOH:
        raise InputError(f"--at-soh is {at_soh:g}, but must be a fraction (90 % is 0.9)")
    if at_soh is not None and combine:
        raise InputError("--combine and --at-soh each store the cell's newest set; give one at a time")
