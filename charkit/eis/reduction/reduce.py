"""From spectra and an OCV curve to a parameter set for each SOH (Wassiliadis et al. 2018, section 3.2)."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from charkit._version import __version__
from charkit.eis.fit.problem import Range, Settings
from charkit.eis.fit.result import POOR_RESIDUAL, UNPINNED, UNPINNED_SIGMA
from charkit.eis.reduction.rc_ladder import MAX_PAIRS, Band, Ladder, band_of, fit_ladders
from charkit.eis.reduction.soc_alignment import place
from charkit.eis.reduction.tables import SAME_SOC, tabulate
from charkit.errors import InputError, require_positive, require_type
from charkit.model.arrays import rms
from charkit.model.data.conditions import ROOM_C, SAME_SOH, SAME_TEMPERATURE_K
from charkit.model.data.notes import summarised
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.parameter_set import FROM_SPECTRA, SPECTRA, ParameterSet
from charkit.model.data.provenance import Flag, ModelError, Provenance
from charkit.model.data.spectrum import Spectrum, SpectrumLike, alike, as_spectra
from charkit.model.data.table import Table
from charkit.model.elements.charge_transfer import drive_squared, log_factor, thermal_voltage
from charkit.optimize.threads import one_thread

_UNSEEN_ERROR = 0.1  # of the overpotential: what lies below the sweep, and self-heating
_REST_ERROR_V = 0.005  # what hysteresis and relaxation leave in a rested voltage
_MAX_OFFSET_V = 0.5  # from the OCV: a voltage further off is not the cell's
_MIN_OCV_POINTS = 4  # fewer do not show the curve's shape
_MAX_REPEATS = 3  # spectra to a breakpoint: more, from several cycles, are probably of an ageing test
_LEFT_OUT = "left out of the set: "


def reduce_spectra(
    spectra: "SpectrumLike | Iterable[SpectrumLike]",
    ocv: OcvCurve | None,
    capacity_ah: float,
    *,
    rc_pairs: int = 2,
    soc0: float | None = None,
    window_hz: Range = (None, None),
    drop_bad: bool = False,
) -> list[ParameterSet]:
    """Make parameter sets from the spectra of one cell: R0 and RC pairs over SOC and temperature.

    Parameters
    ----------
    spectra : Spectrum, DataFrame, or an iterable of them
        Each must reach down to 0.2 Hz, and know its SOC, charge or voltage. Others are left out with a note.
    ocv : OcvCurve or None
        None draws the curve through the spectra's own voltages.
    capacity_ah : float
        In Ah. Spectra that know their SOH get that share of it.
    rc_pairs : int
        From 1 to 4.
    soc0 : float, optional
        The SOC at a charge of 0, as a fraction, for spectra that know only their charge.
    window_hz, drop_bad
        As for `fit_circuit`.

    Returns
    -------
    list of ParameterSet
        One for each SOH, the highest first.

    Raises
    ------
    InputError
        If the spectra are of several cells, none can be used, or they give no OCV curve where one is needed.

    Examples
    --------
    >>> (params,) = charkit.reduce_spectra(charkit.read_spectra("sweeps/"), None, 2.9)  # doctest: +SKIP
    """
    if ocv is not None:
        require_type("the OCV", ocv, OcvCurve, "charkit.read_ocv and a set's .ocv give one")
    settings = Settings(window_hz=window_hz, drop_bad=drop_bad)
    listed = as_spectra(spectra)
    found = reduce_each(listed, lambda _: (ocv, []) if ocv else None, capacity_ah, rc_pairs, soc0, settings)
    return [one.params for one in found]


class Reduced(NamedTuple):
    params: ParameterSet
    used: list[int]  # the indices of its spectra among those given


class _Age(NamedTuple):
    soh: float | None
    capacity_ah: float
    ocv: OcvCurve
    series: list[list[Band]]  # one for each temperature
    notes: list[str]


def reduce_each(
    spectra: Sequence[Spectrum],
    ocv_at: Callable[[float], tuple[OcvCurve, list[str]] | None],
    capacity_ah: float,
    rc_pairs: int,
    soc0: float | None,
    settings: Settings,
) -> list[Reduced]:
    """`ocv_at` gives the curve for a capacity, with notes on it; or None, for the spectra's voltages."""
    require_positive("the capacity", capacity_ah)
    if not isinstance(rc_pairs, int | np.integer) or rc_pairs not in range(1, MAX_PAIRS + 1):
        raise InputError(
            f"the number of RC pairs is {rc_pairs}, but must be a whole number from 1 to {MAX_PAIRS}"
        )
    if len(cells := {one.cell for one in spectra} - {None}) > 1:
        remedy = "reduce each cell's by themselves"
        raise InputError(f"the spectra are of {len(cells)} cells, and a set is of one", remedy=remedy)
    fresh = ocv_at(capacity_ah)
    placed, notes = place(spectra, capacity_ah, soc0, fresh[0] if fresh else None)
    if not (known := [one for one in placed if one.soc is not None]):
        cause = "; ".join(["its SOC is not known, and a set needs it", *notes])
        raise InputError(cause, source=placed[0].name, remedy="give `soc`, or spectrum.at(soc=...)")
    unknown = (one for one in placed if one.soc is None)
    notes += summarised((one.name, ["left out, since its SOC is not known"]) for one in unknown)
    groups, ages = sorted(alike(known, "soh", SAME_SOH), key=lambda same: -(same[0].soh or 1.0)), []
    for same in groups:
        soh = None if same[0].soh is None else float(np.mean([one.soh or 0.0 for one in same]))
        own_ah = capacity_ah * (soh or 1.0)
        curve, own_notes = ocv_at(own_ah) or _ocv_from_voltages(same, groups)
        bands = []
        for spectrum in same:
            try:
                bands.append(band_of(spectrum, curve, own_ah, rc_pairs, settings))
            except InputError as error:
                notes.append(f"{_LEFT_OUT}{error}")
        if bands:
            ages.append(_Age(soh, own_ah, curve, _by_temperature(bands), own_notes))
    if not ages:
        raise InputError(f"no spectrum can be reduced to RC pairs; {notes[-1].removeprefix(_LEFT_OUT)}")
    indices, reduced = {one: n for n, one in enumerate(placed)}, []
    for age in ages:
        with one_thread():
            rows = [fit_ladders(bands, rc_pairs) for bands in age.series]
        used = [indices[band.spectrum] for bands in age.series for band in bands]
        reduced.append(Reduced(_set_of(rows, age, [*notes, *age.notes], settings), used))
    return reduced


