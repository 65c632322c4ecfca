"""Array types, and the check that turns a caller's numbers into arrays of our own."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from charkit.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def frozen(name: str, values: ArrayLike) -> Floats:
    """A read-only copy, so that neither side can change the other's numbers. Such a copy is kept as it is."""
    plain = type(values) is np.ndarray and values.dtype == np.float64 and values.ndim == 1
    if plain and (array := np.asarray(values)).flags.owndata and not array.flags.writeable:
        return array
    if getattr(getattr(values, "dtype", None), "kind", None) in ("m", "M"):  # they would count in nanoseconds
        raise InputError(
            f"{name} holds dates or durations", remedy="give seconds, or a DataFrame to read_log"
        )
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only ({error})") from None
    array.flags.writeable = False
    return array


def rms(values: Floats, weights: Floats | None = None) -> float:
    """Root mean square of the values that are not NaN; NaN if there are none."""
    weights = np.ones_like(values) if weights is None else weights
    known = ~np.isnan(values)
    total = weights[known].sum()
    return float(np.sqrt(weights[known] @ values[known] ** 2 / total)) if total > 0 else float("nan")


def runs_of(values: NDArray[np.generic]) -> tuple[Ints, Ints]:
    """Start and stop indices of each stretch of equal values."""
    starts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
    return starts, np.r_[starts[1:], len(values)]


def forward_filled(values: Floats, first: float) -> Floats:
    """Each NaN replaced by the last value before it, or by `first` until there is one."""
    padded = np.r_[first, values]
    return padded[np.maximum.accumulate(np.where(np.isnan(padded), 0, np.arange(len(padded))))[1:]]
