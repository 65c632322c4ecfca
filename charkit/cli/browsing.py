"""`list`, `show` and `compare`: looking at what is stored."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from charkit.cli.options import Db, Json
from charkit.cli.output import check_output, write_csv
from charkit.cli.terminal import answer
from charkit.report.text import TextTable

listing = Typer(help="List stored cells, runs, spectra, sets, tunings or validations.", no_args_is_help=True)
showing = Typer(help="Show a stored cell, run, spectrum, set or validation.", no_args_is_help=True)
comparing = Typer(help="Compare stored cells, runs or sets.", no_args_is_help=True)

_OfCell = Annotated[str | None, Option("--cell", metavar="NAME", help="Only those of this cell.")]
_Csv = Annotated[Path | None, Option("--output", "-o", metavar="OUT.csv", help="Also write its rows.")]
_Id = Annotated[int, Argument(metavar="ID")]
_Ids = Annotated[list[int], Argument(metavar="ID")]
_Socs = Annotated[
    list[float] | None, Option("--soc", metavar="X", help="Where to compare. Default: 0.2, 0.5 and 0.8.")
]
_Temperature = Annotated[
    float | None, Option("--temperature", metavar="C", help="Where to compare. Default: each set's own.")
]


def _or_none(table: TextTable) -> TextTable | str:
    return table if table.rows else f"{table.title}: none."


@listing.command("cells")
def list_cells(db: Db = None, json: Json = False) -> None:
    """List the cells."""
    from charkit.cli import views
    from charkit.report import listings
    from charkit.store import cells, database

    with database.transaction(db) as connection:
        rows = cells.list_cells(connection)
    answer(
        json,
        {"cells": [views.pick(row, views.CELL_KEYS) for row in rows]},
        _or_none(listings.cell_table(rows)),
    )


@listing.command("runs")
def list_runs(cell: _OfCell = None, db: Db = None, json: Json = False) -> None:
    """List the stored logs."""
    from charkit.cli import views
    from charkit.report import listings
    from charkit.store import database, runs

    with database.transaction(db) as connection:
        rows = runs.list_runs(connection, cell)
    answer(json, {"runs": [views.run_json(row) for row in rows]}, _or_none(listings.run_table(rows)))


@listing.command("spectra")
def list_spectra(cell: _OfCell = None, db: Db = None, json: Json = False) -> None:
    """List the impedance spectra."""
    from charkit.cli import views
    from charkit.report import listings
    from charkit.store import database, spectra

    with database.transaction(db) as connection:
        rows = spectra.list_spectra(connection, cell)
    data = {"spectra": [views.pick(row, views.SPECTRUM_KEYS) for row in rows]}
    answer(json, data, _or_none(listings.spectrum_table(rows)))


@listing.command("sets")
def list_sets(cell: _OfCell = None, db: Db = None, json: Json = False) -> None:
    """List the parameter sets."""
    from charkit.cli import views
    from charkit.report import listings
    from charkit.store import cells, database, schema

    with database.transaction(db) as connection:
        rows = cells.list_briefly(connection, schema.parameter_sets, cell, views.SET_KEYS)
    answer(json, {"sets": rows}, _or_none(listings.set_table(rows)))


@listing.command("validations")
def list_validations(cell: _OfCell = None, db: Db = None, json: Json = False) -> None:
    """List the validation scores."""
    from charkit.cli import views
    from charkit.report.scores import score_table
    from charkit.store import database, validations

    with database.transaction(db) as connection:
        rows = validations.list_validations(connection, cell)
    data = {"validations": [views.pick(row, views.VALIDATION_KEYS) for row in rows]}
    answer(json, data, _or_none(score_table(rows, with_set=True)))


@listing.command("tunings")
def list_tunings(cell: _OfCell = None, db: Db = None, json: Json = False) -> None:
    """List the filters' tunings."""
    from charkit.cli import views
    from charkit.report.scores import tuning_table
    from charkit.store import database, tunings

    with database.transaction(db) as connection:
        rows = tunings.list_tunings(connection, cell)
    answer(json, {"tunings": [views.tuning_json(row) for row in rows]}, _or_none(tuning_table(rows)))


@showing.command("cell")
def show_cell(name: Annotated[str, Argument(metavar="NAME")], db: Db = None, json: Json = False) -> None:
    """Show a cell with its runs, sets and scores."""
    from charkit.cli import views
    from charkit.report import listings
    from charkit.report.scores import score_table
    from charkit.store import cells, database, runs, sets, validations

    with database.transaction(db) as connection:
        cell = cells.find_cell(connection, name)
        own_runs, own_sets = runs.list_runs(connection, name), sets.list_sets(connection, name)
        scores = validations.list_validations(connection, name)
    data = {
        "cell": views.pick(cell, views.CELL_KEYS),
        "runs": [views.run_json(row) for row in own_runs],
        "sets": [views.pick(row, views.SET_KEYS) for row in own_sets],
        "validations": [views.pick(row, views.VALIDATION_KEYS) for row in scores],
    }
    shown = listings.cell_table([cell]), listings.run_table(own_runs), listings.set_table(own_sets)
    answer(json, data, *shown, score_table(scores, with_set=True))


