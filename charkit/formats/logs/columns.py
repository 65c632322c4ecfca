"""Which column holds which quantity."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from charkit.errors import InputError
from charkit.formats.tabular.header_search import TableKind
from charkit.formats.tabular.headers import Header, best_matches, column_option, find_named, listed
from charkit.formats.tabular.units import QUANTITIES
from charkit.formats.vendors.exports import find_vendor

SPECTRUM = "this holds an impedance spectrum, not a log"
_FORM = "a log needs a header such as time_s,current_a,voltage_v above rows of numbers"

_CELL = "(cell|batt?|battery|terminal|measured|meas|actual)?"
_CLOCK = (
    "date(and)?time(isostring|utc)?|timestamp(utc)?|(dpt|unix|absolute|real|sys(tem)?|epoch)time|date"
    "|zeitstempel|datum(zeit|uhrzeit)?|绝对时间|系统时间|日期(时间)?"
)
_STEP_TIME = "step(time|duration)|t(ime)?step|schritt(zeit|dauer)|工步时间"
_AMOUNT = "(capacity|cap|q|ah)?"
_TEMPERATURE = "(temp[eé]rature|temperatur|temp|温度)"
# Patterns for `Header.name`, best first. An empty name is a header that is only a unit, such as `mV`.
_NAMES = {
    "time": (
        "(test|total|cumulative|run|prog|program|elapsed)time|(time)?elapsed|(test|gesamt|lauf)zeit|(总|测试|累计)时间",
        "time|t|zeit|temps|时间",
        "test|duration|rel(ative)?time|T|相对时间|记录时间|",
        _CLOCK,
        _STEP_TIME,
    ),
    "current": (f"{_CELL}(current|curr?|i){_CELL}|strom|courant|电流|",),
    "voltage": (f"{_CELL}(voltage|volt|potential|u|v){_CELL}|vol|ecell|spannung|tension|电压|", "ewe|e"),
    "temperature": (
        f"({_CELL}|surface|skin|case){_TEMPERATURE}({_CELL}|surface)|t(cell|batt?|surf|surface)",
        rf"(aux|cell|surface)?{_TEMPERATURE}t?\d*|t\d+",
        "T|t|",
    ),
    "net": ("net(capacity|charge)|ah(accu)?|qqo|",),
    "charged": (f"q?(charge|charging|chg){_AMOUNT}|充电容量",),
    "discharged": (f"q?(discharge|discharging|dchg|dis){_AMOUNT}|放电容量",),
    "capacity": ("capacity|cap|charge|q|kapazität|capacité|容量",),
    "clock": (_CLOCK,),
    "mode": (
        "md|mode|state|status|command|step(type|name|state|mode)|type|direction|zustand|(工步)?(状态|类型)",
    ),
    "step": ("step(index|id|number|no|count)?|schritt|步次|工步(序?号)?",),
    "step time": (_STEP_TIME,),
    "time of day": ("timeof(day)?|uhrzeit|heure",),
    "channel": ("(channel|chan|chl?|cell|battery)(id|index|no|number|name)?|barcode|kanal|通道号?",),
}
_COUNTERS = ("net", "charged", "discharged", "capacity")
_ONE_WAY = re.compile("(dis|d)?(charge|charging|chg)(current|curr?)")
_NOT_MEASURED = re.compile(
    "set|lim|max|min(?!al)|range|control|target|charg|chg|aux|step|cycle|ocv|open|delta|ref|^d.$"
)


class HoldsSpectrum(InputError):
    """A file that was to be a log holds a spectrum."""

    @classmethod
    def error(cls, more: str = "") -> InputError:
        remedy = "name a file of current and voltage over time, or give this one to `read_spectra`"
        return cls(SPECTRUM, remedy=remedy + more)


@dataclass(frozen=True)
class Choice:
    """The columns of a log, by their roles."""

    time: Header
    current: Header
    voltage: Header | None
    temperatures: Sequence[Header]  # the first that is connected is used
    counters: Sequence[Header]  # one, or a charge and discharge pair
    clock: Header | None
    modes: Sequence[Header]
    step: Header | None
    step_time: Header | None  # the time itself if that restarts with each step, or one beside a clock
    frequencies: Sequence[Header]
    channels: Sequence[Header]  # those that may say which cell a row is of
    unit_columns: Mapping[str, Header]  # by the quantity whose unit they give, row by row
    notes: Sequence[str]

    @property
    def per_step(self) -> bool:
        return self.time == self.step_time

    @property
    def headers(self) -> list[Header]:
        every = (self.time, self.current, self.voltage, self.clock, *self.temperatures, *self.counters)
        labels = (*self.modes, *self.frequencies, *self.channels, *self.unit_columns.values())
        return list(dict.fromkeys(filter(None, (*every, *labels, self.step, self.step_time))))


def choose_columns(headers: Sequence[Header], named: Mapping[str, str]) -> Choice:
    vendor = find_vendor(headers)
    candidates = partial(_candidates, own=vendor.columns if vendor else {})
    given = {quantity: _require_named(headers, quantity, name) for quantity, name in named.items()}
    free = [header for header in headers if not any(header in found for found in given.values())]
    frequencies = given.get("frequency", find_frequencies(headers))
    notes: list[str] = []

    def one(quantity: str) -> Header | None:
        found = given[quantity] if quantity in given else candidates(free, quantity)
        if quantity == "time" and len(counted := [header for header in found if header.unit]) == 1:
            found = counted  # and not a time of day of the same name
        if not found and quantity not in given:
            found = _by_unit(free, quantity)
            notes.extend(
                f"column {header.text!r} was taken as the {quantity} for its unit alone; "
                f"{column_option(quantity)} chooses another"
                for header in found
                if quantity not in header.name
            )
        if len(found) > 1 and frequencies:
            raise HoldsSpectrum.error()
        if len(found) > 1:
            raise InputError(
                f"{listed(found)} could each be the {quantity}",
                remedy=f"choose one with {column_option(quantity)}, or by position, as in "
                f"{column_option(quantity, found[0].index + 1)}",
            )
        free[:] = [header for header in free if header not in found]
        return found[0] if found else None

    time, current = one("time"), one("current")
    if time is None or current is None:
        raise HoldsSpectrum.error() if frequencies else _missing("current" if time else "time", headers)
    notes += [
        f"{current.text!r} is taken as the current of both directions, and {header.text!r} is not read; "
        "if each holds one direction, join them into one column in which charge is positive"
        for header in free
        if "current" not in given and _ONE_WAY.fullmatch(header.name)
    ]
    voltage = one("voltage")
    if not voltage and "voltage" not in given and (near := [h for h in free if "volt" in h.text.lower()]):
        notes.append(
            f"no voltage was read; if it is in {listed(near)}, name it with {column_option('voltage')}"
        )
    if voltage and voltage.name == "ewe" and "voltage" not in given:
        cause = f"{voltage.text!r} is of one electrode; for the whole cell give "
        notes += [cause + column_option("voltage", h.text) for h in free if h.name == "eweece"]
    by_clock = "time" not in given and bool(candidates([time], "clock"))
    clocks = candidates(free, "clock")
    if by_clock and time.name in ("date", "datum") and (hours := candidates(free, "time of day")):
        time, clocks = hours[0], [time]
    return Choice(
        time,
        current,
        voltage,
        given.get("temperature", candidates(free, "temperature")),
        given.get("charge", _counters(*(candidates(free, role)[:1] for role in _COUNTERS))),
        next(iter(clocks), None),
        candidates(free, "mode"),
        next(iter(candidates(free, "step")), None),
        next(iter(candidates([time, *(free if by_clock else ())], "step time")), None),
        frequencies,
        [header for header in candidates(free, "channel") if not header.unit_text],
        _unit_columns(free, {"time": time, "current": current, "voltage": voltage}),
        notes,
    )


def _unit_columns(free: Sequence[Header], chosen: Mapping[str, Header | None]) -> dict[str, Header]:
    """Such as `Current Unit` anywhere, or `Unit` to the right of the current."""
    return {
        quantity: header
        for header in free
        if (named := re.fullmatch("(.*)(units?|einheit)", header.name))
        for quantity, of in chosen.items()
        if of and (named[1] == of.name if named[1] else header.index == of.index + 1)
    }


def log_kind(named: Mapping[str, str]) -> TableKind:
    return TableKind("log", _FORM, partial(log_score, named=named))


def log_score(headers: Sequence[Header], named: Mapping[str, str]) -> float:
    """1 for a time and a current. A voltage only ranks headers that are otherwise alike."""
    own = vendor.columns if (vendor := find_vendor(headers)) else {}
    return sum(
        weight
        for quantity, weight in (("time", 0.5), ("current", 0.5), ("voltage", 0.25))
        if _candidates(headers, quantity, own) or find_named(headers, named.get(quantity, ""))
    )


def _candidates(headers: Sequence[Header], role: str, own: Mapping[str, Sequence[str]]) -> list[Header]:
    """By the vendor's `own` names, or else by the common ones."""
    quantity = "charge" if role in _COUNTERS else role
    fitting = [header for header in headers if quantity not in QUANTITIES or _may_be(header, quantity)]
    for match in (re.compile(pattern).fullmatch for pattern in own.get(role, ())):
        if found := [h for h in fitting if match(h.name) or match(h.text.lower())]:
            return found
    return best_matches(fitting, _NAMES[role])


