"""Running a library on a file in a process of its own.

On damaged input a library may crash, loop for ever, print, or ask for more memory than there is. None
of that reaches the caller, who gets a result or a `Failure`.
"""

import faulthandler
import importlib
import io
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from charkit.errors import InputError

_T = TypeVar("_T")

# For any file, and for each byte of it. Sound files need about a tenth of either.
_SECONDS = (8.0, 5e-6)
_MEMORY = (2 * 2**30, 100)
_START_S = 120.0


class Failure(Exception):
    """The library could not read the file. The message is its own cause."""


def isolated(work: Callable[[bytes], _T], data: bytes, library: str, size: int = 0) -> _T:
    """`work(data)`, where `work` is a module's function that uses `library`. `size` is that unpacked."""
    size = max(size, len(data))
    seconds, memory = _SECONDS[0] + _SECONDS[1] * size, _MEMORY[0] + _MEMORY[1] * size
    program = f"import sys; sys.path[:] = {list(map(str, sys.path))!a}; import {__name__} as m; m._serve()"
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", program],
            input=pickle.dumps((work, data, library, seconds, memory)),
            capture_output=True,
            timeout=_START_S + seconds,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        answer = b"" if done.returncode else done.stdout
    except subprocess.TimeoutExpired:
        answer = b""
    except OSError:  # an embedded Python may have no interpreter to start
        answer = _attempt(work, data)
    if not answer:
        raise Failure("reading it crashed, or did not end")
    result, error = pickle.loads(answer)
    if error:
        raise error
    return result


def _attempt(work: Callable[[bytes], Any], data: bytes) -> bytes:
    try:
        return pickle.dumps((work(data), None))
    except (InputError, ImportError) as error:
        return pickle.dumps((None, error))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        return pickle.dumps((None, Failure(f"{type(error).__name__}: {str(error)[:80]}")))


def _serve() -> None:
    work, data, library, seconds, memory = pickle.load(sys.stdin.buffer)
    answers, sys.stdout = sys.stdout, io.StringIO()
    with suppress(ImportError):  # the work will meet it again
        importlib.import_module(library)
    _limit_memory(memory)
    faulthandler.dump_traceback_later(seconds, exit=True)
    answer = _attempt(work, data)
    faulthandler.cancel_dump_traceback_later()
    with open(answers.fileno(), "wb", closefd=False) as stream:
        stream.write(answer)


def _limit_memory(more: int) -> None:
    """Beyond what the imports have reserved. Only Linux enforces a limit."""
    if sys.platform == "linux":
        import resource
        from pathlib import Path

        with suppress(OSError, ValueError):  # a lower limit is in force
            used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (used + more, used + more))
