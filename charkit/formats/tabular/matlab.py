"""MATLAB files: vectors in a struct or at the top level, or an array of such structs."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from charkit.errors import InputError
from charkit.formats.files import content
from charkit.formats.files.subprocess_guard import isolated
from charkit.formats.tabular.headers import Header, column_option, parse_headers
from charkit.formats.tabular.table import Column, Table, table_of

Variables = Iterator[tuple[str, str, Column]]  # the struct's name (empty at the top), the field's, its values

_DEEPEST = 8  # structs within structs; HDF5 groups can form a loop
_MAX_TEXTS = 10_000  # in v7.3 each takes a look-up of its own
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = frozenset({1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18})
_CONTAINER_CLASSES = frozenset({1, 2, 3})  # cell, struct, object
_HANDLE_CLASSES = frozenset({16, 17})
_SPARSE_CLASS = 5
_COMPLEX_FLAG = 0x800
_BLOCK = 2**14


def read_table(
    data: bytes, named: Mapping[str, str], score: Callable[[Sequence[Header]], float]
) -> Table | dict[str, Table]:
    version = "7.3" if data.startswith(b"MATLAB 7.3") else "5"
    structs: dict[str, dict[str, Column]] = {}
    with content.decoding("the MATLAB file", "copy or save it again"):
        for owner, name, values in isolated(_read_v73, data, "h5py") if version == "7.3" else _read_v5(data):
            structs.setdefault(owner, {})[name] = values
    if not structs:
        raise InputError(
            "the MATLAB file holds no named vectors",
            remedy="save time, current and voltage as vectors or as a struct of vectors (for a table: "
            "table2struct(t, 'ToScalar', true))",
        )

    def table(owner: str) -> Table:
        layout = {"MATLAB version": version, "MATLAB variable": owner or "top-level vectors"}
        return replace(table_of(structs[owner], "row"), layout=layout)

    chosen = _choose_structs({owner: score(parse_headers([*one])) for owner, one in structs.items()}, named)
    return table(chosen) if isinstance(chosen, str) else {n: table(owner) for n, owner in chosen.items()}


def _choose_structs(scores: Mapping[str, float], named: Mapping[str, str]) -> str | dict[str, str]:
    """The one log; or, where only an array of structs has logs, the likeliest struct in each element."""
    for name in named.values():
        if (owner := name.rpartition(".")[0]) and owner in scores:
            return owner
    logs = [owner for owner, score in scores.items() if score >= 1 and "(" not in owner]
    if not logs and max(scores.values()) >= 1:
        elements: dict[str, list[str]] = {}
        for owner in scores:
            if "(" in owner:
                elements.setdefault(owner[: owner.rindex(")") + 1], []).append(owner)
        return {name: max(owners, key=scores.__getitem__) for name, owners in elements.items()}
    if len(logs) > 1:
        raise InputError(
            f"there are several logs in the file ({', '.join(log or 'the top level' for log in logs)})",
            remedy=f"choose one by naming a field of it, as in {column_option('time', max(logs) + '.NAME')}",
        )
    return max(logs or scores, key=scores.__getitem__)


def _is_vector(shape: Sequence[int]) -> bool:
    return sum(length > 1 for length in shape) == 1 and 0 not in shape


def _floats(values: Any) -> Column:
    with np.errstate(invalid="ignore"):
        return np.asarray(values).astype(float).ravel()


def _read_v5(data: bytes) -> Variables:
    from scipy.io import loadmat

    _verify_v5(data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        variables = loadmat(io.BytesIO(data))
    return _walk_v5("", {name: value for name, value in variables.items() if not name.startswith("__")})


def _walk_v5(owner: str, variables: Mapping[str, Any]) -> Variables:
    for name, value in variables.items():
        if not isinstance(value, np.ndarray):
            continue
        if value.dtype.names and value.size == 1:
            fields = {field: value.flat[0][field] for field in value.dtype.names}
            yield from _walk_v5(f"{owner}.{name}".lstrip("."), fields)
        elif value.dtype.names:
            for number, element in enumerate(value.ravel(order="F"), 1):
                fields = {field: element[field] for field in value.dtype.names}
                yield from _walk_v5(f"{owner}.{name}({number}{_kind(fields)})".lstrip("."), fields)
        elif not _is_vector(value.shape):
            continue
        elif value.dtype.kind in "fiu":
            yield owner, name, _floats(value)
        elif value.dtype.kind == "U":
            yield owner, name, value.astype(object).ravel()
        elif value.dtype.kind == "O" and all(getattr(cell, "size", 2) <= 1 for cell in value.flat):
            yield owner, name, np.array([c.item() if c.size else "" for c in value.flat], dtype=object)


def _kind(fields: Mapping[str, Any]) -> str:
    """A record's own word for what it is, such as discharge."""
    word = np.asarray(fields.get("type"))
    return f", {word.item()[:20]}" if word.dtype.kind == "U" and word.size == 1 else ""


