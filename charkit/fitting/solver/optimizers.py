"""The limit on threads that all fits run under."""

from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController

from charkit.optimize.options import LEAST_SQUARES
from charkit.optimize.options import SearchOptions as Search

__all__ = ["LEAST_SQUARES", "Search", "one_thread"]


def one_thread() -> AbstractContextManager[object]:
    """The matrices are small, and threads that wait for each other cost far more than they save."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
