"""A batch's files: their hashes, and reading them here or on a worker that has no access to them."""

import hashlib
import json
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from charkit.batch.plan import Entry
from charkit.errors import InputError
from charkit.formats.files.content import is_folder, read_bytes
from charkit.model.data.log import Log
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.spectrum import Spectrum


def digest(*inputs: object) -> str:
    def points(curve: OcvCurve) -> list[list[float]]:
        columns = curve.soc, curve.voltage_v, curve.sigma_v, curve.hysteresis_v
        return [values.tolist() for values in columns if values is not None]

    return hashlib.sha256(json.dumps(inputs, sort_keys=True, default=points).encode()).hexdigest()


@dataclass(frozen=True)
class Source:
    entry: Entry
    as_log: Mapping[str, Any]  # the readers' options
    as_spectra: Mapping[str, Any]
    sha256: str = ""  # of all that decides what is read
    contents: Mapping[str, bytes] | None = None  # by path, where they travel with the job

    def hashed(self) -> "Source":
        entry = self.entry
        files = {name: hashlib.sha256(read_bytes(path)).hexdigest() for name, path in self._files().items()}
        given = entry.temperature_c, entry.named_c, entry.soc0, self.as_log, self.as_spectra
        more = entry.used_for, entry.weight, entry.window_s, entry.steps
        # Only if given, so that the steps that an earlier release has done are still known.
        return replace(self, sha256=digest(files, given + more if any(more) else given))

    def packed(self) -> "Source":
        return replace(self, contents={name: read_bytes(path) for name, path in self._files().items()})

    def logs(self) -> tuple[list[Log], list[str]]:
        """And what was repaired or skipped. A temperature in the path serves where the file measures none."""
        from charkit.formats.logs.adjust import adjusted, parse_window
        from charkit.formats.logs.read import read_collection

        entry = self.entry
        window_s, steps = (parse_window(text) if text else None for text in (entry.window_s, entry.steps))
        with self._path() as path:
            found = read_collection(path, **self.as_log, temperature_c=entry.temperature_c)
        done = [
            adjusted(one, named_c=entry.named_c, window_s=window_s, steps=steps) for one in found.readings
        ]
        return [one.log for one in done], replace(found, readings=done).warnings()

    def spectra(self) -> tuple[list[Spectrum], list[str]]:
        from charkit.formats.spectra.columns import SpectrumOptions
        from charkit.formats.spectra.read import find_spectra

        with self._path() as path:
            found = find_spectra(path, SpectrumOptions(**self.as_spectra))
        if len({one.cell for one in found.spectra}) > 1:
            remedy = "use `lab.fit_spectra`"
            raise InputError("it holds the spectra of several cells", source=path.name, remedy=remedy)
        celsius = self.entry.celsius
        told = [
            one.at(temperature_c=celsius) if one.temperature_c is None and celsius is not None else one
            for one in found.spectra
        ]
        return told, found.warnings()

    def cause_of(self, error: Exception) -> str:
        """Without this file's name, which a list of failures has in a column of its own."""
        if isinstance(error, InputError) and error.source in (str(self.entry.path), self.entry.path.name):
            return str(InputError(error.cause, remedy=error.remedy))
        return str(error)

    def _files(self) -> dict[str, Path]:
        path = self.entry.path
        if not is_folder(path):
            return {path.name: path}
        inside = sorted(file for file in path.rglob("*") if file.is_file())
        if not inside:
            raise InputError("the folder holds no files", source=path)
        return {f"{path.resolve().name}/{file.relative_to(path).as_posix()}": file for file in inside}

    @contextmanager
    def _path(self) -> Iterator[Path]:
        if self.contents is None:
            yield self.entry.path
            return
        with tempfile.TemporaryDirectory() as folder:
            for name, data in self.contents.items():
                Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                Path(folder, name).write_bytes(data)
            yield Path(folder, name.partition("/")[0])
