"""From the logs that a fit is given, and what the user says of each, to its records."""

import math
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from charkit.errors import InputError, require_choice, require_fraction
from charkit.fitting.input_checks import check_logs, check_temperature
from charkit.fitting.logs.binning import ROLES, Origin, Record, bin_log
from charkit.model.coulomb_count import count_charge
from charkit.model.data.log import Log
from charkit.preprocess.segments import least_full_v
from charkit.preprocess.sensor_faults import repair

_MAX_WEIGHT = 1e6  # either way, beyond which the other logs would be lost in rounding


def for_each(what: str, given: Any, count: int) -> list[Any]:
    """From one value for all logs, or a list with a value or None for each."""
    values = [given] * count if np.ndim(given) == 0 else list(given)
    if len(values) != count:
        raise InputError(
            f"there are {len(values)} {what} for {count} log{'s' * (count != 1)}",
            remedy="give one for all, or one for each",
        )
    return values


def make_records(
    logs: list[Log], capacity_ah: float | None, soc0: Any, roles: Any, weights: Any
) -> tuple[list[Record], list[str]]:
    """One for each distinct log, or for each part of one that has holes; and notes on logs given twice."""
    given = zip(
        logs,
        for_each("starting SOCs", soc0, len(logs)),
        for_each("roles", roles, len(logs)),
        for_each("weights", weights, len(logs)),
        strict=True,
    )
    origins, notes = _distinct([_checked(*one) for one in given])
    check_logs([origin.log for origin in origins])
    parts: list[tuple[Log, Origin]] = []
    for origin in origins:
        check_temperature(origin.log)
        pieces, faults = repair(origin.log)
        for n, piece in enumerate(pieces):
            opens = n == 0 and piece.time_s[0] == origin.log.time_s[0]
            own = origin._replace(soc0=origin.soc0 if opens else None, faults=tuple(map(str, faults)))
            parts.append((piece, own))
    scale_ah = capacity_ah or max(float(np.ptp(count_charge(log).total_ah)) for log, _ in parts)
    full_v = max(least_full_v(log) for log, _ in parts)
    records = [(bin_log(log, scale_ah, full_v), origin) for log, origin in parts]
    return [
        replace(r, origin=one, role=one.role or r.role, importance=one.weight) for r, one in records
    ], notes


def _checked(log: Log, soc0: float | None, role: str | None, weight: float | None) -> Origin:
    try:
        require_fraction("soc0", 0.0 if soc0 is None else soc0)
        if role is not None:
            require_choice("role", role, ROLES)
    except InputError as error:
        raise (error.within(log.name) if log.source else error) from None
    weight = 1.0 if weight is None else weight
    if not (isinstance(weight, Real) and weight > 0.0 and abs(math.log(weight)) <= math.log(_MAX_WEIGHT)):
        raise InputError(
            f"its weight is {weight!r}, but must be a number from {1 / _MAX_WEIGHT:g} to {_MAX_WEIGHT:g}",
            source=log.name,
            remedy="1 is the usual weight; leave out a log that is not to count",
        )
    return Origin(log, None if soc0 is None else float(soc0), role, float(weight))


def _distinct(origins: Sequence[Origin]) -> tuple[list[Origin], list[str]]:
    """A log that counted twice would make σ too small."""
    first: dict[str, Origin] = {}
    notes = []
    for origin in origins:
        if (earlier := first.setdefault(origin.log._digest, origin)) is origin:
            continue
        same = f"{origin.log.name} has the same samples as {earlier.log.name}"
        if origin.soc0 != earlier.soc0:
            raise InputError(f"{same}, but another starting SOC", remedy="give it once")
        notes.append(f"{same}, and is fitted once")
    return list(first.values()), notes
