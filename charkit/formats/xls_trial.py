"""A trial reading of an xls file, in a process of its own.

The format has no checksum. Two damaged bytes can put a cell so far out that calamine asks for more
memory than there is, which ends the process.
"""

import io
import subprocess
import sys

_COLUMNS = 256
_MEMORY = 2**31
_TIMEOUT_S = 120


def is_safe(data: bytes) -> bool:
    """Whether calamine can be given the file. It may still refuse it."""
    command = [sys.executable, "-P", __file__]
    try:
        return not subprocess.run(command, input=data, capture_output=True, timeout=_TIMEOUT_S).returncode
    except subprocess.TimeoutExpired:
        return False
    except OSError:  # an embedded Python may have no interpreter to start
        return True


def _trial() -> int:
    try:
        from python_calamine import CalamineError, CalamineWorkbook
    except ImportError:  # the caller has a path of its own, which says nothing about the file
        return 0

    if sys.platform == "linux":
        import resource

        if resource.getrlimit(resource.RLIMIT_AS)[1] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for sheet in map(book.get_sheet_by_name, book.sheet_names):
            if sheet.end and sheet.end[1] >= _COLUMNS:
                return 1
            sheet.to_python()
    except CalamineError:
        pass
    return 0


if __name__ == "__main__":
    sys.exit(_trial())
