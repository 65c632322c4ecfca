"""From a table of any format to a checked `Log`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from charkit.errors import InputError
from charkit.formats.logs import plausibility
from charkit.formats.logs.channel import FEW_ROWS, Channel, read_channel
from charkit.formats.logs.columns import Choice, HoldsSpectrum, choose_columns
from charkit.formats.logs.counter import read_counter
from charkit.formats.logs.read_options import LogOptions
from charkit.formats.logs.sign import orient, pair_steps, read_modes
from charkit.formats.logs.time_column import ClockConflict, read_time
from charkit.formats.logs.time_order import OrderEvidence, is_newest_first, put_in_order
from charkit.formats.tabular.headers import column_option
from charkit.formats.tabular.numbers import read_numbers
from charkit.formats.tabular.table import Cells, Column, Places, Table
from charkit.formats.tabular.units import Unit
from charkit.formats.vendors.exports import completed, find_vendor
from charkit.model.arrays import Bools, Floats
from charkit.model.data.log import Log, Source

_COARSE_SHARE = 0.3  # of the rows repeat their time stamp where the clock is coarser than the sampling
# A counter is from another moment if it jumps by this many usual steps, each at least this of its value.
_STALE_STEPS, _MIN_STEP = 10, 0.01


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
    sign: int = 0  # that of charge in the file; 0 if nothing shows it
    clock_ends: Column | None = None  # the wall clock's first and last cells
    steps: Column | None = None  # the cycler's step in each row
    member: str = ""  # the file's path in the folder or zip that was named


def assemble(table: Table, source: Source | None, options: LogOptions) -> Reading:
    table = completed(table)
    choice = choose_columns(table.headers, options.columns)
    cells = table.load(choice.headers)
    for header in choice.frequencies:
        hertz = read_numbers(cells, header)
        if len(np.unique(hertz[hertz > 0])) > 2:
            mixed = f"; {column_option('frequency', 'none')} reads its rows as a log"
            raise HoldsSpectrum.error(mixed if (hertz == 0).any() else "")
    notes = [*choice.notes, *cells.notes]
    try:
        time = read_time(cells, choice.time, choice.clock, options.units.get("time"), notes)
        finer = None if choice.per_step else choice.step_time
        if finer and np.mean(np.diff(time.values, prepend=np.nan) == 0) > _COARSE_SHARE:
            choice = replace(choice, time=finer, clock=choice.time)
            time = read_time(cells, choice.time, choice.clock, options.units.get("time"), notes)
    except ClockConflict as conflict:
        # The header says one thing and the clock another. A counter that sides with the clock settles it.
        notes.append(
            f"column {choice.time.text!r} holds {conflict.time.unit.name} in spite of its header, "
            "as both the wall clock and the Ah counter show"
        )
        with suppress(InputError):
            reading = _interpret(table, cells, choice, conflict.time, source, options, notes)
            if reading.log.charge_ah is not None and np.ptp(np.nan_to_num(reading.log.charge_ah)) > 0:
                return reading
        raise InputError(conflict.cause, remedy=conflict.remedy) from None
    return _interpret(table, cells, choice, time, source, options, notes)


def _interpret(
    table: Table,
    cells: Cells,
    choice: Choice,
    time: Channel,
    source: Source | None,
    options: LogOptions,
    notes: list[str],
) -> Reading:
    units = options.units
    cells, time, current = _complete_rows(cells, choice, time, units, notes)
    voltage, temperature = _voltage_and_temperature(cells, choice, units, notes)
    voltage_v = voltage.values if voltage else None
    notes += plausibility.lone_spikes(current, voltage_v, cells.places)
    for header in choice.channels:
        plausibility.require_one_channel(cells, header, time.values)
    for quantity, channel in (("time", time), ("current", current), ("voltage", voltage)):
        if channel and quantity in choice.unit_columns:
            plausibility.require_unit_of(channel, cells, choice.unit_columns[quantity])
    counters = [read_channel(cells, header, "charge", units.get("charge")) for header in choice.counters]
    words = [cells.columns[header] for header in choice.modes]

    steps = cells.columns[choice.step] if choice.step else next((w for w in words if w.dtype == object), None)
    clock = cells.columns[choice.clock] if choice.clock else None
    evidence = OrderEvidence(choice.per_step, current.values, voltage_v, steps, clock)
    order = put_in_order(time, evidence, cells.places, notes)
    if order.glitches is not None and voltage_v is not None:
        voltage_v, counters = _without_stale(order.glitches, voltage_v, counters, cells.places, notes)
    if time.unit.name == "date" and clock is None:
        clock = cells.columns[choice.time]
    time = replace(time, values=order.time_s)

    modes, pair = read_modes(words), pair_steps(counters)
    amps, sign = orient(time.values, current, voltage_v, modes, pair, options.sign, notes)
    counter = read_counter(counters, time, replace(current, values=amps), voltage_v, cells.places, notes)

    temperature, constant_c = _settle_temperature(temperature, options.temperature_c, notes)
    celsius: Floats | None = temperature.values if temperature else None
    if constant_c is not None:
        celsius = np.full(len(amps), constant_c)

    samples = (time.values, amps, voltage_v, celsius, counter.net_ah if counter else None)
    for values in samples:
        if values is not None:
            values.flags.writeable = False  # which spares the log a copy
    log = Log(*samples, source=source)
    plausibility.check_charge(log, time, current)
    channels = {"time": time, "current": current, "voltage": voltage, "temperature": temperature}
    uses = {quantity: ColumnUse(c.header.text, c.unit.name) for quantity, c in channels.items() if c}
    layout = {**table.layout, **cells.layout}
    if order.per_step:
        layout["time"] = "counted from the start of each step"
    if constant_c is not None:
        layout["temperature"] = f"{constant_c:g} °C throughout"
    if counter:
        uses["charge"] = ColumnUse(" - ".join(header.text for header in choice.counters), counter.unit)
        layout["Ah counter"] = counter.kind
    else:
        notes += plausibility.notes_without_counter(log, time, current, cells.places)
    log.notes = tuple(notes)
    vendor = table.vendor or (known.name if (known := find_vendor(table.headers)) else None)
    clock_ends = None if clock is None else clock[[0, -1]]
    return Reading(log, vendor, uses, layout, sign, clock_ends, steps if choice.step else None)


def _complete_rows(
    cells: Cells, choice: Choice, time: Channel, units: Mapping[str, Unit], notes: list[str]
) -> tuple[Cells, Channel, Channel]:
    """The cells of the rows that have a time and a current, oldest first, and those two columns."""
    current = read_channel(cells, choice.current, "current", units.get("current"))
    lacking = np.isnan(time.values) | np.isnan(current.values)
    if lacking.all():
        raise InputError(
            f"no row has both a time in {choice.time.text!r} and a current in {choice.current.text!r}",
            remedy=f"name other columns with {column_option('time')} and {column_option('current')}",
        )

    def keep(rows: Bools | slice) -> tuple[Cells, Channel, Channel]:
        times, currents = (replace(channel, values=channel.values[rows]) for channel in (time, current))
        return cells.only(rows), times, currents

    if lacking.any():
        notes.append(f"rows without a time or a current were dropped: {cells.places.of(lacking)}")
        cells, time, current = keep(~lacking)
    if is_newest_first(time.values):
        notes.append("the rows run from the newest to the oldest, and were turned round")
        cells, time, current = keep(slice(None, None, -1))
        time = replace(time, values=time.values - min(time.values[0], 0.0))
    plausibility.check_current(current, cells.places)
    return cells, time, current


def _without_stale(
    glitches: Bools, voltage_v: Floats, counters: Sequence[Channel], places: Places, notes: list[str]
) -> tuple[Floats, list[Channel]]:
    """A row whose counter is as far out of line as its time is from some other moment altogether."""
    stale = np.zeros(len(glitches), dtype=bool)
    for counter in counters:
        before, after = np.roll(counter.values, 1), np.roll(counter.values, -1)
        usual = np.abs(after - before) + np.abs(before - np.roll(before, 1)) + _MIN_STEP * np.abs(before)
        stale |= glitches & (np.abs(counter.values - before) > _STALE_STEPS * usual) & (counter.values != 0)
    if stale.any():
        notes.append(
            f"the Ah counter is out of line with the time at {places.of(stale)}; "
            "it and the voltage were held at their values in the row before"
        )

    def held(values: Floats) -> Floats:
        return np.where(stale, np.roll(values, 1), values)

    return held(voltage_v), [replace(counter, values=held(counter.values)) for counter in counters]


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
    if len(values) > FEW_ROWS and np.isnan(values[1:]).all():
        if given_c is None:
            notes.append(f"{name} has one value, {values[0]:g} °C, which was taken for all rows")
            return column, float(values[0])
        notes.append(f"{name} has only one value, {values[0]:g} °C, so the given {given_c:g} °C was used")
        return None, given_c
    if given_c is not None:
        notes.append(
            f"the temperature measured in {name} was used, not the given {given_c:g} °C; "
            f"{column_option('temperature', 'none')} ignores the column"
        )
    return column, None
