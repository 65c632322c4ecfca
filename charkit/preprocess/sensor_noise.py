"""A sensor's noise, judged from its own samples."""

import numpy as np

from charkit.model.arrays import Floats

_MAD_TO_SIGMA = 1.4826
_COARSEST_SHARE = 0.002  # of the signal: a larger smallest step is the profile's, and not the sensor's


def scatter(values: Floats) -> float:
    """σ of the white noise, from the median second difference, which steps and ramps hardly touch."""
    second_differences = np.abs(np.diff(values[~np.isnan(values)], 2))
    return (
        float(_MAD_TO_SIGMA * np.median(second_differences) / np.sqrt(6.0))
        if len(second_differences) > 2
        else 0.0
    )


def rounding(values: Floats) -> float:
    """σ that comes from the sensor's resolution."""
    values = values[~np.isnan(values)]
    steps = np.abs(np.diff(values))
    if not steps.any():
        return 0.0
    return float(min(steps[steps > 0].min(), _COARSEST_SHARE * np.abs(values).max()) / np.sqrt(12.0))


def noise_level(values: Floats) -> float:
    return max(scatter(values), rounding(values))
