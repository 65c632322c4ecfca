"""One set from several: of one cell over its life, or of several cells of a type."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from charkit._version import __version__
from charkit.errors import InputError, require_positive, require_type
from charkit.model.arrays import Floats, rms
from charkit.model.data.conditions import SAME_SOH, SAME_TEMPERATURE_K
from charkit.model.data.parameter_set import OVER_SOH, POOLED, ParameterSet
from charkit.model.data.provenance import ModelError, Provenance, Sensors
from charkit.model.data.table import Table
from charkit.model.derived.breakpoints import Stack, align

Sets = Iterable[ParameterSet] | Mapping[str, ParameterSet]

_MOST_SOH_POINTS = 16  # keeps the tables small enough for a BMS
_ROUNDING = 1e-10  # a scatter below this share of the value is none
_ALIKE_SOH = 0.05  # cells that differ by more in SOH or capacity are not of one age
_ALIKE_OCV_V = 0.1  # and by more in OCV, not of one type
_SAME_RATING = 1.01  # as a ratio


def over_soh(sets: Sets, rated_capacity_ah: float | None = None) -> ParameterSet:
    """Sets of one cell at several ages, as one set with every table over SOH.

    Parameters
    ----------
    sets : iterable or mapping of ParameterSet
        Oldest first; those that are close in SOH merge. A mapping's keys name them in the provenance.
    rated_capacity_ah : float, optional
        The capacity at SOH 1, in Ah. Default: each set's own SOH counts.

    Returns
    -------
    ParameterSet
        Its own SOH is the last set's.

    Raises
    ------
    InputError
        If there are fewer than two sets, or they differ in their number of RC pairs.

    Examples
    --------
    >>> ocv = charkit.OcvCurve([0, 1], [3.0, 4.2])
    >>> sets = [charkit.ParameterSet({"capacity_ah": q, "ocv_v": ocv, "r0_ohm": 0.02}) for q in (2.0, 1.6)]
    >>> round(charkit.over_soh(sets, rated_capacity_ah=2.0).at_soh(0.9).capacity_ah, 3)
    1.8
    """
    names, plain = _named(sets)
    for name, params in zip(names, plain, strict=True):
        if params._breakpoints("soh"):
            raise InputError(
                f"{name} has tables over SOH already", remedy="give the sets that it was made of"
            )
    sohs, notes = _sohs(plain, rated_capacity_ah)
    stacks, filled = align(plain, sohs)
    groups = _groups(sohs)
    points = np.array([sohs[group].mean() for group in groups])
    if len(groups) > 1:
        points[[0, -1]] = sohs.min(), sohs.max()
    else:
        notes.append(f"all sets are at an SOH of about {points[0]:.3f}, and merge into one breakpoint")
    if apart := _temperatures_apart(plain):
        notes.append(f"{apart}, so what temperature does counts as ageing")
    tables = {name: _along_soh(name, stack, sohs, groups, points) for name, stack in stacks.items()}
    origin = _provenance(OVER_SOH, names, plain, sohs.tolist(), [*notes, *filled])
    result = _set_of(tables, plain, float(np.clip(sohs[-1], points[0], points[-1])), origin)
    result._measured["soh"] = (float(sohs.min()), float(sohs.max()))
    return result


def pool(sets: Sets) -> ParameterSet:
    """Sets of several cells of one type as one set, for a cell of that type that was not measured.

    Parameters
    ----------
    sets : iterable or mapping of ParameterSet
        One for each cell. A mapping's keys name them in the provenance.

    Returns
    -------
    ParameterSet
        Each value is the mean, `sigma` its uncertainty from the fits, and `spread` the standard deviation
        between the cells (Rzepka et al. 2021, section 4.2).

    Raises
    ------
    InputError
        If there are fewer than two sets, or they differ in their number of RC pairs.

    Examples
    --------
    >>> ocv = charkit.OcvCurve([0, 1], [3.0, 4.2])
    >>> sets = [charkit.ParameterSet({"capacity_ah": q, "ocv_v": ocv, "r0_ohm": 0.02}) for q in (2, 2.1, 2.2)]
    >>> round(charkit.pool(sets).at()["capacity_ah"].spread, 3)
    0.1
    """
    names, given = _named(sets)
    plain = [params.at_soh(params.soh or 1.0) if params._breakpoints("soh") else params for params in given]
    sohs = [params.soh for params in plain]
    stacks, filled = align(plain, np.array([soh or 1.0 for soh in sohs]))
    tables = {}
    for name, stack in stacks.items():
        value, sigma, spread = _merged(stack.value, stack.sigma, stack.spread, independent=True)
        tables[name] = _table(name, value, sigma, spread, stack.axes)
    ratings_ah = [params.capacity_ah / params.soh for params in plain if params.soh]
    soh = float(tables["capacity_ah"].value / np.mean(ratings_ah)) if len(ratings_ah) == len(plain) else None
    notes = [f"{difference}, which widens the spread" for difference in _differences(plain, stacks)]
    notes += _shared_logs(names, plain)
    return _set_of(tables, plain, soh, _provenance(POOLED, names, plain, sohs, [*notes, *filled]))


def _named(sets: Sets) -> tuple[list[str], list[ParameterSet]]:
    given = (
        list(sets.values() if isinstance(sets, Mapping) else sets) if isinstance(sets, Iterable) else [sets]
    )
    for params in given:
        require_type("each set", params, ParameterSet, "charkit.fit and charkit.load_set give one")
    if len(given) < 2:
        raise InputError(f"it takes at least two sets to combine them, not {len(given)}")
    names = list(map(str, sets)) if isinstance(sets, Mapping) else [_name(*one) for one in enumerate(given)]
    for name, params in zip(names, given, strict=True):
        if params.rc_pairs != given[0].rc_pairs:
            raise InputError(
                f"the number of RC pairs is {given[0].rc_pairs} in {names[0]} and {params.rc_pairs} in "
                f"{name}, and such pairs do not correspond",
                remedy="fit all with the same number (`rc_pairs=N`)",
            )
    return names, given


def _name(n: int, params: ParameterSet) -> str:
    runs = params.provenance.runs if params.provenance else ()
    return f"sets[{n}]" + (f" ({runs[0].name})" if runs else "")


def _shared_logs(names: list[str], sets: list[ParameterSet]) -> list[str]:
    first: dict[str, int] = {}
    for n, params in enumerate(sets):
        for run in params.provenance.runs if params.provenance else ():
            if (k := first.setdefault(run.samples_sha256, n)) != n:
                return [
                    f"{names[k]} and {names[n]} were fitted to the same log, so σ and spread are too small"
                ]
    return []


def _sohs(sets: list[ParameterSet], rated_ah: float | None) -> tuple[Floats, list[str]]:
    capacities_ah = np.array([params.capacity_ah for params in sets])
    if rated_ah is not None:
        require_positive("the rated capacity", rated_ah)
        return capacities_ah / rated_ah, []
    ratings_ah = [params.capacity_ah / params.soh for params in sets if params.soh]
    notes = []
    if not ratings_ah:
        ratings_ah = [sets[0].capacity_ah]
        notes = [f"no rated capacity is given, so SOH 1 is the first set's {ratings_ah[0]:.4g} Ah"]
    elif max(ratings_ah) > _SAME_RATING * min(ratings_ah):
        notes = [
            f"the sets' SOH refer to ratings from {min(ratings_ah):.4g} to {max(ratings_ah):.4g} Ah; "
            "give the right one (`rated_capacity_ah`)"
        ]
    return np.array([params.soh or params.capacity_ah / ratings_ah[0] for params in sets]), notes


def _groups(sohs: Floats) -> list[list[int]]:
    """The sets of each breakpoint, by rising SOH: the nearest two groups merge while they are too near."""
    groups = [[int(n)] for n in np.argsort(sohs, kind="stable")]
    means = np.sort(sohs)
    while len(groups) > 1 and (len(groups) > _MOST_SOH_POINTS or np.diff(means).min() < SAME_SOH - 1e-9):
        k = int(np.diff(means).argmin())
        groups[k] += groups.pop(k + 1)
        means = np.delete(means, k + 1)
        means[k] = sohs[groups[k]].mean()
    return groups


def _along_soh(name: str, stack: Stack, sohs: Floats, groups: list[list[int]], points: Floats) -> Table:
    """Each set is first moved along the trend to its breakpoint, so that ageing does not count as scatter."""
    means = np.array([stack.value[group].mean(axis=0) for group in groups])
    centres = [sohs[group].mean() for group in groups]
    slopes = np.gradient(means, centres, axis=0) if len(groups) > 1 else np.zeros_like(means)
    rows = []
    for group, point, slope in zip(groups, points, slopes, strict=True):
        value = stack.value[group]
        moved = np.clip(value + np.multiply.outer(point - sohs[group], slope), value / 2, value * 2)
        # A test that is repeated on one cell repeats its errors, so σ neither falls nor explains the scatter.
        rows.append(_merged(moved, stack.sigma[group], stack.spread[group], independent=False))
    value, sigma, spread = np.stack(rows, axis=1)
    return _table(name, value, sigma, spread, {"soh": points, **stack.axes})


def _merged(value: Floats, sigma: Floats, spread: Floats, independent: bool) -> Floats:
    """Mean, σ and spread. Errors that are `independent` average out, and are part of the scatter."""
    noise = np.mean(sigma**2, axis=0)
    scatter = value.var(axis=0, ddof=1) if len(value) > 1 else np.zeros_like(noise)
    scatter = np.where(scatter > (_ROUNDING * value.mean(axis=0)) ** 2, scatter, 0.0)
    if independent:
        noise, scatter = noise / len(value), np.maximum(scatter - noise, 0.0)
    return np.array([value.mean(axis=0), np.sqrt(noise), np.sqrt(scatter + np.mean(spread**2, axis=0))])


def _table(name: str, value: Floats, sigma: Floats, spread: Floats, axes: dict[str, Floats]) -> Table:
    if name == "ocv_v":
        value = np.maximum.accumulate(value, axis=-1)
    return Table(value, sigma, spread, **axes)


def _temperatures_apart(sets: list[ParameterSet]) -> str:
    """Empty if they are alike, or if tables reach over all of them."""
    known = [params.temperature_c for params in sets if params.temperature_c is not None]
    if not known or np.ptp(known) <= SAME_TEMPERATURE_K:
        return ""
    for points in (params._breakpoints("temperature_c") for params in sets):
        if (
            points
            and points[0] - SAME_TEMPERATURE_K <= min(known)
            and max(known) <= points[-1] + SAME_TEMPERATURE_K
        ):
            return ""
    return f"the sets are for temperatures from {min(known):.0f} to {max(known):.0f} °C"


def _differences(sets: list[ParameterSet], stacks: dict[str, Stack]) -> list[str]:
    """What suggests that these are not like cells under like conditions."""
    found = [_temperatures_apart(sets)]
    sohs, capacities_ah = [params.soh for params in sets if params.soh], stacks["capacity_ah"].value
    if sohs and np.ptp(sohs) > _ALIKE_SOH:
        found.append(f"the cells' SOH runs from {min(sohs):.0%} to {max(sohs):.0%}")
    elif np.ptp(capacities_ah) > _ALIKE_SOH * capacities_ah.max():
        found.append(f"the capacities run from {capacities_ah.min():.4g} to {capacities_ah.max():.4g} Ah")
    if (apart_v := float(np.median(np.ptp(stacks["ocv_v"].value, axis=0)))) > _ALIKE_OCV_V:
        found.append(f"the OCV curves are {apart_v:.2f} V apart, as if of different types")
    return [text for text in found if text]


def _provenance(
    how: str, names: list[str], sets: list[ParameterSet], sohs: list[Any], notes: list[str]
) -> Provenance:
    """The sources' runs are kept, so that a validation on one of them is marked as fitted."""
    sources = [
        {"name": name, "soh": soh, "capacity_ah": params.capacity_ah, "temperature_c": params.temperature_c}
        for name, params, soh in zip(names, sets, sohs, strict=True)
    ]
    runs = tuple(run for params in sets if params.provenance for run in params.provenance.runs)
    return Provenance(
        fitter=how, version=__version__, seed=0, settings={"sources": sources}, runs=runs, notes=tuple(notes)
    )


def _set_of(
    tables: dict[str, Table], sets: list[ParameterSet], soh: float | None, origin: Provenance
) -> ParameterSet:
    """With the sources' usual temperature and model error, their worst sensors, and all that they covered."""
    temperatures = [params.temperature_c for params in sets if params.temperature_c is not None]
    measured = {}
    for axis in ("temperature_c", "current_a", "soc"):
        if ends := [end for params in sets for end in params.measured.get(axis, ())]:
            measured[axis] = (min(ends), max(ends))
    errors = np.array([(params.model_error.rest_v, params.model_error.relative) for params in sets])
    stated = {item.name: {getattr(params.sensors, item.name) for params in sets} for item in fields(Sensors)}
    return ParameterSet(
        tables,
        temperature_c=float(np.median(temperatures)) if temperatures else None,
        soh=soh,
        measured=measured,
        model_error=ModelError(rest_v=rms(errors[:, 0]), relative=rms(errors[:, 1])),
        sensors=Sensors(**{name: max(values - {None}, default=None) for name, values in stated.items()}),
        provenance=origin,
    )
