"""`export_set`: which format, which files, and what to tell of them."""

import keyword
import os
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from charkit._output import check_output, staged_files
from charkit.errors import InputError, require_choice, require_positive, require_type
from charkit.estimators.tuning import Tuning
from charkit.export.content import Content, Export, Rendered, Stage
from charkit.export.text import identifier
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.provenance import Sensors


class Format(NamedTuple):
    module: str  # with a `render(content, file name)`
    suffixes: tuple[str, ...]  # the main file's comes first
    filters: tuple[str, ...] = ()  # whose noise it holds
    one_file: bool = True
    holds_stages: bool = True


FORMATS = {
    "json": Format("json.write", (".json",), ("ekf",)),
    "csv": Format("targets.csv", (".csv",)),
    "mat": Format("targets.matlab", (".mat", ".m"), ("ekf",), one_file=False, holds_stages=False),
    "pybamm": Format("targets.pybamm", (".json",), holds_stages=False),
    "thevenin": Format("targets.thevenin", (".py",), holds_stages=False),
    "c": Format("c.source", (".c", ".h"), ("ekf", "dekf"), one_file=False),
}

# A cell of such a name would hide a header or a module behind its file.
_HEADERS = ("math", "float", "stdio", "stddef", "stdlib", "stdint", "features")
_TAKEN = {*_HEADERS, "thevenin", "numpy", "scipy", "charkit", *sys.stdlib_module_names, *keyword.kwlist}


def export_set(
    params: ParameterSet | Iterable[ParameterSet],
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    cell: str | None = None,
    rated_capacity_ah: float | None = None,
    sensors: Sensors | None = None,
    tuning: Tuning | None = None,
    force: bool = False,
) -> Export:
    """Write a set, or a cell's SOH stages from the oldest on, for another tool.

    Parameters
    ----------
    params : ParameterSet or list of ParameterSet
    path : str or path
        The main file, or a folder, in which the files are named after the cell.
    format : {"json", "csv", "mat", "pybamm", "thevenin", "c"}, optional
        By default the suffix tells.
    cell : str, optional
        The cell's name, for the files' names and headers.
    rated_capacity_ah : float, optional
        The capacity at SOH 1.
    sensors : Sensors, optional
        The precision that the exported filters assume.
    tuning : Tuning, optional
        Overrides of the exported filters' noise.
    force : bool
        Replace files that exist.

    Returns
    -------
    Export
        With `format`, `files`, `notes`, and `dropped`: the parts of the model that the target cannot hold,
        each with its cost in volts.

    Raises
    ------
    InputError
        If a file exists or cannot be written. No file is then written.

    Examples
    --------
    >>> charkit.export_set(params, "bms.c").files  # doctest: +SKIP
    """
    sets = list(params) if isinstance(params, Iterable) and not isinstance(params, str) else [params]
    if not sets:
        raise InputError("there is no set to export")
    for one in sets:
        require_type("params", one, ParameterSet, "get one from charkit.fit or charkit.load_set")
    if rated_capacity_ah is not None:
        require_positive("the rated capacity", rated_capacity_ah)
        rated_capacity_ah = float(rated_capacity_ah)
    require_type("sensors", sensors or Sensors(), Sensors, "write charkit.Sensors(...)")
    require_type("tuning", tuning or Tuning(), Tuning, "write charkit.Tuning(...)")
    chosen = dict.fromkeys(("ekf", "dekf"), tuning) if tuning else {}
    stages = [Stage(one, chosen=chosen) for one in sets if isinstance(one, ParameterSet)]
    content = Content(stages, None if cell in (None, "") else str(cell), rated_capacity_ah, sensors)
    return export(content, os.fspath(path), choose_format(format, os.fspath(path)), force)


def choose_format(name: str | None, path: str) -> str:
    name = name or next((n for n, one in FORMATS.items() if Path(path).suffix.lower() in one.suffixes), None)
    if name is None:
        cause = "its name tells no format"
        raise InputError(cause, source=path, remedy=f"choose one with `format`: {', '.join(FORMATS)}")
    require_choice("format", name, FORMATS)
    return name


