"""The same work in an older checkout and in this one: how far the results differ, and the ratio of CPU times.

Usage: python -m benchmarks.release OLDER_CHECKOUT [PART...] [--rounds N] [--results FILE]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.release import work

HERE = Path(__file__).absolute().parents[2]
Worker = subprocess.Popen[str]


@contextmanager
def worker(checkout: Path, folder: str) -> Iterator[Worker]:
    environment = os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    call, pipe = [sys.executable, "-P", work.__file__], subprocess.PIPE
    with subprocess.Popen(call, cwd=folder, env=environment, stdin=pipe, stdout=pipe, text=True) as process:
        yield process


def ask(process: Worker, case: str) -> dict[str, Any]:
    print(case, file=process.stdin, flush=True)
    return json.loads(process.stdout.readline() or sys.exit(f"{case} failed"))


def greatest_difference(old: dict[str, list[float]], new: dict[str, list[float]]) -> str:
    """Of any result, as a share of that result's greatest value."""
    if changed := [name for name in old | new if len(old.get(name, ())) != len(new.get(name, ()))]:
        return f"OTHER SHAPE: {', '.join(changed)}"
    shares = {}
    for name in old:
        was, now = np.array(old[name]), np.array(new[name])
        if (np.isnan(was) != np.isnan(now)).any():
            return f"OTHER GAPS: {name}"
        shares[name] = np.nan_to_num(abs(now - was)).max() / (np.nan_to_num(abs(was)).max() or 1.0)
    name = max(shares, key=shares.__getitem__, default="")
    return f"{shares[name]:.1e} in {name}" if shares.get(name) else "none"


def race(old: Worker, new: Worker, case: str, rounds: int) -> str:
    """The first round may load or compile kernels, so it is not timed."""
    first, *timed = [(ask(old, case), ask(new, case)) for _ in range(1 + rounds)]
    old_s, new_s = (min(answer["cpu_s"] for answer in side) for side in zip(*timed, strict=True))
    difference = greatest_difference(*(answer["results"] for answer in first))
    return f"{old_s:9.4f} s {new_s:9.4f} s {new_s / old_s:6.2f}  {difference}"


def kept_results(old: Worker, case: str, file: Path, params: Path) -> dict[str, list[float]]:
    """The file also keeps the older checkout's set, which both simulate and filter with."""
    kept = json.loads(file.read_bytes()) if file.exists() else {}
    if params.name in kept:
        params.write_text(kept[params.name], encoding="utf-8")
    if case not in kept:
        kept[case] = ask(old, case)["results"]
        if params.exists():
            kept[params.name] = params.read_text(encoding="utf-8")
        file.write_text(json.dumps(kept), encoding="utf-8")
    return kept[case]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("older", type=Path, help="a folder with the source of an older charkit")
    parser.add_argument("parts", nargs="*", help=f"such as fit, or any of: {', '.join(work.CASES)}")
    parser.add_argument("--rounds", type=int, default=2, help="timed rounds, of which the best counts")
    parser.add_argument(
        "--results", type=Path, help="compare results alone, and keep the older ones in this file"
    )
    given = parser.parse_intermixed_args()
    if not (given.older / "charkit").is_dir() or given.rounds < 1:
        parser.error("give a folder that holds charkit's source, and at least one round")
    names = {case: {case, case.partition("/")[0]} for case in work.CASES}
    if unknown := set(given.parts).difference(*names.values()):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    with (
        tempfile.TemporaryDirectory() as folder,
        worker(given.older.absolute(), folder) as old,
        worker(HERE, folder) as new,
    ):
        times = "" if given.results else f"{'older':>11} {'this':>11} {'ratio':>6}  "
        print(f"{'':26}{times}greatest relative difference")
        for case in (case for case in names if not given.parts or names[case] & set(given.parts)):
            if given.results:
                was = kept_results(old, case, given.results, Path(folder, "set.json"))
                line = greatest_difference(was, ask(new, case)["results"])
            else:
                line = race(old, new, case, given.rounds)
            print(f"{case:26}{line}", flush=True)


if __name__ == "__main__":
    main()
