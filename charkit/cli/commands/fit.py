"""`fit`: from files or stored runs to a stored set."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from charkit.cli.display import Display
from charkit.cli.flags import as_flags
from charkit.cli.groups import Group
from charkit.cli.options import CellName, Db, Json, Keywords, Layout, Model, Rated, Report, Search
from charkit.cli.terminal import answer, wrote
from charkit.errors import InputError
from charkit.lab.results import record

Capacity = Annotated[
    float | None, Option(metavar="AH", help="The charge from SOC 0 to 1. Default: measured from the logs.")
]
_Texts = list[str] | None


def _each_log(
    layout: Layout,
    temperature: Annotated[
        _Texts,
        Option(
            metavar="[NAME=]C",
            help="The cell's °C, if a file measures none: once, once per file, or by a file's name or a "
            "pattern, as in '*N15*=-15'. Default: what its name or folder tells.",
        ),
    ] = None,
    soc0: Annotated[
        _Texts,
        Option(metavar="[NAME=]X", help="The starting SOC: once, once per log, or by name. Default: found."),
    ] = None,
    role: Annotated[
        _Texts,
        Option(
            metavar="[NAME=]ROLE", help="What a log informs: ocv, dynamics or both. Default: by its kind."
        ),
    ] = None,
    weight: Annotated[_Texts, Option(metavar="[NAME=]X", help="A factor on a log's weight.")] = None,
    window: Annotated[
        _Texts,
        Option(metavar="[NAME=]FROM:TO", help="Take only these seconds of a file; an end may be empty."),
    ] = None,
    steps: Annotated[
        _Texts, Option(metavar="[NAME=]FROM:TO", help="Take only these of the cycler's steps.")
    ] = None,
) -> Keywords:
    from charkit.formats.logs.adjust import parse_window

    given = {
        "temperature_c": _values("--temperature", temperature, "a number", float),
        "soc0": _values("--soc0", soc0, "a number", float),
        "roles": _values("--role", role, "ocv, dynamics or both", str),
        "weights": _values("--weight", weight, "a number", float),
        "window_s": _values("--window", window, "FROM:TO", parse_window, by_position=False),
        "steps": _values("--steps", steps, "FROM:TO", parse_window, by_position=False),
    }
    return layout | {key: value for key, value in given.items() if value is not None}


def _values(
    option: str, texts: _Texts, form: str, parse: Callable[[str], Any], by_position: bool = True
) -> Any:
    """One value, a list by position, or a dict by name. Beside named ones, a bare value is for all others."""
    bare, named = [], {}
    for text in texts or ():
        name, equals, value = text.rpartition("=")
        try:
            parsed = parse(value)
        except ValueError:
            raise InputError(f"write {form}, or NAME= before it", source=f"{option} {text!r}") from None
        if name in named:
            raise InputError("this name is given twice", source=f"{option} {text!r}", remedy="keep one")
        if equals:
            named[name] = parsed
        else:
            bare.append(parsed)
    if bare[1:] and (named or not by_position):
        raise InputError(
            f"{option} has several values without a name", remedy="write NAME= before all but one"
        )
    if named:
        return {"*": bare[0], **named} if bare else named
    return bare[0] if len(bare) == 1 else bare or None


EachLog = Annotated[Keywords, Group(_each_log)]


def fit(
    *,
    cell: CellName,
    files: Annotated[
        list[Path] | None,
        Argument(metavar="FILE", help="Logs to fit, or a folder. Default: the cell's stored runs."),
    ] = None,
    capacity: Capacity = None,
    rc: Annotated[
        int | None, Option(metavar="N", help="RC pairs. Default: as many as predict better.")
    ] = None,
    model: Model,
    run: Annotated[
        list[int] | None, Option(metavar="ID", help="Fit this stored run; may be repeated.")
    ] = None,
    checkup: Annotated[
        int | None, Option(metavar="N", help="Fit this check-up. Default: the latest, and any without a set.")
    ] = None,
    search: Search,
    rated: Rated = None,
    report: Report = None,
    logs: EachLog,
    lab: Db,
    json: Json = False,
) -> None:
    """Fit a parameter set with σ, and store it with its logs."""
    from charkit.cli.views import counted_notes, set_json
    from charkit.lab import records
    from charkit.report.content.lists import set_table
    from charkit.report.content.set_tables import set_tables

    keywords: Keywords = {
        "capacity_ah": capacity,
        "rc_pairs": rc,
        "rated_capacity_ah": rated,
        "report": report,
    }
    keywords |= {**model, **search, **logs}
    params = lab.fit(cell, files, run_ids=run, checkup=checkup, on_event=(heard := Display()), **keywords)
    made = [records.stored_set(lab, cell, set_id)[0] for set_id in heard.set_ids]
    with_sets = made[1:] or ((run or not files) and records.is_from_bench(lab, heard.set_ids))
    answer(
        json,
        set_json(made[-1], params) | ({"sets": [record("sets", one) for one in made]} if with_sets else {}),
        *set_tables(made[-1], params, as_flags),
        *[set_table(made)._replace(title="One set for each check-up")] * (len(made) > 1),
        *counted_notes(params),
        f"Stored as set {made[-1]['id']}.",
        *wrote(report),
    )
