"""All instruments of a bench: reserving, identifying, setting up and finally switching off."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress

from charkit.bench.bench_file import CYCLING_ROLES, Bench
from charkit.bench.clock import Clock
from charkit.bench.drivers.analyser import Analyser, Voltmeter
from charkit.bench.drivers.cycler import Cycler, ScpiCycler
from charkit.bench.drivers.emstat import EmStat
from charkit.bench.drivers.espec import Espec
from charkit.bench.drivers.hioki import Hioki
from charkit.bench.drivers.instrument import Instrument
from charkit.bench.drivers.scpi import ScpiInstrument, Thermometer
from charkit.bench.errors import BenchError
from charkit.bench.safety import locks
from charkit.bench.safety.limits import Cell
from charkit.errors import InputError

_ANALYSERS: dict[str, type[Analyser]] = {"methodscript": EmStat, "bt4560": Hioki}
_ALARM_MARGIN_K = 10.0  # beyond the set points: a runaway chamber stops before the cell is at its limit


class Station:
    """Making one touches no instrument. Entering it reserves them all."""

    def __init__(self, bench: Bench, clock: Clock) -> None:
        self.bench, self.clock = bench, clock
        shared, devices = (bench.visa_library, clock), bench.devices
        self.units = [ScpiInstrument(devices[role], *shared) for role in CYCLING_ROLES if role in devices]
        meter, chamber, probe = (devices.get(role) for role in ("impedance", "chamber", "thermometer"))
        self.analyser = _ANALYSERS[meter.profile.driver](meter, *shared) if meter else None
        self.chamber = Espec(chamber, *shared) if chamber else None
        self.thermometer = Thermometer(probe, *shared) if probe else None
        only_analyser = None if self.units else self.analyser
        self.cycler: Cycler = Voltmeter(only_analyser) if only_analyser else ScpiCycler(self.units)
        self._held = ExitStack()

    @property
    def instruments(self) -> list[Instrument]:
        """Those that drive the cell come first."""
        return [one for one in (*self.units, self.analyser, self.chamber, self.thermometer) if one]

    def __enter__(self) -> "Station":
        keys = [locks.resource_key(one.device.resource) for one in self.instruments]
        if len(set(keys)) < len(keys):
            raise InputError("two instruments have the same resource", source=self.bench.file)
        with ExitStack() as held:
            for key, one in zip(keys, self.instruments, strict=True):
                held.enter_context(locks.held(key, f"{one.name} at {one.device.resource}"))
                held.callback(one.link.close)
            self._held = held.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def connect(self, instruments: Sequence[Instrument]) -> None:
        """Identify the instruments, changing nothing. All are tried, so that all can be switched off."""
        failures = []
        for one in instruments:
            try:
                self._connect(one)
            except (BenchError, InputError) as failure:
                failures.append(str(failure))
        if failures:
            raise BenchError("; ".join(failures))

    def _connect(self, one: Instrument) -> None:
        if one.identity is None and (serial := one.connect()):
            identity, one.identity = one.identity, None  # not ours to switch off, if another run has it
            key = f"{one.profile.identity.pattern} {serial}"
            self._held.enter_context(locks.held(key, f"{one.name} with serial number {serial}"))
            one.identity = identity

    def set_up(self, cell: Cell | None, set_points_c: Sequence[float] = ()) -> None:
        """Bring each instrument to a known state, with its output off and the cell's limits in it."""
        self.cycler.switch_off()
        if self.analyser:
            self.analyser.set_up()
        for unit in filter(None, (*self.units, self.thermometer)):
            unit.set_limits(cell)
            unit.set_up()
            unit.confirm_off()
        if self.chamber and cell and set_points_c:
            span_c = (*set_points_c, self.chamber.temperature_c())
            low_c = max(min(span_c) - _ALARM_MARGIN_K, cell.min_temperature_c)
            high_c = min(max(span_c) + _ALARM_MARGIN_K, cell.max_temperature_c, self.chamber.highest_c)
            self.chamber.set_alarms(low_c, set_points_c[0], high_c)

    def make_safe(self) -> list[str]:
        """Switch off all that was identified. Returns a sentence for each that is not confirmed off."""
        known = [one for one in self.instruments if one.identity is not None]
        for one in known:
            with suppress(Exception):
                one.switch_off_blind()
        return [failure for one in known if (failure := one.make_safe())]
