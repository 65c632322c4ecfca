"""File locks that reserve an instrument, cell or database on this computer, until the process ends."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from charkit.errors import InputError


@contextmanager
def held(key: str, what: str) -> Iterator[None]:
    lock = _lock(key, 0.0)
    try:
        lock.acquire()
    except Timeout:
        remedy = "wait for it, or stop it first"
        raise InputError(f"{what} is in use by another run", remedy=remedy) from None
    except OSError as error:
        cause = f"{what} cannot be reserved: {lock.lock_file} cannot be opened ({error.strerror})"
        raise InputError(cause) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def awaited(key: str, what: str, wait_s: float) -> Iterator[None]:
    """Wait for the lock. If its file cannot be made, go on without it."""
    lock = _lock(key, wait_s)
    with suppress(OSError):
        try:
            lock.acquire()
        except Timeout:
            cause = f"another command has been writing to it for {wait_s:g} s"
            raise InputError(cause, source=what) from None
    try:
        yield
    finally:
        lock.release()


def resource_key(resource: str) -> str:
    """The same text for the many spellings of one address."""
    from pyvisa import rname

    with suppress(rname.InvalidResourceName):
        resource = str(rname.parse_resource_name(resource))
    if port := re.fullmatch(r"ASRL(/.*)::INSTR", resource):
        resource = os.path.realpath(port[1])
    resource = re.sub(r"^ASRL(COM)?", "", resource.upper().replace("::LOCALHOST::", "::127.0.0.1::"))
    return re.sub(r"^TCPIP\d+", "TCPIP", resource)


def _lock(key: str, wait_s: float) -> BaseFileLock:
    path = _folder() / f"{hashlib.sha256(key.encode(errors='replace')).hexdigest()[:32]}.lock"
    return FileLock(path, timeout=wait_s, mode=0o666, thread_local=False)


def _folder() -> Path:
    """One for all users and shells, which the usual temporary folder is not."""
    root = os.environ.get("PROGRAMDATA", "C:/ProgramData") if os.name == "nt" else "/tmp"
    folder = Path(root) / "charkit-locks"
    with suppress(OSError):
        folder.mkdir()
        folder.chmod(0o1777)
    return folder
