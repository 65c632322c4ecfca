"""Where a set is read in order to show it."""

from charkit.model.data.conditions import SAME_TEMPERATURE_K
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.table import Value
from charkit.model.derived.pulse_resistance import pulse_resistance
from charkit.model.layout import circuit_names

# What can be compared between any two sets, whatever their elements.
RESISTANCES = ("r0_ohm", "pulse_ohm")
AGEING = ("capacity_ah", *RESISTANCES, "ocv_v")

_ROUNDING_K = 1.0  # breakpoints are rounded, so one this near to the measured range counts as measured


def read(params: ParameterSet, name: str, soc: float, **where: float) -> Value:
    """A parameter, or "pulse_ohm" for the 10 s resistance."""
    if name == "pulse_ohm":
        return pulse_resistance(params, soc, **where)
    # `params.at` would work out every other table too.
    table = params._table_at(name, params._reference() | {"soc": soc, "current_a": 0.0} | where)
    return Value(float(table.value), float(table.sigma), float(table.spread))


def points(params: ParameterSet, axis: str) -> list[float]:
    """An axis's breakpoints, if the set varies along it."""
    found = params._breakpoints(axis)
    return found if len(found) > 1 else []


def circuit_socs(params: ParameterSet) -> list[float]:
    """The SOC breakpoints of the circuit's tables; for constants, the middle of the OCV's range."""
    tables = [params.tables[name] for name in circuit_names(params.rc_pairs)]
    middle = [float(params.ocv.soc[[0, -1]].mean())]
    return next((table.axes["soc"].tolist() for table in tables if "soc" in table.axes), middle)


def middle_soc(params: ParameterSet) -> float:
    low, high = params.ocv.soc[[0, -1]].tolist()
    return 0.5 if low <= 0.5 <= high else (low + high) / 2


def temperatures(params: ParameterSet) -> list[float]:
    """The temperature breakpoints that are not extrapolated."""
    low, high = params.measured.get("temperature_c", (-float("inf"), float("inf")))
    return [x for x in points(params, "temperature_c") if low - _ROUNDING_K <= x <= high + _ROUNDING_K]


def conditions(params: ParameterSet) -> list[tuple[str, dict[str, float]]]:
    """A label and a position for each measured temperature, or else the set's own with no label."""
    return [(f"{round(x)} °C", {"temperature_c": x}) for x in temperatures(params)] or [("", {})]


def reaches(params: ParameterSet, temperature_c: float) -> bool:
    """Whether the set's tables include a temperature, or its own is the same."""
    tabled, own = points(params, "temperature_c"), params.temperature_c
    inside = bool(tabled) and tabled[0] <= temperature_c <= tabled[-1]
    return inside or (own is not None and abs(own - temperature_c) <= SAME_TEMPERATURE_K)


def own_point(params: ParameterSet) -> str:
    """Where the axes other than SOC are held by default; empty if there are none."""
    held = {
        "soh": f"SOH {100 * (params.soh or 0.0):.1f} %",
        "temperature_c": f"{params.temperature_c or 0.0:.1f} °C",
        "current_a": "zero current",
    }
    return ", ".join(text for axis, text in held.items() if points(params, axis))
