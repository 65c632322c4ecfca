"""charkit beside PyBOP, PyBaMM, filterpy, impedance.py and pandas, at the usual size and at ten times that.

Usage: python -m benchmarks.peers [PART ...] [--pybop PYTHON]    (`make bench` sets up both environments)
Run it from the top of the checkout, on a quiet machine. It needs `resource`, which Windows lacks.
"""

import argparse
import os
from collections.abc import Iterator
from functools import partial

from benchmarks import reading
from benchmarks.peers import circuits, commands, filtering, fitting, simulating
from benchmarks.peers.timing import SCALES, Cost, Race

HEADER = (
    "| Work | Size | charkit | Peer | Its time | Ratio | Peak MB, charkit / peer |\n" + "| --- " * 7 + "|"
)


def reading_races() -> Iterator[Race]:
    for scale in SCALES:
        found = reading.compare(1_000_000 * scale)
        ours, theirs = (Cost(one.wall_s, one.peak_mb) for one in (found.charkit, found.pandas))
        yield Race("`read_log`", f"{found.rows:,} rows", "pandas", ours, theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--pybop", metavar="PYTHON", help="the interpreter of an environment that has pybop")
    asked = parser.parse_args()
    races = {"fit": partial(fitting.races, asked.pybop), "simulate": simulating.races}
    races |= {"filters": filtering.races, "circuit": circuits.races, "read": reading_races}
    parts = races | {"batch": commands.batch, "list": commands.sets, "compile": commands.compiling}
    chosen = asked.parts or list(parts)
    if set(chosen) - set(parts):
        parser.error(f"the parts are: {', '.join(parts)}")
    if "fit" in chosen and not asked.pybop:
        parser.error("fit needs --pybop")
    os.environ["PYBAMM_DISABLE_TELEMETRY"] = "true"
    if set(chosen) & set(races):
        print(HEADER)
    for name, part in parts.items():
        for line in part() if name in chosen else ():
            print(line if name in races else f"\n{line}", flush=True)


main()
