"""What an estimator gives, and when it counts as having diverged."""

from dataclasses import dataclass
from typing import Any

from charkit._notebook import Plottable
from charkit.estimators.filters import thresholds
from charkit.estimators.filters.state import SERIES_R, Track
from charkit.estimators.methods import Method
from charkit.model.arrays import Bools, Floats
from charkit.model.data.log import Log


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Estimate(Plottable):
    """An estimator's track, with one row per row of the log.

    Attributes
    ----------
    time_s : ndarray
        The log's.
    soc, soc_sigma : ndarray
        The SOC and its σ, as fractions.
    voltage_v : ndarray
        The model's voltage at the corrected state.
    capacity_ah, capacity_sigma_ah, r0_ohm : ndarray or None
        None where the method does not track them.
    diverged : ndarray of bool
        The rows in which the filter cannot explain the voltage, so that its σ is too small.
    clamped : ndarray of bool
        The rows outside the set's range.
    notes : tuple of str
        Warns of both.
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
    _filter_notes: tuple[str, ...]

    def __repr__(self) -> str:
        end = f"SOC {self.soc[-1]:.3f} ± {self.soc_sigma[-1]:.3f}"
        return f"<Estimate: {len(self.soc)} rows, ending at {end}>"

    @property
    def notes(self) -> tuple[str, ...]:
        return self._range_notes + self._filter_notes


@dataclass(frozen=True, kw_only=True)
class Estimated:
    """One row of an `Estimate`, with the same attributes as plain numbers."""

    soc: float
    soc_sigma: float
    voltage_v: float
    capacity_ah: float | None
    capacity_sigma_ah: float | None
    r0_ohm: float | None
    diverged: bool


def fields_of(method: Method, track: Track) -> dict[str, Any]:
    fields: dict[str, Any] = track._asdict()
    fields["diverged"] = fields.pop("outlier_rate") > thresholds.DIVERGED_RATE
    if SERIES_R not in method.factors:
        fields["r0_ohm"] = None
    if not method.tracks_capacity:
        fields["capacity_ah"] = fields["capacity_sigma_ah"] = None
    return fields


def divergence_notes(log: Log, diverged: Bools) -> tuple[str, ...]:
    if not diverged.any():
        return ()
    return (
        f"the filter has diverged in {diverged.sum()} of {len(log)} rows, first at "
        f"{log.time_s[diverged.argmax()]:.0f} s: the set does not describe this cell there, "
        "and the σ of SOC is too small",
    )
