"""SCPI's grammar: messages, headers and parameters."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache

_TEXTS = {
    -102: "Syntax error",
    -104: "Data type error",
    -108: "Parameter not allowed",
    -109: "Missing parameter",
    -113: "Undefined header",
    -200: "Execution error",
    -221: "Settings conflict",
    -222: "Parameter data out of range",
    -224: "Illegal parameter value",
    803: "Not permitted with OUTPUT off",
    826: "Attempt to exceed power limit",
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


class ScpiError(Exception):
    def __init__(self, code: int) -> None:
        self.code = code
        self.text = _TEXTS[code]
        super().__init__(f"{code}, {self.text}")


def split_message(line: str) -> Iterator[tuple[str, list[str]]]:
    """Each command's header, in capitals and from the root, with its parameters."""
    path = ""
    for unit in filter(None, _split(line, ";")):
        header, *rest = unit.split(None, 1)
        header = header.upper()
        if header.startswith(("*", ":*")):
            header = header.removeprefix(":")
        else:
            # After a semicolon, a header without a colon continues where the last one branched off.
            header = header[1:] if header.startswith(":") else path + header
            path = header[: header.rfind(":") + 1]
        yield header, _split(rest[0], ",") if rest else []


def _split(text: str, separator: str) -> list[str]:
    parts, start, quote = [], 0, ""
    for n, character in enumerate(text):
        if quote:
            quote = "" if character == quote else quote
        elif character in "'\"":
            quote = character
        elif character == separator:
            parts.append(text[start:n].strip())
            start = n + 1
    if quote:
        raise ScpiError(-102)
    return [*parts, text[start:].strip()]


@cache
def short_form(mnemonic: str) -> str:
    return "".join(c for c in mnemonic if not c.islower())


def spells(word: str, mnemonic: str) -> bool:
    return word in (short_form(mnemonic), mnemonic.upper())


def matches(header: str, pattern: str, spelling: Callable[[str, str], bool] = spells) -> bool:
    """Whether a header in capitals fits a pattern such as `[SENSe]:CURRent[:DC]:RANGe?`."""

    def fits(words: Sequence[str], nodes: Sequence[tuple[str, str]]) -> bool:
        if not nodes:
            return not words
        optional, mnemonic = nodes[0]
        if words and spelling(words[0], mnemonic) and fits(words[1:], nodes[1:]):
            return True
        return bool(optional) and fits(words, nodes[1:])

    same_kind = header.endswith("?") == pattern.endswith("?")
    return same_kind and fits(header.removesuffix("?").split(":"), _nodes(pattern))


@cache
def _nodes(pattern: str) -> list[tuple[str, str]]:
    return re.findall(r"(\[?):?([*\w]+)", pattern)


def number(text: str, low: float, high: float) -> float:
    if not _NUMBER.fullmatch(text):
        raise ScpiError(-104)
    if not low <= float(text) <= high:
        raise ScpiError(-222)
    return float(text)


def between(low: float, high: float) -> Callable[[str], float]:
    return lambda text: number(text, low, high)


def whole(low: int, high: int) -> Callable[[str], int]:
    return lambda text: round(number(text, low, high))


def choose(text: str, *patterns: str) -> str:
    """The short form of the pattern that a parameter spells."""
    for pattern in patterns:
        if matches(text.upper(), pattern):
            return short_form(_nodes(pattern)[0][1])
    raise ScpiError(-224)


def one_of(*patterns: str) -> Callable[[str], str]:
    return lambda text: choose(text, *patterns)


def boolean(text: str) -> bool:
    return choose(text, "ON", "OFF", "1", "0") in ("ON", "1")


def unquote(text: str) -> str:
    if len(text) < 2 or text[0] not in "'\"" or text[-1] != text[0]:
        raise ScpiError(-104)
    return text[1:-1]
