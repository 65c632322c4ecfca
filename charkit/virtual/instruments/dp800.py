"""Rigol's DP800 bench supplies. One channel is wired to the cell, and the others to nothing."""

from dataclasses import dataclass, field
from functools import partial

from charkit.virtual.instruments.emulator import OVERFLOW
from charkit.virtual.instruments.scpi import Handler, ScpiEmulator
from charkit.virtual.instruments.scpi_syntax import ScpiError, boolean, choose, number, whole
from charkit.virtual.instruments.terminals import Source

# For each channel: its label, the max volts and amperes, the current after a reset, and remote sense.
_CHANNELS = {
    "DP832": (("30V/3A", 32.0, 3.2, 3.0, False),) * 2 + (("5V/3A", 5.3, 3.2, 3.0, False),),
    "DP831": (
        ("8V/5A", 8.4, 5.3, 5.0, False),
        ("30V/2A", 32.0, 2.1, 2.0, False),
        ("-30V/2A", -32.0, 2.1, 2.0, False),
    ),
    "DP821": (("60V/1A", 63.0, 1.05, 1.0, False), ("8V/10A", 8.4, 10.5, 10.0, True)),
    "DP811": (("20V/10A", 21.0, 10.5, 5.0, True),),
}
_QUANTITIES = {"OVP": "VOLTage", "OCP": "CURRent"}
_TRIP_ERROR = 0.4  # volts or amperes, of the 0.5 that are allowed
_BACK_CURRENT_A = 0.01  # into an output that is on and set below the cell


@dataclass
class _Trip:
    level: float
    armed: bool = False
    tripped: bool = False


@dataclass
class _Channel:
    label: str
    maximum: dict[str, float]
    level: dict[str, float]
    can_sense: bool
    sensing: bool = False
    on: bool = False
    trips: dict[str, _Trip] = field(init=False)

    def __post_init__(self) -> None:
        self.trips = {name: _Trip(1.1 * maximum) for name, maximum in self.maximum.items()}

    def parse(self, name: str, text: str, margin: float = 1.0) -> float:
        return round(number(text, *sorted((0.0, margin * self.maximum[name]))), 3)


def _on_off(state: bool) -> str:
    return "ON" if state else "OFF"


