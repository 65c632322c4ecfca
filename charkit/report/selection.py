"""Choosing evenly from more things than a page or a figure can hold."""

from collections.abc import Sequence

import numpy as np


def evenly(count: int, most: int) -> list[int]:
    """Evenly spaced indices of a list, with its ends."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int)).tolist()


def within_budget(sizes: Sequence[int], most: int, budget: int) -> list[int]:
    """The most evenly spaced indices whose sizes fit the budget. The last is always among them."""
    for count in range(min(most, len(sizes)), 1, -1):
        if sum(sizes[n] for n in evenly(len(sizes), count)) <= budget:
            return evenly(len(sizes), count)
    return [len(sizes) - 1] * bool(sizes)
