from contextlib import ExitStack

import pytest
import pyvisa

from charkit.bench.clock import VirtualClock
from charkit.bench.drivers.link import await_emulator
from charkit.virtual.bench import VirtualBench
from charkit.virtual.cell import VirtualCell

ERROR_QUERY = "SYSTem:ERRor?"
TIMEOUT_MS = 120_000  # no test waits for it


class Client:
    """One instrument, seen through PyVISA, with the truth beside it."""

    def __init__(self, bench, n):
        self.emulator, self.rig, self.cell = bench.emulators[n], bench.rig, bench.rig.cell
        self.resource = bench.resources[n]
        self.line_end = "\r\n" if self.emulator.model in ("BT4560", "P300") else "\n"
        self.visa = None
        self.reopen()

    def reopen(self):
        self.close()
        self.visa = pyvisa.ResourceManager("@py").open_resource(
            self.resource, read_termination=self.line_end, write_termination=self.line_end, timeout=TIMEOUT_MS
        )
        self.write, self.read, self.query = self.visa.write, self.visa.read, self.visa.query

    def close(self):
        if self.visa is not None:
            self.visa.close()

    def error(self, *lines):
        for line in lines:
            self.write(line)
        return int(self.query(ERROR_QUERY).split(",")[0])

    def do(self, *lines):
        assert self.error(*lines) == 0

    def numbers(self, query):
        return [float(field) for field in self.query(query).split(",")]

    def number(self, query):
        return float(self.query(query))

    def wait(self, seconds):
        await_emulator(self.resource)
        self.rig.clock.sleep(seconds)
        self.rig.advance()

    def is_silent(self):
        await_emulator(self.resource)
        self.visa.timeout = 50
        try:
            self.read()
        except (pyvisa.VisaIOError, OSError):
            return True
        finally:
            self.visa.timeout = TIMEOUT_MS
        return False


@pytest.fixture
def connect():
    """Serves models around a half-charged cell, and returns a client for each."""
    with ExitStack() as stack:

        def serve(*models, clock=None, seed=0, **cell):
            cell = VirtualCell(**{"soc": 0.5} | cell)
            bench = stack.enter_context(VirtualBench(models, cell, clock or VirtualClock(), seed=seed))
            clients = [Client(bench, n) for n in range(len(models))]
            for client in clients:
                stack.callback(client.close)
            return clients if len(clients) > 1 else clients[0]

        yield serve
