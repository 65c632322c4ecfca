"""Open-circuit voltage over SOC."""

import numpy as np
from numpy.typing import ArrayLike

from charkit._notebook import Plottable
from charkit.errors import InputError
from charkit.model.arrays import Floats, Ints, frozen


class OcvCurve(Plottable):
    """The open-circuit voltage as a piecewise-linear curve over SOC. Call it for a voltage.

    Parameters
    ----------
    soc, voltage_v : array_like
        At least two points in any order, as fractions and in V.
    sigma_v : array_like
        The σ of the voltage in V: one number, or one for each point.
    hysteresis_v : array_like, optional
        Half the gap between the charge and discharge branches in V: one number, or one for each point.

    Raises
    ------
    InputError
        If the voltage falls as the SOC rises, or the SOC is in percent.

    Examples
    --------
    >>> ocv = charkit.OcvCurve([0, 0.5, 1], [3.0, 3.7, 4.2])
    >>> float(ocv(0.75)), float(ocv.soc_at(3.7))
    (3.95, 0.5)
    """

    def __init__(
        self,
        soc: ArrayLike,
        voltage_v: ArrayLike,
        sigma_v: ArrayLike = 0.0,
        *,
        hysteresis_v: ArrayLike | None = None,
    ) -> None:
        points, voltage = frozen("soc", soc), frozen("voltage_v", voltage_v)
        if points.ndim != 1 or len(points) < 2 or voltage.shape != points.shape:
            raise InputError("an OCV curve needs soc and voltage_v of one length, with at least two points")
        order = np.argsort(points)
        self.soc = frozen("soc", points[order])
        self.voltage_v = frozen("voltage_v", voltage[order])
        self.sigma_v = _per_point("sigma_v", sigma_v, order)
        self.hysteresis_v = None if hysteresis_v is None else _per_point("hysteresis_v", hysteresis_v, order)
        self._check()

    def __call__(self, soc: ArrayLike) -> Floats:
        """The voltage at `soc`, clamped at the curve's ends."""
        return np.interp(np.asarray(soc, dtype=float), self.soc, self.voltage_v)

    def __repr__(self) -> str:
        return f"<OcvCurve: {len(self.soc)} points, {self.voltage_v[0]:.3f} to {self.voltage_v[-1]:.3f} V>"

    def soc_at(self, voltage_v: ArrayLike) -> Floats:
        """The SOC at which the cell rests at `voltage_v`, clamped at the curve's ends."""
        return np.interp(np.asarray(voltage_v, dtype=float), self.voltage_v, self.soc)

    def _check(self) -> None:
        if not np.isfinite([self.soc, self.voltage_v, self.sigma_v]).all():
            raise InputError("an OCV curve's values must be finite")
        if self.hysteresis_v is not None and not (np.isfinite(gap := self.hysteresis_v) & (gap >= 0)).all():
            raise InputError("an OCV curve's hysteresis_v must be zero or a positive number at every point")
        if self.soc[0] < -1.0 or self.soc[-1] > 2.0:
            raise InputError(
                f"the OCV curve's SOC runs from {self.soc[0]:g} to {self.soc[-1]:g}",
                remedy="give it as a fraction",
            )
        if (repeats := np.diff(self.soc) == 0).any():
            raise InputError(
                f"the OCV curve has SOC {self.soc[repeats.argmax()]:g} twice", remedy="keep one point"
            )
        if (falls := np.diff(self.voltage_v) < 0).any():
            k = int(falls.argmax())
            raise InputError(
                f"the OCV curve falls from {self.voltage_v[k]:g} V at SOC {self.soc[k]:g} to "
                f"{self.voltage_v[k + 1]:g} V at SOC {self.soc[k + 1]:g}",
                remedy="it must rise with SOC, so smooth it",
            )


def _per_point(name: str, given: ArrayLike, order: Ints) -> Floats:
    values = frozen(name, given)
    if values.shape not in ((), order.shape):
        raise InputError(f"an OCV curve's {name} must be one number, or one for each point")
    return frozen(name, np.broadcast_to(values, order.shape)[order])
