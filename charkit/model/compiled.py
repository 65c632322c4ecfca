"""numba's decorators, with our settings and with the decorated function's type kept."""

from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import typeof_impl

from charkit import _compile_notice

_F = TypeVar("_F", bound=Callable[..., object])
_ALWAYS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _F) -> _F:
    """Compile on first use and cache on disk. Division by zero follows numpy, which saves a branch."""
    try:
        return cast(_F, numba.njit(cache=True, nogil=True, **_ALWAYS)(function))
    except RuntimeError:  # there is no folder that the cache may be written to
        return cast(_F, numba.njit(nogil=True, **_ALWAYS)(function))


def part(function: _F) -> _F:
    """As `step`, for what is seldom needed: it is compiled once, and called instead of copied."""
    return cast(_F, _Inner(function))


def step(function: _F) -> _F:
    """A part of a kernel that allocates nothing.

    It is compiled without reference counting, which would otherwise cost more than the arithmetic.
    """
    return cast(_F, _Inner(function, forceinline=True))


class _Inner:
    """Compiled for kernels alone: an entry from Python would double that time. Python runs the source."""

    def __init__(self, function: Callable[..., object], **options: bool) -> None:
        update_wrapper(self, function)
        self.source = function
        self.compiled = numba.njit(_nrt=False, no_cpython_wrapper=True, **_ALWAYS, **options)(function)

    def __call__(self, *arguments: Any) -> object:
        return self.source(*arguments)


def _type_of(inner: _Inner, context: object) -> object:
    return numba.typeof(inner.compiled)


class _Watcher(event.Listener):  # type: ignore[misc]
    """numba sends this event only when it finds nothing in the cache."""

    def on_start(self, sent: Any) -> None:
        if sent.data["dispatcher"].py_func.__module__.startswith("charkit."):
            _compile_notice.begins()

    def on_end(self, sent: Any) -> None:
        pass


typeof_impl.register(_Inner)(_type_of)
event.register("numba:compile", _Watcher())
