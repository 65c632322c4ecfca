"""The thevenin format: a Python module for NREL's simulator."""

from charkit.export import dropped_parts
from charkit.export.content import Content, Rendered, description
from charkit.export.grids import gridded, own_temperature_c
from charkit.export.text import comment_lines, compact_json, filled
from charkit.model.data.conditions import KELVIN
from charkit.model.packed import pack

_HELD = ("hysteresis", "coulombic efficiency")  # of the optional elements


def render(content: Content, name: str) -> Rendered:
    params = content.stages[0].params
    cell = pack(params)
    at_1c = "the dependence on current and direction", dropped_parts.at_current(-cell.capacity_ah)
    dropped = dropped_parts.costs(params, _HELD, at_1c)
    tables = {}
    for key, table in gridded(params).items():
        flipped = table._replace(current_a=0.0 - table.current_a[::-1], value=table.value[:, ::-1])
        tables[key] = {field: values.tolist() for field, values in flipped._asdict().items()}
    module = filled(
        "thevenin.py",
        about=comment_lines(description(content, dropped)),
        cell=ascii(content.cell),
        temperature_c=own_temperature_c(params),
        model=cell,
        kelvin=KELVIN,
        tables=compact_json(tables),
    )
    return Rendered({name: module}, dropped)
