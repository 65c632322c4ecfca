"""An impedance spectrum of one cell in one state."""

import copy
import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from charkit._notebook import FRAME, Plottable, frame_names, is_frame, read_frame
from charkit.errors import InputError, require_choice, require_type
from charkit.model.arrays import Floats, frozen
from charkit.model.data.conditions import CONDITIONS, group_by
from charkit.model.data.log import Source, digest_of

if TYPE_CHECKING:
    import pandas as pd

SpectrumLike: TypeAlias = "Spectrum | pd.DataFrame"
Complexes = NDArray[np.complex128]

FREQUENCIES_HZ = (1e-9, 1e12)
_MODULI_OHM = (1e-12, 1e15)


class Spectrum(Plottable):
    """A cell's impedance over frequency, in one state.

    Parameters
    ----------
    frequency_hz : array_like
        In Hz, in any order.
    impedance_ohm : array_like of complex
        In Ω. The imaginary part is negative where the cell is capacitive.
    soc, charge_ah, voltage_v, temperature_c, soh, cycle : float, optional
        The cell's state, as far as it is known. SOC and SOH are fractions, and `charge_ah` is the
        cycler's net counter.
    cell : str, optional
        Tells apart the cells of one table.
    name, source, notes : optional
        What messages call it, the file that it was read from, and what the reader repaired or assumed.

    Raises
    ------
    InputError
        If a point or a condition is not possible.

    Examples
    --------
    >>> charkit.Spectrum([1000, 1], [0.02 + 0j, 0.03 - 0.005j], soc=0.5)
    <Spectrum 'spectrum': 2 points, 1 to 1e+03 Hz>
    """

    def __init__(
        self,
        frequency_hz: ArrayLike,
        impedance_ohm: ArrayLike,
        *,
        soc: float | None = None,
        charge_ah: float | None = None,
        voltage_v: float | None = None,
        temperature_c: float | None = None,
        soh: float | None = None,
        cycle: float | None = None,
        cell: str | None = None,
        name: str = "spectrum",
        source: Source | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self.name, self.cell, self.source, self.notes = name, cell, source, tuple(notes)
        if np.iscomplexobj(frequency_hz):
            raise InputError(
                "frequency_hz is complex", source=name, remedy="give the frequencies first, then Z"
            )
        self.frequency_hz = frozen("frequency_hz", frequency_hz)
        try:
            self.impedance_ohm: Complexes = np.array(impedance_ohm, dtype=np.complex128, order="C")
        except (TypeError, ValueError) as error:
            raise InputError(f"impedance_ohm must hold complex numbers only ({error})", source=name) from None
        self.impedance_ohm.flags.writeable = False
        self.soc = self._condition("soc", soc)
        self.charge_ah = self._condition("charge_ah", charge_ah)
        self.voltage_v = self._condition("voltage_v", voltage_v)
        self.temperature_c = self._condition("temperature_c", temperature_c)
        self.soh = self._condition("soh", soh)
        self.cycle = self._condition("cycle", cycle)
        self._check_points()

    def __len__(self) -> int:
        return len(self.frequency_hz)

    def __repr__(self) -> str:
        low, high = self.frequency_hz.min(), self.frequency_hz.max()
        return f"<Spectrum {self.name!r}: {len(self)} points, {low:.3g} to {high:.3g} Hz>"

    def at(self, **conditions: float | None) -> "Spectrum":
        """The same points with other conditions, as in `spectrum.at(soc=0.5, temperature_c=25)`."""
        changed = copy.copy(self)
        for key, value in conditions.items():
            require_choice("condition", key, CONDITIONS)
            setattr(changed, key, self._condition(key, value))
        return changed

    @cached_property
    def _digest(self) -> str:
        """SHA-256 of the points, which identifies a spectrum whatever file it came from."""
        z = self.impedance_ohm
        return digest_of({"frequency_hz": [self.frequency_hz], "impedance_ohm": [z.real, z.imag]})

    def _conditions(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in CONDITIONS}

    def _rising(self) -> tuple[Floats, Complexes]:
        order = np.argsort(self.frequency_hz, kind="stable")
        return self.frequency_hz[order], self.impedance_ohm[order]

    def _condition(self, key: str, value: object) -> float | None:
        low, high, how = CONDITIONS[key]
        if value is None or (isinstance(value, Real) and math.isnan(value)):
            return None
        if not isinstance(value, Real) or not low <= float(value) <= high:
            raise InputError(f"{key} is {value}", source=self.name, remedy=f"give one number, {how}")
        return float(value)

    def _check_points(self) -> None:
        f, z = self.frequency_hz, self.impedance_ohm
        if f.ndim != 1 or len(f) == 0 or z.shape != f.shape:
            raise InputError(
                f"frequency_hz has shape {f.shape} and impedance_ohm {z.shape}",
                source=self.name,
                remedy="give one complex impedance for each frequency, and at least one",
            )
        for key, values, sizes, (low, high), what in (
            ("frequency_hz", f, f, FREQUENCIES_HZ, "a frequency above 0"),
            ("impedance_ohm", z, np.abs(z), _MODULI_OHM, "a finite impedance other than 0"),
        ):
            if not (usable := (sizes >= low) & (sizes <= high)).all():
                k = int(usable.argmin())
                raise InputError(
                    f"{key}[{k}] is {values[k]:g}, not {what}", source=self.name, remedy="drop that point"
                )


def as_spectrum(value: Any) -> Spectrum:
    """What public functions do with a spectrum: a DataFrame is read as a file would be."""
    found: list[Spectrum] = read_frame("spectra", value, FRAME) if is_frame(value) else [value]
    if found[1:]:
        cause = f"this holds {len(found)} spectra, where one is needed"
        raise InputError(
            cause, source=FRAME, remedy="take one from charkit.read_spectra, or call fit_spectra"
        )
    remedy = "give a pandas DataFrame, or one from read_spectra; fit_spectra takes the whole list"
    require_type("the spectrum", found[0], Spectrum, remedy)
    return found[0]


def as_spectra(values: Any) -> list[Spectrum]:
    """At least one, from one spectrum or frame, or several."""
    spectra: list[Spectrum] = []
    for one, name in frame_names(
        values if isinstance(values, Iterable) and not is_frame(values) else [values]
    ):
        spectra += read_frame("spectra", one, name) if is_frame(one) else [one]
        require_type("each spectrum", spectra[-1], Spectrum, "charkit.read_spectra gives a list of them")
    if not spectra:
        raise InputError("there are no spectra", remedy="give at least one")
    return spectra


def alike(spectra: Sequence[Spectrum], key: str, width: float) -> list[list[Spectrum]]:
    """Groups that span no more than `width`, from low to high; first those that do not know it."""
    return group_by(spectra, lambda one: getattr(one, key), width)
