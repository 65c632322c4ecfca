"""From spectra and an OCV curve to a parameter set for each SOH (Wassiliadis et al. 2018, section 3.2)."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from charkit._version import __version__
from charkit.eis.fit.problem import Range, Settings
from charkit.eis.fit.spectra import listed_spectra
from charkit.eis.reduction.rc_ladder import MOST_PAIRS, Band, Ladder, band_of, fit_ladders
from charkit.eis.reduction.soc_alignment import place
from charkit.eis.reduction.tables import tabulate
from charkit.errors import InputError, require_positive, require_type
from charkit.fitting.solver.optimizers import one_thread
from charkit.model.arrays import rms
from charkit.model.data.conditions import KELVIN
from charkit.model.data.notes import summarised
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.parameter_set import FROM_SPECTRA, SPECTRA, ParameterSet
from charkit.model.data.provenance import Flag, ModelError, Provenance
from charkit.model.data.spectrum import Spectrum, alike
from charkit.model.data.table import Table

_SAME_SOH, _SAME_K, _SAME_SOC = 0.005, 4.0, 0.01
_ROOM_C = 25.0
_THERMAL_V_PER_K = 2 * 8.617e-5  # 2R/F
_UNSEEN = 0.1  # of the overpotential: what lies below the sweep, and self-heating
_LEAST_REST_V = 0.005
_LOOSE, _POOR = 0.5, 0.05
_FEWEST_RESTS = 4
_LEFT_OUT = "left out of the set: "


def reduce_spectra(
    spectra: Iterable[Spectrum],
    ocv: OcvCurve | None,
    capacity_ah: float,
    *,
    rc_pairs: int = 2,
    soc0: float | None = None,
    window_hz: Range = (None, None),
    drop_bad: bool = False,
) -> list[ParameterSet]:
    """R0 and RC pairs over SOC and temperature, as one set for each SOH of one cell, the highest first.

    With `ocv=None` the curve goes through the spectra's own voltages. Spectra that know their SOH get
    that share of `capacity_ah`. `soc0` is the SOC at a charge of 0, for spectra that know only that.
    """
    if ocv is not None:
        require_type("the OCV", ocv, OcvCurve, "charkit.read_ocv and a set's .ocv give one")
    settings = Settings(window_hz=window_hz, drop_bad=drop_bad)
    found = reduce_each(
        listed_spectra(spectra), lambda _: (ocv, []) if ocv else None, capacity_ah, rc_pairs, soc0, settings
    )
    return [one.params for one in found]


class Reduced(NamedTuple):
    params: ParameterSet
    used: list[int]  # the places of its spectra among those given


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
    if not isinstance(rc_pairs, int | np.integer) or rc_pairs not in range(1, MOST_PAIRS + 1):
        raise InputError(
            f"the number of RC pairs is {rc_pairs}, but must be a whole number from 1 to {MOST_PAIRS}"
        )
    if len(cells := {one.cell for one in spectra} - {None}) > 1:
        raise InputError(
            f"the spectra are of {len(cells)} cells, and a set is of one; reduce each cell's by themselves"
        )
    fresh = ocv_at(capacity_ah)
    placed, notes = place(spectra, capacity_ah, soc0, fresh[0] if fresh else None)
    if not (known := [one for one in placed if one.soc is not None]):
        fault = f"{placed[0].name}: its SOC is not known, and a set needs it"
        raise InputError("; ".join([fault, *notes, "give --soc, or spectrum.at(soc=...)"]))
    notes += summarised(
        (one.name, ["left out, since its SOC is not known"]) for one in placed if one.soc is None
    )
    groups, ages = sorted(alike(known, "soh", _SAME_SOH), key=lambda same: -(same[0].soh or 1.0)), []
    for same in groups:
        soh = None if same[0].soh is None else float(np.mean([one.soh or 0.0 for one in same]))
        own_ah = capacity_ah * (soh or 1.0)
        curve, own_notes = ocv_at(own_ah) or _through_rests(same, groups)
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
    with one_thread():
        ladders = [[fit_ladders(bands, rc_pairs) for bands in age.series] for age in ages]
    places = {one: n for n, one in enumerate(placed)}
    return [
        Reduced(
            _set_of(rows, age, [*notes, *age.notes], settings),
            [places[band.spectrum] for bands in age.series for band in bands],
        )
        for age, rows in zip(ages, ladders, strict=True)
    ]


def _by_temperature(bands: Sequence[Band]) -> list[list[Band]]:
    groups = alike([band.spectrum for band in bands], "temperature_c", _SAME_K)
    if len(groups) > 1 and groups[0][0].temperature_c is None:
        raise InputError(f"{groups[0][0].name}: it has no temperature, though others do; give --temperature")
    return [[band for band in bands if band.spectrum in group] for group in groups]


def _through_rests(
    same: Sequence[Spectrum], ages: Sequence[Sequence[Spectrum]]
) -> tuple[OcvCurve, list[str]]:
    """A smooth curve through the voltages at the temperature that has most; of this age if it has enough."""
    from scipy.interpolate import PchipInterpolator

    for pool in (same, *sorted(ages, key=lambda age: abs((age[0].soh or 1.0) - (same[0].soh or 1.0)))):
        rested = [one for one in pool if one.voltage_v is not None]
        levels = [alike(group, "soc", _SAME_SOC) for group in alike(rested, "temperature_c", _SAME_K)]
        if len(most := max(levels[::-1], key=len, default=[])) >= _FEWEST_RESTS:
            break
    else:
        raise InputError(
            f"an OCV curve needs spectra with a voltage at {_FEWEST_RESTS} or more SOCs; give --ocv FILE"
        )
    soc, voltage_v = np.array(
        [np.array([(one.soc, one.voltage_v) for one in level]).mean(axis=0) for level in most]
    ).T
    if (falls := np.diff(voltage_v) < -_LEAST_REST_V).any():
        raise InputError(
            f"{most[falls.argmax() + 1][0].name}: its voltage is below that at a lower SOC, so the spectra "
            "give no OCV curve; give one with --ocv FILE"
        )
    voltage_v = np.maximum.accumulate(voltage_v)
    grid = np.unique(np.concatenate([np.linspace(low, high, 5) for low, high in pairwise(soc)]))
    smooth_v = np.maximum.accumulate(PchipInterpolator(soc, voltage_v)(grid))
    sigma_v = np.hypot(_LEAST_REST_V, smooth_v - np.interp(grid, soc, voltage_v))
    note = f"the OCV is that of {len(soc)} spectra, from SOC {100 * soc[0]:.0f} to {100 * soc[-1]:.0f} %"
    return OcvCurve(grid, smooth_v, sigma_v), [note]


def _set_of(rows: Sequence[Sequence[Ladder]], age: _Age, notes: list[str], used: Settings) -> ParameterSet:
    soh, capacity_ah, ocv, *_ = age
    ladders = [one for row in rows for one in row]
    tables, covariance, measured = tabulate(rows)
    celsius = [
        np.median([one.band.spectrum.temperature_c for one in row])
        for row in rows
        if row[0].band.spectrum.temperature_c is not None
    ]
    own = min(range(len(celsius)), key=lambda n: abs(celsius[n] - _ROOM_C), default=0)
    notes += summarised((one.band.spectrum.name, one.band.notes) for one in ladders)
    if poor := [one.band.spectrum.name for one in ladders if one.residual > _POOR]:
        notes.append(
            f"the RC pairs miss {', '.join(poor)} by over {100 * _POOR:g} % of |Z|, and σ there is wide"
        )
    if steep := [one.band.spectrum.name for one in ladders if one.band.overdrawn]:
        notes.append(
            f"the OCV is steeper than the tail of {', '.join(steep)} allows; check the SOC and the capacity"
        )
    if (
        len({one.band.spectrum.cycle for one in ladders}) > 1
        and len(ladders) > 3 * tables["r0_ohm"].value.size
    ):
        notes.append("spectra of many cycles were averaged, since they do not know their SOH; give --soh")
    settings = {
        "rc_pairs": len(tables) // 2,
        "window_hz": [None if end == np.inf else end for end in used.window_hz],
        "drop_bad": used.drop_bad,
        SPECTRA: [_source(one) for one in ladders],
    }
    return ParameterSet(
        {"capacity_ah": capacity_ah, "ocv_v": ocv, **tables},
        temperature_c=float(celsius[own]) if celsius else None,
        soh=soh,
        measured=measured,
        model_error=_model_error(rows[own], ocv, capacity_ah),
        covariance=covariance,
        provenance=Provenance(
            fitter=FROM_SPECTRA,
            version=__version__,
            seed=0,
            settings=settings,
            notes=tuple(notes),
            flags=_flags(tables),
        ),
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
        thermal_v = _THERMAL_V_PER_K * (
            KELVIN + (_ROOM_C if spectrum.temperature_c is None else spectrum.temperature_c)
        )
        lost_ohm = fast_ohm - thermal_v / capacity_ah * np.arcsinh(fast_ohm * capacity_ah / thermal_v)
        shares.append(np.linalg.norm([one.residual, _UNSEEN, lost_ohm / one.band.real_ohm]))
        if (
            spectrum.voltage_v is not None
            and abs(gap_v := spectrum.voltage_v - ocv(spectrum.soc or 0.0)) < 0.5
        ):
            offsets_v.append(gap_v)
    rest_v = max(rms(np.array(offsets_v)), _LEAST_REST_V) if offsets_v else 2 * _LEAST_REST_V
    return ModelError(rest_v=rest_v, relative=rms(np.array(shares)))


def _flags(tables: dict[str, Table]) -> tuple[Flag, ...]:
    flags = []
    for name, table in tables.items():
        if loose := int((table.sigma > _LOOSE * table.value).sum()):
            where = f"at {loose} of {table.value.size} breakpoints" * (table.value.size > 1)
            advice = "sweep to lower frequencies after a longer rest, or take fewer pairs"
            flags.append(Flag(parameter=name, cause="unpinned", where=where, advice=advice))
    return tuple(flags)
