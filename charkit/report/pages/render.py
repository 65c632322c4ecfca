"""One HTML page that holds all it needs, so that it can be mailed and opened offline."""

import base64
import re
import zlib
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup, escape

from charkit._version import __version__
from charkit.model.arrays import Floats
from charkit.report.figures.style import Figure

_TIME_RESOLUTION_S = 1e-4
_RESOLUTION = 1e-5  # of a line's largest value, unless it has its own


def render(template: str, **content: Any) -> str:
    from plotly.offline import get_plotlyjs  # slow to load, and a fragment does not need it

    assets = {"style": _asset("page.css"), "script": _asset("page.js"), "plotly": get_plotlyjs()}
    return _environment().get_template(template).render(**content, **assets, version=__version__)


def fragment(template: str, **content: Any) -> Markup:
    """A part of a page, whose text is escaped already."""
    return Markup(_environment().get_template(template).render(**content))


@cache
def _environment() -> jinja2.Environment:
    loader, strict = jinja2.FunctionLoader(_asset), jinja2.StrictUndefined
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=strict, trim_blocks=True)
    environment.filters["packed"] = _packed
    environment.filters["with_code"] = _with_code
    return environment


def _with_code(message: str) -> Markup:
    """Escaped, with what it has in backticks set as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(message))))


def _packed(figure: Figure) -> Figure:
    """A time series with its samples as text, which `page.js` unpacks. Other figures stay as they are."""
    if "time" not in figure:
        return figure
    data = [trace | {"y": _deflated(trace["y"], trace["meta"])} for trace in figure["data"]]
    return figure | {"data": data, "time": _deflated(figure["time"], _TIME_RESOLUTION_S)}


def _deflated(values: Floats, resolution: float) -> str:
    """Doubles deflate well once they are rounded to a power of two, with their bytes sorted by rank."""
    quantum = 2.0 ** np.floor(np.log2(resolution or _RESOLUTION * np.nanmax(np.abs(values)) or 1.0))
    rounded = (np.round(values / quantum) * quantum).astype("<f8")
    return base64.b64encode(zlib.compress(rounded.view(np.uint8).reshape(-1, 8).T.tobytes(), 4)).decode()


def _asset(name: str) -> str:
    return files("charkit.report").joinpath("templates", name).read_text(encoding="utf-8")
