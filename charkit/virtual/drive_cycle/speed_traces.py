"""Speed over time: charkit's own three traces, and the checks that any trace must pass."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from charkit.errors import InputError, require_choice
from charkit.model.arrays import Floats, frozen

_MAX_M_PER_S, _MAX_M_PER_S2 = 100.0, 20.0  # beyond any road vehicle, so a unit is wrong
_RIPPLE = 0.05  # of the speed: how unevenly it is held in traffic

# Each leg reaches a speed in km/h in so many seconds, and then holds it for so many.
_Legs = tuple[tuple[float, float, float], ...]
_TOWN: _Legs = (
    *((0, 1, 12), (28, 8, 9), (0, 7, 14), (46, 13, 24), (22, 6, 5), (51, 9, 31), (0, 12, 26)),
    *((14, 5, 4), (0, 4, 7), (17, 5, 8), (0, 5, 18), (38, 9, 12), (55, 8, 19), (31, 7, 11), (0, 8, 9)),
    *((33, 7, 21), (9, 6, 3), (43, 10, 16), (0, 9, 33), (24, 8, 6), (48, 8, 38), (18, 8, 7), (36, 6, 10)),
    (0, 9, 5),
)
_COUNTRY: _Legs = (
    *((62, 19, 44), (84, 14, 71), (47, 11, 18), (78, 15, 96), (58, 9, 27), (91, 21, 63), (35, 16, 9)),
    *((72, 17, 52), (0, 17, 21)),
)
_MOTORWAY: _Legs = (
    *((68, 18, 15), (104, 24, 110), (86, 10, 36), (118, 27, 84), (97, 12, 75), (54, 15, 20)),
    (0, 14, 45),
)
_STEADY: _Legs = ((0, 1, 10), (50, 15, 1200), (0, 15, 9))
_BUNDLED = {
    "steady": (_STEADY, 0.0),
    "urban": (_TOWN, _RIPPLE),
    "mixed": (_TOWN[:15] + _COUNTRY + _MOTORWAY + _TOWN[15:], _RIPPLE / 2),
}
NAMES = tuple(_BUNDLED)


class Trace(NamedTuple):
    name: str
    time_s: Floats
    speed_m_per_s: Floats


def bundled_trace(name: str) -> Trace:
    require_choice("speed trace", name, NAMES)
    legs, ripple = _BUNDLED[name]
    corners_s = np.cumsum([0.0, *(seconds for leg in legs for seconds in leg[1:])])
    time_s = np.arange(corners_s[-1] + 1.0)
    speed_km_per_h = np.interp(time_s, corners_s, [0.0, *(leg[0] for leg in legs for _ in range(2))])
    uneven = 1.0 + ripple * (np.sin(time_s / 2.3) + np.sin(time_s / 5.9))
    return Trace(name, time_s, speed_km_per_h * uneven / 3.6)


def make_trace(name: str, time_s: ArrayLike, speed_m_per_s: ArrayLike) -> Trace:
    times, speeds = frozen("time_s", time_s), frozen("the speed", speed_m_per_s)
    if times.ndim != 1 or times.shape != speeds.shape or len(times) < 2:
        raise InputError("a speed trace needs two or more times, and one speed for each", source=name)
    if not np.isfinite(times).all() or (np.diff(times) <= 0.0).any():
        raise InputError("the times of a speed trace must be numbers that rise from row to row", source=name)
    if (wrong := ~((speeds >= 0.0) & (speeds <= _MAX_M_PER_S))).any():
        cause = f"the speed at {times[wrong.argmax()]:g} s is {speeds[wrong.argmax()]:g} m/s"
        cause += f", but must be from 0 to {_MAX_M_PER_S:g} m/s"
        raise InputError(cause, source=name, remedy="check its unit")
    if (sudden := np.abs(np.diff(speeds)) > _MAX_M_PER_S2 * np.diff(times)).any():
        cause = f"after {times[sudden.argmax()]:g} s the speed changes by over {_MAX_M_PER_S2:g} m/s²"
        raise InputError(f"{cause}, which no vehicle does", source=name, remedy="check the row and the units")
    return Trace(name, times - times[0], speeds)
