"""The pybamm format: parameter values for `equivalent_circuit.Thevenin`, in PyBaMM's own JSON.

PyBaMM counts discharge as positive. Its tables extrapolate, so each axis gets a flat piece at both ends.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from charkit.export import dropped_parts
from charkit.export.content import Content, Rendered, description
from charkit.export.grids import Gridded, gridded, own_temperature_c
from charkit.export.text import compact_json
from charkit.model.arrays import Floats
from charkit.model.data.conditions import KELVIN
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.elements import rc_pair
from charkit.model.packed import scalar

Node = dict[str, Any]

_HELD = ("surface shift",)  # of the optional elements
_ARGUMENTS = ("temperature_c", "current_a", "soc")
_NO_DOMAINS: Node = {"domains": {level: [] for level in ("primary", "secondary", "tertiary", "quaternary")}}
_OPERATORS = {"+": "Addition", "*": "Multiplication", "/": "Division"}
_PAD = 100.0  # times the span of an axis, as PyBaMM warns beyond it
_ISOTHERMAL_J_PER_K = 1e15  # a thermal mass that keeps the temperature constant
_CUT_OFFS = (0.3, 1.5)  # times the ends of the OCV: a cut-off ends a run without a word, so none is near


def render(content: Content, name: str) -> Rendered:
    params = content.stages[0].params
    tables, kelvin, ocv_v = gridded(params), own_temperature_c(params) + KELVIN, params.ocv.voltage_v
    dropped = dropped_parts.costs(params, _HELD)
    about = _scalar(0.0) | {"name": " ".join(description(content, dropped))}  # a value cannot be text
    values = {
        "chemistry": "ecm",
        "charkit notes": about,
        "charkit RC pairs": params.rc_pairs,
        "Cell capacity [A.h]": params.capacity_ah,
        "Nominal cell capacity [A.h]": content.rated_capacity_ah or params.capacity_ah,
        "Current function [A]": params.capacity_ah,
        "Initial SoC": 0.5,
        "Initial temperature [K]": kelvin,
        "Ambient temperature [K]": kelvin,
        "Lower voltage cut-off [V]": _CUT_OFFS[0] * float(ocv_v[0]),
        "Upper voltage cut-off [V]": _CUT_OFFS[1] * float(ocv_v[-1]),
        "Cell thermal mass [J/K]": _ISOTHERMAL_J_PER_K,
        "Jig thermal mass [J/K]": _ISOTHERMAL_J_PER_K,
        "Cell-jig heat transfer coefficient [W/K]": 10.0,
        "Jig-air heat transfer coefficient [W/K]": 10.0,
        "Entropic change [V/K]": 0.0,
        **{f"Element-{j} initial overpotential [V]": 0.0 for j in range(1, params.rc_pairs + 1)},
        "Open-circuit voltage [V]": _function("ocv", ["soc"], _ocv(tables["ocv_v"])),
        **_circuit(params, tables),
    }
    notes = []
    if params.rc_pairs != 1:  # with its default of one, PyBaMM leaves the others out in silence
        notes = [f'give PyBaMM\'s Thevenin model options={{"number of rc elements": {params.rc_pairs}}}']
    return Rendered({name: (compact_json(values) + "\n").encode()}, dropped, notes)


def _circuit(params: ParameterSet, tables: dict[str, Gridded]) -> dict[str, Node]:
    """The surface shift reads the slowest pair's voltage from the model, by the variable's name."""
    surface = soc = _parameter("soc")
    if per_v := scalar(params, "surface_soc_per_v").value:
        slowest = _variable(f"Element-{params.rc_pairs} overpotential [V]")
        surface = _binary("+", soc, _binary("*", _scalar(per_v), slowest))
    functions = {"R0 [Ohm]": _function("r0", _ARGUMENTS, _table(tables["r0_ohm"], surface))}
    for j in range(1, params.rc_pairs + 1):
        at = soc if j == params.rc_pairs else surface
        r, tau = (_table(tables[one.name], at) for one in rc_pair.ELEMENT.numbered(j).parameters)
        functions[f"R{j} [Ohm]"] = _function(f"r{j}", _ARGUMENTS, r)
        functions[f"C{j} [F]"] = _function(f"c{j}", _ARGUMENTS, _binary("/", tau, r))
    return functions


def _ocv(table: Gridded) -> Node:
    """PyBaMM hands it only the SOC, so it is read at the temperature at which the run starts."""
    temperature = table.temperature_c + KELVIN, _parameter("Initial temperature [K]")
    return _interpolant([temperature, (table.soc, _parameter("soc"))], table.value[:, 0])


def _table(table: Gridded, soc: Node) -> Node:
    """exp(Σ w·log(value)) over the temperatures, with weights w that are linear in 1 / T."""
    axes = [(0.0 - table.current_a[::-1], _parameter("current_a")), (table.soc, soc)]
    planes = [_interpolant(axes, plane[::-1]) for plane in table.value]
    if len(planes) == 1:
        return planes[0]
    inverse = _binary("/", _scalar(-1.0), _binary("+", _parameter("temperature_c"), _scalar(KELVIN)))
    along = [(-1.0 / (table.temperature_c + KELVIN), inverse)]
    terms = [
        _binary("*", _interpolant(along, unit), _applied("log", plane))
        for unit, plane in zip(np.eye(len(planes)), planes, strict=True)
    ]
    return _applied("exp", reduce(lambda total, term: _binary("+", total, term), terms))


def _interpolant(axes: Sequence[tuple[Floats, Node]], values: Floats) -> Node:
    axes, values = [axis for axis in axes if len(axis[0]) > 1], values.squeeze()
    if not axes:
        return _scalar(float(values))
    x = [[x[0] - _PAD * np.ptp(x), *x.tolist(), x[-1] + _PAD * np.ptp(x)] for x, _ in axes]
    table = {"x": x, "y": np.pad(values, 1, "edge").tolist(), "interpolator": "linear", "extrapolate": True}
    return _node("interpolant.Interpolant", "table", **table, children=[child for _, child in axes])


def _node(kind: str, name: str, **fields: Any) -> Node:
    return {"$type": f"pybamm.expression_tree.{kind}", "name": name, **fields}


def _scalar(value: float | str) -> Node:
    return _node("scalar.Scalar", str(float(value)), value=value)


def _parameter(name: str) -> Node:
    return _node("parameter.Parameter", name, **_NO_DOMAINS)


def _variable(name: str) -> Node:
    """Its children are its scale, its reference and its bounds."""
    children = [_scalar(value) for value in (1.0, 0.0, "-Infinity", "Infinity")]
    return _node("variable.Variable", name, **_NO_DOMAINS, print_name=name, children=children)


def _binary(sign: str, left: Node, right: Node) -> Node:
    return _node(f"binary_operators.{_OPERATORS[sign]}", sign, **_NO_DOMAINS, children=[left, right])


def _applied(function: str, child: Node) -> Node:
    kind = f"functions.{function.title()}"
    return _node(kind, f"function ({function})", function=function, children=[child])


def _function(name: str, arguments: Sequence[str], body: Node) -> Node:
    kind = "operations.serialise.ExpressionFunctionParameter"
    return _node(kind, name, **_NO_DOMAINS, func_name=name, func_args=list(arguments), children=[body])
