"""Show a stored cell, run, spectrum, set or validation."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from charkit._output import check_output
from charkit.cli.commands.list_ import table_of
from charkit.cli.flags import as_flags, with_flags
from charkit.cli.options import Db, Json, option, switch
from charkit.cli.terminal import answer, wrote
from charkit.lab.results import pick, record
from charkit.report.text import TextTable

_Csv = Annotated[Path | None, Option("--output", "-o", metavar="OUT.csv", help="Also write its rows.")]
_Id = Annotated[int, Argument(metavar="ID")]


def cell(*, name: Annotated[str, Argument(metavar="NAME")], lab: Db, json: Json = False) -> None:
    """Show a cell with its runs, sets and scores."""
    from charkit.lab import records

    kinds = ("cells", "runs", "sets", "validations")
    found = dict(zip(kinds, records.rows(lab, name, *kinds), strict=True))
    data = {kind: [record(kind, row) for row in rows] for kind, rows in found.items()}
    answer(json, {"cell": data.pop("cells")[0], **data}, *map(table_of, found, found.values()))


def run(
    *,
    run_id: _Id,
    steps: bool = switch("Also list a bench run's steps, gaps and stops.", "--steps"),
    output: _Csv = None,
    lab: Db,
    json: Json = False,
) -> None:
    """Show what a stored log holds."""
    from charkit.cli import views
    from charkit.lab.records import stored_run

    check_output(output)
    run, log, events = stored_run(lab, run_id)
    if output:
        views.write_csv(output, log._columns())
    for event in events:
        event["text"] = event["text"] if event["kind"] == "step" else as_flags(event["text"])
    data = views.run_json(run, log)
    rows = [(f"{event['time_s']:.1f}", event["kind"], event["text"]) for event in events if steps]
    facts = views.runs_side_by_side([data])._replace(title=f"Run {run_id}", headers=())
    listed = TextTable("Events", ("Time / s", "Kind", "What"), rows)
    answer(json, data | {"events": events}, facts, listed, *views.note_lines(log.notes), *wrote(output))


def spectrum(*, spectrum_id: _Id, output: _Csv = None, lab: Db, json: Json = False) -> None:
    """Show an impedance spectrum's points, and the circuit that was last fitted to it."""
    from charkit.cli.views import write_csv
    from charkit.lab.records import stored_spectrum
    from charkit.report.content.circuit_tables import fit_facts, parameter_table
    from charkit.report.content.lists import spectrum_table

    check_output(output)
    found, fit = stored_spectrum(lab, spectrum_id)
    columns = {name: found[name] for name in ("frequency_hz", "real_ohm", "imaginary_ohm")}
    if output:
        write_csv(output, columns)
    points = zip(*columns.values(), strict=True)
    rows = [(f"{f:.5g}", f"{1e3 * re:.3f}", f"{1e3 * im:.3f}") for f, re, im in points if not output]
    answer(
        json,
        record("spectra", found) | columns | {"fit": fit},
        spectrum_table([found]),
        *((fit_facts(with_flags(fit)), parameter_table(fit)) if fit else ()),
        TextTable("Points", ("Frequency / Hz", "Re Z / mΩ", "Im Z / mΩ"), rows),
        *wrote(output),
    )


def set_(
    *,
    set_id: _Id,
    polynomial: int | None = option("N", "Also give the OCV as a polynomial of this degree, with σ."),
    lab: Db,
    json: Json = False,
) -> None:
    """Show a set's parameters, σ and provenance."""
    from charkit.cli.views import counted_notes, note_lines, set_json
    from charkit.lab.records import stored_set
    from charkit.report.content import provenance, set_tables

    stored, params = stored_set(lab, None, set_id)
    data, notes = set_json(stored, params), [] if stored["verdict"] else list(stored["notes"])
    shown = [*set_tables.set_tables(stored, params, as_flags), provenance.provenance(stored, params)]
    if polynomial is not None:
        curve = params.ocv_polynomial(polynomial)
        arrays = {key: getattr(curve, key).tolist() for key in ("coefficients", "sigma", "covariance")}
        facts = pick(vars(curve), ("soc_range", "rms_deviation_v", "max_deviation_v", "notes"))
        data["ocv_polynomial"] = {"powers": list(reversed(range(len(curve.coefficients))))} | arrays | facts
        shown += set_tables.polynomial_tables(curve)
        notes += curve.notes
    answer(json, data, *shown, *counted_notes(params), *note_lines(notes))


def validation(*, validation_id: _Id, lab: Db, json: Json = False) -> None:
    """Show one estimator's scores on one log, trial by trial."""
    from charkit.cli.views import note_lines
    from charkit.lab.records import stored_validation
    from charkit.report.content import scores

    found, trials = stored_validation(lab, validation_id)
    each = [{key: x for key, x in trial.items() if key not in ("validation_id", "entry")} for trial in trials]
    answer(
        json,
        record("validations", found) | {"trial_scores": each},
        scores.score_table([found], with_set=True),
        scores.trial_table(found, trials),
        scores.override_table(found["tuning"] or {}),
        scores.reference_sentence(found),
        *note_lines(found["notes"]),
    )


SUBCOMMANDS = {"cell": cell, "run": run, "spectrum": spectrum, "set": set_, "validation": validation}
