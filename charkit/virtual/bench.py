"""Emulated instruments around one cell, each on a port of 127.0.0.1."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import Self

from charkit.bench.clock import Clock
from charkit.errors import InputError, require_choice
from charkit.virtual.cell import VirtualCell
from charkit.virtual.instruments.bt4560 import Bt4560
from charkit.virtual.instruments.dl3000 import Dl3000
from charkit.virtual.instruments.dp800 import Dp800
from charkit.virtual.instruments.emstat4 import EmStat4
from charkit.virtual.instruments.emulator import Emulator
from charkit.virtual.instruments.espec import EspecChamber
from charkit.virtual.instruments.keithley2400 import Keithley2400
from charkit.virtual.instruments.keithley2450 import Keithley2450
from charkit.virtual.instruments.sm15k import Sm15k
from charkit.virtual.rig import Rig
from charkit.virtual.server import HOST, Server

MODELS: Mapping[str, tuple[type[Emulator], str]] = {
    "keithley-2450": (Keithley2450, "2450"),
    "keithley-2460": (Keithley2450, "2460"),
    "keithley-2461": (Keithley2450, "2461"),
    "keithley-2400": (Keithley2400, "2400"),
    "keithley-2420": (Keithley2400, "2420"),
    "keithley-2440": (Keithley2400, "2440"),
    "delta-sm15k": (Sm15k, "SM500-CP-90"),
    "rigol-dp832": (Dp800, "DP832"),
    "rigol-dp821": (Dp800, "DP821"),
    "rigol-dp811": (Dp800, "DP811"),
    "rigol-dp831": (Dp800, "DP831"),
    "rigol-dl3021": (Dl3000, "DL3021"),
    "rigol-dl3031": (Dl3000, "DL3031"),
    "palmsens-emstat4": (EmStat4, "es4_hr"),
    "hioki-bt4560": (Bt4560, "BT4560"),
    "espec-chamber": (EspecChamber, "P300"),
}
_FAMILIES = {"rigol-dp800": "rigol-dp832", "rigol-dl3000": "rigol-dl3021"}
_LAST_PORT = 65535


def find_model(name: str) -> str:
    """The model that a name, or a part of one, stands for. Case and punctuation do not count."""

    def plain(text: str) -> str:
        return "".join(filter(str.isalnum, text.lower()))

    names = {model: model for model in MODELS} | _FAMILIES
    found = list(dict.fromkeys(model for known, model in names.items() if plain(name) in plain(known)))
    if not found or not plain(name):
        raise InputError(f"unknown model {name!r}", remedy=f"choose from: {', '.join(MODELS)}")
    if len(found) > 1:
        raise InputError(f"{name!r} fits several models", remedy=f"choose from: {', '.join(found)}")
    return found[0]


class VirtualBench:
    """Serves inside a `with` block. The instruments take ports from `port` upwards, or free ones for 0."""

    def __init__(
        self, models: Sequence[str], cell: VirtualCell, clock: Clock, *, seed: int = 0, port: int = 0
    ) -> None:
        for model in models:
            require_choice("model", model, MODELS)
        if not 0 <= port <= (highest := _LAST_PORT + 1 - len(models)):
            raise InputError(f"the port is {port}, but must be from 0 to {highest}")
        self.rig = Rig(cell, clock)
        self.emulators: list[Emulator] = []
        self.resources: list[str] = []
        self._models, self._seed, self._port = list(models), seed, port
        self._running = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            for n, name in enumerate(self._models):
                server = Server(self._port and self._port + n)
                stack.callback(server.stop)
                kind, model = MODELS[name]
                emulator = kind(model, self.rig, server, f"{self._seed}/{n}")
                self.rig.attach(emulator)
                server.start(emulator.receive)
                self.emulators.append(emulator)
                self.resources.append(f"TCPIP::{HOST}::{server.port}::SOCKET")
            self._running = stack.pop_all()
        return self

    def __exit__(self, *error: object) -> None:
        self._running.close()
