"""The peak memory of this process. It uses nothing but the standard library, and is not for Windows."""

import re
import resource
import sys
from pathlib import Path


def peak_mb() -> float:
    """Linux starts a child's `ru_maxrss` at its parent's size, so there it is read from /proc."""
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text(encoding="utf-8"))
    return int(kibibytes) * 1024 / 1e6
