"""The bench file: which instruments are where, how precise they are, and the limits of each cell."""

from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field
from pyvisa import rname

from charkit.bench.drivers.profile import Connection, Line, Profile, Terminator, load_profile
from charkit.bench.safety.limits import Cell
from charkit.errors import InputError
from charkit.formats.files.toml import Document, locate, parse, read_toml, suggestion

VIRTUAL = "virtual"  # as a resource: an emulator
CYCLING_ROLES = ("cycler", "charger", "load")
_DRIVERS = {
    **dict.fromkeys(CYCLING_ROLES, ("scpi-cycler",)),
    "impedance": ("methodscript", "bt4560"),
    "chamber": ("espec",),
    "thermometer": ("scpi-thermometer",),
}
MODES_OF = {"cycler": ("rest", "charge", "discharge"), "charger": ("charge",), "load": ("rest", "discharge")}
_NO_TEMPERATURE = "nothing measures the temperature, so the cell's temperature limits are not checked"

_Amperes = Annotated[float, Field(ge=0, le=1e4)]


class _DeviceTable(Document):
    profile: str
    resource: Line
    options: dict[str, str] = {}
    address: Annotated[int, Field(ge=1, le=99)] | None = None
    timeout_s: Annotated[float, Field(gt=0, le=60)] | None = None
    baud_rate: Annotated[int, Field(gt=0)] | None = None
    rts_cts: bool | None = None
    read_termination: Terminator | None = None
    write_termination: Terminator | None = None


class Precision(Document):
    voltage_sigma_v: Annotated[float, Field(ge=0, le=0.5)] | None = None
    current_sigma_a: _Amperes | None = None
    current_offset_a: _Amperes | None = None
    current_gain: Annotated[float, Field(ge=0, le=0.2)] | None = None


class _BenchFile(Document):
    description: str = ""
    visa_library: str = "@py"
    accept_risks: list[str] = []
    cycler: _DeviceTable | None = None
    charger: _DeviceTable | None = None
    load: _DeviceTable | None = None
    impedance: _DeviceTable | None = None
    chamber: _DeviceTable | None = None
    thermometer: _DeviceTable | None = None
    sensors: Precision = Precision()
    cells: dict[str, Cell] = {}


class Device(Document):
    """An instrument on this bench."""

    role: Literal["cycler", "charger", "load", "impedance", "chamber", "thermometer"]
    profile: Profile
    resource: str
    connection: Connection
    options: dict[str, str]
    address: int | None

    @property
    def name(self) -> str:
        return f"the {self.role.replace('impedance', 'analyser')} ({self.profile.description})"


class Bench(Document):
    """A bench file with its profiles filled in. A run stores this, so that it can resume without files."""

    file: str
    visa_library: str
    accept_risks: list[str]
    devices: dict[str, Device]
    sensors: Precision
    cells: dict[str, Cell]

    @property
    def is_virtual(self) -> bool:
        return any(device.resource == VIRTUAL for device in self.devices.values())

    @property
    def risks(self) -> dict[str, str]:
        """The hazards that this bench cannot rule out, by their names in `accept_risks`."""
        risks = {}
        for device in self.devices.values():
            profile = device.profile
            if not all(mode.holds_voltage for mode in profile.modes.values()):
                risks["no-cutoff"] = (
                    f"{device.name} cannot hold a voltage, so if the computer dies during a step, "
                    "the cell may go past its voltage limit"
                )
            risks |= {name: f"{device.name}: {text}" for name, text in profile.risks.items()}
        if not {"chamber", "thermometer"} & set(self.devices):
            risks["no-temperature"] = _NO_TEMPERATURE
        return risks

    def cell(self, name: str) -> Cell:
        """By its name, or else by the one pattern that matches it."""
        keys = [name] if name in self.cells else [key for key in self.cells if fnmatchcase(name, key)]
        if len(keys) > 1:
            cause = f"cell {name!r} matches {' and '.join(map(repr, keys))}"
            raise InputError(cause, source=self.file, remedy="keep one")
        if not keys:
            needed = [key for key, field in Cell.model_fields.items() if field.is_required()]
            cause = f"there are no limits for cell {name!r}, and nothing runs without them"
            remedy = f'add a table [cells."{name}"] with {", ".join(needed)}'
            raise InputError(cause, source=self.file, remedy=remedy)
        return self.cells[keys[0]]

    def at(self, resources: list[str]) -> "Bench":
        """The same bench with its instruments at other addresses."""
        devices = {
            role: device.model_copy(update={"resource": resource})
            for (role, device), resource in zip(self.devices.items(), resources, strict=True)
        }
        return self.model_copy(update={"devices": devices, "visa_library": "@py"})


