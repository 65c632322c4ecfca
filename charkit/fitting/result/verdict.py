"""The verdict on a set: its error on unseen data, where that holds, what matters most, and what to test."""

from collections import Counter
from collections.abc import Sequence
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from charkit.fitting.logs.fit_data import FitData
from charkit.fitting.result.unseen_error import UnseenError
from charkit.model.data.provenance import Verdict
from charkit.preprocess.log_kind import DRIVE, PULSES, STEADY

# The tests that all advice comes down to. {at} stands for their temperatures.
LONG_LOAD = "a drive cycle or a 1C discharge with a 1 h rest, from full to empty{at}"
PULSE_TEST = "a pulse test with a 1 h rest every 10 % of SOC, sampled every second or faster{at}"
SLOW_CYCLE = "a C/20 cycle from full to empty and back to full, in one log{at}"
SECOND_TEMPERATURE = "pulses at a second temperature, since the cell's changed by over 10 K during the tests"

_MOST = 3  # findings, and tests
_WARMING_K = 10.0
_TEMPERATURE_RANGE = (0.001, 0.999)  # quantiles that leave stray samples out


class Concern(IntEnum):
    """What a note is about. The costliest for the user comes first."""

    WRONG_SET = auto()
    FAULTY_SENSOR = auto()
    LEFT_OUT = auto()
    POOR_FIT = auto()
    LOG_ERROR = auto()
    UNCERTAIN = auto()


class Note(NamedTuple):
    """One without a `concern` is routine. `size` ranks those of one concern."""

    text: str
    concern: Concern | None = None
    size: float = 0.0
    test: str = ""  # that would help, if there is a concern
    levels: tuple[int, ...] = ()  # the temperatures for it, if not the set's own


def make_verdict(data: FitData, unseen: UnseenError, capacity: str, notes: Sequence[Note]) -> Verdict:
    soc, current_a = (data.point[axis][unseen.scored] for axis in ("soc", "current_a"))
    temperature_c = None
    if any(record.temperature_c is not None for record in data.records):
        low, high = np.quantile(data.point["temperature_c"][unseen.scored], _TEMPERATURE_RANGE).tolist()
        temperature_c = low, high
    ranked = sorted((note for note in notes if note.concern), key=lambda note: (note.concern, -note.size))
    wanted = [(note.test, level) for note in ranked for level in note.levels or [data.reference_level]]
    wanted += _missing_tests(data, temperature_c)
    lowest, highest = np.clip([soc.min(), soc.max()], 0.0, 1.0).tolist()
    return Verdict(
        rmse_v=unseen.rmse_v,
        method=_method(data, unseen),
        soc=(lowest, highest),
        temperature_c=temperature_c,
        current_a=(min(float(current_a.min()), 0.0), max(float(current_a.max()), 0.0)),
        capacity=capacity,
        findings=_findings(ranked),
        tests=_merged(data, wanted),
    )


def _method(data: FitData, unseen: UnseenError) -> str:
    kinds = {data.records[n].kinds[0] for n in np.unique(data.log_of_bin[unseen.scored])}
    if DRIVE in kinds:
        loads = "under load"
    else:
        names = [name for kind, name in ((PULSES, "pulses"), (STEADY, "steady loads")) if kind in kinds]
        loads = f"on {' and '.join(names) or 'slow loads'} only, not on a drive"
    text = f"{loads}, with a quarter of the data left out at a time"
    if len(unseen.by_level_v) > 1:
        text += "; " + ", ".join(
            f"{1e3 * rmse_v:.1f} mV at {round(data.levels[level])} °C"
            for level, rmse_v in unseen.by_level_v.items()
        )
    return text


def _findings(ranked: Sequence[Note]) -> tuple[str, ...]:
    """The worst of each concern goes before the second worst of any, so that no log crowds the rest out."""
    seen: Counter[Concern | None] = Counter()
    turns = []
    for place, note in enumerate(ranked):
        turns.append((seen[note.concern], place))
        seen[note.concern] += 1
    return tuple(ranked[place].text for place in sorted(place for _, place in sorted(turns)[:_MOST]))


def _missing_tests(data: FitData, temperature_c: tuple[float, float] | None) -> list[tuple[str, int]]:
    """What the kinds of test that were given cannot show, however well they fit."""
    wanted = []
    for level in np.unique(data.level_of_log).tolist():
        records = [r for r, own in zip(data.records, data.level_of_log, strict=True) if own == level]
        kinds = {kind for record in records for kind in record.kinds}
        if not kinds & {PULSES, DRIVE}:
            wanted.append((PULSE_TEST, level))
        elif not any(record.has_long_loads for record in records):
            wanted.append((LONG_LOAD, level))
    if temperature_c and not len(data.levels) and np.ptp(temperature_c) > _WARMING_K:
        wanted.append((SECOND_TEMPERATURE, 0))
    return wanted


def _merged(data: FitData, wanted: Sequence[tuple[str, int]]) -> tuple[str, ...]:
    """Each test once, with all its temperatures."""
    levels: dict[str, set[int]] = {}
    for test, level in wanted:
        if test:
            levels.setdefault(test, set()).add(level)

    def at(own: set[int]) -> str:
        if not len(data.levels):
            known = [r.temperature_c for r in data.records if r.temperature_c is not None]
            return f", at {round(float(np.median(np.concatenate(known))))} °C" if known else ""
        return f", at {in_words([round(data.levels[level]) for level in sorted(own)])} °C"

    return tuple(test.format(at=at(own)) for test, own in levels.items())[:_MOST]


def in_words(values: Sequence[int]) -> str:
    *others, last = values
    return f"{', '.join(map(str, others))} and {last}" if others else str(last)
