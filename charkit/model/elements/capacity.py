"""The charge that the cell holds, and the share of a charging current that it keeps."""

from charkit.model.compiled import step
from charkit.model.elements.declaration import Element, Parameter

CAPACITY = Parameter("capacity_ah", "Capacity", "scalar", "Ah", logarithmic=True, prior_sigma=0.1)
EFFICIENCY = Parameter(
    "coulombic_efficiency",
    "Coulombic efficiency",
    "scalar",
    neutral=1.0,
    bounds=(0.0, 1.0),
    prior_sigma=0.01,
    advice="add a slow cycle from full to empty and back to full, in one log",
)
ELEMENT = Element("capacity", (CAPACITY,), states=("soc",))
LOSS_ELEMENT = Element("coulombic efficiency", (EFFICIENCY,))


@step
def soc_change(charge_ah: float, capacity_ah: float, efficiency: float) -> float:
    """Δz = η·Δq / Q, with η = 1 on discharge (eq. 1, 2)."""
    return charge_ah * (efficiency if charge_ah > 0.0 else 1.0) / capacity_ah
