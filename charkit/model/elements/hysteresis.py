"""One-state hysteresis: the voltage h relaxes towards +M while charging and −M while discharging.

It is a lag in the SOC instead of in time, with the time constant 1/γ, so a rest leaves it as it is.
"""

import math

from charkit.model.compiled import step
from charkit.model.elements.declaration import Element, Parameter
from charkit.model.elements.lag import Interval, first_order_lag

MAGNITUDE = Parameter(
    "hysteresis_v",
    "Hysteresis",
    "voltage",
    "mV",
    1e3,
    neutral=0.0,
    start=0.003,
    prior_mean=0.0,
    prior_sigma=0.03,
    advice="add a pulse OCV test or a slow cycle, in both directions",
)
RATE = Parameter(
    "hysteresis_rate",
    "Hysteresis rate γ",
    "scalar",
    neutral=0.0,
    logarithmic=True,
    bounds=(1.0, 2000.0),
    start=30.0,
    prior_sigma=0.7,
    advice="add loads that change direction every few percent of SOC, with rests between",
)
ELEMENT = Element("hysteresis", (MAGNITUDE, RATE), states=("hysteresis_v",))


@step
def _soc_and_direction(rows: Interval, k: int) -> tuple[float, float]:
    return abs(rows.soc_change[k]), math.copysign(1.0, rows.soc_change[k])


respond = first_order_lag(_soc_and_direction)
