"""What a job is given to read: paths of files, zips and folders, `Log`s and DataFrames, alone or in lists."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from charkit._notebook import FRAME, frame_names, is_frame
from charkit.errors import InputError, require_type
from charkit.lab.events import Events

if TYPE_CHECKING:
    import pandas as pd

    from charkit.formats.lab_profile import Kind, Options
    from charkit.formats.logs.read import Collection
    from charkit.model.data.log import Log
    from charkit.model.data.ocv import OcvCurve

PathLike = str | os.PathLike[str]
Numbers = float | Sequence[float | None] | None  # one for all, or one for each
if TYPE_CHECKING:
    Files = PathLike | Log | pd.DataFrame | Iterable[PathLike | Log | pd.DataFrame] | None


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_log`. `temperature_c` is for all files, or a list with one for each."""

    columns: Mapping[str, str] | None = None
    units: Mapping[str, str] | None = None
    sign: str | None = None
    sheet: str | int | None = None
    profile: PathLike | None = None
    temperature_c: Numbers = None

    @classmethod
    def take_from(cls, options: dict[str, Any]) -> "ReadOptions":
        """Removes them from a job's other keywords."""
        return cls(**{one.name: options.pop(one.name) for one in fields(cls) if one.name in options})

    def given(self) -> list[str]:
        return [name for name, value in vars(self).items() if as_list(value) not in ([], ["auto"], [{}])]

    def settled(self, kind: "Kind") -> "Options":
        """As the readers take them, with the profile's for those that are not given."""
        from charkit.formats.lab_profile import with_profile

        return with_profile(kind, self.profile, self.columns, self.units, self.sign, self.sheet)

    def temperatures(self, files: int) -> list[float | None]:
        if as_list(self.temperature_c) and not files:
            raise InputError("`temperature_c` applies to files, and none is named", remedy="leave it out")
        return one_each("temperature_c", self.temperature_c, [None] * files)


def as_list(given: Any) -> list[Any]:
    """From nothing, one thing or several."""
    if given is None:
        return []
    is_one = isinstance(given, str | Mapping) or is_frame(given) or not isinstance(given, Iterable)
    return [given] if is_one else list(given)


def one_each(name: str, given: Numbers, defaults: Sequence[float | None]) -> list[float | None]:
    values, count = as_list(given), len(defaults)
    if len(values) not in (0, 1, count):
        cause = f"`{name}` is given {len(values)} times for {count} file{'s' * (count != 1)}"
        raise InputError(cause, remedy="give it once, or once per file")
    return [values[n % len(values)] for n in range(count)] if values else list(defaults)


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def input_files(*sources: object) -> list[Path]:
    """The files among these, and those in the folders among them: what an output must not overwrite."""
    from charkit.formats.files.content import is_folder

    paths = [Path(one) for source in sources for one in as_list(source) if is_path(one)]
    return [file for path in paths for file in (path.rglob("*") if is_folder(path) else [path])]


def read_log(source: Any, options: ReadOptions, events: Events, frame_name: str = FRAME) -> "Log":
    """One log, from a path or a DataFrame."""
    from charkit.formats.logs.read import read_file

    log = read_file(
        source, frame_name, **options.settled("log"), temperature_c=options.temperatures(1)[0]
    ).log
    events.warn(log.notes, log.name)
    return log


def read_collection(path: PathLike, options: ReadOptions, events: Events) -> "Collection":
    """All that a file, a zip or a folder holds."""
    from charkit.formats.logs import read

    found = read.read_collection(path, **options.settled("log"), temperature_c=options.temperatures(1)[0])
    events.warn(found.warnings())
    return found


def read_logs(files: "Files", options: ReadOptions, events: Events, frame_name: str = FRAME) -> "list[Log]":
    from charkit.model.data.log import Log

    sources, logs = as_list(files), []
    if sources and options.given() and all(isinstance(one, Log) for one in sources):
        raise InputError(f"`{options.given()[0]}` applies to files and DataFrames, and a Log is read already")
    named = frame_names(sources, frame_name)
    for (source, name), celsius in zip(named, options.temperatures(len(sources)), strict=True):
        own = replace(options, temperature_c=celsius)
        if is_path(source):
            logs += [one.log for one in read_collection(source, own, events).readings]
        elif is_frame(source):
            logs.append(read_log(source, own, events, name))
        else:
            require_type("each log", source, Log, "a path or a pandas DataFrame will do too")
            logs.append(source)
    return logs


def read_ocv(ocv: "OcvCurve | PathLike | None", events: Events) -> "OcvCurve | None":
    if not isinstance(ocv, str | os.PathLike):
        return ocv
    from charkit.formats.ocv import read_ocv_file

    curve, notes = read_ocv_file(Path(ocv))
    events.warn(notes, Path(ocv).name)
    return curve
