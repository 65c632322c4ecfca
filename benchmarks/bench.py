"""The host's cost for each sample, and its memory over a million of them.

Usage: python benchmarks/bench.py [SAMPLES]
The emulator runs in a process of its own, so that neither its time nor its memory is counted. It needs Linux.
"""

import multiprocessing
import os
import sys
import tempfile
import threading
import time
from multiprocessing.connection import Connection
from pathlib import Path

import pyvisa

import charkit
from benchmarks.shared_clock import SharedClock
from charkit.bench.bench_file import load_bench
from charkit.lab.bench import procedure
from charkit.virtual.bench import VirtualBench
from charkit.virtual.cell import VirtualCell

_BARE_QUERIES = 50_000
_RECIPE = """
steps = [{{ do = "repeat", times = {}, steps = [
    {{ do = "current", current_c = -0.5, sample_s = 0.1, until.time_s = 50 }},
    {{ do = "current", current_c = 0.5, sample_s = 0.1, until.time_s = 50 }},
] }}]
"""


def serve(models: list[str], clock: SharedClock, pipe: Connection) -> None:
    with VirtualBench(models, VirtualCell(soc=0.5), clock) as emulators:
        pipe.send(emulators.resources)
        pipe.recv()


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def bare_query_s(resource: str) -> float:
    with pyvisa.ResourceManager("@py").open_resource(resource, read_termination="\n") as visa:
        start = time.process_time()
        for _ in range(_BARE_QUERIES):
            visa.query(':READ? "defbuffer1", SOUR, READ')
        return (time.process_time() - start) / _BARE_QUERIES


def main(samples: int, folder: Path) -> None:
    bench, clock, (ours, theirs) = load_bench("virtual"), SharedClock(), multiprocessing.Pipe()
    models = [device.profile.emulator or "" for device in bench.devices.values()]
    multiprocessing.Process(target=serve, args=(models, clock, theirs), daemon=True).start()
    bench = bench.at(ours.recv())
    (folder / "r.toml").write_text(_RECIPE.format(samples // 1000))
    job, memory = procedure.plan_job(str(folder / "r.toml"), bench, "A1", {}), {}

    def watch() -> None:
        while True:
            memory.setdefault(int(10 * job.state.time_s / (0.1 * samples)), resident_mb())
            time.sleep(0.2)

    threading.Thread(target=watch, daemon=True).start()
    start = time.process_time()
    (run,) = procedure.start(charkit.Lab(folder / "a.db"), job, procedure.Site(bench, clock), "A1").runs
    sample_s = (time.process_time() - start) / run["row_count"]
    query_s = bare_query_s(bench.devices["cycler"].resource)
    print(f"{run['row_count']:,} samples, {run['status']}")
    print(f"CPU for each: {1e3 * sample_s:.3f} ms, {sample_s / query_s:.1f} times a bare PyVISA query")
    print(f"Memory after each tenth, MB: {', '.join(f'{memory[n]:.1f}' for n in range(1, 10))}")
    print(f"Memory at the end over that after a tenth: {resident_mb() / memory[1]:.3f}")
    print(f"Database: {(folder / 'a.db').stat().st_size / run['row_count']:.0f} bytes for each")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000, Path(scratch))
