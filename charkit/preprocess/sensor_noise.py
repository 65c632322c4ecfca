"""A sensor's noise, judged from its own samples."""

import numpy as np

from charkit.model.arrays import Floats


def scatter(values: Floats) -> float:
    """σ of the white noise, from the median second difference, which steps and ramps hardly touch."""
    bends = np.abs(np.diff(values[~np.isnan(values)], 2))
    return float(1.4826 * np.median(bends) / np.sqrt(6.0)) if len(bends) > 2 else 0.0


def rounding(values: Floats) -> float:
    """σ that comes from the sensor's resolution."""
    values = values[~np.isnan(values)]
    steps = np.abs(np.diff(values))
    if not steps.any():
        return 0.0
    # A noise-free step profile also has a smallest step, but one as large as its signal.
    return float(min(steps[steps > 0].min(), 0.002 * np.abs(values).max()) / np.sqrt(12.0))


def noise_level(values: Floats) -> float:
    return max(scatter(values), rounding(values))
