"""One HTML page that holds all it needs, so that it can be mailed and opened offline."""

from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from charkit._version import __version__


def render(template: str, **content: Any) -> str:
    assets = {"style": _asset("page.css"), "script": _asset("page.js"), "plotly": get_plotlyjs()}
    return _environment().get_template(template).render(**content, **assets, version=__version__)


def fragment(template: str, **content: Any) -> Markup:
    """A part of a page, whose text is escaped already."""
    return Markup(_environment().get_template(template).render(**content))


@cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )


def _asset(name: str) -> str:
    return files("charkit.report").joinpath("templates", name).read_text(encoding="utf-8")
