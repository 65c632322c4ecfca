"""Which columns hold a spectrum, and in what units. Unlike in a log, primes and a minus sign matter here."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from charkit.errors import InputError, require_choice
from charkit.formats.tabular.headers import Header, best_matches, column_option, find_named, listed
from charkit.formats.tabular.units import require_unit, unit_remedy

AUTO, TRUE_SIGN, NEGATED = SIGNS = ("auto", "capacitive-negative", "capacitive-positive")
FORM = "a spectrum has a header such as frequency_hz,real_ohm,imaginary_ohm above rows of numbers"

# Patterns for a header in lower case, without its unit, spaces and brackets; best first.
_POINTS = {
    "frequency": ("act(ual)?freq(uency)?", "freq(uency|uencies|uenz)?|f|", "setfreq|omega|ω|angularfreq.*"),
    "real": (
        "z1?'a?|z_?re(al)?1?|re(al)?(part)?(of)?(z|impedance)|impedancere(al)?|zr|realteil",
        "re(al)?|rs?",
    ),
    "imaginary": (
        "z1?''b?|z_?im(g|ag|aginary)?1?|im(g|ag|aginary)?(part)?(of)?(z|impedance)"
        "|impedanceim(ag|aginary)?|z[ij]|imaginärteil",
        "im(g|ag|aginary)?|xs?",
    ),
    "modulus": (r"\|z\||z(mod|mag|abs)|(mod|mag|abs|absolute)(z|impedance)", "z|impedance|modulus|magnitude"),
    "phase": ("z?(phase|phz)(angle|shift)?z?|(arg|angle)z?|theta|phi|θ|φ",),
}
_STATE = {
    "soc": ("(soc|stateofcharge)(eis)?(pct|percent)?",),
    "soh": ("(soh|stateofhealth)(pct|percent)?",),
    "charge": ("ahaccu|qqo|net(capacity|charge)|charge",),
    "voltage": ("(cell)?voltage|ocv|ecell|ewe|vdc|m?edc", "potential|e|u"),
    "temperature": (r"(cell|battery|surface)?temp(erature)?(t?\d*|eis)|tdegc(eis)?|tcell", "T"),
    "cycle": ("cycle(number|count|index|no)?",),
    "sweep": ("zcycle|(sweep|spectrum|scan)(number|id|no)?",),
    "cell": ("(cell|battery|series)(idx|id|name|number)?",),
}
QUANTITIES = (*_POINTS, *_STATE)

_OHM = "(?:[Oo]hms?|OHMS?|Ω|ω)"
_UNITS = {
    "frequency": {
        "Hz": ("(?i:hz|hertz|1/s)", 1.0),
        "kHz": ("(?i:khz)", 1e3),
        "mHz": ("mHz", 1e-3),
        "MHz": ("MHz", 1e6),
        "rad/s": ("rad/s(?:ec)?", 0.5 / math.pi),
    },
    "impedance": {
        "ohm": (_OHM, 1.0),
        "mohm": (f"(?:m|[Mm]illi) ?{_OHM}", 1e-3),
        "uohm": (f"(?:[uμµ]|[Mm]icro) ?{_OHM}", 1e-6),
        "kohm": (f"[kK] ?{_OHM}", 1e3),
    },
    "phase": {"deg": ("(?i:deg(?:rees?)?|°|\ufffd)", math.pi / 180), "rad": ("(?i:rad(?:ians?)?)", 1.0)},
}
_ANY_UNIT = "|".join(pattern for units in _UNITS.values() for pattern, _ in units.values())
_WITH_UNIT = (
    re.compile(rf"(.*?)(?:^|[\s_,/]+(?:in )?)({_ANY_UNIT}|(?i:m{_OHM}|mhz))"),
    re.compile(r"(.*?)[(\[]((?![abZz][)\]]).*)[)\]]"),
    re.compile(r"(.+?)/(.+)"),
)
_DIGATRON = re.compile("(?i)Z(real|img)1")  # in mΩ, which the file does not say


@dataclass(frozen=True)
class SpectrumOptions:
    """What the caller says about a file."""

    columns: Mapping[str, str]
    units: Mapping[str, str]
    sign: str
    sheet: str | None

    def __post_init__(self) -> None:
        require_choice("sign of Im Z", self.sign, SIGNS)
        for quantity in self.columns:
            require_choice("quantity of a spectrum", quantity, QUANTITIES)
        for quantity, text in self.units.items():
            require_choice("quantity with a unit", quantity, (*_UNITS, "charge", "voltage", "temperature"))
            if quantity not in _UNITS:
                require_unit(quantity, text)
            elif _find_unit(quantity, text) is None:
                require_choice(f"unit of {quantity}", text, _UNITS[quantity])


class Label(NamedTuple):
    name: str
    unit: str
    negated: bool


def label(text: str) -> Label:
    text = unicodedata.normalize("NFKC", text).strip().lstrip("#%~ ")
    text = re.sub('["“”]', "''", re.sub("[′’´`]", "'", text)).replace("−", "-")
    name, unit = next(((m[1], m[2]) for form in _WITH_UNIT if (m := form.fullmatch(text))), (text, ""))
    plain = re.sub(r"[^\w'|]|_", "", name.lower())
    bare = re.sub("^(minus|neg(ative)?)|neg$", "", plain)
    return Label(bare, unit.strip(), name.lstrip("( ").startswith("-") or bare != plain)


def find_roles(headers: Sequence[Header], named: Mapping[str, str]) -> dict[str, list[Header]]:
    """The candidates for each quantity that has any."""
    roles = {}
    taken = {quantity: find_named(headers, name) for quantity, name in named.items()}
    free = [h for h in headers if h.text and not any(h in one for one in taken.values())]
    labels = {header: label(header.text) for header in free}
    for quantity, patterns in (_POINTS | _STATE).items():
        if quantity in named:
            found = taken[quantity]
        elif quantity in _STATE:
            found = best_matches(free, patterns)
        else:
            fitting = [h for h, own in labels.items() if own.name or _find_unit("frequency", own.unit)]
            found = best_matches(fitting, patterns, lambda header: labels[header].name)
        if found:
            roles[quantity] = found
    polar, cartesian = {"modulus", "phase"}, {"real", "imaginary"}
    if polar <= roles.keys() and polar & named.keys() and not cartesian & named.keys():
        return {quantity: found for quantity, found in roles.items() if quantity not in cartesian}
    return roles


def pair_of(roles: Mapping[str, object]) -> tuple[str, ...]:
    """The two quantities that give Z; none if they are not there."""
    pairs = (("real", "imaginary"), ("modulus", "phase"))
    return next((pair for pair in pairs if all(part in roles for part in pair)), ())


def is_spectrum(headers: Sequence[Header], named: Mapping[str, str]) -> bool:
    roles = find_roles(headers, named)
    return "frequency" in roles and bool(pair_of(roles))


def no_spectrum(headers: Sequence[Header]) -> InputError:
    named = '`columns={"frequency": "NAME", "real": "NAME", "imaginary": "NAME"}`'
    cause = f"there is no frequency with an impedance among {listed(headers)}"
    return InputError(cause, remedy=f"{FORM}, or name its columns with {named}")


def choose(headers: Sequence[Header], named: Mapping[str, str], points: bool = True) -> dict[str, Header]:
    """One column for each quantity: the frequency and Z first, unless `points` is off, then the state."""
    roles = find_roles(headers, named)
    for quantity, name in named.items():
        if quantity not in roles and name.lower() != "none":
            raise InputError(f"there is no column {name!r} for the {quantity}; there are {listed(headers)}")
    if points and not is_spectrum(headers, named):
        raise no_spectrum(headers)
    needed = ("frequency", *pair_of(roles)) if points else ()
    for quantity in needed:
        # Some exports give Im Z with both signs.
        if len(same := [h for h in roles[quantity] if not label(h.text).negated] or roles[quantity]) > 1:
            cause = f"{listed(same)} could each be the {quantity} column"
            raise InputError(cause, remedy=f"name one with {column_option(quantity)}")
        roles[quantity] = same
    return {quantity: roles[quantity][0] for quantity in (*needed, *_STATE) if quantity in roles}


def stated_unit(header: Header) -> str:
    # `unit_text` may come from a row of units, or be a part of the name, as in Re(Z).
    below = "" if header.unit_text in header.text else header.unit_text
    return "mohm" if _DIGATRON.fullmatch(header.text) else label(header.text).unit or below


def scale_of(quantity: str, header: Header, given: Mapping[str, str]) -> tuple[float | None, str]:
    """The factor to Hz, Ω or radians, and the unit's name. None for a phase whose unit is not stated."""
    kind = quantity if quantity in _UNITS else "impedance"
    own = label(header.text)
    text = given.get(kind) or stated_unit(header)
    if text in ("", "EIS"):
        if kind == "phase":
            return None, ""
        text = "rad/s" if re.match("omega|ω|angular", own.name) else next(iter(_UNITS[kind]))
    if (name := _find_unit(kind, text)) is None:
        cause = f"column {header.text!r}: {text!r} is not a unit of {kind} that charkit can be sure of"
        raise InputError(cause, remedy=unit_remedy(kind, _UNITS[kind]))
    return _UNITS[kind][name][1], name


def unit_of(quantity: str, header: Header, given: Mapping[str, str]) -> str | None:
    """The unit in which a column of the points was read."""
    return scale_of(quantity, header, given)[1] or "deg" if quantity in _POINTS else None


def _find_unit(kind: str, text: str) -> str | None:
    text = unicodedata.normalize("NFKC", text).strip()
    return next((name for name, (pattern, _) in _UNITS[kind].items() if re.fullmatch(pattern, text)), None)
