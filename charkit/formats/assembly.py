"""From a table of any format to a checked `Log`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from charkit.errors import InputError
from charkit.formats import plausibility, signs
from charkit.formats.cells import read_numbers
from charkit.formats.channel import Channel, read_channel
from charkit.formats.columns import SPECTRUM, Choice, choose_columns
from charkit.formats.counter import read_counter
from charkit.formats.request import Request
from charkit.formats.table import Cells, Table
from charkit.formats.timing import put_in_order, read_time
from charkit.formats.units import Unit
from charkit.formats.vendors import find_vendor
from charkit.model.arrays import Floats
from charkit.model.log import Log, Source


@dataclass(frozen=True)
class ColumnUse:
    """The column that a quantity came from, and the unit that it was read in."""

    header: str
    unit: str


@dataclass(frozen=True)
class Reading:
    """A log, and how its file was read."""

    log: Log
    vendor: str | None
    columns: Mapping[str, ColumnUse]
    layout: Mapping[str, str]


def assemble(table: Table, source: Source, request: Request) -> Reading:
    units, sign = request.units, request.sign
    choice = choose_columns(table.headers, request.columns)
    cells = table.load(choice.headers)
    for header in choice.frequencies:
        hertz = read_numbers(cells, header)
        if len(np.unique(hertz[hertz > 0])) > 2:
            raise InputError(SPECTRUM)
    notes = [*choice.notes, *cells.notes]

    cells, time, current = _time_and_current(cells, choice, units, notes)
    voltage, temperature = _voltage_and_temperature(cells, choice, units, notes)
    voltage_v = voltage.values if voltage else None
    counters = [read_channel(cells, header, "charge", units.get("charge")) for header in choice.counters]
    modes = signs.read_modes([cells.columns[header] for header in choice.modes])
    amps = signs.orient(time.values, current, voltage_v, modes, signs.pair_steps(counters), sign, notes)
    counter = read_counter(counters, time, replace(current, values=amps), voltage_v, cells.places, notes)

    temperature, constant_c = _settle_temperature(temperature, request.temperature_c, notes)
    celsius: Floats | None = temperature.values if temperature else None
    if constant_c is not None:
        celsius = np.full(len(amps), constant_c)

    samples = (time.values, amps, voltage_v, celsius)
    log = Log(*samples, counter.net_ah if counter else None, source=source)
    plausibility.check_charge(log, time, current)
    channels = {"time": time, "current": current, "voltage": voltage, "temperature": temperature}
    uses = {quantity: ColumnUse(c.header.text, c.unit.name) for quantity, c in channels.items() if c}
    layout = {**table.layout, **cells.layout}
    if constant_c is not None:
        layout["temperature"] = f"{constant_c:g} °C throughout"
    if counter:
        uses["charge"] = ColumnUse(" - ".join(header.text for header in choice.counters), counter.unit)
        layout["Ah counter"] = counter.kind
    else:
        notes += plausibility.doubts_without_counter(log, time, cells.places)
    log.notes = tuple(notes)
    return Reading(log, find_vendor(table), uses, layout)


def _time_and_current(
    cells: Cells, choice: Choice, units: Mapping[str, Unit], notes: list[str]
) -> tuple[Cells, Channel, Channel]:
    """The two columns that every row needs, and the cells of the rows that have both."""
    time = read_time(cells, choice.time, choice.clock, units.get("time"), notes)
    current = read_channel(cells, choice.current, "current", units.get("current"))
    lacking = np.isnan(time.values) | np.isnan(current.values)
    if lacking.all():
        raise InputError(
            f"no row has both a time in {choice.time.text!r} and a current in {choice.current.text!r}; "
            "name other columns with --column time=NAME and --column current=NAME"
        )
    if lacking.any():
        notes.append(f"rows without a time or a current were dropped: {cells.places.of(lacking)}")
        columns = {header: column[~lacking] for header, column in cells.columns.items()}
        cells = replace(cells, columns=columns, places=cells.places.only(~lacking))
        time, current = (replace(channel, values=channel.values[~lacking]) for channel in (time, current))
    plausibility.check_current(current, cells.places)
    return cells, replace(time, values=put_in_order(time.values, time.header, cells.places, notes)), current


def _voltage_and_temperature(
    cells: Cells, choice: Choice, units: Mapping[str, Unit], notes: list[str]
) -> tuple[Channel | None, Channel | None]:
    voltage = None
    if choice.voltage:
        measured = read_channel(cells, choice.voltage, "voltage", units.get("voltage"))
        voltage = plausibility.check_voltage(measured, cells.places, notes)
    sensors = [read_channel(cells, h, "temperature", units.get("temperature")) for h in choice.temperatures]
    return voltage, plausibility.choose_temperature(sensors, cells.places, notes)


def _settle_temperature(
    column: Channel | None, given_c: float | None, notes: list[str]
) -> tuple[Channel | None, float | None]:
    """The column to use, if any, and the value for all rows, if the column does not measure one."""
    if column is None:
        return None, given_c
    name, values = f"column {column.header.text!r}", column.values
    # A value in the first row alone is a remark on the test, not a measurement.
    if len(values) > 20 and np.isnan(values[1:]).all():
        if given_c is None:
            notes.append(f"{name} has one value, {values[0]:g} °C, which was taken for all rows")
            return column, float(values[0])
        notes.append(f"{name} has only one value, {values[0]:g} °C, so the given {given_c:g} °C was used")
        return None, given_c
    if given_c is not None:
        notes.append(
            f"the temperature measured in {name} was used, not the given {given_c:g} °C; "
            "--column temperature=none ignores the column"
        )
    return column, None
