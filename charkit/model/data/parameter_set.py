"""One cell's equivalent circuit at one state of health."""

from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from charkit._notebook import Plottable
from charkit.errors import InputError, require_choice
from charkit.model.arrays import Floats, frozen
from charkit.model.data.conditions import CONDITIONS, SAME_SOH
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.provenance import Covariance, ModelError, Provenance, Sensors
from charkit.model.data.table import AXES, Table, Value
from charkit.model.derived.ocv_polynomial import OcvPolynomial, fit_polynomial
from charkit.model.derived.uncertainty import propagate, sensitivity
from charkit.model.elements import declared, elements, pair_number
from charkit.model.layout import SCALARS as SCALARS
from charkit.model.layout import TAUS
from charkit.model.layout import VOLTAGES as VOLTAGES
from charkit.model.layout import circuit_names as circuit_names

# An operating point above these is in percent or kelvin. Anything below is clamped to the tables.
_HIGHEST = {"soc": 2.0, "soh": 2.0, "temperature_c": CONDITIONS["temperature_c"][1]}

# As the `fitter` of a set that was made of other sets.
OVER_SOH, AT_SOH, POOLED = DERIVED = ("over-soh", "at-soh", "pool")
FROM_SPECTRA = "spectra"  # and of one that was reduced from spectra
SPECTRA = "spectra"  # in such a set's settings: the name, hashes and state of each


