"""What the names of a lab's files and folders tell."""

import re
from collections.abc import Sequence

from charkit.formats.files.members import natural_key

_CONDITION = re.compile(
    r"(?i)(?<![a-z\d])(?<!\d\.)(minus|[nmp+−-])?(\d{1,2}(?:\.\d+)?)[ _]?(°|deg(?:rees?)?[ _]?)?c(?![a-z\d])"
)
_DRIVE = re.compile(
    r"(?i)(?<![a-z])(valid\w*?|driv(e|es|ing)([ _-]?cycles?)?|us06|udds|hwfe?t[ab]?|la92|wlt[pc]|nedc|ftp-?75"
    r"|fuds|b?j?dst|artemis)(?![a-z])"
)
_KIND = re.compile(r"(?i)fit(ting)?|ocv|hppc|gitt|pulses?|capacity|eis|impedance|spectra|raw|data|logs?")
_PIECE = re.compile(r"(?i)(?<![a-z])(part|soc|dod|step|script)(?![a-z])")
_FIRST = re.compile(r"(?i)(?<![a-z])(fresh|new|bol|initial|start|pristine)(?![a-z])")
_LAST = re.compile(r"(?i)(?<![a-z])(eol|final|end)(?![a-z])")
_HIGHEST_RATE, _HOTTEST_C = 15.0, 90.0  # 5C may be a current


def is_drive(name: str) -> bool:
    return bool(_DRIVE.search(name))


def is_condition(folder: str) -> bool:
    """A temperature or a C-rate."""
    return bool(_CONDITION.fullmatch(folder))


def is_kind_of_test(folder: str) -> bool:
    return bool(_KIND.fullmatch(folder) or _DRIVE.fullmatch(folder))


def in_degrees(folder: str) -> bool:
    return bool((found := _CONDITION.fullmatch(folder)) and found[3])


def celsius_in(name: str, among_temperatures: bool = False) -> float | None:
    """None where it might be a C-rate, or where a hyphen might be a minus."""
    found = set()
    for match in _CONDITION.finditer(name):
        sign, value = (match[1] or "+").lower(), float(match[2])
        if name[: match.start()].endswith("-") and not match[1] and value:
            continue
        value *= 1.0 if sign in "p+" else -1.0
        if (match[3] or among_temperatures or not 0.0 < value < _HIGHEST_RATE) and value < _HOTTEST_C:
            found.add(value)
    return found.pop() if len(found) == 1 else None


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
