"""The c format: the filters' source, their tables, and test vectors."""

from pathlib import PurePath

from charkit.estimators.filters import thresholds
from charkit.export.c import vectors
from charkit.export.c.tables import Definitions, model_fields, shared_constants
from charkit.export.content import Content, Rendered, fit_notes, heading, summary
from charkit.export.dropped_parts import costs
from charkit.export.text import comment_lines, filled, identifier

_METHODS = ("ekf", "dekf")
_HELD = ("hysteresis", "coulombic efficiency", "surface shift")  # the optional elements in the templates


def render(content: Content, name: str) -> Rendered:
    stem, stages = PurePath(name).stem, content.stages
    about, notes, definitions = [heading(content)], [], Definitions()
    models: dict[str, list[dict[str, str]]] = {method: [] for method in _METHODS}
    for number, stage in enumerate(stages):
        about.append(f"Stage {number}: {summary(stage)}.")
        notes += [about[-1], *fit_notes(stage)]
        for method in _METHODS:
            estimator = vectors.estimator_of(stage, method, content.sensors, thresholds.UNKNOWN_SOC_SIGMA)
            models[method].append(model_fields(estimator, definitions, f"stage{number}"))
    dropped = [one for stage in stages for one in costs(stage.params, _HELD)]
    values = shared_constants() | {
        "stem": stem,
        "p": identifier(stem),
        "P": identifier(stem).upper(),
        "about": comment_lines([*about, *(f"Dropped {one}." for one in dropped)]),
        "notes": comment_lines(notes),
        "stages": len(stages),
        "most_pairs": max(stage.params.rc_pairs for stage in stages),
        "definitions": definitions.texts,
        "models": models,
        "drive": vectors,
        "vectors": [vectors.vectors_of(stage, content.sensors) for stage in stages],
    }
    templates = {name: "filter.c", f"{stem}.h": "filter.h"}
    templates |= {f"{stem}_{part}": part for part in ("tables.h", "test.c")}
    return Rendered({file: filled(template, **values) for file, template in templates.items()}, dropped)