class Dp800(ScpiEmulator):
    def _declare(self) -> None:
        count = len(_CHANNELS[self.model])
        self._names = [f"CH{n + 1}" for n in range(count)]
        self._command("*IDN?", lambda: f"RIGOL TECHNOLOGIES,{self.model},DP8A{self.server.port:09d},00.01.16")
        self._command("*OPT?", lambda: "0,0,0,0,0")
        self._command("SYSTem:ERRor?", self._next_error)
        self._setting("INSTrument:NSELect", "selected", 1, whole(1, count))
        self._command("APPLy", self._apply)
        self._command("APPLy?", self._show_applied)
        self._addressed("OUTPut[:STATe]", lambda channel, text: self._turn(channel, boolean(text)))
        self._addressed("OUTPut[:STATe]?", lambda channel: _on_off(channel.on))
        self._addressed("OUTPut:MODE?", self._show_mode)
        self._addressed("OUTPut:SENSe", self._set_sense)
        self._addressed("OUTPut:SENSe?", lambda c: _on_off(c.sensing) if c.can_sense else "NONE")
        for node, part in ((":ALL", slice(3)), ("[:VOLTage]", slice(1)), (":CURRent", slice(1, 2))):
            self._addressed(f"MEASure{node}[:DC]?", partial(self._measure, part))
        self._addressed("MEASure:POWEr[:DC]?", partial(self._measure, slice(2, 3)))
        for trip, name in _QUANTITIES.items():
            self._declare_trip(f"OUTPut:{trip}", name)
            self._declare_source(f"[SOURce]:{name}", name, None)
            for n, channel in enumerate(self._names, 1):
                self._declare_source(f"SOURce{n}:{name}", name, channel)

    def _addressed(self, pattern: str, handler: Handler, values: int = 1) -> None:
        """A command that may name its channel first, and otherwise means the selected one."""

        def with_value(first: str, second: str | None = None) -> str | None:
            name, value = (None, first) if second is None else (first, second)
            return handler(self._channel(name), value)

        bare = pattern.endswith("?") or not values
        self._command(pattern, (lambda name=None: handler(self._channel(name))) if bare else with_value)

    def _declare_trip(self, node: str, name: str) -> None:
        self._addressed(f"{node}:VALue", partial(self._set_trip_level, name))
        self._addressed(f"{node}:VALue?", lambda channel: f"{channel.trips[name].level:.3f}")
        self._addressed(f"{node}[:STATe]", partial(self._arm, name))
        self._addressed(f"{node}[:STATe]?", lambda channel: _on_off(channel.trips[name].armed))
        self._addressed(f"{node}:QUES?", lambda channel: "YES" if channel.trips[name].tripped else "NO")
        self._addressed(f"{node}:CLEAR", partial(self._clear_trip, name, False), values=0)

    def _declare_source(self, node: str, name: str, which: str | None) -> None:
        channel = partial(self._channel, which)
        level, trip = f"{node}[:LEVel][:IMMediate][:AMPLitude]", f"{node}:PROTection"
        self._command(level, lambda text: channel().level.update({name: channel().parse(name, text)}))
        self._command(f"{level}?", lambda: f"{channel().level[name]:.3f}")
        self._command(f"{trip}[:LEVel]", lambda text: self._set_trip_level(name, channel(), text))
        self._command(f"{trip}[:LEVel]?", lambda: f"{channel().trips[name].level:.3f}")
        self._command(f"{trip}:STATe", lambda text: self._arm(name, channel(), text))
        self._command(f"{trip}:STATe?", lambda: _on_off(channel().trips[name].armed))
        self._command(f"{trip}:CLEar", lambda: self._clear_trip(name, True, channel()))

    def _reset(self) -> None:
        super()._reset()
        self._errors.clear()
        self._channels = [
            _Channel(label, {"VOLTage": v, "CURRent": a}, {"VOLTage": 0.0, "CURRent": reset_a}, can_sense)
            for label, v, a, reset_a, can_sense in _CHANNELS[self.model]
        ]
        self._wired = self._channels[1 if self.model == "DP821" else 0]
        self._wired.on = self.output_on

    def _channel(self, name: str | None) -> _Channel:
        if name is None:
            return self._channels[self.settings["selected"] - 1]
        if name.upper() not in self._names:
            raise ScpiError(-224)
        return self._channels[self._names.index(name.upper())]

    def _show_error(self, error: ScpiError) -> str:
        detail = "; keyword cannot be found" if error.code == -113 else ""
        return f'{error.code},"{error.text}{detail}"'

    def _apply(self, name: str, voltage: str, current: str | None = None) -> None:
        channel = self._channel(name)
        texts = {"VOLTage": voltage} if current is None else {"VOLTage": voltage, "CURRent": current}
        channel.level |= {quantity: channel.parse(quantity, text) for quantity, text in texts.items()}
        self.settings["selected"] = int(choose(name, *self._names)[2:])

    def _show_applied(self, name: str) -> str:
        channel = self._channel(name)
        return f"{name.upper()}:{channel.label},{channel.level['VOLTage']:.3f},{channel.level['CURRent']:.4f}"

    def _turn(self, channel: _Channel, on: bool) -> None:
        if on and any(trip.tripped for trip in channel.trips.values()):
            raise ScpiError(-221)
        if channel is self._wired:
            self._switch(on)
        channel.on = self.output_on if channel is self._wired else on

    def _trip(self) -> None:
        self._wired.on = self.output_on = False

    def _set_sense(self, channel: _Channel, text: str) -> None:
        if not channel.can_sense:
            raise ScpiError(-221)
        channel.sensing = boolean(text)

    def _set_trip_level(self, name: str, channel: _Channel, text: str) -> None:
        channel.trips[name].level = channel.parse(name, text, margin=1.1)

    def _arm(self, name: str, channel: _Channel, text: str) -> None:
        channel.trips[name].armed = boolean(text)

    def _clear_trip(self, name: str, resume: bool, channel: _Channel) -> None:
        was_tripped, channel.trips[name].tripped = channel.trips[name].tripped, False
        if resume and was_tripped:
            self._turn(channel, True)

    def _output(self, channel: _Channel) -> tuple[float, float]:
        """An output that is off shows nothing of the cell, and none shows current that flows backwards."""
        if not channel.on:
            return 0.0, 0.0
        if channel is self._wired:
            return self.rig.terminal_v, max(self.rig.current_from(self), 0.0)
        return channel.level["VOLTage"], 0.0

    def _show_mode(self, channel: _Channel) -> str:
        above_v = self._output(channel)[0] - channel.level["VOLTage"]
        return "CV" if not channel.on or abs(above_v) < 1e-6 else "UR" if above_v > 0.0 else "CC"

    def _measure(self, part: slice, channel: _Channel) -> str:
        voltage_v, current_a = self._output(channel)
        if channel.on:
            voltage_v, current_a = self._noisy(voltage_v, 5e-4, 0.01), abs(self._noisy(current_a, 3e-4, 1e-3))
        fields = [f"{voltage_v:.4f}", f"{current_a:.4f}", f"{voltage_v * current_a:.3f}"]
        if self._fires("overflow"):
            fields = [f"{OVERFLOW:.1E}"] * 3
        return ",".join(fields[part])

    def sources(self) -> tuple[Source, ...]:
        level = self._wired.level
        return (Source(level["VOLTage"], -_BACK_CURRENT_A, level["CURRent"]),) if self.output_on else ()

    def update(self, dt_s: float) -> None:
        for n, trip in enumerate(self._wired.trips.values()):
            if trip.armed and self._output(self._wired)[n] > trip.level + _TRIP_ERROR:
                trip.tripped = True
                self._trip()