def _may_be(header: Header, quantity: str) -> bool:
    if header.unit and header.unit.quantity == quantity:
        return True
    if not header.name or header.name == "test":
        return False
    if quantity in ("temperature", "charge"):
        return not header.unit_text and header.name != "t"
    # A main column in a strange unit, such as `Current (C)`, is refused later rather than overlooked.
    return header.unit is None or len(header.name) > 3


def _by_unit(headers: Sequence[Header], quantity: str) -> list[Header]:
    fitting = (header for header in headers if header.unit and header.unit.quantity == quantity)
    return [header for header in fitting if not _NOT_MEASURED.search(header.name)]


def _counters(
    net: list[Header], charged: list[Header], discharged: list[Header], capacity: list[Header]
) -> list[Header]:
    return net or (charged + discharged if charged and discharged else capacity)


def find_frequencies(headers: Sequence[Header]) -> list[Header]:
    if not any(re.match(r"z(re|im|mod|$)|(re|im)z$|.*impedance", header.name) for header in headers):
        return []
    return [header for header in headers if re.fullmatch("(act)?freq(uency)?(hz|hertz)?|f", header.name)]


def _require_named(headers: Sequence[Header], quantity: str, name: str) -> list[Header]:
    if name.lower() == "none":
        return []
    found = find_named(headers, name) or find_named(headers, name.rpartition(".")[2])
    if not found:
        raise InputError(f"there is no column {name!r} for the {quantity}; the columns are {listed(headers)}")
    return found if quantity in ("time", "current", "voltage") else found[:1]


def _missing(quantity: str, headers: Sequence[Header]) -> InputError:
    return InputError(
        f"there is no {quantity} column among {listed(headers)}",
        remedy=f"if one of them holds it, name it with {column_option(quantity)}",
    )
