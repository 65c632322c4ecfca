"""Times written as text: durations and dates."""

import re
from collections.abc import Sequence

import numpy as np

from charkit.model.arrays import Floats

DAY_S = 86400.0

_DURATION = re.compile(r":?(?:(\d{1,5})(?: ?d(?:ays?)?,? *|[.:-]))?(\d{1,9}):(\d{1,6}):(\d\d?(?:[.,]\d*)?)")
_HALF_DAY = re.compile(r"(?i)(0?[1-9]|1[0-2])(:\d\d:\d\d(?:[.,]\d*)?) ?([AP])M")
_MILLISECONDS = re.compile(r"(?<![\d:])(\d+:\d\d?:\d\d?):(\d{3,6})$")
_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ](\d\d?|[A-Za-z]{3})[-/. ]\d{2,4}(?![\d:])")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?P<m>(?i:{'|'.join(_MONTHS)}))[a-z]*\.?"
# Spellings that cannot mistake the day for the month.
_SPELLED = tuple(
    re.compile(rf"(?:[A-Z][a-z]+day,? |(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? )?{form}")
    for form in (
        rf"{_MONTH} +(?P<d>\d\d?),? (?P<y>\d{{4}}),? ?(?P<t>.*)",
        rf"{_MONTH} +(?P<d>\d\d?) (?P<t>[\d:.]+) (?P<y>\d{{4}})",
        rf"(?P<d>\d\d?)\.? {_MONTH} (?P<y>\d{{4}}),? ?(?P<t>.*)",
        r"(?P<y>\d{4})年(?P<m>\d\d?)月(?P<d>\d\d?)日 ?(?P<t>.*)",
        r"(?P<y>(?:19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d)[T _](?P<t>\d\d:?\d\d:?\d\d.*)",
    )
)
_TIMES = (" %H:%M:%S", " %H:%M:%S.%f", " %I:%M:%S %p", " %I:%M:%S.%f %p", " %H:%M", " %I:%M %p", "")


def is_duration(text: str) -> bool:
    return not np.isnan(_duration(text))


def is_date(text: str) -> bool:
    return any(form.match(text) for form in (_DATE, *_SPELLED))


def read_durations(texts: Sequence[str]) -> Floats:
    """Seconds from `h:mm:ss.s`, `1d 02:03:04` or `2:03:04 PM`; NaN for anything else."""
    return np.fromiter(map(_duration, texts), float, len(texts))


def read_dates(texts: Sequence[str]) -> list[Floats]:
    """Seconds since the first date, NaN for anything else, in each way that the dates can be read.

    There are two ways where 01/02/2024 may be day first or month first and the difference matters.
    """
    first = next((text for text in texts if text), "")
    if first.endswith((" UTC", " GMT")) or _MILLISECONDS.search(first):
        texts = [_MILLISECONDS.sub(r"\1.\2", re.sub(" (UTC|GMT)$", "", text)) for text in texts]
        first = next((text for text in texts if text), "")
    if form := next((form for form in _SPELLED if form.fullmatch(first)), None):
        texts = [_respelled(form.fullmatch(text)) for text in texts]
        return [_seconds(texts, [f"%Y/%m/%d{time}" for time in (*_TIMES, " %H%M%S", " %H%M%S.%f")])]
    if re.match(r"\d{4}\D", first):
        forms = ["ISO8601", *(f"%Y-%m-%d{time}" for time in _TIMES if "%p" in time)]
        return [_seconds([re.sub(r"^(\d+)[/.](\d+)[/.]", r"\1-\2-", text) for text in texts], forms)]
    plain = [re.sub(r"^(\d+)[-/. ](\w+)[-/. ](\d+),? *", r"\1/\2/\3 ", text).strip() for text in texts]
    year = "%Y" if re.match(r"\d+\W\w+\W\d{4}", first) else "%y"
    if re.match(r"\d+\W[A-Za-z]", first):
        orders = ["%d/%b/"]
    else:
        orders = ["%d/%m/"] if re.match(r"\d+\.", first) else ["%m/%d/", "%d/%m/"]
    ways = [_seconds(plain, [order + year + time for time in _TIMES]) for order in orders]
    fewest = min(np.isnan(way).sum() for way in ways)
    ways = [way for way in ways if np.isnan(way).sum() == fewest]
    if year == "%y" and not any(map(is_unbroken, ways)):
        # 24/01/31 is followed by 24/02/01, which in the other orders is years away.
        year_first = _seconds(plain, [f"%y/%m/%d{time}" for time in _TIMES])
        if np.isnan(year_first).sum() <= fewest < len(texts) and is_unbroken(year_first):
            return [year_first]
    return ways[:1] if np.array_equal(ways[0], ways[-1], equal_nan=True) else ways


def is_unbroken(seconds: Floats) -> bool:
    """Whether each date is within a day of the one before."""
    return bool(np.abs(np.diff(seconds[~np.isnan(seconds)])).max(initial=0.0) < DAY_S)


def _respelled(date: re.Match[str] | None) -> str:
    if not date:
        return ""
    month = date["m"] if date["m"].isdigit() else _MONTHS.index(date["m"].lower()) + 1
    return f"{date['y']}/{month}/{date['d']} {date['t']}".rstrip(" Z")


def _duration(text: str) -> float:
    if not (parts := _DURATION.fullmatch(text) or _DURATION.fullmatch(_plain_duration(text))):
        return np.nan
    days, hours, minutes, seconds = parts.groups("0")
    return (int(days) * 24 + int(hours)) * 3600 + int(minutes) * 60 + float(seconds.replace(",", "."))


def _plain_duration(text: str) -> str:
    if half := _HALF_DAY.fullmatch(text):
        return f"{int(half[1]) % 12 + 12 * (half[3] in 'Pp')}{half[2]}"
    return _MILLISECONDS.sub(r"\1.\2", text)


def _seconds(texts: Sequence[str], formats: Sequence[str]) -> Floats:
    import pandas as pd

    cells = np.array([text.replace(",", ".") for text in texts], dtype=object)
    stamps = np.full(len(cells), np.datetime64("NaT", "us"))
    for form in formats:
        if (rest := np.isnat(stamps)).any():
            parsed = pd.to_datetime(cells[rest], format=form, errors="coerce", utc=True)
            stamps[rest] = parsed.tz_localize(None).to_numpy()
    return (stamps - stamps[np.isnat(stamps).argmin()]) / np.timedelta64(1, "s")
