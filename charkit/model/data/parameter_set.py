"""One cell's equivalent circuit at one state of health."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType

import numpy as np

from charkit._notebook import Plottable
from charkit.errors import InputError, require_choice
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.provenance import Covariance, ModelError, Provenance, Sensors
from charkit.model.data.table import AXES, Table, Value
from charkit.model.derived.ocv_polynomial import OcvPolynomial, fit_polynomial
from charkit.model.derived.uncertainty import propagate, sensitivity

VOLTAGES = ("ocv_v", "hysteresis_v")
SCALARS = ("capacity_ah", "coulombic_efficiency", "hysteresis_rate", "surface_soc_per_v")
_MAY_BE_ZERO = ("hysteresis_v", "hysteresis_rate", "surface_soc_per_v")
_SOH_MARGIN = 0.005  # how far past its breakpoints a set may still be read

# As the `fitter` of a set that was made of other sets.
OVER_SOH, AT_SOH, POOLED = DERIVED = ("over-soh", "at-soh", "pool")
FROM_SPECTRA = "spectra"  # and of one that was reduced from spectra
SPECTRA = "spectra"  # in such a set's settings: the name, hashes and state of each


def circuit_names(rc_pairs: int) -> list[str]:
    """r0_ohm, r1_ohm, tau1_s, r2_ohm, ...: the order of circuit parameters everywhere."""
    return ["r0_ohm", *(name for j in range(1, rc_pairs + 1) for name in (f"r{j}_ohm", f"tau{j}_s"))]


class ParameterSet(Plottable):
    """Named tables, with what is known of their error and origin.

    `parameters` needs capacity_ah, ocv_v and r0_ohm. It may add RC pairs from fast to slow (r1_ohm and
    tau1_s, ...), hysteresis (hysteresis_v and hysteresis_rate), coulombic_efficiency and
    surface_soc_per_v.
    `temperature_c` and `soh` are where tables are read when nothing says otherwise.
    `measured` holds the range of each axis that the data covered.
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
        self.rc_pairs = sum(bool(re.fullmatch(r"r[1-9]\d*_ohm", name)) for name in parameters)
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
        soc: float = 0.5,
        temperature_c: float | None = None,
        *,
        current_a: float = 0.0,
        soh: float | None = None,
    ) -> dict[str, Value]:
        """Every parameter at one operating point. Tables clamp outside their range."""
        given = {"soc": soc, "temperature_c": temperature_c, "current_a": current_a, "soh": soh}
        point = self._reference() | {axis: float(x) for axis, x in given.items() if x is not None}
        if not all(map(math.isfinite, point.values())):
            raise InputError(f"an operating point must be finite, but is {point}")
        tables = {name: self._table_at(name, point) for name in self._tables}
        return {name: Value(float(t.value), float(t.sigma), float(t.spread)) for name, t in tables.items()}

    def at_soh(self, soh: float) -> "ParameterSet":
        """The plain set at one SOH, from a set with tables over SOH."""
        if not (points := self._breakpoints("soh")):
            raise InputError("this set has no tables over SOH; charkit.over_soh makes one of several sets")
        if not points[0] - _SOH_MARGIN <= soh <= points[-1] + _SOH_MARGIN:
            raise InputError(
                f"the SOH is {soh:g}, but the set is known only from {points[0]:.3f} to {points[-1]:.3f}; "
                "give a fraction in that range"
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
        """The polynomial in SOC that is nearest to the OCV at the set's own temperature and SOH."""
        ocv, point = self.ocv, self._reference()
        rows = [sensitivity(self._tables["ocv_v"], point | {"soc": soc}, False) for soc in ocv.soc]
        return fit_polynomial(
            ocv, degree, *propagate(self._tables, self.covariance, {"ocv_v": np.array(rows)})
        )

    def _breakpoints(self, axis: str) -> list[float]:
        """Those of all tables together."""
        return sorted({float(x) for table in self._tables.values() for x in table.axes.get(axis, ())})

    def _table_at(self, name: str, point: Mapping[str, float]) -> Table:
        return self._tables[name]._fixed(point, arrhenius=name not in VOLTAGES)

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
        names = circuit_names(self.rc_pairs)[2::2]
        orders = (
            [np.median(self._table_at(name, point).value) for name in names]
            for point in ({}, self._reference() | {"current_a": 0.0})
        )
        if all(taus != sorted(taus) for taus in orders):
            raise InputError("RC pairs must be numbered from fast to slow")


def _ordered(parameters: Mapping[str, object], rc_pairs: int) -> list[str]:
    needed = ["capacity_ah", "ocv_v", *circuit_names(rc_pairs)]
    if "hysteresis_v" in parameters or "hysteresis_rate" in parameters:
        needed += ["hysteresis_v", "hysteresis_rate"]
    if missing := [name for name in needed if name not in parameters]:
        raise InputError(f"the parameter set lacks {', '.join(missing)}")
    known = [*needed, "coulombic_efficiency", *["surface_soc_per_v"] * (rc_pairs > 0)]
    for name in parameters:
        require_choice("parameter", name, known)
    return [name for name in known if name in parameters]


def _as_table(parameter: float | Table | OcvCurve) -> Table:
    if isinstance(parameter, OcvCurve):
        return Table(parameter.voltage_v, parameter.sigma_v, soc=parameter.soc)
    return parameter if isinstance(parameter, Table) else Table(parameter)


def _check_table(name: str, table: Table) -> None:
    allowed = ("soh",) if name in SCALARS else ("soh", "temperature_c", "soc") if name in VOLTAGES else AXES
    for axis in table.axes:
        require_choice(f"axis for {name}:", axis, allowed)
    if (table.value < 0).any() or (name not in _MAY_BE_ZERO and (table.value == 0).any()):
        raise InputError(f"{name} must be positive, but goes down to {table.value.min():g}")
    if name == "ocv_v" and (len(table.axes.get("soc", ())) < 2 or (np.diff(table.value) < 0).any()):
        raise InputError("ocv_v must have at least two SOC breakpoints, and rise with SOC")


def _check_shared_breakpoints(tables: Mapping[str, Table], names: list[str]) -> None:
    for axis in AXES:
        users = [name for name in names if axis in tables[name].axes]
        for name in users[1:]:
            if not np.array_equal(tables[name].axes[axis], tables[users[0]].axes[axis]):
                raise InputError(f"{name} and {users[0]} must share their {axis} breakpoints")
