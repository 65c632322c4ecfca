"""Making the current positive when it charges the cell."""

import re
from collections.abc import Sequence

import numpy as np

from charkit.errors import InputError
from charkit.formats.logs.channel import FEW_ROWS, Channel, stride
from charkit.formats.tabular.table import Column
from charkit.model.arrays import Floats, runs_of
from charkit.preprocess.sign import flows_both_ways, polarity

SIGNS = {"auto": 0, "charge-positive": 1, "discharge-positive": -1}

_OFFSET, _LOADED = 0.002, 0.01  # of the peak current: a sensor's offset at rest, and the least real load
_MIN_ROWS, _MIN_SHARE = 5, 0.02  # of the rows and the charge, for counters to show a second direction
_MAJORITY = 0.8  # by which the mode or the counters must agree on a sign
_MOVED_V = 0.01  # a voltage that moves less cannot be expected to show the sign

_DISCHARGE = re.compile(
    r"^d$|dch|dis_?ch|dsch|dsg|(?<![a-z])dis(?![a-z])|^d[_-]|^(rate|c[cvp])[_ -]?d$|entlad|^ela$|décharg|放电"
)
_CHARGE = re.compile(r"^c$|chg|cha(?![a-z])|chrg|charg|^c[_-]|^(rate|c[cvp])[_ -]?c$|^lad|充电")


def read_modes(columns: Sequence[Column]) -> Floats | None:
    """+1 for rows marked as charge, -1 for discharge, else 0; from the first column that has such words."""
    for column in columns:
        if column.dtype == object:
            starts, stops = runs_of(column)
            meanings = {word: _meaning(str(word).strip().lower()) for word in set(column[starts])}
            if any(meanings.values()):
                return np.repeat([float(meanings.get(word, 0)) for word in column[starts]], stops - starts)
        elif (column.min(), column.max()) == (-1, 1) and np.isin(column, (-1, 0, 1)).all():
            return column  # a direction, as a number
    return None


def pair_steps(counters: Sequence[Channel]) -> Floats | None:
    """How much more a charge counter grew than its discharge counter, in each row."""
    if len(counters) != 2:
        return None
    grown = [np.fmax(np.diff(np.abs(counter.values), prepend=np.nan), 0.0) for counter in counters]
    return grown[0] - grown[1]


def orient(
    time_s: Floats,
    current: Channel,
    voltage_v: Floats | None,
    modes: Floats | None,
    counter_steps: Floats | None,
    sign: str,
    notes: list[str],
) -> tuple[Floats, int]:
    """The charge-positive current, and the sign of charge in the file: 0 if nothing shows it.

    The voltage's response outranks all other evidence.
    """
    amps, stated, name = current.values, SIGNS[sign], f"column {current.header.text!r}"
    if modes is not None and _is_one_signed(amps) and _needs_modes(amps, modes):
        wrong, right = ("discharge", -1) if amps.max() > -amps.min() else ("charge", 1)
        notes.append(
            f"{name} is not {'negative' if right < 0 else 'positive'} in {wrong}; "
            "its sign was taken from the mode column"
        )
        amps, stated = np.where(modes == right, right * np.abs(amps), amps), 0
    if _is_one_signed(amps) and (evidence := _shows_both_ways(time_s, amps, voltage_v, counter_steps)):
        cause = f"{name} has one sign throughout, but {evidence} both charge and discharge"
        if not stated:
            raise InputError(
                cause,
                remedy="export a signed current, or a Mode column that says charge or discharge. If it does "
                'flow one way only, say which with `sign="charge-positive"` or `sign="discharge-positive"`',
            )
        notes.append(cause)

    seen = 0 if voltage_v is None else _polarity(time_s, amps, voltage_v)
    if stated * seen < 0:
        moves, right_sign = ("rises", "charge-positive") if seen > 0 else ("falls", "discharge-positive")
        cause = f'`sign="{sign}"` contradicts the voltage, which {moves} when the current in {name} rises'
        raise InputError(cause, remedy=f'leave the option out, or give `sign="{right_sign}"`')
    found = stated or seen or _agreement(amps, modes) or _agreement(amps, counter_steps)
    if found < 0 and not stated:
        evidence = "the voltage's response" if seen else "the file's charge and discharge marks"
        notes.append(f"the current's sign is reversed (discharge is positive), by {evidence}; it was flipped")
    if not found and voltage_v is not None and _should_have_shown(amps, voltage_v):
        notes.append(
            "the voltage does not show the current's sign, so positive was taken as charge; "
            '`sign="discharge-positive"` changes that, and `sign="charge-positive"` confirms it'
        )
    return (0.0 - amps if found < 0 else amps), found


def _polarity(time_s: Floats, amps: Floats, voltage_v: Floats) -> int:
    """A long log is judged as if it had been sampled less often, or else where its current is largest."""
    rows = stride(len(amps))
    if (found := polarity(time_s[rows], amps[rows], voltage_v[rows])) or rows.step == 1:
        return found
    peak, reach = int(max(amps.argmax(), amps.argmin(), key=lambda row: abs(amps[row]))), len(amps[rows]) // 2
    rows = slice(max(peak - reach, 0), peak + reach)
    return polarity(time_s[rows], amps[rows], voltage_v[rows])


def _meaning(word: str) -> int:
    return -1 if _DISCHARGE.search(word) else 1 if _CHARGE.search(word) else 0


def _is_one_signed(amps: Floats) -> bool:
    """Allows for a sensor's offset at rest."""
    lesser, greater = sorted((amps.max(), -amps.min()))
    return bool(lesser <= _OFFSET * greater)


def _needs_modes(amps: Floats, modes: Floats) -> bool:
    if amps.max() > -amps.min():
        return bool((amps[modes < 0] > _OFFSET * amps.max()).any())
    # A file of charge alone, with discharge positive, is only reversed.
    return all((amps[rows] < _OFFSET * amps.min()).any() for rows in (modes < 0, modes > 0))


def _shows_both_ways(
    time_s: Floats, amps: Floats, voltage_v: Floats | None, counter_steps: Floats | None
) -> str:
    if counter_steps is not None:
        loaded = counter_steps[np.abs(amps) > _LOADED * np.abs(amps).max()]
        lesser = min(loaded[loaded > 0], -loaded[loaded < 0], key=np.sum)
        if len(lesser) >= _MIN_ROWS and lesser.sum() > _MIN_SHARE * np.abs(loaded).sum():
            return "the Ah counters show"
    if voltage_v is None:
        return ""
    rows = stride(len(amps))
    suspect = rows.step == 1 or flows_both_ways(time_s[rows], amps[rows], voltage_v[rows])
    return "the voltage shows" if suspect and flows_both_ways(time_s, amps, voltage_v) else ""


def _agreement(amps: Floats, directions: Floats | None) -> int:
    if directions is None:
        return 0
    votes = amps * directions
    return int(np.sign(votes.sum())) if abs(votes.sum()) > _MAJORITY * np.abs(votes).sum() else 0


def _should_have_shown(amps: Floats, voltage_v: Floats) -> bool:
    span_v = np.fmax.reduce(voltage_v) - np.fmin.reduce(voltage_v)
    return bool(len(amps) > FEW_ROWS and amps.any() and span_v > _MOVED_V)
