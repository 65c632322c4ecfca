"""Reading a plain CSV log beside `pandas.read_csv`: the ratio of their times, and the peak memory.

python -m benchmarks.reading [ROWS]
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.memory import peak_mb

_ROWS = 10_000_000
_BLOCK = 100_000
_COLUMNS = {
    "time_s": "%.1f",
    "current_a": "%.4f",
    "voltage_v": "%.5f",
    "temperature_c": "%.2f",
    "charge_ah": "%.6f",
}


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


class Comparison(NamedTuple):
    rows: int
    file_mb: float
    charkit: Cost
    pandas: Cost

    @property
    def ratio(self) -> float:
        return self.charkit.wall_s / self.pandas.wall_s

    @property
    def cpu_ratio(self) -> float:
        return self.charkit.cpu_s / self.pandas.cpu_s


def compare(rows: int, columns: int = len(_COLUMNS), repeats: int = 3) -> Comparison:
    """The best of `repeats` readings by each, in turn and in fresh processes. Imports are not timed."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        write_log(path, rows, columns)
        rounds = [[_cost(reader, path, rows) for reader in ("charkit", "pandas")] for _ in range(repeats)]
        ours, theirs = (Cost(*map(min, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True))
        return Comparison(rows, path.stat().st_size / 1e6, ours, theirs)


def write_log(path: Path, rows: int, columns: int) -> None:
    """Discharge, rest, charge and rest at 10 Hz, with the noise of a cycler."""
    import numpy as np

    random, last_ah = np.random.default_rng(0), 0.0
    line = ",".join(list(_COLUMNS.values())[:columns]) + "\n"
    with path.open("w", encoding="ascii") as file:
        file.write(",".join(list(_COLUMNS)[:columns]) + "\n")
        for start in range(0, rows, _BLOCK):
            index = np.arange(start, min(start + _BLOCK, rows))
            noise = random.normal(size=(3, len(index)))
            amps = np.array([-2.0, 0.0, 2.0, 0.0])[index // 6000 % 4] + 1e-3 * noise[0]
            charge_ah = last_ah + np.cumsum(amps) / 36_000
            last_ah = charge_ah[-1]
            volts = 3.9 + 0.4 * charge_ah + 0.03 * amps + 2e-4 * noise[1]
            block = np.column_stack([index / 10, amps, volts, 25 + 0.05 * noise[2], charge_ah][:columns])
            file.write(line * len(block) % tuple(block.ravel().tolist()))


def _cost(reader: str, path: Path, rows: int) -> Cost:
    command = [sys.executable, "-m", "benchmarks.reading", reader, str(path)]
    done = subprocess.run(command, stdout=subprocess.PIPE, check=True)
    count, *cost = json.loads(done.stdout)
    if count != rows:
        raise RuntimeError(f"{reader} read {count} of {rows} rows")
    return Cost(*cost)


def _read(reader: str, path: str) -> None:
    import pandas as pd

    import charkit

    read = charkit.read_log if reader == "charkit" else pd.read_csv
    wall, cpu = time.perf_counter(), time.process_time()
    count = len(read(path))
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(json.dumps([count, wall, cpu, peak_mb()]))


def main(rows: int) -> None:
    print("| Rows | Columns | MB | charkit / s | pandas / s | Ratio | Ratio of CPU time | Peak / MB |")
    print("| --- " * 8 + "|")
    for columns in (3, 5):
        one = compare(rows, columns)
        print(
            f"| {rows:,} | {columns} | {one.file_mb:.0f} | {one.charkit.wall_s:.2f} "
            f"| {one.pandas.wall_s:.2f} | {one.ratio:.2f} | {one.cpu_ratio:.2f} | {one.charkit.peak_mb:.0f} |"
        )


if __name__ == "__main__":
    if len(sys.argv) == 3:
        _read(*sys.argv[1:])
    else:
        main(int(sys.argv[1]) if sys.argv[1:] else _ROWS)
