"""Time and memory of the fit, and how each step scales with ten times the rows.

Usage: python benchmarks/speed.py [FOLDER]    (the public data sets; default ../shared)
Peak memory is read with `resource`, which Windows lacks.
"""

import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np

import charkit


def seconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def megabytes(work: Callable[..., object], *arguments: object) -> float:
    """The most that it allocates."""
    tracemalloc.start()
    work(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def command(*arguments: object) -> None:
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)


def denser(log: charkit.Log, times: int) -> charkit.Log:
    """The same test, sampled `times` as often, with new sensor noise."""
    assert log.voltage_v is not None
    rows = np.arange(1, times * (len(log) - 1) + 1) / times
    time_s, voltage_v = (
        np.interp(rows, np.arange(len(log)), values) for values in (log.time_s, log.voltage_v)
    )
    noise_v = np.random.default_rng(0).normal(0.0, 3e-4, len(rows))
    return charkit.Log(time_s, log.current_a[np.ceil(rows).astype(int)], voltage_v + noise_v)


def main(folder: Path, scratch: Path) -> None:
    pulses, drive = (next(folder.glob(f"*{name}*.mat")) for name in ("HPPC", "LA92"))
    fit = ("-m", "charkit", "fit", pulses, "--cell", "pan", "--capacity", 2.9, "--db")
    command(*fit, scratch / "warm.db")
    whole_s = seconds(command, *fit, scratch / "a.db")
    imports_s = seconds(command, "-c", "import alembic.command, numba, pandas, scipy.io, scipy.optimize")
    peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"charkit fit: {whole_s:.1f} s, {whole_s / imports_s:.1f} times the import; {peak_mb:.0f} MB")
    help_s = seconds(command, "-m", "charkit", "--help")
    print(f"charkit --help: {help_s:.2f} s, {help_s / imports_s:.2f} times that import")

    log = charkit.read_log(pulses)
    charkit.fit([log], 2.9)
    print(f"fit() of {len(log):,} rows: {seconds(charkit.fit, [log], 2.9):.1f} s")

    lab = charkit.Lab(scratch / "a.db", on_event=lambda event: None)
    params = lab.params("pan")
    page = scratch / "report.html"
    small = charkit.read_log(drive)[:100_001]
    steps: dict[str, Callable[[charkit.Log], object]] = {
        "simulate": lambda log: charkit.simulate(params, log),
        "estimate": lambda log: charkit.estimate(params, log),
        "fit, 2 pairs": lambda log: charkit.fit([log], 2.9, rc_pairs=2),
        "fit, 2 pairs of constants": lambda log: charkit.fit([log], 2.9, rc_pairs=2, soc_points=1),
        "validate, store and report": lambda log: lab.validate("pan", log, soc0=1.0, report=page),
    }
    for name, step in steps.items():
        step(small[:20_000])
        for measure, unit in ((seconds, "s"), (megabytes, "MB")):
            less, more = (measure(step, denser(small, times)) for times in (1, 10))
            print(f"{name}: {less:.2f} {unit} for 10⁵ rows, {more:.2f} for 10⁶ ({more / less:.1f} times)")
    print(f"the report of a million rows: {page.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[2] / "shared"
    with tempfile.TemporaryDirectory() as temporary:
        main(root / "data/panasonic-18650pf/25degC", Path(temporary))
