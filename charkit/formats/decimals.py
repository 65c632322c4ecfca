"""Rows of plain decimals, such as -1.2345, parsed several times as fast as by a general parser.

Up to 15 digits, both the digits and the power of ten are exact in a double, so their quotient is the nearest.
"""

import numpy as np
from numpy.typing import NDArray

from charkit.model.arrays import Floats, Ints
from charkit.model.compiled import kernel

_MOST_DIGITS = 15
_TENS = np.array([float(10**n) for n in range(_MOST_DIGITS + 1)])
_FEED, _RETURN, _MINUS, _ZERO, _NINE = b"\n\r-09"


@kernel
def parse_rows(codes: NDArray[np.uint8], separator: int, point: int, slots: Ints, out: Floats) -> bool:
    """Field k goes to `out[slots[k]]`, or nowhere for -1. False unless `codes` is just so many such rows."""
    if len(codes) == 0 or codes[-1] != _FEED:  # which ends every loop below
        return False
    at = 0
    for row in range(out.shape[1]):
        for field in range(len(slots)):
            if at == len(codes):
                return False
            if slots[field] < 0:
                while codes[at] != separator and codes[at] != _FEED and codes[at] != _RETURN:
                    at += 1
            else:
                sign = -1.0 if codes[at] == _MINUS else 1.0
                at += sign < 0.0
                first, whole, places = at, 0, 0
                while _ZERO <= codes[at] <= _NINE:
                    whole, at = 10 * whole + (codes[at] - _ZERO), at + 1
                digits = at - first
                if codes[at] == point and _ZERO <= codes[at + 1] <= _NINE:
                    at += 1
                    while _ZERO <= codes[at] <= _NINE:
                        whole, at, places = 10 * whole + (codes[at] - _ZERO), at + 1, places + 1
                if digits == 0 or digits + places > _MOST_DIGITS:
                    return False
                out[slots[field], row] = sign * (whole / _TENS[places])
            is_last = field == len(slots) - 1
            at += is_last and codes[at] == _RETURN
            if codes[at] != (_FEED if is_last else separator):
                return False
            at += 1
    return at == len(codes)
