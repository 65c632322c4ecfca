"""The thevenin format: a Python module for NREL's simulator."""

from charkit.export import dropped_parts
from charkit.export.about import story
from charkit.export.content import Content, Rendered
from charkit.export.grids import gridded, own_temperature_c
from charkit.export.text import comment_lines, compact_json, filled
from charkit.model.packed import pack


def render(content: Content, name: str) -> Rendered:
    params = content.stages[0].params
    cell = pack(params)
    cuts = {
        "the dependence on current and direction": dropped_parts.at_current(-cell.capacity_ah),
        "the surface shift": dropped_parts.without("surface_soc_per_v"),
    }
    dropped = dropped_parts.costs(params, cuts)
    tables = {}
    for key, table in gridded(params).items():
        turned = table._replace(current_a=0.0 - table.current_a[::-1], value=table.value[:, ::-1])
        tables[key] = {field: values.tolist() for field, values in turned._asdict().items()}
    module = filled(
        "thevenin.py",
        about=comment_lines(story(content, dropped)),
        cell=ascii(content.cell),
        temperature_c=own_temperature_c(params),
        current_a=cell.capacity_ah,
        pairs=cell.rc_pairs,
        capacity_ah=cell.capacity_ah,
        efficiency=cell.coulombic_efficiency,
        hysteresis_rate=cell.hysteresis_rate,
        tables=compact_json(tables),
    )
    return Rendered({name: module}, dropped)
