"""Decorators for the code that numba compiles. numba itself is imported when the first kernel is called."""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from functools import cache, cached_property, update_wrapper
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np

from charkit import _compile_notice

_F = TypeVar("_F", bound=Callable[..., object])
# Division by zero follows numpy, which saves a branch.
_ALWAYS = {"error_model": "numpy", "no_cfunc_wrapper": True}
# Reference counting would cost more than the arithmetic, and an entry from Python doubles the compile time.
_INNER = {"_nrt": False, "no_cpython_wrapper": True}


def kernel(function: _F) -> _F:
    """A loop that Python calls. It is compiled on first use, and cached on disk."""
    return cast(_F, _Kernel(function, nogil=True))


def step(function: _F) -> _F:
    """A piece of a kernel, which is copied into it and may allocate nothing. Python runs its source."""
    return cast(_F, _Compiled(function, forceinline=True, **_INNER))


def part(function: _F) -> _F:
    """As `step`, for what is seldom needed: it is compiled once, and called instead of copied."""
    return cast(_F, _Compiled(function, **_INNER))


class _Compiled:
    def __init__(self, function: Callable[..., object], **options: bool) -> None:
        update_wrapper(self, function)
        self.source, self.options = cast(FunctionType, function), _ALWAYS | options

    def __call__(self, *arguments: Any) -> object:
        return self.source(*arguments)

    def __reduce__(self) -> str:
        return self.source.__qualname__

    @cached_property
    def dispatcher(self) -> Any:
        return _numba().njit(**self.options)(self.source)


class _Kernel(_Compiled):
    def __call__(self, *arguments: Any) -> object:
        return self.dispatcher(*arguments)

    @cached_property
    def dispatcher(self) -> Any:
        """numba notices a change to the kernel's own file only, and would run a changed step from its cache.

        It names the cache's files after the function, so the name gets a hash of all that is compiled in.
        """
        source = self.source
        named = FunctionType(
            source.__code__, source.__globals__, None, source.__defaults__, source.__closure__
        )
        digest = hashlib.sha256(repr(list(_ingredients(self, (), set()))).encode()).hexdigest()
        named.__qualname__ = f"{source.__name__}_{digest[:12]}"
        try:
            return _numba().njit(cache=True, **self.options)(named)
        except RuntimeError:  # there is no folder that the cache may be written to
            return _numba().njit(**self.options)(named)


def _ingredients(value: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[object]:
    """The code, constants and tuple layouts that a value brings into a kernel that uses the `names`."""
    inner: list[object] = []
    if isinstance(value, _Compiled) and value not in seen:
        seen.add(value)
        function, names = value.source, value.source.__code__.co_names
        yield value.options
        inner += [function.__code__, function.__defaults__, *inspect.get_annotations(function).values()]
        inner += [function.__globals__.get(name) for name in names]
        inner += [cell.cell_contents for cell in function.__closure__ or ()]
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names
        inner += value.co_consts
    elif isinstance(value, ModuleType) and value.__name__.startswith("charkit."):
        inner += [vars(value).get(name) for name in names if not inspect.ismodule(vars(value).get(name))]
    elif isinstance(value, type) and hasattr(value, "_fields"):
        yield value.__module__, value.__name__, value._fields
        inner += inspect.get_annotations(value).values()
    elif isinstance(value, np.ndarray | np.generic):
        yield str(value.dtype), value.tolist()
    elif isinstance(value, int | float | complex | str | slice | np.dtype):
        yield value
    elif isinstance(value, tuple):
        inner += value
    for one in inner:
        yield from _ingredients(one, names, seen)


@cache
def _numba() -> Any:
    import numba
    from numba.core import event
    from numba.extending import typeof_impl

    class Watcher(event.Listener):  # type: ignore[misc]
        """numba sends this event only when it finds nothing in the cache."""

        def on_start(self, sent: Any) -> None:
            if sent.data["dispatcher"].py_func.__module__.startswith("charkit."):
                _compile_notice.begins()

        def on_end(self, sent: Any) -> None:
            pass

    typeof_impl.register(_Compiled)(lambda value, context: numba.typeof(value.dispatcher))
    event.register("numba:compile", Watcher())
    return numba
