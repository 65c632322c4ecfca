"""`fit_history`: a set for each check-up of a cell, all of one circuit."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median_low
from typing import Any

import numpy as np

from charkit._notebook import Plottable, frame_names, is_frame
from charkit.errors import InputError, require_positive
from charkit.fitting.fit import fit
from charkit.model.data.log import Log, LogLike, as_logs
from charkit.model.data.parameter_set import ParameterSet

_PILOTS = 3  # check-ups that choose the number of RC pairs: the fewest with a median
_USUAL_SOH = (0.5, 1.25)  # beyond it, the rating is more likely wrong than the cell so aged


@dataclass(frozen=True, eq=False)
class Checkup:
    name: str
    logs: Sequence[Log]
    settings: Mapping[str, Any] = field(default_factory=dict)  # its own keywords for `fit`

    @property
    def digests(self) -> frozenset[str]:
        return frozenset(log._digest for log in self.logs)


@dataclass(frozen=True, eq=False)
class History(Plottable):
    """What `fit_history` found.

    Attributes
    ----------
    sets : tuple of ParameterSet
        In the order of the check-ups, each with its SOH.
    failed : dict
        The cause for each check-up that gave no set, by its index.
    notes : tuple of str
        What the fits assumed or warn of, each kind once.
    """

    sets: tuple[ParameterSet, ...]
    failed: Mapping[int, str]
    notes: tuple[str, ...]


def fit_history(
    checkups: "Iterable[LogLike | Iterable[LogLike]]",
    rated_capacity_ah: float | None = None,
    *,
    capacity_ah: Sequence[float | None] | None = None,
    rc_pairs: int | None = None,
    progress: Callable[[str, float], None] | None = None,
    **settings: Any,
) -> History:
    """Fit each check-up, oldest first, and tag its set with its SOH. One that fails stops no other.

    Parameters
    ----------
    checkups : list
        For each check-up, a Log or DataFrame, or several.
    rated_capacity_ah : float, optional
        The capacity at SOH 1, in Ah. By default it is the first set's.
    capacity_ah : list, optional
        The capacity in Ah, or None, for each check-up. By default it is measured from the logs.
    rc_pairs : int, optional
        For all sets. By default it is chosen on the first, the middle and the last check-up.
    progress, **settings
        As for `fit`.

    Returns
    -------
    History

    Raises
    ------
    InputError
        If no check-up can be fitted.

    Examples
    --------
    >>> history = charkit.fit_history([new, after_200_cycles], rated_capacity_ah=2.9)  # doctest: +SKIP
    >>> [params.soh for params in history.sets]  # doctest: +SKIP
    """
    if rated_capacity_ah is not None:
        require_positive("the rated capacity", rated_capacity_ah)
    single = isinstance(checkups, Log | str) or is_frame(checkups)
    groups = [as_logs(checkups)] if single else [as_logs(one, name) for one, name in frame_names(checkups)]
    given = [
        Checkup(logs[0].name if logs and logs[0].source else f"check-up {n}", logs, {"capacity_ah": capacity})
        for n, (logs, capacity) in enumerate(zip(groups, one_each(capacity_ah, len(groups)), strict=True))
    ]
    sets, failed, said = [], {}, []
    for n, (checkup, outcome) in enumerate(fit_each(given, rc_pairs, settings, progress)):
        if isinstance(outcome, str):
            failed[n] = outcome
            continue
        rated_capacity_ah = rated_capacity_ah or outcome.capacity_ah
        outcome.soh = outcome.capacity_ah / rated_capacity_ah
        sets.append(outcome)
        said += remarks_on(checkup, outcome, outcome.soh)
    causes = [(given[n], cause) for n, cause in failed.items()]
    if not sets:
        raise nothing_fitted(causes)
    return History(
        tuple(sets), failed, (*(f"no set: {cause}" for cause in said_once(causes)), *said_once(said))
    )


def one_each(capacities_ah: Sequence[float | None] | None, count: int) -> list[float | None]:
    if capacities_ah is None:
        return [None] * count
    if np.ndim(capacities_ah) != 1 or len(capacities_ah) != count:  # type: ignore[arg-type]
        raise InputError(
            f"a history needs a capacity for each of its {count} check-ups, or none",
            remedy="the capacity of a new cell is the rated one",
        )
    for capacity_ah in capacities_ah:
        require_positive("a capacity", 1.0 if capacity_ah is None else capacity_ah)
    return list(capacities_ah)


def fit_each(
    checkups: Sequence[Checkup],
    rc_pairs: int | None,
    settings: Mapping[str, Any],
    progress: Callable[[str, float], None] | None,
) -> Iterator[tuple[Checkup, ParameterSet | str]]:
    """Each check-up in turn, with its set or with the cause of its failure.

    Without `rc_pairs`, the first, the middle and the last are fitted freely, and all get their median.
    """
    report = progress or (lambda stage, done: None)

    def attempt(checkup: Checkup, pairs: int | None) -> ParameterSet | str:
        try:
            return fit(checkup.logs, rc_pairs=pairs, **settings, **checkup.settings)
        except (InputError, np.linalg.LinAlgError) as error:
            return str(error)

    pilots: dict[int, ParameterSet | str] = {}
    if rc_pairs is None and checkups:
        chosen = []
        for n in dict.fromkeys([0, len(checkups) // 2, len(checkups) - 1, *range(len(checkups))]):
            report(f"choosing the number of RC pairs on {checkups[n].name}", 0.0)
            pilots[n] = pilot = attempt(checkups[n], None)
            chosen += [] if isinstance(pilot, str) else [pilot.rc_pairs]
            if len(chosen) == _PILOTS:
                break
        rc_pairs = median_low(chosen) if chosen else None
    for n, checkup in enumerate(checkups):
        report(f"fitting {checkup.name}", n / len(checkups))
        known = pilots.get(n)
        stands = rc_pairs is None or (isinstance(known, ParameterSet) and known.rc_pairs == rc_pairs)
        yield checkup, known if known is not None and stands else attempt(checkup, rc_pairs)


def remarks_on(checkup: Checkup, params: ParameterSet, soh: float) -> list[tuple[Checkup, str]]:
    notes = list(params.provenance.notes if params.provenance else ())
    if not _USUAL_SOH[0] <= soh <= _USUAL_SOH[1]:
        notes.append(
            f"the SOH is {soh:.0%}, of a rated capacity of {params.capacity_ah / soh:.4g} Ah; check that "
            "rating, and that the check-up goes from full to empty"
        )
    return [(checkup, note) for note in notes]


def said_once(notes: Iterable[tuple[Checkup, str]]) -> list[str]:
    """Of notes that differ only in their numbers and their logs' names, the first, with a count."""
    alike: dict[str, dict[Checkup, str]] = {}
    for checkup, note in notes:
        kind = note
        for name in sorted({checkup.name, *(log.name for log in checkup.logs)}, key=len, reverse=True):
            kind = kind.replace(name, "")
        kind = re.sub(r"(?<![\w.])[-+]?\d[\d.]*(e[-+]?\d+)?", "", kind)
        alike.setdefault(kind, {}).setdefault(checkup, named(checkup, note))
    return [
        next(iter(same.values())) + f" (likewise in {len(same) - 1} more)" * (len(same) > 1)
        for same in alike.values()
    ]


def named(checkup: Checkup, note: str) -> str:
    return note if note.startswith(checkup.name) else f"{checkup.name}: {note}"


def nothing_fitted(causes: Sequence[tuple[Checkup, str]]) -> InputError:
    if not causes:
        return InputError("there is no check-up to fit")
    return InputError(f"no check-up could be fitted: {said_once(causes)[0]}")
