"""The surface shift: under load the particles' surface runs ahead of the mean SOC.

The slowest RC pair stands for that diffusion, so R0 and the faster pairs are read at an SOC that is
shifted in proportion to its voltage.
"""

from charkit.model.compiled import step
from charkit.model.elements.declaration import Element, Parameter

SHIFT = Parameter("surface_soc_per_v", "Surface shift", "scalar", "SOC/V", neutral=0.0)
ELEMENT = Element("surface shift", (SHIFT,), least_rc_pairs=1)


@step
def surface_soc(soc: float, slowest_v: float, soc_per_v: float) -> float:
    return soc + soc_per_v * slowest_v
