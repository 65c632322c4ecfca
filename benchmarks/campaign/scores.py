"""Fitting some of a campaign's tests with the defaults, and scoring the set on its drives."""

import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import charkit
from benchmarks.campaign.cells import Campaign, read
from charkit.model.coulomb_count import count_charge
from charkit.preprocess.segments import find_full_charges


class Outcome(NamedTuple):
    """For each drive: the open-loop voltage RMSE, and the SOC RMSE of an EKF that starts 20 points low."""

    errors_mv: list[float]
    soc_points: list[float]
    cpu_s: float

    @property
    def mv(self) -> float:
        return float(np.mean(self.errors_mv))

    @property
    def points(self) -> float:
        return float(np.mean(self.soc_points))


def run(root: Path, campaign: Campaign, kinds: tuple[str, ...]) -> Outcome:
    logs = [read(root, campaign.folder, file) for kind in kinds for file in campaign.tests[kind]]
    began = time.process_time()
    params = charkit.fit(logs)
    cpu_s = time.process_time() - began
    drives = (_from_full(read(root, campaign.folder, file)) for file in campaign.drives)
    results = [charkit.validate(params, drive, "ekf", soc0=1.0) for drive in drives]
    errors_mv = [1e3 * result.voltage_rmse_v for result in results]
    return Outcome(errors_mv, [100 * result.scores["ekf"].soc_rmse for result in results], cpu_s)


def is_worse(after: Outcome, before: Outcome) -> bool:
    more_mv, more_points = after.mv - before.mv, after.points - before.points
    return more_mv > max(0.1 * before.mv, 1.0) or more_points > max(0.1 * before.points, 0.2)


def _from_full(log: charkit.Log) -> charkit.Log:
    """Where a file holds CC-CV charges, the discharge that follows the first."""
    if not len(full := find_full_charges(log)):
        return log
    cycle = log[full[0] : full[1] if len(full) > 1 else None]
    return cycle[: int(count_charge(cycle).total_ah.argmin()) + 1]
