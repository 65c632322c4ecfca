"""The SOC of spectra whose files give only the cycler's counter, or a voltage."""

from collections.abc import Sequence

import numpy as np

from charkit.errors import require_fraction, require_positive
from charkit.model.data.conditions import CONDITIONS, ROOM_C, SAME_TEMPERATURE_K
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.spectrum import Spectrum

_REST_ERROR_V = 0.005  # what hysteresis and relaxation leave in a rested voltage
_MAX_SOC_RANGE = 0.04  # that such an error of either sign may span, or the OCV is too flat to read
_OCV_MARGIN_V = 0.05  # a voltage further outside the OCV curve does not belong to it
_IDLE_SOC, _MOVED_VOLTAGE = 0.005, 0.03  # a counter is broken if it spans less while the voltage spans more
_MIN_CELL_V = 0.5  # below it, a column does not hold a cell's voltage


def place(
    spectra: Sequence[Spectrum], capacity_ah: float | None, soc0: float | None, ocv: OcvCurve | None = None
) -> tuple[list[Spectrum], list[str]]:
    """The spectra with their SOC where it can be read, and what was assumed. `soc0` is that at 0 Ah."""
    if capacity_ah is not None:
        require_positive("the capacity", capacity_ah)
    if soc0 is not None:
        require_fraction("the SOC at a charge of 0", soc0)
    placed, notes = list(spectra), list[str]()
    charges = {
        n: one.charge_ah / (capacity_ah * (one.soh or 1.0))
        for n, one in enumerate(spectra)
        if capacity_ah and one.soc is None and one.charge_ah is not None
    }
    if not charges:
        if soc0 is not None:
            notes.append("`soc0` is not used: it is for spectra that know their charge, and not their SOC")
    elif _counter_is_idle(spectra, charges):
        notes.append(
            "the counted charge hardly moves while the voltage does, so it gives no SOC: the counter starts "
            "anew in each file, or the capacity is not in Ah"
        )
    else:
        notes += _place_by_charge(placed, charges, soc0, ocv)
    by_voltage = [n for n, one in enumerate(placed) if ocv and one.soc is None and one.voltage_v is not None]
    read = {n: soc for n in by_voltage if ocv and (soc := _read_off(ocv, placed[n].voltage_v)) is not None}
    for n, soc in read.items():
        placed[n] = placed[n].at(soc=soc)
    if read:
        notes.append(f"the SOC of {len(read)} spectra was read off the OCV at their voltage")
    return placed, notes


def _counter_is_idle(spectra: Sequence[Spectrum], charges: dict[int, float]) -> bool:
    volts = [x for n in charges if (x := spectra[n].voltage_v) is not None and x > _MIN_CELL_V]
    idle = np.ptp([*charges.values()]) < _IDLE_SOC
    return bool(idle and volts and np.ptp(volts) > _MOVED_VOLTAGE * max(volts))


def _place_by_charge(
    spectra: list[Spectrum], charges: dict[int, float], soc0: float | None, ocv: OcvCurve | None
) -> list[str]:
    """Replaces those of the spectra that have `charges`, and returns notes."""
    note = []
    if soc0 is None:
        # A cold cell takes many hours to come to rest, so only those nearest room temperature are used.
        celsius = {n: spectra[n].temperature_c for n in charges}
        away_k = {n: 0.0 if x is None else abs(x - ROOM_C) for n, x in celsius.items()}
        nearest = [n for n in charges if away_k[n] < min(away_k.values()) + SAME_TEMPERATURE_K]
        read = {n: _read_off(ocv, spectra[n].voltage_v) for n in nearest} if ocv else {}
        if starts := [soc - charges[n] for n, soc in read.items() if soc is not None]:
            soc0 = float(np.median(starts))
            note = [f"by the spectra's voltages, the SOC at a charge of 0 is {100 * soc0:.1f} %"]
        else:
            soc0 = 1.0 - max(0.0, *charges.values())
            note = [f"the SOC at a charge of 0 was taken as {100 * soc0:.1f} %"]
    low, high, _ = CONDITIONS["soc"]
    if not all(low <= soc0 + charge <= high for charge in charges.values()):
        return ["the counted charge gives no SOC with this capacity; check `capacity_ah` and `soc0`"]
    for n, charge in charges.items():
        spectra[n] = spectra[n].at(soc=soc0 + charge)
    return [f"{one}; `soc0` gives it" for one in note]


def _read_off(ocv: OcvCurve, voltage_v: float | None) -> float | None:
    lowest_v, highest_v = ocv.voltage_v[0] - _OCV_MARGIN_V, ocv.voltage_v[-1] + _OCV_MARGIN_V
    if voltage_v is None or not lowest_v <= voltage_v <= highest_v:
        return None
    low, soc, high = ocv.soc_at(voltage_v + _REST_ERROR_V * np.array([-1.0, 0.0, 1.0]))
    return float(soc) if high - low <= _MAX_SOC_RANGE else None
