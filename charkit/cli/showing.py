"""`show`: one stored thing in full."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from charkit.cli.options import Db, Json
from charkit.cli.output import check_output, write_csv
from charkit.cli.terminal import answer
from charkit.report.text import TextTable

commands = Typer(help="Show a stored cell, run, spectrum, set or validation.", no_args_is_help=True)

_Csv = Annotated[Path | None, Option("--output", "-o", metavar="OUT.csv", help="Also write its rows.")]
_Id = Annotated[int, Argument(metavar="ID")]


@commands.command("cell")
def show_cell(name: Annotated[str, Argument(metavar="NAME")], db: Db = None, json: Json = False) -> None:
    """Show a cell with its runs, sets and scores."""
    from charkit.cli import views
    from charkit.report.content import lists
    from charkit.report.content.scores import score_table
    from charkit.store import cells, runs, sets, validations
    from charkit.store.database import transactions

    with transactions.transaction(db) as connection:
        cell = cells.find_cell(connection, name)
        own_runs, own_sets = runs.list_runs(connection, name), sets.list_sets(connection, name)
        scores = validations.list_validations(connection, name)
    data = {
        "cell": views.pick(cell, views.CELL_KEYS),
        "runs": [views.run_json(row) for row in own_runs],
        "sets": [views.pick(row, views.SET_KEYS) for row in own_sets],
        "validations": [views.pick(row, views.VALIDATION_KEYS) for row in scores],
    }
    shown = lists.cell_table([cell]), lists.run_table(own_runs), lists.set_table(own_sets)
    answer(json, data, *shown, score_table(scores, with_set=True))


@commands.command("run")
def show_run(
    run_id: _Id,
    steps: Annotated[bool, Option("--steps", help="Also list a bench run's steps, gaps and stops.")] = False,
    output: _Csv = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Show what a stored log holds."""
    from charkit.cli.comparison import describe_runs
    from charkit.store import runs
    from charkit.store.database import transactions
    from charkit.store.jobs import rows as jobs

    check_output(output, [])
    (data,), table = describe_runs(db, [run_id])
    with transactions.transaction(db) as connection:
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


@commands.command("spectrum")
def show_spectrum(spectrum_id: _Id, output: _Csv = None, db: Db = None, json: Json = False) -> None:
    """Show an impedance spectrum's points, and the circuit that was last fitted to it."""
    from charkit.cli import views
    from charkit.report.content import lists
    from charkit.report.content.circuit_tables import fit_facts, parameter_table
    from charkit.store import circuits, spectra
    from charkit.store.database import transactions

    check_output(output, [])
    with transactions.transaction(db) as connection:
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
        lists.spectrum_table([found]),
        *((fit_facts(fit), parameter_table(fit)) if fit else ()),
        f"Wrote {output}."
        if output
        else TextTable("Points", ("Frequency / Hz", "Re Z / mΩ", "Im Z / mΩ"), rows),
    )


@commands.command("set")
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
    from charkit.report.content import provenance, set_tables
    from charkit.store import sets
    from charkit.store.database import transactions

    with transactions.transaction(db) as connection:
        stored = sets.find_set(connection, None, set_id)
        params = sets.read_set(connection, stored)
    data, notes = set_json(stored, params), list(stored["notes"])
    shown = [*set_tables.set_tables(stored, params), provenance.provenance(stored, params)]
    if polynomial is not None:
        curve = params.ocv_polynomial(polynomial)
        data["ocv_polynomial"] = polynomial_json(curve)
        shown += set_tables.polynomial_tables(curve)
        notes += curve.notes
    answer(json, data, *shown, *(f"Note: {note}" for note in notes))


@commands.command("validation")
def show_validation(validation_id: _Id, db: Db = None, json: Json = False) -> None:
    """Show one estimator's scores on one log, trial by trial."""
    from charkit.cli import views
    from charkit.report.content import scores
    from charkit.store import validations
    from charkit.store.database import transactions

    with transactions.transaction(db) as connection:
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
