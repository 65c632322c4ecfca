"""Which columns hold an OCV curve."""

from collections.abc import Sequence

from charkit.errors import InputError
from charkit.formats.tabular.header_search import TableKind
from charkit.formats.tabular.headers import Header, best_matches, listed

_FORM = "an OCV table has a header such as soc,ocv_v above rows of numbers"
_SCALE = r"(in)?(pct|perc|percent|percentage|frac|fraction|pu)?"
_VOLTAGE = r"(ocv|ocp|emf|[uve]ocv?|opencircuit(voltage|potential)|(cell|rest)?(voltage|volts?|potential))"
_SIGMA = r"(1?sigma|1?σ|sd|std|stdev|stddev|standarddeviation|uncertainty)"
# Patterns for `Header.name`, best first. An empty name is a header that is only a unit.
_NAMES = {
    "σ": (f"({_VOLTAGE}|[uv])?{_SIGMA}({_VOLTAGE}|[uv])?",),
    "SOC": (f"{_SCALE}(soc|stateofcharge(soc)?|ladezustand|z){_SCALE}",),
    "DOD": (f"{_SCALE}(dod|depthofdischarge(dod)?){_SCALE}",),
    "voltage": (".*(ocv|opencircuit).*", f"{_VOLTAGE}|.*spannung|[uve]|", f".*{_VOLTAGE}.*"),
}


def choose_columns(headers: Sequence[Header]) -> dict[str, Header]:
    """By role: "voltage", "SOC" or "DOD", and perhaps "σ". Empty for two columns that are only numbered."""
    if [header.text.isdigit() for header in headers if header.text] == [True, True]:
        return {}
    roles = _find_roles(headers)
    for role, found in roles.items():
        if len(found) > 1:
            raise InputError(
                f"{listed(found)} could each be the {role}", remedy="keep one, and remove the others"
            )
    if not _is_complete(headers):
        lacking = "SOC" if "voltage" in roles else "voltage"
        raise InputError(f"there is no {lacking} column among {listed(headers)}", remedy=_FORM)
    return {role: found[0] for role, found in roles.items()}


def _find_roles(headers: Sequence[Header]) -> dict[str, list[Header]]:
    free = [h for h in headers if h.name or (h.unit and h.unit.quantity == "voltage")]
    roles = {}
    for role, patterns in _NAMES.items():
        if found := best_matches(free, patterns):
            roles[role], free = found, [header for header in free if header not in found]
    if "SOC" in roles:
        roles.pop("DOD", None)
    return roles


def _is_complete(headers: Sequence[Header]) -> bool:
    roles = _find_roles(headers)
    return "voltage" in roles and ("SOC" in roles or "DOD" in roles)


OCV_TABLE = TableKind("OCV table", _FORM, _is_complete, default_names=("1", "2"))
