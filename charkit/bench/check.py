"""Checking a bench's instruments and wiring without passing a current."""

from dataclasses import dataclass, field

from charkit.bench.errors import BenchError
from charkit.bench.safety.limits import Cell
from charkit.bench.station import Station


@dataclass
class Inspection:
    readings: dict[str, dict[str, float]] = field(default_factory=dict)  # by role
    problems: list[str] = field(default_factory=list)
    unsafe: list[str] = field(default_factory=list)


def inspect(station: Station, cell: Cell | None) -> Inspection:
    """Identify each instrument, read the cell with no current, and leave every output off."""
    found = Inspection()
    try:
        station.connect(station.instruments)
        station.set_up(cell)
        _read(station, found)
        if cell:
            _check_limits(station, cell, found)
    except BenchError as error:
        found.problems.append(str(error))
    finally:
        found.unsafe = station.make_safe()
    return found


def _read(station: Station, found: Inspection) -> None:
    if station.units:
        station.cycler.drive(0.0, 0.0)
        station.clock.sleep(station.cycler.ratings(0.0).fastest_sample_s)
        found.readings[station.units[-1].device.role] = {"voltage_v": station.cycler.read().voltage_v}
        station.cycler.switch_off()
    if station.analyser:
        found.readings["impedance"] = {"voltage_v": station.analyser.voltage_v(lambda: None)}
    for meter in (station.chamber, station.thermometer):
        if meter:
            found.readings[meter.device.role] = {"temperature_c": meter.temperature_c()}


def _check_limits(station: Station, cell: Cell, found: Inspection) -> None:
    for role, reading in found.readings.items():
        try:
            if "voltage_v" in reading:
                cell.require_present(reading["voltage_v"])
            else:
                cell.require_temperature(reading["temperature_c"])
        except BenchError as error:
            found.problems.append(f"{station.bench.devices[role].name}: {error}")
