"""An instrument model's profile: its ratings, how to reach it and, for a SCPI instrument, what to send."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from charkit.errors import InputError
from charkit.formats.files import toml
from charkit.formats.files.toml import Document, NotNegative, Positive

MODES = ("rest", "charge", "discharge")
PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_CELL_PLACEHOLDERS = ("max_voltage_v", "cutoff_v", "max_charge_a", "max_discharge_a", "max_power_w")
_STEP_PLACEHOLDERS = ("voltage_v", "current_a")
_WITHOUT_VOLTAGE = {"voltage_v": "; if the instrument cannot hold a voltage, write holds_voltage = false"}


def mode_name(direction: float) -> str:
    return "charge" if direction > 0 else "discharge" if direction < 0 else "rest"


def _require_pattern(text: str) -> str:
    try:
        re.compile(text)
    except re.error as error:
        raise ValueError(f"this is not a regular expression ({error})") from None
    return text


def _require_line(text: str) -> str:
    if not (text and text.isascii() and text.isprintable()):
        raise ValueError(f"{text!r} is not one line of ASCII text")
    return text


Line = Annotated[str, AfterValidator(_require_line)]
Terminator = Literal["\n", "\r\n", "\r", "\n\r"]


class Command(Document):
    """A line to send, or a question with what its reply must be."""

    send: Line | None = None
    ask: Line | None = None
    expect: Line | None = None
    within: NotNegative = 0.0
    above: float | None = None
    bits_set: int = 0
    bits_clear: int = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.send is None) == (self.ask is None) or (self.send and self.is_check):
            raise ValueError("write a command as text, or as a table with ask and what to expect")
        return self

    @property
    def is_check(self) -> bool:
        return self.expect is not None or self.above is not None or bool(self.bits_set or self.bits_clear)


def _require_checks(commands: list[Command]) -> list[Command]:
    if not commands or not all(command.is_check for command in commands):
        raise ValueError('this takes one or more checks, such as { ask = ":OUTP?", expect = "OFF" }')
    return commands


Commands = list[Annotated[Command, BeforeValidator(lambda x: {"send": x} if isinstance(x, str) else x)]]
Checks = Annotated[Commands, AfterValidator(_require_checks)]


class Read(Document):
    ask: Line
    fields: list[Literal["voltage", "current", "negated-current", "temperature", "ignore"]]


class Mode(Document):
    set: Commands = []
    verify: Commands = []
    enter: Commands
    confirm: Checks
    read: list[Read]
    leave: Commands = []
    holds_voltage: bool = True

    def reads(self, field: str) -> bool:
        return any(name.endswith(field) for read in self.read for name in read.fields)


class Connection(Document):
    read_termination: Terminator = "\n"
    write_termination: Terminator = "\n"
    baud_rate: Annotated[int, Field(gt=0)] = 9600
    rts_cts: bool = False
    timeout_s: Annotated[float, Field(gt=0, le=60)] = 2.0
    stray_text: bool = False  # may follow a reply


class Identity(Document):
    ask: Line = "*IDN?"
    pattern: Annotated[str, AfterValidator(_require_pattern), Field(min_length=3)]
    confirm: Commands = []


class Ratings(Document):
    max_voltage_v: Positive | None = None
    min_voltage_v: NotNegative = 0.0
    max_current_a: Positive | None = None
    min_current_a: NotNegative = 0.0
    max_power_w: Positive | None = None
    voltage_accuracy_v: Positive = 0.005
    current_accuracy_a: Positive = 0.005
    fastest_sample_s: Annotated[float, Field(gt=0, le=10)] = 0.5
    off_delay_s: Annotated[float, Field(ge=0, le=5)] = 0.0
    watchdog_s: Positive | None = None
    min_frequency_hz: Positive | None = None
    max_frequency_hz: Positive | None = None


class Scpi(Document):
    errors: Line | None = None
    setup: Commands = []
    off: Commands = []
    confirm_off: Checks | None = None
    ratings: dict[Literal["max_voltage_v", "max_current_a", "max_power_w"], list[Line]] = {}
    read: list[Read] = []  # of a thermometer


class Profile(Document):
    description: str
    driver: Literal["scpi-cycler", "scpi-thermometer", "methodscript", "bt4560", "espec"]
    emulator: str | None = None
    risks: dict[str, str] = {}
    connection: Connection = Connection()
    serial: dict[Literal["read_termination", "write_termination"], Terminator] = {}
    identity: Identity
    ratings: Ratings = Ratings()
    constants: dict[str, float] = {}
    options: dict[str, Annotated[dict[str, Commands], Field(min_length=1)]] = {}
    commands: Scpi = Scpi()
    rest: Mode | None = None
    charge: Mode | None = None
    discharge: Mode | None = None

    @property
    def modes(self) -> dict[str, Mode]:
        return {name: mode for name in MODES if (mode := getattr(self, name))}

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed = {
            "scpi-cycler": ("max_voltage_v", "max_current_a"),
            "methodscript": ("max_voltage_v", "max_current_a", "min_frequency_hz", "max_frequency_hz"),
            "bt4560": ("max_voltage_v", "min_frequency_hz", "max_frequency_hz"),
        }
        for rating in needed.get(self.driver, ()):
            if getattr(self.ratings, rating) is None:
                raise ValueError(f"ratings.{rating} must be given")
        fields = [field for read in self.commands.read for field in read.fields]
        if self.driver == "scpi-thermometer" and "temperature" not in fields:
            raise ValueError("commands.read must have a temperature among its fields")
        self._check_placeholders()
        if self.driver == "scpi-cycler":
            self._check_cycler()
        return self

    def _check_placeholders(self) -> None:
        unused = set(self.constants)
        for place, command in self._all_commands():
            known = [*_CELL_PLACEHOLDERS, *self.constants]
            known += _STEP_PLACEHOLDERS if place in ("charge", "discharge") else ()
            for name in PLACEHOLDER.findall(f"{command.send} {command.ask} {command.expect}"):
                unused.discard(name)
                if name not in known:
                    raise ValueError(f"{place} uses {{{name}}}, but has only: {', '.join(known)}")
        for name in sorted(unused):
            hint = toml.suggestion(name, self.constants.keys() - unused)
            raise ValueError(f"no command uses constants.{name}{hint}")

    def _check_cycler(self) -> None:
        if not (self.commands.off and self.commands.confirm_off):
            raise ValueError("commands.off and commands.confirm_off must be given")
        if not (self.charge or self.discharge):
            raise ValueError("a cycler needs a charge, discharge or drive table")
        for name, mode in self.modes.items():
            if not mode.reads("voltage") or not (name == "rest" or mode.reads("current")):
                raise ValueError(f"{name}.read lacks the voltage or the current")
            for value in () if name == "rest" else _STEP_PLACEHOLDERS[not mode.holds_voltage :]:
                if not any(f"{{{value}}}" in (command.send or "") for command in mode.set):
                    raise ValueError(f"{name}.set must send {{{value}}}" + _WITHOUT_VOLTAGE.get(value, ""))
                if not any(f"{{{value}}}" in (command.expect or "") for command in mode.verify):
                    raise ValueError(f"{name}.verify must read back {{{value}}}")

    def _all_commands(self) -> Iterator[tuple[str, Command]]:
        scpi = self.commands
        reads = [*scpi.read, *(read for mode in self.modes.values() for read in mode.read)]
        lists = {
            "identity": self.identity.confirm,
            "commands": [*scpi.setup, *scpi.off, *(scpi.confirm_off or ())],
            "options": [c for option in self.options.values() for choice in option.values() for c in choice],
            "confirm": [c for mode in self.modes.values() for c in mode.confirm],
            "read": [Command(ask=read.ask) for read in reads],
            **{name: [*m.set, *m.verify, *m.enter, *m.leave] for name, m in self.modes.items()},
        }
        return ((place, command) for place, commands in lists.items() for command in commands)


def load_profile(name: str, folder: Path) -> Profile:
    path = toml.locate("profile", name, folder)
    data = _read_with_base(path, ())
    if isinstance(shared := data.pop("drive", None), dict):
        data = toml.merged({"charge": shared, "discharge": shared}, data)
    return toml.parse(Profile, data, str(path))


def _read_with_base(path: Path, children: tuple[Path, ...]) -> dict[str, Any]:
    if path.resolve() in children:
        raise InputError("this profile extends itself", source=path)
    data = toml.read_toml(path)
    base = data.pop("extends", None)
    if base is None:
        return data
    try:
        base_path = toml.locate("profile", str(base), path.parent)
    except InputError as error:
        raise error.within("extends").within(path) from None
    return toml.merged(_read_with_base(base_path, (*children, path.resolve())), data)
