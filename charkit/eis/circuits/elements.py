"""impedance.py's circuit elements: their parameters, and values that give one a size and a time constant.

Their impedances are in `impedance.py` beside this file.
"""

from collections.abc import Callable
from typing import NamedTuple

from charkit.model.arrays import Floats

R, C, L, W, WO, WS, CPE, LA, G, GS, K, ZARC, TLMQ, T, SERIES, PARALLEL = range(16)


class Shape(NamedTuple):
    """|Z| is about e^r at ω = e^−t. `x` and `y` are the logarithms of any further ratios."""

    r: Floats
    t: Floats
    alpha: Floats
    x: Floats
    y: Floats


class Kind(NamedTuple):
    code: int
    units: tuple[str, ...]
    uses: tuple[str, ...]  # the fields of `Shape` that change it independently
    theta_of: Callable[[Shape], tuple[Floats, ...]]
    exponent: int | None = None  # which of its parameters is an exponent


_PAIR = ("Ω", "s"), ("r", "t"), lambda s: (s.r, s.t)
KINDS = {
    "R": Kind(R, ("Ω",), ("r",), lambda s: (s.r,)),
    "C": Kind(C, ("F",), ("t",), lambda s: (s.t - s.r,)),
    "L": Kind(L, ("H",), ("t",), lambda s: (s.t + s.r,)),
    "La": Kind(LA, ("Ω^(1/α)·s", ""), ("t", "alpha"), lambda s: (s.t + s.r / s.alpha, s.alpha), 1),
    "CPE": Kind(CPE, ("s^α/Ω", ""), ("t", "alpha"), lambda s: (s.alpha * s.t - s.r, s.alpha), 1),
    "W": Kind(W, ("Ω/√s",), ("t",), lambda s: (s.r - s.t / 2,)),
    "Wo": Kind(WO, *_PAIR),
    "Ws": Kind(WS, *_PAIR),
    "G": Kind(G, *_PAIR),
    "Gs": Kind(GS, ("Ω", "s", ""), ("r", "t", "x"), lambda s: (s.r, s.t, s.x)),
    "Zarc": Kind(ZARC, ("Ω", "s", ""), ("r", "t", "alpha"), lambda s: (s.r, s.t, s.alpha), 2),
    "K": Kind(K, *_PAIR),
    "TLMQ": Kind(
        TLMQ, ("Ω", "s^α/Ω", ""), ("r", "t", "alpha"), lambda s: (s.r, s.alpha * s.t - s.r, s.alpha), 2
    ),
    "T": Kind(T, ("Ω", "Ω", "", "s"), ("r", "t", "x", "y"), lambda s: (s.r, s.r + s.x, s.y, s.t + s.y)),
}
