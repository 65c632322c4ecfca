"""What an estimator gives, and when it counts as having diverged."""

from dataclasses import dataclass
from typing import Any

from charkit._notebook import Plottable
from charkit.estimators.filters.guards import DIVERGED
from charkit.estimators.filters.state import R0, Track
from charkit.estimators.methods import Method
from charkit.model.arrays import Bools, Floats
from charkit.model.data.log import Log


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate(Plottable):
    """One row per row of the log. What the method does not track is None.

    `clamped` marks rows outside the set's range, and `diverged` those in which the filter cannot explain the
    voltage, so that its σ is too small. `notes` warns of both.
    """

    time_s: Floats
    soc: Floats
    soc_sigma: Floats
    voltage_v: Floats
    capacity_ah: Floats | None
    capacity_sigma_ah: Floats | None
    r0_ohm: Floats | None
    diverged: Bools
    clamped: Bools
    _range_notes: tuple[str, ...]
    _doubts: tuple[str, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        return self._range_notes + self._doubts


@dataclass(frozen=True, kw_only=True)
class Estimated:
    """One row of an `Estimate`."""

    soc: float
    soc_sigma: float
    voltage_v: float
    capacity_ah: float | None
    capacity_sigma_ah: float | None
    r0_ohm: float | None
    diverged: bool


def fields_of(method: Method, track: Track) -> dict[str, Any]:
    fields: dict[str, Any] = track._asdict()
    fields["diverged"] = fields.pop("strain") > DIVERGED
    if R0 not in method.factors:
        fields["r0_ohm"] = None
    if not method.tracks_capacity:
        fields["capacity_ah"] = fields["capacity_sigma_ah"] = None
    return fields


def doubts(log: Log, diverged: Bools) -> tuple[str, ...]:
    if not diverged.any():
        return ()
    return (
        f"the filter has diverged in {diverged.sum()} of {len(log)} rows, first at "
        f"{log.time_s[diverged.argmax()]:.0f} s: the set does not describe this cell there, "
        "and the σ of SOC is too small",
    )