def _by_temperature(bands: Sequence[Band]) -> list[list[Band]]:
    groups = alike([band.spectrum for band in bands], "temperature_c", SAME_TEMPERATURE_K)
    if len(groups) > 1 and groups[0][0].temperature_c is None:
        cause = "it has no temperature, though others do"
        raise InputError(cause, source=groups[0][0].name, remedy="give `temperature_c`")
    return [[band for band in bands if band.spectrum in group] for group in groups]


def _ocv_from_voltages(
    same: Sequence[Spectrum], ages: Sequence[Sequence[Spectrum]]
) -> tuple[OcvCurve, list[str]]:
    """A smooth curve through the voltages at the temperature that has most; of this age if it has enough."""
    from scipy.interpolate import PchipInterpolator

    for pool in (same, *sorted(ages, key=lambda age: abs((age[0].soh or 1.0) - (same[0].soh or 1.0)))):
        rested = [one for one in pool if one.voltage_v is not None]
        groups = alike(rested, "temperature_c", SAME_TEMPERATURE_K)
        levels = [alike(group, "soc", SAME_SOC) for group in groups]
        if len(most := max(levels[::-1], key=len, default=[])) >= _MIN_OCV_POINTS:
            break
    else:
        cause = f"an OCV curve needs spectra with a voltage at {_MIN_OCV_POINTS} or more SOCs"
        raise InputError(cause, remedy="give `ocv`")
    means = [np.array([(one.soc, one.voltage_v) for one in level]).mean(axis=0) for level in most]
    soc, voltage_v = np.transpose(means)
    if (falls := np.diff(voltage_v) < -_REST_ERROR_V).any():
        cause = "its voltage is below that at a lower SOC, so the spectra give no OCV curve"
        raise InputError(cause, source=most[falls.argmax() + 1][0].name, remedy="give one with `ocv`")
    voltage_v = np.maximum.accumulate(voltage_v)
    grid = np.unique(np.concatenate([np.linspace(low, high, 5) for low, high in pairwise(soc)]))
    smooth_v = np.maximum.accumulate(PchipInterpolator(soc, voltage_v)(grid))
    sigma_v = np.hypot(_REST_ERROR_V, smooth_v - np.interp(grid, soc, voltage_v))
    note = f"the OCV is that of {len(soc)} spectra, from SOC {100 * soc[0]:.0f} to {100 * soc[-1]:.0f} %"
    return OcvCurve(grid, smooth_v, sigma_v), [note]


