"""Refusing a job's wrong arguments before any work. A name means the same in every job."""

import os
from collections.abc import Callable, Iterator, Mapping
from difflib import get_close_matches
from functools import wraps
from inspect import Parameter, signature
from numbers import Integral, Real
from types import NoneType
from typing import Any, ParamSpec, TypeVar, get_args

from charkit.errors import InputError
from charkit.lab.inputs import ReadOptions, as_list

_P = ParamSpec("_P")
_R = TypeVar("_R")

_PATHS = ("db", "path", "target", "backup", "bench", "procedure", "report", "table", "manifest", "profile")
_KINDS: dict[str, tuple[str, Callable[[Any], bool]]] = {
    **dict.fromkeys(_PATHS, ("a path", lambda x: isinstance(x, str | os.PathLike))),
    **dict.fromkeys(("cell", "name", "scheduler"), ("text", lambda x: isinstance(x, str))),
    **dict.fromkeys(("columns", "units"), ("a dict", lambda x: isinstance(x, Mapping))),
    "drives": ("names or paths", lambda x: all(isinstance(one, str | os.PathLike) for one in as_list(x))),
    "workers": ("a whole number", lambda x: isinstance(x, Integral)),
    "at_soh": ("a number", lambda x: isinstance(x, Real)),
    "on_event": ("a function", callable),
}
# Only None means the default. An empty list is more likely a pattern or a filter that matched nothing.
_LISTS = ("files", "checkups", "run_ids", "spectrum_ids", "drives", "methods")


def checking(job: Callable[_P, _R]) -> Callable[_P, _R]:
    """The job, with its arguments checked by their names."""
    parameters = signature(job).parameters

    @wraps(job)
    def checked(*values: Any, **keywords: Any) -> Any:
        if "progress" in keywords:
            raise TypeError(f"{job.__name__}() takes no 'progress'; give 'on_event'")
        first = [_checked(one, value) for one, value in zip(parameters.values(), values, strict=False)]
        for name, value in keywords.items():
            own = parameters.get(name) or Parameter(name, Parameter.KEYWORD_ONLY, default=None)
            keywords[name] = _checked(own, value)
        values = (*first, *values[len(first) :])
        return job(*values, **keywords)

    return checked


def require_known(job: str, options: Mapping[str, Any], *takers: Callable[..., Any] | str) -> None:
    """Each keyword is one of reading, or of a function that the job passes it to, or is named here."""
    each = ([one] if isinstance(one, str) else signature(one).parameters for one in (ReadOptions, *takers))
    known = [name for names in each for name in names]
    for name in options.keys() - known:
        hint = "".join(f"; did you mean {near!r}?" for near in get_close_matches(name, known, n=1))
        raise TypeError(f"{job}() got an unexpected keyword argument {name!r}{hint}")


def _checked(parameter: Parameter, value: Any) -> Any:
    name = parameter.name
    if value is None and (parameter.default is None or NoneType in get_args(parameter.annotation)):
        return None
    if name in _LISTS and not as_list(value := list(value) if isinstance(value, Iterator) else value):
        raise InputError(f"`{name}` is empty", remedy="name at least one")
    if name in _KINDS and not _KINDS[name][1](value):
        raise InputError(f"`{name}` must be {_KINDS[name][0]}, not {type(value).__name__}")
    return value
