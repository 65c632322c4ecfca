"""Users' text and our numbers, made safe for the files that they go into."""

import json
import re
import textwrap
import unicodedata
from collections.abc import Iterable
from typing import Any

_WIDTH = 100
_UNSAFE = re.compile(r"[^A-Za-z0-9 .,:;()+=%<>'#_-]")
_SPELLED = str.maketrans({"σ": "sigma", "τ": "tau", "Ω": "ohm", "°": "deg", "±": "+-", "−": "-", "χ": "chi"})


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


def identifier(text: str, longest: int | None = 40) -> str:
    """A name that C, Python and MATLAB all take, with room for an ending."""
    name = "_".join(re.findall(r"[A-Za-z0-9]+", _ascii(text)))[:longest].rstrip("_")
    return name if name[:1].isalpha() else f"cell_{name}".rstrip("_")


def comment_lines(paragraphs: Iterable[str]) -> list[str]:
    """Short lines of ASCII, without any character that could end a comment or carry it on."""
    plain = (_ascii(text.translate(_SPELLED)) for text in paragraphs)
    return [line for text in plain for line in textwrap.wrap(_UNSAFE.sub("_", text), _WIDTH)]


def filled(template: str, **values: Any) -> bytes:
    """Nothing is escaped here: users' text must have passed `identifier`, `comment_lines` or `ascii`."""
    import jinja2

    loader, strict = jinja2.PackageLoader("charkit.export"), jinja2.StrictUndefined
    jinja = jinja2.Environment(loader=loader, undefined=strict, trim_blocks=True, keep_trailing_newline=True)
    return jinja.get_template(f"{template}.j2").render(values).encode()


def _ascii(text: str) -> str:
    """Letters lose their accents."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(c if c.isascii() else "_" for c in letters)