class ParameterSet(Plottable):
    """One cell's equivalent circuit: named tables with their σ, and where they came from.

    Parameters
    ----------
    parameters : mapping of str to float, Table or OcvCurve
        Needs `capacity_ah`, `ocv_v` and `r0_ohm`. May add RC pairs from fast to slow (`r1_ohm` and `tau1_s`,
        ...), hysteresis (`hysteresis_v` and `hysteresis_rate`), `coulombic_efficiency` and
        `surface_soc_per_v`.
    temperature_c, soh : float, optional
        Where the tables are read when nothing says otherwise, in °C and as a fraction.
    measured : mapping of str to (float, float), optional
        The range of each axis that the data covered.
    model_error, sensors, covariance, provenance : optional
        What a fit found out besides the parameters. The estimators derive their noise from the first two.

    Raises
    ------
    InputError
        If a parameter is missing, unknown or not positive, or the pairs are out of order.

    Examples
    --------
    >>> ocv = charkit.OcvCurve([0, 1], [3.0, 4.2])
    >>> charkit.ParameterSet({"capacity_ah": 2, "ocv_v": ocv, "r0_ohm": 0.02, "r1_ohm": 0.01, "tau1_s": 30})
    <ParameterSet: 2 Ah, R0 and 1 RC pairs>
    """

    def __init__(
        self,
        parameters: Mapping[str, float | Table | OcvCurve],
        *,
        temperature_c: float | None = None,
        soh: float | None = None,
        measured: Mapping[str, tuple[float, float]] | None = None,
        model_error: ModelError | None = None,
        sensors: Sensors | None = None,
        covariance: Covariance | None = None,
        provenance: Provenance | None = None,
    ) -> None:
        self.rc_pairs = len({pair_number(name) for name in parameters} - {0})
        self._tables = {name: _as_table(parameters[name]) for name in _ordered(parameters, self.rc_pairs)}
        self.temperature_c = temperature_c
        self.soh = soh
        self._measured = dict(measured or {})
        self.model_error = model_error or ModelError()
        self.sensors = sensors or Sensors()
        self.covariance = covariance
        self.provenance = provenance
        self._check()

    def __repr__(self) -> str:
        return f"<ParameterSet: {self.capacity_ah:.4g} Ah, R0 and {self.rc_pairs} RC pairs>"

    @property
    def tables(self) -> Mapping[str, Table]:
        return MappingProxyType(self._tables)

    @property
    def measured(self) -> Mapping[str, tuple[float, float]]:
        return MappingProxyType(self._measured)

    @property
    def capacity_ah(self) -> float:
        return float(self._table_at("capacity_ah", self._reference()).value)

    @property
    def ocv(self) -> OcvCurve:
        """The OCV curve at the set's own temperature and SOH."""
        table = self._table_at("ocv_v", self._reference())
        return OcvCurve(table.axes["soc"], np.maximum.accumulate(table.value), table.sigma)

    def at(
        self,
        soc: ArrayLike = 0.5,
        temperature_c: ArrayLike | None = None,
        *,
        current_a: ArrayLike = 0.0,
        soh: ArrayLike | None = None,
    ) -> dict[str, Value]:
        """Every parameter at an operating point, or at arrays of them. Tables clamp outside their range.

        Parameters
        ----------
        soc : float or array_like
            As a fraction.
        temperature_c : float or array_like, optional
            In °C. Default: the set's own.
        current_a : float or array_like
            Positive while charging.
        soh : float or array_like, optional
            As a fraction. Default: the set's own.

        Returns
        -------
        dict of str to Value
            `value`, `sigma` and `spread` of each parameter: numbers, or arrays of the arguments'
            broadcast shape.

        Raises
        ------
        InputError
            If a number is not finite, or seems to be in percent or in kelvin.

        Examples
        --------
        >>> ocv = charkit.OcvCurve([0, 1], [3.0, 4.2])
        >>> params = charkit.ParameterSet({"capacity_ah": 2, "ocv_v": ocv, "r0_ohm": 0.02})
        >>> params.at(soc=[0.25, 0.5])["ocv_v"].value
        array([3.3, 3.6])
        """
        given = {"soc": soc, "temperature_c": temperature_c, "current_a": current_a, "soh": soh}
        point = {axis: _position(axis, x) for axis, x in given.items() if x is not None}
        try:
            np.broadcast_shapes(*(x.shape for x in point.values()))
        except ValueError:
            shapes = ", ".join(f"{axis} {x.shape}" for axis, x in point.items() if x.ndim)
            raise InputError(f"the shapes of the operating points do not broadcast: {shapes}") from None
        return self._at(**point)

    def _at(
        self,
        soc: ArrayLike = 0.5,
        temperature_c: ArrayLike | None = None,
        current_a: ArrayLike = 0.0,
        soh: ArrayLike | None = None,
    ) -> dict[str, Value]:
        """As `at`, without its checks, for points that come from a log or a filter."""
        given = {"soc": soc, "temperature_c": temperature_c, "current_a": current_a, "soh": soh}
        point = self._reference() | {axis: x for axis, x in given.items() if x is not None}
        positions = dict(zip(point, np.broadcast_arrays(*point.values()), strict=True))
        values, shape = {}, positions["soc"].shape
        for name, table in self._tables.items():
            parts = table._read(positions, declared(name).arrhenius)
            values[name] = Value._make(np.full(shape, part) if shape else float(part) for part in parts)
        return values

    def at_soh(self, soh: float) -> "ParameterSet":
        """The plain set at one SOH, from a set with tables over SOH.

        Parameters
        ----------
        soh : float
            As a fraction, within the range of the set's tables.

        Raises
        ------
        InputError
            If the set has no tables over SOH, or they do not reach `soh`.

        Examples
        --------
        >>> charkit.over_soh([new, aged]).at_soh(0.9)  # doctest: +SKIP
        """
        if not (points := self._breakpoints("soh")):
            raise InputError(
                "this set has no tables over SOH", remedy="charkit.over_soh makes one of several sets"
            )
        if not points[0] - SAME_SOH <= soh <= points[-1] + SAME_SOH:
            raise InputError(
                f"the SOH is {soh:g}, but the set is known only from {points[0]:.3f} to {points[-1]:.3f}",
                remedy="give a fraction in that range",
            )
        soh, origin = min(max(float(soh), points[0]), points[-1]), self.provenance
        return ParameterSet(
            {name: self._table_at(name, {"soh": soh}) for name in self._tables},
            temperature_c=self.temperature_c,
            soh=soh,
            measured={axis: limits for axis, limits in self._measured.items() if axis != "soh"},
            model_error=self.model_error,
            sensors=self.sensors,
            provenance=origin and replace(origin, fitter=AT_SOH, settings={**origin.settings, "soh": soh}),
        )

    def ocv_polynomial(self, degree: int) -> OcvPolynomial:
        """The polynomial in SOC that is nearest to the OCV at the set's own temperature and SOH.

        Parameters
        ----------
        degree : int
            From 1 to 15, and less than the number of the OCV's points.

        Examples
        --------
        >>> ocv = charkit.OcvCurve([0, 1], [3.0, 4.2])
        >>> params = charkit.ParameterSet({"capacity_ah": 2, "ocv_v": ocv, "r0_ohm": 0.02})
        >>> params.ocv_polynomial(1).coefficients.round(3)
        array([1.2, 3. ])
        """
        ocv, point = self.ocv, self._reference()
        rows = [sensitivity(self._tables["ocv_v"], point | {"soc": soc}, False) for soc in ocv.soc]
        return fit_polynomial(
            ocv, degree, *propagate(self._tables, self.covariance, {"ocv_v": np.array(rows)})
        )

    def _breakpoints(self, axis: str) -> list[float]:
        """Those of all tables together."""
        return sorted({float(x) for table in self._tables.values() for x in table.axes.get(axis, ())})

    def _table_at(self, name: str, point: Mapping[str, float]) -> Table:
        return self._tables[name]._fixed(point, declared(name).arrhenius)

    def _reference(self) -> dict[str, float]:
        own = {"temperature_c": self.temperature_c, "soh": self.soh}
        return {axis: value for axis, value in own.items() if value is not None}

    def _check(self) -> None:
        for axis in self._measured:
            require_choice("measured axis", axis, AXES)
        for name, table in self._tables.items():
            _check_table(name, table)
            for axis in ("temperature_c", "soh"):
                if axis in table.axes and axis not in self._reference():
                    raise InputError(f"{name} depends on {axis}, so the set needs its own {axis}= too")
        _check_shared_breakpoints(self._tables, circuit_names(self.rc_pairs))
        _check_shared_breakpoints(self._tables, [name for name in VOLTAGES if name in self._tables])
        names = circuit_names(self.rc_pairs)[TAUS]
        orders = (
            [np.median(self._table_at(name, point).value) for name in names]
            for point in ({}, self._reference() | {"current_a": 0.0})
        )
        if all(taus != sorted(taus) for taus in orders):
            raise InputError("RC pairs must be numbered from fast to slow")


