"""A cell's stored validations, for its page."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sqlalchemy as sa

from charkit.errors import InputError
from charkit.model.data.conditions import SAME_SOH
from charkit.model.data.parameter_set import ParameterSet
from charkit.report.content.scores import count_seen, method_label, score_table, summary_table, tuning_table
from charkit.report.figures.validations import Validated, score_figures, section
from charkit.report.selection import within_budget
from charkit.report.stored.replay import Life, lives_of, replay
from charkit.report.text import Row
from charkit.store import runs, tunings, validations

# So that the page stays small enough to mail. A sample counts once for each estimator.
_MAX_LOGS, _MAX_SAMPLES = 30, 1_500_000
_DEFAULT_ERRORS = {"soc0_error": -0.2}  # which a title need not name
# A rerun whose SOC RMSE is this near to the stored one, as a share or in SOC, counts as the same run.
_SAME_RMSE_SHARE, _SAME_RMSE = 0.01, 5e-5


def chapter(
    connection: sa.Connection,
    cell: Row,
    params: Mapping[int, ParameterSet],
    row_counts: Mapping[int, int],
    notes: list[str],
    advance: Callable[[float], None],
) -> dict[str, Any] | None:
    """`params` are by set, and `row_counts` by run. `notes` grows."""
    rows = validations.list_validations(connection, cell["name"])
    tuned = tunings.list_tunings(connection, cell["name"])
    if not rows and not tuned:
        return None
    lives = lives_of(rows)
    logs = [own for life in lives for own in life if own[0]["set_id"] in params]
    sizes = [row_counts[own[0]["run_id"]] * len(own) for own in logs]
    chosen = {logs[n][0]["id"] for n in within_budget(sizes, _MAX_LOGS, _MAX_SAMPLES)}
    each: list[dict[str, Any]] = []
    for life in lives:
        if wanted := [n for n, own in enumerate(life) if own[0]["id"] in chosen]:
            advance(len(each) / len(chosen))
            try:
                each += _plotted(connection, params[life[0][0]["set_id"]], life[: wanted[-1] + 1], wanted)
            except InputError as error:
                notes.append(f"validation {life[0][0]['id']} is not plotted: {error}")
    return {
        "series": _series(lives, cell["rated_capacity_ah"]),
        "scores": score_table(rows, with_set=True)._replace(title=f"All scores ({len(rows)})"),
        "tunings": tuning_table(tuned),
        "each": each,
        "first": max(range(len(each)), key=lambda n: (each[n]["is_measured"], n), default=0),
        "limit": f"{len(each)} of the {len(logs)} logs are plotted." * (len(each) < len(logs)),
    }


def _plotted(
    connection: sa.Connection, params: ParameterSet, life: Life, wanted: Sequence[int]
) -> list[dict[str, Any]]:
    logs = [runs.load_run(connection, own[0]["run_id"]) for own in life]
    results, each = replay(params, life, logs), []
    for n in wanted:
        one, first = Validated(logs[n], results[n], life[n]), life[n][0]
        label = f"{first['file']}, with set {first['set_id']}: {', '.join(one.result.scores)}"
        label += f"; log {n + 1} of a life" * (first["life_entry"] is not None)
        notes = list(dict.fromkeys(note for row in one.rows for note in row["notes"]))
        notes += _differences(connection, one)
        own = {"label": label, "scores": score_table(one.rows), "notes": notes}
        each.append(section(one) | own | {"is_measured": not first["drive"]})
    return each


def _differences(connection: sa.Connection, one: Validated) -> list[str]:
    """Another version's filter may not do the same."""
    notes = []
    for row, (name, score) in zip(one.rows, one.result.scores.items(), strict=True):
        stored = next(iter(validations.list_trials(connection, row["id"])), row)["soc_rmse"]
        if not math.isclose(score.soc_rmse, stored, rel_tol=_SAME_RMSE_SHARE, abs_tol=_SAME_RMSE):
            notes.append(
                f"{name}: the plotted run has an SOC RMSE of {100 * score.soc_rmse:.2f} points, where "
                f"charkit {row['version']} stored {100 * stored:.2f}; validate again to make the two match"
            )
    return notes


def _series(lives: Sequence[Life], rated_ah: float) -> list[dict[str, Any]]:
    """Logs are summed up together only if the same estimators met the same errors on them."""
    groups: dict[str, list[list[Row]]] = {}
    for life in lives:
        first = life[0][0]
        if first["errors"] is not None:  # else it is older than most of the scores
            alike = [(method_label(row), row["tuning"]) for row in life[0]], first["errors"], first["trials"]
            key = repr(first["id"] if len(life) > 1 else (alike, first["drive"]))
            last = list(map(method_label, life[-1]))
            groups.setdefault(key, []).extend(own for own in life if list(map(method_label, own)) == last)
    found = []
    for logs in groups.values():
        if len(logs) < 2:
            continue
        first, summary = logs[0][0], summary_table(logs)
        is_life = bool(logs[-1][0]["life_entry"])
        if not is_life:
            logs.sort(key=lambda own: -own[0]["reference_capacity_ah"])
        sohs = [own[0]["reference_capacity_ah"] / rated_ah for own in logs]
        by_soh = max(sohs) - min(sohs) > SAME_SOH and (first["drive"] or not is_life)
        figures = score_figures(logs, sohs if by_soh else None) if by_soh or is_life else []
        found.append({"title": _title(logs, is_life), "summary": summary, "figures": figures})
    return found


def _title(logs: Sequence[Sequence[Row]], is_life: bool) -> str:
    first, sets = logs[0][0], sorted({own[0]["set_id"] for own in logs})
    seen, drive = count_seen(logs), first["drive"]
    errors = {name: x for name, x in first["errors"].items() if "error" in name and x}
    parts = [
        f"{len(logs)} simulated drives ({drive['trace']})" if drive else f"{len(logs)} logs",
        "as one life" * is_life,
        f"with set {sets[0]}" if len(sets) == 1 else f"with {len(sets)} sets",
        f"{first['trials']} trials each" * (first["trials"] > 1),
        *(f"{name} = {x:g}" for name, x in errors.items() if x != _DEFAULT_ERRORS.get(name)),
        f"{seen} seen by the set or a tuning" * bool(seen),
    ]
    return ", ".join(filter(None, parts))
