"""The surface shift: under load the particles' surface runs ahead of the mean SOC.

The slowest RC pair stands for that diffusion, so R0 and the faster pairs are read at an SOC that is
shifted in proportion to its voltage.
"""

from charkit.model.compiled import step
from charkit.model.elements.declaration import Element, Parameter

# At most, all of the slowest pair's voltage is the OCV of the surface. That bound is a usual value, and the
# shift is fitted only where the data shows it, so it needs no flag.
SHIFT = Parameter(
    "surface_soc_per_v",
    "Surface shift",
    "scalar",
    "SOC/V",
    neutral=0.0,
    bounds=(0.0, 1.0),
    start=0.5,
    relative_to="soc_per_v",
    flagged=False,
)
ELEMENT = Element("surface shift", (SHIFT,), least_rc_pairs=1)


@step
def surface_soc(soc: float, slowest_v: float, soc_per_v: float) -> float:
    return soc + soc_per_v * slowest_v