def _read_v73(data: bytes) -> list[tuple[str, str, Column]]:
    import h5py

    with h5py.File(io.BytesIO(data), "r") as file:
        return list(_Hdf5(file).walk("", _members(file)))


def _members(group: Any) -> dict[str, Any]:
    import h5py

    own = (name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink))
    return {name: group[name] for name in own if not name.startswith("#")}


def _class_of(item: Any) -> str:
    """Text, empty arrays and objects such as datetime are stored as integers too."""
    if "MATLAB_empty" in item.attrs or "MATLAB_object_decode" in item.attrs:
        return "other"
    name = item.attrs.get("MATLAB_class", "")
    return name.decode() if isinstance(name, bytes) else str(name)


class _Hdf5:
    """A struct is a group. A cell array is a list of references, as is each field of an array of structs."""

    def __init__(self, file: Any) -> None:
        self._file, self._size = file, 0

    def walk(self, owner: str, variables: Mapping[str, Any]) -> Variables:
        for name, item in variables.items():
            if not hasattr(item, "dtype"):
                if owner.count(".") < _DEEPEST:
                    yield from self._struct(f"{owner}.{name}".lstrip("."), _members(item))
            elif not _is_vector(item.shape) or _class_of(item) in ("other", "char"):
                continue
            elif item.dtype.kind in "fiu":
                yield owner, name, _floats(self._values(item))
            elif _class_of(item) == "cell" and item.size <= _MAX_TEXTS:
                texts = (self._text(self._file[reference]) for reference in self._values(item))
                if (column := np.array(list(texts), dtype=object)).any():
                    yield owner, name, column

    def _struct(self, owner: str, fields: Mapping[str, Any]) -> Variables:
        is_array = (getattr(f, "dtype", None) == np.dtype("O") and not _class_of(f) for f in fields.values())
        if not fields or not all(is_array):
            yield from self.walk(owner, fields)
            return
        for number, references in enumerate(zip(*map(self._values, fields.values()), strict=True), 1):
            own = {name: self._file[one] for name, one in zip(fields, references, strict=True)}
            word = self._text(own["type"]) if "type" in own else ""
            yield from self.walk(f"{owner}({number}{_kind({'type': word or None})})", own)

    def _text(self, item: Any) -> str:
        return "".join(map(chr, self._values(item).tolist())) if _class_of(item) == "char" else ""

    def _values(self, item: Any) -> Any:
        self._size += 8 * item.size
        if self._size > content.SIZE_LIMIT:
            raise content.too_large()
        if item.external or item.is_virtual:
            raise ValueError("a variable is kept in another file")
        return item[()].ravel()


def _verify_v5(data: bytes) -> None:
    """Raises if a type, a size or a checksum is wrong. On such an element scipy can crash the interpreter."""
    order = "<" if data[126:128] == b"IM" else ">"
    size = 0
    for kind, body in _elements(memoryview(data)[128:], order):
        if kind == _COMPRESSED:
            size = _add_unpacked(body, size)
        elif kind == _MATRIX:
            _verify_matrix(body, order)


def _add_unpacked(packed: memoryview, size: int) -> int:
    """Unpacked in blocks, none of which is kept."""
    stream = zlib.decompressobj()
    for start in range(0, len(packed), _BLOCK):
        size += len(stream.decompress(packed[start : start + _BLOCK]))
        if size > content.SIZE_LIMIT:
            raise content.too_large()
    if not stream.eof:
        raise ValueError("a variable is incomplete")
    return size


def _elements(rest: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    while len(rest) >= 8:
        kind, size = struct.unpack_from(order + "II", rest)
        if kind >> 16:  # a small element, whose data share the tag's eight bytes
            kind, size = kind & 0xFFFF, 0
        if 8 + size > len(rest):
            raise ValueError("an element is incomplete")
        yield kind, rest[8 : 8 + size]
        rest = rest[8 + size + (0 if kind == _COMPRESSED else -size % 8) :]


def _verify_matrix(matrix: memoryview, order: str) -> None:
    """Its parts are the flags, the dimensions, the name, and then the data or the members."""
    if not matrix:
        return
    parts = list(_elements(matrix, order))
    flags, _ = struct.unpack(order + "II", parts[0][1])
    members = [body for kind, body in parts if kind == _MATRIX]
    valid = all(kind in _DATA_TYPES or kind == _MATRIX for kind, _ in parts)
    if (array_class := flags & 0xFF) not in _HANDLE_CLASSES:
        shape = [length for (length,) in struct.iter_unpack(order + "i", parts[1][1])]
        valid &= len(shape) > 1 and min(shape) >= 0
        valid &= array_class == _SPARSE_CLASS or math.prod(shape) <= len(matrix)
        if array_class not in _CONTAINER_CLASSES:
            count = (6 if array_class == _SPARSE_CLASS else 4) + bool(flags & _COMPLEX_FLAG)
            valid &= len(parts) == count and not members
    if not valid:
        raise ValueError("a variable is malformed")
    for member in members:
        _verify_matrix(member, order)
