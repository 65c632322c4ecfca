"""The verdict on a set: its error on unseen data, where that holds, and what matters most."""

from collections.abc import Sequence

import numpy as np

from charkit.fitting.logs.fit_data import FitData
from charkit.model.data.provenance import Verdict


def make_verdict(
    data: FitData,
    rmse_v: float,
    temperature_c: tuple[float, float] | None,
    capacity: str,
    notes: Sequence[str],
) -> Verdict:
    current_a = data.point["current_a"][~data.slow_bins]
    return Verdict(
        rmse_v=rmse_v,
        method="under load, with each quarter of the logs left out in turn",
        soc=(max(float(data.excited.min()), 0.0), min(float(data.excited.max()), 1.0)),
        temperature_c=temperature_c,
        current_a=(float(np.min(current_a)), float(np.max(current_a))),
        capacity=capacity,
        findings=tuple(notes[:3]),
    )
