"""PalmSens's MethodSCRIPT as text: scripts in, data packages out."""

import math
import re
from dataclasses import dataclass, field

_PREFIXES = {prefix: 10.0 ** (3 * n - 18) for n, prefix in enumerate("afpnum kMGTPE")}
_OFFSET = 0x8000000
_LITERAL = re.compile(r"(-?\d{1,10})([afpnumkMGTPEi]?)", re.ASCII)
_NAME = re.compile(r"[a-z][a-z0-9_]*")
_TYPES = ("ab", "ba", "cc", "cd", "ch", "ci", "cj", "ck", "da", "db", "dc", "eb", "ja", "jb", "jc", "jd")

# Each command's arguments: a new Name, a Variable, a Type, a String, or a literal or variable (x).
_SIGNATURES = {
    "var": "N",
    "store_var": "VxT",
    "set_pgstat_chan": "x",
    "set_pgstat_mode": "x",
    "set_max_bandwidth": "x",
    "set_range": "Tx",
    "set_range_minmax": "Txx",
    "set_autoranging": "Txx",
    "set_e": "x",
    "set_i": "x",
    "cell_on": "",
    "cell_off": "",
    "meas": "xVT",
    "meas_loop_eis": "VVVxxxxx",
    "meas_loop_geis": "VVVxxxxx",
    "meas_loop_ocp": "Vxx",
    "meas_loop_cp": "VVxxx",
    "breakloop": "",
    "endloop": "",
    "pck_start": "",
    "pck_add": "V",
    "pck_end": "",
    "send_string": "S",
    "on_finished:": "",
}

BAD_POTENTIAL = 0x000F
CELL_IS_ON = 0x0014
UNSUPPORTED = 0x001B
WRONG_MODE = 0x0023
UNKNOWN_COMMAND = 0x4001
SYNTAX = 0x4004
CELL_IS_OFF = 0x4027
OUT_OF_BOUNDS = 0x4205
UNDECLARED = 0x420B


class ScriptError(Exception):
    def __init__(self, code: int, line: int = 0, column: int = 0) -> None:
        super().__init__(f"{code:04X}")
        self.code, self.line, self.column = code, line, column

    def __str__(self) -> str:
        return f"!{self.code:04X}: Line {self.line}" + (f", Col {self.column}" if self.column else "")


@dataclass
class Statement:
    line: int
    command: str
    arguments: list[str | float]
    body: list["Statement"] = field(default_factory=list)


@dataclass
class Script:
    main: list[Statement] = field(default_factory=list)
    on_finished: list[Statement] = field(default_factory=list)


def parse_script(lines: list[str]) -> Script:
    script = Script()
    declared: set[str] = set()
    blocks = [script.main]
    for number, text in enumerate(lines, 1):
        words = [word for word in re.finditer(r'"[^"]*"|#.*|[^\s#]+', text) if not word[0].startswith("#")]
        if not words:
            continue
        command = words[0][0]
        if command not in _SIGNATURES:
            raise ScriptError(UNKNOWN_COMMAND, number, words[0].end() + 1)
        if len(words) != 1 + len(_SIGNATURES[command]):
            raise ScriptError(SYNTAX, number, words[-1].end() + 1)
        arguments = [
            _argument(kind, word, number, declared)
            for kind, word in zip(_SIGNATURES[command], words[1:], strict=True)
        ]
        is_loop, in_loop = command.startswith("meas_loop"), len(blocks) > 1
        if (is_loop or command == "on_finished:") if in_loop else command in ("endloop", "breakloop"):
            raise ScriptError(SYNTAX, number, 1)
        if command == "endloop":
            blocks.pop()
        elif command == "on_finished:":
            blocks = [script.on_finished]
        else:
            blocks[-1].append(statement := Statement(number, command, arguments))
            if is_loop:
                blocks.append(statement.body)
    if len(blocks) > 1:
        raise ScriptError(SYNTAX, len(lines), 1)
    return script


def _argument(kind: str, word: re.Match[str], line: int, declared: set[str]) -> str | float:
    text, code = word[0], SYNTAX
    if kind == "x" and (literal := _LITERAL.fullmatch(text)):
        if abs(int(literal[1])) < 2**31:
            return float(f"{int(literal[1]) * _PREFIXES.get(literal[2], 1.0):.12g}")
    elif kind in "xV" and _NAME.fullmatch(text):
        if text in declared:
            return text
        code = UNDECLARED
    elif kind == "N" and _NAME.fullmatch(text) and text not in declared:
        declared.add(text)
        return text
    elif (kind == "T" and text in _TYPES) or (kind == "S" and re.fullmatch('"[^"]*"', text)):
        return text.strip('"')
    raise ScriptError(code, line, word.start() + 1)


def encode(value: float) -> str:
    """Seven hex digits and the smallest prefix with which the value fits."""
    for prefix, factor in _PREFIXES.items() if value else ((" ", 1.0),):
        if math.isfinite(value) and abs(count := round(value / factor)) < _OFFSET:
            return f"{count + _OFFSET:07X}{prefix}"
    return "     nan"
