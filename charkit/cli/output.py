"""The commands' output files."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from charkit._output import check_output, staged
from charkit.errors import InputError

if TYPE_CHECKING:
    from charkit.model.arrays import Floats

__all__ = ["check_output", "staged", "write_csv"]


def make_folder(path: Path | None, option: str) -> None:
    try:
        if path is not None:
            path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: this folder cannot be made ({error.strerror}); name another with {option}"
        ) from None


def write_csv(path: Path, columns: "Mapping[str, Floats]") -> None:
    import numpy as np

    formats = ["%.15g" if name == "time_s" else "%.9g" for name in columns]
    with staged(path) as file:
        assert file
        np.savetxt(
            file, np.column_stack(list(columns.values())), formats, ",", header=",".join(columns), comments=""
        )
