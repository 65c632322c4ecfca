"""Telling the user of a command why it waits. Programs that import charkit are told nothing."""

import os
import sys

# In the environment, so that a command's workers know it too.
_STATE, _DUE, _TOLD = "_CHARKIT_COMPILING", "due", "told"


def announce() -> None:
    """From now on, once."""
    os.environ.setdefault(_STATE, _DUE)


def keep_quiet() -> None:
    os.environ[_STATE] = _TOLD


def begins() -> None:
    if os.environ.get(_STATE) == _DUE:
        keep_quiet()
        print(
            "note: compiling for this computer; the first use of a fitter or filter takes some seconds "
            "longer, and later ones do not",
            file=sys.stderr,
            flush=True,
        )
