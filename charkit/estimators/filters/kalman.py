"""The algebra of one scalar measurement with derivatives h and variance r."""

from charkit.model.arrays import Floats
from charkit.model.compiled import step


@step
def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@step
def dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for a in range(len(one)):
        total += one[a] * other[a]
    return total


@step
def innovation_variance(p: Floats, h: Floats, r: float, ph: Floats) -> float:
    """S = H·P·Hᵀ + R. Leaves P·Hᵀ in `ph`."""
    s = 0.0
    for a in range(len(h)):
        total = 0.0
        for b in range(len(h)):
            total += p[a, b] * h[b]
        ph[a] = total
        s += h[a] * total
    return max(s, 0.0) + r


@step
def shrink(p: Floats, gain: Floats, ph: Floats, s: float) -> None:
    """P ← (I − K·H)·P·(I − K·H)ᵀ + K·R·Kᵀ, which holds for any gain, and stays symmetric to the last bit."""
    for a in range(len(gain)):
        for b in range(a + 1):
            p[b, a] = p[a, b] = p[a, b] + gain[a] * (s * gain[b] - ph[b]) - ph[a] * gain[b]
        p[a, a] = max(p[a, a], 0.0)


@step
def shrinks(p: Floats, gain: Floats, ph: Floats, s: float) -> bool:
    """Whether `shrink` would lower the trace, with each state in units of its σ."""
    change = 0.0
    for a in range(len(gain)):
        if p[a, a] > 0.0:
            change += gain[a] * (s * gain[a] - 2.0 * ph[a]) / p[a, a]
    return change < 0.0


@step
def reset(p: Floats, n: int, variance: float) -> None:
    """Make one state independent of the others."""
    for a in range(len(p)):
        p[a, n] = p[n, a] = 0.0
    p[n, n] = variance
