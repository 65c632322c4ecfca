"""Whole commands: a batch on one core and on two, listing many sets, and the first use of each kernel."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import listing
from benchmarks.peers.timing import SCALES
from tests import known, spectra
from tests.batch.labs import put

CELLS, CHECKUPS = 2, 4


def seconds(*arguments: object, **environment: str) -> float:
    began, command = time.perf_counter(), [sys.executable, "-m", "charkit", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
    return time.perf_counter() - began


def write_checkup(folder: Path, seed: int) -> tuple[Path, Path]:
    """A pulse test on a cell with hysteresis and kinetics, and a drive."""
    rich = {"half_gap_v": lambda soc: 0.008, "kinetic": True, "seed": seed}
    pulses = known.measure_rich(known.pulse_profile(9), **rich)
    drive = known.measure_rich(known.drive_profile(seed), 0.9, **rich)
    return put(folder / "pulses.csv", pulses), put(folder / "drive.csv", drive)


def batch() -> Iterator[str]:
    for count in (CELLS * CHECKUPS * scale for scale in SCALES):
        with tempfile.TemporaryDirectory() as name:
            lab = Path(name, "lab")
            for n in range(count):
                write_checkup(lab / f"cell {n // CHECKUPS}" / f"checkup {n % CHECKUPS}", n)
            seconds("batch", lab / "cell 0", "--db", Path(name, "compiling.db"))
            one_s, two_s, again_s = (
                seconds("batch", lab, "--workers", n, "--db", Path(name, f"{n}.db")) for n in (1, 2, 2)
            )
        yield (
            f"A batch of {count} check-ups: {one_s:.1f} s on one core and {two_s:.1f} s on two, "
            f"{one_s / two_s:.2f} times as fast; {again_s:.1f} s to find that all is done"
        )


def sets() -> Iterator[str]:
    for count in (10_000, 100_000):
        found = listing.measure(count)
        ratio = found["command_s"] / found["command_of_one_s"]
        yield (
            f"Listing {count:,} sets: {found['table_s']:.2f} s, and pandas {found['pandas_s']:.2f} s; "
            f"the command takes {found['command_s']:.2f} s, {ratio:.2f} times that for one"
        )


def compiling() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pulses, drive = write_checkup(folder, 0)
        sweep = spectra.write_table(folder / "eis.csv", [spectra.measured()])
        stored = ("--cell", "A", "--db", folder / "a.db")
        commands = {
            "fit": ("fit", pulses, *stored),
            "validate": ("validate", drive, *stored),
            "validate --method dekf": ("validate", drive, *stored, "--method", "dekf"),
            "eis fit": ("eis", "fit", sweep),
            "demo": ("demo", "--out", folder / "demo"),
        }
        for title, command in commands.items():
            cache = str(folder / ("numba-demo" if title == "demo" else "numba"))
            first_s, then_s = (seconds(*command, NUMBA_CACHE_DIR=cache) for _ in range(2))
            yield f"charkit {title}: {first_s:.1f} s the first time, then {then_s:.1f} s"
