"""Options that several commands take together, declared once.

A group is a function whose parameters are options. A command's parameter that is annotated with
`Group(function)` stands for those options, and gets what the function makes of them.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Any


@dataclass(frozen=True)
class Group:
    function: Callable[..., Any]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it, with a parameter for each option."""

    @wraps(command)
    def flat(**values: Any) -> None:
        _call(command, values)

    options = list(_options(command))
    vars(flat)["__signature__"] = Signature(options)
    flat.__annotations__ = {one.name: one.annotation for one in options}
    return flat


def _parameters(function: Callable[..., Any]) -> Iterator[tuple[Parameter, Group | None]]:
    for one in signature(function).parameters.values():
        marks = getattr(one.annotation, "__metadata__", ())
        yield one, next((mark for mark in marks if isinstance(mark, Group)), None)


def _options(function: Callable[..., Any]) -> Iterator[Parameter]:
    for one, group in _parameters(function):
        yield from _options(group.function) if group else [one.replace(kind=Parameter.KEYWORD_ONLY)]


def _call(function: Callable[..., Any], values: dict[str, Any]) -> Any:
    declared = _parameters(function)
    own = {x.name: _call(group.function, values) if group else values[x.name] for x, group in declared}
    return function(**own)
