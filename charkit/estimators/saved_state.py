"""The arrays of a saved estimator state, in format 1.

Users have stored this format, so the orders below never change, whatever the order in the filter.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from charkit.errors import InputError
from charkit.estimators.filters.state import INV_CAPACITY, PAIR_C, PAIR_R, SERIES_R, Filter
from charkit.estimators.filters.state_vector import FIXED_STATES, RC

FORMAT = 1
_STATES = ("soc", "hysteresis_v", "ocv_error", "resistance_error", "gain_error", "offset_error")  # then RC
_FACTORS = [INV_CAPACITY, SERIES_R, PAIR_R, PAIR_C]
_MEMORY = (
    "last_nonzero_dt_s last_dt_s last_a last_c mean_a consistent_samples start_variance counted_soc "
    "soc_by_offset base_v v_by_inv_capacity sample_variance innovation_v innovation_variance outlier_rate "
    "ageing_sigma ageing_sigma_v innovation_mean_v innovation_mean_square adapted_q anchor_soc "
    "anchor_soc_variance anchor_factor anchor_factor_variance soc_travel max_soc_travel last_capacity"
)


def _places(state: Filter) -> dict[str, tuple[Any, Any]]:
    """By each saved key: the filter's array, and the index that puts it in the saved order."""
    states = [*map(FIXED_STATES.index, _STATES), *range(RC, len(state.x))]
    return {
        "x": (state.x, states),
        "p": (state.p, np.ix_(states, states)),
        "factors": (state.factors, _FACTORS),
        "s": (state.factor_p, np.ix_(_FACTORS, _FACTORS)),
        "by_factor": (state.by_factor, np.ix_(states, _FACTORS)),
    }


def save_arrays(state: Filter) -> dict[str, Any]:
    arrays = {key: array[index].tolist() for key, (array, index) in _places(state).items()}
    return arrays | {"memory": [float(getattr(state.scalars, name)) for name in _MEMORY.split()]}


def restore_arrays(state: Filter, saved: Mapping[str, Any]) -> None:
    for key, like in save_arrays(state).items():
        values = np.array(saved[key], dtype=float)
        if values.shape != np.shape(like) or not np.isfinite(values).all():
            raise InputError(f"its {key} is damaged")
    for key, (array, index) in _places(state).items():
        array[index] = saved[key]
    for name, value in zip(_MEMORY.split(), saved["memory"], strict=True):
        setattr(state.scalars, name, float(value))