def _set_of(rows: Sequence[Sequence[Ladder]], age: _Age, notes: list[str], used: Settings) -> ParameterSet:
    soh, capacity_ah, ocv, *_ = age
    ladders = [one for row in rows for one in row]
    tables, covariance, measured = tabulate(rows)
    each = [[x for one in row if (x := one.band.spectrum.temperature_c) is not None] for row in rows]
    celsius = [np.median(own) for own in each if own]
    own = min(range(len(celsius)), key=lambda n: abs(celsius[n] - ROOM_C), default=0)
    notes += summarised((one.band.spectrum.name, one.band.notes) for one in ladders)
    if poor := [one.band.spectrum.name for one in ladders if one.residual > POOR_RESIDUAL]:
        limit = f"{100 * POOR_RESIDUAL:g} % of |Z|"
        notes.append(f"the RC pairs miss {', '.join(poor)} by over {limit}, and σ there is wide")
    if steep := [one.band.spectrum.name for one in ladders if one.band.ocv_too_steep]:
        notes.append(
            f"the OCV is steeper than the tail of {', '.join(steep)} allows; check the SOC and the capacity"
        )
    cycles = {one.band.spectrum.cycle for one in ladders}
    if len(cycles) > 1 and len(ladders) > _MAX_REPEATS * tables["r0_ohm"].value.size:
        notes.append("spectra of many cycles were averaged, since they do not know their SOH; give `soh`")
    settings = {
        "rc_pairs": len(tables) // 2,
        "window_hz": [None if end == np.inf else end for end in used.window_hz],
        "drop_bad": used.drop_bad,
        SPECTRA: [_source(one) for one in ladders],
    }
    made: dict[str, Any] = {"fitter": FROM_SPECTRA, "version": __version__, "seed": 0, "settings": settings}
    return ParameterSet(
        {"capacity_ah": capacity_ah, "ocv_v": ocv, **tables},
        temperature_c=float(celsius[own]) if celsius else None,
        soh=soh,
        measured=measured,
        model_error=_model_error(rows[own], ocv, capacity_ah),
        covariance=covariance,
        provenance=Provenance(**made, notes=tuple(notes), flags=_flags(tables)),
    )


def _source(ladder: Ladder) -> dict[str, object]:
    spectrum = ladder.band.spectrum
    return {
        "name": spectrum.name,
        "source_sha256": spectrum.source.sha256 if spectrum.source else None,
        "points_sha256": spectrum._digest,
        "soc": spectrum.soc,
        "temperature_c": spectrum.temperature_c,
        "residual": ladder.residual,
    }


def _model_error(ladders: Sequence[Ladder], ocv: OcvCurve, capacity_ah: float) -> ModelError:
    """Spectra are of small signals, so the fall of the fast arcs under 1C (Butler-Volmer) counts as error."""
    shares, offsets_v = [], []
    for one in ladders:
        spectrum, fast_ohm = one.band.spectrum, one.band.arcs_ohm
        thermal_v = thermal_voltage(ROOM_C if spectrum.temperature_c is None else spectrum.temperature_c)
        lost_ohm = -fast_ohm * float(np.expm1(log_factor(drive_squared(fast_ohm, capacity_ah, thermal_v))[0]))
        shares.append(np.linalg.norm([one.residual, _UNSEEN_ERROR, lost_ohm / one.band.real_ohm]))
        if spectrum.voltage_v is not None:
            offsets_v.append(spectrum.voltage_v - ocv(spectrum.soc or 0.0))
    offsets_v = [offset_v for offset_v in offsets_v if abs(offset_v) < _MAX_OFFSET_V]
    rest_v = max(rms(np.array(offsets_v)), _REST_ERROR_V) if offsets_v else 2 * _REST_ERROR_V
    return ModelError(rest_v=rest_v, relative=rms(np.array(shares)))


def _flags(tables: dict[str, Table]) -> tuple[Flag, ...]:
    flags = []
    for name, table in tables.items():
        if count := int((table.sigma > UNPINNED_SIGMA * table.value).sum()):
            where = f"at {count} of {table.value.size} breakpoints" * (table.value.size > 1)
            advice = "sweep to lower frequencies after a longer rest, or take fewer pairs"
            flags.append(Flag(parameter=name, cause=UNPINNED, where=where, advice=advice))
    return tuple(flags)
