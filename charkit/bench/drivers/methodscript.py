"""MethodSCRIPT's numbers and data packages."""

import math
import re
from typing import NamedTuple

OVERLOAD = 2  # a bit of a variable's status

_EXPONENTS = dict(zip("afpnum kMGTPE", range(-18, 19, 3), strict=True)) | {"i": 0}
_VARIABLE = re.compile(r"([a-z]{2})(?:([0-9A-F]{7})([afpnum kMGTPEi])| {5}nan)((?:,[0-9A-Fa-f]{2,})*)")
_ZERO = 0x8000000


class Variable(NamedTuple):
    kind: str
    value: float
    status: int | None
    range_index: int | None


def decode_package(line: str) -> list[Variable]:
    """Raises ValueError for a line that is not a whole package."""
    matches = [_VARIABLE.fullmatch(field) for field in line[1:].split(";")]
    variables = []
    for match in matches:
        if not match or line[0] != "P":
            raise ValueError(line)
        kind, digits, prefix, extras = match.groups()
        value = float(f"{int(digits, 16) - _ZERO}e{_EXPONENTS[prefix]}") if digits else math.nan
        metadata = {extra[0]: int(extra[1:], 16) for extra in extras.split(",")[1:]}
        variables.append(Variable(kind, value, metadata.get("1"), metadata.get("2")))
    return variables


def literal(value: float) -> str:
    """An integer with an SI prefix, since a script may hold no decimal point: 3.7 is 3700m."""
    if not value:
        return "0"
    exponent = max(3 * math.floor((math.log10(abs(value)) - 4) / 3), -18)
    digits = round(value / 10.0**exponent)
    while digits and digits % 1000 == 0 and exponent < 18:
        digits, exponent = digits // 1000, exponent + 3
    return f"{digits}{next(p for p, e in _EXPONENTS.items() if e == exponent)}".rstrip()
