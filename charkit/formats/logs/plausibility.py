"""A table's columns against what one cell can give. A unit that the caller gave is not questioned."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from charkit.errors import InputError
from charkit.formats.logs.channel import FEW_ROWS, Channel, stride
from charkit.formats.tabular.headers import Header, column_option
from charkit.formats.tabular.numbers import bad_cell, text_of
from charkit.formats.tabular.table import Cells, Places
from charkit.formats.tabular.units import find_unit, unit_option
from charkit.model.arrays import Floats, runs_of
from charkit.model.coulomb_count import count_charge, find_gaps, median_step_s
from charkit.model.data.log import Log

# In A and in Ah. A file that states its units is given more room than one that does not.
_LARGEST = {"assumed": 600.0, "stated": 2000.0}
_STEPS_S = {"assumed": (0.005, 100.0), "stated": (-np.inf, 999.0)}  # rows further apart suggest a wrong unit
_GAP_SHARE = 0.05  # of all the charge; gaps that hold more get a warning
# A lost sample: a current of at least this, with no other over this share of it, and a voltage this still.
_SPIKE_A, _SPIKE_SHARE, _UNMOVED_V = 1.0, 0.1, 0.02

_CELL_V = (0.02, 20.0)  # beyond these the unit is probably wrong
_FULL_CELL_V = (0.5, 5.5)  # and beyond these it is a half cell or a pack
_WORKING_V = (1.0, 5.0)  # every full cell works between these
_HIGHEST_V, _ZERO_V = 6.0, 0.005  # what a sensor reads when its leads are open or shorted
_UNCONNECTED_SHARE, _NEAR_ZERO = 0.25, 0.1  # with no cell, this many rows are below this of the median

CELL_C = (-100.0, 200.0)  # beyond these no cell is tested
_LOST_C = -99.0  # what many loggers write for a sample that they missed
_LIKE_KELVIN = (220.0, 380.0)
_LARGEST_CHANNEL = 999  # larger numbers are millivolts


def check_current(current: Channel, places: Places) -> None:
    if max(current.values.max(), -current.values.min()) > _LARGEST.get(current.basis, np.inf):
        row = int(np.abs(current.values).argmax())
        raise InputError(
            f"{current.described}, and reaches {current.values[row]:.6g} A at {places[row]}, too much for a "
            "cell",
            remedy=f"give the true unit, as in {unit_option('current', 'mA')}, or confirm with "
            f"{unit_option('current', 'A')}",
        )


def lone_spikes(current: Channel, voltage_v: Floats | None, places: Places) -> list[str]:
    """Lone huge currents to which the voltage does not respond, as when -999 marks a lost sample."""
    amps = current.values
    top = max(int(amps.argmax()), int(amps.argmin()), key=lambda row: abs(amps[row]))
    peak_a = abs(amps[top])
    if voltage_v is None or peak_a < _SPIKE_A or not 0 < top < len(amps) - 1:
        return []
    if np.abs(amps[[top - 1, top + 1]]).max() > _SPIKE_SHARE * peak_a:
        return []
    spikes = np.abs(amps) > _SPIKE_SHARE * peak_a
    if (amps[spikes] != amps[top]).any() or not np.ptp(voltage_v[top - 1 : top + 2]) < _UNMOVED_V:
        return []
    return [
        f"the current at {places.of(spikes)} ({amps[top]:.6g} A) is over ten times any other, and "
        "the voltage does not respond; if it marks a lost sample, empty the cell"
    ]


def check_voltage(voltage: Channel, places: Places, notes: list[str]) -> Channel | None:
    """Blank the samples that a sensor cannot have taken from a cell."""
    volts = voltage.values
    low, high = np.fmin.reduce(volts), np.fmax.reduce(volts)
    if _WORKING_V[0] < low <= high < _WORKING_V[1]:
        return voltage
    live = volts[~np.isnan(volts) & (volts != 0)]
    if len(live) == 0:
        notes.append(f"column {voltage.header.text!r} holds no voltage and was ignored")
        return None
    typical = float(np.median(live))
    _check_level(voltage, typical, float(np.abs(live).max()), notes)
    if typical < -_FULL_CELL_V[0]:
        raise InputError(
            f"column {voltage.header.text!r} is negative (about {typical:.3g} V), as with swapped sense "
            "leads",
            remedy=f"negate it, or name another with {column_option('voltage')}",
        )
    invalid = np.abs(volts) > (_HIGHEST_V if typical < _WORKING_V[1] else 2.0 * typical)
    # A half cell does reach 0 V, and a cell can be driven below it, but not in one step.
    near_zero = volts < _ZERO_V
    for start, stop in zip(*runs_of(near_zero), strict=True):
        beside = np.r_[volts[max(start - 1, 0) : start], volts[stop : stop + 1]]
        if near_zero[start] and typical > _WORKING_V[0] and not (beside < _WORKING_V[0]).any():
            invalid[start:stop] = True
    if voltage.basis != "given" and typical > _WORKING_V[0]:
        _require_connected(np.where(invalid, np.nan, volts), typical, places)
    if invalid.any():
        notes.append(
            f"the voltage at {places.of(invalid)} ({volts[invalid][0]:.4g} V) is false and was blanked"
        )
    return replace(voltage, values=np.where(invalid, np.nan, volts))


def _check_level(voltage: Channel, typical: float, highest: float, notes: list[str]) -> None:
    found = f"{voltage.described}, which gives about {typical:.4g} V"
    if voltage.basis != "given" and (typical > _CELL_V[1] or highest < _CELL_V[0]):
        pack = ", which also confirms a pack" if typical > _CELL_V[1] else ""
        raise InputError(
            f"{found}, not a cell's voltage",
            remedy=f"give the true unit with {unit_option('voltage', 'mV')} or "
            f"{unit_option('voltage', 'V')}{pack}",
        )
    if typical > _FULL_CELL_V[1]:
        notes.append(
            f"{found}, more than one cell has, so what follows from this log is of a pack; name one cell's "
            f"voltage with {column_option('voltage')}, or the true unit with {unit_option('voltage')}"
        )
    # A pack's volts that are said to be millivolts land here, so only volts or the header's unit confirm it.
    confirmed = voltage.basis == "given" and (voltage.unit.name == "V" or voltage.unit == voltage.header.unit)
    if highest < _FULL_CELL_V[0] and not confirmed:
        notes.append(
            f"{found}, less than a full cell has; name another with {column_option('voltage')}, or for a "
            f"half cell confirm the header's unit with {unit_option('voltage')}"
        )


def _require_connected(volts: Floats, typical: float, places: Places) -> None:
    jumps = np.abs(np.diff(volts)) > typical
    if jumps.any() and np.mean(volts < _NEAR_ZERO * typical) > _UNCONNECTED_SHARE:
        row = int(jumps.argmax()) + 1
        raise InputError(
            f"{places[row]}: the voltage jumps from {volts[row - 1]:.3g} V to {volts[row]:.3g} V and is "
            "often near 0, as with no cell connected",
            remedy=f"remove those rows, or confirm with {unit_option('voltage', 'V')}",
        )


def choose_temperature(sensors: Sequence[Channel], places: Places, notes: list[str]) -> Channel | None:
    """The first sensor that is connected."""
    sensors = [sensor for sensor in sensors if not np.isnan(sensor.values).all()]
    for sensor in sensors:
        low, high = np.fmin.reduce(sensor.values), np.fmax.reduce(sensor.values)
        if _LOST_C < low <= high < CELL_C[1] and (low or high):
            return sensor
        typical = float(np.nanmedian(sensor.values))
        if sensor.basis != "given" and _LIKE_KELVIN[0] < typical < _LIKE_KELVIN[1]:
            raise InputError(
                f"{sensor.described}, which gives about {typical:.0f} °C",
                remedy=f"give {unit_option('temperature', 'K')} if it is kelvin, or ignore it with "
                f"{column_option('temperature', 'none')}",
            )
        spare = sensor.header.name[-1:].isdigit() and not np.nan_to_num(sensor.values).any()
        if CELL_C[0] < typical < CELL_C[1] and (sensor.basis == "given" or not spare):
            invalid = (sensor.values <= _LOST_C) | (sensor.values > CELL_C[1])
            if invalid.any():
                notes.append(f"the temperature at {places.of(invalid)} is out of range and was blanked")
            return replace(sensor, values=np.where(invalid, np.nan, sensor.values))
    if sensors:
        notes.append(f"column {sensors[0].header.text!r} reads as an unconnected sensor and was ignored")
    return None


def check_charge(log: Log, time: Channel, current: Channel) -> None:
    bases = {time.basis, current.basis}
    limit = _LARGEST["assumed" if "assumed" in bases else "stated"]
    # A load profile has no voltage, and may well go on for longer than one charge.
    if "given" in bases or log.voltage_v is None:
        return
    rows = stride(len(log))
    rough_ah = np.ptp(np.cumsum(np.r_[0.0, log.current_a[rows][1:] * np.diff(log.time_s[rows])])) / 3600.0
    if rows.step > 1 and rough_ah < limit / 2:
        return
    if (swing := float(np.ptp(count_charge(log).total_ah))) > limit:
        raise InputError(
            f"{time.described} and {current.described}, which moves {swing:.4g} Ah, too much for a cell",
            remedy=f"give the true units, as in {unit_option('time', 'ms')} or "
            f"{unit_option('current', 'mA')}, or confirm with {unit_option('time', 's')}",
        )


def notes_without_counter(log: Log, time: Channel, current: Channel, places: Places) -> list[str]:
    """What a counter would have settled."""
    notes = []
    rows = stride(len(log))
    step_s = median_step_s(log.time_s[1:][rows] - log.time_s[:-1][rows])
    least_s, most_s = _STEPS_S.get(time.basis, (-np.inf, np.inf))
    if len(log) > FEW_ROWS and not least_s < step_s < most_s:
        notes.append(
            f"{time.described}, which puts rows {step_s:.3g} s apart; {unit_option('time')} changes or "
            "confirms it"
        )
    peak_a = max(log.current_a.max(), -log.current_a.min())
    if current.basis == "stated" and peak_a > _LARGEST["assumed"]:
        notes.append(
            f"{current.described}, and reaches {peak_a:.4g} A, which few cells can; "
            f"{unit_option('current')} changes or confirms it"
        )
    moved = np.abs(log.current_a) * log._dt_s
    loaded_gaps = find_gaps(log) & (moved > 0)
    if log.voltage_v is not None and moved[loaded_gaps].sum() > _GAP_SHARE * moved.sum():
        notes.append(
            f"the log has a gap before {places.of(loaded_gaps)} and no Ah counter; "
            "the current after a gap is taken to have flowed throughout it"
        )
    return notes


def require_one_channel(cells: Cells, header: Header, time_s: Floats) -> None:
    """A test may move to another channel, but its rows do not take turns between two, or start again."""
    labels = cells.columns[header]
    rows = np.flatnonzero(labels == labels)  # an empty cell is no change
    starts = rows[runs_of(labels[rows])[0]] if len(rows) else rows
    if len(starts) < 2:
        return
    # A column named just `Cell` or `Battery` may as well hold volts, millivolts or percent.
    numbers = labels.dtype != object and header.name in ("cell", "battery")
    if numbers and ((labels[starts] % 1).any() or labels[starts].max() > _LARGEST_CHANNEL):
        return
    # Landt's `channel_index` counts the rows.
    kinds = len(set(labels[starts]))
    in_turn = len(starts) >= max(2 * kinds, 0.5 * len(rows) * numbers)
    in_blocks = 2 * len(starts) < len(rows) and (time_s[starts[1:]] < time_s[starts[1:] - 1]).all()
    if in_turn or in_blocks:
        raise InputError(
            f"{cells.places[starts[1]]}: column {header.text!r} shows that the rows are of {kinds} channels "
            "or cells",
            remedy="export each to a file of its own. If they are of one cell, rename the column",
        )


def require_unit_of(channel: Channel, cells: Cells, header: Header) -> None:
    """Each unit in the column must be the one that was taken. One that the caller gave may replace it."""
    labels = cells.columns[header]
    if labels.dtype != object:
        return
    firsts = {text_of(labels[row]): int(row) for row in runs_of(labels)[0][::-1]}
    found = ((find_unit(text), row) for text, row in firsts.items())
    units = {unit: row for unit, row in found if unit and unit.quantity == channel.unit.quantity}
    if len(units) > 1:
        raise bad_cell(cells, header, max(units.values()), "is a change of unit", "export in a single unit")
    for unit, row in units.items():
        if unit != channel.unit and channel.basis in ("stated", "assumed"):
            remedy = f"settle it with {unit_option(unit.quantity, unit.name)}"
            raise bad_cell(cells, header, row, f"stands here, but {channel.described}", remedy)
