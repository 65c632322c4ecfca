"""numba's decorators, with our settings and with the decorated function's type kept."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

_F = TypeVar("_F", bound=Callable[..., object])


def kernel(function: _F) -> _F:
    """Compile on first use and cache on disk. Division by zero follows numpy, which saves a branch."""
    try:
        return cast(_F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # there is no folder that the cache may be written to
        return cast(_F, numba.njit(nogil=True, error_model="numpy")(function))


def part(function: _F) -> _F:
    """As `step`, for what is seldom needed: it is compiled once, and called instead of copied."""
    return cast(_F, numba.njit(error_model="numpy", _nrt=False)(function))


def step(function: _F) -> _F:
    """A part of a kernel that allocates nothing.

    It is compiled without reference counting, which would otherwise cost more than the arithmetic.
    """
    return cast(_F, numba.njit(error_model="numpy", forceinline=True, _nrt=False)(function))
