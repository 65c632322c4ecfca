"""Open-circuit voltage over SOC."""

import numpy as np
from numpy.typing import ArrayLike

from charkit._notebook import Plottable
from charkit.errors import InputError
from charkit.model.arrays import Floats, frozen


class OcvCurve(Plottable):
    """A piecewise-linear curve that never falls as SOC rises. The points may come in any order."""

    def __init__(self, soc: ArrayLike, voltage_v: ArrayLike, sigma_v: ArrayLike = 0.0) -> None:
        points, voltage, sigma = (
            frozen("soc", soc),
            frozen("voltage_v", voltage_v),
            frozen("sigma_v", sigma_v),
        )
        if points.ndim != 1 or len(points) < 2 or voltage.shape != points.shape:
            raise InputError("an OCV curve needs soc and voltage_v of one length, with at least two points")
        if sigma.shape not in ((), points.shape):
            raise InputError("an OCV curve's sigma_v must be one number, or one for each point")
        order = np.argsort(points)
        self.soc = frozen("soc", points[order])
        self.voltage_v = frozen("voltage_v", voltage[order])
        self.sigma_v = frozen("sigma_v", np.broadcast_to(sigma, points.shape)[order])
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
        if self.soc[0] < -1.0 or self.soc[-1] > 2.0:
            raise InputError(
                f"the OCV curve's SOC runs from {self.soc[0]:g} to {self.soc[-1]:g}; give it as a fraction"
            )
        if (repeats := np.diff(self.soc) == 0).any():
            raise InputError(f"the OCV curve has SOC {self.soc[repeats.argmax()]:g} twice; keep one point")
        if (falls := np.diff(self.voltage_v) < 0).any():
            k = int(falls.argmax())
            raise InputError(
                f"the OCV curve falls from {self.voltage_v[k]:g} V at SOC {self.soc[k]:g} to "
                f"{self.voltage_v[k + 1]:g} V at SOC {self.soc[k + 1]:g}; it must rise with SOC, so smooth it"
            )