@showing.command("run")
def show_run(
    run_id: _Id,
    steps: Annotated[bool, Option("--steps", help="Also list a bench run's steps, gaps and stops.")] = False,
    output: _Csv = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Show what a stored log holds."""
    from charkit.cli.comparison import describe_runs
    from charkit.store import database, jobs, runs

    check_output(output, [])
    (data,), table = describe_runs(db, [run_id])
    with database.transaction(db) as connection:
        events = jobs.list_events(connection, run_id)
        if output:
            write_csv(output, runs.load_run(connection, run_id)._columns())
    rows = [(f"{event['time_s']:.1f}", event["kind"], event["text"]) for event in events if steps]
    answer(
        json,
        data | {"events": events},
        table._replace(title=f"Run {run_id}", headers=()),
        TextTable("Events", ("Time / s", "Kind", "What"), rows),
        *(f"Note: {note}" for note in data["notes"]),
        *[f"Wrote {output}."] * bool(output),
    )


@showing.command("spectrum")
def show_spectrum(spectrum_id: _Id, output: _Csv = None, db: Db = None, json: Json = False) -> None:
    """Show an impedance spectrum's points, and the circuit that was last fitted to it."""
    from charkit.cli import views
    from charkit.report import listings
    from charkit.report.circuit_tables import fit_facts, parameter_table
    from charkit.store import circuits, database, spectra

    check_output(output, [])
    with database.transaction(db) as connection:
        found = spectra.find_spectrum(connection, spectrum_id)
        fit = circuits.newest_fit(connection, spectrum_id)
    columns = views.pick(found, spectra.POINT_COLUMNS)
    if output:
        write_csv(output, columns)
    rows = [
        (f"{f:.5g}", f"{1e3 * re:.3f}", f"{1e3 * im:.3f}")
        for f, re, im in zip(*columns.values(), strict=True)
    ]
    answer(
        json,
        views.pick(found, views.SPECTRUM_KEYS) | columns | {"fit": fit},
        listings.spectrum_table([found]),
        *((fit_facts(fit), parameter_table(fit)) if fit else ()),
        f"Wrote {output}."
        if output
        else TextTable("Points", ("Frequency / Hz", "Re Z / mΩ", "Im Z / mΩ"), rows),
    )


@showing.command("set")
def show_set(
    set_id: _Id,
    polynomial: Annotated[
        int | None, Option(metavar="N", help="Also give the OCV as a polynomial of this degree, with σ.")
    ] = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Show a set's parameters, σ and provenance."""
    from charkit.cli.views import polynomial_json, set_json
    from charkit.report import tables
    from charkit.store import database, sets

    with database.transaction(db) as connection:
        stored = sets.find_set(connection, None, set_id)
        params = sets.read_set(connection, stored)
    data, notes = set_json(stored, params), list(stored["notes"])
    shown = [*tables.set_tables(stored, params), tables.provenance(stored, params)]
    if polynomial is not None:
        curve = params.ocv_polynomial(polynomial)
        data["ocv_polynomial"] = polynomial_json(curve)
        shown += tables.polynomial_tables(curve)
        notes += curve.notes
    answer(json, data, *shown, *(f"Note: {note}" for note in notes))


@showing.command("validation")
def show_validation(validation_id: _Id, db: Db = None, json: Json = False) -> None:
    """Show one estimator's scores on one log, trial by trial."""
    from charkit.cli import views
    from charkit.report import scores
    from charkit.store import database, validations

    with database.transaction(db) as connection:
        found = validations.find_validation(connection, validation_id)
        trials = validations.list_trials(connection, validation_id)
    each = [views.pick(trial, validations.TRIAL_SCORES) for trial in trials]
    answer(
        json,
        views.pick(found, views.VALIDATION_KEYS) | {"trial_scores": each},
        scores.score_table([found], with_set=True),
        scores.trial_table(found, trials),
        scores.override_table(found["tuning"] or {}),
        scores.reference_sentence(found),
        *(f"Note: {note}" for note in found["notes"]),
    )


@comparing.command("cells")
def compare_cells(
    names: Annotated[list[str], Argument(metavar="NAME")],
    soc: _Socs = None,
    temperature: _Temperature = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Compare the newest sets of cells."""
    from charkit.cli.comparison import compare_sets

    answer(json, *compare_sets(db, [(name, None) for name in names], soc, temperature))


@comparing.command("runs")
def compare_runs(run_ids: _Ids, db: Db = None, json: Json = False) -> None:
    """Show stored logs side by side."""
    from charkit.cli.comparison import describe_runs

    data, table = describe_runs(db, run_ids)
    answer(json, {"runs": data}, table)


@comparing.command("sets")
def compare_sets(
    set_ids: _Ids, soc: _Socs = None, temperature: _Temperature = None, db: Db = None, json: Json = False
) -> None:
    """Show sets side by side, with each one's difference from the first."""
    from charkit.cli.comparison import compare_sets

    answer(json, *compare_sets(db, [(None, set_id) for set_id in set_ids], soc, temperature))
