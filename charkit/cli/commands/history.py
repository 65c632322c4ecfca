"""`history`: a cell's check-ups over its life."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from charkit.cli import options
from charkit.cli.options import Db, Json, Keywords, argument, option, switch
from charkit.cli.terminal import answer, wrote
from charkit.report.text import number

if TYPE_CHECKING:
    from charkit.report.content.ageing import CheckupValues


def history(
    *,
    cell: options.CellName,
    paths: list[Path] | None = argument(
        "PATH", "Check-ups, oldest first. Default: only show those that are stored.", default=None
    ),
    rated: options.Rated = None,
    rc: int | None = option("N", "RC pairs; refits sets with another number. Default: one choice for all."),
    capacity: list[float] | None = option("AH", "Once per check-up. Default: measured from its logs."),
    model: options.Model,
    soc0: float | None = option("X", "The starting SOC of every log. Default: found."),
    optimizer: Annotated[str | None, options.OPTIMIZER] = None,
    seed: Annotated[int | None, options.SEED] = None,
    repeats: Annotated[int | None, options.REPEATS] = None,
    limits: options.Limits,
    combine: bool = switch("Also store one set with tables over SOH.", "--combine"),
    at_soh: float | None = option("X", "Also store the set that is interpolated to this SOH."),
    report: options.Report = None,
    reading: options.Reading,
    lab: Db,
    json: Json = False,
) -> None:
    """Fit a set to each check-up of a cell, and show its ageing.

    A file is a check-up. So is each log in a zip, and each file and sub-folder in a folder. Check-ups
    that have a set are skipped, and one that fails stops no other.
    """
    from charkit.report.content import ageing

    keywords: Keywords = {"rated_capacity_ah": rated, "capacity_ah": capacity, "rc_pairs": rc, "soc0": soc0}
    keywords |= {"optimizer": optimizer, "seed": seed, "repeats": repeats, **model, **limits, **reading}
    done = lab.history(cell, paths, combine=combine, at_soh=at_soh, report=report, **keywords)
    aged, lines = done._aged, []
    if paths or rc is not None:
        lines += [f"Check-ups: {done.fitted} fitted, {done.skipped} done before, {len(done.failed)} failed."]
    if done.set_id:
        what = "with tables over SOH, read at" if combine else "interpolated to"
        soh = number(lab.params(set_id=done.set_id).soh, ".1f", 100)
        lines += [
            f"Stored as set {done.set_id}, {what} SOH {soh} %. "
            f"--cell now means this set; that of the last check-up is --set {aged[-1].set_id}."
        ]
    data = {
        "cell": cell,
        "rated_capacity_ah": done._cell["rated_capacity_ah"],
        "soc": ageing.SOC,
        "checkups": [
            _checkup_json(one) | {"new": row["new"]} for one, row in zip(aged, done._rows, strict=True)
        ],
        "failed": [{"name": name, "cause": cause} for name, cause in done.failed],
        **{key: getattr(done, key) for key in ("fitted", "skipped", "set_id", "notes")},
    }
    answer(json, data, ageing.table(aged), ageing.facts(done._cell, aged), *lines, *wrote(report))


def _checkup_json(one: "CheckupValues") -> dict[str, Any]:
    """The values are at half charge, and at `compared_at_c` if the set has tables over temperature."""
    return {
        **{key: getattr(one, key) for key in ("name", "set_id", "soh", "rmse_v")},
        **{key: getattr(one.params, key) for key in ("capacity_ah", "temperature_c", "rc_pairs")},
        "compared_at_c": one.at.get("temperature_c"),
        "at": {name: value._asdict() for name, value in one.values.items()},
    }
