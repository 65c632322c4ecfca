"""The SOC of spectra whose files give only the cycler's counter, or a voltage."""

from collections.abc import Sequence

import numpy as np

from charkit.errors import require_fraction, require_positive
from charkit.model.data.conditions import CONDITIONS
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.spectrum import Spectrum

_STEEP_V = 0.25  # per unit of SOC: on a flatter OCV, a few mV of hysteresis misplace a spectrum
_ROOM_C, _SAME_K = 25.0, 7.0
_STILL_SOC, _MOVED = 0.005, 0.03  # the spread of the charge over the capacity, and of the voltage over itself
_LEAST_V = 0.5  # below it, a column does not hold a cell's voltage


def place(
    spectra: Sequence[Spectrum], capacity_ah: float | None, soc0: float | None, ocv: OcvCurve | None = None
) -> tuple[list[Spectrum], list[str]]:
    """The spectra with their SOC where it can be told, and what was assumed. `soc0` is that at 0 Ah."""
    if capacity_ah is not None:
        require_positive("the capacity", capacity_ah)
    if soc0 is not None:
        require_fraction("the SOC at a charge of 0", soc0)
    placed, notes = list(spectra), list[str]()
    shares = {
        n: one.charge_ah / (capacity_ah * (one.soh or 1.0))
        for n, one in enumerate(spectra)
        if capacity_ah and one.soc is None and one.charge_ah is not None
    }
    if not shares:
        if soc0 is not None:
            notes.append("--soc0 is not used: it is for spectra that know their charge, and not their SOC")
    elif _stands_still(spectra, shares):
        notes.append(
            "the counted charge hardly moves while the voltage does, so it gives no SOC: the counter starts "
            "anew in each file, or the capacity is not in Ah"
        )
    elif not _place_by_charge(placed, shares, soc0, ocv, notes):
        notes.append("the counted charge gives no SOC with this capacity; check --capacity and --soc0")
    by_voltage = [n for n, one in enumerate(placed) if ocv and one.soc is None and one.voltage_v is not None]
    told = {n: soc for n in by_voltage if ocv and (soc := _read_off(ocv, placed[n].voltage_v)) is not None}
    for n, soc in told.items():
        placed[n] = placed[n].at(soc=soc)
    if told:
        notes.append(f"the SOC of {len(told)} spectra was read off the OCV at their voltage")
    return placed, notes


def _stands_still(spectra: Sequence[Spectrum], shares: dict[int, float]) -> bool:
    volts = [x for n in shares if (x := spectra[n].voltage_v) is not None and x > _LEAST_V]
    return bool(volts and np.ptp([*shares.values()]) < _STILL_SOC and np.ptp(volts) > _MOVED * max(volts))


def _place_by_charge(
    spectra: list[Spectrum],
    shares: dict[int, float],
    soc0: float | None,
    ocv: OcvCurve | None,
    notes: list[str],
) -> bool:
    note = None
    if soc0 is None:
        # A cold cell takes many hours to come to rest, so only those nearest room temperature are asked.
        celsius = {n: spectra[n].temperature_c for n in shares}
        away_k = {n: 0.0 if x is None else abs(x - _ROOM_C) for n, x in celsius.items()}
        asked = [n for n in shares if away_k[n] < min(away_k.values()) + _SAME_K]
        read = {n: _read_off(ocv, spectra[n].voltage_v) for n in asked} if ocv else {}
        if starts := [soc - shares[n] for n, soc in read.items() if soc is not None]:
            soc0 = float(np.median(starts))
            note = (
                f"by the spectra's voltages, the SOC at a charge of 0 is {100 * soc0:.1f} %; --soc0 gives it"
            )
        else:
            soc0 = 1.0 - max(0.0, *shares.values())
            note = f"the SOC at a charge of 0 was taken as {100 * soc0:.1f} %; --soc0 gives it"
    low, high, _ = CONDITIONS["soc"]
    if not all(low <= soc0 + share <= high for share in shares.values()):
        return False
    for n, share in shares.items():
        spectra[n] = spectra[n].at(soc=soc0 + share)
    notes += filter(None, [note])
    return True


def _read_off(ocv: OcvCurve, voltage_v: float | None) -> float | None:
    if voltage_v is None or not ocv.voltage_v[0] - 0.05 <= voltage_v <= ocv.voltage_v[-1] + 0.05:
        return None
    low, soc, high = ocv.soc_at(voltage_v + np.array([-0.005, 0.0, 0.005]))
    return float(soc) if _STEEP_V * (high - low) <= 0.01 else None
