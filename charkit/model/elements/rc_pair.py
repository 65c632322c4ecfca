"""An RC pair: its voltage relaxes towards R·i with the time constant τ. Pairs count from fast to slow."""

from dataclasses import replace

from charkit.model.compiled import step
from charkit.model.elements.declaration import Element, Parameter
from charkit.model.elements.lag import Interval, first_order_lag
from charkit.model.elements.ohmic import R0

R = replace(R0, name="r{j}_ohm", label="R{j}")
# The bounds of τ are the time scales that a test shows, so the fit takes them from the data.
TAU = Parameter("tau{j}_s", "τ{j}", "circuit", "s", logarithmic=True, prior_sigma=2.0)
ELEMENT = Element(
    "RC pair {j}",
    (R, TAU),
    states=("v{j}_v",),
    impedance=lambda omega, r_ohm, tau_s: r_ohm / (1.0 + 1j * omega * tau_s),
)


@step
def _time_and_current(rows: Interval, k: int) -> tuple[float, float]:
    return rows.dt_s[k], rows.current_a[k]


respond = first_order_lag(_time_and_current)