def _position(axis: str, given: ArrayLike) -> Floats:
    x = frozen(axis, given)
    if not np.isfinite(x).all():
        raise InputError(f"an operating point must be finite, but {axis} is {x[~np.isfinite(x)][0]}")
    if (x > _HIGHEST.get(axis, np.inf)).any():
        raise InputError(f"{axis} is {x.max():g}", remedy=f"give it {CONDITIONS[axis][2]}")
    return x


def _ordered(given: Mapping[str, object], rc_pairs: int) -> list[str]:
    """The names in the order of their declaration. An element comes with all its parameters or none."""
    known, needed = [], []
    for element in elements(rc_pairs):
        names = [one.name for one in element.parameters]
        known += names
        if not element.is_optional or any(name in given for name in names):
            needed += names
    if missing := [name for name in needed if name not in given]:
        raise InputError(f"the parameter set lacks {', '.join(missing)}")
    for name in given:
        require_choice("parameter", name, known)
    return needed


def _as_table(parameter: float | Table | OcvCurve) -> Table:
    if isinstance(parameter, OcvCurve):
        return Table(parameter.voltage_v, parameter.sigma_v, soc=parameter.soc)
    return parameter if isinstance(parameter, Table) else Table(parameter)


def _check_table(name: str, table: Table) -> None:
    parameter = declared(name)
    for axis in table.axes:
        require_choice(f"axis for {name}:", axis, parameter.axes)
    if (table.value < 0).any() or (parameter.neutral != 0.0 and (table.value == 0).any()):
        raise InputError(f"{name} must be positive, but goes down to {table.value.min():g}")
    if name == "ocv_v" and (len(table.axes.get("soc", ())) < 2 or (np.diff(table.value) < 0).any()):
        raise InputError("ocv_v must have at least two SOC breakpoints, and rise with SOC")


def _check_shared_breakpoints(tables: Mapping[str, Table], names: list[str]) -> None:
    for axis in AXES:
        users = [name for name in names if axis in tables[name].axes]
        for name in users[1:]:
            if not np.array_equal(tables[name].axes[axis], tables[users[0]].axes[axis]):
                raise InputError(f"{name} and {users[0]} must share their {axis} breakpoints")
