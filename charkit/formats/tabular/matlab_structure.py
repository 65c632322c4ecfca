"""A check of a MATLAB v5 file's structure. On a damaged element scipy can crash the interpreter."""

import math
import struct
import zlib
from collections.abc import Iterator

from charkit.formats.files import content

_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = frozenset({1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18})
_CONTAINER_CLASSES = frozenset({1, 2, 3})  # cell, struct, object
_HANDLE_CLASSES = frozenset({16, 17})
_SPARSE_CLASS = 5
_COMPLEX_FLAG = 0x800
_BLOCK = 2**14


def verify(data: bytes) -> None:
    """Raises if a type, a size or a checksum is wrong."""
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
