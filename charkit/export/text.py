"""Users' text and our numbers, made safe for the files that they go into."""

import json
import re
import unicodedata
from typing import Any

_WIDTH = 100


def compact_json(value: Any, indent: str = "") -> str:
    """Indented, but with each row of numbers and each small object on one line."""
    inner = indent + "  "
    nests = isinstance(value, list) and any(isinstance(item, list | dict | str) for item in value)
    if not nests and not isinstance(value, dict):
        return json.dumps(value, allow_nan=False)
    if isinstance(value, dict):
        ends, items = "{}", [f"{json.dumps(key)}: {compact_json(item, inner)}" for key, item in value.items()]
    else:
        ends, items = "[]", [compact_json(item, inner) for item in value]
    if sum(map(len, items)) < _WIDTH - len(inner) and not any("\n" in item for item in items):
        return ends[0] + ", ".join(items) + ends[1]
    return f"{ends[0]}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{ends[1]}"


def identifier(text: str) -> str:
    """A name that C, Python and MATLAB all take, with room for an ending."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    name = "_".join(re.findall(r"[A-Za-z0-9]+", plain))[:40].rstrip("_")
    return name if name[:1].isalpha() else f"cell_{name}".rstrip("_")
