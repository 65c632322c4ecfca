"""The OCV as a polynomial in SOC, for tools that take no table."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.polynomial import Legendre, Polynomial, legendre
from numpy.typing import ArrayLike

from charkit._notebook import Tabular
from charkit.errors import InputError
from charkit.model.arrays import Floats, frozen, rms
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.table import interpolation_weights

_HIGHEST_DEGREE = 15
_SAMPLES = 1000  # evenly spaced, for the fit and its checks
_ROUNDING_V = 1e-5  # what the change from Legendre polynomials to powers may cost


@dataclass(frozen=True, eq=False)
class OcvPolynomial(Tabular):
    """Volts from SOC as a fraction, with the highest power first, as `numpy.polyval` takes it.

    The deviations are those from the table, over `soc_range`.
    """

    coefficients: Floats
    covariance: Floats
    soc_range: tuple[float, float]
    rms_deviation_v: float
    max_deviation_v: float
    notes: tuple[str, ...]

    @property
    def sigma(self) -> Floats:
        return np.sqrt(np.maximum(np.diag(self.covariance), 0.0))

    def __call__(self, soc: ArrayLike) -> Floats:
        """The voltage at `soc`, clamped to `soc_range`, beyond which a polynomial runs away."""
        return np.polyval(self.coefficients, np.clip(np.asarray(soc, dtype=float), *self.soc_range))


def fit_polynomial(ocv: OcvCurve, degree: int, covariance: Floats, correlated: bool) -> OcvPolynomial:
    """Least squares against the whole curve, so that dense breakpoints weigh no more than sparse ones."""
    highest = min(_HIGHEST_DEGREE, len(ocv.soc) - 1)
    if not isinstance(degree, Integral) or not 1 <= degree <= highest:
        raise InputError(
            f"the polynomial's degree is {degree!r}, but for an OCV of {len(ocv.soc)} points it must be "
            f"a whole number from 1 to {highest}"
        )
    low, high = ocv.soc[[0, -1]].tolist()
    even = np.linspace(low, high, _SAMPLES)
    # Powers of SOC are nearly dependent, so the fit is made in Legendre polynomials.
    basis = legendre.legvander(np.linspace(-1.0, 1.0, _SAMPLES), degree)
    from_table = np.linalg.lstsq(basis, interpolation_weights(ocv.soc, even), rcond=None)[0]
    to_powers = np.zeros((degree + 1, degree + 1))
    for n in range(degree + 1):
        to_powers[degree - n :, n] = Legendre.basis(n, [low, high]).convert(kind=Polynomial).coef[::-1]
    coefficients = to_powers @ (from_table @ ocv.voltage_v)
    voltage_v = np.polyval(coefficients, even)
    if np.abs(voltage_v - basis @ (from_table @ ocv.voltage_v)).max() > _ROUNDING_V:
        raise InputError(
            f"a polynomial of degree {degree} over SOC {low:.2f} to {high:.2f} is lost in rounding",
            remedy="choose a lower degree",
        )

    notes = []
    if not correlated:
        notes.append(
            "the set has no covariance for its OCV, so the errors of its points count as independent"
        )
    if (falls := np.diff(voltage_v) < -1e-9).any():
        notes.append(
            f"the polynomial falls with SOC, first at {even[falls.argmax()]:.2f}, which misleads a filter; "
            "try another degree"
        )
    checked, gain = np.r_[even, ocv.soc], to_powers @ from_table
    return OcvPolynomial(
        frozen("coefficients", coefficients),
        frozen("covariance", gain @ covariance @ gain.T),
        (low, high),
        rms(voltage_v - ocv(even)),
        float(np.abs(np.polyval(coefficients, checked) - ocv(checked)).max()),
        tuple(notes),
    )