def load_bench(name: str | Path) -> Bench:
    path = locate("bench", str(name), Path())
    file = parse(_BenchFile, read_toml(path), str(path))
    if file.visa_library in ("py", "ivi"):
        raise InputError(f'write visa_library = "@{file.visa_library}", with its @', source=path)
    devices = {}
    for role in _DRIVERS:
        if entry := getattr(file, role):
            try:
                if file.visa_library == "@py" and entry.resource != VIRTUAL:  # others allow aliases
                    _require_resource(entry.resource)
                devices[role] = _device(role, entry, path.parent)
            except InputError as error:
                raise error.within(f"[{role}]").within(path) from None
    cycling = [role for role in CYCLING_ROLES if role in devices]
    if cycling not in ([], ["cycler"], ["charger", "load"]) or not (cycling or "impedance" in devices):
        cause = "a bench needs either a [cycler], or a [charger] and a [load], or just [impedance]"
        raise InputError(cause, source=path)
    if len({device.resource == VIRTUAL for device in devices.values()}) > 1:
        raise InputError(f'either all resources are "{VIRTUAL}" or none, as they share one cell', source=path)
    common = {key: getattr(file, key) for key in ("visa_library", "accept_risks", "sensors", "cells")}
    return Bench(file=str(path), devices=devices, **common)


def _require_resource(resource: str) -> None:
    try:
        parsed = rname.parse_resource_name(resource)
    except rname.InvalidResourceName:
        parsed = None
    if parsed is None or (isinstance(parsed, rname.TCPIPInstr) and parsed.lan_device_name.isdigit()):
        examples = "TCPIP::192.0.2.10::5025::SOCKET, ASRL3::INSTR or GPIB0::24::INSTR"
        raise InputError(f"{resource!r} is not a VISA resource, such as {examples}")


def _device(role: Any, entry: _DeviceTable, folder: Path) -> Device:
    profile = load_profile(entry.profile, folder)
    roles = [
        other
        for other, drivers in _DRIVERS.items()
        if profile.driver in drivers and set(MODES_OF.get(other, ())) <= set(profile.modes)
    ]
    if role not in roles:
        remedy = f"it belongs under [{roles[0]}]" if roles else "its profile lacks a rest table"
        raise InputError(f"the {profile.description} cannot be used here", remedy=remedy)
    for option, choice in entry.options.items():
        if option not in profile.options:
            known = ", ".join(profile.options) or "none"
            raise InputError(f"unknown option {option!r}", remedy=f"the {profile.description} has: {known}")
        if choice not in (choices := profile.options[option]):
            rule = f"must be one of {', '.join(map(repr, choices))}{suggestion(choice, choices)}"
            raise InputError(f"options.{option} is {choice!r}, but {rule}")
    if entry.address is not None and profile.driver != "espec":
        raise InputError("only an ESPEC chamber takes an address; a GPIB address is part of the resource")
    own = entry.model_dump(include=set(Connection.model_fields), exclude_none=True)
    serial: dict[Any, Any] = profile.serial if entry.resource.upper().startswith("ASRL") else {}
    return Device(
        role=role,
        profile=profile,
        resource=entry.resource,
        connection=profile.connection.model_copy(update=serial | own),
        options={name: next(iter(choices)) for name, choices in profile.options.items()} | entry.options,
        address=entry.address,
    )
