"""The c format: the filters' source, their tables, and test vectors."""

from pathlib import PurePath
from typing import Any

from charkit.export.about import heading, remarks, summary
from charkit.export.c import vectors
from charkit.export.c.tables import Definitions, model_fields
from charkit.export.content import Content, Rendered
from charkit.export.text import comment_lines, filled, identifier

_METHODS = ("ekf", "dekf")


def render(content: Content, name: str) -> Rendered:
    stem, stages = PurePath(name).stem, content.stages
    about, notes, definitions = [heading(content)], [], Definitions()
    models: dict[str, list[dict[str, str]]] = {method: [] for method in _METHODS}
    for number, stage in enumerate(stages):
        about.append(f"Stage {number}: {summary(stage)}.")
        notes += [about[-1], *remarks(stage)]
        for method in _METHODS:
            estimator = vectors.estimator_of(stage, method, content.sensors)
            models[method].append(model_fields(estimator, definitions, f"stage{number}"))
    values: dict[str, Any] = {
        "stem": stem,
        "p": identifier(stem),
        "P": identifier(stem).upper(),
        "about": comment_lines(about),
        "notes": comment_lines(notes),
        "stages": len(stages),
        "most_pairs": max(stage.params.rc_pairs for stage in stages),
        "definitions": definitions.texts,
        "models": models,
        "soc0": vectors.SOC0,
        "rows": vectors.ROWS,
        "interrupted": vectors.INTERRUPTED,
        "vectors": [vectors.vectors_of(stage, content.sensors) for stage in stages],
    }
    templates = {
        name: "filter.c",
        f"{stem}.h": "filter.h",
        f"{stem}_tables.h": "tables.h",
        f"{stem}_test.c": "test.c",
    }
    return Rendered({file: filled(template, **values) for file, template in templates.items()})