def export(content: Content, path: str, name: str, force: bool) -> Export:
    form = FORMATS[name]
    if not form.filters and (content.sensors not in (None, Sensors()) or content.stages[0].chosen):
        raise no_filter(name)
    each = not form.holds_stages and len(content.stages) > 1
    main = _main_file(path, form, content.cell, several=each or not form.one_file)
    render = import_module(f"charkit.export.{form.module}").render
    contents = {main.name: content}
    if each:
        names = (f"{main.stem}_{label}{main.suffix}" for label in _labels(content.stages))
        contents = {n: replace(content, stages=[one]) for n, one in zip(names, content.stages, strict=True)}
    parts: list[Rendered] = [render(one, file) for file, one in contents.items()]
    files = {file: data for part in parts for file, data in part.files.items()}
    notes = [note for part in parts for note in part.notes] + _unused(content, form)
    if not form.holds_stages and (staged := next(filter(_is_over_soh, content.stages), None)):
        notes.append(f"the set has tables over SOH, and is exported as it is at SOH {staged.params.soh:.3f}")
    if not each and main.suffix in (".py", ".c") and main.stem in _TAKEN:
        notes.append(f"{main.name} has the name of a module or a header, and may hide it; rename the export")
    _write({main.parent / file: data for file, data in files.items()}, force)
    paths = tuple(main.parent / file for file in files)
    dropped = tuple(one for part in parts for one in part.dropped)
    return Export(format=name, files=paths, dropped=dropped, notes=tuple(dict.fromkeys(notes)))


def _write(files: Mapping[Path, bytes], force: bool) -> None:
    for path in filter(os.path.exists, files):
        check_output(path, force=force)
    with staged_files(files, force) as temporaries:
        for path, data in files.items():
            temporaries[path].write_bytes(data)


def no_filter(name: str) -> InputError:
    takers = ", ".join(n for n, one in FORMATS.items() if one.filters)
    return InputError(f"the {name} format holds no filter, so takes no sensors or tuning; {takers} do")


def _main_file(text: str, form: Format, cell: str | None, several: bool) -> Path:
    """In a folder, the files are named after the cell."""
    if not text or "\0" in text:
        raise InputError("the output has no name; give a file or a folder")
    path, own = Path(text), form.suffixes[0]
    suffix = path.suffix.lower()
    if not os.path.isdir(path.parent):  # noqa: PTH112, as Path.is_dir raises on a name that is too long
        raise InputError(f"the folder {path.parent} does not exist", source=path, remedy="make it first")
    is_folder = text.endswith(("/", os.sep)) or os.path.isdir(path)  # noqa: PTH112
    if not is_folder and suffix not in form.suffixes:
        if any(suffix in other.suffixes for other in FORMATS.values()):
            cause = f"{suffix} is the suffix of another format"
            raise InputError(cause, source=path, remedy=f"end the name in {own}")
        is_folder = several
    if is_folder:
        stem = identifier(cell or "cell")
        return path / f"{'cell_' * (stem.lower() in _TAKEN)}{stem}{own}"
    if not form.one_file and re.search(r"""[\x00-\x1f\x7f"'\\?\ud800-\udfff]""", path.name):
        cause = "the code has to name this file, so leave out quotes and control characters"
        raise InputError(cause, source=path)
    if suffix in form.suffixes:
        return path if suffix == own else path.with_suffix(own)
    return path.with_name(path.name + own) if own == ".py" else path  # Python imports no other


def _labels(stages: Sequence[Stage]) -> list[str]:
    """Such as 2_soh93: by age, so that stages of one SOH stay apart."""
    digits = len(str(len(stages)))
    sohs = (f"_soh{100 * stage.params.soh:.0f}" if stage.params.soh else "" for stage in stages)
    return [f"{n:0{digits}}{soh}" for n, soh in enumerate(sohs, 1)]


def _is_over_soh(stage: Stage) -> bool:
    return len(stage.params._breakpoints("soh")) > 1


def _unused(content: Content, form: Format) -> list[str]:
    if not (stage := content.stages[-1]).chosen:
        return []
    from charkit.estimators.methods import unused_overrides

    return unused_overrides(stage.params, {method: stage.tuning(method) for method in form.filters})
