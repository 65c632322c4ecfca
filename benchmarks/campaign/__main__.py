"""Every public cell through each combination of its kinds of test, scored on drives that were not fitted.

Usage: python -m benchmarks.campaign [CELL...] [--data FOLDER]    (the public data sets; default ../shared)
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.campaign.cells import CAMPAIGNS
from benchmarks.campaign.scores import Outcome, is_worse, run
from charkit import InputError

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("cells", nargs="*", metavar="CELL", help=", ".join(one.name for one in CAMPAIGNS))
parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[3] / "shared")
arguments = parser.parse_args()

steps: list[tuple[str, Outcome, Outcome]] = []
for campaign in (one for one in CAMPAIGNS if one.name in (arguments.cells or [one.name])):
    print(f"\n{campaign.name}: mV / EKF points on {', '.join(map(str, campaign.drives))}")
    outcomes = {}
    for kinds in campaign.combinations():
        try:
            outcomes[kinds] = found = run(arguments.data, campaign, kinds)
        except InputError as error:
            print(f"  {' + '.join(kinds):42} refused: {error.cause}", flush=True)
            continue
        each = "  ".join(
            f"{mv:.1f}/{soc:.2f}" for mv, soc in zip(found.errors_mv, found.soc_points, strict=True)
        )
        print(f"  {' + '.join(kinds):42} {found.cpu_s:5.1f} s  {each}", flush=True)
        for added in kinds:
            if fewer := outcomes.get(tuple(kind for kind in kinds if kind != added)):
                others = " + ".join(kind for kind in kinds if kind != added)
                steps.append((f"{campaign.name}, {added} added to {others}", fewer, found))

print(f"\nOf {len(steps)} additions, these raise an error by more than 10 %, 1 mV and 0.2 points:")
for name, before, after in steps:
    if is_worse(after, before):
        print(
            f"  {name}: {before.mv:.1f} → {after.mv:.1f} mV, {before.points:.2f} → {after.points:.2f} points"
        )
ratios = np.exp(
    np.log([(after.mv / before.mv, after.points / before.points) for _, before, after in steps]).mean(0)
)
print(f"On average an addition leaves {ratios[0]:.2f} of the voltage error and {ratios[1]:.2f} of the EKF's.")
