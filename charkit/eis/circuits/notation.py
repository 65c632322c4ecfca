"""Circuits in impedance.py's notation: `-` joins in series, and `p(a,b)` in parallel."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NoReturn

import numpy as np

from charkit.eis.circuits.elements import KINDS, PARALLEL, SERIES, Kind
from charkit.errors import InputError
from charkit.model.arrays import Floats

_TOKEN = re.compile(r"p\s*\(|[A-Za-z0-9_]+|\S")
_ELEMENT = re.compile(r"([A-Za-z]+)(_?\d+)?")
_MAX_ELEMENTS, _MAX_DEPTH = 60, 20  # far beyond any real circuit, and within Python's limit on recursion
_EXPONENT_SCALE = 5.0  # a change of 0.2 in an exponent matters as much as a factor of e in a value
_EXAMPLE = "R0-p(R1,CPE1)-W1"


@dataclass(frozen=True)
class Node:
    """An element, or `parts` in series or in parallel. Its parameters are those from `start` to `stop`."""

    kind: str  # a key of KINDS, "-" or "p"
    start: int
    stop: int
    name: str = ""
    parts: "tuple[Node, ...]" = ()

    def __str__(self) -> str:
        if self.kind == "p":
            return f"p({','.join(map(str, self.parts))})"
        return self.name or "-".join(map(str, self.parts))

    @property
    def element(self) -> Kind:
        return KINDS[self.kind]

    @property
    def form(self) -> str:
        """The same for nodes that differ only in their names and in the order of their parts."""
        return f"{self.kind}({','.join(sorted(part.form for part in self.parts))})"

    def indices(self) -> list[int]:
        """Its parameters, in an order that matches between nodes of one form."""
        parts = sorted(self.parts, key=lambda part: part.form)
        return [k for part in parts for k in part.indices()] or list(range(self.start, self.stop))

    def walk(self) -> "Iterator[Node]":
        """Parts before what they are part of."""
        for part in self.parts:
            yield from part.walk()
        yield self

    def elements(self) -> "list[Node]":
        return [node for node in self.walk() if node.name]


class Circuit:
    """A parsed circuit. θ is its parameters in order: exponents as they are, all else as logarithms."""

    def __init__(self, root: Node) -> None:
        self.root, self.text = root, str(root)
        self.terms = root.parts if root.kind == "-" else (root,)
        entries = [(node, n) for node in root.elements() for n in range(node.stop - node.start)]
        self.names = [node.name + f"_{n}" * (node.stop - node.start > 1) for node, n in entries]
        self.units = [node.element.units[n] for node, n in entries]
        self.is_exponent = np.array([node.element.exponent == n for node, n in entries])
        self.scales = np.where(self.is_exponent, _EXPONENT_SCALE, 1.0)
        joins, nodes = {"-": SERIES, "p": PARALLEL}, list(root.walk())
        codes = (node.element.code if node.name else joins[node.kind] for node in nodes)
        rows = [(code, one.start, one.stop, len(one.parts)) for code, one in zip(codes, nodes, strict=True)]
        self.program = np.array(rows, dtype=np.int64)

    def values(self, theta: Floats) -> Floats:
        return np.where(self.is_exponent, theta, np.exp(theta))

    def theta(self, values: Floats) -> Floats:
        return np.where(self.is_exponent, values, np.log(values))


def parse(text: str) -> Circuit:
    if not isinstance(text, str):
        raise InputError(f"a circuit is text such as {_EXAMPLE!r}, not {type(text).__name__}")
    return _parse(text)


@lru_cache(maxsize=256)
def _parse(text: str) -> Circuit:
    parser = _Parser(text)
    root = parser.series(0)
    if token := parser.peek():
        causes = {")": "this bracket closes none", ",": "a comma belongs inside p(...)"}
        parser.refuse(causes.get(token, f"a '-' is missing before {token!r}"))
    return Circuit(root)


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._tokens, self._at = text, list(_TOKEN.finditer(text)), 0
        self._names: set[str] = set()
        self._count = 0

    def peek(self) -> str:
        return self._tokens[self._at][0] if self._at < len(self._tokens) else ""

    def refuse(self, cause: str, remedy: str | None = None) -> NoReturn:
        place = f"character {self._tokens[self._at].start() + 1}" if self.peek() else "its end"
        raise InputError(f"circuit {self._text[:200]!r}, at {place}: {cause}", remedy=remedy)

    def series(self, depth: int) -> Node:
        parts = [self._part(depth)]
        while self._take("-"):
            parts.append(self._part(depth))
        return parts[0] if len(parts) == 1 else Node("-", parts[0].start, self._count, parts=tuple(parts))

    def _take(self, token: str) -> bool:
        self._at += (found := self.peek() == token)
        return found

    def _part(self, depth: int) -> Node:
        if not re.fullmatch(r"p\s*\(", self.peek()):
            return self._element()
        if depth == _MAX_DEPTH:
            self.refuse(f"brackets are nested over {_MAX_DEPTH} deep")
        self._at += 1
        parts = [self.series(depth + 1)]
        while self._take(","):
            parts.append(self.series(depth + 1))
        if (token := self.peek()) != ")":
            self.refuse(f"a ',' or '-' is missing before {token!r}" if token else "a ')' is missing")
        if len(parts) < 2:
            self.refuse("p(...) needs at least two branches, with a comma between them")
        self._at += 1
        return Node("p", parts[0].start, self._count, parts=tuple(parts))

    def _element(self) -> Node:
        name = self.peek()
        if not name[:1].isalnum():
            found = f", not {name!r}" * bool(name)
            self.refuse(f"an element or p(...) must come here{found}", f"a circuit reads like {_EXAMPLE}")
        if not (match := _ELEMENT.fullmatch(name)):
            self.refuse(f"{name!r} is not an element's kind with a number, as R0 is", "is a '-' missing?")
        if match[1] not in KINDS:
            self.refuse(f"unknown element {match[1]!r}", f"choose from: {', '.join(KINDS)}")
        if not match[2]:
            self.refuse(f"element {name!r} needs a number", f"write it as in {name}1")
        if name in self._names:
            self.refuse(f"duplicate element name {name!r}", "give each element a number of its own")
        if len(self._names) == _MAX_ELEMENTS:
            self.refuse(f"there are over {_MAX_ELEMENTS} elements")
        self._names.add(name)
        self._at += 1
        start, self._count = self._count, self._count + len(KINDS[match[1]].units)
        return Node(match[1], start, self._count, name)
