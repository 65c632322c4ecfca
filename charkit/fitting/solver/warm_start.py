"""Taking a θ over to a problem with other knots, or with more unknowns."""

from charkit.fitting.problem import Problem
from charkit.model.arrays import Floats, Ints
from charkit.model.data.table import interpolation_weights


def can_carry(old: Problem, new: Problem) -> bool:
    return (len(old.data.levels), old.rc_pairs) == (len(new.data.levels), new.rc_pairs)


def carried(theta: Floats, old: Problem, new: Problem, default: Floats) -> Floats:
    """What the old problem lacks, and the moves, come from `default`."""
    result = default.copy()
    tables: list[tuple[slice | Ints, Floats, slice | Ints, Floats]] = [
        (old.ocv, old.data.ocv_soc, new.ocv, new.data.ocv_soc),
        (old["hysteresis"], old.hysteresis_soc, new["hysteresis"], new.hysteresis_soc),
        (old["elements"], old.soc, new["elements"], new.soc),
    ]
    if old.data.ocv_changes.size:
        tables.append((old.data.ocv_changes, old.data.coarse_soc, new.data.ocv_changes, new.data.coarse_soc))
    for source, knots, target, new_knots in tables:
        if theta[source].size:
            result[target] = theta[source] @ interpolation_weights(knots, new_knots).T
    for part in ("rate", "surface", "bends", "charging"):
        if old[part].size:
            result[new[part]] = theta[old[part]]
    result[new["initial"][:, : old["initial"].shape[1]]] = theta[old["initial"]]
    return result
