"""What a job is given to read: paths of files, zips and folders, `Log`s and DataFrames, alone or in lists."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any, cast

from charkit._notebook import FRAME, frame_names, is_frame
from charkit.errors import InputError, require_type
from charkit.lab.events import Events

if TYPE_CHECKING:
    import pandas as pd

    from charkit.formats.lab_profile import Kind, Options
    from charkit.formats.logs.assemble import Reading
    from charkit.formats.logs.read import Collection
    from charkit.model.data.log import Log
    from charkit.model.data.ocv import OcvCurve

PathLike = str | os.PathLike[str]
Numbers = float | Sequence[float | None] | None  # one for all, or one for each
if TYPE_CHECKING:
    Files = PathLike | Log | pd.DataFrame | Iterable[PathLike | Log | pd.DataFrame] | None


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_log`. `temperature_c` is for all files, a list with one for each, or by name."""

    columns: Mapping[str, str] | None = None
    units: Mapping[str, str] | None = None
    sign: str | None = None
    sheet: str | int | None = None
    profile: PathLike | None = None
    temperature_c: Numbers | Mapping[str, float] = None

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


def one_each(name: str, given: Any, defaults: Sequence[float | None]) -> list[float | None]:
    values, count = as_list(given), len(defaults)
    if len(values) not in (0, 1, count):
        cause = f"`{name}` is given {len(values)} times for {count} file{'s' * (count != 1)}"
        raise InputError(cause, remedy="give it once, or once per file")
    return [values[n % len(values)] for n in range(count)] if values else list(defaults)


def by_name(argument: str, given: Any, paths: Sequence[PurePath]) -> list[Any]:
    """A value or None for each path, from a dict by name or pattern, in which a later entry wins.

    Anything else is the value for all.
    """
    if not isinstance(given, Mapping):
        return [given] * len(paths)
    values = [None] * len(paths)
    for pattern, value in given.items():
        parts = PurePath(pattern).parts  # a name may hold brackets, which mean something else in a pattern
        hits = [
            n
            for n, p in enumerate(paths)
            if parts and (p.parts[-len(parts) :] == parts or p.match(str(pattern)))
        ]
        if not hits:
            from charkit.formats.files.members import abridged

            names = abridged([path.name for path in paths]) or "none"
            raise InputError(
                f"{str(pattern)!r} in `{argument}` matches no file", remedy=f"the logs are: {names}"
            )
        for n in hits:
            values[n] = value
    return values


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
    return read_named(files, options, events, frame_name=frame_name)[1]


def read_named(
    files: "Files",
    options: ReadOptions,
    events: Events,
    window_s: Any = None,
    steps: Any = None,
    frame_name: str = FRAME,
) -> "tuple[list[PurePath], list[Log]]":
    """The logs, and before them the paths by which `by_name` finds them.

    A log that measures no temperature and is given none takes the one in its path.
    """
    from charkit.batch.path_names import temperatures_in
    from charkit.formats.logs.adjust import adjusted
    from charkit.formats.logs.read import Collection

    sources, named = as_list(files), {"window_s": window_s, "steps": steps}
    if not sources and (idle := [name for name, value in named.items() if value is not None]):
        raise InputError(f"`{idle[0]}` applies to files, and none is named", remedy="leave it out")
    if isinstance(options.temperature_c, Mapping):
        named["temperature_c"], options = options.temperature_c, replace(options, temperature_c=None)
    paths, nearest, readings = [], [], []
    for source, reading in _readings(sources, options, events, frame_name):
        whole = Path(source).absolute() / reading.member if is_path(source) else PurePath(reading.log.name)
        paths.append(whole)
        # Of the folders above, only the one that was named, or that a named file lies in, is about the test.
        depth = len(PurePath(reading.member).parts) + 1 if reading.member else 2
        nearest.append(PurePath(*whole.parts[-depth:]) if is_path(source) else PurePath())
        readings.append(reading)
    values = {name: by_name(name, given, paths) for name, given in named.items()}
    values["named_c"] = temperatures_in(nearest)
    done = [
        adjusted(one, **{name: each[n] for name, each in values.items()}) for n, one in enumerate(readings)
    ]
    events.warn(Collection("", [one for one in done if one.columns], ()).warnings())
    return paths, [one.log for one in done]


def _readings(
    sources: Sequence[Any], options: ReadOptions, events: Events, frame_name: str
) -> "Iterator[tuple[Any, Reading]]":
    from charkit.formats.logs import read
    from charkit.formats.logs.assemble import Reading
    from charkit.model.data.log import Log

    if sources and options.given() and all(isinstance(one, Log) for one in sources):
        raise InputError(f"`{options.given()[0]}` applies to files and DataFrames, and a Log is read already")
    named = frame_names(sources, frame_name)
    for (source, name), celsius in zip(named, options.temperatures(len(sources)), strict=True):
        if is_path(source) or is_frame(source):
            found = read.read_collection(source, name, **options.settled("log"), temperature_c=celsius)
            events.warn(replace(found, readings=()).warnings())
            yield from ((source, reading) for reading in found.readings)
        else:
            require_type("each log", source, Log, "a path or a pandas DataFrame will do too")
            if celsius is not None and isinstance(options.temperature_c, Iterable):
                raise InputError("a Log is read already, so it takes no `temperature_c`", source=source.name)
            yield source, Reading(source, None, {}, {})


def read_ocv(
    ocv: "OcvCurve | PathLike | None", events: Events, temperature_c: float | None = None
) -> "OcvCurve | None":
    source: Any = ocv
    if not (is_path(source) or is_frame(source)):
        return cast("OcvCurve | None", ocv)
    from charkit.formats.ocv import read_ocv_file

    curve, notes = read_ocv_file(source, temperature_c=temperature_c)
    events.warn(notes, FRAME if is_frame(source) else Path(source).name)
    return curve
