"""What the names of a lab's files and folders tell."""

import re
from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

from charkit.formats.files.members import natural_key

_CONDITION = re.compile(
    r"(?i)(?<![a-z\d])(?<!\d\.)(?:(minus|[nmp+−-])?(\d{1,2}(?:\.\d+)?)[ _]?(°|deg(?:rees?)?[ _]?)?c"
    r"|(?-i:(P\d[05]|N[0-4][05])))(?![a-z\d])"  # P25 and N15, but not the cell type P42
)
_DRIVE = re.compile(
    r"(?i)(?<![a-z])(valid\w*?|driv(e|es|ing)([ _-]?cycles?)?|us06|udds|hwfe?t[ab]?|la92|wlt[pc]|nedc|ftp-?75"
    r"|fuds|b?j?dst|artemis)(?![a-z])"
)
_KIND = re.compile(
    r"(?i)(fit(ting)?|ocv|hppc|gitt|pulses?|dyn(amics?)?|capacity|eis|impedance|spectra|raw|data|logs?)"
    r"([ _-]?(data|tests?|files))?"
)
_PIECE = re.compile(r"(?i)(?<![a-z])(part|soc|dod|step|script|s\d(?!\d))(?![a-z])")
_FIRST = re.compile(r"(?i)(?<![a-z])(fresh|new|bol|initial|start|pristine)(?![a-z])")
_LAST = re.compile(r"(?i)(?<![a-z])(eol|final|end)(?![a-z])")
_HOTTEST_C = 90.0
_COLDEST_BARE_C, _HIGHEST_RATE = 5.0, 15.0  # 2C is a current, 25C a temperature, and 10C may be either
_HYPHENATED = re.compile(r"[^_ -]+(-[^_ -]+){3,}")  # in such a name a single hyphen is no minus


class _Mark(NamedTuple):
    """A condition in a name."""

    value: float
    is_bare: bool  # with neither degrees nor a sign, so that it may be a C-rate
    has_unit: bool  # which P25 lacks


def is_drive(name: str) -> bool:
    return bool(_DRIVE.search(name))


def is_condition(folder: str) -> bool:
    """A temperature or a C-rate."""
    return bool(_CONDITION.fullmatch(folder))


def is_kind_of_test(folder: str) -> bool:
    return bool(_KIND.fullmatch(folder) or _DRIVE.fullmatch(folder))


def in_degrees(folder: str) -> bool:
    return bool((found := _CONDITION.fullmatch(folder)) and found[3])


def temperatures_in(paths: Sequence[PurePath]) -> list[float | None]:
    """For each path, what the file's name tells, or else that of the nearest folder."""
    series: dict[tuple[PurePath, str], list[str]] = {}
    for node in {node for path in paths for node in (path, *path.parents) if _CONDITION.search(node.name)}:
        words = re.sub(r"[\W\d_]", "", _CONDITION.sub("", node.name))
        series.setdefault((node.parent, words), []).append(node.name)
    told = {
        parent / name: celsius
        for (parent, _), names in series.items()
        for name in names
        if (celsius := celsius_in(name, names)) is not None
    }
    return [next((told[node] for node in (path, *path.parents) if node in told), None) for path in paths]


def celsius_in(name: str, series: Sequence[str] = ()) -> float | None:
    """None where it might be a C-rate, or where a hyphen might be a minus.

    The names of its `series` settle a doubt: 10C is a temperature beside 25C, and 20C a rate beside 1C.
    """
    found = []
    for n, mark in enumerate(_marks(name)):
        peers = (
            [mark, *(peer for other in series for peer in _marks(other)[n : n + 1])] if mark.is_bare else []
        )
        is_rate = any(one.is_bare and one.value < _COLDEST_BARE_C for one in peers)
        is_clear = not peers or any(not one.is_bare or one.value >= _HIGHEST_RATE for one in peers)
        if is_clear and not is_rate and mark.value < _HOTTEST_C:
            found.append(mark)
    values = {mark.value for mark in found if mark.has_unit} or {mark.value for mark in found}
    return values.pop() if len(values) == 1 else None


def _marks(name: str) -> list[_Mark]:
    marks = []
    for match in _CONDITION.finditer(name):
        sign, digits = (match[4][0], match[4][1:]) if match[4] else (match[1] or "", match[2])
        value = float(digits) * (1.0 if sign.lower() in "p+" else -1.0) + 0.0
        if sign or not value or not name[: match.start()].endswith("-") or _HYPHENATED.fullmatch(name):
            marks.append(_Mark(value, value > 0 and not (match[3] or match[4]), not match[4]))
    return marks


def number_of(file: str) -> str:
    """The numbers in a file's name that are no condition, such as its cycle or date."""
    return "-".join(re.findall(r"\d+", _DRIVE.sub("", _CONDITION.sub("", _stem(file)))))


def are_repeats(files: Sequence[str]) -> bool:
    """Whether the same tests come once for each of several numbers, as ocv-1, hppc-1, ocv-2, hppc-2."""
    tests: dict[str, list[tuple[str, ...]]] = {}
    for file in files:
        conditions = [match[0] for match in _CONDITION.finditer(file)]
        tests.setdefault(number_of(file), []).append((re.sub(r"\d+", "", _stem(file)), *conditions))
    kinds = {tuple(sorted(own)) for own in tests.values()}
    return len(tests) > 1 and len(kinds) == 1 and not any(map(_PIECE.search, files))


def age_order(checkup: str) -> tuple[int, list[tuple[int, str]]]:
    return bool(_LAST.search(checkup)) - bool(not checkup or _FIRST.search(checkup)), natural_key(checkup)


def _stem(file: str) -> str:
    return re.sub(r"(?i)(\.bdf)?\.[a-z]\w*(\.gz)?$", "", file)
